//! Strings that wait for their values, and booking those values.
//!
//! The values of a batch may arrive in any order, but are booked in the batch's, so that timing
//! changes nothing.

use super::compiled::Compiled;
use super::outcome::Outcome;
use super::state::{Request, Run};
use crate::algorithms::registry::AnySearch;
use crate::algorithms::search::{Event, Halt, Proposal, Search, Source, Wanted};
use crate::record::cache::{Cache, Key};
use crate::record::calls::Details;
use crate::record::{Evaluated, Record};
use crate::sampling::bits;
use crate::with_search;

/// The number of an evaluation, and why its value is refused.
pub type Refusal<E> = (u64, E);

impl<O: Compiled + ?Sized> Run<O> {
    /// Makes a batch of the next `count` unknown strings, or as many as there are; none if
    /// `interrupted`. A batch under way is filled up only if values have come with their strings.
    pub fn fill_batch(
        &mut self,
        count: usize,
        interrupted: &mut dyn FnMut() -> bool,
    ) -> Result<(), O::Error> {
        if !self.batch.is_empty() && !self.may_extend_batch {
            return Ok(());
        }
        self.need_cache();
        let known = &mut self.study.known;
        if known.forgets && self.batch.is_empty() && known.cache.is_some() {
            known.cache = Some(Cache::default());
        }
        let unknown = self.study.unknown_strings().saturating_sub(self.batch.len());
        let count @ 1.. = count.saturating_sub(self.requests().count()).min(unknown) else {
            return Ok(());
        };
        self.hand_over(count);
        let mut was_interrupted = false;
        let interrupted = &mut || {
            was_interrupted |= interrupted();
            was_interrupted
        };
        let pending = self.batch.iter().map(|request| &request.proposal.x[..]).collect();
        let (wanted, objective) = (Wanted { count, pending, interrupted }, self.objective.as_any());
        let proposals =
            with_search!(&mut self.search, s => s.propose(wanted, &mut self.study, objective))?;
        proposals.into_iter().for_each(|proposal| self.request(proposal));
        self.has_given_up = self.batch.is_empty() && !was_interrupted;
        Ok(())
    }

    pub(super) fn request(&mut self, proposal: Proposal) {
        self.batch.push_back(Request { proposal, value: None, details: Details::default() });
    }

    /// The batch's strings that have no value yet, each with the number of its evaluation.
    pub fn requests(&self) -> impl Iterator<Item = (u64, &[u8])> {
        let numbered = (self.evaluations() + 1..).zip(&self.batch);
        numbered.filter(|(_, request)| request.value.is_none()).map(|(n, r)| (n, &r.proposal.x[..]))
    }

    /// The objective, the current string, and the flips that make the next string to be told.
    /// The run must be waiting for it.
    pub fn candidate(&mut self) -> (&mut O, &[bool], &[u32]) {
        let (x, mutation) = (&self.study.x, &mut self.study.mutation);
        match self.batch.iter().find(|request| request.value.is_none()) {
            Some(request) => mutation.prescribe(&bits::flips_to(x, &request.proposal.x)),
            None => {
                with_search!(&self.search, s => Search::<O::Fitness>::next_flips(&**s, mutation))
            }
        }
        (&mut self.objective, x, mutation.all())
    }

    /// The value of the `candidate`. Its extras are the objective's latest.
    pub fn tell(&mut self, value: O::Fitness, seconds: Option<f32>) -> Result<(), O::Error> {
        let Some(number) = self.requests().next().map(|(number, _)| number) else {
            return self.step_unaided(Some(value));
        };
        let details = Details { seconds, error: None, extras: self.objective.take_extras() };
        self.answer(vec![(number, value, details)]).map_err(|(_, error)| error)?;
        self.book_batch(false).map(drop)
    }

    /// Takes values by the numbers from `requests`: all, or none if one is refused.
    pub fn answer(
        &mut self,
        values: Vec<(u64, O::Fitness, Details)>,
    ) -> Result<(), Refusal<O::Error>> {
        self.close_corrections();
        self.check(values.iter().map(|(number, value, _)| (*number, value)))?;
        let first = self.evaluations() + 1;
        for (number, value, details) in values {
            if let Some(request) = self.batch.get_mut(number.wrapping_sub(first) as usize) {
                (request.value, request.details, self.asked) = (Some(value), details, None);
            }
        }
        Ok(())
    }

