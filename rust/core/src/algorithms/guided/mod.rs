//! GuidedFlexEA, a search for costly functions: a model of the values chooses each string.
//!
//! `search` decides where the next string comes from; docs/guided.md says why.

mod candidates;
mod climb;
mod draws;
mod learner;
mod pending;
mod plan;
mod samples;
mod search;
mod tuning;

pub use self::search::Guided;
