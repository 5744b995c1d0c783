//! Flipping one bit against its will, and letting the others adapt to it.
//!
//! The bits that follow are those that belong with the pinned one, so a probe finds moves of
//! many bits that no random choice would.

use serde::{Deserialize, Serialize};

use super::Walk;
use super::state::{State, compare};
use super::sweep::Sweep;

/// How often to look for a partner of a flip that the limit on ones forbids alone.
const PARTNER_ATTEMPTS: usize = 8;

/// Works on indices, which the caller maps to the positions that may change.
#[derive(Clone, Serialize, Deserialize)]
pub struct Probe {
    pin: u32,
    is_pinned: bool,
    sweep: Sweep,
    failures: usize,
    /// The position that made room for the pin under a limit on ones. Others may take its turn.
    stand_in: Option<u32>,
}

impl Probe {
    /// Marks the string, so that the caller can see what changed and take it back.
    pub fn new<F: Clone>(pin: u32, indices: usize, state: &mut State<F>) -> Self {
        state.mark();
        let sweep = Sweep::new(indices, &mut state.stream);
        Self { pin, is_pinned: false, sweep, failures: 0, stand_in: None }
    }

    pub fn floor<'a, F>(&self, state: &'a State<F>) -> Option<&'a F> {
        state.value.as_ref().filter(|_| self.is_pinned)
    }

    pub fn propose<F>(&mut self, position: impl Fn(u32) -> u32, state: &mut State<F>) -> bool {
        while self.failures < self.sweep.length() {
            let index = if self.is_pinned { self.sweep.next() } else { self.pin };
            self.failures += 1;
            let is_free = !self.is_pinned || index != self.pin;
            if is_free && self.flip(position(index), &position, state) {
                return true;
            }
        }
        false
    }

    /// Returns false if the flip needs a partner and none turns up.
    fn flip<F>(&self, own: u32, position: impl Fn(u32) -> u32, state: &mut State<F>) -> bool {
        let State { positions, flips, stream, .. } = state;
        flips.clear();
        flips.push(own);
        let Some(bit) = positions.surplus(flips) else { return true };
        let (taken, indices) = ([own, position(self.pin)], self.sweep.length());
        let fits = |partner: &u32| !taken.contains(partner) && positions.bit(*partner) == bit;
        flips.extend(self.stand_in.filter(fits).or_else(|| {
            if indices == positions.n() {
                positions.draw(bit, &taken, stream)
            } else {
                (0..PARTNER_ATTEMPTS).map(|_| position(stream.below(indices) as u32)).find(fits)
            }
        }));
        flips.len() == 2
    }

    pub fn tell<F: Clone>(
        &mut self,
        value: Option<F>,
        state: &mut State<F>,
        walk: &mut impl Walk<F>,
    ) {
        if self.is_pinned && compare(&value, &state.value, walk).is_le() {
            return;
        }
        match state.flips[..] {
            [_, partner] if !self.is_pinned => self.stand_in = Some(partner),
            [own, partner] if self.stand_in == Some(partner) => self.stand_in = Some(own),
            _ => {}
        }
        // Undoing the gain just made would be one failure.
        self.failures = usize::from(self.is_pinned);
        self.is_pinned = true;
        state.keep(value, walk);
    }

    pub fn check(&self, indices: usize, n: usize) -> bool {
        self.sweep.check(indices)
            && (self.pin as usize) < indices
            && self.stand_in.is_none_or(|position| (position as usize) < n)
    }
}
