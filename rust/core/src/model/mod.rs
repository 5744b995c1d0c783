//! Regression on bit strings: a Gaussian process on a weighted Hamming distance.
//!
//! Two strings correlate by e^-d. Each position in which they differ adds its weight to d, and so
//! does the difference of each part's numbers: its counts of ones, or its levels.

mod growth;
mod likelihood;
mod matrix;
mod metric;
mod point;
mod process;
mod term;
#[cfg(test)]
mod tests;
pub mod warp;
mod weights;

pub use point::Point;
pub use process::{Prediction, Process};
pub use weights::Weights;
