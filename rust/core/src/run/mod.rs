//! A run: the one owner of a search, its objective, and all that is known of its evaluations.

mod batch;
pub mod cache;
pub mod calls;
mod foresight;
mod guesses;
mod guiding;
pub mod limits;
pub mod loops;
pub mod outcome;
mod saved;
pub mod search;
pub mod stations;
pub mod trace;

use std::time::{Duration, Instant};

pub use self::batch::Asked;
use self::batch::Batch;
use self::cache::{Cache, Key};
use self::calls::Calls;
use self::guesses::FlipGuesses;
use self::limits::{Limits, Pace, Progress, Stop};
use self::loops::SearchLoop;
use self::outcome::Outcome;
use self::search::Search;
use self::stations::known::Known;
use self::stations::record::{BestString, Record};
use self::stations::{Current, Halt, Source, Stations};
use self::trace::Trace;
use crate::algorithms::published::elitist::Event;
use crate::sampling::bits;
use crate::sampling::mutation::Mutation;
use crate::space::Space;

/// The clock is read about this often: rarely enough to cost nothing.
const CLOCK_INTERVAL: Duration = Duration::from_micros(20);
/// The most steps to known or forbidden strings in between.
const SPARE_STEPS: u64 = 256;
/// Before so many, noise cannot be told from a gain, and so no goal counts as reached.
const CALLS_FOR_AN_ESTIMATE: u64 = 20;

pub struct Run<O: SearchLoop + ?Sized> {
    pub search: Search<O::Fitness>,
    pub objective: Box<O>,
    mutation: Mutation,
    current: Current<O::Fitness>,
    stations: Stations<O::Fitness>,
    guesses: FlipGuesses,
    batch: Batch<O::Fitness>,
    /// Whether the batch is no longer waited for as a whole.
    may_extend_batch: bool,
    /// The string on which the function last failed, packed.
    pub failed_on: Option<Vec<u8>>,
    pub asked: Option<Asked>,
    pub trace: Option<Trace>,
    pub stop: Option<Stop>,
    pub seconds: f64,
}

impl<O: SearchLoop + ?Sized> Run<O> {
    pub fn new(search: Search<O::Fitness>, objective: Box<O>, space: Space) -> Self {
        let has_rule = objective.has_rule();
        let is_elitist = search.policy().is_some() && !space.is_limited() && !has_rule;
        let best_string = if is_elitist { BestString::Current } else { BestString::Behind(vec![]) };
        let record = Record::new(best_string, search.is_noisy());
        Self {
            mutation: Mutation::new(space.n),
            current: Current::new(&search.x),
            stations: Stations { known: Known::new(&space, has_rule), space, has_rule, record },
            guesses: FlipGuesses::default(),
            search,
            objective,
            batch: Batch::new(),
            may_extend_batch: false,
            failed_on: None,
            asked: None,
            trace: None,
            stop: None,
            seconds: 0.0,
        }
    }

    /// Those that are booked.
    pub fn evaluations(&self) -> u64 {
        self.stations.record.evaluations
    }

    pub fn found_at(&self) -> u64 {
        self.stations.record.found_at
    }

    /// From now on, remembers the values of strings, or only those made ahead in a batch.
    pub fn set_cache(&mut self, wanted: bool) {
        self.stations.known.forgets = !wanted;
        if wanted {
            self.start_cache();
        }
    }

    /// From now on, keeps the calls, and stops once it has `capacity` of them.
    pub fn keep_calls(&mut self, capacity: u64) {
        self.stations.record.calls.get_or_insert(Calls::new(capacity)).capacity = capacity;
    }

    pub fn calls(&self) -> Option<&Calls<O::Fitness>> {
        self.stations.record.calls.as_ref()
    }

    /// Whether the cache has this packed string.
    pub fn knows(&self, x: &[u8]) -> bool {
        self.stations.known.has(x)
    }

    fn start_cache(&mut self) {
        if self.stations.known.cache.is_none() && !self.search.is_noisy() {
            self.adopt(Cache::default());
            if let (Some(cache), Some(value)) =
                (&mut self.stations.known.cache, &self.current.value)
            {
                cache.insert(self.current.key, value.clone());
            }
        }
    }

    /// A plain run keeps up nothing of what a cache needs.
    fn adopt(&mut self, cache: Cache<O::Fitness>) {
        let Stations { space, known, record, .. } = &mut self.stations;
        known.adopt(cache, space);
        self.current.key = Key::of(&bits::pack(&self.search.x));
        self.current.value = self.objective.fitness().filter(|_| self.search.has_begun());
        if matches!(record.best_string, BestString::Current) {
            record.best_string = BestString::Behind(Vec::new());
        }
    }

