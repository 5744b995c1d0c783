//! A run: the one owner of a search, its objective, and all that is known of its evaluations.

mod batch;
pub mod cache;
mod foresight;
mod guesses;
pub mod limits;
pub mod loops;
pub mod outcome;
mod saved;
pub mod search;
pub mod stations;
pub mod trace;

use std::collections::VecDeque;
use std::time::{Duration, Instant};

pub use self::batch::Asked;
use self::batch::Request;
use self::cache::{Cache, Key};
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
use crate::space::Ones;

/// The clock is read about this often: rarely enough to cost nothing.
const CLOCK_INTERVAL: Duration = Duration::from_micros(20);
/// The most steps to known or forbidden strings in between.
const SPARE_STEPS: u64 = 256;

pub struct Run<O: SearchLoop + ?Sized> {
    pub search: Search<O::Fitness>,
    pub objective: Box<O>,
    mutation: Mutation,
    current: Current<O::Fitness>,
    stations: Stations<O::Fitness>,
    guesses: FlipGuesses,
    /// The strings of the latest batch that are not booked yet, in order.
    batch: VecDeque<Request<O::Fitness>>,
    pub asked: Option<Asked>,
    pub trace: Option<Trace>,
    pub stop: Option<Stop>,
    pub seconds: f64,
}

impl<O: SearchLoop + ?Sized> Run<O> {
    pub fn new(search: Search<O::Fitness>, objective: Box<O>, space: Ones) -> Self {
        let is_elitist = search.policy().is_some() && !space.is_limited();
        let record =
            Record::new(if is_elitist { BestString::Current } else { BestString::Behind(vec![]) });
        Self {
            mutation: Mutation::new(space.n),
            current: Current::new(&search.x),
            stations: Stations { known: Known::new(None, false, &space), space, record },
            guesses: FlipGuesses::default(),
            search,
            objective,
            batch: VecDeque::new(),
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

    fn start_cache(&mut self) {
        if self.stations.known.cache.is_none() {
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
        let Stations { space, known, record } = &mut self.stations;
        *known = Known::new(Some(cache), known.forgets, space);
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
        if !self.batch.is_empty() && self.allowance(limits) > 0 {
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
        let spent = self.evaluations() + self.held() >= limits.budget;
        Ok(Progress::Stopped(if spent { Stop::Budget } else { Stop::Patience }))
    }

    /// Goes on to evaluation `end` without a look at the clock, unless that takes many steps.
    fn stride_to(
        &mut self,
        end: u64,
        limits: &Limits<O::Fitness>,
        pace: Pace,
    ) -> Result<Option<Progress>, O::Error> {
        let spare_steps = if self.may_know() { SPARE_STEPS } else { 0 };
        while let left @ 1.. = self.allowance(limits).min(end - self.evaluations()) {
            let (evaluations, found_at) = (self.evaluations(), self.found_at());
            let source = if pace.evaluate { Source::Function(left) } else { Source::Told(None) };
            match self.step(source, left + spare_steps) {
                Ok(Event::Done) | Err(Halt::Spent) => break,
                Ok(_) if self.evaluations() == evaluations => break,
                Ok(_) => {}
                Err(Halt::Unknown) => return Ok(Some(Progress::Waiting)),
                Err(Halt::Exhausted) => return Ok(Some(Progress::Stopped(Stop::Exhausted))),
                Err(Halt::Failed(error)) => return Err(error),
            }
            if self.found_at() != found_at {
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
        end.saturating_sub(self.evaluations() + self.held())
    }

    /// Makes between 1 and `count` steps, of which only the last can find a new best string.
    fn step(
        &mut self,
        source: Source<'_, O::Fitness>,
        count: u64,
    ) -> Result<Event, Halt<O::Error>> {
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
        if record.best.is_some() {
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
            stop: self.stop,
            seconds: self.seconds,
        }
    }
}
