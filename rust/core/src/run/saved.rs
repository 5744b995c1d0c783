//! Saving and restoring a run. This JSON is part of the checkpoint format: see docs/formats.md.

use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

use super::batch::Batch;
use super::cache::{Cache, Key};
use super::calls::{Call, Calls};
use super::guesses::FlipGuesses;
use super::limits::Stop;
use super::loops::SearchLoop;
use super::outcome::History;
use super::search::{Search, Strategy};
use super::stations::known::Known;
use super::stations::record::BestString;
use super::trace::Trace;
use super::{Asked, Run};
use crate::algorithms::Algorithm;
use crate::algorithms::damage::{StateError, require};
use crate::algorithms::guided::Guided;
use crate::algorithms::iterated::Iterated;
use crate::algorithms::published::elitist::{Elitist, SavedElitist};
use crate::sampling::bits;
use crate::space::Space;

#[derive(Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
enum SavedSearch<F> {
    Elitist(SavedElitist),
    Iterated(Box<Iterated<F>>),
    Guided(Box<Guided<F>>),
}

#[derive(Serialize, Deserialize)]
struct SavedCalls<F> {
    /// How many earlier calls are left out, since the file has them already.
    skipped: usize,
    rows: Vec<Call<F>>,
    /// Whether the cache holds just the calls, and is therefore left out.
    are_cache: bool,
}

/// `C` is the cache, which is large, and so only borrowed for saving.
#[derive(Serialize, Deserialize)]
struct Saved<F, C> {
    #[serde(with = "hex")]
    x: Vec<u8>,
    current: Option<F>,
    search: SavedSearch<F>,
    #[serde(with = "hex")]
    best_x: Vec<u8>,
    best: Option<F>,
    confirmed: Option<F>,
    evaluations: u64,
    history: History<F>,
    cache: Option<C>,
    forgets: bool,
    idle: u64,
    batch: Batch<F>,
    #[serde(default)]
    may_extend_batch: bool,
    calls: Option<SavedCalls<F>>,
    #[serde(default, rename = "hunches")]
    guesses: FlipGuesses,
    asked: Option<Asked>,
    trace: Option<Trace>,
    stop_reason: Option<Stop>,
    seconds: f64,
}

impl<O: SearchLoop<Fitness: Serialize + DeserializeOwned> + ?Sized> Run<O> {
    /// Without the first `skipped` calls.
    pub fn save(&mut self, skipped: usize) -> Result<String, StateError> {
        let (x, record) = (&self.search.x, &self.stations.record);
        let handed_out = self.asked.is_some() && self.batch.is_empty();
        let flips = handed_out.then(|| self.search.next_flips(&mut self.mutation));
        let Known { cache, forgets, .. } = &self.stations.known;
        let count = cache.as_ref().filter(|_| !forgets).map(Cache::count);
        let kept = record.calls.as_ref().map(Calls::count);
        let are_cache = kept == count && kept == Some(record.evaluations as usize);
        let calls = record.calls.as_ref().map(|calls| calls.after(skipped).cloned().collect());
        Ok(serde_json::to_string(&Saved {
            x: bits::pack(x),
            current: record.best.as_ref().and(self.objective.fitness()),
            search: match &self.search.strategy {
                Strategy::Elitist(elitist) => SavedSearch::Elitist(elitist.save(flips)),
                Strategy::Iterated(iterated) => SavedSearch::Iterated(iterated.clone()),
                Strategy::Guided(guided) => SavedSearch::Guided(guided.clone()),
            },
            best_x: record.packed_best(x),
            best: record.best.clone(),
            confirmed: record.confirmed.clone(),
            evaluations: record.evaluations,
            history: record.history.clone(),
            cache: cache.as_ref().filter(|_| !are_cache),
            forgets: *forgets,
            idle: self.current.idle,
            batch: self.batch.clone(),
            may_extend_batch: self.may_extend_batch,
            calls: calls.map(|rows| SavedCalls { skipped, rows, are_cache }),
            guesses: self.guesses.clone(),
            asked: self.asked,
            trace: self.trace.clone(),
            stop_reason: self.stop,
            seconds: self.seconds,
        })?)
    }

