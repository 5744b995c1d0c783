//! The archive of active rates, and Algorithm 2.

use std::cmp::Reverse;
use std::collections::BTreeSet;

use super::bounds::{Bounds, slack};

/// The active rates by falling lower bound. Floats that are not negative sort as their bits do.
#[derive(Clone, Default)]
pub struct Archive(BTreeSet<(Reverse<u64>, u32)>);

fn key(rate: u32, lower_bound: f64) -> (Reverse<u64>, u32) {
    (Reverse(lower_bound.abs().to_bits()), rate)
}

impl Archive {
    /// Algorithm 2 for the active rates. `slack` is 1 minus the sum of all lower bounds.
    pub fn frequencies(&self, slack: f64) -> impl Iterator<Item = (u32, f64)> {
        let entries = || self.0.iter().map(|&(Reverse(bits), rate)| (rate, f64::from_bits(bits)));
        let mut mass = slack + entries().map(|(_, bound)| bound).sum::<f64>();
        let mut rates_left = self.0.len() as f64;
        entries().map(move |(rate, bound)| {
            let even_share = mass / rates_left;
            if bound <= even_share {
                // Later bounds are no larger, so all later rates get this share too.
                return (rate, even_share);
            }
            mass -= bound;
            rates_left -= 1.0;
            (rate, bound)
        })
    }

    /// By how much each active rate's frequency exceeds its lower bound.
    pub fn excess(&self, bounds: &Bounds) -> impl Iterator<Item = (u32, f64)> {
        self.frequencies(bounds.slack).map(|(rate, share)| (rate, share - bounds.lower(rate)))
    }

    pub fn insert(&mut self, rate: u32, lower_bound: f64) -> bool {
        self.0.insert(key(rate, lower_bound))
    }

    pub fn remove(&mut self, rate: u32, lower_bound: f64) {
        self.0.remove(&key(rate, lower_bound));
    }

    pub fn pop(&mut self) -> Option<u32> {
        self.0.pop_last().map(|(_, rate)| rate)
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub fn rates(&self) -> impl Iterator<Item = u32> {
        self.0.iter().map(|&(_, rate)| rate)
    }
}

/// Algorithm 2 as a whole vector, in which index 0 is rate 1.
pub fn frequencies(lower_bounds: &[f64], active: &[u32]) -> Vec<f64> {
    let archive = active.iter().map(|&rate| key(rate, lower_bounds[rate as usize - 1]));
    let mut frequencies = lower_bounds.to_vec();
    for (rate, frequency) in Archive(archive.collect()).frequencies(slack(lower_bounds)) {
        frequencies[rate as usize - 1] = frequency;
    }
    frequencies
}
