//! When a run stops or pauses.

use std::time::Duration;

use serde::{Deserialize, Serialize};

pub struct Limits<F> {
    /// The total of evaluations, earlier ones included.
    pub budget: u64,
    /// The most evaluations since the best string was found.
    pub patience: u64,
    pub optimum: Option<F>,
    pub target: Option<F>,
}

impl<F> Default for Limits<F> {
    fn default() -> Self {
        Self { budget: u64::MAX, patience: u64::MAX, optimum: None, target: None }
    }
}

/// How one call advances a run.
#[derive(Clone, Copy)]
pub struct Pace {
    pub slice: Duration,
    pub pause_on_improvement: bool,
    /// Whether to call the function. If not, the run goes only as far as it knows the values.
    pub evaluate: bool,
    /// Whether the slice must end right after a slow call, however quick those before it were.
    pub times_each_call: bool,
}

impl Pace {
    /// It calls the function, and pauses only when the slice is over.
    pub fn of(slice: Duration) -> Self {
        Self { slice, pause_on_improvement: false, evaluate: true, times_each_call: false }
    }
}

#[derive(Clone, Copy, PartialEq, Debug)]
pub enum Progress {
    Stopped(Stop),
    /// Its time slice is over, or it has improved.
    Paused,
    /// It needs values from its caller.
    Waiting,
}

/// Why a run ended. Its name in snake case is what users see.
#[derive(Clone, Copy, PartialEq, Debug, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Stop {
    Optimum,
    Target,
    Budget,
    Patience,
    /// It finds next to no new strings any more.
    Exhausted,
    /// The calls have taken all the memory that they may.
    RecordFull,
    TimeLimit,
    Callback,
    Interrupted,
    /// A simulation found that no improvement will come.
    Never,
}
