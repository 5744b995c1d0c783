//! Which stage of IteratedFlexEA comes next.

use serde::{Deserialize, Serialize};

use super::climb::Climb;
use super::merge::Merge;
use super::moves::Moves;
use super::opening::{Opening, Outcome};
use super::probe::Probe;
use super::refine::Refine;
use super::repairs::Repairs;
use super::rounds::Rounds;
use super::state::{MOST_STEPS, State};
use super::survey::Survey;
use super::tuning::PROBING_RARITY;
use super::walk::Walk;

use crate::sampling::sweep::Sweep;
use crate::space::{Rule, Space};

/// What the next evaluation is for.
#[derive(Clone, Serialize, Deserialize)]
#[repr(u8)] // A tag of its own is quicker to test than one hidden in a field.
enum Stage<F> {
    Start,
    Survey(Survey<F>),
    Climb(Climb<F>),
    Merge(Merge<F>),
    Probe(Probe),
    Opening(Opening),
    Refine(Box<Refine<F>>),
}

/// The whole state of the search, apart from the string that it stands on.
///
/// A value of `None` is worse than any other, and no better than another `None`.
#[derive(Clone, Serialize, Deserialize)]
pub struct Iterated<F> {
    #[serde(rename = "place")]
    state: State<F>,
    stage: Stage<F>,
    moves: Moves,
    rounds: Rounds<F>,
    /// The positions that probes of the whole string pin, each in its turn.
    pins: Sweep,
    probing_steps: u64,
    /// During the first survey, where the opening had led.
    opened: Option<Outcome<F>>,
    /// Present if there is a user's rule.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    repairs: Option<Box<Repairs>>,
    /// Whether its start is the best of earlier calls, and has yet to be refined.
    #[serde(default)]
    pub(super) is_warm: bool,
}

impl<F: Clone> Iterated<F> {
    /// `x` is inside the space.
    pub fn new(x: &[bool], space: &Space, has_rule: bool, seed: u64) -> Self {
        let mut state = State::new(x, space, seed);
        state.has_random_changes = has_rule || space.has_scales();
        let repairs = has_rule.then(|| Repairs::new(x.len()).into());
        let pins = Sweep::new(space.size(), &mut state.stream);
        let (moves, rounds) = (Moves::new(&mut state), Rounds::new());
        Self {
            state,
            stage: Stage::Start,
            moves,
            rounds,
            pins,
            probing_steps: 0,
            opened: None,
            repairs,
            is_warm: false,
        }
    }

    /// The number of values told so far.
    pub fn steps(&self) -> u64 {
        self.state.steps
    }

    /// Before the first value: the walk's string has had `flips` applied.
    pub fn follow_start(&mut self, flips: &[u32]) {
        flips.iter().for_each(|&position| self.state.positions.flip(position));
    }

    /// The distinct positions in which the next string to evaluate differs from the walk's.
    #[inline]
    pub fn flips(&self) -> &[u32] {
        &self.state.flips
    }

    /// Adds to the flips, if the rule forbids them and the stage can do with others.
    /// `is_thorough` is false once repairs only lead to known strings.
    pub fn repair(&mut self, x: &[bool], rule: &dyn Rule, is_thorough: bool) {
        let is_random = match self.stage {
            Stage::Start => true,
            Stage::Opening(_) | Stage::Climb(_) if is_thorough => false,
            _ => return,
        };
        if let Some(repairs) = &mut self.repairs {
            repairs.amend(is_random, &mut self.state, x, rule);
        }
    }

    /// Before `tell`, for the repairs: `gain` compares the offspring's value with another.
    pub fn note_gain(&mut self, x: &[bool], gain: impl FnOnce(&F) -> f64) {
        if let (Some(repairs), Some(value)) = (&mut self.repairs, &self.state.value)
            && !matches!(self.stage, Stage::Start)
        {
            repairs.learn(&self.state, x, gain(value));
        }
    }

    /// An offspring that is strictly worse than this may be told as `None`.
    #[inline]
    pub fn floor(&self) -> Option<&F> {
        match &self.stage {
            Stage::Climb(climb) => climb.floor(),
            _ => self.floor_of_any_stage(),
        }
    }

    /// Takes the offspring's value, moves, and prepares the next flips.
    #[inline(always)]
    pub fn tell(&mut self, value: Option<F>, walk: &mut impl Walk<F>) {
        self.state.steps += 1;
        // Most steps belong to a climb, so only those are inlined into the caller's loop.
        let goes_on = match &mut self.stage {
            Stage::Climb(climb) => {
                climb.tell(value, &mut self.moves, &mut self.state, walk);
                climb.propose(&mut self.moves, &mut self.state, walk)
            }
            _ => self.tell_any_stage(value, walk),
        };
        if !goes_on {
            self.start_next_stage(walk);
        }
    }

