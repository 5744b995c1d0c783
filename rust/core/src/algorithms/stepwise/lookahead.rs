//! The unknown strings that a copy of a search meets, which become a batch.

use std::collections::HashSet;

use super::guesses::FlipGuesses;
use crate::algorithms::search::{Flip, Proposal};
use crate::record::cache::Key;
use crate::space::Space;

pub struct Lookahead {
    pub met: HashSet<Key>,
    pub proposals: Vec<Proposal>,
    wanted: usize,
    /// Those that are in the batch already.
    pending: HashSet<Vec<u8>>,
    pub guesses: FlipGuesses,
}

impl Lookahead {
    pub fn new(wanted: usize, pending: &[&[u8]], guesses: FlipGuesses) -> Self {
        let pending = pending.iter().map(|x| x.to_vec()).collect();
        Self { met: HashSet::new(), proposals: Vec::new(), wanted, pending, guesses }
    }

    /// Notes an offspring of `x`, and guesses whether it is accepted. `None` ends the batch.
    #[inline(never)]
    pub fn note(&mut self, space: &Space, x: &[bool], flips: &[u32]) -> Option<bool> {
        let flip = match *flips {
            [position] => Some(Flip { position, to: !x[position as usize] }),
            _ => None,
        };
        let offspring = space.setting(x, flips);
        if !self.pending.contains(&offspring) {
            self.proposals.push(Proposal { x: offspring, rate: flips.len() as u32, flip });
        }
        (self.proposals.len() < self.wanted).then(|| flip.is_some_and(|f| self.guesses.favour(f)))
    }
}
