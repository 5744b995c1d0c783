//! Saving and restoring a run. This JSON is part of the checkpoint format: see docs/formats.md.

use std::collections::VecDeque;

use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

use super::compiled::Compiled;
use super::limits::Stop;
use super::state::{Asked, Request, Run, Settings};
use super::trace::Trace;
use crate::algorithms::damage::{StateError, require};
use crate::algorithms::registry::SavedSearch;
use crate::algorithms::study::Study;
use crate::record::cache::{Cache, Key};
use crate::record::calls::{Call, Calls, Keeping};
use crate::record::history::History;
use crate::record::{BestString, Record};
use crate::sampling::bits;
use crate::space::Space;

#[derive(Clone, Serialize, Deserialize)]
struct Packed(#[serde(with = "hex")] Vec<u8>);

#[derive(Serialize, Deserialize)]
struct SavedCalls<F> {
    /// How many of the first calls are left out, since the file has them already.
    skipped: usize,
    rows: Vec<Call<F>>,
    earlier: u64,
    keeping: Keeping,
    /// Whether the cache holds just the calls, and is therefore left out.
    are_cache: bool,
}

/// A checkpoint's `state`. `C` is the cache, which is large, and so only borrowed for saving: pairs
/// of a hash and a fitness, the oldest first. Fields named as in [`Run`] are described there.
#[derive(Serialize, Deserialize)]
struct Saved<F, C> {
    /// The current string, whose fitness is `current`.
    x: Packed,
    x0: Option<Packed>,
    current: Option<F>,
    search: SavedSearch<F>,
    best_x: Packed,
    best: Option<F>,
    /// With a delta, the full function's value of the best string.
    confirmed: Option<F>,
    /// Under noise, the latest estimate of its mean.
    estimate: Option<F>,
    evaluations: u64,
    history: History<F>,
    cache: Option<C>,
    /// The user has passed `cache=False`.
    forgets: bool,
    skipped: Vec<Packed>,
    /// The steps that count towards exhaustion.
    idle: u64,
    batch: VecDeque<Request<F>>,
    may_extend_batch: bool,
    calls: Option<SavedCalls<F>>,
    /// The user has passed `record=False`.
    declines_calls: bool,
    has_begun: bool,
    edits: u64,
    #[serde(default)]
    is_corrected: bool,
    asked: Option<Asked>,
    trace: Option<Trace>,
    stop_reason: Option<Stop>,
    knows_all: Option<bool>,
    seconds: f64,
}

impl<O: Compiled<Fitness: Serialize + DeserializeOwned> + ?Sized> Run<O> {
    /// Without the first `skipped` calls.
    pub fn save(&mut self, skipped: usize) -> Result<String, StateError> {
        self.refresh();
        let handed_out = self.asked.is_some() && self.batch.is_empty();
        let flips = handed_out.then(|| self.candidate().2.to_vec());
        let Study { x, record, known, current, .. } = &self.study;
        let count = known.cache.as_ref().filter(|_| !known.forgets).map(Cache::count);
        let are_cache = count.is_some() && count == record.all_calls().map(Calls::count);
        let calls = record.shown_calls().map(|calls| {
            let (rows, earlier) = (calls.after(skipped).cloned().collect(), calls.earlier);
            SavedCalls { skipped, rows, earlier, keeping: calls.keeping, are_cache }
        });
        Ok(serde_json::to_string(&Saved {
            x: Packed(bits::pack(x)),
            x0: self.x0.clone().map(Packed),
            current: record.best.as_ref().and(self.objective.fitness()),
            search: self.search.save(flips.as_deref()),
            best_x: Packed(record.packed_best(x)),
            best: record.best.clone(),
            confirmed: record.confirmed.clone(),
            estimate: record.estimate.clone(),
            evaluations: record.evaluations,
            history: record.history.clone(),
            cache: known.cache.as_ref().filter(|_| !are_cache),
            forgets: known.forgets,
            skipped: known.skipped.values().cloned().map(Packed).collect(),
            idle: current.idle,
            batch: self.batch.clone(),
            may_extend_batch: self.may_extend_batch,
            calls,
            declines_calls: record.declines_calls,
            has_begun: self.has_begun,
            edits: self.edits,
            is_corrected: self.is_corrected,
            asked: self.asked,
            trace: self.trace.clone(),
            stop_reason: self.stop,
            knows_all: self.knows_all,
            seconds: self.seconds,
        })?)
    }

    /// `follow` makes the objective at a string. The JSON may come from a damaged file.
    pub fn restore(
        settings: Settings,
        json: &str,
        follow: impl FnOnce(&[bool]) -> Box<O>,
    ) -> Result<Self, StateError> {
        let saved: Saved<O::Fitness, Cache<O::Fitness>> = serde_json::from_str(json)?;
        let (found_at, x) = (saved.check(&settings.space)?, settings.space.unpack(&saved.x.0));
        let mut objective = follow(&x);
        let held = saved.batch.iter().map(|request| &request.value);
        let values =
            [&saved.current, &saved.confirmed, &saved.estimate].into_iter().chain(held).flatten();
        let fits = |value| saved.best.as_ref().is_none_or(|b| objective.compare(value, b).is_ok());
        require(values.into_iter().all(fits), "kind of fitness")?;

        let mut study = Study::new(settings.space.clone(), x, &*objective);
        study.mutation.prescribe(&[]);
        objective.assume(&study.x, &mut study.mutation, saved.current.as_ref(), false);
        objective.keep(&study.x, &study.mutation);
        let search = settings.algorithm.restore(saved.search, &study)?;
        let mut run = Self::of(settings, search, objective, study);
        run.refresh_current_value();

        let (mut cache, mut calls) = (saved.cache, None);
        if let Some(SavedCalls { rows, earlier, keeping, are_cache, .. }) = saved.calls {
            let calls = calls.insert(Calls::new(earlier, keeping));
            rows.into_iter().for_each(|call| calls.push(call));
            cache = are_cache.then(|| calls.index()).or(cache);
        }
        let needs_cache =
            run.is_stepwise() && !(saved.batch.is_empty() && saved.skipped.is_empty());
        require(cache.is_some() || !needs_cache, "batch")?;
        cache.into_iter().for_each(|cache| run.study.adopt(cache));
        let best_string = match run.study.record.best_string {
            BestString::Current => {
                let fits = saved.best_x.0 == saved.x.0
                    && run.search_has_begun() == (saved.evaluations > 0);
                require(fits, "best string").map(|()| BestString::Current)?
            }
            _ => BestString::Packed(saved.best_x.0),
        };
        let Study { record, known, current, .. } = &mut run.study;
        *record = Record {
            evaluations: saved.evaluations,
            found_at,
            history: saved.history,
            best: saved.best,
            confirmed: saved.confirmed,
            estimate: saved.estimate,
            best_string,
            calls,
            declines_calls: saved.declines_calls,
            is_noisy: record.is_noisy,
        };
        (known.forgets, current.idle) = (saved.forgets, saved.idle);
        known.skipped = saved.skipped.into_iter().map(|Packed(x)| (Key::of(&x), x)).collect();
        Ok(Self {
            x0: saved.x0.map(|Packed(x)| x),
            batch: saved.batch,
            may_extend_batch: saved.may_extend_batch,
            has_begun: saved.has_begun,
            edits: saved.edits,
            is_corrected: saved.is_corrected,
            asked: saved.asked,
            trace: saved.trace,
            stop: saved.stop_reason,
            knows_all: saved.knows_all,
            seconds: saved.seconds,
            ..run
        })
    }
}

impl<F, C> Saved<F, C> {
    /// Returns the evaluation of the history's last row.
    fn check(&self, space: &Space) -> Result<u64, StateError> {
        let own = [&self.x, &self.best_x].into_iter().chain(&self.x0).chain(&self.skipped);
        let requested = self.batch.iter().map(|request| &request.proposal.x);
        let called = self.calls.iter().flat_map(|calls| &calls.rows).map(|call| &call.x);
        let mut strings = own.map(|Packed(x)| x).chain(requested).chain(called);
        require(strings.all(|x| space.contains(x)), "string")?;
        let are_whole = |calls: &SavedCalls<F>| {
            calls.skipped == 0
                && calls.earlier.saturating_add(calls.rows.len() as u64) <= self.evaluations
        };
        require(self.calls.as_ref().is_none_or(are_whole), "calls")?;
        let found_at: f64 = self.history.iter().map(|row| row.wait).sum();
        let counted = self.history.iter().all(|row| row.wait >= 1.0 && row.wait.fract() == 0.0)
            && found_at as u64 <= self.evaluations
            && self.evaluations < 1 << 63
            && self.history.is_empty() == (self.evaluations == 0)
            && self.history.is_empty() == self.best.is_none();
        require(counted, "history")?;
        let open = self.batch.iter().filter(|request| request.value.is_none()).count();
        let owed = if let Some(Asked::Rows(count)) = self.asked { count } else { 0 };
        require(owed <= open && self.edits < 1 << 63, "batch")?;
        require(self.seconds >= 0.0 && self.stop_reason != Some(Stop::Never), "time or reason")?;
        Ok(found_at as u64)
    }
}
