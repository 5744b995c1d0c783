//! Whole runs made in Rust: batches on a thread pool, and simulations.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use flexea_core::batch::{self, Batch, Outcome};
use flexea_core::simulate::{self as core, Settings};
use pyo3::exceptions::{PyIndexError, PyRuntimeError, PyTypeError};
use pyo3::prelude::*;
use pyo3::types::PyBytes;

use crate::algorithms::Algorithm;
use crate::history::{Portable, Rows, stop_name};
use crate::problems::{Instance, score_from_python};
use crate::signals;

#[pyclass(frozen, module = "flexea._core")]
pub struct Outcomes(Vec<Outcome>);

#[pymethods]
impl Outcomes {
    fn __len__(&self) -> usize {
        self.0.len()
    }

    /// The packed string, rows, score, evaluation of the last row, evaluations since,
    /// archive, trace, reason and seconds.
    fn get<'py>(
        &self,
        py: Python<'py>,
        index: usize,
    ) -> PyResult<impl IntoPyObject<'py> + use<'py>> {
        let outcome = self.0.get(index).ok_or_else(|| PyIndexError::new_err(index))?;
        let score = outcome.history.last().map(|row| row.fitness.to_python(py)).transpose()?;
        // Summing as integers keeps the short waits that follow a very long one.
        let total: f64 = outcome.history.iter().map(|row| row.wait).sum();
        let found_at = (total < 2f64.powi(53)).then_some(total as u64);
        Ok((
            PyBytes::new(py, &outcome.x),
            Rows::new(&outcome.history),
            score,
            found_at,
            outcome.waited,
            outcome.archive.clone(),
            outcome.trace.clone().map(|trace| trace.0),
            stop_name(outcome.stop),
            outcome.seconds,
        ))
    }
}

/// One simulated run, and the exception of a signal handler if one cut it short.
#[pyfunction]
pub fn simulate(
    instance: &Bound<'_, Instance>,
    algorithm: &Algorithm,
    seed: u64,
    budget: f64,
    target: Option<Bound<'_, PyAny>>,
    trace: bool,
    always_skip: bool,
) -> PyResult<(Outcomes, Option<PyErr>)> {
    let problem = instance.get().0.as_unitation();
    let problem =
        problem.ok_or_else(|| PyTypeError::new_err("this problem cannot be simulated"))?;
    let target = target.as_ref().map(score_from_python).transpose()?;
    let settings = Settings { budget, target, trace, always_skip };
    Ok(instance.py().detach(|| {
        let (mut raised, mut last_check) = (None, Instant::now());
        let mut interrupted = || {
            if raised.is_none() && last_check.elapsed() > signals::CHECK_INTERVAL {
                raised = Python::attach(|py| py.check_signals()).err();
                last_check = Instant::now();
            }
            raised.is_some()
        };
        let outcome = core::simulate(problem, &algorithm.0, seed, settings, &mut interrupted);
        (Outcomes(vec![outcome]), raised)
    }))
}

#[pyclass(frozen, module = "flexea._core")]
pub struct Pool {
    pool: Mutex<batch::Pool>,
    allowance: Duration,
}

impl Pool {
    fn lock(&self) -> MutexGuard<'_, batch::Pool> {
        self.pool.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

#[pymethods]
impl Pool {
    #[new]
    fn new(workers: usize, batch_seconds: f64) -> PyResult<Self> {
        let pool = batch::Pool::new(workers).map_err(|error| {
            PyRuntimeError::new_err(format!(
                "cannot start {workers} threads ({error}); lower workers"
            ))
        })?;
        Ok(Self { pool: Mutex::new(pool), allowance: Duration::from_secs_f64(batch_seconds) })
    }

    fn submit(
        &self,
        ticket: usize,
        instance: &Instance,
        algorithm: &Algorithm,
        seeds: Vec<u64>,
        budget: f64,
        simulate: bool,
    ) {
        let (problem, algorithm) = (Arc::clone(&instance.0), algorithm.0.clone());
        let batch =
            Batch { problem, algorithm, seeds, budget, simulate, allowance: self.allowance };
        self.lock().submit(ticket, batch);
    }

    fn collect(&self, py: Python<'_>, seconds: f64) -> Vec<(usize, Option<Outcomes>)> {
        let finished = py.detach(|| self.lock().collect(Duration::from_secs_f64(seconds)));
        finished.into_iter().map(|(ticket, outcomes)| (ticket, outcomes.map(Outcomes))).collect()
    }

    fn cancel(&self) {
        self.lock().cancel();
    }
}
