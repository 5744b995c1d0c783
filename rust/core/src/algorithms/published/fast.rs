//! The Fast (1+1) EA of Doerr, Le, Makhmara and Nguyen (GECCO 2017).

use std::collections::HashMap;
use std::sync::{Arc, Mutex, PoisonError};

use rand_distr::{Binomial, Distribution};

use super::policy::Policy;
use crate::sampling::alias::{AliasTable, TAIL};
use crate::sampling::combinatorics::{binomial_distribution, ln_factorial, power_law, sum_falling};
use crate::sampling::random::Stream;
use crate::sampling::shortlist::Shortlist;

/// Up to this strength, both stages of the draw are folded into one table.
const FOLDED_STRENGTHS: usize = 256;

/// Draws a strength a from a power law, then flips each bit with probability a/n.
#[derive(Clone)]
pub struct Fast(Arc<Tables>);

struct Tables {
    n: usize,
    beta: f64,
    /// The chance of strength a is at index a - 1.
    strengths: Vec<f64>,
    shortlist: Shortlist,
    /// The other rates that the small strengths give, and [`TAIL`] for the large strengths.
    folded: AliasTable,
    large_strengths: AliasTable,
    /// Each rate's chance sums over the strengths, so a simulation remembers it.
    known_chances: Mutex<HashMap<u32, f64>>,
}

impl Fast {
    pub fn new(n: usize, beta: f64) -> Self {
        let strengths = power_law((n / 2).max(1), beta, 1.0);
        let (small, large) = strengths.split_at(strengths.len().min(FOLDED_STRENGTHS));
        let mut rates = Vec::new();
        for (strength, weight) in (1..).zip(small) {
            let chances = binomial_distribution(n, f64::from(strength) / n as f64);
            rates.resize(rates.len().max(chances.len()), 0.0);
            rates.iter_mut().zip(chances).for_each(|(sum, chance)| *sum += weight * chance);
        }
        let (shortlist, rates) = Shortlist::new(0, &rates);
        let folded = AliasTable::new((0..).zip(rates).chain([(TAIL, large.iter().sum())]));
        let large_strengths = AliasTable::new((small.len() as u32 + 1..).zip(large.to_vec()));
        let known_chances = Mutex::default();
        Self(Arc::new(Tables {
            n,
            beta,
            strengths,
            shortlist,
            folded,
            large_strengths,
            known_chances,
        }))
    }

    pub fn chance(&self, rate: u32) -> f64 {
        let mut known = self.0.known_chances.lock().unwrap_or_else(PoisonError::into_inner);
        *known.entry(rate).or_insert_with(|| self.0.chance(rate as usize))
    }
}

impl Tables {
    #[cold]
    fn draw_in_two_stages(&self, mut stream: Stream) -> (u32, Stream) {
        let probability = f64::from(self.large_strengths.pick(stream.word())) / self.n as f64;
        let flips = Binomial::new(self.n as u64, probability).expect("a strength is at most n");
        (flips.sample(&mut stream) as u32, stream)
    }

    fn chance(&self, rate: usize) -> f64 {
        let n = self.n;
        if n == 1 {
            return rate as f64;
        }
        let ln_binomial = ln_factorial(n) - ln_factorial(rate) - ln_factorial(n - rate);
        let term = |strength: usize| {
            let p = strength as f64 / n as f64;
            let ln_chance =
                ln_binomial + rate as f64 * libm::log(p) + (n - rate) as f64 * libm::log1p(-p);
            self.strengths[strength - 1] * libm::exp(ln_chance)
        };
        let peak = ((rate as f64 - self.beta) as usize).clamp(1, self.strengths.len());
        sum_falling((1..=peak).rev().map(term))
            + sum_falling((peak + 1..=self.strengths.len()).map(term))
    }
}

impl Policy for Fast {
    #[inline(always)]
    fn propose_listed(&self, ticket: usize) -> i32 {
        self.0.shortlist.rate(ticket)
    }

    #[inline(always)]
    fn propose_unlisted(&self, stream: &mut Stream) -> u32 {
        let mut rate = self.0.folded.pick(stream.word());
        if rate == TAIL {
            (rate, *stream) = self.0.draw_in_two_stages(*stream);
        }
        rate
    }

    fn may_propose_zero(&self) -> bool {
        true
    }
}
