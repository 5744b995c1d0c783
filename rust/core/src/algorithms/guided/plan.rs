//! Where a climb on the model starts, and how bold it is.

use super::samples::Sample;
use super::tuning::*;
use crate::problems::objective::Objective;
use crate::sampling::bits;
use crate::sampling::random::Stream;
use crate::space::Space;

pub struct Plan<'a> {
    pub start: &'a [u8],
    /// A variable that stays as it is at the start.
    pub held: Option<u32>,
    pub steps: usize,
    /// A string is worth its mean and so many standard deviations.
    pub optimism: f64,
}

impl<'a> Plan<'a> {
    pub fn from_leader(
        leader: &'a [u8],
        samples: usize,
        is_noisy: bool,
        space: &Space,
        stream: &mut Stream,
    ) -> Self {
        let (few, power) = OPTIMISM_GROWTH;
        let spread = if is_noisy { 2.0 * stream.share() - 1.0 } else { 0.0 };
        let usual =
            if is_noisy { OPTIMISM_UNDER_NOISE } else { by_size(OPTIMISM, space.variables()) };
        let optimism = usual
            * libm::pow((samples as f64 / few).max(1.0), power)
            * libm::pow(OPTIMISM_SPREAD, spread);
        let steps = by_size(STEPS, space.variables()) as usize;
        Self { start: leader, held: None, steps, optimism }
    }

    /// Whether a move from `x` leaves the held variable there, and as it is.
    pub fn allows(&self, x: &[u8], flips: &[u32], space: &Space) -> bool {
        let moved = |position| bits::get(x, position) != flips.contains(&position);
        self.held.is_none_or(|held| {
            flips.iter().all(|&position| space.variable(position) != held)
                && space.is_present(space.owner(held), &moved)
        })
    }

    /// Now and then after a stall, it starts instead from the best sample that differs from the
    /// leader in a random variable. Another value of it may need other values of the rest, and so
    /// never look good beside the leader.
    pub fn or_alternative<O: Objective + ?Sized>(
        self,
        samples: &'a [Sample<O::Fitness>],
        stalled: usize,
        space: &Space,
        objective: &O,
        stream: &mut Stream,
    ) -> Self {
        let (least, variables) = ALTERNATIVE_STALL;
        if stalled < least + space.variables() / variables {
            return self;
        }
        let held = space.variable(space.draw_handle(stream));
        let (part, is_present) = (space.part(held), |x| space.is_present(space.owner(held), x));
        let positions = if part.is_one_variable() { part.positions() } else { held..held + 1 };
        let differs = |&sample: &&'a Sample<_>| {
            let mut positions = positions.clone();
            is_present(&sample.x[..])
                && positions.any(|p| bits::get(&sample.x, p) != bits::get(self.start, p))
        };
        let others = samples.iter().filter(differs);
        let Some(best) = others.max_by(|a, b| objective.order(&a.value, &b.value)) else {
            return self;
        };
        let (start, held) = (&best.x[..], Some(held));
        // A branch that the leader lacks gets calls in proportion to its size.
        if !is_present(self.start) {
            Self { start, held, ..self }
        } else if stream.share() < ALTERNATIVE_SHARE {
            Self { start, held, steps: ALTERNATIVE_STEPS, optimism: ALTERNATIVE_OPTIMISM }
        } else {
            self
        }
    }
}
