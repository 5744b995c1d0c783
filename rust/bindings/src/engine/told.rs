//! Ask and tell: a run whose strings somebody else evaluates.

use flexea_core::run::calls::Details;
use flexea_core::run::limits::{Limits, Pace, Progress};
use flexea_core::run::{Asked, Run};
use pyo3::exceptions::PyRuntimeError;
use pyo3::prelude::*;
use pyo3::types::PyBytes;

use super::arguments::Optional;
use super::at;
use crate::outcome::Portable;
use crate::signals::{CHECK_INTERVAL, Watch};
use crate::user::{Estimate, UserObjective};

/// The next string, or `None` if the run is exhausted.
pub fn ask<'py>(py: Python<'py>, run: &mut Run<UserObjective>) -> PyResult<Optional<'py>> {
    if !seek_unknown(py, run)? {
        return Ok(None);
    }
    let number = run.evaluations() + 1;
    if run.search.is_guided() && run.requests().next().is_none() {
        run.foresee(1, &mut || false).map_err(|fault| at(number, fault))?;
        // It may have found no string.
        if !seek_unknown(py, run)? {
            return Ok(None);
        }
    }
    let (objective, x, flips) = run.candidate();
    let array = objective.show(py, x, flips).map_err(|fault| at(number, fault))?;
    run.asked = Some(Asked::One);
    Ok(Some(array))
}

/// Up to `count` packed strings.
pub fn ask_rows<'py>(
    py: Python<'py>,
    run: &mut Run<UserObjective>,
    count: usize,
) -> PyResult<Vec<Bound<'py, PyBytes>>> {
    let mut watch = Watch::new();
    if seek_unknown(py, run)? {
        run.foresee(count, &mut || watch.interrupted())
            .map_err(|e| at(run.evaluations() + 1, e))?;
        if watch.raised.is_none() && run.requests().next().is_none() {
            seek_unknown(py, run)?;
        }
    }
    watch.raised.map_or(Ok(()), Err)?;
    let count = count.min(run.allowance(&Limits::default()) as usize);
    let rows: Vec<_> = run.requests().take(count).map(|(_, x)| PyBytes::new(py, x)).collect();
    run.asked = Some(Asked::Rows(rows.len()));
    Ok(rows)
}

/// Takes the value of what was asked for, or a list of them. `rows` may check and make one.
pub fn tell(
    run: &mut Run<UserObjective>,
    told: &Bound<'_, PyAny>,
    rows: &Bound<'_, PyAny>,
) -> PyResult<()> {
    let number = run.evaluations() + 1;
    let outcome = match run.asked {
        None => {
            let advice = "tell() has no string to go with; call ask() first";
            return Err(PyRuntimeError::new_err(advice));
        }
        Some(Asked::One) => {
            Estimate::from_python(told).and_then(|value| run.tell(value, Details::default()))
        }
        Some(Asked::Rows(0)) => return rows.call1((told, 0)).map(drop),
        Some(Asked::Rows(count)) => {
            let mut values = Vec::new();
            let listed = rows.call1((told, count))?.try_iter()?;
            for ((number, _), value) in run.requests().zip(listed) {
                let value = Estimate::from_python(&value?).map_err(|e| at(number, e))?;
                values.push((number, value, Details::default()));
            }
            run.answer(values).map_err(|(number, fault)| at(number, fault))?;
            run.book_batch(false).map(drop)
        }
    };
    outcome.map_err(|fault| at(number, fault))?;
    run.stop = None;
    Ok(())
}

/// Takes the search to a string whose value is unknown, and says whether there is one.
fn seek_unknown(py: Python<'_>, run: &mut Run<UserObjective>) -> PyResult<bool> {
    let pace = Pace { slice: CHECK_INTERVAL, pause_on_improvement: false, evaluate: false };
    while run.may_know() || run.search.is_guided() {
        match run.advance(&Limits::default(), pace).map_err(|e| at(run.evaluations() + 1, e))? {
            Progress::Waiting => break,
            Progress::Paused => py.check_signals()?,
            Progress::Stopped(stop) => {
                run.stop = Some(stop);
                return Ok(false);
            }
        }
    }
    Ok(true)
}
