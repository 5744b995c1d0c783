//! What a kind of part implements.

use std::ops::RangeInclusive;

use crate::sampling::random::Stream;

/// A part's bits stand for a number: its count of ones, unless it has a [`Scale`].
pub trait Values {
    fn bits(&self) -> u32;

    /// Those that are allowed.
    fn numbers(&self) -> RangeInclusive<u64>;

    /// How many values it has, exactly while they are few.
    fn count(&self) -> f64;

    fn scale(&self) -> Option<&dyn Scale> {
        None
    }
}

/// Values that lie near or far from each other. The part holds the number of one of them in the
/// reflected Gray code, so that the next number up or down is one flip away.
pub trait Scale: Values {
    fn draw(&self, stream: &mut Stream) -> u64;

    /// A value that is on average this share of the way from the first to the last.
    fn draw_at(&self, share: f64, stream: &mut Stream) -> u64;

    /// Another value, which is near unless `bit` is a high one; the lowest is 0. It lies in the
    /// direction asked for, if there is room.
    fn nearby(&self, from: u64, bit: u32, up: bool, stream: &mut Stream) -> u64;

    /// Like `nearby`, but without chance.
    fn by_flip(&self, from: u64, bit: u32) -> u64;

    /// Where a value lies, from 0 to 1.
    fn coordinate(&self, number: u64) -> f64;

    /// How far one value lies above another, in the same unit.
    fn rise(&self, from: u64, to: u64) -> f64;

    /// A step down and one up for each bit, each half as long as the last.
    fn steps(&self, from: u64, stream: &mut Stream) -> Vec<u64> {
        let steps = (0..self.bits()).rev().flat_map(|bit| [(bit, false), (bit, true)]);
        steps.map(|(bit, up)| self.nearby(from, bit, up, stream)).collect()
    }
}
