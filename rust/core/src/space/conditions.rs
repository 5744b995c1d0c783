//! Parts that exist only while others have certain values.
//!
//! Strings that differ only in absent parts stand for one setting. The record knows it by the
//! string in which those parts are cleared.

use serde::Deserialize;

use super::part::Part;
use crate::sampling::bits::Bits;

#[derive(Debug, Deserialize)]
pub struct Conditions {
    /// For each part, the parts that it depends on, however indirectly, each with the rising
    /// indices of the values that let it exist.
    needs: Vec<Vec<(usize, Vec<u64>)>>,
    /// The number of settings, unless they are too many to count.
    pub settings: Option<f64>,
}

impl Conditions {
    pub fn is_present(&self, index: usize, parts: &[Part], x: &(impl Bits + ?Sized)) -> bool {
        let is_met = |(parent, values): &(usize, Vec<u64>)| {
            values.binary_search(&parts[*parent].index(x)).is_ok()
        };
        self.needs[index].iter().all(is_met)
    }
}
