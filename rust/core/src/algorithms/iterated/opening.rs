//! The first hundred or so steps of a run: large mutations, which gain most while the string is poor.
//!
//! Without them, a run that ends before its first survey does would have made no move at all.

use std::cmp::Ordering;

use serde::{Deserialize, Serialize};

use super::positions::are_distinct;
use super::state::{State, compare};
use super::tuning::{AFTER_GAIN, AFTER_LOSS, AFTER_TIE, FIRST_SHARE, LARGEST_RATE, SMALLEST_RATE};
use super::walk::Walk;

/// Mutations that flip only zeros, only ones, or both alike. A level rises as a zero does.
const KINDS: [[bool; 2]; 3] = [[false; 2], [true; 2], [false, true]];

/// Each kind of mutation has a rate, and the largest is used.
#[derive(Clone, Serialize, Deserialize)]
pub struct Opening {
    rates: [f64; KINDS.len()],
}

impl Opening {
    pub fn new(variables: usize) -> Self {
        Self { rates: [FIRST_SHARE * variables as f64; KINDS.len()] }
    }

    fn kind(&self) -> usize {
        (0..KINDS.len()).max_by(|&a, &b| self.rates[a].total_cmp(&self.rates[b])).unwrap_or(0)
    }

    pub fn propose<F: Clone>(&mut self, state: &mut State<F>) -> bool {
        let [zeros, ones] = [false, true].map(|bit| state.positions.count(bit) as f64);
        for (rate, most) in self.rates.iter_mut().zip([zeros / 2.0, ones / 2.0, zeros.min(ones)]) {
            *rate = rate.min(most).min(LARGEST_RATE);
        }
        let (bits, rate) = (KINDS[self.kind()], self.rates[self.kind()]);
        state.flips.clear();
        if rate < SMALLEST_RATE {
            return false;
        }
        let mut turn = state.stream.below(2);
        for _ in 0..rate.round() as usize {
            turn = 1 - turn;
            let variables = state
                .flips
                .chunk_by(|&a, &b| state.space().variable(a) == state.space().variable(b));
            if variables.count() < rate.round() as usize
                && let Some(position) =
                    state.positions.draw(bits[turn], &state.flips, &mut state.stream)
            {
                state.add_change(position, Some(!bits[turn]));
            }
        }
        true
    }

    pub fn tell<F: Clone>(
        &mut self,
        value: Option<F>,
        state: &mut State<F>,
        walk: &mut impl Walk<F>,
    ) {
        let order = compare(&value, &state.value, walk);
        self.rates[self.kind()] *= match order {
            Ordering::Greater => AFTER_GAIN,
            Ordering::Equal => AFTER_TIE,
            Ordering::Less => AFTER_LOSS,
        };
        if order.is_ge() {
            state.keep(value, walk);
        }
    }
}

/// Where the opening has led, from the marked string at which it began.
#[derive(Clone, Serialize, Deserialize)]
pub struct Outcome<F> {
    flips: Vec<u32>,
    value: Option<F>,
}

impl<F: Clone> Outcome<F> {
    /// Goes back, since a survey learns most at a string that nothing has selected yet.
    pub fn leave(state: &mut State<F>, walk: &mut impl Walk<F>) -> Self {
        let outcome = Self { flips: state.changes_since_mark().into(), value: state.value.clone() };
        state.return_to_mark(walk);
        outcome
    }

    pub fn return_if_better(self, state: &mut State<F>, walk: &mut impl Walk<F>) {
        if compare(&self.value, &state.value, walk).is_gt() {
            state.return_to_mark(walk);
            state.go(&self.flips, self.value, walk);
        }
    }

    pub fn check(&self, state: &State<F>) -> bool {
        are_distinct(&self.flips, state.n()) && state.allows_from_mark(&self.flips)
    }
}
