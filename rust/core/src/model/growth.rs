//! Adding one string to a process without building it anew.

use super::matrix::{add_scaled, dot};
use super::process::{OUT_OF_REACH, Process};
use super::term::LANES;
use crate::sampling::vectors::vectorized;

impl Process {
    /// Adds a string in quadratic time. Until the next `fit` it is taken to have the value that
    /// the others predict, which only lowers the variance near it.
    pub fn push(&mut self, x: &[u8]) {
        let (last, point) = (self.size, self.point(x));
        let (distance, correlations) = (point.distances[0], point.correlations());
        let mut row = vec![0.0; last + 1];
        vectorized(
            #[inline(always)]
            || {
                let mut unexplained = 1.0 + self.noise;
                for i in 0..last {
                    let white = dot(&self.root[i][..=i], &correlations);
                    add_scaled(&mut row, -white, &self.root[i][..=i]);
                    unexplained -= white * white;
                }
                row[last] = 1.0;
                let scale = unexplained.max(self.noise).sqrt().recip();
                row.iter_mut().for_each(|cell| *cell *= scale);
            },
        );
        for square in [&mut self.kernel, &mut self.root, &mut self.root_by_column] {
            square.make_room(last + 1, last + 1);
        }
        self.by_string.make_room(last + 1, 0);
        self.by_position.make_room(0, last + 1);
        self.numbers.make_room(0, last + 1);
        self.root[last][..=last].copy_from_slice(&row);
        (0..=last).for_each(|i| self.root_by_column[i][last] = row[i]);
        (0..last).for_each(|i| self.kernel[i][last] = correlations[i]);
        self.metric.mark_differences(&self.origin, x, &mut self.by_string[last]);
        for column in 0..self.metric.counted.len() {
            self.by_position[column][last] = self.by_string[last][column];
        }
        for (k, term) in self.metric.terms.iter().enumerate() {
            self.numbers[k][last] = term.number(x);
        }
        let padded = (last + 1).next_multiple_of(LANES);
        self.distances.resize(padded, OUT_OF_REACH);
        self.distances[last] = distance;
        self.coefficients.resize(padded, 0.0);
        self.level.push(row.iter().sum());
        self.precisions.push(0.0);
        self.precisions.iter_mut().zip(&row).for_each(|(sum, cell)| *sum += cell * cell);
        self.size += 1;
    }
}
