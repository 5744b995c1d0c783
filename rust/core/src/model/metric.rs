//! The distance between strings: a weight for each bit that differs, and terms for their numbers.

use crate::sampling::bits::Bits;
use crate::space::kinds::Axis;
use crate::space::{Part, Space};

/// Two levels that are this share of their range apart have half the largest smooth distance.
const SMOOTH_WIDTH: f64 = 0.7;

/// How a difference between two numbers counts.
#[derive(Clone, Copy, PartialEq)]
pub enum Curve {
    /// Of counts of ones: its square.
    Count,
    /// Of levels: its size, which suits a function with kinks and jumps.
    Rough,
    /// Of levels: its square at first, and then ever less, which suits a smooth function.
    Smooth,
    /// Of categories: whether there is any.
    Differs,
}

#[derive(Clone)]
pub struct Term {
    pub part: Part,
    /// Of the part's scale.
    pub axis: usize,
    pub curve: Curve,
    pub weight: f64,
}

impl Term {
    /// Those of a part, with no weight yet.
    pub fn of(part: &Part) -> impl Iterator<Item = Self> {
        let curves = |(index, axis)| match axis {
            Axis::Ordered => vec![(index, Curve::Rough), (index, Curve::Smooth)],
            Axis::Unordered => vec![(index, Curve::Differs)],
        };
        let curves: Vec<_> = match part.scale() {
            Some(scale) => scale.axes().into_iter().enumerate().flat_map(curves).collect(),
            None if part.least < part.most && part.length > 1 => vec![(0, Curve::Count)],
            None => Vec::new(),
        };
        curves.into_iter().map(|(axis, curve)| Self {
            part: part.clone(),
            axis,
            curve,
            weight: 0.0,
        })
    }

    pub fn number(&self, x: &(impl Bits + ?Sized)) -> f64 {
        self.coordinate(self.part.number(x))
    }

    /// A count as it is, and a value of a scale by its place on the axis.
    pub fn coordinate(&self, number: u64) -> f64 {
        self.part.scale().map_or(number as f64, |scale| scale.coordinate(number, self.axis))
    }

    /// Adds its distance from `number` to each of the `others`, so many times.
    #[inline(always)]
    pub fn add(&self, distances: &mut [f64], times: f64, number: f64, others: &[f64]) {
        let (weight, pairs) = (times * self.weight, distances.iter_mut().zip(others));
        let width = SMOOTH_WIDTH.powi(2);
        match self.curve {
            Curve::Count => {
                pairs.for_each(|(cell, other)| *cell += weight * (number - other).powi(2))
            }
            Curve::Rough => {
                pairs.for_each(|(cell, other)| *cell += weight * (number - other).abs())
            }
            Curve::Differs => {
                pairs.for_each(|(cell, &other)| *cell += weight * f64::from(number != other))
            }
            Curve::Smooth => pairs.for_each(|(cell, other)| {
                let square = (number - other).powi(2);
                *cell += weight * square / (square + width);
            }),
        }
    }
}

#[derive(Clone)]
pub struct Metric {
    pub space: Space,
    /// Each fits a single float exactly. Those of a level's bits are zero.
    pub positions: Vec<f64>,
    /// In the order of their parts.
    pub terms: Vec<Term>,
}

impl Metric {
    /// The indices of the terms of this position's part.
    pub fn terms_at(&self, position: u32) -> std::ops::Range<usize> {
        let start = self.space.part(position).start;
        self.terms.partition_point(|term| term.part.start < start)
            ..self.terms.partition_point(|term| term.part.start <= start)
    }

    /// Of packed strings, without the counts of ones, which say little of where a string lies.
    pub fn distances_from(&self, origin: &[u8], strings: &[&[u8]]) -> Vec<f64> {
        // The sum of the weights is looked up for half a byte at a time.
        let sums_of = |four: &[f64]| -> [f64; 16] {
            std::array::from_fn(|bits| {
                (0..four.len()).filter(|i| bits << i & 8 != 0).map(|i| four[i]).sum()
            })
        };
        let mut sums: Vec<_> = self.positions.chunks(4).map(sums_of).collect();
        sums.resize(2 * origin.len(), [0.0; 16]);
        let of_bits = |x: &&[u8]| -> f64 {
            let bytes =
                x.iter().zip(origin).map(|(a, b)| usize::from(a ^ b)).zip(sums.as_chunks().0);
            bytes.map(|(byte, [high, low])| high[byte >> 4] + low[byte & 15]).sum()
        };
        let mut distances: Vec<f64> = strings.iter().map(of_bits).collect();
        for term in self.terms.iter().filter(|term| term.curve != Curve::Count) {
            let numbers: Vec<f64> = strings.iter().map(|&x| term.number(x)).collect();
            term.add(&mut distances, 1.0, term.number(origin), &numbers);
        }
        distances
    }
}
