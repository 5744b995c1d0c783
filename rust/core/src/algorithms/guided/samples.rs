//! The evaluated strings that the search remembers, and which of them the model is built on.

use std::cmp::Ordering;

use serde::{Deserialize, Serialize};

/// The most that are remembered outside the model.
const MOST_FAR: usize = 800;

#[derive(Clone, Serialize, Deserialize)]
pub struct Sample<F> {
    #[serde(with = "hex")]
    pub x: Vec<u8>,
    pub value: F,
}

#[derive(Clone, Serialize, Deserialize)]
pub struct Samples<F> {
    /// Those that were nearest to the leader when they were last chosen, and all since.
    pub near: Vec<Sample<F>>,
    pub far: Vec<Sample<F>>,
    /// The index in `near` of the string that is, or seems, the best.
    pub leader: usize,
}

impl<F> Samples<F> {
    pub fn new() -> Self {
        Self { near: Vec::new(), far: Vec::new(), leader: 0 }
    }

    pub fn all(&self) -> impl Iterator<Item = &Sample<F>> {
        self.near.iter().chain(&self.far)
    }

    /// Makes `near` the leader and its nearest, by a distance with these weights.
    pub fn choose_near(&mut self, count: usize, weights: &[f64]) {
        let leader = self.near.remove(std::mem::take(&mut self.leader));
        if self.near.len() + self.far.len() >= count {
            let distance = distance_from(&leader.x, weights);
            // Among equals, the latest are kept.
            let others = self.near.drain(..).rev().chain(self.far.drain(..));
            let mut sorted: Vec<_> = others.map(|sample| (distance(&sample.x), sample)).collect();
            sorted.sort_by(|a, b| a.0.total_cmp(&b.0));
            let mut sorted = sorted.into_iter().map(|(_, sample)| sample);
            self.near.extend(sorted.by_ref().take(count - 1));
            self.far.extend(sorted.take(MOST_FAR));
        } else {
            self.near.append(&mut self.far);
        }
        self.near.insert(0, leader);
    }

    /// For each of `near`, the share of them that are worse, counting half of the equal ones.
    pub fn shares(&self, compare: impl Fn(&F, &F) -> Ordering) -> Vec<f64> {
        let compare = |a: usize, b: usize| compare(&self.near[a].value, &self.near[b].value);
        // Unlike the standard sorts, insertion cannot panic if a user's values are in no order.
        let mut rising: Vec<usize> = Vec::new();
        for index in 0..self.near.len() {
            rising.insert(rising.partition_point(|&other| compare(other, index).is_lt()), index);
        }
        let (mut shares, mut worse) = (vec![0.0; rising.len()], 0);
        for ties in rising.chunk_by(|&a, &b| compare(a, b).is_eq()) {
            let share = (worse as f64 + ties.len() as f64 / 2.0) / rising.len() as f64;
            ties.iter().for_each(|&index| shares[index] = share);
            worse += ties.len();
        }
        shares
    }
}

/// It looks up the sum of the weights for half a byte at a time.
fn distance_from(origin: &[u8], weights: &[f64]) -> impl Fn(&[u8]) -> f64 {
    let sums_of = |four: &[f64]| -> [f64; 16] {
        std::array::from_fn(|bits| {
            (0..four.len()).filter(|i| bits << i & 8 != 0).map(|i| four[i]).sum()
        })
    };
    let mut sums: Vec<_> = weights.chunks(4).map(sums_of).collect();
    sums.resize(2 * origin.len(), [0.0; 16]);
    move |x| {
        let bytes = x.iter().zip(origin).map(|(a, b)| usize::from(a ^ b)).zip(sums.as_chunks().0);
        bytes.map(|(byte, [high, low])| high[byte >> 4] + low[byte & 15]).sum()
    }
}
