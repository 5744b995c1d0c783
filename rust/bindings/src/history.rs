//! A run's history, which becomes Python objects only if somebody reads it.

use std::sync::Arc;

use flexea_core::problems::Score;
use flexea_core::run::{Improvement, Stop};
use pyo3::prelude::*;

use crate::problems::{score_from_python, score_to_python};
use crate::user::Value;

/// A kind of fitness that crosses to Python and back.
pub trait Portable: Clone + Send + Sync + 'static {
    fn to_python<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyAny>>;
    fn from_python(object: &Bound<'_, PyAny>) -> PyResult<Self>;
}

impl Portable for Score {
    fn to_python<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyAny>> {
        score_to_python(py, *self)
    }

    fn from_python(object: &Bound<'_, PyAny>) -> PyResult<Self> {
        score_from_python(object)
    }
}

impl Portable for Value {
    fn to_python<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyAny>> {
        self.to_object(py)
    }

    fn from_python(object: &Bound<'_, PyAny>) -> PyResult<Self> {
        Self::read(object).map_err(|fault| fault.into_error("the value"))
    }
}

/// Evaluations since the row before, fitness, rate.
type Row<'py> = (f64, Bound<'py, PyAny>, u32);
type Reader = dyn for<'py> Fn(Python<'py>) -> PyResult<Vec<Row<'py>>> + Send + Sync;

#[pyclass(frozen, module = "flexea._core")]
pub struct Rows(Box<Reader>);

impl Rows {
    pub fn new<F: Portable>(history: &Arc<Vec<Improvement<F>>>) -> Self {
        let history = Arc::clone(history);
        Self(Box::new(move |py| {
            history.iter().map(|row| Ok((row.wait, row.fitness.to_python(py)?, row.rate))).collect()
        }))
    }
}

#[pymethods]
impl Rows {
    fn read<'py>(&self, py: Python<'py>) -> PyResult<Vec<Row<'py>>> {
        self.0(py)
    }
}

pub fn stop_name(stop: Stop) -> &'static str {
    match stop {
        Stop::Optimum => "optimum",
        Stop::Target => "target",
        Stop::Budget => "budget",
        Stop::Paused => "paused",
        Stop::Never => "never",
    }
}
