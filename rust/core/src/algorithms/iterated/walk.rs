//! What the stages need from the run.

use std::cmp::Ordering;

/// The string that the algorithm stands on. `Greater` means better.
pub trait Walk<F> {
    fn x(&self) -> &[bool];
    fn compare(&self, a: &F, b: &F) -> Ordering;
    /// Moves to the offspring just evaluated. If called in `tell`, it is the first move there.
    fn keep(&mut self);
    /// Moves, at no evaluation, by distinct flips to a string whose value was seen before.
    fn go(&mut self, flips: &[u32], value: Option<&F>);
}
