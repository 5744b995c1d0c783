//! Python's handle on one run.

mod arguments;
mod told;

use std::sync::{Mutex, MutexGuard, TryLockError};
use std::time::Duration;

use flexea_core::algorithms::published::Published;
use flexea_core::run::Run;
use flexea_core::run::calls::Call;
use flexea_core::run::limits::{Pace, Progress};
use flexea_core::run::loops::{NativeObjective, follow};
use flexea_core::run::search::Search;
use flexea_core::run::trace::Trace;
use flexea_core::sampling::bits;
use numpy::PyArray1;
use pyo3::exceptions::PyRuntimeError;
use pyo3::prelude::*;
use pyo3::types::PyBytes;
use pyo3::{PyTraverseError, PyVisit};

use self::arguments::{Ends, Optional, Source};
use crate::algorithms::Algorithm;
use crate::calls::Reply;
use crate::outcome::{Report, damaged, report, stop_name};
use crate::problems::unpack;
use crate::signals::{Watch, set_up};
use crate::space::Layout;
use crate::user::{Fault, UserObjective};

enum AnyRun {
    Native(Box<Run<NativeObjective>>),
    User(Box<Run<UserObjective>>),
}

macro_rules! with_run {
    ($any:expr, $run:ident => $body:expr) => {
        match $any {
            AnyRun::Native($run) => $body,
            AnyRun::User($run) => $body,
        }
    };
}

fn at(evaluation: u64, fault: impl Into<Fault>) -> PyErr {
    fault.into().at_evaluation(evaluation)
}

#[pyclass(frozen, module = "flexea._core")]
pub struct Engine(Mutex<AnyRun>);

impl Engine {
    fn lock(&self) -> PyResult<MutexGuard<'_, AnyRun>> {
        match self.0.try_lock() {
            Ok(run) => Ok(run),
            Err(TryLockError::Poisoned(poisoned)) => Ok(poisoned.into_inner()),
            Err(TryLockError::WouldBlock) => Err(PyRuntimeError::new_err(
                "this Optimizer is evaluating, so it cannot be used from inside its own fitness \
                 function or from a second thread; use on_improvement, or wait for run() to return",
            )),
        }
    }

    fn with_told_run<T>(
        &self,
        act: impl FnOnce(&mut Run<UserObjective>) -> PyResult<T>,
    ) -> PyResult<T> {
        match &mut *self.lock()? {
            AnyRun::User(run) => act(run),
            AnyRun::Native(_) => Err(PyRuntimeError::new_err("this engine evaluates by itself")),
        }
    }
}

#[pymethods]
impl Engine {
    #[new]
    fn new(
        algorithm: &Bound<'_, Algorithm>,
        source: Source,
        layout: &Layout,
        seed: u64,
        x: Option<&[u8]>,
        trace: bool,
    ) -> PyResult<Self> {
        let (py, algorithm, space) = (algorithm.py(), algorithm.clone().unbind(), layout.0.clone());
        let x = x.map(|x| unpack(x, space.n)).transpose()?;
        let has_rule = matches!(&source, Source::User(fitness) if fitness.get().rule.is_some());
        macro_rules! search {
            () => {
                set_up(py, space.n, move || {
                    Search::new(algorithm.get().0.clone(), &space, has_rule, seed, x)
                })?
            };
        }
        let mut any = match source {
            Source::Native(instance) => {
                let search = search!();
                let objective = follow(&instance.get().0, search.x());
                AnyRun::Native(Run::new(search, objective, layout.0.clone()).into())
            }
            Source::User(fitness) => {
                let objective = UserObjective::new(&fitness).into();
                AnyRun::User(Run::new(search!(), objective, layout.0.clone()).into())
            }
        };
        with_run!(&mut any, run => run.trace = trace.then(Trace::default));
        Ok(Self(Mutex::new(any)))
    }

    #[staticmethod]
    fn restore(
        algorithm: &Algorithm,
        source: Source,
        layout: &Layout,
        json: &str,
    ) -> PyResult<Self> {
        let (algorithm, space) = (algorithm.0.clone(), layout.0.clone());
        let any = match source {
            Source::Native(instance) => {
                Run::restore(json, algorithm, space, |x| follow(&instance.get().0, x))
                    .map(|run| AnyRun::Native(run.into()))
            }
            Source::User(fitness) => {
                Run::restore(json, algorithm, space, |_| UserObjective::new(&fitness).into())
                    .map(|run| AnyRun::User(run.into()))
            }
        };
        Ok(Self(Mutex::new(any.map_err(damaged)?)))
    }

    /// Without the first `skipped` calls.
    fn save(&self, skipped: usize) -> PyResult<String> {
        with_run!(&mut *self.lock()?, run => run.save(skipped)).map_err(damaged)
    }

    fn set_cache(&self, wanted: bool) -> PyResult<()> {
        with_run!(&mut *self.lock()?, run => run.set_cache(wanted));
        Ok(())
    }

