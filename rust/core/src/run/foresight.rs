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
use super::stations::{Halt, Source};
use crate::sampling::bits;

/// Between two looks at `interrupted`, unless steps call a user's rule.
const STEPS_AT_ONCE: u64 = 1024;

pub struct Foresight<F> {
    /// The unknown strings that the copy has met.
    pub met: HashSet<Key>,
    /// Those that are in the batch already.
    pending: HashSet<Vec<u8>>,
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
        let offspring = bits::pack_flipped(x, flips);
        if !self.pending.contains(&offspring) {
            self.requests.push(Request::new(offspring, flips.len() as u32, flip));
        }
        (self.requests.len() < self.wanted).then(|| flip.is_some_and(|f| self.guesses.favour(f)))
    }
}

impl<O: SearchLoop + ?Sized> Run<O> {
    /// Makes a batch of the next `count` unknown strings, or as many as there are; none if
    /// `interrupted`. A batch under way is filled up only if values have come with their strings.
    pub fn foresee(
        &mut self,
        count: usize,
        interrupted: &mut dyn FnMut() -> bool,
    ) -> Result<(), O::Error> {
        if !self.batch.is_empty() && !self.may_extend_batch {
            return Ok(());
        }
        self.start_cache();
        let known = &mut self.stations.known;
        if known.forgets && self.batch.is_empty() && known.cache.is_some() {
            known.cache = Some(Cache::default());
        }
        let unknown = known.unknown_strings().saturating_sub(self.batch.len());
        let requests = match count.saturating_sub(self.requests().count()).min(unknown) {
            0 => return Ok(()),
            wanted if self.search.is_guided() => self.guided_requests(wanted, interrupted),
            wanted => self.look_ahead(wanted, interrupted),
        };
        self.batch.extend(requests?);
        Ok(())
    }

    fn look_ahead(
        &mut self,
        wanted: usize,
        interrupted: &mut dyn FnMut() -> bool,
    ) -> Result<Vec<Request<O::Fitness>>, O::Error> {
        let Self { objective, mutation, stations, .. } = self;
        let pending = self.batch.iter().map(|request| request.x.clone()).collect();
        let (met, guesses) = (HashSet::new(), std::mem::take(&mut self.guesses));
        let mut foresight = Foresight { met, pending, requests: Vec::new(), wanted, guesses };
        let (search, current) = (&mut self.search.clone(), &mut self.current.clone());
        let steps = if stations.has_rule { 1 } else { STEPS_AT_ONCE };
        let requests = loop {
            let source = Source::Foreseen(&mut foresight);
            match objective.steps(search, mutation, stations, current, source, steps) {
                Err(Halt::RuleFailed(error)) => break Err(error),
                Err(_) => break Ok(foresight.requests),
                Ok(_) if interrupted() => break Ok(Vec::new()),
                Ok(_) => {}
            }
        };
        self.guesses = foresight.guesses;
        requests
    }
}
