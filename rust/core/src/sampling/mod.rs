//! Randomness, and the strings, rates and flips drawn from it.

pub mod alias;
pub mod bits;
pub mod block;
pub mod combinatorics;
pub mod dense;
pub mod mutation;
pub mod previews;
pub mod random;
pub mod shortlist;
pub mod sweep;
pub mod vectors;
