//! A user's fitness value: a number, or a tuple of numbers compared lexicographically.

use std::cmp::Ordering;
use std::sync::Arc;

use pyo3::prelude::*;
use pyo3::types::PyTuple;
use serde::{Deserialize, Deserializer, Serialize, Serializer, de, ser};
use serde_json::Value as Json;

use super::fault::Fault;
use super::measurement::is_measurement;
use super::number::Number;

const ENCODING: &str = "flexea._base.encoding";

#[derive(Clone)]
pub enum Value {
    Scalar(Number),
    Tuple(Arc<[Number]>),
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
        if is_measurement(object) {
            return Self::read(&object.getattr("value")?);
        }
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

    /// `Greater` means better.
    #[inline(always)]
    pub fn compare(&self, other: &Self, minimise: bool) -> Result<Ordering, Fault> {
        let rising = match (self, other) {
            (Self::Scalar(a), Self::Scalar(b)) => a.compare(b)?,
            _ => {
                self.compare_tuples(other, if minimise { f64::INFINITY } else { -f64::INFINITY })?
            }
        };
        Ok(if minimise { rising.reverse() } else { rising })
    }

    /// `worst` stands for a failure, and lies beyond all tuples.
    fn compare_tuples(&self, other: &Self, worst: f64) -> Result<Ordering, Fault> {
        match (self, other) {
            (Self::Scalar(Number::Float(a)), _) if *a == worst => Ok(worst.total_cmp(&0.0)),
            (_, Self::Scalar(Number::Float(b))) if *b == worst => Ok(0f64.total_cmp(&worst)),
            (Self::Tuple(a), Self::Tuple(b)) if a.len() == b.len() => {
                let mut orderings = a.iter().zip(b.iter()).map(|(a, b)| a.compare(b));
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

/// The package's `encoding` defines the stored form. Plain numbers take a short cut to it.
impl Serialize for Value {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        match self {
            Self::Scalar(Number::Int(value)) => serializer.serialize_i64(*value),
            Self::Scalar(Number::Float(value)) if value.is_finite() => value.serialize(serializer),
            Self::Tuple(numbers) => {
                serializer.collect_seq(numbers.iter().cloned().map(Self::Scalar))
            }
            Self::Scalar(number) => Python::attach(|py| -> PyResult<String> {
                py.import(ENCODING)?.call_method1("encode", (number.to_object(py)?,))?.extract()
            })
            .map_err(ser::Error::custom)?
            .serialize(serializer),
        }
    }
}

impl<'de> Deserialize<'de> for Value {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let number = |json: &Json| match json {
            Json::Number(n) => n.as_i64().map(Number::Int).or(n.as_f64().map(Number::Float)),
            Json::String(text) => Python::attach(|py| {
                Number::read(&py.import(ENCODING).ok()?.call_method1("decode", (text,)).ok()?).ok()
            }),
            _ => None,
        };
        let value = match Json::deserialize(deserializer)? {
            Json::Array(items) if !items.is_empty() => {
                items.iter().map(number).collect::<Option<_>>().map(Self::Tuple)
            }
            json => number(&json).map(Self::Scalar),
        };
        value.ok_or_else(|| de::Error::custom("a fitness is no number or tuple"))
    }
}

/// The value as the search would hold it. `name` says what it is, for the error message.
#[pyfunction]
pub fn normalise<'py>(value: &Bound<'py, PyAny>, name: &str) -> PyResult<Bound<'py, PyAny>> {
    Value::read(value).map_err(|fault| fault.into_error(name))?.to_object(value.py())
}
