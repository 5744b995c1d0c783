//! The one place where a value is booked: the count of evaluations, the best string and its
//! history, and the calls.

use std::cmp::Ordering;
use std::sync::Arc;

use super::calls::{Call, Calls, Details, Keeping};
use super::history::{History, Improvement, Recorded};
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
    /// The true value, if `best` is a sum of deltas. It stays apart so that it steers nothing.
    pub confirmed: Option<F>,
    /// Under noise, the latest estimate of the best string's mean.
    pub estimate: Option<F>,
    pub best_string: BestString,
    pub calls: Option<Calls<F>>,
    /// Whether the user wants no calls kept. Told ones are then held only until the run begins.
    pub declines_calls: bool,
    /// Whether single values are too noisy to tell the best string, so that `believe` does.
    pub is_noisy: bool,
}

impl<F: Clone> Record<F> {
    pub fn new(best_string: BestString, is_noisy: bool) -> Self {
        Self {
            evaluations: 0,
            found_at: 0,
            history: History::default(),
            best: None,
            confirmed: None,
            estimate: None,
            best_string,
            calls: None,
            declines_calls: false,
            is_noisy,
        }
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
        if self.takes_calls() {
            self.keep_call(string, value, details);
        }
        self.evaluations += 1;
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

    /// Whether the next call will be kept.
    #[inline(always)]
    pub fn takes_calls(&self) -> bool {
        self.calls.as_ref().is_some_and(|calls| match calls.keeping {
            Keeping::All(_) => true,
            Keeping::First(most) => self.evaluations - calls.earlier < most,
        })
    }

    /// How many more evaluations there is memory for.
    #[inline]
    pub fn room(&self) -> u64 {
        match &self.calls {
            Some(calls @ Calls { keeping: Keeping::All(most), .. }) => {
                most.saturating_sub(calls.count() as u64)
            }
            _ => u64::MAX,
        }
    }

    /// Starts to keep calls of n bits that the user has neither asked for nor declined.
    pub fn offer_calls(&mut self, n: usize) {
        if self.calls.is_none() && !self.declines_calls {
            self.calls = Some(Calls::new(self.evaluations, Keeping::unasked(n)));
        }
    }

    /// The calls as users get them.
    pub fn shown_calls(&self) -> Option<&Calls<F>> {
        self.calls.as_ref().filter(|_| !self.declines_calls)
    }

    /// The calls, if none is missing.
    pub fn all_calls(&self) -> Option<&Calls<F>> {
        self.shown_calls().filter(|calls| calls.count() as u64 == self.evaluations)
    }

    /// Books these calls in place of all before. `start` stands in while there is no best string.
    pub fn rebook(&mut self, calls: Calls<F>, start: &[bool], order: impl Fn(&F, &F) -> Ordering) {
        let mut record = Self::new(BestString::Packed(bits::pack(start)), self.is_noisy);
        // A call does not know its rate, but a row that stays does. Both histories ascend.
        let known = self.history.iter().filter_map(|row| match &row.fitness {
            Recorded::Known(value) => Some((value, row.rate)),
            Recorded::Stored(_) => None,
        });
        let mut old_rows = known.peekable();
        for Call { x, value, .. } in calls.after(0) {
            record.evaluations += 1;
            if record.best.as_ref().is_none_or(|best| !self.is_noisy && order(value, best).is_gt())
            {
                while old_rows.next_if(|(old, _)| order(old, value).is_lt()).is_some() {}
                let same = old_rows.next_if(|(old, _)| order(old, value).is_eq());
                let rate = same.filter(|_| record.best.is_some()).map_or(0, |(_, rate)| rate);
                record.improve(Evaluated::Packed(x, rate), value.clone());
            }
        }
        *self = Self { calls: Some(calls), declines_calls: self.declines_calls, ..record };
    }

    /// Takes failures off a record that lacks calls. Some may have come before the best call.
    pub fn discount(&mut self, failures: u64, left: Option<Calls<F>>) {
        self.evaluations = (self.evaluations - failures).max(self.history.len() as u64);
        self.calls = left;
        for row in Arc::make_mut(&mut self.history).iter_mut().rev() {
            let excess = self.found_at.saturating_sub(self.evaluations).min(row.wait as u64 - 1);
            (row.wait, self.found_at) = (row.wait - excess as f64, self.found_at - excess);
        }
    }

    /// Under noise: this string now seems best, and to have this mean.
    pub fn believe(&mut self, x: &[u8], mean: F) {
        match &self.best_string {
            BestString::Packed(before) if before != x && self.evaluations > self.found_at => {
                self.improve(Evaluated::Packed(x, bits::distance(before, x)), mean);
            }
            _ => self.estimate = Some(mean),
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
        (self.best, self.confirmed, self.estimate) = (Some(value), None, None);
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
        self.estimate.as_ref().or(self.confirmed.as_ref()).or(self.best.as_ref())
    }
}
