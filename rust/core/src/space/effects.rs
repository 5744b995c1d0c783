//! What each change does to a number, as if that were a sum. Only repairs go by this.

use serde::{Deserialize, Serialize};

use super::layout::Space;
use crate::sampling::bits::Bits;

/// Each change that a position takes part in leaves it this much doubt, for effects change.
const DRIFT: f64 = 1e-3;

/// The effect of a one at each position. That of a higher level is at its first position.
#[derive(Clone, Default, Serialize, Deserialize)]
pub struct Effects {
    means: Vec<f64>,
    doubts: Vec<f64>,
}

impl Effects {
    pub fn new(n: usize) -> Self {
        Self { means: vec![0.0; n], doubts: vec![1.0; n] }
    }

    pub fn of(&self, space: &Space, x: &[bool], flips: &[u32]) -> f64 {
        terms(space, x, flips).map(|(index, amount)| amount * self.means[index]).sum()
    }

    pub fn have_met(&self, space: &Space, x: &[bool], flips: &[u32]) -> bool {
        terms(space, x, flips).all(|(index, _)| self.doubts[index] != 1.0)
    }

    /// A Kalman filter that leaves out covariances: the surprise goes to the positions in doubt.
    pub fn learn(&mut self, space: &Space, x: &[bool], flips: &[u32], effect: f64, noise: f64) {
        let (terms, surprise) = (|| terms(space, x, flips), effect - self.of(space, x, flips));
        let doubt =
            noise + terms().map(|(i, amount)| amount * amount * self.doubts[i]).sum::<f64>();
        for (i, amount) in terms() {
            let share = amount * self.doubts[i] / doubt;
            let mean = self.means[i] + share * surprise;
            if mean.is_finite() {
                self.means[i] = mean;
                self.doubts[i] = self.doubts[i] * (1.0 - share * amount).max(0.0) + DRIFT;
            }
        }
    }

    pub fn check(&self, n: usize) -> bool {
        self.means.len() == n && self.doubts.len() == n
    }
}

/// The index of each effect that the flips bring about, and how many times they do.
fn terms(space: &Space, x: &[bool], flips: &[u32]) -> impl Iterator<Item = (usize, f64)> {
    flips.chunk_by(|&a, &b| space.owner(a) == space.owner(b) && !space.part(a).is_counted).map(
        move |own| {
            let part = space.part(own[0]);
            let Some(scale) = part.scale() else {
                return (own[0] as usize, if x.bit(own[0]) { -1.0 } else { 1.0 });
            };
            let from = part.number(x);
            (part.start as usize, scale.rise(from, part.number_after(from, own)))
        },
    )
}
