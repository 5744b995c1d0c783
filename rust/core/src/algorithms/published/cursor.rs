//! How far a run has got in its randomness.

use rand::Rng;
use serde::{Deserialize, Serialize};

use super::policy::Policy;
use crate::sampling::block::{BLOCK, Block};
use crate::sampling::mutation::Mutation;
use crate::sampling::random::Generator;

/// It moves only when an iteration completes, so asking twice, or retrying after an error, meets
/// the same offspring.
#[derive(Clone)]
pub struct Cursor {
    pub place: Place,
    pub block: Block,
}

#[derive(Clone, Serialize, Deserialize)]
pub struct Place {
    generator: Generator,
    /// Of the block that has the next iteration.
    #[serde(rename = "pending")]
    seed: u64,
    pub steps: u64,
}

impl Place {
    pub fn first(mut generator: Generator) -> Self {
        // Line 1.
        Self { seed: generator.next_u64(), generator, steps: 0 }
    }
}

impl Cursor {
    pub fn new(place: Place, n: usize) -> Self {
        Self { block: Block::new(n, place.seed), place }
    }

    /// Of the next iteration, in its block.
    #[inline(always)]
    pub fn index(&self) -> usize {
        self.place.steps as usize % BLOCK
    }

    /// Lines 10 and 11 of Algorithm 1: chooses a rate, and begins to flip so many distinct bits.
    #[inline(always)]
    pub fn begin(&self, policy: &impl Policy, mutation: &mut Mutation) {
        let (block, index) = (&self.block, self.index());
        let rate = policy.propose(block.ticket(index), &mut block.rate_stream(index));
        mutation.begin(rate, block.draws(index));
    }

    /// Line 36. No further than to the start of the next block.
    #[inline(always)]
    pub fn advance(&mut self, steps: usize) {
        let is_used_up = self.index() + steps == BLOCK;
        self.place.steps += steps as u64;
        if is_used_up {
            self.place.seed = self.place.generator.next_u64();
            self.block.draw(self.place.seed);
        }
    }
}
