//! Predictions near one string. A flip changes each distance by one weight, so none of this looks
//! at whole strings.

use super::matrix::{Matrix, add_scaled, decay, dot, product, vectorized};
use super::process::Process;
use crate::sampling::bits;

/// Of a value without its noise.
#[derive(Clone, Copy)]
pub struct Prediction {
    pub mean: f64,
    pub deviation: f64,
}

/// A string, and how far it is from each of the model's.
pub struct Point<'a> {
    process: &'a Process,
    /// Packed.
    pub x: Vec<u8>,
    pub(super) distances: Vec<f64>,
    /// Its ones less the origin's.
    pub(super) count: f64,
}

impl Process {
    pub fn point(&self, x: &[u8]) -> Point<'_> {
        let distances = self.distances.clone();
        let mut point = Point { process: self, x: self.origin.clone(), distances, count: 0.0 };
        point.flip(&bits::differences(&self.origin, x));
        point
    }
}

impl Point<'_> {
    pub fn flip(&mut self, flips: &[u32]) {
        let mut distances = std::mem::take(&mut self.distances);
        self.count += vectorized(
            #[inline(always)]
            || self.shift(flips, &mut distances),
        );
        self.distances = distances;
        bits::flip_packed(&mut self.x, flips);
    }

    /// Applies distinct flips to `distances`, and returns by how much they change the ones.
    #[inline(always)]
    fn shift(&self, flips: &[u32], distances: &mut [f64]) -> f64 {
        let mut change = 0.0;
        for &position in flips {
            let (bit, process) = (bits::get(&self.x, position), self.process);
            let weight = process.weights[position as usize];
            let step = if bit == bits::get(&process.origin, position) { weight } else { -weight };
            let differences = &process.by_position[position as usize];
            for (distance, &differs) in distances.iter_mut().zip(differences) {
                *distance += step * (1.0 - 2.0 * f64::from(differs));
            }
            change += if bit { -1.0 } else { 1.0 };
        }
        change
    }

    /// Turns the distances of a string with this count into its correlations.
    #[inline(always)]
    fn correlate(&self, distances: &mut [f64], count: f64) {
        let weight = self.process.count_weight;
        for (cell, other) in distances.iter_mut().zip(&self.process.counts) {
            *cell = decay(*cell + weight * (count - other).powi(2));
        }
    }

    pub(super) fn correlations(&self) -> Vec<f64> {
        self.correlations_at(self.count)
    }

    fn correlations_at(&self, count: f64) -> Vec<f64> {
        let mut row = self.distances.clone();
        vectorized(
            #[inline(always)]
            || self.correlate(&mut row, count),
        );
        row
    }

    /// The mean after each single flip. It scales the term of each string up or down by one
    /// factor, so a single product with the strings gives all n.
    pub fn means_of_neighbours(&self) -> Vec<f64> {
        let process = self.process;
        // By the bit that is flipped: the sum of all terms, and for each position that of the terms
        // whose strings differ there from the origin.
        let rows = [1.0, -1.0].map(|change| self.correlations_at(self.count + change));
        let totals = rows.each_ref().map(|row| dot(row, &process.coefficients));
        let mut differing = [(); 2].map(|()| vec![0.0; process.weights.len()]);
        vectorized(
            #[inline(always)]
            || {
                for (i, coefficient) in process.coefficients.iter().enumerate() {
                    for (sums, row) in differing.iter_mut().zip(&rows) {
                        add_scaled(sums, (row[i] * coefficient) as f32, &process.by_string[i]);
                    }
                }
            },
        );
        let mut means = process.weights.clone();
        vectorized(
            #[inline(always)]
            || means.iter_mut().for_each(|weight| *weight = decay(*weight)),
        );
        for (position, cell) in (0..).zip(&mut means) {
            let (bit, factor) = (bits::get(&self.x, position), *cell);
            let total = totals[usize::from(bit)];
            let part = f64::from(differing[usize::from(bit)][position as usize]);
            let nearer =
                if bit == bits::get(&process.origin, position) { part } else { total - part };
            *cell = process.mean + nearer / factor + (total - nearer) * factor;
        }
        means
    }

    /// For each of these sets of distinct flips.
    pub fn predict(&self, moves: &[Vec<u32>]) -> Vec<Prediction> {
        let (process, size) = (self.process, self.process.size);
        let mut correlations = Matrix::zeros(moves.len(), size);
        vectorized(
            #[inline(always)]
            || {
                for (i, flips) in moves.iter().enumerate() {
                    let row = &mut correlations[i][..size];
                    row.copy_from_slice(&self.distances);
                    let count = self.count + self.shift(flips, row);
                    self.correlate(row, count);
                }
            },
        );
        let (left, right) = (correlations.transposed(), &process.root_by_column);
        let white = product::<_, 8>(&left, moves.len(), right, |_, columns| {
            0..if columns.start < size { columns.end.min(size) } else { 0 }
        });
        let predict = |i: usize| {
            let unexplained = 1.0 - dot(&white[i][..size], &white[i]);
            Prediction {
                mean: process.mean + dot(&correlations[i], &process.coefficients),
                deviation: (process.variance * unexplained.max(1e-12)).sqrt(),
            }
        };
        (0..moves.len()).map(predict).collect()
    }
}
