//! One run that Python holds and advances in slices.

use std::sync::{Arc, Mutex, MutexGuard, TryLockError};
use std::time::Duration;

use flexea_core::algorithms::Algorithm as CoreAlgorithm;
use flexea_core::bits;
use flexea_core::problems::NativeObjective;
use flexea_core::run::{Limits, Run};
use flexea_core::search::Search;
use flexea_core::state::{SavedRun, StateError};
use flexea_core::trace::{Snapshot, Trace};
use numpy::PyArray1;
use pyo3::exceptions::{PyRuntimeError, PyValueError};
use pyo3::prelude::*;
use pyo3::types::PyBytes;
use pyo3::{PyTraverseError, PyVisit};

use crate::algorithms::Algorithm;
use crate::history::{Portable, Rows, stop_name};
use crate::problems::{Instance, unpack};
use crate::signals::set_up;
use crate::user::{Fitness, UserObjective, Value};

enum AnyRun {
    Native(Run<NativeObjective>),
    User(Run<UserObjective>),
}

macro_rules! with_run {
    ($any:expr, $run:ident => $body:expr) => {
        match $any {
            AnyRun::Native($run) => $body,
            AnyRun::User($run) => $body,
        }
    };
}

#[derive(FromPyObject)]
enum Source<'py> {
    Native(Bound<'py, Instance>),
    User(Bound<'py, Fitness>),
}

impl Source<'_> {
    fn n(&self) -> usize {
        match self {
            Self::Native(instance) => instance.get().0.n(),
            Self::User(fitness) => fitness.get().n,
        }
    }

    fn run(&self, search: Search) -> AnyRun {
        match self {
            Self::Native(instance) => {
                let objective = Arc::clone(&instance.get().0).follow(search.x());
                AnyRun::Native(Run::new(search, objective))
            }
            Self::User(fitness) => {
                AnyRun::User(Run::new(search, Box::new(UserObjective::new(fitness))))
            }
        }
    }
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

    fn with_user_run<T>(
        &self,
        act: impl FnOnce(&mut Run<UserObjective>) -> PyResult<T>,
    ) -> PyResult<T> {
        match &mut *self.lock()? {
            AnyRun::User(run) => act(run),
            AnyRun::Native(_) => Err(PyRuntimeError::new_err("this engine evaluates by itself")),
        }
    }
}

type Optional<'py> = Option<Bound<'py, PyAny>>;

fn limits<F: Portable>(budget: u64, optimum: Optional, target: Optional) -> PyResult<Limits<F>> {
    let read = |goal: Optional| goal.as_ref().map(F::from_python).transpose();
    Ok(Limits { budget, optimum: read(optimum)?, target: read(target)? })
}

fn damaged(error: StateError) -> PyErr {
    PyValueError::new_err(error.to_string())
}

#[pymethods]
impl Engine {
    #[new]
    fn new(
        py: Python<'_>,
        source: Source,
        algorithm: Py<Algorithm>,
        seed: u64,
        x: Option<&[u8]>,
        trace: bool,
    ) -> PyResult<Self> {
        let n = source.n();
        let x = x.map(|x| unpack(x, n)).transpose()?;
        let search = set_up(py, n, move || Search::new(n, algorithm.get().0.clone(), seed, x))?;
        let mut any = source.run(search);
        with_run!(&mut any, run => run.trace = trace.then(Trace::default));
        Ok(Self(Mutex::new(any)))
    }

    /// Takes a fresh engine at the saved string to the saved state. The history starts empty.
    fn restore(
        &self,
        state: &str,
        fitness: Optional,
        estimate: Optional,
        drift: f64,
    ) -> PyResult<()> {
        let mut any = self.lock()?;
        with_run!(&mut *any, run => SavedRun::restore(state, run)).map_err(damaged)?;
        if let (AnyRun::User(run), Some(fitness), Some(estimate)) = (&mut *any, fitness, estimate) {
            run.objective.restore(
                Value::from_python(&fitness)?,
                Value::from_python(&estimate)?,
                drift,
            );
        }
        Ok(())
    }

