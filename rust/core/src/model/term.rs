//! What the numbers of one part add to the distance between two strings.

use crate::sampling::bits::Bits;
use crate::space::Part;
use crate::space::kinds::Axis;

/// Two levels that are this share of their range apart have half the largest smooth distance.
const SMOOTH_WIDTH: f64 = 0.7;
/// Rows of numbers are padded to a multiple of this, so that loops over them have no slow end.
pub const LANES: usize = 8;

/// How a difference between two numbers counts.
#[derive(Clone, Copy, PartialEq)]
pub enum Curve {
    /// Of counts of ones: its square.
    Count,
    /// Of categories: whether there is any.
    Differs,
    /// Of levels, in two ways. Its size suits a function with kinks and jumps. Its square at first,
    /// and then ever less, suits a smooth one.
    RoughAndSmooth,
}

#[derive(Clone)]
pub struct Term {
    pub part: Part,
    /// Of the part's scale.
    pub axis: usize,
    pub curve: Curve,
    /// Only levels have the second.
    pub weights: [f64; 2],
}

impl Term {
    /// Those of a part, with no weights yet.
    pub fn of(part: &Part) -> impl Iterator<Item = Self> {
        let curve =
            |axis| if axis == Axis::Ordered { Curve::RoughAndSmooth } else { Curve::Differs };
        let curves: Vec<_> = match part.scale() {
            Some(scale) => scale.axes().into_iter().map(curve).collect(),
            None if part.least < part.most && part.length > 1 => vec![Curve::Count],
            None => Vec::new(),
        };
        let term = |(axis, curve)| Self { part: part.clone(), axis, curve, weights: [0.0; 2] };
        curves.into_iter().enumerate().map(term)
    }

    pub fn weight_count(&self) -> usize {
        1 + usize::from(self.curve == Curve::RoughAndSmooth)
    }

    pub fn number(&self, x: &(impl Bits + ?Sized)) -> f64 {
        self.coordinate(self.part.number(x))
    }

    /// A count as it is, and a value of a scale by its place on the axis.
    pub fn coordinate(&self, number: u64) -> f64 {
        self.part.scale().map_or(number as f64, |scale| scale.coordinate(number, self.axis))
    }

    /// The distances from `number` to the `others`, for each of the two weights.
    #[inline(always)]
    fn apart(&self, number: f64, others: &[f64; LANES]) -> [[f64; LANES]; 2] {
        let (mut first, mut second) = ([0.0; LANES], [0.0; LANES]);
        match self.curve {
            Curve::Count => {
                for j in 0..LANES {
                    first[j] = (number - others[j]) * (number - others[j]);
                }
            }
            Curve::Differs => {
                for j in 0..LANES {
                    first[j] = f64::from(number != others[j]);
                }
            }
            Curve::RoughAndSmooth => {
                for j in 0..LANES {
                    let gap = number - others[j];
                    first[j] = gap.abs();
                    second[j] = gap * gap / gap.mul_add(gap, SMOOTH_WIDTH * SMOOTH_WIDTH);
                }
            }
        }
        [first, second]
    }

    /// Adds its distance from `number` to each of the `others`, so many times.
    #[inline(always)]
    pub fn add(&self, distances: &mut [f64], times: f64, number: f64, others: &[f64]) {
        let [a, b] = [times * self.weights[0], times * self.weights[1]];
        for (cells, others) in
            distances.as_chunks_mut::<LANES>().0.iter_mut().zip(others.as_chunks().0)
        {
            let [first, second] = self.apart(number, others);
            for j in 0..LANES {
                cells[j] = a.mul_add(first[j], b.mul_add(second[j], cells[j]));
            }
        }
    }

    /// Adds to the `sums` of each weight those distances, each times its factor.
    #[inline(always)]
    pub fn weigh(
        &self,
        sums: &mut [[f64; LANES]; 2],
        factors: &[f64],
        number: f64,
        others: &[f64],
    ) {
        let [mut a, mut b] = *sums;
        for (factors, others) in factors.as_chunks::<LANES>().0.iter().zip(others.as_chunks().0) {
            let [first, second] = self.apart(number, others);
            for j in 0..LANES {
                (a[j], b[j]) =
                    (factors[j].mul_add(first[j], a[j]), factors[j].mul_add(second[j], b[j]));
            }
        }
        *sums = [a, b];
    }
}