    /// Runs until a limit is met, or as far as `pace` allows.
    pub fn advance(
        &mut self,
        limits: &Limits<O::Fitness>,
        pace: Pace,
    ) -> Result<Progress, O::Error> {
        if self.book_batch(pace.pause_on_improvement)? {
            return Ok(Progress::Paused);
        }
        // A batch is finished even past a goal, so that an interruption changes nothing.
        let is_waiting = !self.batch.is_empty() && self.allowance(limits) > 0;
        if is_waiting && (pace.evaluate || !self.may_extend_batch) {
            return Ok(Progress::Waiting);
        }
        if let Some(stop) = self.goal_reached(limits)? {
            return Ok(Progress::Stopped(stop));
        }
        let (start, longest) = (Instant::now(), self.objective.longest_stride());
        let (mut elapsed, mut stride) = (Duration::ZERO, 1u64);
        while self.allowance(limits) > 0 {
            if !elapsed.is_zero() && elapsed >= pace.slice {
                return Ok(Progress::Paused);
            }
            let end = self.evaluations() + stride;
            if let Some(progress) = self.stride_to(end, limits, pace)? {
                return Ok(progress);
            }
            // Quick steps to known strings say nothing about how long an evaluation takes.
            let before = std::mem::replace(&mut elapsed, start.elapsed());
            if elapsed - before >= CLOCK_INTERVAL {
                stride = stride.div_ceil(2);
            } else if self.evaluations() == end {
                stride = longest.min(2 * stride);
            }
        }
        Ok(Progress::Stopped(match self.held() {
            held if self.evaluations() + held >= limits.budget => Stop::Budget,
            held if held >= self.stations.record.room() => Stop::RecordFull,
            _ => Stop::Patience,
        }))
    }

    /// Goes on to evaluation `end` without a look at the clock, unless that takes many steps.
    fn stride_to(
        &mut self,
        end: u64,
        limits: &Limits<O::Fitness>,
        pace: Pace,
    ) -> Result<Option<Progress>, O::Error> {
        // A step under a rule calls that, perhaps many times.
        let spare_steps = if self.may_know() && !self.stations.has_rule { SPARE_STEPS } else { 0 };
        while let left @ 1.. = self.allowance(limits).min(end - self.evaluations()) {
            let (evaluations, found_at) = (self.evaluations(), self.found_at());
            let source = if pace.evaluate { Source::Function(left) } else { Source::Told(None) };
            match self.step(source, left + spare_steps) {
                Ok(Event::Done) | Err(Halt::Spent) => break,
                Ok(_) if self.evaluations() == evaluations => break,
                Ok(_) => {}
                Err(Halt::Unknown) => return Ok(Some(Progress::Waiting)),
                Err(Halt::Exhausted) => return Ok(Some(Progress::Stopped(Stop::Exhausted))),
                Err(Halt::RuleFailed(error)) => return Err(error),
                Err(Halt::Failed(error)) => {
                    self.failed_on = Some(bits::pack_flipped(&self.search.x, self.mutation.all()));
                    return Err(error);
                }
            }
            // Under noise, the estimate changes with every value.
            if self.found_at() != found_at || self.stations.record.is_noisy {
                let stopped = self.goal_reached(limits)?.map(Progress::Stopped);
                if stopped.is_some() || pace.pause_on_improvement {
                    return Ok(stopped.or(Some(Progress::Paused)));
                }
            }
        }
        Ok(None)
    }

    /// How many more evaluations the limits allow, unless one of them improves.
    pub fn allowance(&self, limits: &Limits<O::Fitness>) -> u64 {
        let end = limits.budget.min(self.found_at().saturating_add(limits.patience));
        let left = end.saturating_sub(self.evaluations()).min(self.stations.record.room());
        left.saturating_sub(self.held())
    }

    /// Makes between 1 and `count` steps, of which only the last can find a new best string.
    fn step(
        &mut self,
        source: Source<'_, O::Fitness>,
        count: u64,
    ) -> Result<Event, Halt<O::Error>> {
        if self.search.is_guided() {
            return self.guided_step(source);
        }
        let before = self.evaluations();
        let Self { search, objective, mutation, stations, current, .. } = self;
        let event = objective.steps(search, mutation, stations, current, source, count);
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

    fn goal_reached(&mut self, limits: &Limits<O::Fitness>) -> Result<Option<Stop>, O::Error> {
        if self.stations.record.is_noisy && self.evaluations() < CALLS_FOR_AN_ESTIMATE {
            return Ok(None);
        }
        for (goal, stop) in [(&limits.optimum, Stop::Optimum), (&limits.target, Stop::Target)] {
            if let (Some(goal), Some(best)) = (goal, self.stations.record.reported())
                && self.objective.may_reach(best, goal)?
            {
                self.confirm()?;
                if let Some(best) = self.stations.record.reported()
                    && self.objective.compare(best, goal)?.is_ge()
                {
                    return Ok(Some(stop));
                }
            }
        }
        Ok(None)
    }

    /// Makes the best value a true one, if it is a sum of deltas.
    pub fn confirm(&mut self) -> Result<(), O::Error> {
        let record = &mut self.stations.record;
        if record.best.is_some() && !record.is_noisy {
            record.confirmed = self.objective.confirm(&|| record.packed_best(&self.search.x))?;
        }
        Ok(())
    }

    /// The run so far, as it is booked.
    pub fn outcome(&self) -> Outcome<O::Fitness> {
        self.report(&self.stations.record)
    }

    fn report(&self, record: &Record<O::Fitness>) -> Outcome<O::Fitness> {
        Outcome {
            x: record.packed_best(&self.search.x),
            fitness: record.reported().cloned(),
            history: record.history.clone(),
            found_at: record.found_at as f64,
            waited: (record.evaluations - record.found_at) as f64,
            archive: self.search.archive(),
            trace: self.trace.clone(),
            calls: record.calls.clone(),
            stop: self.stop,
            seconds: self.seconds,
        }
    }
}
