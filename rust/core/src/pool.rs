//! Many runs of a built-in problem on a pool of threads.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{Receiver, Sender, channel};
use std::time::{Duration, Instant};

use crate::algorithms::Algorithm;
use crate::problems::Instance;
use crate::problems::score::Score;
use crate::run::compiled::follow;
use crate::run::limits::{Limits, Pace, Progress, Stop};
use crate::run::{self, Run};
use crate::simulate::{Settings, simulate};
use crate::space::Space;

type Outcome = crate::run::outcome::Outcome<Score>;

pub struct Batch {
    pub problem: Instance,
    pub algorithm: Arc<Algorithm>,
    pub seeds: Vec<u64>,
    /// Infinite for none.
    pub budget: f64,
    pub target: Option<Score>,
    /// A simulated run has neither this nor a time limit.
    pub patience: u64,
    pub time_limit: Duration,
    /// Honoured for runs that can be simulated.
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
            let settings = Settings {
                budget: self.budget,
                target: self.target,
                trace: false,
                always_skip: false,
            };
            let simulated = self.simulate.then(|| {
                simulate(&self.problem, &self.algorithm, seed, settings, &mut interrupted)
            });
            let outcome = simulated.flatten().unwrap_or_else(|| self.solve(seed, &mut interrupted));
            seconds += outcome.seconds;
            let stop = outcome.stop;
            outcomes.extend((stop != Some(Stop::Interrupted)).then_some(outcome));
            if stop == Some(Stop::Never) {
                break;
            }
        }
        outcomes
    }

    fn solve(&self, seed: u64, interrupted: &mut dyn FnMut() -> bool) -> Outcome {
        let start = Instant::now();
        let (algorithm, space) = (self.algorithm.clone(), Space::any(self.problem.n()));
        let settings = run::Settings { algorithm, space, seed };
        let mut run = Run::new(settings, None, |x| follow(&self.problem, x));
        let (budget, optimum) = (self.budget as u64, self.problem.optimum());
        let limits = Limits { budget, patience: self.patience, optimum, target: self.target };
        run.stop = Some(loop {
            let slice = self.time_limit.saturating_sub(start.elapsed()).min(CANCEL_CHECK_INTERVAL);
            match run.advance(&limits, Pace::of(slice)) {
                Ok(Progress::Stopped(stop)) => break stop,
                _ if interrupted() => break Stop::Interrupted,
                _ if start.elapsed() >= self.time_limit && run.evaluations() > 0 => {
                    break Stop::TimeLimit;
                }
                _ => {}
            }
        });
        run.seconds = start.elapsed().as_secs_f64();
        run.outcome()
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
