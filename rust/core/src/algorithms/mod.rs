//! The algorithms: those that others have published, and our own. Each is a [`search::Search`].

pub mod allowed_start;
mod auto;
pub mod damage;
pub mod guided;
pub mod iterated;
pub mod published;
pub mod registry;
pub mod rule;
pub mod search;
pub mod stepwise;
pub mod study;

pub use self::registry::Algorithm;
