//! Adding one string to a process without building it anew.

use super::matrix::{add_scaled, dot};
use super::process::{Process, mark_differences};
use crate::sampling::bits;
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
        self.root[last][..=last].copy_from_slice(&row);
        (0..=last).for_each(|i| self.root_by_column[i][last] = row[i]);
        (0..last).for_each(|i| self.kernel[i][last] = correlations[i]);
        mark_differences(&self.origin, x, &mut self.by_string[last]);
        for position in bits::differences(&self.origin, x) {
            self.by_position[position as usize][last] = 1.0;
        }
        self.distances.push(distance);
        for (numbers, term) in self.numbers.iter_mut().zip(&self.metric.terms) {
            numbers.push(term.number(x));
        }
        self.coefficients.push(0.0);
        self.size += 1;
    }
}
