//! A value that comes with extras, as a `flexea.Measurement`.

use pyo3::intern;
use pyo3::prelude::*;
use pyo3::sync::PyOnceLock;
use pyo3::types::PyType;

pub fn is_measurement(object: &Bound<'_, PyAny>) -> bool {
    static CLASS: PyOnceLock<Py<PyType>> = PyOnceLock::new();
    let class = CLASS.import(object.py(), "flexea._base.measurement", "Measurement");
    class.and_then(|class| object.get_type().is_subclass(class)).unwrap_or(false)
}

/// As JSON, if the object is a measurement that has any.
pub fn extras_of(object: &Bound<'_, PyAny>) -> Option<Box<str>> {
    let json = is_measurement(object).then(|| object.getattr(intern!(object.py(), "_json")))?;
    json.ok()?.extract::<String>().ok().map(Into::into)
}
