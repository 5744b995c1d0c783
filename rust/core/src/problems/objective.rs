//! What a search needs from a fitness function. `Greater` always means better.

use std::cmp::Ordering;

use crate::sampling::mutation::Mutation;
use crate::sampling::previews::Previews;

/// Follows one current string, and knows whether an offspring beats it.
/// The published algorithms need no more.
pub trait Judge {
    type Error;

    /// Whether `hopeless` is worth asking.
    #[inline(always)]
    fn takes_previews(&self) -> bool {
        false
    }

    /// A set of lanes whose offspring are certainly worse. It should not branch.
    #[inline(always)]
    fn hopeless(&self, _x: &[bool], _previews: &Previews) -> u64 {
        0
    }

    /// Compares the offspring with `x`. Unless this fails, `keep` or `discard` follows.
    fn judge(&mut self, x: &[bool], mutation: &mut Mutation) -> Result<Ordering, Self::Error>;

    /// The latest offspring is the new `x`. All its flips are drawn.
    fn keep(&mut self, x: &[bool], mutation: &Mutation);

    /// The latest offspring is dropped.
    fn discard(&mut self) {}
}

/// A judge that also gives values, compares them, and can move to a worse string.
pub trait Objective: Judge {
    type Fitness: Clone;

    /// The offspring's value, or perhaps `None` if below `floor`. `assume` or `discard` follows.
    fn measure(
        &mut self,
        x: &[bool],
        mutation: &mut Mutation,
        floor: Option<&Self::Fitness>,
    ) -> Result<Option<Self::Fitness>, Self::Error>;

    /// May be true only if flipping this one bit certainly gives a value below `floor`.
    #[inline(always)]
    fn flip_fails(&self, _position: u32, _floor: &Self::Fitness) -> bool {
        false
    }

    /// The offspring has this value, just `measured` or known from before, and `keep` follows.
    fn assume(
        &mut self,
        x: &[bool],
        mutation: &mut Mutation,
        value: Option<&Self::Fitness>,
        measured: bool,
    );

    /// The value of the current string, once there is one.
    fn fitness(&self) -> Option<Self::Fitness>;

    fn compare(&self, a: &Self::Fitness, b: &Self::Fitness) -> Result<Ordering, Self::Error>;

    /// For values that were each compared with an earlier one when they came in.
    #[inline(always)]
    fn order(&self, a: &Self::Fitness, b: &Self::Fitness) -> Ordering {
        self.compare(a, b).unwrap_or(Ordering::Equal)
    }

    /// Whether the same string may give another value.
    fn is_noisy(&self) -> bool {
        false
    }

    /// What else the function has reported with the latest value, as JSON.
    #[inline(always)]
    fn take_extras(&mut self) -> Option<Box<str>> {
        None
    }

    /// Whether the user has a rule that forbids some strings of the space.
    #[inline(always)]
    fn has_rule(&self) -> bool {
        false
    }

    /// Zero if that rule allows the string, and otherwise by how much it does not.
    fn violation(&self, _x: &[bool]) -> Result<f64, Self::Error> {
        Ok(0.0)
    }

    /// Refuses a value that is of no use here, whatever the others are.
    fn admit(&self, _value: &Self::Fitness) -> Result<(), Self::Error> {
        Ok(())
    }

    /// The value as a float, larger being better; NaN if it has no such form.
    fn magnitude(&self, value: &Self::Fitness) -> f64;

    /// The inverse of `magnitude`, if any float is a value.
    fn of_magnitude(&self, _magnitude: f64) -> Option<Self::Fitness> {
        None
    }

    /// The true value of any string, if the values given so far were only estimates.
    fn confirm(
        &mut self,
        _string: &dyn Fn() -> Vec<u8>,
    ) -> Result<Option<Self::Fitness>, Self::Error> {
        Ok(None)
    }

    /// Whether `value`, once confirmed, could be as good as `goal`.
    fn may_reach(&self, value: &Self::Fitness, goal: &Self::Fitness) -> Result<bool, Self::Error> {
        Ok(self.compare(value, goal)?.is_ge())
    }

    /// The most evaluations between two readings of the clock, in case they turn slow.
    fn longest_stride(&self) -> u64 {
        u64::MAX
    }
}

/// For code that is compiled once for all objectives of one kind of fitness.
pub type AnyObjective<'a, F, E> = dyn Objective<Fitness = F, Error = E> + 'a;
