//! The two kinds of fitness on their way to Python and back.

use flexea_core::problems::score::Score;
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;

use crate::problems::{score_from_python, score_to_python};
use crate::user::{Estimate, Fault, Value};

pub trait Portable: Clone + Send + Sync + 'static {
    /// Whether it is a built-in problem's score, and so not in the user's units.
    const IS_SCORE: bool;

    fn to_python<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyAny>>;
    fn from_python(object: &Bound<'_, PyAny>) -> Result<Self, Fault>;
}

impl Portable for Score {
    const IS_SCORE: bool = true;

    fn to_python<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyAny>> {
        score_to_python(py, *self)
    }

    fn from_python(object: &Bound<'_, PyAny>) -> Result<Self, Fault> {
        Ok(score_from_python(object)?)
    }
}

impl Portable for Estimate {
    const IS_SCORE: bool = false;

    fn to_python<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyAny>> {
        self.value.to_object(py)
    }

    fn from_python(object: &Bound<'_, PyAny>) -> Result<Self, Fault> {
        Value::read(object).map(Self::exact)
    }
}

pub fn damaged(error: impl ToString) -> PyErr {
    PyValueError::new_err(error.to_string())
}
