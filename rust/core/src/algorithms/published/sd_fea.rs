//! SD-FEA of Doerr and Rajabi (Theoretical Computer Science 2023): stagnation detection
//! with heavy-tailed deviations from the current radius.

use std::sync::Arc;

use serde_json::json;

use super::policy::Policy;
use crate::algorithms::damage::{StateError, require};
use crate::sampling::alias::RateTable;
use crate::sampling::combinatorics::{ScaledBinomials, power_law, precise_sum};
use crate::sampling::random::{Stream, threshold};
use crate::sampling::shortlist::{UNLISTED, in_tickets};

#[derive(Clone)]
pub struct SdFea {
    tables: Arc<Tables>,
    /// r.
    radius: u32,
    /// u.
    pub(crate) failures: f64,
    /// The radius grows once the failures exceed this.
    pub(crate) limit: f64,
}

struct Tables {
    n: u32,
    gamma: f64,
    radius_tickets: usize,
    deviate_below: u64,
    /// The power law on 1..=n; a deviation that is too large is drawn again.
    weights: Vec<f64>,
    deviations: RateTable,
    /// binom(n, r) ln R / (1 - gamma).
    thresholds: ScaledBinomials,
}

impl SdFea {
    pub fn new(n: usize, beta: f64, gamma: f64, ln_r: f64) -> Self {
        let weights = power_law(n, beta, 1.0);
        let (radius_tickets, left) = in_tickets(1.0 - gamma);
        let tables = Tables {
            n: n as u32,
            gamma,
            radius_tickets,
            deviate_below: threshold(gamma / (gamma + left)),
            deviations: RateTable::new(1, &weights),
            weights,
            thresholds: ScaledBinomials::new(n, ln_r / (1.0 - gamma)),
        };
        Self { limit: tables.thresholds.get(1), tables: Arc::new(tables), radius: 1, failures: 0.0 }
    }

    /// Pairs of a rate and a chance; a rate may occur twice.
    pub fn chances(&self) -> impl Iterator<Item = (u32, f64)> {
        let side = move |upwards| {
            let weights = &self.tables.weights[..self.largest_deviation(upwards) as usize];
            let scale = self.tables.gamma / 2.0 / precise_sum(weights);
            (1..).zip(weights).map(move |(by, weight)| (self.deviated(upwards, by), weight * scale))
        };
        [(self.radius, 1.0 - self.tables.gamma)].into_iter().chain(side(false)).chain(side(true))
    }

    pub fn is_widest(&self) -> bool {
        self.radius >= self.tables.n / 2
    }

    fn begin(&mut self, radius: u32) {
        self.radius = radius.min(self.tables.n / 2).max(1);
        self.failures = 0.0;
        self.limit = self.tables.thresholds.get(self.radius);
    }

    fn largest_deviation(&self, upwards: bool) -> u32 {
        let room = if upwards { self.tables.n - self.radius } else { self.radius - 1 };
        room.max(1)
    }

    /// The cap matters only at n = 1, where there is no larger rate.
    fn deviated(&self, upwards: bool, by: u32) -> u32 {
        if upwards { (self.radius + by).min(self.tables.n) } else { self.radius - by }
    }
}

impl Policy for SdFea {
    #[inline(always)]
    fn propose_listed(&self, ticket: usize) -> i32 {
        if ticket < self.tables.radius_tickets { self.radius as i32 } else { UNLISTED }
    }

    #[inline(always)]
    fn propose_unlisted(&self, stream: &mut Stream) -> u32 {
        let word = stream.word();
        if word >= self.tables.deviate_below {
            return self.radius;
        }
        let upwards = word & 1 == 1;
        let largest = self.largest_deviation(upwards);
        loop {
            let by =
                if largest == 1 { 1 } else { self.tables.deviations.pick(stream.word(), stream) };
            if by <= largest {
                return self.deviated(upwards, by);
            }
        }
    }

    fn may_propose_zero(&self) -> bool {
        true
    }

    fn accepts_ties(&self) -> bool {
        self.radius == 1
    }

    fn succeed(&mut self, _rate: u32) {
        self.begin(1);
    }

    #[inline(always)]
    fn fail(&mut self, _rate: u32) -> bool {
        self.failures += 1.0;
        self.failures > self.limit
    }

    fn spare_failures(&self) -> u64 {
        (self.limit - self.failures - 1.0) as u64
    }

    #[inline(always)]
    fn fail_all(&mut self, rates: &[i32]) {
        self.failures += rates.len() as f64;
    }

    fn adapt(&mut self, _rate: u32) {
        self.begin(self.radius + 1);
    }

    fn save(&self) -> serde_json::Value {
        json!([self.radius, self.failures])
    }

    fn restore(&mut self, saved: serde_json::Value) -> Result<(), StateError> {
        let (radius, failures) = serde_json::from_value(saved)?;
        self.begin(radius);
        self.failures = failures;
        require(self.radius == radius, "radius")
    }
}
