//! Values that come from the caller: one at a time, or in batches.
//!
//! The values of a batch may arrive in any order, but are booked in the batch's.

use serde::{Deserialize, Serialize};

use super::Run;
use super::cache::Key;
use super::guesses::Flip;
use super::loops::SearchLoop;
use super::outcome::Outcome;
use super::stations::known::relieved;
use super::stations::record::Evaluated;
use super::stations::{Halt, Source};
use crate::sampling::bits;

/// A string of a batch.
#[derive(Clone, Serialize, Deserialize)]
pub struct Request<F> {
    #[serde(with = "hex")]
    pub x: Vec<u8>,
    /// The flips from its parent.
    pub rate: u32,
    /// The flip, if there is only one.
    pub flip: Option<Flip>,
    pub value: Option<F>,
}

/// What the caller has been handed, and owes values for.
#[derive(Clone, Copy, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Asked {
    One,
    Rows(usize),
}

impl<O: SearchLoop + ?Sized> Run<O> {
    /// Whether the next string can be one whose value is known.
    pub fn may_know(&self) -> bool {
        !self.stations.are_plain()
    }

    /// The objective, the current string, and the flips that make the next string to be told.
    pub fn candidate(&mut self) -> (&mut O, &[bool], &[u32]) {
        let flips = match self.batch.iter().find(|request| request.value.is_none()) {
            Some(request) => {
                let mut difference = bits::pack(&self.search.x);
                difference.iter_mut().zip(&request.x).for_each(|(ours, theirs)| *ours ^= theirs);
                self.mutation.prescribe(&bits::packed_ones(&difference).collect::<Vec<_>>());
                self.mutation.all()
            }
            None => self.search.next_flips(&mut self.mutation),
        };
        (&mut self.objective, &self.search.x, flips)
    }

    /// The value of the `candidate`.
    pub fn tell(&mut self, value: O::Fitness) -> Result<(), O::Error> {
        let open = self.requests().next().map(|(number, _)| number);
        if let Some(number) = open {
            self.answer(vec![(number, value)]).map_err(|(_, error)| error)?;
            return self.book_batch(false).map(drop);
        }
        self.step_unaided(Some(value))
    }

    fn step_unaided(&mut self, value: Option<O::Fitness>) -> Result<(), O::Error> {
        match self.step(Source::Told(value), 1) {
            Err(Halt::Failed(error)) => Err(error),
            _ => Ok(()),
        }
    }

    /// The batch's strings that have no value yet, each with the number of its evaluation.
    pub fn requests(&self) -> impl Iterator<Item = (u64, &[u8])> {
        let numbered = (self.evaluations() + 1..).zip(&self.batch);
        numbered.filter(|(_, request)| request.value.is_none()).map(|(n, r)| (n, &r.x[..]))
    }

    /// Takes values by the numbers from `requests`: all, or none if one is incomparable.
    pub fn answer(&mut self, values: Vec<(u64, O::Fitness)>) -> Result<(), (u64, O::Error)> {
        let first = self.evaluations() + 1;
        let held = (first..).zip(&self.batch).filter_map(|(n, r)| Some((n, r.value.as_ref()?)));
        let mut best = self.stations.record.best.as_ref();
        for (number, value) in held.chain(values.iter().map(|(number, value)| (*number, value))) {
            let ordering = best.map(|best| self.objective.compare(value, best)).transpose();
            if ordering.map_err(|error| (number, error))?.is_none_or(|found| found.is_gt()) {
                best = Some(value);
            }
        }
        for (number, value) in values {
            if let Some(request) = self.batch.get_mut(number.wrapping_sub(first) as usize) {
                (request.value, self.asked) = (Some(value), None);
            }
        }
        Ok(())
    }

    /// How many values have arrived and are not booked yet.
    #[inline]
    pub(super) fn held(&self) -> u64 {
        self.batch.iter().filter(|request| request.value.is_some()).count() as u64
    }

    /// Books the values up to the first that is missing. True if it paused at an improvement.
    pub fn book_batch(&mut self, pause_on_improvement: bool) -> Result<bool, O::Error> {
        while let Some(Request { x, rate, flip, value: Some(value) }) = self.batch.front() {
            let compare = |a: &_, b: &_| self.objective.compare(a, b);
            let improved =
                self.stations.record.book(Evaluated::Packed(x, *rate), value, compare)?;
            if let Some(cache) = &mut self.stations.known.cache {
                let key = Key::of(x);
                if let Some(flip) = *flip
                    && let Some(parent) = cache.get(key.flipped([flip.position]))
                    && let Ok(ordering) = self.objective.compare(value, parent)
                {
                    self.guesses.learn(flip, ordering);
                }
                cache.remove(key);
                cache.insert(key, value.clone());
            }
            self.batch.pop_front();
            self.current.idle = relieved(self.current.idle, self.search.x.len());
            if self.batch.is_empty() {
                // The step that asked for the batch, so that a batch of one is a plain `tell`.
                self.step_unaided(None)?;
            }
            if improved && pause_on_improvement {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// The run so far, with the values that wait for earlier ones of their batch.
    pub fn whole_outcome(&self) -> Result<Outcome<O::Fitness>, O::Error> {
        if self.held() == 0 {
            return Ok(self.outcome());
        }
        let mut record = self.stations.record.clone();
        for Request { x, rate, value, .. } in &self.batch {
            if let Some(value) = value {
                record.book(Evaluated::Packed(x, *rate), value, |a, b| {
                    self.objective.compare(a, b)
                })?;
            }
        }
        Ok(self.report(&record))
    }
}
