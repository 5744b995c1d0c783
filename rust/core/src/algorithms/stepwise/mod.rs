//! Makes a [`Search`] of an algorithm that goes one step at a time.
//!
//! Its steps run in a compiled loop. For a batch, a copy of it takes the same steps and guesses
//! the outcome of every unknown string. Those are evaluated together, and the algorithm itself
//! then finds them in the cache.

mod evaluator;
mod guesses;
mod lookahead;

use serde::{Deserialize, Serialize};

pub use self::evaluator::Evaluator;
use self::guesses::FlipGuesses;
use self::lookahead::Lookahead;
use super::search::{Event, Halt, Proposal, Search, Source, Wanted};
use super::study::Study;
use crate::problems::objective::{AnyObjective, Objective};
use crate::record::cache::Key;
use crate::sampling::mutation::Mutation;

/// Between two looks at `interrupted`, unless steps call a user's rule.
const STEPS_AT_ONCE: u64 = 1024;

/// An algorithm that mutates the current string, and needs each value before its next step.
/// A copy takes the same path. The methods that [`Search`] has too mean what they mean there.
pub trait Steps<F>: Clone {
    /// Its start is the best of so many calls.
    fn start_after(&mut self, _calls: u64) {}

    fn has_begun(&self) -> bool;

    fn move_start(&mut self, _flips: &[u32]) {}

    fn next_flips(&self, mutation: &mut Mutation);

    fn advance<O: Objective<Fitness = F> + ?Sized>(
        &mut self,
        evaluator: &mut Evaluator<O>,
        x: &mut [bool],
        mutation: &mut Mutation,
        count: u64,
    ) -> Result<Event, Halt<O::Error>>;

    /// The same once it has begun, where every step is a call of the function and nothing else.
    fn advance_plainly<O: Objective<Fitness = F>>(
        &mut self,
        count: u64,
        study: &mut Study<F>,
        objective: &mut O,
    ) -> Result<Event, Halt<O::Error>>;
}

#[derive(Clone, Serialize, Deserialize)]
pub struct Stepwise<S> {
    #[serde(flatten)]
    pub(super) search: S,
    #[serde(default)]
    pub(super) guesses: FlipGuesses,
}

impl<S> Stepwise<S> {
    pub fn new(search: S) -> Box<Self> {
        Self { search, guesses: FlipGuesses::default() }.into()
    }
}

impl<F: Clone, S: Steps<F>> Search<F> for Stepwise<S> {
    /// It will meet the earlier values in the cache.
    fn start_from<O: Objective<Fitness = F> + ?Sized>(&mut self, study: &Study<F>, _: &O) {
        self.search.start_after(study.record.evaluations);
    }

    fn propose<E>(
        &mut self,
        Wanted { count, pending, interrupted }: Wanted,
        study: &mut Study<F>,
        objective: &mut AnyObjective<F, E>,
    ) -> Result<Vec<Proposal>, E> {
        let (mut copy, before) = (self.search.clone(), (study.x.clone(), study.current.clone()));
        let mut lookahead = Lookahead::new(count, &pending, std::mem::take(&mut self.guesses));
        let steps = if study.has_rule() { 1 } else { STEPS_AT_ONCE };
        let proposals = loop {
            let (evaluator, x, mutation) = Evaluator::new(objective, study, Source::Told(None));
            match copy.advance(&mut evaluator.looking_ahead(&mut lookahead), x, mutation, steps) {
                Err(Halt::RuleFailed(error)) => break Err(error),
                Err(_) => break Ok(lookahead.proposals),
                Ok(_) if interrupted() => break Ok(Vec::new()),
                Ok(_) => {}
            }
        };
        ((study.x, study.current), self.guesses) = (before, lookahead.guesses);
        proposals
    }

    fn observe<O: Objective<Fitness = F> + ?Sized>(
        &mut self,
        proposal: &Proposal,
        value: &F,
        study: &Study<F>,
        objective: &O,
    ) {
        if let Some(flip) = proposal.flip
            && let Some(parent) = study.known.value(Key::of(&proposal.x).flipped([flip.position]))
            && let Ok(ordering) = objective.compare(value, parent)
        {
            self.guesses.learn(flip, ordering);
        }
    }

    fn has_begun(&self) -> bool {
        self.search.has_begun()
    }

    fn move_start(&mut self, flips: &[u32]) {
        self.search.move_start(flips);
    }

    fn is_stepwise(&self) -> bool {
        true
    }

    fn advance<O: Objective<Fitness = F>>(
        &mut self,
        source: Source<F>,
        count: u64,
        study: &mut Study<F>,
        objective: &mut O,
    ) -> Result<Event, Halt<O::Error>> {
        if matches!(source, Source::Function(_)) && study.is_plain() && self.search.has_begun() {
            return self.search.advance_plainly(count, study, objective);
        }
        // One loop for all objectives, since a copy for each would double the build.
        let objective: &mut AnyObjective<F, O::Error> = objective;
        let (mut evaluator, x, mutation) = Evaluator::new(objective, study, source);
        self.search.advance(&mut evaluator, x, mutation, count)
    }

    fn next_flips(&self, mutation: &mut Mutation) {
        self.search.next_flips(mutation);
    }
}
