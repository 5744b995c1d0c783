//! Any float between two bounds.
//!
//! Its number is the float's rank among all floats, so a told value is kept exactly. Searches move
//! it by its coordinate, which is even in the value or in its logarithm.

use std::ops::RangeInclusive;

use serde::Deserialize;

use super::values::{Scale, Values};
use crate::sampling::random::Stream;

/// So many lengths of step are tried, from the whole range downwards.
const HANDLES: u32 = 8;
const SIGN: u64 = 1 << 63;

#[derive(Clone, Debug, Deserialize)]
pub struct Real {
    pub low: f64,
    pub high: f64,
    pub log: bool,
}

fn rank(value: f64) -> u64 {
    if value < 0.0 { !value.to_bits() } else { value.to_bits() | SIGN }
}

fn value(rank: u64) -> f64 {
    f64::from_bits(if rank < SIGN { !rank } else { rank ^ SIGN })
}

impl Real {
    pub fn value_of(number: u64) -> f64 {
        value(number)
    }

    /// The number at a coordinate, or at the nearest bound.
    pub fn at(&self, coordinate: f64) -> u64 {
        let (low, high) = (self.warp(self.low), self.warp(self.high));
        let warped = low + coordinate * (high - low);
        rank(match coordinate {
            _ if coordinate >= 1.0 => self.high,
            _ if coordinate > 0.0 && self.log => libm::exp(warped).clamp(self.low, self.high),
            _ if coordinate > 0.0 => (2.0 * warped).clamp(self.low, self.high),
            _ => self.low,
        })
    }

    /// Halves keep differences from overflowing.
    fn warp(&self, value: f64) -> f64 {
        if self.log { libm::log(value) } else { value / 2.0 }
    }
}

impl Values for Real {
    fn bits(&self) -> u32 {
        u64::BITS
    }

    fn numbers(&self) -> RangeInclusive<u64> {
        rank(self.low)..=rank(self.high)
    }

    fn count(&self) -> f64 {
        (rank(self.high) - rank(self.low)) as f64 + 1.0
    }

    fn handles(&self) -> u32 {
        HANDLES
    }

    fn scale(&self) -> Option<&dyn Scale> {
        Some(self)
    }
}

impl Scale for Real {
    fn draw(&self, stream: &mut Stream) -> u64 {
        self.at(stream.share())
    }

    fn draw_at(&self, share: f64, stream: &mut Stream) -> u64 {
        self.at(share + (stream.share() - 0.5) / 64.0)
    }

    fn placeholder(&self) -> u64 {
        let (low, high) = (self.low, self.high);
        let middle = if self.log { low.sqrt() * high.sqrt() } else { low / 2.0 + high / 2.0 };
        rank(middle.clamp(low, high))
    }

    /// A step past a bound ends on it, where the best value often lies.
    fn nearby(&self, from: u64, bit: u32, up: bool, stream: &mut Stream) -> u64 {
        let up = from == rank(self.low) || (up && from < rank(self.high));
        let step = reach(bit) * stream.share();
        self.at(self.coordinate(from, 0) + if up { step } else { -step })
    }

    /// As in a Gray code: the mirror image within a stretch of the range.
    fn by_flip(&self, from: u64, bit: u32) -> u64 {
        let place = self.coordinate(from, 0).min(1.0 - f64::EPSILON) / reach(bit);
        self.at((place.floor() + 1.0 - place.fract()) * reach(bit))
    }

    fn coordinate(&self, number: u64, _axis: usize) -> f64 {
        let (low, high) = (self.warp(self.low), self.warp(self.high));
        if low < high { (self.warp(value(number)) - low) / (high - low) } else { 0.0 }
    }
}

fn reach(bit: u32) -> f64 {
    f64::from(1 << (bit % HANDLES)) / f64::from(1 << (HANDLES - 1))
}