    /// False unless a deserialised search can go on from `x` without a panic or a hang.
    pub fn check(&mut self, x: &[bool], space: &Space, has_rule: bool) -> bool {
        let (n, size) = (x.len(), space.size());
        self.state.has_random_changes = has_rule || space.has_scales();
        let stage_is_sound = match &self.stage {
            Stage::Start | Stage::Opening(_) => true,
            Stage::Survey(survey) => survey.check(n, size),
            Stage::Climb(climb) => climb.check(self.state.steps),
            Stage::Merge(merge) => merge.check(n),
            Stage::Probe(probe) => probe.check(size, n),
            Stage::Refine(refine) => refine.check(space.parts().len()),
        };
        stage_is_sound
            && self.state.check(x, space)
            && self.repairs.as_ref().map_or(!has_rule, |repairs| has_rule && repairs.check(n))
            && self.opened.as_ref().is_none_or(|outcome| outcome.check(&self.state))
            && self.moves.check(n, size)
            && self.rounds.check(n)
            && self.pins.check(size)
            && self.probing_steps < MOST_STEPS
    }

    #[inline(never)]
    fn floor_of_any_stage(&self) -> Option<&F> {
        match &self.stage {
            Stage::Start => None,
            Stage::Opening(_) => self.state.value.as_ref(),
            Stage::Refine(_) => None,
            Stage::Survey(survey) => survey.floor(&self.state),
            Stage::Climb(climb) => climb.floor(),
            Stage::Merge(merge) => merge.floor(&self.state),
            Stage::Probe(probe) => probe.floor(&self.state),
        }
    }

    /// Returns whether the stage has proposed another offspring.
    #[inline(never)]
    fn tell_any_stage(&mut self, value: Option<F>, walk: &mut impl Walk<F>) -> bool {
        let Self { state, stage, moves, rounds, .. } = self;
        match stage {
            Stage::Start => {
                if !rounds.arrive(value, state, walk) {
                    return true;
                }
                *stage = match (state.steps, self.is_warm.then(|| Refine::new(state)).flatten()) {
                    (_, Some(refine)) => Stage::Refine(refine.into()),
                    (1, _) => Stage::Opening(Opening::new(state.space().variables())),
                    _ => Stage::Survey(Survey::new(state)),
                };
            }
            Stage::Opening(opening) => opening.tell(value, state, walk),
            Stage::Survey(survey) => survey.tell(value, &mut moves.likeness, state, walk),
            Stage::Climb(climb) => climb.tell(value, moves, state, walk),
            Stage::Refine(refine) => refine.tell(value, state, walk),
            Stage::Merge(merge) => merge.tell(value, state, walk),
            Stage::Probe(probe) => {
                self.probing_steps += 1;
                probe.tell(value, state, walk);
            }
        }
        self.propose(walk)
    }

    /// Prepares the next flips, unless the stage is over.
    fn propose(&mut self, walk: &mut impl Walk<F>) -> bool {
        let Self { state, stage, moves, rounds, .. } = self;
        match stage {
            Stage::Start => true,
            Stage::Opening(opening) => opening.propose(state),
            Stage::Survey(survey) => survey.propose(state),
            Stage::Climb(climb) => climb.propose(moves, state, walk),
            Stage::Refine(refine) => refine.propose(rounds.is_record(state, walk), state),
            Stage::Merge(merge) => merge.propose(state, walk),
            Stage::Probe(probe) => probe.propose(None, state),
        }
    }

    #[cold]
    fn start_next_stage(&mut self, walk: &mut impl Walk<F>) {
        loop {
            let (moves, state) = (&mut self.moves, &mut self.state);
            self.stage = match &self.stage {
                Stage::Opening(_) => {
                    self.opened = Some(Outcome::leave(state, walk));
                    Stage::Survey(Survey::new(state))
                }
                Stage::Survey(survey) => {
                    if let Some(outcome) = self.opened.take() {
                        outcome.return_if_better(state, walk);
                    }
                    let climb = Climb::new(moves, state);
                    survey.ties.iter().for_each(|&position| moves.neutral.insert(position));
                    Stage::Climb(climb)
                }
                Stage::Refine(_) if std::mem::take(&mut self.is_warm) => {
                    state.mark();
                    Stage::Survey(Survey::new(state))
                }
                Stage::Climb(_) => {
                    self.is_warm = false;
                    match Refine::new(state) {
                        Some(refine) => Stage::Refine(refine.into()),
                        None => self.follow_outcome(walk),
                    }
                }
                Stage::Probe(_) if state.compare_with_mark(walk).is_lt() => {
                    state.return_to_mark(walk);
                    self.follow_outcome(walk)
                }
                _ => self.follow_outcome(walk),
            };
            if self.propose(walk) {
                return;
            }
            // Where nothing can move, a probe makes no step, and another would be due for ever.
            if matches!(self.stage, Stage::Probe(_)) {
                self.probing_steps = self.state.steps / PROBING_RARITY;
            }
        }
    }

    /// What to do with the outcome of a climb, a merge or a probe.
    fn follow_outcome(&mut self, walk: &mut impl Walk<F>) -> Stage<F> {
        let state = &mut self.state;
        if let Some((differing, value)) = self.rounds.take_rival(walk.x()) {
            return Stage::Merge(Merge::new(differing, value, state, walk));
        }
        let is_probe_due = self.probing_steps < state.steps / PROBING_RARITY;
        if is_probe_due && self.rounds.has_merged() {
            return Stage::Probe(Probe::new(self.pins.advance(), state.size(), state));
        }
        self.rounds.start_another(state, walk.x());
        Stage::Start
    }
}
