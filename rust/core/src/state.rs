//! Saving and restoring a run. This JSON is part of the checkpoint format: see docs/formats.md.

use serde::{Deserialize, Serialize};

use crate::algorithms::Policy;
use crate::objective::Objective;
use crate::run::Run;
use crate::search::{Cursor, Search};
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
    /// Those of the string that was asked for, if it is not the initial one.
    flips: Option<Vec<u32>>,
    found_at: u64,
    policy: serde_json::Value,
    trace: Option<Trace>,
}

impl SavedRun {
    pub fn to_json<O: Objective + ?Sized>(
        run: &mut Run<O>,
        asked: bool,
    ) -> Result<String, StateError> {
        let search = &mut run.search;
        Ok(serde_json::to_string(&Self {
            cursor: search.cursor.clone(),
            flips: (asked && search.evaluations() > 0).then(|| search.candidate().1.to_vec()),
            found_at: run.found_at,
            policy: with_policy!(&search.algorithm, policy => policy.save()),
            trace: run.trace.clone(),
        })?)
    }

    /// Takes a fresh run that starts at the saved string to the saved state.
    pub fn restore<O: Objective + ?Sized>(json: &str, run: &mut Run<O>) -> Result<(), StateError> {
        let Self { cursor, flips, found_at, policy: saved, trace } = serde_json::from_str(json)?;
        require(
            found_at <= cursor.evaluations && cursor.evaluations < 1 << 63,
            "number of evaluations",
        )?;
        if let Some(flips) = &flips {
            require(cursor.evaluations > 0 && could_flip(&run.search, flips), "flips")?;
        }
        with_policy!(&mut run.search.algorithm, policy => policy.restore(saved))?;
        (run.search.cursor, run.search.promised) = (cursor, flips);
        (run.trace, run.found_at) = (trace, found_at);
        Ok(())
    }
}

fn could_flip(search: &Search, flips: &[u32]) -> bool {
    let mut free = vec![true; search.x.len()];
    let take = |&position: &u32| free.get_mut(position as usize).is_some_and(std::mem::take);
    let may_be_none = with_policy!(&search.algorithm, policy => policy.may_propose_zero());
    (may_be_none || !flips.is_empty()) && flips.iter().all(take)
}
