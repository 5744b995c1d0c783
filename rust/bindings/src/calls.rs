//! The calls of a run. They become Python objects only if somebody reads them.

use flexea_core::record::calls::{self as core, Call, Details};
use pyo3::prelude::*;
use pyo3::types::PyBytes;

use crate::portable::Portable;
use crate::user::extras_of;

type Texts = Vec<Option<String>>;
/// The packed strings, the values, the seconds, the causes of failure and the extras.
type Columns<'py> =
    (Vec<Bound<'py, PyBytes>>, Vec<Bound<'py, PyAny>>, Vec<Option<f32>>, Texts, Texts);
type Reader = dyn for<'py> Fn(Python<'py>) -> PyResult<Columns<'py>> + Send + Sync;

#[pyclass(frozen, module = "flexea._core")]
pub struct Calls {
    #[pyo3(get)]
    count: usize,
    /// The evaluations before the first.
    #[pyo3(get)]
    earlier: u64,
    reader: Box<Reader>,
}

impl Calls {
    pub fn new<F: Portable>(calls: core::Calls<F>) -> Self {
        Self {
            count: calls.count(),
            earlier: calls.earlier,
            reader: Box::new(move |py| columns(py, &calls)),
        }
    }
}

fn columns<'py, F: Portable>(py: Python<'py>, calls: &core::Calls<F>) -> PyResult<Columns<'py>> {
    let strings = calls.after(0).map(|call| PyBytes::new(py, &call.x)).collect();
    let values = calls.after(0).map(|call| call.value.to_python(py)).collect::<PyResult<_>>()?;
    let seconds = calls.after(0).map(|call| call.details.seconds).collect();
    let texts = |of: fn(&Call<F>) -> Option<&str>| {
        calls.after(0).map(|call| of(call).map(Into::into)).collect()
    };
    let errors = texts(|call| call.details.error.as_deref());
    Ok((strings, values, seconds, errors, texts(|call| call.details.extras.as_deref())))
}

#[pymethods]
impl Calls {
    fn read<'py>(&self, py: Python<'py>) -> PyResult<Columns<'py>> {
        (self.reader)(py)
    }
}

/// A value from Python, with the seconds that it took and the cause if it is a failure.
#[derive(FromPyObject)]
pub struct Reply<'py>(pub Bound<'py, PyAny>, pub Option<f32>, pub Option<String>);

impl Reply<'_> {
    pub fn read<F: Portable>(&self, number: u64) -> PyResult<(F, Details)> {
        let value = F::from_python(&self.0).map_err(|fault| fault.at_evaluation(number))?;
        let error = self.2.as_deref().map(Into::into);
        Ok((value, Details { seconds: self.1, error, extras: extras_of(&self.0) }))
    }
}
