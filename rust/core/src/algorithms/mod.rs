//! The algorithms: those that others have published, and our own.

pub mod damage;
pub mod guided;
pub mod iterated;
pub mod published;

/// Any algorithm, set up for one n.
#[derive(Clone)]
pub enum Algorithm {
    Published(published::Published),
    Iterated,
    Guided { noisy: bool },
}
