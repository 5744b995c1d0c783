//! The one interface between a run and an algorithm.

use serde::{Deserialize, Serialize};

use super::study::Study;
use crate::problems::objective::{AnyObjective, Objective};
use crate::sampling::mutation::Mutation;

/// A search is derived from the record. Its own state is saved only so that a run that nobody has
/// edited resumes bit for bit.
pub trait Search<F: Clone> {
    /// A new search takes up the calls so far. The study's current string is the best of them.
    fn start_from<O: Objective<Fitness = F> + ?Sized>(&mut self, study: &Study<F>, objective: &O) {
        let mut observe =
            |x: &[u8], value| self.observe(&Proposal::of(x.into()), value, study, objective);
        match (study.record.all_calls(), &study.record.best) {
            (Some(calls), _) => calls.after(0).for_each(|call| observe(&call.x, &call.value)),
            (None, Some(best)) => observe(&study.record.packed_best(&study.x), best),
            (None, None) => {}
        }
    }

    /// Distinct allowed strings that are neither known nor pending; fewer if it finds no more.
    /// After an error or an interruption there are none, and the search is as it was.
    fn propose<E>(
        &mut self,
        wanted: Wanted,
        study: &mut Study<F>,
        objective: &mut AnyObjective<F, E>,
    ) -> Result<Vec<Proposal>, E>;

    /// Takes the value of any allowed string, proposed or not, before the cache does.
    fn observe<O: Objective<Fitness = F> + ?Sized>(
        &mut self,
        proposal: &Proposal,
        value: &F,
        study: &Study<F>,
        objective: &O,
    );

    /// Under noise: the string that seems best, and an estimate of its mean. Otherwise the record
    /// knows best.
    fn best_guess<O: Objective<Fitness = F> + ?Sized>(
        &mut self,
        _objective: &O,
    ) -> Option<(&[u8], F)> {
        None
    }

    /// Whether its start can no longer be moved.
    fn has_begun(&self) -> bool;

    /// Before it has begun: the study's current string has had `flips` applied.
    fn move_start(&mut self, _flips: &[u32]) {}

    /// Whether it has the fast path, which is the next two methods.
    fn is_stepwise(&self) -> bool {
        false
    }

    /// Makes between 1 and `count` steps in a loop that is compiled for the objective. It ends at a
    /// new best string or a change of rates.
    fn advance<O: Objective<Fitness = F>>(
        &mut self,
        _source: Source<F>,
        _count: u64,
        _study: &mut Study<F>,
        _objective: &mut O,
    ) -> Result<Event, Halt<O::Error>> {
        Err(Halt::Unknown)
    }

    /// Begins the mutation of the current string that the next step will evaluate.
    fn next_flips(&self, mutation: &mut Mutation) {
        mutation.prescribe(&[]);
    }
}

/// What a run asks for.
pub struct Wanted<'a> {
    pub count: usize,
    /// The packed strings whose values are still to come.
    pub pending: Vec<&'a [u8]>,
    pub interrupted: &'a mut dyn FnMut() -> bool,
}

#[derive(Clone, Serialize, Deserialize)]
pub struct Proposal {
    /// Packed.
    #[serde(with = "hex")]
    pub x: Vec<u8>,
    /// The number of flips from its parent.
    pub rate: u32,
    /// The flip, if there is only one.
    pub flip: Option<Flip>,
}

impl Proposal {
    /// For a string that has no parent.
    pub fn of(x: Vec<u8>) -> Self {
        Self { x, rate: 0, flip: None }
    }
}

#[derive(Clone, Copy, Serialize, Deserialize)]
pub struct Flip {
    pub position: u32,
    pub to: bool,
}

/// Where a step gets the value of an unknown string.
pub enum Source<F> {
    /// For at most this many evaluations.
    Function(u64),
    /// At most one value is at hand.
    Told(Option<F>),
}

/// Why [`Search::advance`] returned.
#[derive(Clone, Copy, PartialEq, Debug)]
pub enum Event {
    Improved {
        rate: u32,
    },
    /// A failure changed the distribution of the rates.
    Adapted,
    /// It made all the steps asked for.
    Done,
}

/// Why a step was left unmade. With a narrower tag, values beside it are copied byte by byte.
#[repr(u64)]
pub enum Halt<E> {
    /// It needs a value that is not at hand.
    Unknown,
    /// The function has been called as often as it may be.
    Spent,
    Exhausted,
    Failed(E),
    /// The user's rule has raised this, and not the function.
    RuleFailed(E),
}
