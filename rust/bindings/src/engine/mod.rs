//! Python's handle on one run.

mod any_run;
mod units;

use std::sync::{Mutex, MutexGuard, TryLockError};
use std::time::Duration;

use flexea_core::algorithms::published::Published;
use flexea_core::record::calls::Call;
use flexea_core::run::compiled::Compiled;
use flexea_core::run::limits::{Limits, Pace, Progress};
use flexea_core::run::trace::Trace;
use flexea_core::run::{Asked, Correction, Run, Settings};
use numpy::PyArray1;
use pyo3::exceptions::PyRuntimeError;
use pyo3::prelude::*;
use pyo3::types::PyBytes;
use pyo3::{PyTraverseError, PyVisit};

use self::any_run::{AnyRun, with_run};
use crate::algorithms::Algorithm;
use crate::calls::{Calls, Reply};
use crate::outcome::{Report, report, stop_name};
use crate::portable::{Portable, damaged};
use crate::signals::Watch;
use crate::space::Layout;
use crate::user::{Fault, UserObjective};

type Object<'py> = Bound<'py, PyAny>;
/// A string, its old and its new value, and whether that has replaced the old.
type Corrected<'py> = (Bound<'py, PyBytes>, Object<'py>, Object<'py>, bool);

/// The budget, the patience, the optimum and the target.
#[derive(FromPyObject)]
struct Ends<'py>(u64, u64, Option<Object<'py>>, Option<Object<'py>>);

impl Ends<'_> {
    fn limits<F: Portable>(&self) -> PyResult<Limits<F>> {
        let read = |goal: &Option<Object>| {
            goal.as_ref().map(F::from_python).transpose().map_err(|e| e.into_error("the goal"))
        };
        let (optimum, target) = (read(&self.2)?, read(&self.3)?);
        Ok(Limits { budget: self.0, patience: self.1, optimum, target })
    }
}

fn at(evaluation: u64, fault: impl Into<Fault>) -> PyErr {
    fault.into().at_evaluation(evaluation)
}

#[pyclass(frozen, module = "flexea._core")]
pub struct Engine {
    run: Mutex<AnyRun>,
    /// The problem, if it is a built-in one, which knows the units of its scores.
    builtin: Option<Py<PyAny>>,
}

impl Engine {
    fn lock(&self) -> PyResult<MutexGuard<'_, AnyRun>> {
        match self.run.try_lock() {
            Ok(run) => Ok(run),
            Err(TryLockError::Poisoned(poisoned)) => Ok(poisoned.into_inner()),
            Err(TryLockError::WouldBlock) => Err(PyRuntimeError::new_err(
                "this Optimizer is evaluating, so it cannot be used from inside its own fitness \
                 function or from a second thread; use on_improvement, or wait for run() to return",
            )),
        }
    }

    /// The run, ready to be told values or to evaluate by itself.
    fn ready(&self, py: Python<'_>, is_told: bool) -> PyResult<MutexGuard<'_, AnyRun>> {
        let mut any = self.lock()?;
        if let Some(problem) = &self.builtin
            && matches!(*any, AnyRun::Native(_)) == is_told
        {
            any.convert(problem.bind(py))?;
        }
        Ok(any)
    }

    fn told<T>(
        &self,
        py: Python<'_>,
        act: impl FnOnce(&mut Run<UserObjective>) -> PyResult<T>,
    ) -> PyResult<T> {
        match &mut *self.ready(py, true)? {
            AnyRun::User(run) => act(run),
            AnyRun::Native(_) => Err(PyRuntimeError::new_err("this engine evaluates by itself")),
        }
    }
}

#[pymethods]
impl Engine {
    /// A new run, or the one of a saved `state`.
    #[new]
    fn new(
        problem: &Object,
        algorithm: &Algorithm,
        layout: &Layout,
        seed: u64,
        x0: Option<Vec<u8>>,
        state: Option<String>,
    ) -> PyResult<Self> {
        let settings = Settings { algorithm: algorithm.0.clone(), space: layout.0.clone(), seed };
        let any = match state {
            Some(state) => AnyRun::restore(problem, settings, state, false)?,
            None => AnyRun::new(problem, settings, x0)?,
        };
        let builtin = matches!(any, AnyRun::Native(_)).then(|| problem.clone().unbind());
        Ok(Self { run: Mutex::new(any), builtin })
    }

    /// Without the first `skipped` calls.
    fn save(&self, problem: &Object, skipped: usize) -> PyResult<String> {
        self.lock()?.save(problem, skipped)
    }

