//! Randomised local search with stagnation detection, by Rajabi and Witt: the robust
//! SD-RLS^r (Algorithmica 2023) and SD-RLS^m with its radius memory (GECCO 2021).

use std::sync::Arc;

use serde_json::json;

use super::policy::Policy;
use crate::algorithms::damage::{StateError, finite, require};
use crate::sampling::combinatorics::ScaledBinomials;
use crate::sampling::random::Stream;

#[derive(Clone)]
pub struct SdRls {
    n: u32,
    memory: bool,
    /// binom(n, s) ln R.
    thresholds: Arc<ScaledBinomials>,
    /// r, the largest strength of the current round.
    radius: u32,
    /// s, the number of bits to flip.
    pub(crate) strength: u32,
    /// u.
    pub(crate) failures: f64,
    /// B, which caps the time spent below the remembered radius.
    allowance: f64,
    /// The strength changes once the failures exceed this.
    pub(crate) limit: f64,
}

impl SdRls {
    pub fn new(n: usize, ln_r: f64, memory: bool) -> Self {
        let thresholds = Arc::new(ScaledBinomials::new(n, ln_r));
        let (n, limit, allowance) = (n as u32, thresholds.get(1), f64::INFINITY);
        Self { n, memory, thresholds, radius: 1, strength: 1, failures: 0.0, allowance, limit }
    }

    fn begin(&mut self, strength: u32) {
        self.strength = strength;
        self.failures = 0.0;
        self.limit = self.thresholds.get(strength).min(self.allowance);
    }
}

impl Policy for SdRls {
    #[inline(always)]
    fn propose_listed(&self, _ticket: usize) -> i32 {
        self.strength as i32
    }

    #[inline(always)]
    fn propose_unlisted(&self, _stream: &mut Stream) -> u32 {
        self.strength
    }

    fn accepts_ties(&self) -> bool {
        self.radius == 1
    }

    fn succeed(&mut self, rate: u32) {
        self.radius = if self.memory { rate } else { 1 };
        self.allowance = match self.radius {
            1 => f64::INFINITY,
            radius => {
                (self.failures + 1.0) / (f64::from(radius - 1) * libm::log(f64::from(self.n)))
            }
        };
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
        let last_of_round = if self.memory { self.radius } else { 1 };
        let strength = if self.strength == last_of_round {
            self.radius = if 2 * self.radius < self.n { self.radius + 1 } else { self.n };
            if self.memory { 1 } else { self.radius }
        } else if self.memory {
            self.strength + 1
        } else {
            self.strength - 1
        };
        if strength == self.radius {
            self.allowance = f64::INFINITY;
        }
        self.begin(strength);
    }

    fn save(&self) -> serde_json::Value {
        json!([self.radius, self.strength, self.failures, finite(self.allowance)])
    }

    fn restore(&mut self, saved: serde_json::Value) -> Result<(), StateError> {
        let (radius, strength, failures, allowance): (u32, u32, f64, Option<f64>) =
            serde_json::from_value(saved)?;
        require(1 <= strength && strength <= radius && radius <= self.n, "radius or strength")?;
        self.radius = radius;
        self.allowance = allowance.unwrap_or(f64::INFINITY);
        self.begin(strength);
        self.failures = failures;
        Ok(())
    }
}
