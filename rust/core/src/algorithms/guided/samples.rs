//! The evaluated strings that the search remembers, and which of them the model is built on.

use std::cmp::Ordering;

use serde::{Deserialize, Serialize};

use super::tuning::{FIRST_AGE, MOST_FAR};
use crate::model::Weights;

#[derive(Clone, Serialize, Deserialize)]
pub struct Sample<F> {
    #[serde(with = "hex")]
    pub x: Vec<u8>,
    pub value: F,
    /// The steps that the weights had made when it came. So values told together are equally old.
    #[serde(default)]
    pub step: u32,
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

    /// Makes `near` the leader and its nearest, where a distance is multiplied by the sample's age.
    /// By distance alone, a crowded model would drop each new string at once, and then want it again.
    pub fn choose_near(&mut self, count: usize, weights: &Weights) {
        let leader = self.near.remove(std::mem::take(&mut self.leader));
        if self.near.len() + self.far.len() >= count {
            // Among equals, the latest are kept.
            let others: Vec<_> = self.near.drain(..).rev().chain(self.far.drain(..)).collect();
            let strings: Vec<_> = others.iter().map(|sample| &sample.x[..]).collect();
            let distances = weights.metric().distances_from(&leader.x, &strings);
            let age = |step| FIRST_AGE + f64::from(weights.steps().saturating_sub(step));
            let aged = |(distance, sample): (f64, Sample<F>)| (distance * age(sample.step), sample);
            let mut sorted: Vec<_> = distances.into_iter().zip(others).map(aged).collect();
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
