//! The built-in problems. Each has a plain evaluation and an incremental one.

pub mod adjacency;
pub mod leading_ones;
pub mod max_cut;
pub mod max_sat;
pub mod mst;
pub mod unitation;

use std::cmp::Ordering;
use std::convert::Infallible;
use std::sync::Arc;

use crate::mutation::{Glimpse, Mutation};
use crate::objective::Objective;

/// An exact fitness, larger being better. The Python package turns it into the user's units.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Debug)]
pub struct Score {
    /// Outranks any value. Only the spanning tree problem needs it.
    pub tier: i64,
    pub value: i128,
}

impl Score {
    pub fn of(value: impl Into<i128>) -> Self {
        Self { tier: 0, value: value.into() }
    }
}

pub type NativeObjective = dyn Objective<Fitness = Score, Error = Infallible>;

/// An instance, shared by all the runs on it.
pub trait Problem: Send + Sync {
    fn n(&self) -> usize;

    /// The plain evaluation, from scratch.
    fn score(&self, x: &[bool]) -> Score;

    /// A score that no string beats and at which a run stops, if one is known.
    fn optimum(&self) -> Option<Score>;

    /// The incremental evaluation, starting at `x`.
    fn follow(self: Arc<Self>, x: &[bool]) -> Box<NativeObjective>;

    /// The problem itself if it depends only on the number of ones, and so can be simulated.
    fn as_unitation(&self) -> Option<&unitation::Unitation> {
        None
    }
}

/// The incremental evaluation of a built-in problem: an [`Objective`] that cannot fail.
pub trait Follower: Send {
    #[inline(always)]
    fn is_hopeless(&self, _x: &[bool], _glimpse: Glimpse) -> bool {
        false
    }
    fn compare(&mut self, x: &[bool], mutation: &mut Mutation) -> Ordering;
    fn keep(&mut self, x: &[bool], mutation: &Mutation);
    fn score(&self) -> Score;
}

impl<F: Follower> Objective for F {
    type Fitness = Score;
    type Error = Infallible;

    #[inline(always)]
    fn is_hopeless(&self, x: &[bool], glimpse: Glimpse) -> bool {
        Follower::is_hopeless(self, x, glimpse)
    }

    #[inline(always)]
    fn judge(&mut self, x: &[bool], mutation: &mut Mutation) -> Result<Ordering, Infallible> {
        Ok(self.compare(x, mutation))
    }

    fn keep(&mut self, x: &[bool], mutation: &Mutation) {
        Follower::keep(self, x, mutation);
    }

    fn fitness(&self) -> Score {
        self.score()
    }

    fn reaches(&mut self, _x: &[bool], goal: &Score) -> Result<bool, Infallible> {
        Ok(self.score() >= *goal)
    }
}
