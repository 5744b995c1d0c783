//! Runs on functions of the number of ones that skip their failures.
//!
//! Only the level is tracked. While it changes often, each iteration is one hypergeometric
//! draw. Once stuck, the chances of leaving are tabulated and the wait is drawn as a whole.

mod flex;
pub mod hypergeometric;
pub mod odds;
mod reachability;
mod rivals;
pub mod samplers;
mod skip;

use std::sync::Arc;
use std::time::Instant;

use rand::seq::SliceRandom;
use rand::{Rng, SeedableRng};

use self::hypergeometric::Offspring;
use self::odds::Odds;
use self::skip::Skip;
use crate::algorithms::Algorithm;
use crate::algorithms::published::Published;
use crate::problems::Instance;
use crate::problems::builtin::Problem;
use crate::problems::score::Score;
use crate::problems::unitation::{Position, Unitation};
use crate::record::history::{Improvement, Recorded};
use crate::run::limits::Stop;
use crate::run::outcome::Outcome;
use crate::run::trace::Trace;
use crate::sampling::bits;
use crate::sampling::random::{Generator, Stream};
use crate::sampling::shortlist::TICKETS;

#[derive(Clone, Copy)]
pub struct Settings {
    /// Infinite for none.
    pub budget: f64,
    pub target: Option<Score>,
    pub trace: bool,
    /// Skip at every level, even where stepping is cheaper, so tests reach the skipping code.
    pub always_skip: bool,
}

/// One simulated run, or `None` if the problem or the algorithm cannot be simulated.
/// `interrupted` is called often; once it is true the run ends.
pub fn simulate(
    instance: &Instance,
    algorithm: &Algorithm,
    seed: u64,
    settings: Settings,
    interrupted: &mut dyn FnMut() -> bool,
) -> Option<Outcome<Score>> {
    let Instance::Unitation(problem) = instance else { return None };
    macro_rules! among {
        ($($kind:ident),*) => {
            match algorithm {
                $(Algorithm::Published(Published::$kind(policy)) => {
                    let start = Instant::now();
                    let mut simulation = Simulation::new(problem, policy.clone(), seed, settings);
                    let stop = simulation.run(interrupted);
                    Some(simulation.finish(stop, start))
                })*
                _ => None,
            }
        };
    }
    among!(Flex, Fixed, Fast, SdRls, SdFea)
}

struct Simulation<'a, P> {
    problem: &'a Unitation,
    policy: P,
    settings: Settings,
    generator: Generator,
    position: Position,
    history: Vec<Improvement<Score>>,
    trace: Option<Trace>,
    /// The evaluation of the latest improvement, and the evaluations since.
    found_at: f64,
    waited: f64,
}

/// Iterations stepped through between two looks at `interrupted`.
const STEPS_AT_ONCE: usize = 2048;

impl<'a, P: Skip> Simulation<'a, P> {
    fn new(problem: &'a Unitation, policy: P, seed: u64, settings: Settings) -> Self {
        let mut generator = Generator::seed_from_u64(seed);
        let level = bits::count_ones(&bits::random(problem.n(), &mut generator));
        let mut simulation = Self {
            problem,
            policy,
            settings,
            generator,
            position: Position::new(problem, level),
            history: Vec::new(),
            trace: settings.trace.then(Trace::default),
            found_at: 0.0,
            waited: 1.0,
        };
        simulation.record_improvement(0);
        simulation
    }

    fn run(&mut self, interrupted: &mut dyn FnMut() -> bool) -> Stop {
        let optimum = self.problem.optimum();
        loop {
            let score = Some(Score::of(self.position.value));
            if score == optimum {
                return Stop::Optimum;
            }
            if self.settings.target.is_some() && score >= self.settings.target {
                return Stop::Target;
            }
            match self.improve(interrupted) {
                Err(Stop::Never) if self.settings.budget.is_finite() => {
                    self.waited = self.settings.budget - self.found_at;
                    return Stop::Budget;
                }
                Err(stop) => return stop,
                Ok(()) if self.history.len().is_multiple_of(256) && interrupted() => {
                    return Stop::Interrupted;
                }
                Ok(()) => {}
            }
        }
    }

