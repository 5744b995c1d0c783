//! Where each round starts, and which earlier outcome its own is merged with.
//!
//! Outcomes merge like the carries of a binary counter. So a string only meets one that has had
//! as much work, and after r rounds no more than log2(r) + 1 are stored.

use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::state::{MOST_STEPS, State, compare};
use super::walk::Walk;
use crate::sampling::bits::Bits;

#[derive(Clone, Serialize, Deserialize)]
struct Outcome<F> {
    /// The string, 32 bits to a word.
    words: Arc<[u32]>,
    value: Option<F>,
}

#[derive(Clone, Serialize, Deserialize)]
pub struct Rounds<F> {
    finished: u64,
    /// The outcomes that wait for a rival, the one with the most work first.
    waiting: Vec<Outcome<F>>,
    /// The number of rivals that this round has met.
    merges: u32,
}

impl<F: Clone> Rounds<F> {
    pub fn new() -> Self {
        Self { finished: 0, waiting: Vec::new(), merges: 0 }
    }

    /// Whether no earlier round has done as well as the string that the walk stands on.
    pub fn is_record(&self, state: &State<F>, walk: &impl Walk<F>) -> bool {
        self.waiting.iter().all(|outcome| compare(&state.value, &outcome.value, walk).is_gt())
    }

    pub fn has_merged(&self) -> bool {
        self.merges > 0
    }

    /// The next string to merge with, if any is due: where it differs from `x`, and its value.
    pub fn take_rival(&mut self, x: &[bool]) -> Option<(Vec<u32>, Option<F>)> {
        if self.merges >= self.finished.trailing_ones() {
            return None;
        }
        let Outcome { words, value } = self.waiting.pop()?;
        self.merges += 1;
        let differs = |&i: &usize| x[i] != (words[i / 32] >> (i % 32) & 1 == 1);
        Some(((0..x.len()).filter(differs).map(|i| i as u32).collect(), value))
    }

    /// Stores `x` and proposes the start of the next round.
    pub fn start_another(&mut self, state: &mut State<F>, x: &[bool]) {
        let pack = |bits: &[bool]| bits.iter().rfold(0, |word, &bit| word << 1 | u32::from(bit));
        let words = x.chunks(32).map(pack).collect();
        self.waiting.push(Outcome { words, value: state.value.clone() });
        self.finished += 1;
        self.merges = 0;

        // The complement holds all that the first outcome left out or was misled about.
        if self.finished == 1 && state.space().allows(&|position| !x.bit(position)) {
            state.flips.clear();
            state.flips.extend(0..x.len() as u32);
        } else {
            propose_random(state);
        }
    }

    /// Moves to the proposed start. Returns false if it has proposed another instead, because a
    /// complement as good as its string is most likely just its mirror image.
    pub fn arrive(&self, value: Option<F>, state: &mut State<F>, walk: &mut impl Walk<F>) -> bool {
        let is_mirror =
            state.flips.len() == state.n() && compare(&value, &state.value, walk).is_eq();
        state.keep(value, walk);
        state.mark();
        if is_mirror {
            propose_random(state);
        }
        !is_mirror
    }

    pub fn check(&self, n: usize) -> bool {
        self.finished < MOST_STEPS
            && self.waiting.iter().all(|outcome| outcome.words.len() == n.div_ceil(32))
    }
}

fn propose_random<F>(state: &mut State<F>) {
    let State { positions, flips, stream, .. } = state;
    let x = positions.space.draw(stream);
    flips.clear();
    flips
        .extend((0..x.len() as u32).filter(|&position| x.bit(position) != positions.bit(position)));
}
