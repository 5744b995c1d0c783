//! The flex-EA's failures, in one stride per change of the archive.
//!
//! Let the iterations arrive as a Poisson process of intensity 1. Then each rate's failures
//! form an independent Poisson process, the time at which its counter expires is a gamma
//! variable, and the first of these times decides what happens next. Inactive counters are
//! left alone: a rate's counter is cleared whenever it becomes active.

use crate::algorithms::published::flex::Flex;
use crate::sampling::random::Generator;
use crate::simulate::odds::Odds;
use crate::simulate::samplers::{binomial, gamma, poisson};

/// What ended a stretch of failures.
#[derive(PartialEq)]
pub(super) enum Cause {
    Horizon,
    Expiry,
    Reset,
    Limit,
}

pub(super) struct Stretch {
    pub cause: Cause,
    pub failures: f64,
    /// In continuous time. It has no meaning after a reset.
    pub duration: f64,
}

struct Runner {
    rate: u32,
    failures_left: f64,
    expiry: f64,
}

impl Flex {
    /// Fails until `horizon` time has passed, the archive changes or `limit` failures are made.
    pub(super) fn race(
        &mut self,
        odds: &Odds,
        horizon: f64,
        limit: f64,
        generator: &mut Generator,
    ) -> Stretch {
        let mut untimed = 1.0 - odds.event_chance(self);
        let mut runners = Vec::new();
        for (rate, frequency) in self.archive.frequencies(self.bounds.slack) {
            let counter = self.counters[rate as usize - 1];
            let intensity = frequency * (1.0 - odds.of_rate(rate, true));
            if counter.limit.is_finite() && intensity > 0.0 {
                let failures_left = (counter.limit.ceil() - counter.failures).max(1.0);
                let expiry = gamma(failures_left, generator) / intensity;
                runners.push(Runner { rate, failures_left, expiry });
                untimed -= intensity;
            }
        }
        let duration = runners.iter().map(|runner| runner.expiry).fold(horizon, f64::min);

        let mut failures = f64::INFINITY;
        let mut expired = None;
        if duration.is_finite() {
            failures = poisson(untimed.max(0.0) * duration, generator);
            for Runner { rate, failures_left, expiry } in runners {
                // Given the time of a rate's last failure, its earlier ones are uniform.
                let share = if expiry == duration && expired.is_none() {
                    expired = Some(rate);
                    failures_left
                } else {
                    binomial(failures_left - 1.0, duration / expiry, generator)
                };
                self.counters[rate as usize - 1].failures += share;
                failures += share;
            }
        }

        let until_reset = (self.global_bound.ceil() - self.stagnation).max(1.0);
        if until_reset.is_finite() && until_reset <= failures.min(limit) {
            self.start_over();
            return Stretch { cause: Cause::Reset, failures: until_reset, duration };
        }
        if failures > limit {
            return Stretch { cause: Cause::Limit, failures: limit, duration };
        }
        self.stagnation += failures;
        let Some(rate) = expired else {
            return Stretch { cause: Cause::Horizon, failures, duration };
        };
        self.expire(rate);
        Stretch { cause: Cause::Expiry, failures, duration }
    }
}
