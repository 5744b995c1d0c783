//! Many runs of a built-in problem on a pool of threads.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{Receiver, Sender, channel};
use std::time::{Duration, Instant};

use crate::algorithms::Algorithm;
use crate::bits;
use crate::problems::{Problem, Score};
use crate::run::{Improvement, Limits, Run, Stop};
use crate::search::Search;
use crate::simulate::{Settings, simulate};
use crate::trace::Trace;

/// What is left of a run when it has ended.
pub struct Outcome {
    /// Packed, eight bits to a byte.
    pub x: Vec<u8>,
    pub history: Arc<Vec<Improvement<Score>>>,
    /// Evaluations since the last row of the history.
    pub waited: f64,
    pub archive: Vec<u32>,
    pub trace: Option<Trace>,
    pub stop: Stop,
    pub seconds: f64,
}

pub struct Batch {
    pub problem: Arc<dyn Problem>,
    pub algorithm: Algorithm,
    pub seeds: Vec<u64>,
    /// Infinite for none.
    pub budget: f64,
    /// Honoured for problems that can be simulated.
    pub simulate: bool,
    /// No further run starts after this time, so finished ones are soon handed over.
    pub allowance: Duration,
}

const CANCEL_CHECK_INTERVAL: Duration = Duration::from_millis(20);

impl Batch {
    /// The outcomes of the first few seeds: at least one, unless cancelled.
    /// Only the last can be one that never finishes.
    fn run(&self, cancelled: &AtomicBool) -> Vec<Outcome> {
        let mut interrupted = || cancelled.load(Ordering::Relaxed);
        let mut outcomes = Vec::with_capacity(self.seeds.len());
        let mut seconds = 0.0;
        for &seed in &self.seeds {
            if interrupted() || seconds > self.allowance.as_secs_f64() {
                break;
            }
            let outcome = match self.problem.as_unitation().filter(|_| self.simulate) {
                Some(problem) => {
                    let settings = Settings {
                        budget: self.budget,
                        target: None,
                        trace: false,
                        always_skip: false,
                    };
                    simulate(problem, &self.algorithm, seed, settings, &mut interrupted)
                }
                None => self.solve(seed, &mut interrupted),
            };
            seconds += outcome.seconds;
            let stop = outcome.stop;
            outcomes.extend((stop != Stop::Paused).then_some(outcome));
            if stop == Stop::Never {
                break;
            }
        }
        outcomes
    }

    fn solve(&self, seed: u64, interrupted: &mut dyn FnMut() -> bool) -> Outcome {
        let start = Instant::now();
        let search = Search::new(self.problem.n(), self.algorithm.clone(), seed, None);
        let objective = Arc::clone(&self.problem).follow(search.x());
        let mut run = Run::new(search, objective);
        let limits =
            Limits { budget: self.budget as u64, optimum: self.problem.optimum(), target: None };
        let stop = loop {
            let Ok(stop) = run.advance(&limits, CANCEL_CHECK_INTERVAL, false);
            if stop != Stop::Paused || interrupted() {
                break stop;
            }
        };
        Outcome {
            x: bits::pack(run.search.x()),
            history: run.history,
            waited: (run.search.evaluations() - run.found_at) as f64,
            archive: run.search.algorithm().archive(),
            trace: None,
            stop,
            seconds: start.elapsed().as_secs_f64(),
        }
    }
}

/// A batch's ticket, and its outcomes unless it panicked.
pub type Finished = (usize, Option<Vec<Outcome>>);

/// Runs batches in the background. Dropping it cancels them.
pub struct Pool {
    threads: rayon::ThreadPool,
    cancelled: Arc<AtomicBool>,
    sender: Sender<Finished>,
    receiver: Receiver<Finished>,
}

impl Pool {
    pub fn new(workers: usize) -> Result<Self, rayon::ThreadPoolBuildError> {
        let threads = rayon::ThreadPoolBuilder::new().num_threads(workers).build()?;
        let (sender, receiver) = channel();
        Ok(Self { threads, cancelled: Arc::default(), sender, receiver })
    }

    pub fn submit(&self, ticket: usize, batch: Batch) {
        let (cancelled, sender) = (Arc::clone(&self.cancelled), self.sender.clone());
        self.threads.spawn_fifo(move || {
            // Rayon would abort the process on a panic.
            let run = std::panic::AssertUnwindSafe(|| batch.run(&cancelled));
            // Sending fails only when the pool is gone, and nobody waits any more.
            let _ = sender.send((ticket, std::panic::catch_unwind(run).ok()));
        });
    }

    /// The batches that have finished, waiting up to `timeout` for the first.
    pub fn collect(&self, timeout: Duration) -> Vec<Finished> {
        self.receiver.recv_timeout(timeout).into_iter().chain(self.receiver.try_iter()).collect()
    }

    /// Makes every batch hand over the runs that it has finished.
    pub fn cancel(&self) {
        self.cancelled.store(true, Ordering::Relaxed);
    }
}

impl Drop for Pool {
    fn drop(&mut self) {
        self.cancel();
    }
}
