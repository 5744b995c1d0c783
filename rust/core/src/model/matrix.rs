//! The little linear algebra that the model needs, in vector instructions chosen at run time.
//!
//! Every sum runs in one fixed order, whatever the width of the vectors. So unlike a tuned
//! library's, these results are the same on every CPU, and so is the run that a seed gives.

use std::ops::{Index, IndexMut, Range};

use num_traits::Float;

use crate::sampling::vectors::vectorized;

/// Rows and columns of a product's tile. Widths are padded with zeros to a multiple of both.
const TILE_ROWS: usize = 4;
const PADDING: usize = 16;
/// A product takes so many rows of its factors at a time, which stay in the cache.
const ROWS_AT_ONCE: usize = 256;

#[derive(Clone)]
pub struct Matrix<T> {
    pub width: usize,
    cells: Vec<T>,
}

impl<T: Float> Matrix<T> {
    pub fn zeros(height: usize, width: usize) -> Self {
        let width = width.max(1).next_multiple_of(PADDING);
        Self { width, cells: vec![T::zero(); height * width] }
    }

    pub fn height(&self) -> usize {
        self.cells.len() / self.width
    }

    /// Pads it with zeros, if it is smaller.
    pub fn make_room(&mut self, height: usize, width: usize) {
        if width > self.width {
            let mut wider = Self::zeros(self.height(), width);
            (0..self.height()).for_each(|i| wider[i][..self.width].copy_from_slice(&self[i]));
            *self = wider;
        }
        self.cells.resize(self.height().max(height) * self.width, T::zero());
    }

    pub fn transposed(&self) -> Self {
        let mut transposed = Self::zeros(self.width, self.height());
        for columns in (0..self.width).step_by(PADDING) {
            for (i, row) in self.cells.chunks_exact(self.width).enumerate() {
                (columns..columns + PADDING).for_each(|j| transposed[j][i] = row[j]);
            }
        }
        transposed
    }
}

impl<T> Index<usize> for Matrix<T> {
    type Output = [T];

    #[inline(always)]
    fn index(&self, row: usize) -> &[T] {
        &self.cells[row * self.width..][..self.width]
    }
}

impl<T> IndexMut<usize> for Matrix<T> {
    #[inline(always)]
    fn index_mut(&mut self, row: usize) -> &mut [T] {
        &mut self.cells[row * self.width..][..self.width]
    }
}

#[inline(always)]
fn tile<T: Float, const LANES: usize>(
    (left, row): (&Matrix<T>, usize),
    (right, column): (&Matrix<T>, usize),
    terms: Range<usize>,
) -> [[T; LANES]; TILE_ROWS] {
    let mut sums = [[T::zero(); LANES]; TILE_ROWS];
    let lefts =
        left.cells[terms.start * left.width..terms.end * left.width].chunks_exact(left.width);
    for (a, b) in lefts.zip(right.cells[terms.start * right.width..].chunks_exact(right.width)) {
        let (a, b) = (&a[row..row + TILE_ROWS], &b[column..column + LANES]);
        for i in 0..TILE_ROWS {
            for j in 0..LANES {
                sums[i][j] = a[i].mul_add(b[j], sums[i][j]);
            }
        }
    }
    sums
}

/// The first `height` rows of `left`ᵀ `right`. `terms` is given a tile's rows and columns, and
/// says which rows of the factors it needs. `LANES` is 8 for doubles and 16 for singles.
pub fn product<T: Float, const LANES: usize>(
    left: &Matrix<T>,
    height: usize,
    right: &Matrix<T>,
    terms: impl Fn(Range<usize>, Range<usize>) -> Range<usize>,
) -> Matrix<T> {
    let mut result = Matrix::zeros(height.next_multiple_of(TILE_ROWS), right.width);
    vectorized(
        #[inline(always)]
        || {
            for first in (0..right.height()).step_by(ROWS_AT_ONCE) {
                for column in (0..right.width).step_by(LANES) {
                    for row in (0..height).step_by(TILE_ROWS) {
                        let all = terms(row..row + TILE_ROWS, column..column + LANES);
                        let terms = all.start.max(first)..all.end.min(first + ROWS_AT_ONCE);
                        if !terms.is_empty() {
                            let sums = tile::<T, LANES>((left, row), (right, column), terms);
                            for (i, sums) in sums.iter().enumerate() {
                                add_scaled(
                                    &mut result[row + i][column..column + LANES],
                                    T::one(),
                                    sums,
                                );
                            }
                        }
                    }
                }
            }
        },
    );
    result
}

