//! Running to a limit, or as far as the known values go.

use std::time::{Duration, Instant};

use super::compiled::Compiled;
use super::limits::{Limits, Pace, Progress, Stop};
use super::state::Run;
use crate::algorithms::search::{Event, Halt, Source};
use crate::sampling::bits;

/// The clock is read about this often: rarely enough to cost nothing.
const CLOCK_INTERVAL: Duration = Duration::from_micros(20);
/// The most steps to known or forbidden strings in between.
const SPARE_STEPS: u64 = 256;
/// Before so many, noise cannot be told from a gain, and so no goal counts as reached.
const CALLS_FOR_AN_ESTIMATE: u64 = 20;

impl<O: Compiled + ?Sized> Run<O> {
    /// Runs until a limit is met, or as far as `pace` allows.
    pub fn advance(
        &mut self,
        limits: &Limits<O::Fitness>,
        pace: Pace,
    ) -> Result<Progress, O::Error> {
        self.close_corrections();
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
        let start = Instant::now();
        let longest = if pace.times_each_call { 1 } else { self.objective.longest_stride() };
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
            held if held >= self.study.record.room() => Stop::RecordFull,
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
        let spare_steps =
            if self.study.is_plain() || self.study.has_rule() { 0 } else { SPARE_STEPS };
        while let left @ 1.. = self.allowance(limits).min(end - self.evaluations()) {
            let (evaluations, found_at) = (self.evaluations(), self.found_at());
            let source = if pace.evaluate { Source::Function(left) } else { Source::Told(None) };
            let event = match self.is_stepwise() {
                true => self.step(source, left + spare_steps),
                false => self.propose_and_evaluate(pace.evaluate),
            };
            match event {
                Ok(Event::Done) | Err(Halt::Spent) => break,
                Ok(_) if self.evaluations() == evaluations => break,
                Ok(_) => {}
                Err(Halt::Unknown) => return Ok(Some(Progress::Waiting)),
                Err(Halt::Exhausted) => {
                    self.knows_all = Some(self.study.unknown_strings() == 0);
                    return Ok(Some(Progress::Stopped(Stop::Exhausted)));
                }
                Err(Halt::RuleFailed(error)) => return Err(error),
                Err(Halt::Failed(error)) => {
                    self.failed_on =
                        Some(bits::pack_flipped(&self.study.x, self.study.mutation.all()));
                    return Err(error);
                }
            }
            // Under noise, the estimate changes with every value.
            if self.found_at() != found_at || self.study.record.is_noisy {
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
        let left = end.saturating_sub(self.evaluations()).min(self.study.record.room());
        left.saturating_sub(self.held())
    }

    /// One step of a search that has no loop of its own: a batch of one string.
    fn propose_and_evaluate(&mut self, evaluate: bool) -> Result<Event, Halt<O::Error>> {
        if evaluate {
            self.fill_batch(1, &mut || false).map_err(Halt::RuleFailed)?;
        }
        if self.has_given_up || self.study.unknown_strings() == 0 {
            return Err(Halt::Exhausted);
        }
        if !evaluate {
            return Err(Halt::Unknown);
        }
        self.candidate();
        let start = Instant::now();
        let value = self.objective.measure(&self.study.x, &mut self.study.mutation, None);
        self.objective.discard();
        let value = value.map_err(Halt::Failed)?.ok_or(Halt::Unknown)?;
        self.tell(value, Some(start.elapsed().as_secs_f32())).map_err(Halt::Failed)?;
        Ok(Event::Adapted)
    }

    fn goal_reached(&mut self, limits: &Limits<O::Fitness>) -> Result<Option<Stop>, O::Error> {
        if self.study.record.is_noisy && self.evaluations() < CALLS_FOR_AN_ESTIMATE {
            return Ok(None);
        }
        for (goal, stop) in [(&limits.optimum, Stop::Optimum), (&limits.target, Stop::Target)] {
            if let (Some(goal), Some(best)) = (goal, self.study.record.reported())
                && self.objective.may_reach(best, goal)?
            {
                self.confirm()?;
                if let Some(best) = self.study.record.reported()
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
        let record = &mut self.study.record;
        if record.best.is_some() {
            record.confirmed = self.objective.confirm(&|| record.packed_best(&self.study.x))?;
        }
        Ok(())
    }
}
