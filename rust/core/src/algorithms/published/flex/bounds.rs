//! The flex-EA's parameters: the lower bounds l and the count bounds C.

use crate::sampling::alias::RateTable;
use crate::sampling::combinatorics::{ScaledBinomials, power_law, precise_sum};
use crate::sampling::shortlist::Shortlist;

pub enum CountBounds {
    /// binom(n, r) ln R, the recommended choice.
    Standard(ScaledBinomials),
    /// Index 0 is rate 1.
    Given(Vec<f64>),
}

pub struct Bounds {
    /// Index 0 is rate 1.
    pub(super) lower: Vec<f64>,
    counts: CountBounds,
    /// The mass that the lower bounds leave to the active rates.
    pub(crate) slack: f64,
    /// These two draw by the lower bounds.
    pub(super) shortlist: Shortlist,
    pub(super) table: RateTable,
    /// The mass of the table.
    pub(super) unlisted: f64,
}

impl Bounds {
    pub fn new(lower: Vec<f64>, counts: CountBounds) -> Self {
        // A sum that rounding has put above 1 would leave no ticket for the rarest rates.
        let total = precise_sum(&lower).max(1.0);
        let chances: Vec<f64> = lower.iter().map(|bound| bound / total).collect();
        let (shortlist, left) = Shortlist::new(1, &chances);
        let (table, unlisted) = (RateTable::new(1, &left), precise_sum(&left));
        Self { slack: slack(&lower), lower, counts, shortlist, table, unlisted }
    }

    /// The recommended lower bounds: a power law that holds half of the mass.
    pub fn heavy_tailed(n: usize, beta: f64) -> Vec<f64> {
        power_law(n, beta, 0.5)
    }

    pub(crate) fn lower(&self, rate: u32) -> f64 {
        self.lower[rate as usize - 1]
    }

    pub(crate) fn count(&self, rate: u32) -> f64 {
        match &self.counts {
            CountBounds::Standard(binomials) => binomials.get(rate),
            CountBounds::Given(bounds) => bounds[rate as usize - 1],
        }
    }
}

/// 1 minus the sum of the lower bounds. What rounding alone leaves over counts as nothing.
pub(super) fn slack(lower_bounds: &[f64]) -> f64 {
    let slack = 1.0 - precise_sum(lower_bounds);
    if slack > 4.0 * f64::EPSILON { slack } else { 0.0 }
}
