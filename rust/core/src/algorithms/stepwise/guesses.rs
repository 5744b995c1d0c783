//! Guessing which single flips will be accepted, so that a batch can look past them.
//!
//! A guess only chooses the strings that are evaluated ahead. The search itself never sees one.

use std::cmp::Ordering;
use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use crate::algorithms::search::Flip;

/// How many hits or misses in a row are remembered.
const MOST_TRUST: i8 = 8;

#[derive(Default, Clone, Serialize, Deserialize)]
pub struct FlipGuesses {
    /// For each position, how a one compared with a zero when that was last seen: -1, 0 or 1.
    ones: BTreeMap<u32, i8>,
    /// Hits less misses lately, for flips that tied and for flips that gained.
    trust: [i8; 2],
}

impl FlipGuesses {
    pub fn favour(&self, flip: Flip) -> bool {
        self.kind(flip).is_some_and(|kind| self.trust[kind] >= 0)
    }

    /// `ordering` compares the string after the flip with the one before.
    pub fn learn(&mut self, flip: Flip, ordering: Ordering) {
        if let Some(kind) = self.kind(flip) {
            let change = if ordering.is_ge() { 1 } else { -1 };
            let trust = &mut self.trust[kind];
            *trust = trust.saturating_add(change).clamp(-MOST_TRUST, MOST_TRUST);
        }
        self.ones.insert(flip.position, if flip.to { ordering } else { ordering.reverse() } as i8);
    }

    /// The index into `trust`, unless the flip was a loss or has not been seen.
    fn kind(&self, flip: Flip) -> Option<usize> {
        let &one = self.ones.get(&flip.position)?;
        (one == 0 || (one > 0) == flip.to).then_some(usize::from(one != 0))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn flip(position: u32, to: bool) -> Flip {
        Flip { position, to }
    }

    #[test]
    fn a_flip_that_tied_or_undoes_a_loss_is_favoured_until_its_kind_disappoints() {
        let mut guesses = FlipGuesses::default();
        for position in 0..2 {
            guesses.learn(flip(position, true), Ordering::Less);
            guesses.learn(flip(position + 2, true), Ordering::Equal);
        }
        let favoured =
            |h: &FlipGuesses, position| [false, true].map(|to| h.favour(flip(position, to)));
        assert_eq!(favoured(&guesses, 0), [true, false]);
        assert_eq!(favoured(&guesses, 2), [true, true]);
        assert_eq!(favoured(&guesses, 4), [false, false]);
        guesses.learn(flip(3, false), Ordering::Less);
        assert_eq!(favoured(&guesses, 0), [true, false]);
        assert_eq!(favoured(&guesses, 2), [false, false]);
    }
}
