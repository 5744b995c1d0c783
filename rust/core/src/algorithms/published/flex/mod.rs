//! The flex-EA: Algorithm 1 of Krejca and Witt, arXiv:2404.04015v1.
//!
//! Its other lines are those that all the published algorithms share: 1, 11 and 36 are in
//! `../cursor.rs`, 5 and 6 in `../elitist.rs`, and 12, 13, 18 and 19 in `../selection.rs`.

mod archive;
mod bounds;
mod sampler;
mod saving;

use std::sync::Arc;

use archive::Archive;
pub use archive::frequencies;
pub use bounds::{Bounds, CountBounds};
use sampler::Sampler;

use super::policy::Policy;
use crate::algorithms::damage::StateError;
use crate::sampling::random::Stream;

/// When the global bound G is computed.
#[derive(Clone, Copy, PartialEq)]
pub enum Reset {
    /// In every iteration, as Algorithm 1 is printed.
    Repeat,
    /// After each improvement, and never after a reset, as the proof of Theorem 6.1 assumes.
    Once,
}

#[derive(Clone, Copy)]
pub(crate) struct Counter {
    /// c[r].
    pub(crate) failures: f64,
    /// C[r] while the rate is active. Otherwise infinite, since removing it would do nothing.
    pub(crate) limit: f64,
}

#[derive(Clone)]
pub struct Flex {
    pub(crate) bounds: Arc<Bounds>,
    pub(crate) reset: Reset,
    /// A.
    pub(crate) archive: Archive,
    /// The counter of rate r is at index r - 1.
    pub(crate) counters: Vec<Counter>,
    /// g.
    pub(crate) stagnation: f64,
    /// G.
    pub(crate) global_bound: f64,
    /// p.
    sampler: Sampler,
}

impl Policy for Flex {
    /// Line 10, for the likeliest rates.
    #[inline(always)]
    fn propose_listed(&self, ticket: usize) -> i32 {
        self.sampler.shortlist.rate(ticket)
    }

    /// Line 10, for the others.
    #[inline(always)]
    fn propose_unlisted(&self, stream: &mut Stream) -> u32 {
        self.sampler.draw_unlisted(&self.bounds, stream)
    }

    /// Lines 14 to 16.
    fn succeed(&mut self, rate: u32) {
        if self.activate(rate) {
            self.redistribute();
        }
        self.stagnation = 0.0;
        if self.reset == Reset::Once {
            self.global_bound = self.fresh_global_bound();
        }
    }

    /// Lines 20 and 21.
    #[inline(always)]
    fn fail(&mut self, rate: u32) -> bool {
        let counter = &mut self.counters[rate as usize - 1];
        self.stagnation += 1.0;
        counter.failures += 1.0;
        self.stagnation >= self.global_bound || counter.failures >= counter.limit
    }

    /// Lines 22 to 32.
    fn adapt(&mut self, rate: u32) {
        if self.stagnation >= self.global_bound {
            self.start_over();
        } else {
            self.expire(rate);
        }
    }

    fn spare_failures(&self) -> u64 {
        let counters = self.archive.rates().map(|rate| self.counters[rate as usize - 1]);
        let left = counters.map(|counter| counter.limit - counter.failures);
        (left.fold(self.global_bound - self.stagnation, f64::min) - 1.0) as u64
    }

    #[inline(always)]
    fn fail_all(&mut self, rates: &[i32]) {
        self.stagnation += rates.len() as f64;
        let counters = &mut self.counters[..];
        rates.iter().for_each(|&rate| counters[rate as usize - 1].failures += 1.0);
    }

    fn archive(&self) -> Vec<u32> {
        let mut rates: Vec<u32> = self.archive.rates().collect();
        rates.sort_unstable();
        rates
    }

    fn save(&self) -> serde_json::Value {
        saving::save(self)
    }

    fn restore(&mut self, saved: serde_json::Value) -> Result<(), StateError> {
        saving::restore(self, saved)
    }
}

impl Flex {
    /// Lines 2 to 4.
    pub fn new(bounds: Bounds, reset: Reset) -> Self {
        let mut flex = Self {
            counters: vec![Counter { failures: 0.0, limit: f64::INFINITY }; bounds.lower.len()],
            sampler: Sampler::new(&bounds),
            bounds: Arc::new(bounds),
            reset,
            archive: Archive::default(),
            stagnation: 0.0,
            global_bound: f64::INFINITY,
        };
        flex.succeed(1);
        flex
    }

    /// Lines 23 to 25: the reset.
    pub(crate) fn start_over(&mut self) {
        self.stagnation = 0.0;
        self.global_bound = f64::INFINITY;
        self.clear_archive();
        self.activate(1);
        self.redistribute();
    }

    /// Lines 28 to 32.
    pub(crate) fn expire(&mut self, rate: u32) {
        self.archive.remove(rate, self.bounds.lower(rate));
        self.counters[rate as usize - 1].limit = f64::INFINITY;
        if self.archive.is_empty() {
            self.activate(rate % self.counters.len() as u32 + 1);
        }
        self.redistribute();
    }

    /// Lines 7 to 9, whose results change only when the archive does.
    fn redistribute(&mut self) {
        self.sampler.follow(&self.archive, &self.bounds);
        if self.reset == Reset::Repeat {
            self.global_bound = self.fresh_global_bound();
        }
    }

    /// Lines 8 and 9: G = C[m] / p[m] for the smallest active rate m.
    fn fresh_global_bound(&self) -> f64 {
        match self.archive.frequencies(self.bounds.slack).min_by_key(|&(rate, _)| rate) {
            Some((rate, frequency)) if frequency > 0.0 => self.bounds.count(rate) / frequency,
            _ => f64::INFINITY,
        }
    }

    /// Puts `rate` in the archive with its counter at 0, and says whether it is new there.
    fn activate(&mut self, rate: u32) -> bool {
        self.counters[rate as usize - 1] =
            Counter { failures: 0.0, limit: self.bounds.count(rate) };
        self.archive.insert(rate, self.bounds.lower(rate))
    }

    fn clear_archive(&mut self) {
        while let Some(rate) = self.archive.pop() {
            self.counters[rate as usize - 1].limit = f64::INFINITY;
        }
    }

    /// The vector p.
    pub fn frequencies(&self) -> Vec<f64> {
        frequencies(&self.bounds.lower, &self.archive())
    }

    /// The vector c.
    pub fn failures(&self) -> impl Iterator<Item = f64> {
        self.counters.iter().map(|counter| counter.failures)
    }

    /// The global counter g.
    pub fn stagnation(&self) -> f64 {
        self.stagnation
    }
}
