//! A user's fitness value: a number, or a tuple of numbers compared lexicographically.

use std::cmp::Ordering;

use pyo3::prelude::*;
use pyo3::types::PyTuple;

use super::fault::Fault;
use super::number::Number;

#[derive(Clone)]
pub enum Value {
    Scalar(Number),
    Tuple(Box<[Number]>),
}

impl Value {
    #[inline(always)]
    pub fn read(object: &Bound<'_, PyAny>) -> Result<Self, Fault> {
        match Number::read_plain(object) {
            Some(number) => Ok(Self::Scalar(number)),
            None => Self::read_unusual(object),
        }
    }

    fn read_unusual(object: &Bound<'_, PyAny>) -> Result<Self, Fault> {
        let item = |item| Number::read_plain(&item).map_or_else(|| Number::read(&item), Ok);
        match object.cast::<PyTuple>() {
            Ok(tuple) if !tuple.is_empty() => {
                tuple.iter().map(item).collect::<Result<_, _>>().map(Self::Tuple)
            }
            _ => Number::read(object).map(Self::Scalar),
        }
    }

    pub fn to_object<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyAny>> {
        match self {
            Self::Scalar(number) => number.to_object(py),
            Self::Tuple(numbers) => {
                let items: PyResult<Vec<_>> = numbers.iter().map(|n| n.to_object(py)).collect();
                Ok(PyTuple::new(py, items?)?.into_any())
            }
        }
    }

    #[inline(always)]
    pub fn compare(&self, other: &Self) -> Result<Ordering, Fault> {
        match (self, other) {
            (Self::Scalar(a), Self::Scalar(b)) => a.compare(b),
            (Self::Tuple(a), Self::Tuple(b)) if a.len() == b.len() => {
                let mut orderings = a.iter().zip(b).map(|(a, b)| a.compare(b));
                orderings
                    .find(|found| !matches!(found, Ok(Ordering::Equal)))
                    .unwrap_or(Ok(Ordering::Equal))
            }
            _ => Err(Fault::wrong_type(format!(
                "is {}, which cannot be compared with {}; values, the target and the optimum \
                 must all be numbers, or all be tuples of one length",
                self.describe(),
                other.describe()
            ))),
        }
    }

    /// The number, where a delta is to be added.
    pub fn scalar(&self) -> Result<&Number, Fault> {
        let Self::Scalar(number) = self else {
            let tuple = self.describe();
            return Err(Fault::wrong_type(format!(
                "is {tuple}, but delta works with single numbers only"
            )));
        };
        Ok(number)
    }

    #[cold]
    pub fn describe(&self) -> String {
        Python::attach(|py| self.to_object(py).map_or("?".into(), |object| format!("{object:?}")))
    }
}

/// The value as the search would hold it. `name` says what it is, for the error message.
#[pyfunction]
pub fn normalise<'py>(value: &Bound<'py, PyAny>, name: &str) -> PyResult<Bound<'py, PyAny>> {
    Value::read(value).map_err(|fault| fault.into_error(name))?.to_object(value.py())
}
