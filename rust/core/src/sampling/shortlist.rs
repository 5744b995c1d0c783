//! The likeliest rates of a distribution, which comparisons alone can draw.
//!
//! Each owns a range of tickets. What does not fill a whole ticket, and every other rate, is left
//! to a table, so that the two together are as exact as the table.

use super::vectors::{LANES, Lanes, lanes};

/// A ticket is a uniformly random number below this.
pub const TICKETS: i32 = 1 << 30;

#[derive(Clone, Copy, Default)]
pub struct Shortlist {
    /// Where the tickets of each rate end. Those of the next start there.
    ends: Lanes<i32>,
    rates: Lanes<u32>,
    length: usize,
}

#[inline(always)]
pub fn ticket(random: u32) -> i32 {
    (random >> 2) as i32
}

impl Shortlist {
    /// Lists a rate if there is room, and returns the part of its chance that is left to a table.
    #[inline]
    pub fn enter(&mut self, rate: u32, chance: f64) -> f64 {
        let start = self.ends[LANES - 1];
        let tickets = ((chance * f64::from(TICKETS)) as i32).min(TICKETS - start);
        if self.length == LANES || tickets <= 0 {
            return chance;
        }
        self.ends[self.length..].fill(start + tickets);
        self.rates[self.length] = rate;
        self.length += 1;
        chance - f64::from(tickets) / f64::from(TICKETS)
    }

    /// Of one rate, and what is left of its chance.
    pub fn of(rate: u32, chance: f64) -> (Self, f64) {
        let mut list = Self::default();
        let left = list.enter(rate, chance);
        (list, left)
    }

    /// Of up to `count` rates, and what is left of all chances, which start at the rate `first`.
    pub fn of_likeliest(count: usize, first: u32, chances: &[f64]) -> (Self, Vec<f64>) {
        let (mut list, mut left) = (Self::default(), chances.to_vec());
        for _ in 0..count {
            let likeliest = left.iter_mut().zip(first..).max_by(|a, b| a.0.total_cmp(b.0));
            if let Some((chance, rate)) = likeliest {
                *chance = list.enter(rate, *chance);
            }
        }
        (list, left)
    }

    #[inline(always)]
    pub fn rate(&self, ticket: i32) -> Option<u32> {
        let passed = self.ends.iter().filter(|&&end| end <= ticket).count();
        self.rates.get(passed).copied()
    }

    /// The same for several tickets. The rate of one that is not listed means nothing.
    #[inline(always)]
    pub fn rates(&self, tickets: Lanes<i32>) -> Lanes<u32> {
        let mut rates = [self.rates[0]; LANES];
        for (&start, &rate) in self.ends.iter().zip(&self.rates[1..]) {
            rates = lanes(|lane| if tickets[lane] < start { rates[lane] } else { rate });
        }
        rates
    }

    #[inline(always)]
    pub fn lacks(&self, ticket: i32) -> bool {
        ticket >= self.ends[LANES - 1]
    }

    /// Each listed rate, and how many of these tickets are its own.
    #[inline(always)]
    pub fn tally(&self, tickets: &[i32]) -> impl Iterator<Item = (u32, u32)> {
        let mut below = [0; LANES];
        for &ticket in tickets {
            below = lanes(|slot| below[slot] + u32::from(ticket < self.ends[slot]));
        }
        let own = lanes(|slot| below[slot] - if slot == 0 { 0 } else { below[slot - 1] });
        self.rates.into_iter().zip(own).take(self.length)
    }
}
