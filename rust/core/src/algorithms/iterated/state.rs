//! What all stages share: the current value, the next flips, and a way back to a marked string.

use std::cmp::Ordering;

use serde::{Deserialize, Serialize};

use super::positions::{Positions, are_distinct};
use super::walk::Walk;
use crate::sampling::random::Stream;
use crate::space::Space;

/// No run counts this far, and sums of a few such counts cannot overflow.
pub const MOST_STEPS: u64 = 1 << 60;

/// Compares a new value with an old one. `None` always fails, even against `None`.
#[inline(always)]
pub fn compare<F>(new: &Option<F>, old: &Option<F>, walk: &impl Walk<F>) -> Ordering {
    match (new, old) {
        (None, _) => Ordering::Less,
        (_, None) => Ordering::Greater,
        (Some(new), Some(old)) => walk.compare(new, old),
    }
}

/// Every move of the walk goes through here.
#[derive(Clone, Serialize, Deserialize)]
pub struct State<F> {
    pub value: Option<F>,
    #[serde(rename = "ones")]
    pub positions: Positions,
    /// Those of the offspring to be evaluated.
    pub flips: Vec<u32>,
    pub stream: Stream,
    /// The number of values told so far.
    pub steps: u64,
    /// Whether a change at one position has a random outcome wherever the walk stands.
    #[serde(skip)]
    pub has_random_changes: bool,
    marked_value: Option<F>,
    /// The flips made since the mark, with repeats.
    trail: Vec<u32>,
}

impl<F: Clone> State<F> {
    pub fn new(x: &[bool], space: &Space, seed: u64) -> Self {
        Self {
            value: None,
            positions: Positions::new(x, space),
            flips: Vec::new(),
            stream: Stream::new(seed),
            steps: 0,
            has_random_changes: false,
            marked_value: None,
            trail: Vec::new(),
        }
    }

    #[inline(always)]
    pub fn n(&self) -> usize {
        self.positions.n()
    }

    /// See [`Space::size`].
    #[inline(always)]
    pub fn size(&self) -> usize {
        self.space().size()
    }

    #[inline(always)]
    pub fn space(&self) -> &Space {
        &self.positions.space
    }

    /// Changes this position's variable in the offspring, unless that is changed already.
    /// A level goes `up` or down if that is said, and otherwise either way.
    pub fn add_change(&mut self, position: u32, up: Option<bool>) {
        let space = self.space();
        let variable = space.variable(position);
        if !self.flips.iter().any(|&other| space.variable(other) == variable) {
            self.add_new_change(position, up);
        }
    }

    #[inline(always)]
    pub fn add_new_change(&mut self, position: u32, up: Option<bool>) {
        if self.space().is_plain() {
            self.flips.push(position);
        } else {
            self.add_within_space(position, up);
        }
    }

    /// A flip gets a random partner if it needs one, and is taken back if there is none.
    #[inline(never)]
    fn add_within_space(&mut self, position: u32, up: Option<bool>) {
        let Self { positions, flips, stream, .. } = self;
        let part = positions.space.part(position);
        if let Some(scale) = part.scale() {
            let (from, up) = (part.number(positions), up.unwrap_or_else(|| stream.below(2) == 0));
            let to = scale.nearby(from, part.bit_at(position), up, stream);
            return flips.extend(part.flips_between(from, to));
        }
        flips.push(position);
        if let Some(bit) = positions.surplus(position, flips) {
            match positions.draw_near(position, bit, flips, stream) {
                Some(partner) => flips.push(partner),
                None => flips.truncate(flips.len() - 1),
            }
        }
    }

    /// Makes the offspring a change at this position that involves no chance. Returns the bit that
    /// its partner must hold, if it needs one.
    pub fn flip_alone(&mut self, position: u32) -> Option<bool> {
        let Self { positions, flips, .. } = self;
        let part = positions.space.part(position);
        flips.clear();
        if let Some(scale) = part.scale() {
            let from = part.number(positions);
            flips.extend(part.flips_between(from, scale.by_flip(from, part.bit_at(position))));
            return None;
        }
        flips.push(position);
        positions.surplus(position, flips)
    }

    /// A position of the offspring's only changed variable, if it has just one.
    #[inline]
    pub fn sole_variable(&self) -> Option<u32> {
        let (space, (&first, others)) = (self.space(), self.flips.split_first()?);
        others.iter().all(|&other| space.variable(other) == space.variable(first)).then_some(first)
    }

    /// Moves to the offspring, whatever its value.
    #[inline(always)]
    pub fn keep(&mut self, value: Option<F>, walk: &mut impl Walk<F>) {
        match value {
            Some(_) => walk.keep(),
            None => walk.go(&self.flips, None),
        }
        self.value = value;
        for &position in &self.flips {
            self.positions.flip(position);
            self.trail.push(position);
        }
        if self.trail.len() > 2 * self.n() {
            self.changes_since_mark();
        }
    }

    /// Moves to a string whose value is known, and marks it.
    pub fn go(&mut self, flips: &[u32], value: Option<F>, walk: &mut impl Walk<F>) {
        walk.go(flips, value.as_ref());
        flips.iter().for_each(|&position| self.positions.flip(position));
        self.value = value;
        self.mark();
    }

    pub fn mark(&mut self) {
        self.marked_value.clone_from(&self.value);
        self.trail.clear();
    }

    pub fn compare_with_mark(&self, walk: &impl Walk<F>) -> Ordering {
        compare(&self.value, &self.marked_value, walk)
    }

    /// The positions in which the string differs from the marked one, in rising order.
    pub fn changes_since_mark(&mut self) -> &[u32] {
        self.trail.sort_unstable();
        let mut length = 0;
        for index in 0..self.trail.len() {
            if length > 0 && self.trail[length - 1] == self.trail[index] {
                length -= 1;
            } else {
                self.trail[length] = self.trail[index];
                length += 1;
            }
        }
        self.trail.truncate(length);
        &self.trail
    }

    pub fn return_to_mark(&mut self, walk: &mut impl Walk<F>) {
        self.changes_since_mark();
        self.value.clone_from(&self.marked_value);
        walk.go(&self.trail, self.value.as_ref());
        self.trail.drain(..).for_each(|position| self.positions.flip(position));
    }

    /// Whether the space allows the marked string with these flips. Only for checking.
    pub fn allows_from_mark(&self, flips: &[u32]) -> bool {
        let mut positions = self.positions.clone();
        self.trail.iter().for_each(|&position| positions.flip(position));
        positions.allow(flips)
    }

    pub fn check(&mut self, x: &[bool], space: &Space) -> bool {
        self.positions.check(x, space)
            && are_distinct(&self.flips, x.len())
            && self.positions.allow(&self.flips)
            && self.trail.iter().all(|&position| (position as usize) < x.len())
            && self.steps < MOST_STEPS
    }
}
