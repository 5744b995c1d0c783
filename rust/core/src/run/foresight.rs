//! Choosing the strings of a batch.
//!
//! A copy of the search passes the same stations as the real one, but guesses the outcome of every
//! unknown string. Those are evaluated together, and the real search then finds them in the cache.

use std::collections::HashSet;

use super::Run;
use super::batch::Request;
use super::cache::{Cache, Key};
use super::guesses::{Flip, FlipGuesses};
use super::loops::SearchLoop;
use super::stations::Source;
use crate::sampling::bits;

/// Between two looks at `interrupted`.
const STEPS_AT_ONCE: u64 = 1024;

pub struct Foresight<F> {
    /// The unknown strings that the copy has met.
    pub met: HashSet<Key>,
    requests: Vec<Request<F>>,
    wanted: usize,
    guesses: FlipGuesses,
}

impl<F> Foresight<F> {
    /// Notes an offspring of `x`, and guesses whether it is accepted. `None` ends the batch.
    #[inline(never)]
    pub fn request(&mut self, x: &[bool], flips: &[u32]) -> Option<bool> {
        let flip = match *flips {
            [position] => Some(Flip { position, to: !x[position as usize] }),
            _ => None,
        };
        let (x, rate) = (bits::pack_flipped(x, flips), flips.len() as u32);
        self.requests.push(Request { x, rate, flip, value: None });
        (self.requests.len() < self.wanted).then(|| flip.is_some_and(|f| self.guesses.favour(f)))
    }
}

impl<O: SearchLoop + ?Sized> Run<O> {
    /// Makes a batch of the next `count` unknown strings, or as many as there are.
    /// It makes none if one is under way, or if `interrupted`.
    pub fn foresee(&mut self, count: usize, interrupted: &mut dyn FnMut() -> bool) {
        if !self.batch.is_empty() {
            return;
        }
        self.start_cache();
        let Self { objective, mutation, stations, .. } = self;
        if stations.known.forgets {
            stations.known.cache = Some(Cache::default());
        }
        let wanted = count.min(stations.known.unknown_strings());
        let guesses = std::mem::take(&mut self.guesses);
        let mut foresight = Foresight { met: HashSet::new(), requests: vec![], wanted, guesses };
        let (search, current) = (&mut self.search.clone(), &mut self.current.clone());
        while !interrupted() {
            let source = Source::Foreseen(&mut foresight);
            if objective.steps(search, mutation, stations, current, source, STEPS_AT_ONCE).is_err()
            {
                self.batch = foresight.requests.into();
                break;
            }
        }
        self.guesses = foresight.guesses;
    }
}
