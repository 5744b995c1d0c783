//! What a run reports.

use super::limits::Stop;
use super::trace::Trace;
use crate::record::calls::Calls;
use crate::record::history::History;

pub struct Outcome<F> {
    /// The best string, packed.
    pub x: Vec<u8>,
    pub fitness: Option<F>,
    pub history: History<F>,
    /// The evaluation of the history's last row, and the evaluations since.
    pub found_at: f64,
    pub waited: f64,
    pub archive: Vec<u32>,
    pub trace: Option<Trace>,
    pub calls: Option<Calls<F>>,
    pub stop: Option<Stop>,
    /// If it is exhausted: whether no allowed string is left, or only none was found.
    pub knows_all: Option<bool>,
    pub seconds: f64,
}
