//! One of several values in a row, numbered from zero.

use std::ops::RangeInclusive;

use serde::Deserialize;

use super::values::{Scale, Values};
use crate::sampling::random::Stream;

#[derive(Clone, Debug, Deserialize)]
pub struct Level {
    pub highest: u64,
}

impl Values for Level {
    fn bits(&self) -> u32 {
        self.highest.ilog2() + 1
    }

    fn numbers(&self) -> RangeInclusive<u64> {
        0..=self.highest
    }

    fn count(&self) -> f64 {
        self.highest as f64 + 1.0
    }

    fn scale(&self) -> Option<&dyn Scale> {
        Some(self)
    }
}

impl Scale for Level {
    fn draw(&self, stream: &mut Stream) -> u64 {
        stream.below(self.highest as usize + 1) as u64
    }

    fn draw_at(&self, share: f64, stream: &mut Stream) -> u64 {
        (share * self.highest as f64 + stream.share()) as u64
    }

    fn placeholder(&self) -> u64 {
        self.highest / 2
    }

    fn nearby(&self, from: u64, bit: u32, up: bool, stream: &mut Stream) -> u64 {
        let up = from == 0 || (up && from < self.highest);
        let room = if up { self.highest - from } else { from };
        let distance = 1 + stream.below(room.min(reach(bit)) as usize) as u64;
        if up { from + distance } else { from - distance }
    }

    /// The level that flipping this bit gives, or the highest if there is no such level.
    fn by_flip(&self, from: u64, bit: u32) -> u64 {
        (from ^ reach(bit)).min(self.highest)
    }

    fn coordinate(&self, number: u64, _axis: usize) -> f64 {
        number as f64 / self.highest as f64
    }

    fn rise(&self, from: u64, to: u64) -> f64 {
        (to as f64 - from as f64) / self.highest as f64
    }
}

/// The furthest that flipping this bit of a Gray code can move its number.
fn reach(bit: u32) -> u64 {
    u64::MAX >> (63 - bit)
}
