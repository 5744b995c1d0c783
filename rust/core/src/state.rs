//! Saving and restoring a run. This JSON is part of the checkpoint format: see docs/formats.md.

use serde::{Deserialize, Serialize};

use crate::algorithms::Policy;
use crate::objective::Objective;
use crate::run::Run;
use crate::search::Cursor;
use crate::trace::Trace;
use crate::with_policy;

#[derive(Debug, thiserror::Error)]
pub enum StateError {
    #[error("{0}")]
    Malformed(#[from] serde_json::Error),
    #[error("impossible {0}")]
    Impossible(&'static str),
}

pub(crate) fn require(condition: bool, what: &'static str) -> Result<(), StateError> {
    if condition { Ok(()) } else { Err(StateError::Impossible(what)) }
}

/// JSON has no infinity, so an absent limit is stored as null.
pub(crate) fn finite(limit: f64) -> Option<f64> {
    limit.is_finite().then_some(limit)
}

/// A run apart from its string, its history and its fitness function.
#[derive(Serialize, Deserialize)]
pub struct SavedRun {
    cursor: Cursor,
    found_at: u64,
    policy: serde_json::Value,
    trace: Option<Trace>,
}

impl SavedRun {
    pub fn to_json<O: Objective + ?Sized>(run: &Run<O>) -> Result<String, StateError> {
        let search = &run.search;
        Ok(serde_json::to_string(&Self {
            cursor: search.cursor.clone(),
            found_at: run.found_at,
            policy: with_policy!(&search.algorithm, policy => policy.save()),
            trace: run.trace.clone(),
        })?)
    }

    /// Takes a fresh run that starts at the saved string to the saved state.
    pub fn restore<O: Objective + ?Sized>(json: &str, run: &mut Run<O>) -> Result<(), StateError> {
        let Self { cursor, found_at, policy: saved, trace } = serde_json::from_str(json)?;
        require(
            found_at <= cursor.evaluations && cursor.evaluations < 1 << 63,
            "number of evaluations",
        )?;
        with_policy!(&mut run.search.algorithm, policy => policy.restore(saved))?;
        (run.search.cursor, run.trace, run.found_at) = (cursor, trace, found_at);
        Ok(())
    }
}