    /// Goes on to the next improvement.
    fn improve(&mut self, interrupted: &mut dyn FnMut() -> bool) -> Result<(), Stop> {
        let (rows, n) = (self.history.len(), self.problem.n());
        let (mut odds, mut steps_on_level) = (None, 0);
        let (mut effort, mut next_doubt) = (0usize, 4096 + 16 * n);
        while self.history.len() == rows {
            if self.evaluations_left() < 1.0 {
                return Err(Stop::Budget);
            }
            if effort >= STEPS_AT_ONCE && interrupted() {
                return Err(Stop::Interrupted);
            }
            if effort > next_doubt
                && let Some(usable) = self.policy.usable_rates(n)
            {
                if !reachability::can_improve(self.problem, &self.position, &usable, interrupted) {
                    return Err(Stop::Never);
                }
                next_doubt = effort.saturating_mul(2);
            }
            let level = self.position.level;
            // Step until that has cost as much as the table would.
            let table_cost = 32 + 2 * self.position.largest_useful_rate().min(n);
            if steps_on_level < table_cost && !self.settings.always_skip {
                let steps = self.step(STEPS_AT_ONCE.min(table_cost));
                steps_on_level += steps;
                effort += steps;
            } else {
                if odds.is_none() {
                    odds = Odds::tabulate(self.problem, &self.position, &self.policy, interrupted);
                }
                self.skip(odds.as_ref().ok_or(Stop::Interrupted)?)?;
                effort += STEPS_AT_ONCE;
            }
            if self.position.level != level {
                (odds, steps_on_level) = (None, 0);
            }
        }
        Ok(())
    }

    /// Makes up to `count` iterations, ending with one that changes the level. Returns how many.
    fn step(&mut self, count: usize) -> usize {
        let count = count.min(self.evaluations_left() as usize);
        let (level, ln_factorials) = (self.position.level, self.problem.ln_factorials());
        for made in 1..=count {
            let word = self.generator.next_u64();
            let mut stream = Stream::new(word);
            let rate = self.policy.propose(word as usize % TICKETS, &mut stream);
            let offspring = Offspring { ln_factorials, level, rate: rate as usize };
            match self
                .position
                .most_ones_hit(rate)
                .and_then(|most| offspring.draw(&mut stream, most))
            {
                Some(next) => self.select(rate, next),
                None => self.fail(rate),
            }
            if self.position.level != level {
                return made;
            }
        }
        count
    }

    fn skip(&mut self, odds: &Odds) -> Result<(), Stop> {
        let limit = self.evaluations_left();
        let wait = self.policy.wait(odds, limit, &mut self.generator);
        if (self.found_at + self.waited + wait.failures).is_infinite() {
            return Err(Stop::Never);
        }
        if wait.cycled {
            self.record_archive();
        }
        self.waited += wait.failures;
        self.record_archive();
        if wait.failures >= limit {
            return Err(Stop::Budget);
        }
        if wait.ends_in_event {
            let (rate, level) = odds.draw_event(&self.policy, &mut self.generator);
            self.select(rate, level);
        }
        Ok(())
    }

    /// Completes an iteration whose offspring is on `level`.
    #[inline(always)]
    fn select(&mut self, rate: u32, level: usize) {
        let gain = self.problem.value(level) - self.position.value;
        if gain > 0 || (gain == 0 && level != self.position.level && self.policy.accepts_ties()) {
            self.position.move_to(self.problem, level);
        }
        if gain > 0 {
            self.waited += 1.0;
            self.policy.succeed(rate);
            self.record_improvement(rate);
        } else {
            self.fail(rate);
        }
    }

    #[inline(always)]
    fn fail(&mut self, rate: u32) {
        self.waited += 1.0;
        if self.policy.fail(rate) {
            self.policy.adapt(rate);
            self.record_archive();
        }
    }

    fn evaluations_left(&self) -> f64 {
        self.settings.budget - self.found_at - self.waited
    }

    fn record_improvement(&mut self, rate: u32) {
        let wait = std::mem::take(&mut self.waited);
        self.found_at += wait;
        let fitness = Recorded::Known(Score::of(self.position.value));
        self.history.push(Improvement { wait, fitness, rate });
        self.record_archive();
    }

    fn record_archive(&mut self) {
        if let Some(trace) = &mut self.trace {
            trace.record(self.found_at + self.waited, self.policy.archive());
        }
    }

    /// By symmetry, the final string is uniform among those of its level.
    fn finish(mut self, stop: Stop, start: Instant) -> Outcome<Score> {
        let (n, level) = (self.problem.n(), self.position.level);
        let mut x: Vec<bool> = (0..n).map(|i| i < level).collect();
        if 0 < level && level < n {
            x.shuffle(&mut self.generator);
        }
        Outcome {
            x: bits::pack(&x),
            fitness: Some(Score::of(self.position.value)),
            history: Arc::new(self.history),
            found_at: self.found_at,
            waited: self.waited,
            archive: self.policy.archive(),
            trace: self.trace,
            calls: None,
            knows_all: None,
            stop: Some(stop),
            seconds: start.elapsed().as_secs_f64(),
        }
    }
}
