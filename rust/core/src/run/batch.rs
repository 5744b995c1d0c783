//! Strings that somebody else evaluates: one at a time, or in batches.
//!
//! The values of a batch may arrive in any order, but are booked in the batch's, so that timing
//! changes nothing. Values that come with their strings are booked at once.

use std::collections::VecDeque;

use serde::{Deserialize, Serialize};

use super::Run;
use super::cache::Key;
use super::calls::{Call, Details};
use super::guesses::Flip;
use super::loops::SearchLoop;
use super::outcome::Outcome;
use super::search::Strategy;
use super::stations::known::relieved;
use super::stations::record::Evaluated;
use super::stations::{Halt, Route, Source};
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
    #[serde(default)]
    pub details: Details,
}

impl<F> Request<F> {
    pub fn new(x: Vec<u8>, rate: u32, flip: Option<Flip>) -> Self {
        Self { x, rate, flip, value: None, details: Details::default() }
    }
}

/// The strings of the latest batch that are not booked yet, in order.
pub type Batch<F> = VecDeque<Request<F>>;

/// What the caller has been handed, and owes values for.
#[derive(Clone, Copy, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Asked {
    One,
    Rows(usize),
}

/// The number of an evaluation, and why its value is refused.
pub type Refusal<E> = (u64, E);

impl<O: SearchLoop + ?Sized> Run<O> {
    /// Whether the next string can be one whose value is known.
    pub fn may_know(&self) -> bool {
        !self.stations.are_plain()
    }

    /// The objective, the current string, and the flips that make the next string to be told.
    /// The run must be waiting for it.
    pub fn candidate(&mut self) -> (&mut O, &[bool], &[u32]) {
        match self.batch.iter().find(|request| request.value.is_none()) {
            Some(request) => self.mutation.prescribe(&bits::flips_to(&self.search.x, &request.x)),
            None => drop(self.search.next_flips(&mut self.mutation)),
        }
        (&mut self.objective, &self.search.x, self.mutation.all())
    }

    /// The value of the `candidate`.
    pub fn tell(&mut self, value: O::Fitness, details: Details) -> Result<(), O::Error> {
        let open = self.requests().next().map(|(number, _)| number);
        if let Some(number) = open {
            self.answer(vec![(number, value, details)]).map_err(|(_, error)| error)?;
            return self.book_batch(false).map(drop);
        }
        self.step_unaided(Some(value))
    }

    fn step_unaided(&mut self, value: Option<O::Fitness>) -> Result<(), O::Error> {
        match self.step(Source::Told(value), 1) {
            Err(Halt::Failed(error) | Halt::RuleFailed(error)) => Err(error),
            _ => Ok(()),
        }
    }

    /// The batch's strings that have no value yet, each with the number of its evaluation.
    pub fn requests(&self) -> impl Iterator<Item = (u64, &[u8])> {
        let numbered = (self.evaluations() + 1..).zip(&self.batch);
        numbered.filter(|(_, request)| request.value.is_none()).map(|(n, r)| (n, &r.x[..]))
    }

    /// Takes values by the numbers from `requests`: all, or none if one is refused.
    pub fn answer(
        &mut self,
        values: Vec<(u64, O::Fitness, Details)>,
    ) -> Result<(), Refusal<O::Error>> {
        self.check(values.iter().map(|(number, value, _)| (*number, value)))?;
        let first = self.evaluations() + 1;
        for (number, value, details) in values {
            if let Some(request) = self.batch.get_mut(number.wrapping_sub(first) as usize) {
                (request.value, request.details, self.asked) = (Some(value), details, None);
            }
        }
        Ok(())
    }

    /// Books calls of any allowed strings: all, or none if one is refused. If `may_move_start`,
    /// a search that has handed out nothing yet will start from the best string.
    pub fn tell_calls(
        &mut self,
        calls: Vec<Call<O::Fitness>>,
        may_move_start: bool,
    ) -> Result<(), Refusal<O::Error>> {
        self.check((self.evaluations() + 1..).zip(calls.iter().map(|call| &call.value)))?;
        let is_fresh = self.is_fresh();
        self.start_cache();
        for Call { x, value, details } in calls {
            let asked = self.batch.iter().position(|open| open.value.is_none() && open.x == x);
            let request = asked.and_then(|index| self.batch.remove(index));
            let request = Request { details, ..request.unwrap_or(Request::new(x, 0, None)) };
            self.book(request, value).map_err(|error| (self.evaluations() + 1, error))?;
        }
        (self.asked, self.may_extend_batch) = (None, !self.batch.is_empty());
        self.update_belief();
        if is_fresh && may_move_start {
            self.move_start(&self.stations.record.packed_best(&self.search.x));
        }
        Ok(())
    }

