//! A space's parts, and the way between their bits and the indices of a user's values.

use flexea_core::sampling::bits;
use flexea_core::space::{Part, Space};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use pyo3::types::PyBytes;

use crate::portable::damaged;

/// A part's level, or where its ones are.
#[derive(FromPyObject, IntoPyObject)]
pub enum Setting {
    Level(u64),
    Ones(Vec<u32>),
}

#[pyclass(frozen, module = "flexea._core")]
pub struct Layout(pub Space);

#[pymethods]
impl Layout {
    /// From JSON: a list of the kinds of its parts, and their conditions if they have any.
    #[new]
    #[pyo3(signature = (kinds, conditions=None))]
    fn new(kinds: &str, conditions: Option<&str>) -> PyResult<Self> {
        let space = Space::new(serde_json::from_str::<Vec<_>>(kinds).map_err(damaged)?);
        let conditions = conditions.map(serde_json::from_str).transpose().map_err(damaged)?;
        Ok(Self(conditions.into_iter().fold(space, Space::with_conditions)))
    }

    /// For each part of a packed string; None for one that breaks its rule.
    fn settings(&self, x: &[u8]) -> PyResult<Vec<Option<Setting>>> {
        if x.len() != self.0.n.div_ceil(8) {
            return Err(PyValueError::new_err("the string has the wrong length"));
        }
        let setting = |part: &Part| {
            let (number, ones) = (part.number(x), part.positions().filter(|&p| bits::get(x, p)));
            part.allows(number).then(|| match part.is_counted {
                false => Setting::Level(number),
                true => Setting::Ones(ones.map(|position| position - part.start).collect()),
            })
        };
        Ok(self.0.parts().iter().map(setting).collect())
    }

    /// The inverse of `settings`, with the absent parts cleared.
    fn string<'py>(&self, py: Python<'py>, settings: Vec<Setting>) -> Bound<'py, PyBytes> {
        let mut x = vec![0; self.0.n.div_ceil(8)];
        for (part, setting) in self.0.parts().iter().zip(settings) {
            let flips: Vec<u32> = match setting {
                Setting::Level(level) => part.flips_between(0, level).collect(),
                Setting::Ones(ones) => ones.iter().map(|index| part.start + index).collect(),
            };
            bits::flip_packed(&mut x, &flips);
        }
        PyBytes::new(py, &self.0.setting(&self.0.unpack(&x), &[]))
    }
}
