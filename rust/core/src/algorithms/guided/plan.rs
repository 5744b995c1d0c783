//! Where a climb on the model starts, and how bold it is.

use super::samples::{Sample, Samples};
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
        let optimism = OPTIMISM[usize::from(is_noisy)]
            * libm::pow((samples as f64 / few).max(1.0), power)
            * libm::pow(OPTIMISM_SPREAD, spread);
        let steps = (space.variables() / VARIABLES_PER_STEP).clamp(STEPS.0, STEPS.1);
        Self { start: leader, held: None, steps, optimism }
    }

    /// Now and then after a stall: from the best sample that differs from the leader in a random
    /// variable. Another value of it may need other values of the rest, and so never look good
    /// beside the leader.
    pub fn alternative<O: Objective + ?Sized>(
        samples: &'a Samples<O::Fitness>,
        stalled: usize,
        space: &Space,
        objective: &O,
        stream: &mut Stream,
    ) -> Option<Self> {
        let (least, variables) = ALTERNATIVE_STALL;
        if stalled < least + space.variables() / variables || stream.share() >= ALTERNATIVE_SHARE {
            return None;
        }
        let (leader, held) =
            (&samples.near[samples.leader].x, space.variable(space.draw_handle(stream)));
        let part = space.part(held);
        let positions = if part.is_one_variable() { part.positions() } else { held..held + 1 };
        let differs = |sample: &&Sample<_>| {
            positions.clone().any(|p| bits::get(&sample.x, p) != bits::get(leader, p))
        };
        let best = samples
            .near
            .iter()
            .filter(differs)
            .max_by(|a, b| objective.order(&a.value, &b.value))?;
        let (steps, optimism) = (ALTERNATIVE_STEPS, ALTERNATIVE_OPTIMISM);
        Some(Self { start: &best.x, held: Some(held), steps, optimism })
    }
}
