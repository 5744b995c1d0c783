//! IteratedFlexEA, a search for good strings that only ever compares values.
//!
//! After a short opening, each round surveys a fresh string, climbs from it, and merges the outcome
//! with those of earlier rounds. `stages` decides which stage comes next; docs/iterated.md says why.

mod climb;
mod likeness;
mod merge;
mod moves;
mod neutral;
mod opening;
mod positions;
mod probe;
mod refine;
mod repairs;
mod rounds;
mod shares;
mod stages;
mod state;
mod steps;
mod survey;
#[cfg(test)]
mod tests;
mod tuning;
mod walk;

pub use stages::Iterated;
