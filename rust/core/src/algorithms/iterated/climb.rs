//! The main stage: accept whatever is no worse than a floor, and keep raising the floor.
//!
//! This is annealing without differences of values. The floor rises to the current value once
//! per period, and the longer the period, the slower the cooling. When the floor is stuck, the
//! climb turns strict: it goes on from its best string with a period of zero, and so accepts no
//! more losses.

use serde::{Deserialize, Serialize};

use super::moves::Moves;
use super::state::{MOST_STEPS, State, compare};
use super::tuning::{
    EARLY_GROWTH, LATE_GROWTH, RANDOM_SWEEPS, SHORTEST_PERIOD, STALL_EARNED, STALL_IN_PERIODS,
    STALL_ON_PLATEAU, STALL_PER_NEUTRAL,
};
use super::walk::Walk;

/// The best string of the climb is the marked one.
#[derive(Clone, Serialize, Deserialize)]
pub struct Climb<F> {
    floor: Option<F>,
    period: u64,
    /// The steps since the floor last rose.
    waited: u64,
    started_at: u64,
    /// The step at which a move of several bits last raised a strict floor.
    earned_at: u64,
}

impl<F: Clone> Climb<F> {
    pub fn new(moves: &mut Moves, state: &mut State<F>) -> Self {
        moves.start_over(state);
        state.mark();
        let (floor, now) = (state.value.clone(), state.steps);
        let per_bit = now as f64 / state.size() as f64;
        let period = SHORTEST_PERIOD + (EARLY_GROWTH * per_bit.sqrt()).max(LATE_GROWTH * per_bit);
        Self { floor, period: period as u64, waited: 0, started_at: now, earned_at: now }
    }

    #[inline(always)]
    pub fn floor(&self) -> Option<&F> {
        self.floor.as_ref()
    }

    #[inline(always)]
    pub fn propose(
        &mut self,
        moves: &mut Moves,
        state: &mut State<F>,
        walk: &mut impl Walk<F>,
    ) -> bool {
        if moves.burst_is_over() && !self.start_burst(moves, state, walk) {
            return false;
        }
        moves.propose(state);
        true
    }

    #[inline(always)]
    pub fn tell(
        &mut self,
        value: Option<F>,
        moves: &mut Moves,
        state: &mut State<F>,
        walk: &mut impl Walk<F>,
    ) {
        self.waited += 1;
        // Drift is there to make no difference, so it accepts no loss.
        let bar = if moves.is_drifting() { &state.value } else { &self.floor };
        let failed = compare(&value, bar, walk).is_lt();
        if moves.is_drifting() {
            moves.note_drift(failed);
        }
        if !failed {
            self.accept(value, moves, state, walk);
        }
        if self.waited == self.period {
            self.raise_floor(state, walk);
        }
    }

    #[inline(always)]
    fn accept(
        &mut self,
        value: Option<F>,
        moves: &mut Moves,
        state: &mut State<F>,
        walk: &mut impl Walk<F>,
    ) {
        let order = compare(&value, &state.value, walk);
        state.keep(value, walk);
        moves.note_move(state, order);
        if order.is_le() {
            return;
        }
        if state.compare_with_mark(walk).is_gt() {
            state.mark();
        }
        if self.period == 0 && state.sole_variable().is_none() {
            self.earned_at = state.steps;
        }
        // Following every gain for the first n/2 steps skips the hottest phase.
        let is_settling = state.steps - self.started_at < state.size() as u64 / 2;
        if is_settling || self.waited >= self.period {
            self.raise_floor(state, walk);
        }
    }

    fn raise_floor(&mut self, state: &State<F>, walk: &impl Walk<F>) {
        if compare(&state.value, &self.floor, walk).is_gt() {
            self.floor.clone_from(&state.value);
            self.waited = 0;
        }
    }

    /// Returns false if the climb is over.
    #[inline(never)]
    fn start_burst(
        &mut self,
        moves: &mut Moves,
        state: &mut State<F>,
        walk: &mut impl Walk<F>,
    ) -> bool {
        if self.is_stuck(moves, state) {
            if self.period == 0 {
                return false;
            }
            if state.compare_with_mark(walk).is_lt() {
                state.return_to_mark(walk);
            }
            moves.start_over(state);
            (self.floor, self.period, self.waited) = (state.value.clone(), 0, 0);
        }
        moves.start_burst(self.period, state);
        true
    }

    fn is_stuck(&self, moves: &Moves, state: &State<F>) -> bool {
        let (n, neutral) = (state.size() as f64, moves.neutral.count() as f64);
        let is_random = state.has_random_changes || state.positions.are_at_limit();
        let sweeps = if is_random { RANDOM_SWEEPS as f64 } else { 1.0 };
        let stall = if self.period > 0 {
            STALL_IN_PERIODS * self.period as f64 + STALL_PER_NEUTRAL * neutral
        } else {
            let (earning, share) = ((self.earned_at - self.started_at) as f64, neutral / n);
            STALL_EARNED * earning + STALL_ON_PLATEAU * neutral * share * share.sqrt()
        };
        self.waited as f64 >= sweeps * n + stall
    }

    pub fn check(&self, steps: u64) -> bool {
        self.period.max(self.waited) < MOST_STEPS
            && (self.started_at..=steps).contains(&self.earned_at)
    }
}
