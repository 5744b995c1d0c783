//! Joining a search with an objective, in a loop that is compiled for the objective's type.

use std::convert::Infallible;
use std::sync::Arc;

use crate::algorithms::registry::AnySearch;
use crate::algorithms::search::{Event, Halt, Search, Source};
use crate::algorithms::study::Study;
use crate::problems::Instance;
use crate::problems::builtin::Problem;
use crate::problems::objective::{AnyObjective, Objective};
use crate::problems::score::Score;
use crate::{with_problem, with_search};

pub type NativeObjective = dyn Compiled<Fitness = Score, Error = Infallible>;

/// The incremental evaluation of a built-in problem, starting at `x`.
pub fn follow(instance: &Instance, x: &[bool]) -> Box<NativeObjective> {
    with_problem!(instance, problem => Box::new(Arc::clone(problem).follow(x)))
}

/// Every objective has this, which keeps dynamic calls out of the loops.
pub trait Compiled: Objective + Send {
    /// [`Search::advance`] on this objective.
    fn advance(
        &mut self,
        search: &mut AnySearch<Self::Fitness>,
        source: Source<Self::Fitness>,
        count: u64,
        study: &mut Study<Self::Fitness>,
    ) -> Result<Event, Halt<Self::Error>>;

    fn as_any(&mut self) -> &mut AnyObjective<'_, Self::Fitness, Self::Error>;
}

impl<O: Objective + Send> Compiled for O {
    fn advance(
        &mut self,
        search: &mut AnySearch<O::Fitness>,
        source: Source<O::Fitness>,
        count: u64,
        study: &mut Study<O::Fitness>,
    ) -> Result<Event, Halt<O::Error>> {
        with_search!(search, search => search.advance(source, count, study, self))
    }

    fn as_any(&mut self) -> &mut AnyObjective<'_, O::Fitness, O::Error> {
        self
    }
}