    fn set_cache(&self, wanted: Option<bool>, is_slow: bool) -> PyResult<()> {
        with_run!(&mut *self.lock()?, run => run.set_cache(wanted, is_slow));
        Ok(())
    }

    fn keep_trace(&self) -> PyResult<()> {
        with_run!(&mut *self.lock()?, run => run.trace = Some(Trace::default()));
        Ok(())
    }

    /// All, if `most` is given, none if it is zero, and otherwise as many as take little memory.
    fn keep_calls(&self, most: Option<u64>) -> PyResult<()> {
        with_run!(&mut *self.lock()?, run => match most {
            Some(0) => run.study.record.declines_calls = true,
            Some(most) => run.keep_calls(most),
            None => run.study.record.offer_calls(run.study.space.n),
        });
        Ok(())
    }

    /// If it finds no start that the rule allows within `seconds`, it returns the nearest string,
    /// its violation and the calls of the rule.
    fn begin<'py>(
        &self,
        py: Python<'py>,
        is_told: bool,
        seconds: f64,
    ) -> PyResult<Option<(Bound<'py, PyBytes>, f64, u64)>> {
        let mut watch = Watch::until(seconds);
        let nearest = with_run!(&mut *self.ready(py, is_told)?, run => {
            run.begin(&mut || watch.interrupted()).map_err(|fault| at(1, fault))?
        });
        watch
            .finish(nearest.map(|found| (PyBytes::new(py, &found.x), found.violation, found.calls)))
    }

    /// The strings of the batch that have no value yet.
    fn pending<'py>(&self, py: Python<'py>) -> PyResult<Vec<Bound<'py, PyBytes>>> {
        Ok(
            with_run!(&*self.lock()?, run => run.requests().map(|(_, x)| PyBytes::new(py, x)).collect()),
        )
    }

    /// The string on which the function has just failed.
    fn take_failed<'py>(&self, py: Python<'py>) -> PyResult<Option<Bound<'py, PyBytes>>> {
        Ok(with_run!(&mut *self.lock()?, run => run.failed_on.take()).map(|x| PyBytes::new(py, &x)))
    }

    /// Adds to the time spent, and sets the reason for stopping.
    fn mark(&self, stop: Option<&str>, seconds: f64) -> PyResult<()> {
        let stop = serde_json::from_value(stop.into()).map_err(damaged)?;
        with_run!(&mut *self.lock()?, run => (run.stop, run.seconds) = (stop, run.seconds + seconds));
        Ok(())
    }

    /// "paused", "waiting" or why it stopped. It holds the GIL only if evaluations call Python.
    fn advance(
        &self,
        py: Python<'_>,
        ends: Ends,
        seconds: f64,
        pause_on_improvement: bool,
        evaluate: bool,
        times_each_call: bool,
    ) -> PyResult<String> {
        let slice = Duration::from_secs_f64(seconds);
        let pace = Pace { slice, pause_on_improvement, evaluate, times_each_call };
        let any = &mut *self.lock()?;
        let calls_python = matches!(any, AnyRun::User(run) if run.objective.calls_python());
        let progress = with_run!(any, run => {
            let limits = ends.limits()?;
            let mut advance = || run.advance(&limits, pace);
            let progress = if calls_python { advance() } else { py.detach(advance) };
            progress.map_err(|fault| at(run.evaluations() + 1, fault))?
        });
        Ok(match progress {
            Progress::Stopped(stop) => stop_name(stop),
            Progress::Paused => "paused".into(),
            Progress::Waiting => "waiting".into(),
        })
    }

    /// Replaces a sum of deltas by the full function's value.
    fn confirm(&self) -> PyResult<()> {
        with_run!(&mut *self.lock()?, run => run.confirm().map_err(|e| at(run.found_at(), e)))
    }

    /// The numbered strings that a waiting run needs, of a new batch if none is under way.
    /// There are none if making it would take more than `seconds`.
    fn requests<'py>(
        &self,
        py: Python<'py>,
        ends: Ends,
        batch: usize,
        seconds: f64,
    ) -> PyResult<Vec<(u64, Bound<'py, PyBytes>)>> {
        with_run!(&mut *self.lock()?, run => {
            let mut watch = Watch::until(seconds);
            let filled = py.detach(|| run.fill_batch(batch, &mut || watch.interrupted()));
            filled.map_err(|fault| at(run.evaluations() + 1, fault))?;
            watch.finish(())?;
            let allowed = run.requests().take(run.allowance(&ends.limits()?) as usize);
            Ok(allowed.map(|(number, x)| (number, PyBytes::new(py, x))).collect())
        })
    }

    /// Takes numbered values: all of them, or none if one is refused.
    fn answer(&self, replies: Vec<(u64, Reply)>) -> PyResult<()> {
        with_run!(&mut *self.lock()?, run => answer(run, replies))
    }

    /// Books the values of any allowed strings at once: all of them, or none if one is refused.
    /// Unless `is_told`, they come from the run's own workers.
    fn tell_calls<'py>(
        &self,
        py: Python<'py>,
        replies: Vec<(Vec<u8>, Reply)>,
        is_told: bool,
    ) -> PyResult<Vec<Corrected<'py>>> {
        with_run!(&mut *self.ready(py, is_told)?, run => tell_calls(py, run, replies, is_told))
    }

    /// Removes all calls of the strings `whole`, and the failed ones of `failed`.
    fn forget(&self, whole: Vec<Vec<u8>>, failed: Vec<Vec<u8>>) -> PyResult<()> {
        with_run!(&mut *self.lock()?, run => run.forget(&whole, &failed).map_err(|e| at(1, e)))
    }

    fn skip(&self, strings: Vec<Vec<u8>>) -> PyResult<()> {
        with_run!(&mut *self.lock()?, run => run.skip(strings).map_err(|e| at(run.evaluations() + 1, e)))
    }

    fn skipped<'py>(&self, py: Python<'py>) -> PyResult<Vec<Bound<'py, PyBytes>>> {
        Ok(with_run!(&*self.lock()?, run => {
            run.study.known.skipped.values().map(|x| PyBytes::new(py, x)).collect()
        }))
    }

    /// The next string, or `None` if the run is over.
    fn ask<'py>(&self, py: Python<'py>) -> PyResult<Option<Object<'py>>> {
        self.told(py, |run| {
            // A watch reads the clock, and most strings are found without one.
            let (mut watch, number) = (None, run.evaluations() + 1);
            let interrupted = &mut || watch.get_or_insert_with(Watch::new).interrupted();
            let is_found = run.ask_one(interrupted).map_err(|e| at(number, e))?;
            if !watch.map_or(Ok(is_found), |watch| watch.finish(is_found))? {
                return Ok(None);
            }
            let (objective, x, flips) = run.candidate();
            objective.show(py, x, flips).map(Some).map_err(|fault| at(number, fault))
        })
    }

    /// Up to `count` packed strings.
    fn ask_rows<'py>(&self, py: Python<'py>, count: usize) -> PyResult<Vec<Bound<'py, PyBytes>>> {
        self.told(py, |run| {
            let (mut watch, number) = (Watch::new(), run.evaluations() + 1);
            let rows =
                run.ask_rows(count, &mut || watch.interrupted()).map_err(|e| at(number, e))?;
            watch.finish(rows.into_iter().map(|x| PyBytes::new(py, x)).collect())
        })
    }

    /// Takes the value of what was asked for, or a list of them. `rows` may check and make one.
    fn tell(&self, told: &Object, rows: &Object) -> PyResult<()> {
        self.told(told.py(), |run| {
            let first = run.evaluations() + 1;
            let outcome = match run.asked {
                None => {
                    let advice = "tell() has no string to go with; call ask() first";
                    return Err(PyRuntimeError::new_err(advice));
                }
                Some(Asked::One) => {
                    run.objective.read(told).and_then(|value| run.tell(value, None))
                }
                Some(Asked::Rows(0)) => return rows.call1((told, 0)).map(drop),
                Some(Asked::Rows(count)) => {
                    let values: Vec<Object> = rows.call1((told, count))?.extract()?;
                    let numbered = run.requests().map(|(number, _)| number).zip(values);
                    let replies = numbered
                        .map(|(number, value)| (number, Reply(value, None, None)))
                        .collect();
                    answer(run, replies)?;
                    run.book_batch(false).map(drop)
                }
            };
            outcome.map(|()| run.stop = None).map_err(|fault| at(first, fault))
        })
    }

    /// `whole` includes the values that wait for earlier ones of their batch.
    fn report<'py>(&self, py: Python<'py>, whole: bool) -> PyResult<Report<'py>> {
        with_run!(&mut *self.lock()?, run => {
            run.refresh();
            let outcome = if whole { run.whole_outcome() } else { Ok(run.outcome()) };
            report(py, &outcome.map_err(|fault| at(run.evaluations() + 1, fault))?)
        })
    }

    #[getter]
    fn found_at(&self) -> PyResult<u64> {
        Ok(with_run!(&*self.lock()?, run => run.found_at()))
    }

    /// How many calls it has kept, if it keeps them, and whether it must keep all.
    #[getter]
    fn calls(&self) -> PyResult<Option<(usize, bool)>> {
        Ok(with_run!(&*self.lock()?, run => {
            let record = &run.study.record;
            record.shown_calls().map(|calls| (calls.count(), record.room() < u64::MAX))
        }))
    }

    /// The user's edits, the evaluations, and whether a value is awaited. It only grows.
    #[getter]
    fn progress(&self) -> PyResult<(u64, u64, bool)> {
        Ok(with_run!(&*self.lock()?, run => (run.edits, run.evaluations(), run.asked.is_some())))
    }

    #[getter]
    fn has_begun(&self) -> PyResult<bool> {
        Ok(with_run!(&*self.lock()?, run => run.has_begun))
    }

    /// Whether the function has returned extras while there was no record to take them.
    #[getter]
    fn has_dropped_extras(&self) -> PyResult<bool> {
        Ok(matches!(&*self.lock()?, AnyRun::User(run) if run.objective.has_dropped_extras()))
    }

    /// Its calls, even if it holds them only until it begins.
    fn held_calls(&self) -> PyResult<Option<Calls>> {
        Ok(with_run!(&*self.lock()?, run => run.study.record.calls.clone().map(Calls::new)))
    }

    /// The strings of up to so many of the latest calls, as far back as all have failed.
    fn latest_failures<'py>(
        &self,
        py: Python<'py>,
        most: usize,
    ) -> PyResult<Vec<Bound<'py, PyBytes>>> {
        Ok(with_run!(&*self.lock()?, run => {
            let calls = run.study.record.all_calls();
            let latest: Vec<_> = calls.iter().flat_map(|all| all.after(all.count().saturating_sub(most))).collect();
            let failed = latest.iter().rev().take_while(|call| call.details.error.is_some());
            failed.map(|call| PyBytes::new(py, &call.x)).collect()
        }))
    }

    /// The flex-EA's p, c and g.
    fn flex_state<'py>(
        &self,
        py: Python<'py>,
    ) -> PyResult<Option<impl IntoPyObject<'py> + use<'py>>> {
        let mut any = self.lock()?;
        with_run!(&mut *any, run => run.refresh());
        let Some(Published::Flex(flex)) = with_run!(&*any, run => run.search.policy()) else {
            return Ok(None);
        };
        let failures = PyArray1::from_iter(py, flex.failures().map(|count| count as i64));
        Ok(Some((PyArray1::from_vec(py, flex.frequencies()), failures, flex.stagnation() as u64)))
    }

    fn __traverse__(&self, visit: PyVisit<'_>) -> Result<(), PyTraverseError> {
        visit.call(&self.builtin)?;
        match self.run.try_lock().as_deref() {
            Ok(AnyRun::User(run)) => visit.call(&run.objective.source),
            _ => Ok(()),
        }
    }
}