/// The lower triangular R with Rᵀ R = K⁻¹, the inverse of K's Cholesky factor, from the upper
/// triangle of K. `None` unless K is positive definite.
pub fn inverse_root(kernel: &Matrix<f64>) -> Option<Matrix<f64>> {
    const LANES: usize = 8;
    let size = kernel.height();
    // The row operations that turn K into its upper factor turn the identity into R.
    let (mut upper, mut root) = (Matrix::zeros(size, size), Matrix::zeros(size, size));
    vectorized(
        #[inline(always)]
        || {
            for first in (0..size).step_by(TILE_ROWS) {
                let diagonal = first / LANES * LANES;
                for column in (diagonal..size).step_by(LANES) {
                    let sums = tile::<f64, LANES>((&upper, first), (&upper, column), 0..first);
                    for (row, sums) in (first..size).zip(sums) {
                        let given = &kernel[row][column..column + LANES];
                        let cells = &mut upper[row][column..column + LANES];
                        (0..LANES).for_each(|j| cells[j] = given[j] - sums[j]);
                    }
                }
                for column in (0..first).step_by(LANES) {
                    let sums = tile::<f64, LANES>((&upper, first), (&root, column), column..first);
                    for (row, sums) in (first..size).zip(sums) {
                        root[row][column..column + LANES].copy_from_slice(&sums.map(|sum| -sum));
                    }
                }
                for row in first..size.min(first + TILE_ROWS) {
                    root[row][row] = 1.0;
                    for earlier in first..row {
                        let factor = -upper[earlier][row];
                        add_row(&mut upper, earlier, factor, row, row..size);
                        add_row(&mut root, earlier, factor, row, 0..row);
                    }
                    let scale = Some(upper[row][row]).filter(|&pivot| pivot > 0.0)?.sqrt().recip();
                    upper[row][row..].iter_mut().for_each(|cell| *cell *= scale);
                    root[row][..=row].iter_mut().for_each(|cell| *cell *= scale);
                }
            }
            Some(())
        },
    )?;
    Some(root)
}

#[inline(always)]
fn add_row(matrix: &mut Matrix<f64>, from: usize, factor: f64, to: usize, columns: Range<usize>) {
    let (before, rest) = matrix.cells.split_at_mut(to * matrix.width);
    add_scaled(&mut rest[columns.clone()], factor, &before[from * matrix.width..][columns]);
}

#[inline(always)]
pub fn add_scaled<T: Float>(sums: &mut [T], factor: T, terms: &[T]) {
    sums.iter_mut().zip(terms).for_each(|(sum, &term)| *sum = term * factor + *sum);
}

/// In eight interleaved sums, which vectorize.
#[inline(always)]
pub fn dot<T: Float>(a: &[T], b: &[T]) -> T {
    let length = a.len().min(b.len());
    let ((a, a_rest), (b, b_rest)) = (a[..length].as_chunks::<8>(), b[..length].as_chunks::<8>());
    let mut sums = [T::zero(); 8];
    a.iter().zip(b).for_each(|(a, b)| (0..8).for_each(|j| sums[j] = sums[j] + a[j] * b[j]));
    let rest = a_rest.iter().zip(b_rest).map(|(&a, &b)| a * b);
    sums.into_iter().chain(rest).fold(T::zero(), T::add)
}

/// Of a padded row. Plain loops stay inline, where a closure may lose the vector instructions.
#[inline(always)]
pub fn decay_all(row: &mut [f64]) {
    for cells in row.as_chunks_mut::<8>().0 {
        for cell in cells {
            *cell = decay(*cell);
        }
    }
}

/// e^-x for x above -700, to about 13 digits. It has no branch, so that a loop over it vectorizes.
#[inline(always)]
pub fn decay(x: f64) -> f64 {
    // Adding this rounds to a whole number, and leaves that in the lowest bits as an exponent.
    const ROUNDING: f64 = (3u64 << 51) as f64 + 1023.0;
    // Beyond this, products of the results would be subnormal, which is slow.
    let x = if x < 30.0 { -x } else { -30.0 };
    let rounded = x.mul_add(std::f64::consts::LOG2_E, ROUNDING);
    let rest = (rounded - ROUNDING).mul_add(-std::f64::consts::LN_2, x);
    let factorials = [362880.0, 40320.0, 5040.0, 720.0, 120.0, 24.0, 6.0, 2.0, 1.0, 1.0];
    let mut series: f64 = 1.0 / 3628800.0;
    for factorial in factorials {
        series = series.mul_add(rest, 1.0 / factorial);
    }
    series * f64::from_bits(rounded.to_bits() << 52)
}