    /// Whether it has handed out no string yet.
    pub fn is_fresh(&self) -> bool {
        !self.search.has_begun() && self.batch.is_empty() && self.asked.is_none()
    }

    /// Makes a fresh run start from this packed string of the space.
    pub fn move_start(&mut self, start: &[u8]) {
        let Self { search, objective, mutation, stations, current, .. } = self;
        mutation.prescribe(&bits::flips_to(&search.x, start));
        let mut route = Route::<_>::new(&mut **objective, stations, current, Source::Told(None));
        route.prepare(&search.x, mutation, None);
        search.move_start(mutation.drawn());
        route.follow(&search.x, mutation);
    }

    /// Refuses values that cannot be compared with each other and with those before.
    fn check<'a>(
        &'a self,
        values: impl Iterator<Item = (u64, &'a O::Fitness)>,
    ) -> Result<(), Refusal<O::Error>> {
        let numbered = (self.evaluations() + 1..).zip(&self.batch);
        let held = numbered.filter_map(|(n, request)| Some((n, request.value.as_ref()?)));
        let mut best = self.stations.record.best.as_ref();
        for (number, value) in held.chain(values) {
            self.objective.admit(value).map_err(|error| (number, error))?;
            let ordering = best.map(|best| self.objective.compare(value, best)).transpose();
            if ordering.map_err(|error| (number, error))?.is_none_or(|found| found.is_gt()) {
                best = Some(value);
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
        while let Some(value) = self.batch.front_mut().and_then(|request| request.value.take())
            && let Some(request) = self.batch.pop_front()
        {
            let found_at = self.found_at();
            self.book(request, value)?;
            if self.batch.is_empty() {
                self.may_extend_batch = false;
                self.update_belief();
                // The step that asked for the batch, so that a batch of one is a plain `tell`.
                self.step_unaided(None)?;
            }
            if self.found_at() != found_at && pause_on_improvement {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// A value from outside enters at the last station. The search gets it from the cache.
    fn book(&mut self, request: Request<O::Fitness>, value: O::Fitness) -> Result<(), O::Error> {
        let Self { objective, stations, .. } = self;
        let string = Evaluated::Packed(&request.x, request.rate);
        stations.record.book(string, &value, request.details, |a, b| objective.compare(a, b))?;
        if let Strategy::Guided(guided) = &mut self.search.strategy {
            guided.observe(&request.x, value.clone(), &**objective);
        }
        if let Some(cache) = &mut stations.known.cache {
            let key = Key::of(&request.x);
            if let Some(flip) = request.flip
                && let Some(parent) = cache.get(key.flipped([flip.position]))
                && let Ok(ordering) = objective.compare(&value, parent)
            {
                self.guesses.learn(flip, ordering);
            }
            cache.set(key, value);
        }
        self.current.idle = relieved(self.current.idle, self.search.x.len());
        Ok(())
    }

    /// The run so far, with the values that wait for earlier ones of their batch.
    pub fn whole_outcome(&self) -> Result<Outcome<O::Fitness>, O::Error> {
        if self.held() == 0 {
            return Ok(self.outcome());
        }
        let (mut record, mut noisy) = (self.stations.record.clone(), self.noisy_search().cloned());
        for Request { x, rate, value, details, .. } in &self.batch {
            let Some(value) = value else { continue };
            let compare = |a: &_, b: &_| self.objective.compare(a, b);
            record.book(Evaluated::Packed(x, *rate), value, details.clone(), compare)?;
            noisy.iter_mut().for_each(|guided| guided.observe(x, value.clone(), &*self.objective));
        }
        if let Some(guided) = &mut noisy {
            super::guiding::believe(guided, &mut record, &*self.objective);
        }
        Ok(self.report(&record))
    }
}
