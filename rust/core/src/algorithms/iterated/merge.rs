//! Getting the best of two good strings, by searching only where they differ.
//!
//! A probe from one string finds a group of bits that belong together. If flipping the group is a
//! loss there, it is likely to be a gain at the other string, where it goes the opposite way.
//! Either way the two then agree on the group, and what is left to search shrinks.

use rand::seq::SliceRandom;
use serde::{Deserialize, Serialize};

use super::positions::are_distinct;
use super::probe::Probe;
use super::state::{MOST_STEPS, State, compare};
use super::tuning::{
    ALLOWANCE, ALLOWANCE_RARITY, FEWEST_DIFFERENCES, MERGE_STALL, MIXES, MIXING_DISTANCE,
};
use super::walk::Walk;
use crate::sampling::random::Stream;

#[derive(Clone, Serialize, Deserialize)]
enum Trial {
    /// A random part of the difference.
    Mix,
    Probe(Probe),
    /// The group that a probe from the other string found.
    Transplant,
}

/// The walk stands on one of the two strings, or on a probe's way from it.
#[derive(Clone, Serialize, Deserialize)]
pub struct Merge<F> {
    differing: Vec<u32>,
    other_value: Option<F>,
    trial: Trial,
    mixes_left: usize,
    /// Each position in turn is pinned twice, once from each string.
    probes: u64,
    failed_probes: usize,
    closer_at: u64,
    deadline: u64,
}

impl<F: Clone> Merge<F> {
    pub fn new(
        mut differing: Vec<u32>,
        other_value: Option<F>,
        state: &mut State<F>,
        walk: &impl Walk<F>,
    ) -> Self {
        differing.shuffle(&mut state.stream);
        let (n, is_tie) = (state.size(), compare(&other_value, &state.value, walk).is_eq());
        let is_gap = is_tie && differing.len() <= MIXING_DISTANCE;
        Self {
            other_value,
            trial: Trial::Mix,
            mixes_left: if is_gap { (MIXES * n).min(1 << differing.len()) } else { 0 },
            differing,
            probes: 0,
            failed_probes: 0,
            closer_at: state.steps,
            deadline: state.steps + ALLOWANCE * n as u64 + state.steps / ALLOWANCE_RARITY,
        }
    }

    pub fn floor<'a>(&self, state: &'a State<F>) -> Option<&'a F> {
        match &self.trial {
            Trial::Probe(probe) => probe.floor(state),
            _ => state.value.as_ref(),
        }
    }

    /// Once it returns false, the walk stands on the better string.
    pub fn propose(&mut self, state: &mut State<F>, walk: &mut impl Walk<F>) -> bool {
        if let Trial::Probe(probe) = &mut self.trial
            && (probe.propose(Some(&self.differing), state) || self.end_probe(state, walk))
        {
            return true;
        }
        if !self.is_over(state) && (self.mix(state) || self.start_probe(state)) {
            return true;
        }
        if compare(&self.other_value, &state.value, walk).is_gt() {
            self.change_sides(state, walk);
        }
        false
    }

    pub fn tell(&mut self, value: Option<F>, state: &mut State<F>, walk: &mut impl Walk<F>) {
        let is_kept = match &mut self.trial {
            Trial::Probe(probe) => return probe.tell(value, state, walk),
            Trial::Mix => compare(&value, &state.value, walk).is_gt(),
            Trial::Transplant => compare(&value, &state.value, walk).is_ge(),
        };
        if is_kept {
            state.mark();
            state.keep(value, walk);
            self.come_closer(state);
        }
    }

    fn is_over(&self, state: &State<F>) -> bool {
        self.differing.len() < FEWEST_DIFFERENCES
            || self.failed_probes >= 2 * self.differing.len()
            || state.steps >= self.deadline.min(self.closer_at + MERGE_STALL * state.size() as u64)
    }

    fn mix(&mut self, state: &mut State<F>) -> bool {
        while self.mixes_left > 0 {
            self.mixes_left -= 1;
            let State { positions, flips, stream, .. } = state;
            // All positions of a variable toss the same coin.
            let seed = stream.word();
            let coin = |position| {
                Stream::new(seed ^ u64::from(positions.space.variable(position))).below(2)
            };
            flips.clear();
            flips.extend(self.differing.iter().filter(|&&position| coin(position) == 0));
            if !flips.is_empty() && positions.allow(flips) {
                return true;
            }
        }
        false
    }

    fn start_probe(&mut self, state: &mut State<F>) -> bool {
        let pin = self.probes / 2 % self.differing.len() as u64;
        let mut probe = Probe::new(pin as u32, self.differing.len(), state);
        let has_flips = probe.propose(Some(&self.differing), state);
        self.trial = Trial::Probe(probe);
        self.probes += 1;
        self.failed_probes += 1;
        has_flips
    }

    /// Crosses to the other string, and returns whether there is a transplant to try there.
    fn end_probe(&mut self, state: &mut State<F>, walk: &mut impl Walk<F>) -> bool {
        let mut group = std::mem::take(&mut state.flips);
        group.clear();
        group.extend(state.changes_since_mark());
        let is_part = (1..self.differing.len()).contains(&group.len());
        let is_kept = is_part && state.compare_with_mark(walk).is_ge();
        if is_kept {
            self.come_closer(state);
        } else {
            state.return_to_mark(walk);
        }
        self.change_sides(state, walk);
        self.trial = Trial::Transplant;
        state.flips = group;
        is_part
            && !is_kept
            && state.sole_variable().is_none()
            && state.positions.allow(&state.flips)
    }

    /// The strings now agree wherever this one has changed since the mark.
    fn come_closer(&mut self, state: &mut State<F>) {
        (self.closer_at, self.failed_probes) = (state.steps, 0);
        let changes = state.changes_since_mark();
        self.differing.retain(|position| changes.binary_search(position).is_err());
    }

    fn change_sides(&mut self, state: &mut State<F>, walk: &mut impl Walk<F>) {
        let value = std::mem::replace(&mut self.other_value, state.value.take());
        state.go(&self.differing, value, walk);
    }

    pub fn check(&self, n: usize) -> bool {
        are_distinct(&self.differing, n)
            && self.mixes_left <= MIXES * n
            && self.probes.max(self.closer_at) < MOST_STEPS
            && self.failed_probes <= 2 * n
            && match &self.trial {
                Trial::Probe(probe) => probe.check(self.differing.len(), n),
                _ => true,
            }
    }
}
