//! Proposing the offspring of a climb.

use std::cmp::Ordering;

use serde::{Deserialize, Serialize};

use super::likeness::Likeness;
use super::neutral::Neutral;
use super::shares::{Kind, Shares};
use super::state::{MOST_STEPS, State};
use super::tuning::{
    ATTEMPTS, BITS_PER_BURST_STEP, LONGEST_BURST, LONGEST_LEAP, PERIOD_PER_BURST_STEP,
    RANDOM_SWEEPS,
};
use crate::sampling::bits::Bits;
use crate::sampling::sweep::Sweep;

/// The shares and the likeness carry over from climb to climb.
#[derive(Clone, Serialize, Deserialize)]
pub struct Moves {
    shares: Shares,
    pub likeness: Likeness,
    pub neutral: Neutral,
    sweep: Sweep,
    /// Once n flips in a row have failed, there is no use in more until the string changes.
    flips_since_move: u64,
    kind: Kind,
    burst_steps: u32,
    burst_length: u32,
}

impl Moves {
    pub fn new<F: Clone>(state: &mut State<F>) -> Self {
        Self {
            shares: Shares::default(),
            likeness: Likeness::default(),
            neutral: Neutral::new(state.n()),
            sweep: Sweep::new(state.size(), &mut state.stream),
            flips_since_move: 0,
            kind: Kind::Flip,
            burst_steps: 0,
            burst_length: 0,
        }
    }

    /// Forgets what only held near the last string.
    pub fn start_over<F: Clone>(&mut self, state: &mut State<F>) {
        self.neutral.clear();
        self.sweep = Sweep::new(state.size(), &mut state.stream);
        (self.flips_since_move, self.burst_length) = (0, 0);
    }

    #[inline(always)]
    pub fn burst_is_over(&self) -> bool {
        self.burst_steps >= self.burst_length
    }

    pub fn start_burst<F: Clone>(&mut self, period: u64, state: &mut State<F>) {
        self.shares.count_tries(self.kind, self.burst_steps, state.size());
        let n = state.size() as u64;
        let sweeps = if state.has_random_changes { RANDOM_SWEEPS } else { 1 };
        let is_open = |kind| match kind {
            Kind::Flip => self.flips_since_move < sweeps * n,
            Kind::Drift => self.neutral.can_drift(),
            _ => true,
        };
        let flatness = self.neutral.count() as f64 / n as f64;
        self.kind = self.shares.draw(is_open, period, flatness, &mut state.stream);
        let length = 1 + n / BITS_PER_BURST_STEP + period / PERIOD_PER_BURST_STEP;
        (self.burst_steps, self.burst_length) = (0, length.min(LONGEST_BURST) as u32);
    }

    #[inline(always)]
    pub fn propose<F: Clone>(&mut self, state: &mut State<F>) {
        self.burst_steps += 1;
        state.flips.clear();
        if self.kind == Kind::Flip || !self.propose_several(state) {
            self.flips_since_move += 1;
            state.add_new_change(state.space().handle(self.sweep.advance()), None);
        }
    }

    /// Returns false if the string allows no move of the present kind.
    #[inline(never)]
    fn propose_several<F: Clone>(&mut self, state: &mut State<F>) -> bool {
        match self.kind {
            Kind::Flip => {}
            Kind::Swap => swap(state),
            Kind::Trade if exchange(state) => {}
            Kind::Trade => trade(&self.likeness, state),
            Kind::Leap => leap(&self.neutral, state),
            Kind::Drift => self.neutral.propose(state),
        }
        !state.flips.is_empty()
    }

    #[inline(always)]
    pub fn is_drifting(&self) -> bool {
        self.kind == Kind::Drift
    }

    /// A burst of drift lasts until the position to blame for a failure is found.
    pub fn note_drift(&mut self, failed: bool) {
        self.neutral.tell(failed);
        if self.neutral.is_bisecting() {
            self.burst_length = self.burst_length.max(self.burst_steps + 1);
        } else if !self.neutral.can_drift() {
            self.burst_length = 0;
        }
    }

    /// Learns from an accepted offspring, and how it compared with its parent.
    #[inline]
    pub fn note_move<F: Clone>(&mut self, state: &State<F>, order: Ordering) {
        self.flips_since_move = 0;
        match order {
            Ordering::Greater => self.shares.count_gain(self.kind),
            Ordering::Equal => {
                state.sole_variable().into_iter().for_each(|p| self.neutral.insert(p))
            }
            Ordering::Less => {}
        }
    }

    pub fn check(&mut self, n: usize, size: usize) -> bool {
        self.shares.check()
            && self.likeness.check(n)
            && self.neutral.check(n)
            && self.sweep.check(size)
            && self.flips_since_move < MOST_STEPS
            && self.burst_steps.max(self.burst_length) < u32::MAX / 2
    }
}

fn swap<F: Clone>(state: &mut State<F>) {
    let pair = [true, false].map(|bit| state.positions.draw(bit, &[], &mut state.stream));
    if let [Some(one), Some(zero)] = pair {
        add_pair([one, zero], state);
    }
}

fn trade<F: Clone>(likeness: &Likeness, state: &mut State<F>) {
    let State { positions, stream, .. } = state;
    let found =
        likeness.pairs(ATTEMPTS, stream).find(|&[a, b]| positions.bit(a) != positions.bit(b));
    match found {
        Some(pair) => add_pair(pair, state),
        None => swap(state),
    }
}

/// Two variables, one each way.
fn add_pair<F: Clone>([a, b]: [u32; 2], state: &mut State<F>) {
    let (space, positions) = (state.space(), &state.positions);
    let is_swap = || space.owner(a) == space.owner(b) && !space.part(a).is_one_variable();
    if space.is_plain() || is_swap() {
        return state.flips.extend([a, b]);
    }
    let up = !space.part(a).is_one_variable() && !positions.bit(a);
    state.add_change(a, Some(up));
    state.add_change(b, Some(!up));
}

/// Two choices, or two levels, take each other's values. False if those drawn cannot.
fn exchange<F>(state: &mut State<F>) -> bool {
    let State { positions, flips, stream, .. } = state;
    if positions.space.variables() == positions.n() {
        return false;
    }
    let [a, b] = [(); 2].map(|()| positions.space.part(positions.space.draw_handle(stream)));
    if a.is_one_variable() && a.has_shape_of(b) {
        let pairs = a.positions().zip(b.positions());
        flips.extend(
            pairs.filter(|&(a, b)| positions.bit(a) != positions.bit(b)).flat_map(<[u32; 2]>::from),
        );
    }
    !flips.is_empty()
}

/// Avoids neutral positions, since drift takes care of those.
fn leap<F: Clone>(neutral: &Neutral, state: &mut State<F>) {
    // The reciprocal of a uniform number follows a power law with exponent 2.
    let size = 1 + LONGEST_LEAP / (1 + state.stream.below(LONGEST_LEAP));
    for _ in 0..size {
        let mut draw = || state.positions.space.draw_handle(&mut state.stream);
        let telling = (0..ATTEMPTS).map(|_| draw()).find(|&position| !neutral.contains(position));
        let position = telling.unwrap_or_else(draw);
        state.add_change(position, None);
    }
}
