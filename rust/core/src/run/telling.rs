//! Calls that are told with their strings, and may correct earlier ones.

use std::collections::{HashMap, HashSet, VecDeque};

use super::booking::Refusal;
use super::compiled::Compiled;
use super::state::Run;
use crate::algorithms::search::Proposal;
use crate::record::cache::Key;
use crate::record::calls::{Call, Calls, Details, Keeping};

/// A string that was told a second, different value.
pub struct Correction<F> {
    pub x: Vec<u8>,
    pub old: F,
    pub new: F,
    /// False if calls are missing from the record, so that both values count.
    pub is_applied: bool,
}

/// What a run knows of a string.
struct Earlier<F> {
    value: F,
    /// Its calls that no told one has been matched with yet, each with its row if it has one.
    unmatched: VecDeque<Option<usize>>,
}

impl<O: Compiled + ?Sized> Run<O> {
    /// Books calls of any allowed strings: all, or none if one is refused. Without noise, a call
    /// that the record has already is passed over, and one with another value corrects it.
    pub fn tell_calls(
        &mut self,
        calls: Vec<Call<O::Fitness>>,
        is_by_hand: bool,
    ) -> Result<Vec<Correction<O::Fitness>>, Refusal<O::Error>> {
        self.check((self.evaluations() + 1..).zip(calls.iter().map(|call| &call.value)))?;
        if is_by_hand {
            self.make_room(calls.len());
        }
        let first = self.evaluations() + 1;
        self.take_calls(calls).map_err(|error| (first, error))
    }

    fn take_calls(
        &mut self,
        calls: Vec<Call<O::Fitness>>,
    ) -> Result<Vec<Correction<O::Fitness>>, O::Error> {
        let (is_fresh, before) = (self.is_fresh(), self.evaluations());
        let told: HashSet<Key> = calls.iter().map(|call| Key::of(&call.x)).collect();
        let candidate = self.sole_candidate();
        self.book_held(|x| told.contains(&Key::of(x)))?;
        self.need_cache();
        let open = self.requests().map(|(_, x)| x).chain(candidate.as_deref());
        let mut asked: HashSet<Key> = open.map(Key::of).collect();
        let (mut earlier, mut corrections) = (HashMap::new(), Vec::new());
        let mut is_overtaken = false;
        for Call { x, value, details } in calls {
            let key = Key::of(&x);
            self.study.known.skipped.remove(&key);
            let is_asked = asked.remove(&key);
            // Under noise, every value is a new one.
            if !self.study.record.is_noisy {
                let Earlier { value: old, unmatched } = earlier.entry(key).or_insert_with(|| {
                    let found = if is_asked { None } else { self.earlier(key, &value) };
                    found.unwrap_or(Earlier { value: value.clone(), unmatched: [].into() })
                });
                let matched = unmatched.pop_front();
                if self.objective.compare(&value, old)?.is_ne() {
                    let (old, new) = (std::mem::replace(old, value.clone()), value.clone());
                    let is_applied = self.correct(key, &value, &details);
                    corrections.push(Correction { x: x.clone(), old, new, is_applied });
                    if is_applied {
                        continue;
                    }
                } else if let Some(row) = matched {
                    self.add_extras(row, details);
                    continue;
                }
            }
            let proposal = if is_asked { self.take_request(x) } else { Proposal::of(x) };
            self.book(&proposal, value, details)?;
            is_overtaken |= !is_asked && self.study.record.found_at == self.evaluations();
        }
        let is_corrected = corrections.iter().any(|correction| correction.is_applied);
        let is_longer = self.evaluations() != before;
        // Its value may yet come without the string, while the search moves on or starts anew.
        if let Some(x) = candidate.filter(|x| asked.contains(&Key::of(x)))
            && (is_corrected || !is_longer)
        {
            self.request(Proposal::of(x));
        }
        self.asked.take_if(|_| is_longer);
        if is_corrected || is_longer {
            (self.may_extend_batch, self.stop) = (!self.batch.is_empty(), None);
            self.is_stale = self.is_corrected;
            self.review();
            if is_fresh && self.is_fresh() && self.x0.is_none() && !self.is_stale {
                self.move_start(&self.study.record.packed_best(&self.study.x));
            } else if is_overtaken
                && !is_fresh
                && !self.is_stale
                && self.search.starts_at_the_best()
            {
                self.restart();
            }
        }
        Ok(corrections)
    }

    /// For calls that the user is about to tell, which are kept even if nobody has asked for that.
    fn make_room(&mut self, count: usize) {
        let (record, n) = (&mut self.study.record, self.study.space.n);
        if record.evaluations == 0
            && record.calls.is_none()
            && !(record.declines_calls && self.has_begun)
        {
            record.calls = Some(Calls::new(0, Keeping::unasked(n)));
        }
        if record.takes_calls()
            && let Some(calls) = &mut record.calls
        {
            calls.make_room(count, n);
        }
    }

    fn take_request(&mut self, x: Vec<u8>) -> Proposal {
        let at = self.batch.iter().position(|open| open.value.is_none() && open.proposal.x == x);
        at.and_then(|at| self.batch.remove(at)).map_or(Proposal::of(x), |open| open.proposal)
    }

    /// Of several values that the string has had, it takes one that differs from `told`.
    fn earlier(&mut self, key: Key, told: &O::Fitness) -> Option<Earlier<O::Fitness>> {
        let (record, known) = (&self.study.record, &self.study.known);
        if let Some(calls) = record.all_calls() {
            let rows: Vec<_> = self.rows.of(key, calls).collect();
            let mut values = rows.iter().map(|&row| &calls.row(row).value);
            let first = values.clone().next()?;
            let value = values.find(|old| self.objective.order(old, told).is_ne()).unwrap_or(first);
            let unmatched = rows.into_iter().map(Some).collect();
            return Some(Earlier { value: value.clone(), unmatched });
        }
        if let Some(value) = known.value(key) {
            return Some(Earlier { value: value.clone(), unmatched: [None].into() });
        }
        // The best string may be in no cache, but to contradict it must not pass in silence.
        let best = record.reported().filter(|_| key == Key::of(&record.packed_best(&self.study.x)));
        best.map(|value| Earlier { value: value.clone(), unmatched: [].into() })
    }

    /// Gives all calls of a string this value, unless the record lacks calls.
    fn correct(&mut self, key: Key, value: &O::Fitness, details: &Details) -> bool {
        let is_whole = self.study.record.all_calls().is_some();
        let Some(calls) = self.study.record.calls.as_mut().filter(|_| is_whole) else {
            return false;
        };
        for row in self.rows.of(key, calls).collect::<Vec<_>>() {
            let call = calls.row_mut(row);
            let extras = details.extras.clone().or(call.details.extras.take());
            (call.value, call.details) = (value.clone(), Details { extras, ..details.clone() });
        }
        (self.edits, self.is_corrected, self.is_stale) = (self.edits + 1, true, true);
        true
    }

    /// For a call that is told again with the same value.
    fn add_extras(&mut self, row: Option<usize>, Details { extras, .. }: Details) {
        if let (Some(calls), Some(row), Some(_)) = (&mut self.study.record.calls, row, &extras)
            && calls.row(row).details.extras != extras
        {
            calls.row_mut(row).details.extras = extras;
            self.edits += 1;
        }
    }
}
