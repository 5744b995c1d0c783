//! The model, knowing of the strings under way.

use super::tuning::MOST_PENDING;
use crate::model::Process;

pub struct PendingModel<'a> {
    base: &'a Process,
    with_pending: Option<Process>,
    /// Those that it has yet to take in.
    pub waiting: Vec<Vec<u8>>,
}

impl<'a> PendingModel<'a> {
    pub fn new(base: &'a Process, pending: &[&[u8]]) -> Self {
        let latest = &pending[pending.len().saturating_sub(MOST_PENDING)..];
        Self { base, with_pending: None, waiting: latest.iter().map(|x| x.to_vec()).collect() }
    }

    pub fn process(&mut self) -> &Process {
        for x in self.waiting.drain(..) {
            self.with_pending.take_if(|process| process.size() >= self.base.size() + MOST_PENDING);
            self.with_pending.get_or_insert_with(|| self.base.clone()).push(&x);
        }
        self.with_pending.as_ref().unwrap_or(self.base)
    }
}
