//! Skipping the flex-EA's failures.

mod cycles;
mod race;

use self::race::Cause;
use super::odds::{Chances, Odds};
use super::samplers::exponential;
use super::skip::{Skip, Wait};
use crate::algorithms::published::flex::Flex;
use crate::sampling::random::Generator;

impl Chances for Flex {
    fn steady_chance(&self, rate: u32) -> f64 {
        if rate == 0 { 0.0 } else { self.bounds.lower(rate) }
    }

    fn varying_chances(&self) -> impl Iterator<Item = (u32, f64)> {
        self.archive.excess(&self.bounds)
    }
}

impl Skip for Flex {
    fn wait(&mut self, odds: &Odds, limit: f64, generator: &mut Generator) -> Wait {
        if let Some(wait) = cycles::skip(self, odds, limit, generator) {
            return wait;
        }
        let horizon = exponential(odds.event_chance(self), generator);
        let stretch = self.race(odds, horizon, limit, generator);
        Wait {
            failures: stretch.failures,
            ends_in_event: stretch.cause == Cause::Horizon,
            cycled: false,
        }
    }

    fn usable_rates(&self, n: usize) -> Option<Vec<bool>> {
        let highest = if self.bounds.slack > 0.0 { cycles::highest_rate_reached(self)? } else { 0 };
        Some(
            (0..=n as u32)
                .map(|r| (1..=highest).contains(&r) || self.steady_chance(r) > 0.0)
                .collect(),
        )
    }
}
