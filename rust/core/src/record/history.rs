//! The best value over time.

use std::sync::Arc;

use serde::{Deserialize, Serialize};

/// A fitness in the history.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(untagged)]
pub enum Recorded<F> {
    Known(F),
    /// As a checkpoint has it, where that is in the user's units and the run counts in scores.
    Stored(Box<serde_json::Value>),
}

/// A row of the history: the initial evaluation (rate 0) or a new best string.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Improvement<F> {
    /// Evaluations since the row before. Unlike a total, it stays exact after a wait of 10^18.
    pub wait: f64,
    pub fitness: Recorded<F>,
    pub rate: u32,
}

/// Shared with the outcomes handed out, and copied only if one outlives the next row.
pub type History<F> = Arc<Vec<Improvement<F>>>;
