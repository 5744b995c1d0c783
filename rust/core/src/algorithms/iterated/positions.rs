//! Where the ones and the zeros are, and how many ones are allowed.

use serde::{Deserialize, Serialize};

use crate::sampling::random::Stream;

/// Draws a one or a zero in constant time, however rare it is.
#[derive(Clone, Serialize, Deserialize)]
pub struct Positions {
    least: usize,
    most: usize,
    count: usize,
    /// The positions of the ones, then those of the zeros.
    positions: Vec<u32>,
    /// The inverse of `positions`.
    #[serde(skip)]
    slots: Vec<u32>,
}

impl Positions {
    pub fn new(x: &[bool], (least, most): (usize, usize)) -> Self {
        let positions: Vec<u32> = (0..x.len() as u32).collect();
        let mut ones = Self { least, most, count: 0, slots: positions.clone(), positions };
        (0..x.len()).filter(|&i| x[i]).for_each(|i| ones.flip(i as u32));
        ones
    }

    #[inline(always)]
    pub fn n(&self) -> usize {
        self.positions.len()
    }

    #[inline(always)]
    pub fn bit(&self, position: u32) -> bool {
        (self.slots[position as usize] as usize) < self.count
    }

    /// The number of positions that hold this bit.
    pub fn count(&self, bit: bool) -> usize {
        if bit { self.count } else { self.n() - self.count }
    }

    #[inline(always)]
    pub fn are_limited(&self) -> bool {
        self.least > 0 || self.most < self.n()
    }

    /// False if only the string of all zeros or that of all ones is allowed.
    pub fn allow_a_move(&self) -> bool {
        self.most > 0 && self.least < self.n()
    }

    /// Whether the limit forbids some single flips here.
    pub fn are_at_limit(&self) -> bool {
        (self.count == self.least && self.least > 0)
            || (self.count == self.most && self.most < self.n())
    }

    /// The allowed number of ones that is nearest to `count`.
    pub fn nearest_allowed(&self, count: usize) -> usize {
        count.clamp(self.least, self.most)
    }

    #[inline(always)]
    pub fn flip(&mut self, position: u32) {
        let was_one = usize::from(self.bit(position));
        let (slot, border) = (self.slots[position as usize], self.count - was_one);
        let displaced = self.positions[border];
        self.positions.swap(slot as usize, border);
        self.slots[displaced as usize] = slot;
        self.slots[position as usize] = border as u32;
        self.count = border + 1 - was_one;
    }

    /// A random position outside `taken` that holds this bit, if there is one.
    pub fn draw(&self, bit: bool, taken: &[u32], stream: &mut Stream) -> Option<u32> {
        let (ones, zeros) = self.positions.split_at(self.count);
        let side = if bit { ones } else { zeros };
        if taken.iter().filter(|&&position| self.bit(position) == bit).count() >= side.len() {
            return None;
        }
        std::iter::repeat_with(|| side[stream.below(side.len())]).find(|p| !taken.contains(p))
    }

    /// The bit of which there would be too many after these distinct flips.
    #[inline]
    pub fn surplus(&self, flips: &[u32]) -> Option<bool> {
        if !self.are_limited() {
            return None;
        }
        let cleared = flips.iter().filter(|&&position| self.bit(position)).count();
        let count = self.count + flips.len() - 2 * cleared;
        (count < self.least || count > self.most).then_some(count > self.most)
    }

    pub fn check(&mut self, x: &[bool], range: (usize, usize)) -> bool {
        if self.n() != x.len() || !are_distinct(&self.positions, x.len()) {
            return false;
        }
        self.slots = vec![0; x.len()];
        for (slot, &position) in self.positions.iter().enumerate() {
            self.slots[position as usize] = slot as u32;
        }
        (self.least, self.most) == range
            && (self.least..=self.most.min(x.len())).contains(&self.count)
            && x.iter().enumerate().all(|(i, &bit)| self.bit(i as u32) == bit)
    }
}

/// Whether these are positions of a string of length `n`, and none comes twice.
pub fn are_distinct(positions: &[u32], n: usize) -> bool {
    let mut free = vec![true; n];
    positions.iter().all(|&position| free.get_mut(position as usize).is_some_and(std::mem::take))
}
