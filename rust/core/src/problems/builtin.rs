//! What a built-in problem implements: a plain evaluation and an incremental one.

use std::cmp::Ordering;
use std::convert::Infallible;
use std::sync::Arc;

use super::objective::{Judge, Objective};
use super::score::Score;
use crate::sampling::mutation::Mutation;
use crate::sampling::previews::Previews;

/// An instance, shared by all the runs on it.
pub trait Problem: Send + Sync {
    fn n(&self) -> usize;

    /// The plain evaluation, from scratch.
    fn score(&self, x: &[bool]) -> Score;

    /// A score that no string beats and at which a run stops, if one is known.
    fn optimum(&self) -> Option<Score>;

    /// The incremental evaluation, starting at `x`.
    fn follow(self: Arc<Self>, x: &[bool]) -> impl Follower + use<Self>;
}

/// An [`Objective`] that cannot fail. Its methods mean what they mean there.
pub trait Follower: Send + 'static {
    #[inline(always)]
    fn takes_previews(&self) -> bool {
        false
    }

    #[inline(always)]
    fn hopeless(&self, _x: &[bool], _previews: &Previews) -> u64 {
        0
    }

    /// Worth overriding if the first few flips can prove an offspring worse.
    #[inline(always)]
    fn judge(&mut self, x: &[bool], mutation: &mut Mutation) -> Ordering {
        let current = self.score();
        self.measure(x, mutation, Some(current)).map_or(Ordering::Less, |score| score.cmp(&current))
    }

    fn measure(
        &mut self,
        x: &[bool],
        mutation: &mut Mutation,
        floor: Option<Score>,
    ) -> Option<Score>;

    #[inline(always)]
    fn flip_fails(&self, _position: u32, _floor: &Score) -> bool {
        false
    }

    fn keep(&mut self, x: &[bool], mutation: &Mutation);

    fn score(&self) -> Score;
}

impl<F: Follower> Judge for F {
    type Error = Infallible;

    #[inline(always)]
    fn takes_previews(&self) -> bool {
        Follower::takes_previews(self)
    }

    #[inline(always)]
    fn hopeless(&self, x: &[bool], previews: &Previews) -> u64 {
        Follower::hopeless(self, x, previews)
    }

    #[inline(always)]
    fn judge(&mut self, x: &[bool], mutation: &mut Mutation) -> Result<Ordering, Infallible> {
        Ok(Follower::judge(self, x, mutation))
    }

    fn keep(&mut self, x: &[bool], mutation: &Mutation) {
        Follower::keep(self, x, mutation);
    }
}

impl<F: Follower> Objective for F {
    type Fitness = Score;

    #[inline(always)]
    fn measure(
        &mut self,
        x: &[bool],
        mutation: &mut Mutation,
        floor: Option<&Score>,
    ) -> Result<Option<Score>, Infallible> {
        Ok(Follower::measure(self, x, mutation, floor.copied()))
    }

    #[inline(always)]
    fn flip_fails(&self, position: u32, floor: &Score) -> bool {
        Follower::flip_fails(self, position, floor)
    }

    /// The value may have been told or stored, so the follower trusts only its own.
    fn assume(&mut self, x: &[bool], mutation: &mut Mutation, _: Option<&Score>, measured: bool) {
        if !measured {
            Follower::measure(self, x, mutation, None);
        }
    }

    fn fitness(&self) -> Option<Score> {
        Some(self.score())
    }

    #[inline(always)]
    fn compare(&self, a: &Score, b: &Score) -> Result<Ordering, Infallible> {
        Ok(a.cmp(b))
    }

    fn magnitude(&self, score: &Score) -> f64 {
        score.tier as f64 * 2f64.powi(128) + score.value as f64
    }
}
