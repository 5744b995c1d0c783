//! Where the ones and the zeros of each part are.

use serde::{Deserialize, Serialize};

use crate::sampling::bits::Bits;
use crate::sampling::random::Stream;
use crate::space::Space;

/// How often to look for a part that has the bit.
const ATTEMPTS: usize = 16;

/// Draws a one or a zero in constant time, however rare it is.
#[derive(Clone, Serialize, Deserialize)]
pub struct Positions {
    #[serde(skip)]
    pub space: Space,
    /// Part by part, the positions of the ones and then those of the zeros.
    positions: Vec<u32>,
    /// The inverse of `positions`.
    #[serde(skip)]
    slots: Vec<u32>,
    /// For each part, the slot at which its zeros begin.
    #[serde(skip)]
    borders: Vec<u32>,
}

impl Bits for Positions {
    #[inline(always)]
    fn bit(&self, position: u32) -> bool {
        self.slots[position as usize] < self.borders[self.space.owner(position)]
    }
}

impl Positions {
    pub fn new(x: &[bool], space: &Space) -> Self {
        let positions: Vec<u32> = (0..x.len() as u32).collect();
        let borders = space.parts().iter().map(|part| part.start).collect();
        let mut ones = Self { space: space.clone(), slots: positions.clone(), positions, borders };
        (0..x.len()).filter(|&i| x[i]).for_each(|i| ones.flip(i as u32));
        ones
    }

    #[inline(always)]
    pub fn n(&self) -> usize {
        self.positions.len()
    }

    /// The positions of this one's part that hold this bit.
    #[inline]
    pub fn side(&self, position: u32, bit: bool) -> &[u32] {
        let (part, border) = (self.space.part(position), self.borders[self.space.owner(position)]);
        let slots = if bit { part.start..border } else { border..part.positions().end };
        &self.positions[slots.start as usize..slots.end as usize]
    }

    /// The number of variables that hold this bit. A choice or a level counts as both.
    pub fn count(&self, bit: bool) -> usize {
        let parts = self.space.parts().iter();
        parts.map(|g| if g.is_one_variable() { 1 } else { self.side(g.start, bit).len() }).sum()
    }

    /// Whether the space forbids some single flips here.
    pub fn are_at_limit(&self) -> bool {
        let mut counted = self.space.parts().iter().filter(|part| part.is_counted);
        self.space.is_limited()
            && counted.any(|part| {
                let ones = self.side(part.start, true).len() as u64;
                (ones == part.least && ones > 0) || (ones == part.most && ones < part.length.into())
            })
    }

    #[inline(always)]
    pub fn flip(&mut self, position: u32) {
        let (slot, zeros) =
            (self.slots[position as usize], &mut self.borders[self.space.owner(position)]);
        let was_one = u32::from(slot < *zeros);
        let border = *zeros - was_one;
        *zeros = border + 1 - was_one;
        let displaced = self.positions[border as usize];
        self.positions.swap(slot as usize, border as usize);
        self.slots[displaced as usize] = slot;
        self.slots[position as usize] = border;
    }

    /// A random position in the part of `near` that holds this bit and is not `taken`.
    pub fn draw_near(
        &self,
        near: u32,
        bit: bool,
        taken: &[u32],
        stream: &mut Stream,
    ) -> Option<u32> {
        let (side, part) = (self.side(near, bit), self.space.part(near).positions());
        let is_on_side = |&&position: &&u32| part.contains(&position) && self.bit(position) == bit;
        if taken.iter().filter(is_on_side).count() >= side.len() {
            return None;
        }
        std::iter::repeat_with(|| side[stream.below(side.len())]).find(|p| !taken.contains(p))
    }

    /// The same in any part. Of a choice or a level, any position will do.
    pub fn draw(&self, bit: bool, taken: &[u32], stream: &mut Stream) -> Option<u32> {
        if self.space.is_plain() && self.borders.len() == 1 {
            return self.draw_near(0, bit, taken, stream);
        }
        (0..ATTEMPTS).find_map(|_| match self.space.draw_handle(stream) {
            position if self.space.part(position).is_one_variable() => Some(position),
            position => self.draw_near(position, bit, taken, stream),
        })
    }

    /// The bit of which the counted part of `near` would have too many after these distinct flips.
    #[inline]
    pub fn surplus(&self, near: u32, flips: &[u32]) -> Option<bool> {
        let (part, mut ones) = (self.space.part(near), self.side(near, true).len() as u64);
        for &position in flips.iter().filter(|position| part.positions().contains(position)) {
            ones = if self.bit(position) { ones - 1 } else { ones + 1 };
        }
        (!part.allows(ones)).then_some(ones > part.most)
    }

    /// Whether the space has the string that these distinct flips make.
    pub fn allow(&self, flips: &[u32]) -> bool {
        if !self.space.is_limited() {
            return true;
        }
        let mut sorted = flips.to_vec();
        sorted.sort_unstable();
        sorted.chunk_by(|&a, &b| self.space.owner(a) == self.space.owner(b)).all(|own| {
            let part = self.space.part(own[0]);
            if part.is_counted {
                self.surplus(own[0], own).is_none()
            } else {
                part.allows(part.number(&|p| self.bit(p) != own.contains(&p)))
            }
        })
    }

    pub fn check(&mut self, x: &[bool], space: &Space) -> bool {
        if self.n() != x.len() || !are_distinct(&self.positions, x.len()) {
            return false;
        }
        let positions = std::mem::take(&mut self.positions);
        *self = Self { positions, ..Self::new(x, space) };
        (0..).zip(&self.positions).for_each(|(slot, &p)| self.slots[p as usize] = slot);
        let is_in_place = |p: u32| {
            self.bit(p) == x.bit(p) && space.owner(self.slots[p as usize]) == space.owner(p)
        };
        space.allows(x) && (0..x.len() as u32).all(is_in_place)
    }
}

/// Whether these are positions of a string of length `n`, and none comes twice.
pub fn are_distinct(positions: &[u32], n: usize) -> bool {
    let mut free = vec![true; n];
    positions.iter().all(|&position| free.get_mut(position as usize).is_some_and(std::mem::take))
}
