//! The calls of a run. They become Python objects only if somebody reads them.

use flexea_core::record::calls::{self as core, Call, Details};
use pyo3::exceptions::PyIndexError;
use pyo3::prelude::*;
use pyo3::types::PyBytes;

use crate::portable::Portable;
use crate::user::extras_of;

type Texts = Vec<Option<String>>;
/// The packed strings, the values, the seconds, the causes of failure and the extras.
type Columns<'py> =
    (Vec<Bound<'py, PyBytes>>, Vec<Bound<'py, PyAny>>, Vec<Option<f32>>, Texts, Texts);
type Reader = dyn for<'py> Fn(Python<'py>, &[usize]) -> PyResult<Columns<'py>> + Send + Sync;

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
            reader: Box::new(move |py, rows| columns(py, &calls, rows)),
        }
    }
}

fn columns<'py, F: Portable>(
    py: Python<'py>,
    calls: &core::Calls<F>,
    rows: &[usize],
) -> PyResult<Columns<'py>> {
    let chosen = || rows.iter().map(|&row| calls.row(row));
    let strings = chosen().map(|call| PyBytes::new(py, &call.x)).collect();
    let values = chosen().map(|call| call.value.to_python(py)).collect::<PyResult<_>>()?;
    let seconds = chosen().map(|call| call.details.seconds).collect();
    let texts =
        |of: fn(&Call<F>) -> Option<&str>| chosen().map(|call| of(call).map(Into::into)).collect();
    let errors = texts(|call| call.details.error.as_deref());
    Ok((strings, values, seconds, errors, texts(|call| call.details.extras.as_deref())))
}

#[pymethods]
impl Calls {
    /// These rows, or all.
    #[pyo3(signature = (rows=None))]
    fn read<'py>(&self, py: Python<'py>, rows: Option<Vec<usize>>) -> PyResult<Columns<'py>> {
        let rows = rows.unwrap_or_else(|| (0..self.count).collect());
        if rows.iter().any(|&row| row >= self.count) {
            return Err(PyIndexError::new_err("the record has no such row"));
        }
        (self.reader)(py, &rows)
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
