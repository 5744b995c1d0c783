//! One of several items that have no order. Each has a bit, and exactly one of those is set.

use std::ops::RangeInclusive;

use serde::Deserialize;

use super::values::Values;

#[derive(Clone, Debug, Deserialize)]
pub struct Choice {
    pub items: u32,
}

impl Values for Choice {
    fn bits(&self) -> u32 {
        self.items
    }

    fn numbers(&self) -> RangeInclusive<u64> {
        1..=1
    }

    fn count(&self) -> f64 {
        self.items.into()
    }
}