    fn keep_calls(&self, capacity: u64) -> PyResult<()> {
        with_run!(&mut *self.lock()?, run => run.keep_calls(capacity));
        Ok(())
    }

    fn knows(&self, x: &[u8]) -> PyResult<bool> {
        Ok(with_run!(&*self.lock()?, run => run.knows(x)))
    }

    /// The initial string, as long as none has been handed out.
    fn start<'py>(&self, py: Python<'py>) -> PyResult<Option<Bound<'py, PyBytes>>> {
        let start =
            with_run!(&*self.lock()?, run => run.is_fresh().then(|| bits::pack(run.search.x())));
        Ok(start.map(|x| PyBytes::new(py, &x)))
    }

    fn move_start(&self, x: &[u8]) -> PyResult<()> {
        with_run!(&mut *self.lock()?, run => run.move_start(x));
        Ok(())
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
    ) -> PyResult<String> {
        let pace = Pace { slice: Duration::from_secs_f64(seconds), pause_on_improvement, evaluate };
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
            let foreseen = py.detach(|| run.foresee(batch, &mut || watch.interrupted()));
            foreseen.map_err(|fault| at(run.evaluations() + 1, fault))?;
            watch.raised.map_or(Ok(()), Err)?;
            let allowed = run.requests().take(run.allowance(&ends.limits()?) as usize);
            Ok(allowed.map(|(number, x)| (number, PyBytes::new(py, x))).collect())
        })
    }

    /// Takes numbered values: all of them, or none if one is refused.
    fn answer(&self, replies: Vec<(u64, Reply)>) -> PyResult<()> {
        with_run!(&mut *self.lock()?, run => {
            let read = |&(number, ref reply): &(u64, Reply)| {
                reply.read(number).map(|(value, details)| (number, value, details))
            };
            let values = replies.iter().map(read).collect::<PyResult<_>>()?;
            run.answer(values).map_err(|(number, fault)| at(number, fault))
        })
    }

    /// Books the values of any allowed strings at once: all of them, or none if one is refused.
    fn tell_calls(&self, replies: Vec<(Vec<u8>, Reply)>, may_move_start: bool) -> PyResult<()> {
        with_run!(&mut *self.lock()?, run => {
            let read = |(number, (x, reply)): (u64, (Vec<u8>, Reply))| {
                reply.read(number).map(|(value, details)| Call { x, value, details })
            };
            let calls = (run.evaluations() + 1..).zip(replies).map(read).collect::<PyResult<_>>()?;
            run.tell_calls(calls, may_move_start).map_err(|(number, fault)| at(number, fault))?;
            run.stop = None;
            Ok(())
        })
    }

    fn ask<'py>(&self, py: Python<'py>) -> PyResult<Optional<'py>> {
        self.with_told_run(|run| told::ask(py, run))
    }

    fn ask_rows<'py>(&self, py: Python<'py>, count: usize) -> PyResult<Vec<Bound<'py, PyBytes>>> {
        self.with_told_run(|run| told::ask_rows(py, run, count))
    }

    fn tell(&self, told: &Bound<'_, PyAny>, rows: &Bound<'_, PyAny>) -> PyResult<()> {
        self.with_told_run(|run| told::tell(run, told, rows))
    }

    /// `whole` includes the values that wait for earlier ones of their batch.
    fn report<'py>(&self, py: Python<'py>, whole: bool) -> PyResult<Report<'py>> {
        with_run!(&*self.lock()?, run => {
            let outcome = if whole { run.whole_outcome() } else { Ok(run.outcome()) };
            report(py, &outcome.map_err(|fault| at(run.evaluations() + 1, fault))?)
        })
    }

    #[getter]
    fn found_at(&self) -> PyResult<u64> {
        Ok(with_run!(&*self.lock()?, run => run.found_at()))
    }

    /// How many calls it has kept, if it keeps them.
    #[getter]
    fn calls(&self) -> PyResult<Option<usize>> {
        Ok(with_run!(&*self.lock()?, run => run.calls().map(|calls| calls.count())))
    }

    #[getter]
    fn asked(&self) -> PyResult<bool> {
        Ok(with_run!(&*self.lock()?, run => run.asked.is_some()))
    }

    /// The flex-EA's p, c and g.
    fn flex_state<'py>(
        &self,
        py: Python<'py>,
    ) -> PyResult<Option<impl IntoPyObject<'py> + use<'py>>> {
        let any = self.lock()?;
        let Some(Published::Flex(flex)) = with_run!(&*any, run => run.search.policy()) else {
            return Ok(None);
        };
        let failures = PyArray1::from_iter(py, flex.failures().map(|count| count as i64));
        Ok(Some((PyArray1::from_vec(py, flex.frequencies()), failures, flex.stagnation() as u64)))
    }

    fn __traverse__(&self, visit: PyVisit<'_>) -> Result<(), PyTraverseError> {
        match self.0.try_lock().as_deref() {
            Ok(AnyRun::User(run)) => visit.call(&run.objective.source),
            _ => Ok(()),
        }
    }
}
