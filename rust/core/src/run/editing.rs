//! What a user does to the record: telling calls, correcting or forgetting them, skipping strings.
//!
//! After a correction or a removal, all else is derived from the calls anew.

use std::collections::{HashMap, HashSet};

use super::booking::Refusal;
use super::compiled::Compiled;
use super::state::{Asked, Request, Run};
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

/// The latest value of a string, and how many calls have not been matched with a told one yet.
type Earlier<F> = HashMap<Key, (F, usize)>;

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
        let candidate = self.sole_candidate();
        self.book_held(|x| calls.iter().any(|call| call.x == x))?;
        self.need_cache();
        let mut earlier = self.earlier_values(&calls, candidate.as_deref());
        let (mut corrections, mut replacements) = (Vec::new(), HashMap::new());
        for Call { x, value, details } in calls {
            let key = Key::of(&x);
            self.study.known.skipped.remove(&key);
            if let Some((old, unmatched)) = earlier.get_mut(&key) {
                let is_same = self.objective.compare(&value, old)?.is_eq();
                let is_applied = self.study.record.all_calls().is_some();
                if !is_same {
                    let (old, new) = (std::mem::replace(old, value.clone()), value.clone());
                    corrections.push(Correction { x: x.clone(), old, new, is_applied });
                }
                if if is_same { *unmatched > 0 } else { is_applied } {
                    *unmatched = unmatched.saturating_sub(1);
                    replacements.insert(key, (value, details));
                    continue;
                }
            } else if !self.study.record.is_noisy {
                earlier.insert(key, (value.clone(), 0));
            }
            let asked =
                self.batch.iter().position(|open| open.value.is_none() && open.proposal.x == x);
            let request = asked.and_then(|index| self.batch.remove(index));
            self.book(
                &request.map_or(Proposal::of(x), |request| request.proposal),
                value,
                details,
            )?;
        }
        let is_corrected = corrections.iter().any(|correction| correction.is_applied);
        self.replace(&replacements, is_corrected);
        if is_corrected || self.evaluations() != before {
            (self.asked, self.may_extend_batch, self.stop) = (None, !self.batch.is_empty(), None);
            self.review();
            if is_fresh && self.is_fresh() && self.x0.is_none() {
                self.move_start(&self.study.record.packed_best(&self.study.x));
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

    /// Of those of these strings that were not asked for. Under noise, every value is a new one.
    fn earlier_values(
        &self,
        told: &[Call<O::Fitness>],
        candidate: Option<&[u8]>,
    ) -> Earlier<O::Fitness> {
        let (known, record) = (&self.study.known, &self.study.record);
        let asked: HashSet<&[u8]> = self.requests().map(|(_, x)| x).chain(candidate).collect();
        let unasked = told.iter().filter(|call| !record.is_noisy && !asked.contains(&call.x[..]));
        let keys: HashSet<Key> = unasked.map(|call| Key::of(&call.x)).collect();
        let cached = keys.iter().filter_map(|&key| Some((key, (known.value(key)?.clone(), 1))));
        let mut earlier: Earlier<_> = cached.collect();
        // The cache spares a pass over the calls, if it has each of them once.
        let is_index =
            known.cache.as_ref().is_some_and(|cache| cache.count() as u64 == record.evaluations);
        if let Some(calls) = record.all_calls().filter(|_| !is_index && !keys.is_empty()) {
            earlier.clear();
            for (key, call) in calls.after(0).map(|call| (Key::of(&call.x), call)) {
                if keys.contains(&key) {
                    earlier.entry(key).or_insert((call.value.clone(), 0)).1 += 1;
                }
            }
        }
        earlier
    }

    /// Where the value stays, only new extras are taken.
    fn replace(&mut self, replacements: &HashMap<Key, (O::Fitness, Details)>, is_corrected: bool) {
        let has_extras = replacements.values().any(|(_, details)| details.extras.is_some());
        let Some(calls) = self.study.record.calls.as_ref().filter(|_| is_corrected || has_extras)
        else {
            return;
        };
        let mut is_changed = is_corrected;
        let calls = calls.edited(|call| {
            let mut call = call.clone();
            match replacements.get(&Key::of(&call.x)) {
                Some((value, details)) if self.objective.order(value, &call.value).is_ne() => {
                    let extras = details.extras.clone().or(call.details.extras);
                    (call.value, call.details) =
                        (value.clone(), Details { extras, ..details.clone() });
                }
                Some((_, Details { extras, .. }))
                    if extras.is_some() && *extras != call.details.extras =>
                {
                    (call.details.extras, is_changed) = (extras.clone(), true);
                }
                _ => {}
            }
            Some(call)
        });
        self.edits += u64::from(is_changed);
        if is_corrected { self.rebuild(calls) } else { self.study.record.calls = Some(calls) }
    }

    /// Removes all calls of the strings `whole`, and the failed calls of `failed`, and no longer
    /// skips them. If the record lacks calls, `failed` must be failures since the last improvement.
    pub fn forget(&mut self, whole: &[Vec<u8>], failed: &[Vec<u8>]) -> Result<(), O::Error> {
        let keys = |strings: &[Vec<u8>]| strings.iter().map(|x| Key::of(x)).collect::<HashSet<_>>();
        let (whole_keys, failed_keys) = (keys(whole), keys(failed));
        self.study.known.skipped.retain(|key, _| !whole_keys.contains(key));
        (self.edits, self.stop, self.has_given_up, self.study.current.idle) =
            (self.edits + 1, None, false, 0);
        self.pin_candidate();
        self.book_held(|_| true)?;
        let stays = |call: &Call<O::Fitness>| {
            let (key, is_failure) =
                (Key::of(&call.x), self.objective.magnitude(&call.value) == f64::NEG_INFINITY);
            (!(whole_keys.contains(&key) || (is_failure && failed_keys.contains(&key))))
                .then(|| call.clone())
        };
        let (record, known) = (&mut self.study.record, &mut self.study.known);
        let (is_whole, left) =
            (record.all_calls().is_some(), record.calls.as_ref().map(|c| c.edited(stays)));
        let remaining = record.evaluations.saturating_sub(failed.len() as u64);
        match left {
            Some(calls) if is_whole => self.rebuild(calls),
            // Then not even the best call has worked.
            calls if remaining < record.found_at => {
                self.rebuild(Calls::new(
                    0,
                    calls.as_ref().map_or(Keeping::First(0), |calls| calls.keeping),
                ));
                self.study.record.calls.take_if(|_| calls.is_none());
            }
            calls => {
                (record.evaluations, record.calls) = (remaining, calls);
                known
                    .cache
                    .iter_mut()
                    .for_each(|cache| failed_keys.iter().for_each(|&key| cache.remove(key)));
                self.restart();
            }
        }
        if self.evaluations() == 0 && self.asked.is_none() {
            self.batch.clear();
        }
        self.review();
        Ok(())
    }

    /// These strings will never be asked for. One that has its value already keeps it.
    pub fn skip(&mut self, strings: Vec<Vec<u8>>) -> Result<(), O::Error> {
        if strings.is_empty() {
            return Ok(());
        }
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
        (self.may_extend_batch, self.edits) = (!self.batch.is_empty(), self.edits + 1);
        self.book_batch(false).map(drop)
    }

    /// The string that was handed out alone, if only the search's next step knows it.
    fn sole_candidate(&mut self) -> Option<Vec<u8>> {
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
    fn book_held(&mut self, is_due: impl Fn(&[u8]) -> bool) -> Result<(), O::Error> {
        while let Some(index) =
            self.batch.iter().position(|r| r.value.is_some() && is_due(&r.proposal.x))
            && let Some(Request { proposal, value: Some(value), details }) =
                self.batch.remove(index)
        {
            self.book(&proposal, value, details)?;
        }
        Ok(())
    }

    /// Derives the result, the cache and the search from these calls alone.
    fn rebuild(&mut self, calls: Calls<O::Fitness>) {
        if !self.study.record.is_noisy {
            self.study.adopt(calls.index());
        }
        self.study.record.rebook(calls, &self.study.x, |a, b| self.objective.order(a, b));
        self.restart();
    }
}
