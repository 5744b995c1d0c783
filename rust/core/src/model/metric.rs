//! The distance between strings: a weight for each bit that differs, and terms for their numbers.

use std::ops::Range;
use std::sync::Arc;

use super::term::{Curve, LANES, Term};
use crate::sampling::bits;
use crate::sampling::vectors::vectorized;
use crate::space::Space;

#[derive(Clone, Default)]
pub struct Metric {
    pub space: Space,
    /// Each fits a single float exactly. Those of a level's bits are zero.
    pub positions: Vec<f64>,
    /// In the order of their parts.
    pub terms: Vec<Term>,
    /// The positions outside the scales, which are the columns of the model's matrices.
    pub counted: Arc<[u32]>,
    /// For each part and for the end, how many terms and how many columns come before it.
    before: Arc<[(usize, usize)]>,
}

impl Metric {
    /// With no weights yet.
    pub fn new(space: &Space) -> Self {
        let (mut terms, mut counted, mut before) = (Vec::new(), Vec::new(), vec![(0, 0)]);
        for part in space.parts() {
            terms.extend(Term::of(part));
            counted.extend(part.positions().filter(|_| part.is_counted));
            before.push((terms.len(), counted.len()));
        }
        let (positions, counted, before) = (vec![0.0; space.n], counted.into(), before.into());
        Self { space: space.clone(), positions, terms, counted, before }
    }

    /// The indices of the terms of this position's part.
    #[inline(always)]
    pub fn terms_at(&self, position: u32) -> Range<usize> {
        let part = self.space.owner(position);
        self.before[part].0..self.before[part + 1].0
    }

    /// Of a counted position.
    #[inline(always)]
    pub fn column(&self, position: u32) -> usize {
        let offset = position - self.space.part(position).start;
        self.before[self.space.owner(position)].1 + offset as usize
    }

    /// Writes 1 into the columns in which two packed strings differ.
    pub fn mark_differences(&self, a: &[u8], b: &[u8], row: &mut [f32]) {
        if self.counted.len() < self.space.n {
            let differs = |&position: &u32| bits::get(a, position) != bits::get(b, position);
            return row
                .iter_mut()
                .zip(&*self.counted)
                .for_each(|(cell, p)| *cell = differs(p).into());
        }
        for (cells, (a, b)) in row.as_chunks_mut::<8>().0.iter_mut().zip(a.iter().zip(b)) {
            *cells = std::array::from_fn(|i| f32::from((a ^ b) >> (7 - i) & 1));
        }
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
        distances.resize(strings.len().next_multiple_of(LANES), 0.0);
        let mut numbers = distances.clone();
        for term in self.terms.iter().filter(|term| term.curve != Curve::Count) {
            numbers.iter_mut().zip(strings).for_each(|(number, &x)| *number = term.number(x));
            vectorized(
                #[inline(always)]
                || term.add(&mut distances, 1.0, term.number(origin), &numbers),
            );
        }
        distances.truncate(strings.len());
        distances
    }
}
