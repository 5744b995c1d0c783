//! How the likelihood of the values changes with the weights.

use super::matrix::{Matrix, add_scaled, dot, product};
use super::process::Process;
use super::term::LANES;
use super::weights::Gradient;
use crate::sampling::vectors::vectorized;

impl Process {
    /// With α for the coefficients, each slope is half the sum of (α αᵀ / variance - K⁻¹) ∘ dK.
    pub fn gradient(&self) -> Gradient {
        let (size, alpha) = (self.size, &self.coefficients);
        let mut terms = product::<_, 8>(&self.root, size, &self.root, |rows, columns| {
            let first = rows.start.max(columns.start).min(size);
            if columns.end > rows.start { first..size } else { 0..0 }
        });
        // For each pair, the slope in its distance, negated; and the sum of that for each string.
        let (mut pairs, mut sums) = (Matrix::<f32>::zeros(size, size), vec![0.0; size]);
        let (mut of_terms, mut noise) = (vec![[[0.0; LANES]; 2]; self.metric.terms.len()], 0.0);
        let ones = vec![1.0; size];
        vectorized(
            #[inline(always)]
            || {
                for i in 0..size {
                    let (row, scaled) = (&mut terms[i][i..size], alpha[i] / self.variance);
                    row.iter_mut()
                        .zip(&alpha[i..])
                        .for_each(|(cell, a)| *cell = scaled * a - *cell);
                    noise += std::mem::take(&mut row[0]) / 2.0;
                    row.iter_mut().zip(&self.kernel[i][i..]).for_each(|(cell, k)| *cell *= k);
                    pairs[i][i..].iter_mut().zip(&*row).for_each(|(to, &from)| *to = from as f32);
                    add_scaled(&mut sums[i..], 1.0, row);
                    sums[i] += dot(row, &ones);
                    let (first, padded) = (i / LANES * LANES, alpha.len());
                    terms[i][first..i].fill(0.0);
                    for (k, term) in self.metric.terms.iter().enumerate() {
                        let (row, numbers) = (&terms[i][first..padded], &self.numbers[k]);
                        term.weigh(&mut of_terms[k], row, numbers[i], &numbers[first..]);
                    }
                }
            },
        );
        // Two bits a and b differ by a + b - 2 a b.
        let both = product::<_, 16>(&pairs, size, &self.by_string, |rows, _| 0..rows.end.min(size));
        let mut columns = vec![0.0; self.metric.counted.len()];
        vectorized(
            #[inline(always)]
            || {
                for (i, sum) in sums.iter().enumerate() {
                    let cells = self.by_string[i].iter().zip(&both[i]);
                    for (slope, (&bit, &both)) in columns.iter_mut().zip(cells) {
                        *slope += f64::from(bit) * (2.0 * f64::from(both) - sum);
                    }
                }
            },
        );
        let mut positions = self.metric.positions.clone();
        for (&position, slope) in self.metric.counted.iter().zip(columns) {
            positions[position as usize] *= slope;
        }
        let terms = self.metric.terms.iter().zip(&of_terms).flat_map(|(term, sums)| {
            (0..term.weight_count()).map(|w| -term.weights[w] * sums[w].iter().sum::<f64>())
        });
        Gradient { positions, terms: terms.collect(), noise: noise * self.noise }
    }
}
