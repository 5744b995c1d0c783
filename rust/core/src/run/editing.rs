//! Forgetting calls and skipping strings.

use std::collections::HashSet;

use super::compiled::Compiled;
use super::state::{Asked, Request, Run};
use crate::algorithms::search::Proposal;
use crate::algorithms::study::Study;
use crate::record::cache::Key;
use crate::record::calls::{Call, Calls, Keeping, Rows};

impl<O: Compiled + ?Sized> Run<O> {
    /// Removes all calls of the strings `whole`, and the failed calls of `failed`, and no longer
    /// skips them. If the record lacks calls, `failed` must have a string for each failure.
    pub fn forget(&mut self, whole: &[Vec<u8>], failed: &[Vec<u8>]) -> Result<(), O::Error> {
        let keys = |strings: &[Vec<u8>]| strings.iter().map(|x| Key::of(x)).collect::<HashSet<_>>();
        let (whole_keys, failed_keys) = (keys(whole), keys(failed));
        self.study.known.skipped.retain(|key, _| !whole_keys.contains(key));
        (self.edits, self.stop, self.has_given_up, self.study.current.idle) =
            (self.edits + 1, None, false, 0);
        self.close_corrections();
        self.pin_candidate();
        self.book_held(|_| true)?;
        let stays = |call: &Call<O::Fitness>| {
            let (key, is_failure) =
                (Key::of(&call.x), self.objective.magnitude(&call.value) == f64::NEG_INFINITY);
            !(whole_keys.contains(&key) || (is_failure && failed_keys.contains(&key)))
        };
        let Study { record, known, .. } = &mut self.study;
        let left = record.shown_calls().map(|calls| calls.filtered(stays));
        let removed = record.shown_calls().zip(left.as_ref()).map(|(a, b)| a.count() - b.count());
        let removed @ 1.. = removed.unwrap_or(0).max(failed.len()) as u64 else { return Ok(()) };
        self.rows = Rows::default();
        // A run whose first calls all failed then goes on as if it had never made them.
        if removed >= record.evaluations && self.asked.is_none() && !self.may_extend_batch {
            self.batch.clear();
        }
        if record.all_calls().is_some() || removed >= record.evaluations {
            let is_kept = left.is_some();
            self.rebuild(left.unwrap_or(Calls::new(0, Keeping::First(0))));
            self.study.record.calls.take_if(|_| !is_kept);
        } else {
            record.discount(removed, left);
            known.cache.iter_mut().for_each(|c| failed_keys.iter().for_each(|&key| c.remove(key)));
            self.restart();
        }
        self.review();
        Ok(())
    }

    /// These strings will never be asked for. One that has its value already keeps it.
    pub fn skip(&mut self, strings: Vec<Vec<u8>>) -> Result<(), O::Error> {
        if strings.is_empty() {
            return Ok(());
        }
        self.close_corrections();
        self.pin_candidate();
        self.need_cache();
        for x in strings {
            let open = self.requests().position(|(_, open)| open == x);
            self.asked = match (self.asked, open) {
                (Some(Asked::One), Some(0)) => None,
                (Some(Asked::Rows(count)), Some(row)) if row < count => {
                    Some(Asked::Rows(count - 1))
                }
                (asked, _) => asked,
            };
            self.batch.retain(|request| request.value.is_some() || request.proposal.x != x);
            let (key, known) = (Key::of(&x), &mut self.study.known);
            if let Some(cache) = known.cache.as_mut().filter(|_| known.forgets) {
                cache.remove(key);
            }
            if known.value(key).is_none() && self.batch.iter().all(|held| held.proposal.x != x) {
                known.skipped.insert(key, x);
            }
        }
        self.may_extend_batch = !self.batch.is_empty();
        self.book_batch(false).map(drop)
    }

    /// The string that was handed out alone, if only the search's next step knows it.
    pub(super) fn sole_candidate(&mut self) -> Option<Vec<u8>> {
        (self.asked == Some(Asked::One) && self.batch.is_empty()).then(|| {
            self.candidate();
            self.study.space.setting(&self.study.x, self.study.mutation.drawn())
        })
    }

    /// Makes that string a batch of one, so that its value can still be told after an edit.
    fn pin_candidate(&mut self) {
        if let Some(x) = self.sole_candidate() {
            self.need_cache();
            self.request(Proposal::of(x));
        }
    }

    /// Books these of the values that wait for earlier ones of their batch.
    pub(super) fn book_held(&mut self, is_due: impl Fn(&[u8]) -> bool) -> Result<(), O::Error> {
        while let Some(index) =
            self.batch.iter().position(|r| r.value.is_some() && is_due(&r.proposal.x))
            && let Some(Request { proposal, value: Some(value), details }) =
                self.batch.remove(index)
        {
            self.book(&proposal, value, details)?;
        }
        Ok(())
    }
}