    /// Refuses values that cannot be compared with each other and with those before.
    pub(super) fn check<'a>(
        &'a self,
        values: impl Iterator<Item = (u64, &'a O::Fitness)>,
    ) -> Result<(), Refusal<O::Error>> {
        let numbered = (self.evaluations() + 1..).zip(&self.batch);
        let held = numbered.filter_map(|(n, request)| Some((n, request.value.as_ref()?)));
        let mut best = self.study.record.best.as_ref();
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
            && let Some(Request { proposal, details, .. }) = self.batch.pop_front()
        {
            let found_at = self.found_at();
            self.book(&proposal, value, details)?;
            if self.batch.is_empty() {
                self.may_extend_batch = false;
                self.review();
                // The step that asked for the batch, so that a batch of one is a plain `tell`.
                self.step_unaided(None)?;
            }
            if self.found_at() != found_at && pause_on_improvement {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// A value that no step has asked for directly goes to the record, the search and the cache.
    pub(super) fn book(
        &mut self,
        proposal: &Proposal,
        value: O::Fitness,
        details: Details,
    ) -> Result<(), O::Error> {
        if !self.study.record.takes_calls() {
            self.close_corrections();
        }
        let Self { search, objective, study, .. } = self;
        if details.extras.is_some() {
            study.record.offer_calls(study.space.n);
        }
        let string = Evaluated::Packed(&proposal.x, proposal.rate);
        study.record.book(string, &value, details, |a, b| objective.compare(a, b))?;
        with_search!(search, search => search.observe(proposal, &value, study, &**objective));
        if let Some(cache) = &mut study.known.cache {
            cache.set(Key::of(&proposal.x), value);
        }
        study.current.relieve(study.space.n);
        Ok(())
    }

    /// After values that belong together have been booked.
    pub(super) fn review(&mut self) {
        self.hand_over(0);
        believe(&mut self.search, &mut self.study.record, &*self.objective);
    }

    /// Makes between 1 and `count` steps, of which only the last can find a new best string.
    pub(super) fn step(
        &mut self,
        source: Source<O::Fitness>,
        count: u64,
    ) -> Result<Event, Halt<O::Error>> {
        let before = self.evaluations();
        let event = self.objective.advance(&mut self.search, source, count, &mut self.study);
        let now = self.evaluations();
        if now != before {
            self.asked = None;
        }
        if let Some(trace) = &mut self.trace
            && event.as_ref().is_ok_and(|&event| event != Event::Done)
        {
            trace.record(now as f64, self.search.archive());
        }
        event
    }

    fn step_unaided(&mut self, value: Option<O::Fitness>) -> Result<(), O::Error> {
        match self.step(Source::Told(value), 1) {
            Err(Halt::Failed(error) | Halt::RuleFailed(error)) => Err(error),
            _ => Ok(()),
        }
    }

    /// The run so far, as it is booked.
    pub fn outcome(&self) -> Outcome<O::Fitness> {
        self.report(&self.study.record)
    }

    /// The run so far, with the values that wait for earlier ones of their batch.
    pub fn whole_outcome(&self) -> Result<Outcome<O::Fitness>, O::Error> {
        if self.held() == 0 {
            return Ok(self.outcome());
        }
        let (study, objective) = (&self.study, &*self.objective);
        let mut record = study.record.clone();
        let mut copy = record.is_noisy.then(|| self.search.clone());
        for Request { proposal, value, details } in &self.batch {
            let Some(value) = value else { continue };
            let string = Evaluated::Packed(&proposal.x, proposal.rate);
            record.book(string, value, details.clone(), |a, b| objective.compare(a, b))?;
            if let Some(copy) = &mut copy {
                with_search!(copy, search => search.observe(proposal, value, study, objective));
            }
        }
        copy.iter_mut().for_each(|copy| believe(copy, &mut record, objective));
        Ok(self.report(&record))
    }

    fn report(&self, record: &Record<O::Fitness>) -> Outcome<O::Fitness> {
        Outcome {
            x: record.packed_best(&self.study.x),
            fitness: record.reported().cloned(),
            history: record.history.clone(),
            found_at: record.found_at as f64,
            waited: (record.evaluations - record.found_at) as f64,
            archive: self.search.archive(),
            trace: self.trace.clone(),
            calls: record.shown_calls().cloned(),
            stop: self.stop,
            knows_all: self.knows_all,
            seconds: self.seconds,
        }
    }
}

/// Under noise, the search's best guess stands in for the best call.
fn believe<O: Compiled + ?Sized>(
    search: &mut AnySearch<O::Fitness>,
    record: &mut Record<O::Fitness>,
    objective: &O,
) {
    if record.is_noisy
        && let Some((x, mean)) = with_search!(search, search => search.best_guess(objective))
    {
        record.believe(x, mean);
    }
}
