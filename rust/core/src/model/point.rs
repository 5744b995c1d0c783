//! Predictions near one string. A flip changes each distance by one weight, so none of this looks
//! at whole strings.

use super::matrix::{Matrix, decay, decay_all, dot, product};
use super::process::{Prediction, Process};
use crate::sampling::bits;
use crate::sampling::vectors::vectorized;

/// A string, and how far it is from each of the model's.
pub struct Point<'a> {
    process: &'a Process,
    /// Packed.
    pub x: Vec<u8>,
    pub(super) distances: Vec<f64>,
    /// One for each term of the metric.
    numbers: Vec<f64>,
}

impl Process {
    pub fn point(&self, x: &[u8]) -> Point<'_> {
        let distances = self.distances.clone();
        let numbers = (0..self.metric.terms.len()).map(|k| self.numbers[k][0]);
        let mut point =
            Point { process: self, x: self.origin.clone(), distances, numbers: numbers.collect() };
        point.flip(&bits::differences(&self.origin, x));
        point
    }
}

impl Point<'_> {
    /// Here and below, flips are distinct, and those of a part stand together.
    pub fn flip(&mut self, flips: &[u32]) {
        let mut distances = std::mem::take(&mut self.distances);
        let mut numbers = Vec::new();
        vectorized(
            #[inline(always)]
            || self.shift(flips, &mut distances, |index, number| numbers.push((index, number))),
        );
        numbers.into_iter().for_each(|(index, number)| self.numbers[index] = number);
        self.distances = distances;
        bits::flip_packed(&mut self.x, flips);
    }

    /// Applies flips to `distances`, and notes the indices of the terms with their new numbers.
    #[inline(always)]
    fn shift(&self, flips: &[u32], distances: &mut [f64], mut note: impl FnMut(usize, f64)) {
        let (process, metric) = (self.process, &self.process.metric);
        for own in flips.chunk_by(|&a, &b| metric.space.owner(a) == metric.space.owner(b)) {
            let part = metric.space.part(own[0]);
            let (is_counted, mut change) = (part.is_counted, 0.0);
            for &position in own.iter().filter(|_| is_counted) {
                let (bit, weight) =
                    (bits::get(&self.x, position), metric.positions[position as usize]);
                let step =
                    if bit == bits::get(&process.origin, position) { weight } else { -weight };
                let differences = &process.by_position[metric.column(position)];
                for (distance, &differs) in distances.iter_mut().zip(differences) {
                    *distance += step * (1.0 - 2.0 * f64::from(differs));
                }
                change += if bit { -1.0 } else { 1.0 };
            }
            let after = (!is_counted).then(|| part.number_after(part.number(&self.x[..]), own));
            for index in metric.terms_at(own[0]).filter(|_| !is_counted || change != 0.0) {
                let number = after.map_or(self.numbers[index] + change, |after| {
                    metric.terms[index].coordinate(after)
                });
                self.renumber(index, number, distances);
                note(index, number);
            }
        }
    }

    #[inline(always)]
    fn renumber(&self, index: usize, number: f64, distances: &mut [f64]) {
        let (term, others) = (&self.process.metric.terms[index], &self.process.numbers[index]);
        term.add(distances, -1.0, self.numbers[index], others);
        term.add(distances, 1.0, number, others);
    }

    pub(super) fn correlations(&self) -> Vec<f64> {
        self.correlations_after(|_| {})
    }

    #[inline(always)]
    fn correlations_after(&self, change: impl FnOnce(&mut [f64])) -> Vec<f64> {
        let mut row = self.distances.clone();
        vectorized(
            #[inline(always)]
            || {
                change(&mut row);
                decay_all(&mut row);
            },
        );
        row
    }

    /// How much this axis of the scale at `position` counts.
    pub fn weight(&self, position: u32, axis: usize) -> f64 {
        let terms = &self.process.metric.terms[self.process.metric.terms_at(position)];
        terms[axis].weights.iter().sum()
    }

    /// After these flips. It takes far less than `predict`.
    pub fn mean(&self, flips: &[u32]) -> f64 {
        let row = self.correlations_after(
            #[inline(always)]
            |row| self.shift(flips, row, |_, _| {}),
        );
        self.process.mean + dot(&row, &self.process.coefficients)
    }

    /// The mean with the scale at `position` set to each of these numbers.
    pub fn means_along(&self, position: u32, numbers: &[u64]) -> Vec<f64> {
        let (process, terms) = (self.process, self.process.metric.terms_at(position));
        let (mut rest, mut row) = (self.distances.clone(), self.distances.clone());
        let mut means = Vec::with_capacity(numbers.len());
        vectorized(
            #[inline(always)]
            || {
                for k in terms.clone() {
                    process.metric.terms[k].add(
                        &mut rest,
                        -1.0,
                        self.numbers[k],
                        &process.numbers[k],
                    );
                }
                for &number in numbers {
                    row.copy_from_slice(&rest);
                    for k in terms.clone() {
                        let term = &process.metric.terms[k];
                        term.add(&mut row, 1.0, term.coordinate(number), &process.numbers[k]);
                    }
                    decay_all(&mut row);
                    means.push(process.mean + dot(&row, &process.coefficients));
                }
            },
        );
        means
    }

    /// The mean after each single flip outside the levels. It scales the summand of each string up
    /// or down by one factor, so a single product with the strings gives all n.
    pub fn means_of_neighbours(&self) -> Vec<f64> {
        let (process, metric) = (self.process, &self.process.metric);
        let summands = |row: Vec<f64>| {
            let singles = row.iter().zip(&process.coefficients).map(|(k, a)| (k * a) as f32);
            (dot(&row, &process.coefficients), singles.collect::<Vec<_>>())
        };
        let (unchanged, mut means) = (summands(self.correlations()), metric.positions.clone());
        vectorized(
            #[inline(always)]
            || {
                for weight in &mut means {
                    *weight = decay(*weight);
                }
            },
        );
        for part in metric.space.parts().iter().filter(|part| part.is_counted) {
            // By the bit that is flipped, where that changes a count of ones.
            let counted = metric.terms_at(part.start).next().map(|index| {
                let after = |change: f64| {
                    self.correlations_after(
                        #[inline(always)]
                        |row| self.renumber(index, self.numbers[index] + change, row),
                    )
                };
                [1.0, -1.0].map(after).map(summands)
            });
            vectorized(
                #[inline(always)]
                || {
                    for position in part.positions() {
                        let (bit, cell) =
                            (bits::get(&self.x, position), &mut means[position as usize]);
                        let (total, all) =
                            counted.as_ref().map_or(&unchanged, |c| &c[usize::from(bit)]);
                        // The summands of the strings that differ here from the origin.
                        let part =
                            f64::from(dot(all, &process.by_position[metric.column(position)]));
                        let nearer = if bit == bits::get(&process.origin, position) {
                            part
                        } else {
                            total - part
                        };
                        *cell = process.mean + nearer / *cell + (total - nearer) * *cell;
                    }
                },
            );
        }
        means
    }

    /// For each of these sets of flips.
    pub fn predict(&self, moves: &[Vec<u32>]) -> Vec<Prediction> {
        let (process, size) = (self.process, self.process.size);
        let mut correlations = Matrix::zeros(moves.len(), size);
        vectorized(
            #[inline(always)]
            || {
                for (i, flips) in moves.iter().enumerate() {
                    let row = &mut correlations[i][..self.distances.len()];
                    row.copy_from_slice(&self.distances);
                    self.shift(flips, row, |_, _| {});
                    decay_all(row);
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
