//! Some of the items, with a bit for each. Plain bits are a subset of any size.

use std::ops::RangeInclusive;

use serde::Deserialize;

use super::values::Values;
use crate::sampling::combinatorics::ScaledBinomials;

#[derive(Clone, Debug, Deserialize)]
pub struct Subset {
    pub items: u32,
    pub least: u64,
    pub most: u64,
}

impl Values for Subset {
    fn bits(&self) -> u32 {
        self.items
    }

    fn numbers(&self) -> RangeInclusive<u64> {
        self.least..=self.most
    }

    fn count(&self) -> f64 {
        let binomials = ScaledBinomials::new(self.items as usize, 1.0);
        self.numbers().take(64).map(|ones| binomials.get(ones as u32)).sum()
    }
}
