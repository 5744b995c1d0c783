//! Flipping one bit against its will, and letting the others adapt to it.
//!
//! The bits that follow are those that belong with the pinned one, so a probe finds moves of
//! many bits that no random choice would.

use serde::{Deserialize, Serialize};

use super::state::{State, compare};
use super::walk::Walk;
use crate::sampling::bits::Bits;
use crate::sampling::sweep::Sweep;
use crate::space::Space;

/// Works on indices: of the whole string, or `among` the positions that differ from another one.
#[derive(Clone, Serialize, Deserialize)]
pub struct Probe {
    pin: u32,
    is_pinned: bool,
    sweep: Sweep,
    failures: usize,
    /// The position that made room for the pin in its part. Others may take its turn.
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

    pub fn propose<F: Clone>(&mut self, among: Option<&[u32]>, state: &mut State<F>) -> bool {
        let position = |index: u32, space: &Space| {
            among.map_or(space.handle(index), |among| among[index as usize])
        };
        let pin = position(self.pin, state.space());
        while self.failures < self.sweep.length() {
            let own =
                if self.is_pinned { position(self.sweep.advance(), state.space()) } else { pin };
            self.failures += 1;
            let is_free =
                !self.is_pinned || state.space().variable(own) != state.space().variable(pin);
            if is_free && self.flip(own, pin, among, state) {
                return true;
            }
        }
        false
    }

    /// Returns false if the flip needs a partner and none turns up.
    fn flip<F: Clone>(
        &self,
        own: u32,
        pin: u32,
        among: Option<&[u32]>,
        state: &mut State<F>,
    ) -> bool {
        let part = state.space().part(own).clone();
        if let Some(among) = among.filter(|_| part.is_one_variable()) {
            // The variable takes the value that it has in the other string.
            state.flips.clear();
            state.flips.extend(among.iter().filter(|other| part.positions().contains(other)));
            return state.positions.allow(&state.flips);
        }
        let Some(bit) = state.flip_alone(own) else { return !state.flips.is_empty() };
        let (State { positions, flips, stream, .. }, taken) = (state, [own, pin]);
        let fits = |partner: &u32| {
            part.positions().contains(partner)
                && !taken.contains(partner)
                && positions.bit(*partner) == bit
        };
        flips.extend(self.stand_in.filter(fits).or_else(|| match among {
            None => positions.draw_near(own, bit, &taken, stream),
            Some(among) => {
                let (before, after) = among.split_at(stream.below(among.len()));
                after.iter().chain(before).copied().find(fits)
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
