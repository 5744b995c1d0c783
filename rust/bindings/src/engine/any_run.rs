//! A run on either kind of objective, and the change from one to the other.

use flexea_core::run::compiled::{NativeObjective, follow};
use flexea_core::run::{Run, Settings};
use pyo3::prelude::*;

use super::units::{with_scores, with_values};
use crate::portable::damaged;
use crate::problems::Instance;
use crate::signals::set_up;
use crate::user::{Fitness, UserObjective};

pub enum AnyRun {
    Native(Box<Run<NativeObjective>>),
    /// Also that of a built-in problem, while its values are told.
    User(Box<Run<UserObjective>>),
}

macro_rules! with_run {
    ($any:expr, $run:ident => $body:expr) => {
        match $any {
            AnyRun::Native($run) => $body,
            AnyRun::User($run) => $body,
        }
    };
}
pub(super) use with_run;

/// What a problem's `_source` returns.
#[derive(FromPyObject)]
enum Source<'py> {
    Native(Bound<'py, Instance>),
    User(Bound<'py, Fitness>),
}

impl AnyRun {
    pub fn new(
        problem: &Bound<'_, PyAny>,
        settings: Settings,
        x0: Option<Vec<u8>>,
    ) -> PyResult<Self> {
        let (py, n) = (problem.py(), settings.space.n);
        match problem.call_method0("_source")?.extract()? {
            Source::Native(instance) => {
                let instance = instance.get().0.clone();
                set_up(py, n, move || {
                    Self::Native(Run::new(settings, x0, |x| follow(&instance, x)).into())
                })
            }
            Source::User(fitness) => {
                let objective = UserObjective::new(&fitness).into();
                set_up(py, n, move || Self::User(Run::new(settings, x0, |_| objective).into()))
            }
        }
    }

    /// If `is_told`, a built-in problem's run takes values in the user's units.
    pub fn restore(
        problem: &Bound<'_, PyAny>,
        settings: Settings,
        state: String,
        is_told: bool,
    ) -> PyResult<Self> {
        let any =
            match problem.call_method0(if is_told { "_fitness" } else { "_source" })?.extract()? {
                Source::Native(instance) => {
                    let instance = &instance.get().0;
                    let state = with_scores(state, instance, problem)?;
                    Run::restore(settings, &state, |x| follow(instance, x))
                        .map(|run| Self::Native(run.into()))
                }
                Source::User(fitness) => {
                    Run::restore(settings, &state, |_| UserObjective::new(&fitness).into())
                        .map(|run| Self::User(run.into()))
                }
            };
        any.map_err(damaged)
    }

    /// Without the first `skipped` calls.
    pub fn save(&mut self, problem: &Bound<'_, PyAny>, skipped: usize) -> PyResult<String> {
        match self {
            Self::Native(run) => with_values(&run.save(skipped).map_err(damaged)?, problem),
            Self::User(run) => run.save(skipped).map_err(damaged),
        }
    }

    /// Gives a built-in problem's run the other kind of fitness.
    pub fn convert(&mut self, problem: &Bound<'_, PyAny>) -> PyResult<()> {
        let (settings, is_told) =
            (with_run!(&*self, run => run.settings.clone()), matches!(self, Self::Native(_)));
        *self = Self::restore(problem, settings, self.save(problem, 0)?, is_told)?;
        Ok(())
    }
}
