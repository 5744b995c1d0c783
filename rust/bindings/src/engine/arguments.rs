//! What Python passes to an engine.

use flexea_core::run::limits::Limits;
use pyo3::prelude::*;

use crate::outcome::Portable;
use crate::problems::Instance;
use crate::user::Fitness;

#[derive(FromPyObject)]
pub enum Source<'py> {
    Native(Bound<'py, Instance>),
    User(Bound<'py, Fitness>),
}

pub type Optional<'py> = Option<Bound<'py, PyAny>>;

/// The budget, the patience, the optimum and the target.
#[derive(FromPyObject)]
pub struct Ends<'py>(u64, u64, Optional<'py>, Optional<'py>);

impl Ends<'_> {
    pub fn limits<F: Portable>(&self) -> PyResult<Limits<F>> {
        let read = |goal: &Optional| {
            goal.as_ref().map(F::from_python).transpose().map_err(|e| e.into_error("the goal"))
        };
        Ok(Limits {
            budget: self.0,
            patience: self.1,
            optimum: read(&self.2)?,
            target: read(&self.3)?,
        })
    }
}
