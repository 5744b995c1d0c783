//! The Gaussian process, conditioned on some strings and their values.

use super::matrix::{Matrix, add_scaled, decay_all, dot, inverse_root, product};
use super::metric::Metric;
use super::term::LANES;
use super::weights::Weights;
use crate::sampling::vectors::vectorized;

/// The distance of the padding, which correlates with nothing.
pub(super) const OUT_OF_REACH: f64 = 1e30;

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
    /// For each string, 1 in the metric's columns in which it differs from the origin.
    pub(super) by_string: Matrix<f32>,
    pub(super) by_position: Matrix<f32>,
    /// For each string, its distance from the origin. Padded, like the coefficients.
    pub(super) distances: Vec<f64>,
    /// For each term of the metric, the number of each string.
    pub(super) numbers: Matrix<f64>,
    pub(super) metric: Metric,
    /// As a share of the variance.
    pub(super) noise: f64,
    /// The upper triangle of the kernel matrix K, whose diagonal includes the noise.
    pub(super) kernel: Matrix<f64>,
    /// The lower triangular R with Rᵀ R = K⁻¹, and its transpose.
    pub(super) root: Matrix<f64>,
    pub(super) root_by_column: Matrix<f64>,
    /// R times a vector of ones, and the diagonal of K⁻¹.
    pub(super) level: Vec<f64>,
    pub(super) precisions: Vec<f64>,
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
        let (n, padded) = (metric.counted.len(), size.next_multiple_of(LANES));
        let mut by_string = Matrix::zeros(size, n);
        (0..size).for_each(|i| metric.mark_differences(origin, strings[i], &mut by_string[i]));
        let by_position = by_string.transposed();
        let mut weighted = by_position.clone();
        for (column, &position) in metric.counted.iter().enumerate() {
            let weight = metric.positions[position as usize] as f32;
            weighted[column].iter_mut().for_each(|cell| *cell *= weight);
        }
        let shared = product::<_, 16>(&weighted, size, &by_position, |rows, columns| {
            0..if columns.end > rows.start && columns.start < size { n } else { 0 }
        });
        let mut of_bits: Vec<f64> = (0..size).map(|i| shared[i][i].into()).collect();
        of_bits.resize(padded, OUT_OF_REACH);
        let mut numbers = Matrix::zeros(metric.terms.len(), size);
        for (k, term) in metric.terms.iter().enumerate() {
            numbers[k].iter_mut().zip(strings).for_each(|(cell, &x)| *cell = term.number(x));
        }
        let (mut kernel, mut distances) = (Matrix::zeros(size, size), Vec::new());
        vectorized(
            #[inline(always)]
            || {
                for i in 0..size {
                    let first = i / LANES * LANES;
                    let row = &mut kernel[i][first..padded];
                    for (cell, (other, &shared)) in
                        row.iter_mut().zip(of_bits[first..].iter().zip(&shared[i][first..]))
                    {
                        *cell = of_bits[i] + other - 2.0 * f64::from(shared);
                    }
                    for (k, term) in metric.terms.iter().enumerate() {
                        term.add(row, 1.0, numbers[k][i], &numbers[k][first..]);
                    }
                    if i == 0 {
                        distances = row.to_vec();
                    }
                    decay_all(row);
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
        let (root_by_column, ones) = (root.transposed(), vec![1.0; padded]);
        let square = |i: usize| dot(&root_by_column[i][..padded], &root_by_column[i]);
        Self {
            level: (0..size).map(|i| dot(&root[i], &ones)).collect(),
            precisions: (0..size).map(square).collect(),
            origin: origin.into(),
            size,
            by_string,
            by_position,
            distances,
            numbers,
            metric,
            noise,
            kernel,
            root_by_column,
            root,
            values: Vec::new(),
            coefficients: vec![0.0; padded],
            mean: 0.0,
            variance: 1.0,
        }
    }

    pub fn size(&self) -> usize {
        self.size
    }

    /// Takes a value for each string, and sets the mean and the variance to their likeliest.
    pub fn fit(&mut self, values: &[f64]) {
        let (size, padded) = (self.size, self.coefficients.len());
        let mut white = vec![0.0; padded];
        values.clone_into(&mut self.values);
        self.values.resize(padded, 0.0);
        vectorized(
            #[inline(always)]
            || {
                for (i, white) in white[..size].iter_mut().enumerate() {
                    *white = dot(&self.root[i][..(i + 1).next_multiple_of(LANES)], &self.values);
                }
                self.mean = dot(&white, &self.level) / dot(&self.level, &self.level);
                add_scaled(&mut white, -self.mean, &self.level);
                for i in 0..size {
                    let first = i / LANES * LANES;
                    self.coefficients[i] = dot(&self.root_by_column[i][first..], &white[first..]);
                }
            },
        );
        self.values.truncate(size);
        self.variance = (dot(&white, &white) / size as f64).max(1e-12);
    }

    /// How far a value lies above what the others predict for it.
    pub fn surprise(&self, i: usize) -> f64 {
        self.coefficients[i] / self.precisions[i]
    }

    /// Pulls each value to within so many standard deviations of what the others predict for it.
    pub fn temper_outliers(&mut self, deviations: f64) {
        let tempered = |i: usize| {
            let (surprise, most) =
                (self.surprise(i), deviations * (self.variance / self.precisions[i]).sqrt());
            self.values[i] - surprise + surprise.min(most).max(-most)
        };
        self.fit(&(0..self.size).map(tempered).collect::<Vec<_>>());
    }

    /// What the model makes of one of its own strings, without the noise.
    pub fn fitted(&self, i: usize) -> Prediction {
        let share = (1.0 - self.noise * self.precisions[i]).max(0.0);
        Prediction {
            mean: self.values[i] - self.noise * self.coefficients[i],
            deviation: (self.variance * self.noise * share).sqrt(),
        }
    }
}
