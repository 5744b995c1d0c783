//! A search with its fitness function, its history and its reasons to stop.

use std::sync::Arc;
use std::time::{Duration, Instant};

use crate::objective::Objective;
use crate::search::{Event, Search};
use crate::trace::Trace;

/// A row of the history: the initial evaluation (rate 0) or a strict improvement.
#[derive(Clone, Debug, PartialEq)]
pub struct Improvement<F> {
    /// Evaluations since the row before. Unlike a total, it stays exact after a wait of 10^18.
    pub wait: f64,
    pub fitness: F,
    pub rate: u32,
}

pub struct Limits<F> {
    /// The total of evaluations, earlier ones included.
    pub budget: u64,
    pub optimum: Option<F>,
    pub target: Option<F>,
}

#[derive(Clone, Copy, PartialEq, Debug)]
pub enum Stop {
    Optimum,
    Target,
    Budget,
    /// The run can go on: its time slice is over, or it was told to pause.
    Paused,
    /// A simulation found that no improvement will come.
    Never,
}

/// The clock is read about this often: rarely enough to cost nothing.
const CLOCK_INTERVAL: Duration = Duration::from_micros(20);

pub struct Run<O: Objective + ?Sized> {
    pub search: Search,
    pub objective: Box<O>,
    /// Shared with the results handed out, and copied only if one outlives the next row.
    pub history: Arc<Vec<Improvement<O::Fitness>>>,
    pub trace: Option<Trace>,
    /// The evaluation of the latest row.
    pub found_at: u64,
}

impl<O: Objective + ?Sized> Run<O> {
    pub fn new(search: Search, objective: Box<O>) -> Self {
        Self { search, objective, history: Arc::default(), trace: None, found_at: 0 }
    }

    /// Runs until a limit is met or `slice` has passed, or to the next improvement if asked.
    pub fn advance(
        &mut self,
        limits: &Limits<O::Fitness>,
        slice: Duration,
        pause_on_improvement: bool,
    ) -> Result<Stop, O::Error> {
        if let Some(stop) = self.goal_reached(limits)? {
            return Ok(stop);
        }
        let (start, longest) = (Instant::now(), self.objective.longest_stride());
        let (mut elapsed, mut stride) = (Duration::ZERO, 1u64);
        while self.search.evaluations() < limits.budget {
            let end = limits.budget.min(self.search.evaluations() + stride);
            while self.search.evaluations() < end {
                if self.step(end - self.search.evaluations())? {
                    if let Some(stop) = self.goal_reached(limits)? {
                        return Ok(stop);
                    }
                    if pause_on_improvement {
                        return Ok(Stop::Paused);
                    }
                }
            }
            let before = std::mem::replace(&mut elapsed, start.elapsed());
            if elapsed >= slice && self.search.evaluations() < limits.budget {
                return Ok(Stop::Paused);
            }
            stride = if elapsed - before < CLOCK_INTERVAL {
                longest.min(2 * stride)
            } else {
                stride.div_ceil(2)
            };
        }
        Ok(Stop::Budget)
    }

    /// Makes between 1 and `count` evaluations, and says whether the history gained a row.
    pub fn step(&mut self, count: u64) -> Result<bool, O::Error> {
        let event = if self.search.evaluations() == 0 {
            self.objective.evaluate_initial(&self.search.x)?;
            self.search.cursor.evaluations = 1;
            Event::Improved { rate: 0 }
        } else {
            self.objective.iterate(&mut self.search, count)?
        };
        let now = self.search.evaluations();
        if let Some(trace) = self.trace.as_mut().filter(|_| event != Event::Exhausted) {
            trace.record(now as f64, self.search.algorithm.archive());
        }
        let Event::Improved { rate } = event else { return Ok(false) };
        let wait = (now - std::mem::replace(&mut self.found_at, now)) as f64;
        let fitness = self.objective.fitness();
        Arc::make_mut(&mut self.history).push(Improvement { wait, fitness, rate });
        Ok(true)
    }

    fn goal_reached(&mut self, limits: &Limits<O::Fitness>) -> Result<Option<Stop>, O::Error> {
        for (goal, stop) in [(&limits.optimum, Stop::Optimum), (&limits.target, Stop::Target)] {
            if let Some(goal) = goal
                && self.search.evaluations() > 0
                && self.objective.reaches(&self.search.x, goal)?
            {
                return Ok(Some(stop));
            }
        }
        Ok(None)
    }
}
