//! Amending an offspring that a user's rule forbids.

use serde::{Deserialize, Serialize};

use super::state::State;
use super::tuning::{FILLED_SHARE, SPARE_PASSES};
use crate::sampling::bits;
use crate::space::{Effects, Repair, Rule};

#[derive(Clone, Serialize, Deserialize)]
pub struct Repairs {
    gains: Effects,
    /// The gains as they were at the latest improvement, so that a batch can be foreseen.
    settled_gains: Effects,
    loads: Effects,
    /// The step whose offspring has had its repair, if it needed one.
    done_at: u64,
}

impl Repairs {
    pub fn new(n: usize) -> Self {
        let none = Effects::new(n);
        Self { gains: none.clone(), settled_gains: none.clone(), loads: none, done_at: 0 }
    }

    /// Takes what the offspring has gained over `x`.
    pub fn learn<F: Clone>(&mut self, state: &State<F>, x: &[bool], gain: f64) {
        self.gains.learn(state.space(), x, &state.flips, gain, 0.0);
        if gain > 0.0 {
            self.settled_gains.clone_from(&self.gains);
        }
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
        let violation = rule.violation(&y);
        let mut outcome = None;
        if violation > 0.0 {
            let gain = |x: &[bool], flips: &[u32]| self.settled_gains.of(space, x, flips);
            let mut loads = self.loads.clone();
            let kept = if is_random { &[][..] } else { &state.flips };
            let mut repair = Repair { space, rule, kept, gain: &gain, loads: &mut loads };
            let is_allowed = if is_random {
                repair.allow_random(&mut y, x, &mut stream);
                true
            } else {
                repair.lower(&mut y, violation, SPARE_PASSES + kept.len(), &mut stream)
            };
            if is_allowed && stream.share() < FILLED_SHARE {
                repair.fill(&mut y, &mut stream);
            }
            outcome = Some((loads, is_allowed));
        }
        if rule.has_failed() {
            return;
        }
        (self.done_at, state.stream) = (state.steps, stream);
        if let Some((loads, is_allowed)) = outcome {
            self.loads = loads;
            if is_allowed {
                state.flips = bits::flips_to(x, &bits::pack(&y));
            }
        }
    }

    pub fn check(&self, n: usize) -> bool {
        [&self.gains, &self.settled_gains, &self.loads].iter().all(|effects| effects.check(n))
    }
}
