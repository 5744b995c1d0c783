//! What each change does to the value, as if the function were a sum. Only repairs go by this.

use serde::{Deserialize, Serialize};

use crate::sampling::bits::Bits;
use crate::space::{Code, Space};

/// Each value that a position takes part in leaves it this much doubt, for effects change.
const DRIFT: f64 = 1e-3;

/// The effect of a one at each position. That of a higher level is at its first position.
#[derive(Clone, Serialize, Deserialize)]
pub struct Effects {
    means: Vec<f64>,
    doubts: Vec<f64>,
    /// The means as they were at the latest gain, so that a batch can be foreseen.
    settled: Vec<f64>,
}

impl Effects {
    pub fn new(n: usize) -> Self {
        Self { means: vec![0.0; n], doubts: vec![1.0; n], settled: vec![0.0; n] }
    }

    pub fn gain(&self, space: &Space, x: &[bool], flips: &[u32]) -> f64 {
        terms(space, x, flips).map(|(index, amount)| amount * self.settled[index]).sum()
    }

    /// A Kalman filter that leaves out covariances: the surprise goes to the positions in doubt.
    pub fn learn(&mut self, space: &Space, x: &[bool], flips: &[u32], gain: f64) {
        let terms: Vec<_> = terms(space, x, flips).collect();
        let surprise = gain - terms.iter().map(|&(i, amount)| amount * self.means[i]).sum::<f64>();
        let doubt: f64 = terms.iter().map(|&(i, amount)| amount * amount * self.doubts[i]).sum();
        for (i, amount) in terms {
            let share = amount * self.doubts[i] / doubt;
            let mean = self.means[i] + share * surprise;
            if mean.is_finite() {
                self.means[i] = mean;
                self.doubts[i] = self.doubts[i] * (1.0 - share * amount).max(0.0) + DRIFT;
            }
        }
    }

    pub fn settle(&mut self) {
        self.settled.copy_from_slice(&self.means);
    }

    pub fn check(&self, n: usize) -> bool {
        [&self.means, &self.doubts, &self.settled].iter().all(|list| list.len() == n)
    }
}

/// The index of each effect that the flips bring about, and how many times they do.
fn terms(space: &Space, x: &[bool], flips: &[u32]) -> impl Iterator<Item = (usize, f64)> {
    flips
        .chunk_by(|&a, &b| space.owner(a) == space.owner(b) && space.group(a).code == Code::Level)
        .map(move |own| {
            let group = space.group(own[0]);
            if group.code == Code::Count {
                return (own[0] as usize, if x.bit(own[0]) { -1.0 } else { 1.0 });
            }
            let after = group.number(&|position| x.bit(position) != own.contains(&position));
            (group.start as usize, (after as f64 - group.number(x) as f64) / group.most as f64)
        })
}
