//! The last station, and the one place where a value is booked: the count of evaluations, the
//! best string and its history.

use std::cmp::Ordering;
use std::sync::Arc;

use crate::run::outcome::{History, Improvement, Recorded};
use crate::sampling::bits;

/// The string that a value belongs to.
pub enum Evaluated<'a> {
    /// By its flips from the current string.
    Offspring(&'a [u32]),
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
    /// The true value, if `best` is a sum of deltas. It stays apart so that it steers nothing.
    pub confirmed: Option<F>,
    pub best_string: BestString,
}

impl<F: Clone> Record<F> {
    pub fn new(best_string: BestString) -> Self {
        let history = History::default();
        Self { evaluations: 0, found_at: 0, history, best: None, confirmed: None, best_string }
    }

    /// Counts an evaluation, and says whether it gave a new best string. An error books nothing.
    #[inline(always)]
    pub fn book<E>(
        &mut self,
        string: Evaluated,
        value: &F,
        compare: impl FnOnce(&F, &F) -> Result<Ordering, E>,
    ) -> Result<bool, E> {
        let ordering = self.best.as_ref().map(|best| compare(value, best)).transpose()?;
        self.evaluations += 1;
        let is_best = ordering.is_none_or(Ordering::is_gt);
        if is_best {
            self.improve(string, value.clone());
        }
        Ok(is_best)
    }

    /// Counts evaluations that were cut short once they could not give the best string.
    #[inline(always)]
    pub fn count_failures(&mut self, count: u64) {
        self.evaluations += count;
    }

    fn improve(&mut self, string: Evaluated, value: F) {
        let (best_string, rate) = match (string, &self.best_string) {
            (Evaluated::Packed(x, rate), _) => (BestString::Packed(x.into()), rate),
            (Evaluated::Offspring(flips), BestString::Current) => {
                (BestString::Current, flips.len() as u32)
            }
            (Evaluated::Offspring(flips), _) => {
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