    /// `follow` makes the objective at a string. The JSON may come from a damaged file.
    pub fn restore(
        json: &str,
        algorithm: Algorithm,
        space: Space,
        follow: impl FnOnce(&[bool]) -> Box<O>,
    ) -> Result<Self, StateError> {
        let mut saved: Saved<O::Fitness, Cache<O::Fitness>> = serde_json::from_str(json)?;
        if let Some(SavedCalls { rows, are_cache: true, .. }) = &saved.calls {
            saved.cache = Some(rows.iter().map(|c| (Key::of(&c.x), c.value.clone())).collect());
        }
        let found_at = saved.check(&space)?;
        let x = bits::unpack(&saved.x, space.n).ok_or(StateError::Impossible("string"))?;
        let objective = follow(&x);
        let strategy = match (algorithm, saved.search) {
            (Algorithm::Published(policy), SavedSearch::Elitist(elitist)) => {
                Strategy::Elitist(Elitist::restore(policy, elitist, space.n)?.into())
            }
            (Algorithm::Iterated, SavedSearch::Iterated(mut iterated)) => {
                require(iterated.check(&x, &space, objective.has_rule()), "search")?;
                Strategy::Iterated(iterated)
            }
            (Algorithm::Guided { noisy }, SavedSearch::Guided(mut guided)) => {
                require(guided.check(&space, noisy), "search")?;
                Strategy::Guided(guided)
            }
            _ => return Err(StateError::Impossible("kind of search")),
        };
        let held = saved.batch.iter().map(|request| &request.value);
        let values = [&saved.current, &saved.confirmed].into_iter().chain(held).flatten();
        let fits = |value| saved.best.as_ref().is_none_or(|b| objective.compare(value, b).is_ok());
        require(values.into_iter().all(fits), "kind of fitness")?;
        let mut run = Self::new(Search { x, strategy }, objective, space);
        let Self { search, objective, mutation, current, .. } = &mut run;
        mutation.prescribe(&[]);
        objective.assume(&search.x, mutation, saved.current.as_ref(), false);
        objective.keep(&search.x, mutation);
        let has_begun = search.has_begun();
        (current.value, current.idle) = (objective.fitness().filter(|_| has_begun), saved.idle);
        (run.stations.known.forgets, run.guesses) = (saved.forgets, saved.guesses);
        if let Some(cache) = saved.cache {
            run.adopt(cache);
        }
        let best_string = match run.stations.record.best_string {
            BestString::Current => {
                let fits = saved.best_x == saved.x && has_begun == (saved.evaluations > 0);
                require(fits, "best string").map(|()| BestString::Current)?
            }
            _ => BestString::Packed(saved.best_x),
        };
        let record = &mut run.stations.record;
        (record.evaluations, record.found_at) = (saved.evaluations, found_at);
        (record.best, record.confirmed) = (saved.best, saved.confirmed);
        (record.history, record.best_string) = (saved.history, best_string);
        if let Some(SavedCalls { rows, .. }) = saved.calls {
            let calls = record.calls.insert(Calls::new(u64::MAX));
            rows.into_iter().for_each(|call| calls.push(call));
        }
        run.may_extend_batch = saved.may_extend_batch;
        (run.batch, run.asked, run.trace) = (saved.batch, saved.asked, saved.trace);
        (run.stop, run.seconds) = (saved.stop_reason, saved.seconds);
        Ok(run)
    }
}

impl<F, C> Saved<F, C> {
    /// Returns the evaluation of the history's last row.
    fn check(&self, space: &Space) -> Result<u64, StateError> {
        let fits = |string: &Vec<u8>| space.contains(string);
        let requested = self.batch.iter().map(|request| &request.x);
        let called = self.calls.iter().flat_map(|calls| &calls.rows).map(|call| &call.x);
        let mut strings = [&self.x, &self.best_x].into_iter().chain(requested).chain(called);
        require(strings.all(fits), "string")?;
        let are_whole =
            |c: &SavedCalls<F>| c.skipped == 0 && c.rows.len() as u64 <= self.evaluations;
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
        let needs_cache = !self.batch.is_empty() && !matches!(self.search, SavedSearch::Guided(_));
        require(owed <= open && (self.cache.is_some() || !needs_cache), "batch")?;
        require(self.seconds >= 0.0 && self.stop_reason != Some(Stop::Never), "time or reason")?;
        Ok(found_at as u64)
    }
}
