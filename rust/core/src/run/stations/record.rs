//! The last station, and the one place where a value is booked: the count of evaluations, the
//! best string and its history, and the calls.

use std::cmp::Ordering;
use std::sync::Arc;

use crate::run::calls::{Call, Calls, Details};
use crate::run::outcome::{History, Improvement, Recorded};
use crate::sampling::bits;

/// The string that a value belongs to.
#[derive(Clone, Copy)]
pub enum Evaluated<'a> {
    /// The current string, and the flips from it.
    Offspring(&'a [bool], &'a [u32]),
    /// With the number of flips that made it.
    Packed(&'a [u8], u32),
}

/// How the best string is held. Copying it at each improvement would cost O(n).
#[derive(Clone)]
pub enum BestString {
    /// It is the current string, also after a tie, since the search keeps whatever is no worse.
    Current,
    /// These flips lead to it from the current string.
    Behind(Vec<u32>),
    Packed(Vec<u8>),
}

#[derive(Clone)]
pub struct Record<F> {
    pub evaluations: u64,
    /// The evaluation of the history's last row.
    pub found_at: u64,
    pub history: History<F>,
    pub best: Option<F>,
    /// The true value, if `best` is a sum of deltas, or the latest estimate of a noisy mean.
    /// It stays apart so that it steers nothing.
    pub confirmed: Option<F>,
    pub best_string: BestString,
    pub calls: Option<Calls<F>>,
    /// Whether single values are too noisy to tell the best string, so that `believe` does.
    pub is_noisy: bool,
}

impl<F: Clone> Record<F> {
    pub fn new(best_string: BestString, is_noisy: bool) -> Self {
        let (history, best, confirmed, calls) = (History::default(), None, None, None);
        Self { evaluations: 0, found_at: 0, history, best, confirmed, best_string, calls, is_noisy }
    }

    /// Counts an evaluation. An error books nothing.
    #[inline(always)]
    pub fn book<E>(
        &mut self,
        string: Evaluated,
        value: &F,
        details: Details,
        compare: impl FnOnce(&F, &F) -> Result<Ordering, E>,
    ) -> Result<(), E> {
        let ordering = self.best.as_ref().map(|best| compare(value, best)).transpose()?;
        self.evaluations += 1;
        if self.calls.is_some() {
            self.keep_call(string, value, details);
        }
        if ordering.is_none_or(|ordering| ordering.is_gt() && !self.is_noisy) {
            self.improve(string, value.clone());
        }
        Ok(())
    }

    #[inline(never)]
    fn keep_call(&mut self, string: Evaluated, value: &F, details: Details) {
        let x = match string {
            Evaluated::Offspring(x, flips) => bits::pack_flipped(x, flips),
            Evaluated::Packed(x, _) => x.into(),
        };
        if let Some(calls) = &mut self.calls {
            calls.push(Call { x, value: value.clone(), details });
        }
    }

    /// How many more calls there is memory for.
    #[inline]
    pub fn room(&self) -> u64 {
        let room = |calls: &Calls<F>| calls.capacity.saturating_sub(calls.count() as u64);
        self.calls.as_ref().map_or(u64::MAX, room)
    }

    /// Under noise: this string now seems best, and to have this mean.
    pub fn believe(&mut self, x: &[u8], mean: F) {
        match &self.best_string {
            BestString::Packed(before) if before != x && self.evaluations > self.found_at => {
                self.improve(Evaluated::Packed(x, bits::distance(before, x)), mean);
            }
            _ => self.confirmed = Some(mean),
        }
    }

    /// Counts evaluations that were cut short once they could not give the best string.
    #[inline(always)]
    pub fn count_failures(&mut self, count: u64) {
        self.evaluations += count;
    }

    fn improve(&mut self, string: Evaluated, value: F) {
        let (best_string, rate) = match (string, &self.best_string) {
            (Evaluated::Packed(x, rate), _) => (BestString::Packed(x.into()), rate),
            (Evaluated::Offspring(_, flips), BestString::Current) => {
                (BestString::Current, flips.len() as u32)
            }
            (Evaluated::Offspring(_, flips), _) => {
                (BestString::Behind(flips.into()), flips.len() as u32)
            }
        };
        let wait = (self.evaluations - self.found_at) as f64;
        let fitness = Recorded::Known(value.clone());
        Arc::make_mut(&mut self.history).push(Improvement { wait, fitness, rate });
        (self.found_at, self.best_string) = (self.evaluations, best_string);
        (self.best, self.confirmed) = (Some(value), None);
    }

    /// `flips` have made `x` the current string.
    #[inline(always)]
    pub fn follow(&mut self, x: &[bool], flips: &[u32]) {
        if let BestString::Behind(trail) = &mut self.best_string {
            trail.extend_from_slice(flips);
            if trail.len() > 16 + x.len() / 8 {
                self.best_string = BestString::Packed(self.packed_best(x));
            }
        }
    }

    /// Before any evaluation it is the initial string.
    pub fn packed_best(&self, x: &[bool]) -> Vec<u8> {
        match &self.best_string {
            BestString::Current => bits::pack(x),
            BestString::Behind(trail) => bits::pack_flipped(x, trail),
            BestString::Packed(string) => string.clone(),
        }
    }

    /// The best value as users get it.
    pub fn reported(&self) -> Option<&F> {
        self.confirmed.as_ref().or(self.best.as_ref())
    }
}
