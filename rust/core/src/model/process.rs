//! The Gaussian process, conditioned on some strings and their values.

use super::matrix::{Matrix, add_scaled, decay, dot, inverse_root, product};
use super::metric::Metric;
use super::weights::Weights;
use crate::sampling::vectors::vectorized;

/// Of a value without its noise.
#[derive(Clone, Copy)]
pub struct Prediction {
    pub mean: f64,
    pub deviation: f64,
}

#[derive(Clone)]
pub struct Process {
    /// The first string, packed. Sums that start from it stay small, and so fit single floats.
    pub(super) origin: Vec<u8>,
    pub(super) size: usize,
    /// For each string, 1 at the positions in which it differs from the origin.
    pub(super) by_string: Matrix<f32>,
    pub(super) by_position: Matrix<f32>,
    /// For each string, its distance from the origin.
    pub(super) distances: Vec<f64>,
    /// For each term of the metric, the number of each string.
    pub(super) numbers: Vec<Vec<f64>>,
    pub(super) metric: Metric,
    /// As a share of the variance.
    pub(super) noise: f64,
    /// The upper triangle of the kernel matrix K, whose diagonal includes the noise.
    pub(super) kernel: Matrix<f64>,
    /// The lower triangular R with Rᵀ R = K⁻¹, and its transpose.
    pub(super) root: Matrix<f64>,
    pub(super) root_by_column: Matrix<f64>,
    pub(super) values: Vec<f64>,
    /// K⁻¹ (values - mean).
    pub(super) coefficients: Vec<f64>,
    pub(super) mean: f64,
    pub(super) variance: f64,
}

impl Process {
    /// The strings are packed. `fit` gives them their values.
    pub fn new(strings: &[&[u8]], weights: &Weights) -> Self {
        let (size, origin) = (strings.len(), strings[0]);
        let (mut noise, metric) = (weights.noise(), weights.metric());
        let n = metric.space.n;
        let mut by_string = Matrix::zeros(size, n);
        (0..size).for_each(|i| mark_differences(origin, strings[i], &mut by_string[i]));
        let by_position = by_string.transposed();
        let mut weighted = by_position.clone();
        for (position, &weight) in metric.positions.iter().enumerate() {
            weighted[position].iter_mut().for_each(|cell| *cell *= weight as f32);
        }
        let shared = product::<_, 16>(&weighted, size, &by_position, |rows, columns| {
            0..if columns.end > rows.start && columns.start < size { n } else { 0 }
        });
        let of_bits: Vec<f64> = (0..size).map(|i| shared[i][i].into()).collect();
        let numbers: Vec<Vec<f64>> = metric
            .terms
            .iter()
            .map(|term| strings.iter().map(|&x| term.number(x)).collect())
            .collect();
        let (mut kernel, mut distances) = (Matrix::zeros(size, size), Vec::new());
        vectorized(
            #[inline(always)]
            || {
                for i in 0..size {
                    let row = &mut kernel[i][i..size];
                    for (cell, (other, &shared)) in
                        row.iter_mut().zip(of_bits[i..].iter().zip(&shared[i][i..]))
                    {
                        *cell = of_bits[i] + other - 2.0 * f64::from(shared);
                    }
                    for (term, numbers) in metric.terms.iter().zip(&numbers) {
                        term.add(row, 1.0, numbers[i], &numbers[i..]);
                    }
                    if i == 0 {
                        distances = row.to_vec();
                    }
                    row.iter_mut().for_each(|cell| *cell = decay(*cell));
                }
            },
        );
        // Enough noise makes any matrix positive definite.
        let root = loop {
            (0..size).for_each(|i| kernel[i][i] = 1.0 + noise);
            match inverse_root(&kernel) {
                Some(root) => break root,
                None => noise *= 10.0,
            }
        };
        Self {
            origin: origin.into(),
            size,
            by_string,
            by_position,
            distances,
            numbers,
            metric,
            noise,
            kernel,
            root_by_column: root.transposed(),
            root,
            values: Vec::new(),
            coefficients: vec![0.0; size],
            mean: 0.0,
            variance: 1.0,
        }
    }

    pub fn size(&self) -> usize {
        self.size
    }

    /// Takes a value for each string, and sets the mean and the variance to their likeliest.
    pub fn fit(&mut self, values: &[f64]) {
        let (size, ones) = (self.size, vec![1.0; self.size]);
        let (mut white, mut level) = (ones.clone(), ones.clone());
        vectorized(
            #[inline(always)]
            || {
                for i in 0..size {
                    let row = &self.root[i][..=i];
                    (white[i], level[i]) = (dot(row, values), dot(row, &ones));
                }
                self.mean = dot(&white, &level) / dot(&level, &level);
                add_scaled(&mut white, -self.mean, &level);
                for i in 0..size {
                    self.coefficients[i] = dot(&self.root_by_column[i][i..], &white[i..]);
                }
            },
        );
        self.variance = (dot(&white, &white) / size as f64).max(1e-12);
        self.values = values.into();
    }

    /// A cell of the diagonal of K⁻¹.
    fn precision(&self, i: usize) -> f64 {
        let column = &self.root_by_column[i][i..self.size];
        dot(column, column)
    }

    /// How far a value lies above what the others predict for it.
    pub fn surprise(&self, i: usize) -> f64 {
        self.coefficients[i] / self.precision(i)
    }

    /// Pulls each value to within so many standard deviations of what the others predict for it.
    pub fn temper_outliers(&mut self, deviations: f64) {
        let tempered = |i: usize| {
            let (surprise, most) =
                (self.surprise(i), deviations * (self.variance / self.precision(i)).sqrt());
            self.values[i] - surprise + surprise.min(most).max(-most)
        };
        self.fit(&(0..self.size).map(tempered).collect::<Vec<_>>());
    }

    /// What the model makes of one of its own strings, without the noise.
    pub fn fitted(&self, i: usize) -> Prediction {
        let share = (1.0 - self.noise * self.precision(i)).max(0.0);
        Prediction {
            mean: self.values[i] - self.noise * self.coefficients[i],
            deviation: (self.variance * self.noise * share).sqrt(),
        }
    }
}

pub(super) fn mark_differences(a: &[u8], b: &[u8], row: &mut [f32]) {
    for (cells, (a, b)) in row.as_chunks_mut::<8>().0.iter_mut().zip(a.iter().zip(b)) {
        *cells = std::array::from_fn(|i| f32::from((a ^ b) >> (7 - i) & 1));
    }
}
