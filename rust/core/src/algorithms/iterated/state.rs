//! What all stages share: the current value, the next flips, and a way back to a marked string.

use std::cmp::Ordering;

use serde::{Deserialize, Serialize};

use super::Walk;
use super::positions::{Positions, are_distinct};
use crate::sampling::random::Stream;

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
    marked_value: Option<F>,
    /// The flips made since the mark, with repeats.
    trail: Vec<u32>,
}

impl<F: Clone> State<F> {
    pub fn new(x: &[bool], ones: (usize, usize), seed: u64) -> Self {
        Self {
            value: None,
            positions: Positions::new(x, ones),
            flips: Vec::new(),
            stream: Stream::new(seed),
            steps: 0,
            marked_value: None,
            trail: Vec::new(),
        }
    }

    #[inline(always)]
    pub fn n(&self) -> usize {
        self.positions.n()
    }

    /// Adds a flip to the offspring, unless it has that one already.
    pub fn add_flip(&mut self, position: u32) {
        if !self.flips.contains(&position) {
            self.add_new_flip(position);
        }
    }

    #[inline(always)]
    pub fn add_new_flip(&mut self, position: u32) {
        self.flips.push(position);
        if self.positions.are_limited() {
            self.respect_limit();
        }
    }

    /// Gives the last flip a random partner if it needs one, or takes it back if there is none.
    #[inline(never)]
    fn respect_limit(&mut self) {
        if let Some(bit) = self.positions.surplus(&self.flips) {
            match self.positions.draw(bit, &self.flips, &mut self.stream) {
                Some(partner) => self.flips.push(partner),
                None => self.flips.truncate(self.flips.len() - 1),
            }
        }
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

    /// Whether the limit on ones allows the marked string with these flips. Only for checking.
    pub fn allows_from_mark(&self, flips: &[u32]) -> bool {
        let mut positions = self.positions.clone();
        self.trail.iter().for_each(|&position| positions.flip(position));
        positions.surplus(flips).is_none()
    }

    pub fn check(&mut self, x: &[bool], ones: (usize, usize)) -> bool {
        self.positions.check(x, ones)
            && are_distinct(&self.flips, x.len())
            && self.positions.surplus(&self.flips).is_none()
            && self.trail.iter().all(|&position| (position as usize) < x.len())
            && self.steps < MOST_STEPS
    }
}
