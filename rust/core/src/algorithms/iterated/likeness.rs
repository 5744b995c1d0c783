//! Which positions have about the same effect.
//!
//! Where a budget is used up, as in a full knapsack, nearly every swap overspends or wastes it.
//! Trading like for like does neither.

use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::tuning::{BLOCK, REACH};
use crate::sampling::random::Stream;

/// The positions, block by block, in the order of how much good a one does there.
#[derive(Clone, Default, Serialize, Deserialize)]
pub struct Likeness(Arc<Vec<u32>>);

impl Likeness {
    /// Takes a block's positions and their bits, best flip first. Only the first survey counts.
    ///
    /// The values of clearing a one and of setting a zero do not compare. But at a random string
    /// the ones and the zeros are two samples of the same positions, so their quantiles do.
    pub fn learn(&mut self, ranked: impl Iterator<Item = (u32, bool)>, n: usize) {
        if self.0.len() >= n {
            return;
        }
        let (ones, mut zeros): (Vec<_>, Vec<_>) = ranked.partition(|&(_, bit)| bit);
        zeros.reverse();
        let mut quantiles = Vec::new();
        for (side, scale) in [(&ones, zeros.len()), (&zeros, ones.len())] {
            for (rank, &(position, _)) in side.iter().enumerate() {
                quantiles.push(((2 * rank + 1) * scale, position));
            }
        }
        quantiles.sort_by_key(|&(quantile, _)| quantile);
        Arc::make_mut(&mut self.0).extend(quantiles.iter().map(|&(_, position)| position));
    }

    /// Pairs of alike positions, one for each draw that does not fall off the end of the order.
    pub fn pairs(&self, draws: usize, stream: &mut Stream) -> impl Iterator<Item = [u32; 2]> {
        let order = &self.0[..];
        let farthest = REACH * order.len().min(BLOCK).isqrt();
        (0..draws).filter_map(move |_| {
            let reach = 1 + stream.below(farthest);
            let first = stream.below(order.len());
            let second = *order.get(first + 1 + stream.below(reach))?;
            Some([order[first], second])
        })
    }

    pub fn check(&self, n: usize) -> bool {
        self.0.iter().all(|&position| (position as usize) < n)
    }
}
