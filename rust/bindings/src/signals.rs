//! Answering Ctrl-C while Rust works.

use std::sync::mpsc::{RecvTimeoutError, channel};
use std::time::{Duration, Instant};

use pyo3::exceptions::PyRuntimeError;
use pyo3::prelude::*;

const CHECK_INTERVAL: Duration = Duration::from_millis(30);

/// Runs Python's signal handlers now and then, and keeps what one of them raised.
pub struct Watch {
    pub raised: Option<PyErr>,
    last_check: Instant,
    deadline: Option<Instant>,
}

impl Watch {
    pub fn new() -> Self {
        Self::until(f64::INFINITY)
    }

    /// One that also counts as interrupted after so many seconds.
    pub fn until(seconds: f64) -> Self {
        let (now, wait) = (Instant::now(), Duration::try_from_secs_f64(seconds).ok());
        Self { raised: None, last_check: now, deadline: wait.and_then(|w| now.checked_add(w)) }
    }

    /// What was made, unless a signal handler has raised.
    pub fn finish<T>(self, made: T) -> PyResult<T> {
        self.raised.map_or(Ok(made), Err)
    }

    pub fn interrupted(&mut self) -> bool {
        if self.raised.is_none() && self.last_check.elapsed() > CHECK_INTERVAL {
            self.raised = Python::attach(|py| py.check_signals()).err();
            self.last_check = Instant::now();
        }
        self.raised.is_some() || self.deadline.is_some_and(|deadline| self.last_check > deadline)
    }
}

/// Below this n, a set-up is over before anybody could notice the wait.
const SLOW_FROM: usize = 1 << 17;

/// Does `work`, which takes time in proportion to n. If that is long it gets a thread,
/// which Ctrl-C leaves to finish unheeded.
pub fn set_up<T: Send + 'static>(
    py: Python<'_>,
    n: usize,
    work: impl FnOnce() -> T + Send + 'static,
) -> PyResult<T> {
    if n < SLOW_FROM {
        return Ok(work());
    }
    let (sender, receiver) = channel();
    std::thread::Builder::new().spawn(move || drop(sender.send(work())))?;
    py.detach(move || {
        loop {
            match receiver.recv_timeout(CHECK_INTERVAL) {
                Ok(result) => return Ok(result),
                Err(RecvTimeoutError::Timeout) => Python::attach(|py| py.check_signals())?,
                Err(RecvTimeoutError::Disconnected) => {
                    return Err(PyRuntimeError::new_err("a set-up failed inside flexea"));
                }
            }
        }
    })
}
