//! The flex-EA of Krejca and Witt (arXiv:2404.04015), its rivals and their problems.
//!
//! Every algorithm is a [`Policy`](algorithms::Policy) and every fitness function an
//! [`Objective`](objective::Objective). [`search`] holds the one loop that joins them.
//! Arguments are checked by the caller, except for saved state, which is checked here.
#![forbid(unsafe_code)]

pub mod algorithms;
pub mod alias;
pub mod batch;
pub mod bits;
pub mod combinatorics;
pub mod mutation;
pub mod objective;
pub mod problems;
pub mod random;
pub mod run;
pub mod search;
pub mod simulate;
pub mod state;
pub mod trace;
