//! Skipping the failures of the flex-EA's rivals.

use super::odds::Chances;
use super::skip::Skip;
use crate::algorithms::published::{fast::Fast, fixed::Fixed, sd_fea::SdFea, sd_rls::SdRls};

impl Chances for Fixed {
    fn steady_chance(&self, rate: u32) -> f64 {
        self.chance(rate)
    }
}

impl Skip for Fixed {
    fn usable_rates(&self, n: usize) -> Option<Vec<bool>> {
        Some((0..=n as u32).map(|rate| self.steady_chance(rate) > 0.0).collect())
    }
}

impl Chances for Fast {
    fn steady_chance(&self, rate: u32) -> f64 {
        self.chance(rate)
    }
}

impl Skip for Fast {}

impl Chances for SdRls {
    fn varying_chances(&self) -> impl Iterator<Item = (u32, f64)> {
        [(self.strength, 1.0)].into_iter()
    }
}

impl Skip for SdRls {
    fn failures_left(&self) -> f64 {
        (self.limit.floor() + 1.0 - self.failures).max(1.0)
    }

    fn count_failures(&mut self, count: f64) {
        self.failures += count;
    }
}

impl Chances for SdFea {
    fn varying_chances(&self) -> impl Iterator<Item = (u32, f64)> {
        self.chances()
    }
}

impl Skip for SdFea {
    fn failures_left(&self) -> f64 {
        // At the largest radius, a new round is like the old one.
        if self.is_widest() {
            return f64::INFINITY;
        }
        (self.limit.floor() + 1.0 - self.failures).max(1.0)
    }

    fn count_failures(&mut self, count: f64) {
        self.failures += count;
    }
}
