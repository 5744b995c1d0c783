//! The flex-EA's rule, applied to kinds of moves: each kind has a lower bound, and the rest of the
//! probability goes to those that worked lately.

use std::array;

use serde::{Deserialize, Serialize};

use super::tuning::{
    CAUTIOUS_PERIOD, EARNED_SHARE, LOWER_BOUNDS, MEMORY, PRESUMED_RATE, PRESUMED_TRIES, RESIDUE,
};
use crate::sampling::random::Stream;

#[derive(Clone, Copy, PartialEq, Serialize, Deserialize)]
pub enum Kind {
    /// The next position of a sweep.
    Flip,
    /// Any one and any zero.
    Swap,
    /// A one and a zero that have about the same effect, or the values of two choices.
    Trade,
    /// A power-law number of positions.
    Leap,
    /// Many positions at once, each of which made no difference alone.
    Drift,
}

const COUNT: usize = 5;
const KINDS: [Kind; COUNT] = [Kind::Flip, Kind::Swap, Kind::Trade, Kind::Leap, Kind::Drift];

#[derive(Clone, Default, Serialize, Deserialize)]
pub struct Shares {
    tries: [f64; COUNT],
    gains: [f64; COUNT],
}

impl Shares {
    #[inline]
    pub fn count_gain(&mut self, kind: Kind) {
        self.gains[kind as usize] += 1.0;
    }

    pub fn count_tries(&mut self, kind: Kind, tries: u32, n: usize) {
        self.tries[kind as usize] += f64::from(tries);
        let kept = (1.0 - f64::from(tries) / (MEMORY * n as f64)).max(0.0);
        for counts in [&mut self.tries, &mut self.gains] {
            *counts = counts.map(|count| count * kept + RESIDUE);
        }
    }

    /// `flatness` is the share of neutral positions. Where they abound, most single flips are wasted.
    pub fn draw(
        &self,
        is_open: impl Fn(Kind) -> bool,
        period: u64,
        flatness: f64,
        stream: &mut Stream,
    ) -> Kind {
        let open = KINDS.map(|kind| f64::from(u8::from(is_open(kind))));
        let merits: [f64; COUNT] = array::from_fn(|k| {
            let rate = self.gains[k] / (self.tries[k] + PRESUMED_TRIES) + PRESUMED_RATE;
            // The fourth power gives nearly all to a kind that is clearly ahead.
            open[k] * (rate * rate) * (rate * rate)
        });
        let per_merit = EARNED_SHARE / merits.iter().sum::<f64>();
        let caution = CAUTIOUS_PERIOD / (CAUTIOUS_PERIOD + period as f64);
        let mut total = 0.0;
        let thresholds: [f64; COUNT] = array::from_fn(|k| {
            let scale = if KINDS[k] == Kind::Flip { 1.0 } else { caution };
            let extra = if KINDS[k] == Kind::Drift { flatness.powi(3) } else { 0.0 };
            total += open[k] * scale * (LOWER_BOUNDS[k] + extra) + per_merit * merits[k];
            total
        });
        let drawn = total * f64::from(stream.word() as u32) / (1u64 << 32) as f64;
        KINDS[thresholds[..COUNT - 1].iter().filter(|&&threshold| threshold <= drawn).count()]
    }

    pub fn check(&self) -> bool {
        self.tries.iter().chain(&self.gains).all(|count| (0.0..1e18).contains(count))
    }
}
