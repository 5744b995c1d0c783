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

    /// At how many of its first positions a search tries changes: its share of the effort.
    fn handles(&self) -> u32 {
        self.bits()
    }

    fn scale(&self) -> Option<&dyn Scale> {
        None
    }
}

/// One of the ways in which the values of a scale differ.
#[derive(Clone, Copy, PartialEq)]
pub enum Axis {
    /// Its coordinates are from 0 to 1.
    Ordered,
    /// Its coordinates only tell whether two values are of one category.
    Unordered,
}

/// Values that lie near or far from each other. The part holds the number of one of them in the
/// reflected Gray code, so that the next number up or down is one flip away.
pub trait Scale: Values {
    fn draw(&self, stream: &mut Stream) -> u64;

    /// A value that is on average this share of the way from the first to the last.
    fn draw_at(&self, share: f64, stream: &mut Stream) -> u64;

    /// The value that stands in while the part is absent. Stored strings hold it.
    fn placeholder(&self) -> u64;

    /// Another value, which is near unless `bit` is a high one; the lowest is 0. It lies in the
    /// direction asked for, if there is room.
    fn nearby(&self, from: u64, bit: u32, up: bool, stream: &mut Stream) -> u64;

    /// Like `nearby`, but without chance.
    fn by_flip(&self, from: u64, bit: u32) -> u64;

    fn axes(&self) -> Vec<Axis> {
        vec![Axis::Ordered]
    }

    fn coordinate(&self, number: u64, axis: usize) -> f64;

    /// How far one value lies above another, if the scale runs from 0 to 1.
    fn rise(&self, from: u64, to: u64) -> f64 {
        self.coordinate(to, 0) - self.coordinate(from, 0)
    }

    /// The values that are worth a model's look, if it gives the axes these weights. By default
    /// they are a step down and one up for each handle, each half as long as the last.
    fn steps(&self, from: u64, _weights: &dyn Fn(usize) -> f64, stream: &mut Stream) -> Vec<u64> {
        let steps = (0..self.handles()).rev().flat_map(|bit| [(bit, false), (bit, true)]);
        steps.map(|(bit, up)| self.nearby(from, bit, up, stream)).collect()
    }
}