    /// The state as JSON, and the rounding error that a sum of deltas may have gathered.
    fn save(&self, asked: bool) -> PyResult<(String, f64)> {
        let mut any = self.lock()?;
        let drift = if let AnyRun::User(run) = &*any { run.objective.drift() } else { 0.0 };
        Ok((with_run!(&mut *any, run => SavedRun::to_json(run, asked)).map_err(damaged)?, drift))
    }

    /// Why the slice ended. It holds the GIL only if each evaluation calls Python.
    fn advance(
        &self,
        py: Python<'_>,
        budget: u64,
        optimum: Optional,
        target: Optional,
        seconds: f64,
        pause_on_improvement: bool,
    ) -> PyResult<&'static str> {
        let slice = Duration::from_secs_f64(seconds);
        let stop = match &mut *self.lock()? {
            AnyRun::Native(run) => {
                let limits = limits(budget, optimum, target)?;
                let Ok(stop) = py.detach(|| run.advance(&limits, slice, pause_on_improvement));
                stop
            }
            AnyRun::User(run) => {
                let limits = limits(budget, optimum, target)?;
                let calls_python = run.objective.calls_python();
                let mut advance = || run.advance(&limits, slice, pause_on_improvement);
                let outcome = if calls_python { advance() } else { py.detach(advance) };
                outcome.map_err(|fault| fault.at_evaluation(run.search.evaluations() + 1))?
            }
        };
        Ok(stop_name(stop))
    }

    /// Replaces a sum of deltas by the full function's value.
    fn settle(&self) -> PyResult<()> {
        let AnyRun::User(run) = &mut *self.lock()? else { return Ok(()) };
        run.objective.settle(run.search.x()).map_err(|fault| fault.at_evaluation(run.found_at))
    }

    fn ask<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyAny>> {
        self.with_user_run(|run| {
            let number = run.search.evaluations() + 1;
            let (x, flips) = run.search.candidate();
            run.objective.show(py, x, flips).map_err(|fault| fault.at_evaluation(number))
        })
    }

    fn tell(&self, value: &Bound<'_, PyAny>) -> PyResult<()> {
        self.with_user_run(|run| {
            let number = run.search.evaluations() + 1;
            let outcome = Value::read(value).and_then(|value| {
                run.objective.expect(value);
                run.step(1)
            });
            outcome.map(drop).map_err(|fault| fault.at_evaluation(number))
        })
    }

    #[getter]
    fn evaluations(&self) -> PyResult<u64> {
        Ok(with_run!(&*self.lock()?, run => run.search.evaluations()))
    }

    #[getter]
    fn found_at(&self) -> PyResult<u64> {
        Ok(with_run!(&*self.lock()?, run => run.found_at))
    }

    #[getter]
    fn fitness<'py>(&self, py: Python<'py>) -> PyResult<Optional<'py>> {
        match &*self.lock()? {
            any if with_run!(any, run => run.search.evaluations() == 0) => Ok(None),
            AnyRun::Native(run) => run.objective.fitness().to_python(py).map(Some),
            AnyRun::User(run) => run.objective.reported().to_python(py).map(Some),
        }
    }

    #[getter]
    fn x<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyBytes>> {
        Ok(PyBytes::new(py, &with_run!(&*self.lock()?, run => bits::pack(run.search.x()))))
    }

    #[getter]
    fn rows(&self) -> PyResult<Rows> {
        Ok(with_run!(&*self.lock()?, run => Rows::new(&run.history)))
    }

    #[getter]
    fn archive(&self) -> PyResult<Vec<u32>> {
        Ok(with_run!(&*self.lock()?, run => run.search.algorithm().archive()))
    }

    #[getter]
    fn trace(&self) -> PyResult<Option<Vec<Snapshot>>> {
        Ok(with_run!(&*self.lock()?, run => run.trace.clone().map(|trace| trace.0)))
    }

    /// The flex-EA's p, c and g.
    fn flex_state<'py>(
        &self,
        py: Python<'py>,
    ) -> PyResult<Option<impl IntoPyObject<'py> + use<'py>>> {
        let any = self.lock()?;
        let CoreAlgorithm::Flex(flex) = with_run!(&*any, run => run.search.algorithm()) else {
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
