//! Amending an offspring that a user's rule forbids.

use serde::{Deserialize, Serialize};

use super::effects::Effects;
use super::state::State;
use crate::sampling::bits;
use crate::space::{Repair, Rule};

/// A step of a repair weighs so many changes, and up to so many more are tried for the room left.
const CANDIDATES: usize = 8;
const FILLS: usize = 16;
/// The steps that a repair may take, beyond two for each flip of the move.
const SPARE_STEPS: usize = 8;

#[derive(Clone, Serialize, Deserialize)]
pub struct Repairs {
    pub effects: Effects,
    /// The step whose offspring has had its repair, if it needed one.
    done_at: u64,
}

impl Repairs {
    pub fn new(n: usize) -> Self {
        Self { effects: Effects::new(n), done_at: 0 }
    }

    /// `is_random` says that the offspring is a fresh start, and no move that is worth keeping.
    /// If the rule fails, nothing changes.
    pub fn amend<F: Clone>(
        &mut self,
        is_random: bool,
        state: &mut State<F>,
        x: &[bool],
        rule: &dyn Rule,
    ) {
        if self.done_at == state.steps {
            return;
        }
        let (space, mut stream, mut y) = (state.space(), state.stream, x.to_vec());
        bits::flip(&mut y, &state.flips);
        let gain = |x: &[bool], flips: &[u32]| self.effects.gain(space, x, flips);
        let mut repair = Repair { space, rule, kept: &[], gain: &gain, candidates: 1 };
        let is_amended = if is_random {
            repair.allow_random(&mut y, x, &mut stream);
            true
        } else {
            (repair.kept, repair.candidates) =
                (&state.flips, crate::knob("cand", CANDIDATES as f64) as usize);
            let (violation, steps) = (rule.violation(&y), SPARE_STEPS + 2 * state.flips.len());
            let is_lowered = violation > 0.0 && repair.lower(&mut y, violation, steps, &mut stream);
            if is_lowered && stream.share() < crate::knob("pfill", 0.5) {
                repair.fill(&mut y, crate::knob("fills", FILLS as f64) as usize, &mut stream);
            }
            is_lowered
        };
        if rule.has_failed() {
            return;
        }
        (self.done_at, state.stream) = (state.steps, stream);
        if is_amended {
            state.flips = bits::flips_to(x, &bits::pack(&y));
        }
    }
}
