//! Finding a first string that the user's rule allows, by calls of that rule alone.

use std::cmp::Ordering;
use std::convert::Infallible;

use rand::{Rng, SeedableRng};

use super::iterated::Iterated;
use super::search::Source;
use super::stepwise::{Evaluator, Steps};
use super::study::Study;
use crate::problems::objective::{AnyObjective, Judge, Objective};
use crate::problems::score::Score;
use crate::record::cache::Cache;
use crate::sampling::bits;
use crate::sampling::mutation::Mutation;
use crate::sampling::random::{Generator, Stream};
use crate::space::{Rule, Space};

/// A search gives up after so many calls without a lower violation, and so many more for each bit.
const BRIEF_STALL: (u64, u64) = (100, 2);
const THOROUGH_STALL: (u64, u64) = (20_000, 20);
const LONGEST_STALL: u64 = 200_000;
/// A violation that keeps falling gets this many times those calls in all.
const CALLS_IN_STALLS: u64 = 10;
/// Random strings lie at so many even steps up the ranges of their counts and levels.
const SHARES: u32 = 128;

/// The packed string with the least violation so far.
pub struct Nearest {
    pub x: Vec<u8>,
    pub violation: f64,
    pub calls: u64,
}

/// It ends early if the rule fails or it is `interrupted`.
pub fn find(
    start: &[bool],
    space: &Space,
    rule: &dyn Rule,
    seed: u64,
    interrupted: &mut dyn FnMut() -> bool,
) -> Nearest {
    let nearest = Nearest { x: bits::pack(start), violation: f64::INFINITY, calls: 0 };
    let mut finder = Finder { space, rule, seed, interrupted, nearest };
    finder.call(start);
    finder.lower(BRIEF_STALL);
    finder.draw();
    finder.lower(THOROUGH_STALL);
    finder.nearest
}

struct Finder<'a> {
    space: &'a Space,
    rule: &'a dyn Rule,
    seed: u64,
    interrupted: &'a mut dyn FnMut() -> bool,
    nearest: Nearest,
}

impl Finder<'_> {
    fn is_over(&mut self) -> bool {
        self.nearest.violation == 0.0 || self.rule.has_failed() || (self.interrupted)()
    }

    fn call(&mut self, x: &[bool]) -> f64 {
        let violation = self.rule.violation(x);
        self.nearest.calls += 1;
        if violation < self.nearest.violation {
            (self.nearest.x, self.nearest.violation) = (bits::pack(x), violation);
        }
        violation
    }

    /// IteratedFlexEA minimises the violation.
    fn lower(&mut self, (least, per_bit): (u64, u64)) {
        if self.is_over() {
            return;
        }
        let (space, stall) = (self.space, least + per_bit * self.space.n as u64);
        let x = space.unpack(&self.nearest.x);
        let seed = Generator::seed_from_u64(self.seed).next_u64();
        let mut search = Iterated::new(&x, space, false, seed);
        let mut study = Study::new(space.clone(), x, self);
        study.adopt(Cache::default());
        let end =
            |found_at: u64| (found_at + stall.min(LONGEST_STALL)).min(CALLS_IN_STALLS * stall);
        while study.record.evaluations < end(study.record.found_at) && !self.is_over() {
            let objective: &mut AnyObjective<Score, Infallible> = self;
            let (mut evaluator, x, mutation) =
                Evaluator::new(objective, &mut study, Source::Function(1));
            if search.advance(&mut evaluator, x, mutation, 1).is_err() {
                break;
            }
        }
    }

    /// A rule that says only True or False shows no way, but most allow few items or many.
    fn draw(&mut self) {
        let mut steps: Vec<u32> = (0..=SHARES).collect();
        steps.sort_by_key(|step| step.abs_diff(SHARES / 2));
        for (index, step) in (0..).zip(steps) {
            if !self.is_over() {
                let share = f64::from(step) / f64::from(SHARES);
                self.call(&self.space.draw_at(share, &mut Stream::new(self.seed ^ index)));
            }
        }
    }
}

impl Judge for Finder<'_> {
    type Error = Infallible;

    fn judge(&mut self, _: &[bool], _: &mut Mutation) -> Result<Ordering, Infallible> {
        unreachable!("only the published algorithms judge")
    }

    fn keep(&mut self, _: &[bool], _: &Mutation) {}
}

impl Objective for Finder<'_> {
    type Fitness = Score;

    /// Floats that are not negative sort as their bits do.
    fn measure(
        &mut self,
        x: &[bool],
        y: &mut Mutation,
        _: Option<&Score>,
    ) -> Result<Option<Score>, Infallible> {
        let mut offspring = x.to_vec();
        bits::flip(&mut offspring, y.all());
        Ok(Some(Score::of(-i128::from(self.call(&offspring).to_bits()))))
    }

    fn assume(&mut self, _: &[bool], _: &mut Mutation, _: Option<&Score>, _: bool) {}

    fn fitness(&self) -> Option<Score> {
        None
    }

    fn compare(&self, a: &Score, b: &Score) -> Result<Ordering, Infallible> {
        Ok(a.cmp(b))
    }

    fn magnitude(&self, _: &Score) -> f64 {
        f64::NAN
    }
}
