//! What the loop needs from a fitness function.

use std::cmp::Ordering;

use crate::mutation::{Glimpse, Mutation};
use crate::search::{Event, Search};

/// A fitness function that follows one current string. `Greater` always means better.
pub trait Objective: Send {
    type Fitness: Clone;
    type Error;

    /// The first evaluation of a run.
    fn evaluate_initial(&mut self, _x: &[bool]) -> Result<(), Self::Error> {
        Ok(())
    }

    /// May be true only if the offspring is certainly worse. Worth having if it never branches.
    #[inline(always)]
    fn is_hopeless(&self, _x: &[bool], _glimpse: Glimpse) -> bool {
        false
    }

    /// Compares the offspring with `x`. Unless this fails, `keep` or `discard` follows.
    fn judge(&mut self, x: &[bool], mutation: &mut Mutation) -> Result<Ordering, Self::Error>;

    /// The offspring just judged is the new `x`. All its flips are drawn.
    fn keep(&mut self, x: &[bool], mutation: &Mutation);

    /// The offspring just judged is dropped.
    fn discard(&mut self) {}

    /// The fitness of the current string.
    fn fitness(&self) -> Self::Fitness;

    /// Whether the current string is at least as good as `goal`.
    fn reaches(&mut self, x: &[bool], goal: &Self::Fitness) -> Result<bool, Self::Error>;

    /// The most evaluations between two readings of the clock, in case they turn slow.
    fn longest_stride(&self) -> u64 {
        u64::MAX
    }

    /// Not for overriding: it gives a trait object a loop compiled for its concrete type.
    fn iterate(&mut self, search: &mut Search, count: u64) -> Result<Event, Self::Error> {
        search.iterate(self, count)
    }
}
