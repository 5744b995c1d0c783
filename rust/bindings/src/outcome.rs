//! What a run reports. Its history becomes Python objects only if somebody reads it.

use flexea_core::record::history::{History, Recorded};
use flexea_core::run::limits::Stop;
use flexea_core::run::outcome::Outcome;
use flexea_core::run::trace::Snapshot;
use pyo3::prelude::*;
use pyo3::types::PyBytes;
use serde::Deserialize;

use crate::calls::Calls;
use crate::portable::{Portable, damaged};
use crate::user::Estimate;

/// Evaluations since the row before, fitness, rate.
type Row<'py> = (f64, Bound<'py, PyAny>, u32);
type Reader = dyn for<'py> Fn(&Bound<'py, PyAny>) -> PyResult<Vec<Row<'py>>> + Send + Sync;

#[pyclass(frozen, module = "flexea._core")]
pub struct Rows(Box<Reader>);

impl Rows {
    fn new<F: Portable>(history: History<F>) -> Self {
        Self(Box::new(move |decode| {
            let fitness = |recorded: &Recorded<F>| match recorded {
                Recorded::Known(fitness) => decode.call1((fitness.to_python(decode.py())?,)),
                Recorded::Stored(json) => {
                    Estimate::deserialize(&**json).map_err(damaged)?.to_python(decode.py())
                }
            };
            history.iter().map(|row| Ok((row.wait, fitness(&row.fitness)?, row.rate))).collect()
        }))
    }
}

#[pymethods]
impl Rows {
    /// `decode` turns a value of the core into the user's units.
    fn read<'py>(&self, decode: &Bound<'py, PyAny>) -> PyResult<Vec<Row<'py>>> {
        self.0(decode)
    }
}

/// An [`Outcome`] as a dict.
#[derive(IntoPyObject)]
pub struct Report<'py> {
    x: Bound<'py, PyBytes>,
    fitness: Option<Bound<'py, PyAny>>,
    rows: Rows,
    found_at: f64,
    waited: f64,
    archive: Vec<u32>,
    trace: Option<Vec<Snapshot>>,
    calls: Option<Calls>,
    stop: Option<String>,
    knows_all: Option<bool>,
    has_scores: bool,
    seconds: f64,
}

pub fn report<'py, F: Portable>(py: Python<'py>, outcome: &Outcome<F>) -> PyResult<Report<'py>> {
    Ok(Report {
        x: PyBytes::new(py, &outcome.x),
        fitness: outcome.fitness.as_ref().map(|fitness| fitness.to_python(py)).transpose()?,
        rows: Rows::new(outcome.history.clone()),
        found_at: outcome.found_at,
        waited: outcome.waited,
        archive: outcome.archive.clone(),
        trace: outcome.trace.clone().map(|trace| trace.0),
        calls: outcome.calls.clone().map(Calls::new),
        stop: outcome.stop.map(stop_name),
        knows_all: outcome.knows_all,
        has_scores: F::IS_SCORE,
        seconds: outcome.seconds,
    })
}

pub fn stop_name(stop: Stop) -> String {
    serde_json::json!(stop).as_str().unwrap_or_default().into()
}
