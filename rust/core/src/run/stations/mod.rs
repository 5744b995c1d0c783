//! The way from a proposed string to its value: [`allowed`], [`known`], [`evaluate`], [`record`].
//!
//! Each station answers, or else asks the next. This file holds what they share, and keeps them
//! in step when the search moves.

pub mod allowed;
mod evaluate;
pub mod known;
pub mod record;

use std::cmp::Ordering;

pub use self::evaluate::Source;
use self::known::Known;
use self::record::Record;
use super::cache::Key;
use crate::problems::objective::{Judge, Objective};
use crate::sampling::bits;
use crate::sampling::mutation::Mutation;
use crate::space::Space;

/// What the stations keep from one step to the next.
pub struct Stations<F> {
    pub space: Space,
    pub has_rule: bool,
    pub known: Known<F>,
    pub record: Record<F>,
}

impl<F> Stations<F> {
    /// Whether every step of the search is an evaluation and nothing else.
    #[inline(always)]
    pub fn are_plain(&self) -> bool {
        self.known.cache.is_none()
            && !self.space.is_limited()
            && self.record.calls.is_none()
            && !self.has_rule
    }
}

/// About the search's current string. It is copied with the search.
#[derive(Clone)]
pub struct Current<F> {
    pub value: Option<F>,
    /// Kept up only with a cache.
    pub key: Key,
    /// Kept up only if their number is limited.
    pub ones: usize,
    /// Steps to known or forbidden strings that no new string has made up for.
    pub idle: u64,
}

impl<F> Current<F> {
    pub fn new(x: &[bool]) -> Self {
        Self { value: None, key: Key::default(), ones: bits::count_ones(x), idle: 0 }
    }
}

/// Why a step was left unmade. With a narrower tag, values beside it are copied byte by byte.
#[repr(u64)]
pub enum Halt<E> {
    Unknown,
    /// The function has been called as often as it may be.
    Spent,
    Exhausted,
    Failed(E),
    /// The user's rule has raised this, and not the function.
    RuleFailed(E),
}

/// An offspring's value, or `None` for a failure.
type Answer<O> = Result<Option<<O as Objective>::Fitness>, Halt<<O as Judge>::Error>>;

/// The stations in front of an objective, for a stretch of steps.
/// `PLAIN` promises that each step is a call of the function, which spares the loop all tests.
pub struct Route<'a, O: Objective + ?Sized, const PLAIN: bool = false> {
    objective: &'a mut O,
    pub stations: &'a mut Stations<O::Fitness>,
    current: &'a mut Current<O::Fitness>,
    source: Source<'a, O::Fitness>,
    /// Whether the objective itself has measured the latest offspring.
    measured: bool,
}

impl<'a, O: Objective + ?Sized, const PLAIN: bool> Route<'a, O, PLAIN> {
    pub fn new(
        objective: &'a mut O,
        stations: &'a mut Stations<O::Fitness>,
        current: &'a mut Current<O::Fitness>,
        source: Source<'a, O::Fitness>,
    ) -> Self {
        Self { objective, stations, current, source, measured: false }
    }

    /// The offspring's value, or `None` for a failure, which any value below `floor` is.
    #[inline(always)]
    pub fn value(&mut self, x: &[bool], y: &mut Mutation, floor: Option<&O::Fitness>) -> Answer<O> {
        if PLAIN {
            return self.evaluate(x, y, floor);
        }
        self.measured = false;
        if let Source::Function(0) = self.source {
            return Err(Halt::Spent);
        }
        self.if_allowed(x, y, floor)
    }

    #[inline(always)]
    pub fn compare(&self, a: &O::Fitness, b: &O::Fitness) -> Ordering {
        self.objective.order(a, b)
    }

    /// By how much `a` is better than `b`, or only the sign of that if they are no plain numbers.
    pub fn gain(&self, a: &O::Fitness, b: &O::Fitness) -> f64 {
        let gain = self.objective.magnitude(a) - self.objective.magnitude(b);
        if gain.is_nan() { f64::from(self.compare(a, b) as i8) } else { gain }
    }

    /// Gets ready for the offspring, which has this value, to be kept.
    #[inline(always)]
    pub fn prepare(&mut self, x: &[bool], mutation: &mut Mutation, value: Option<&O::Fitness>) {
        if !PLAIN {
            self.current.value = value.cloned();
        }
        if self.is_real() {
            self.objective.assume(x, mutation, value, self.measured);
        }
    }

    /// After `prepare`: the offspring has become `x`.
    #[inline(always)]
    pub fn follow(&mut self, x: &[bool], mutation: &Mutation) {
        let (flips, current) = (mutation.drawn(), &mut *self.current);
        if !PLAIN && self.stations.known.cache.is_some() {
            current.key = current.key.flipped(flips.iter().copied());
        }
        if !PLAIN && self.stations.space.is_limited() {
            let set = flips.iter().filter(|&&position| x[position as usize]).count();
            current.ones = current.ones + 2 * set - flips.len();
        }
        if self.is_real() {
            self.objective.keep(x, mutation);
            self.stations.record.follow(x, flips);
        }
        self.measured = false;
    }

    /// The offspring is dropped, unless it has been kept.
    #[inline(always)]
    pub fn leave(&mut self) {
        if std::mem::take(&mut self.measured) {
            self.objective.discard();
        }
    }

    /// False for a copy of the search that only looks ahead.
    #[inline(always)]
    fn is_real(&self) -> bool {
        PLAIN || !matches!(self.source, Source::Foreseen(_))
    }
}

impl<O: Objective + ?Sized> Judge for Route<'_, O> {
    type Error = Halt<O::Error>;

    fn judge(&mut self, x: &[bool], mutation: &mut Mutation) -> Result<Ordering, Self::Error> {
        let current = self.current.value.clone();
        let Some(value) = self.value(x, mutation, current.as_ref())? else {
            return Ok(Ordering::Less);
        };
        let ordering = current.map_or(Ordering::Greater, |current| self.compare(&value, &current));
        mutation.all();
        self.prepare(x, mutation, Some(&value));
        Ok(ordering)
    }

    fn keep(&mut self, x: &[bool], mutation: &Mutation) {
        self.follow(x, mutation);
    }

    fn discard(&mut self) {
        self.leave();
    }
}
