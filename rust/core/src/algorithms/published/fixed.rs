//! Randomised local search and the (1+1) EA: one distribution of rates for the whole run.

use std::sync::Arc;

use super::policy::Policy;
use crate::sampling::alias::RateTable;
use crate::sampling::combinatorics::binomial_distribution;
use crate::sampling::random::Stream;
use crate::sampling::shortlist::Shortlist;

#[derive(Clone)]
pub struct Fixed {
    /// Indexed by rate, from 0.
    chances: Arc<Vec<f64>>,
    shortlist: Arc<Shortlist>,
    table: Arc<RateTable>,
}

impl Fixed {
    /// RLS: a uniform choice among `rates`.
    pub fn uniform(rates: &[u32]) -> Self {
        let mut chances = vec![0.0; rates.iter().max().map_or(0, |&rate| rate as usize) + 1];
        for &rate in rates {
            chances[rate as usize] += 1.0 / rates.len() as f64;
        }
        Self::new(chances)
    }

    /// The (1+1) EA. Flipping each bit independently is flipping a binomial number of them.
    pub fn standard_bit_mutation(n: usize, probability: f64) -> Self {
        Self::new(binomial_distribution(n, probability))
    }

    pub fn chance(&self, rate: u32) -> f64 {
        self.chances.get(rate as usize).copied().unwrap_or(0.0)
    }

    fn new(chances: Vec<f64>) -> Self {
        let (shortlist, left) = Shortlist::new(0, &chances);
        Self {
            shortlist: Arc::new(shortlist),
            table: Arc::new(RateTable::new(0, &left)),
            chances: Arc::new(chances),
        }
    }
}

impl Policy for Fixed {
    #[inline(always)]
    fn propose_listed(&self, ticket: usize) -> i32 {
        self.shortlist.rate(ticket)
    }

    #[inline(always)]
    fn propose_unlisted(&self, stream: &mut Stream) -> u32 {
        self.table.pick(stream.word(), stream)
    }

    fn may_propose_zero(&self) -> bool {
        true
    }
}
