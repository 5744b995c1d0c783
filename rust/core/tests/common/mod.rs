//! Shared by the tests. Each uses only some of it.
#![allow(dead_code)]

use flexea_core::algorithms::published::flex::{Bounds, CountBounds, Flex, Reset};
use flexea_core::algorithms::published::policy::Policy;
use flexea_core::sampling::block::{BLOCK, Block};
use flexea_core::sampling::combinatorics::ScaledBinomials;
use flexea_core::sampling::mutation::Draws;
use flexea_core::sampling::random::{Generator, Stream};
use proptest::test_runner::{Config, RngSeed};
use rand::{Rng, SeedableRng};

pub fn seeded(cases: u32) -> Config {
    Config { cases, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() }
}

/// The randomness of one iteration.
pub struct Iteration {
    pub ticket: usize,
    pub rate_stream: Stream,
    pub draws: Draws,
}

impl Iteration {
    pub fn rate(&mut self, policy: &impl Policy) -> u32 {
        policy.propose(self.ticket, &mut self.rate_stream)
    }
}

pub fn iterations(n: usize, count: usize) -> impl Iterator<Item = Iteration> {
    let mut generator = Generator::seed_from_u64(1);
    let blocks = std::iter::repeat_with(move || Block::new(n, generator.next_u64()));
    let of_block = |block: Block| {
        (0..BLOCK).map(move |index| Iteration {
            ticket: block.ticket(index),
            rate_stream: block.rate_stream(index),
            draws: block.draws(index),
        })
    };
    blocks.flat_map(of_block).take(count)
}

pub fn default_flex(n: usize) -> Flex {
    let counts = CountBounds::Standard(ScaledBinomials::new(n, 4.1 * (n.max(2) as f64).ln()));
    Flex::new(Bounds::new(Bounds::heavy_tailed(n, 1.5), counts), Reset::Repeat)
}

/// Pearson's statistic in standard deviations, with rare neighbouring outcomes pooled.
pub fn chi_square(observed: &[u64], chances: &[f64]) -> f64 {
    let total = observed.iter().sum::<u64>() as f64;
    let mut pools = vec![(0.0, 0.0)];
    for (&count, &chance) in observed.iter().zip(chances) {
        assert!(chance > 0.0 || count == 0, "an impossible outcome occurred");
        if pools.last().is_some_and(|pool| pool.1 >= 20.0) && chance > 0.0 {
            pools.push((0.0, 0.0));
        }
        let pool = pools.last_mut().unwrap();
        *pool = (pool.0 + count as f64, pool.1 + chance * total);
    }
    let statistic: f64 = pools.iter().map(|(seen, due)| (seen - due).powi(2) / due.max(1.0)).sum();
    // Wilson and Hilferty's transformation to a normal variable.
    let degrees = (pools.len() as f64 - 1.0).max(1.0);
    let variance = 2.0 / (9.0 * degrees);
    ((statistic / degrees).cbrt() - 1.0 + variance) / variance.sqrt()
}

#[track_caller]
pub fn assert_fits(observed: &[u64], chances: &[f64]) {
    assert!((chances.iter().sum::<f64>() - 1.0).abs() < 1e-6, "the chances do not sum to 1");
    let deviations = chi_square(observed, chances);
    assert!(deviations < 4.0, "chi-square is {deviations} standard deviations too large");
}
