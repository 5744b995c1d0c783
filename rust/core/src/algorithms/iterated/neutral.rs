//! Crossing plateaus quickly, by flipping in groups the positions that made no difference alone.

use serde::{Deserialize, Serialize};

use super::positions::are_distinct;
use super::state::State;
use super::tuning::{FEWEST, LARGEST_GROUP};

/// The positions that were neutral when last tried. A group that fails is halved until the
/// position to blame is found, and that one is struck off.
#[derive(Clone, Default, Serialize, Deserialize)]
pub struct Neutral {
    positions: Vec<u32>,
    #[serde(skip)]
    listed: Vec<bool>,
    /// One of the first so many positions made a group fail. Zero if no group did.
    suspects: usize,
}

impl Neutral {
    pub fn new(n: usize) -> Self {
        Self { listed: vec![false; n], ..Self::default() }
    }

    pub fn clear(&mut self) {
        self.positions.drain(..).for_each(|position| self.listed[position as usize] = false);
        self.suspects = 0;
    }

    pub fn count(&self) -> usize {
        self.positions.len()
    }

    pub fn contains(&self, position: u32) -> bool {
        self.listed[position as usize]
    }

    pub fn can_drift(&self) -> bool {
        self.count() >= FEWEST
    }

    pub fn is_bisecting(&self) -> bool {
        self.suspects > 0
    }

    #[inline]
    pub fn insert(&mut self, position: u32) {
        if !std::mem::replace(&mut self.listed[position as usize], true) {
            self.positions.push(position);
        }
    }

    /// The group on trial is this many positions from the front.
    fn group_size(&self) -> usize {
        if self.is_bisecting() { self.suspects / 2 } else { (self.count() / 2).min(LARGEST_GROUP) }
    }

    pub fn propose<F: Clone>(&mut self, state: &mut State<F>) {
        for index in 0..self.group_size() {
            if !self.is_bisecting() {
                let drawn = index + state.stream.below(self.count() - index);
                self.positions.swap(index, drawn);
            }
            state.add_change(self.positions[index], None);
        }
    }

    pub fn tell(&mut self, failed: bool) {
        let size = self.group_size();
        if failed {
            self.suspects = size;
        } else if self.is_bisecting() {
            self.positions[..self.suspects].rotate_left(size);
            self.suspects -= size;
        }
        if self.suspects == 1 {
            self.listed[self.positions.swap_remove(0) as usize] = false;
            self.suspects = 0;
        }
    }

    pub fn check(&mut self, n: usize) -> bool {
        if !are_distinct(&self.positions, n) {
            return false;
        }
        self.listed = vec![false; n];
        self.positions.iter().for_each(|&position| self.listed[position as usize] = true);
        self.suspects <= self.count().min(LARGEST_GROUP)
    }
}