fn answer<O>(run: &mut Run<O>, replies: Vec<(u64, Reply)>) -> PyResult<()>
where
    O: Compiled<Fitness: Portable, Error: Into<Fault>> + ?Sized,
{
    let read = |(number, reply): (u64, Reply)| {
        reply.read(number).map(|(value, details)| (number, value, details))
    };
    let values = replies.into_iter().map(read).collect::<PyResult<_>>()?;
    run.answer(values).map_err(|(number, fault)| at(number, fault))
}

fn tell_calls<'py, O>(
    py: Python<'py>,
    run: &mut Run<O>,
    replies: Vec<(Vec<u8>, Reply)>,
    is_told: bool,
) -> PyResult<Vec<Corrected<'py>>>
where
    O: Compiled<Fitness: Portable, Error: Into<Fault>> + ?Sized,
{
    let read = |(number, (x, reply)): (u64, (Vec<u8>, Reply))| {
        reply.read(number).map(|(value, details)| Call { x, value, details })
    };
    let calls: Vec<_> =
        (run.evaluations() + 1..).zip(replies).map(read).collect::<PyResult<_>>()?;
    let corrections =
        run.tell_calls(calls, is_told).map_err(|(number, fault)| at(number, fault))?;
    let show = |Correction { x, old, new, is_applied }: Correction<O::Fitness>| {
        Ok((PyBytes::new(py, &x), old.to_python(py)?, new.to_python(py)?, is_applied))
    };
    corrections.into_iter().map(show).collect()
}
