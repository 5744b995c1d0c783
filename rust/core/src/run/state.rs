//! All that a run holds, and how its search is started.

use std::collections::VecDeque;
use std::sync::Arc;

use rand::SeedableRng;
use serde::{Deserialize, Serialize};

use super::compiled::Compiled;
use super::limits::Stop;
use super::trace::Trace;
use crate::algorithms::allowed_start::{self, Nearest};
use crate::algorithms::registry::{Algorithm, AnySearch};
use crate::algorithms::rule::UserRule;
use crate::algorithms::search::{Proposal, Search};
use crate::algorithms::study::Study;
use crate::record::BestString;
use crate::record::cache::Cache;
use crate::record::calls::{Calls, Details, Keeping, Rows};
use crate::sampling::bits;
use crate::sampling::random::{Generator, respread};
use crate::space::Space;
use crate::with_search;

/// What never changes in a run.
#[derive(Clone)]
pub struct Settings {
    pub algorithm: Arc<Algorithm>,
    pub space: Space,
    pub seed: u64,
}

impl Settings {
    /// The initial string, and the generator for the search.
    pub(super) fn draw(&self, x0: Option<&[u8]>) -> (Vec<bool>, Generator) {
        let mut generator = Generator::seed_from_u64(self.seed);
        let x = x0.map_or_else(|| self.space.draw(&mut generator), |x0| self.space.unpack(x0));
        (x, generator)
    }
}

/// A string of a batch, with its value once that has come in.
#[derive(Clone, Serialize, Deserialize)]
pub(super) struct Request<F> {
    #[serde(flatten)]
    pub proposal: Proposal,
    pub value: Option<F>,
    #[serde(default)]
    pub details: Details,
}

/// What the caller has been handed, and owes values for.
#[derive(Clone, Copy, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Asked {
    One,
    Rows(usize),
}

pub struct Run<O: Compiled + ?Sized> {
    pub settings: Settings,
    /// The user's initial string, packed.
    pub(super) x0: Option<Vec<u8>>,
    pub search: AnySearch<O::Fitness>,
    pub objective: Box<O>,
    pub study: Study<O::Fitness>,
    /// The strings of the latest batch that are not booked yet, in order.
    pub(super) batch: VecDeque<Request<O::Fitness>>,
    /// Whether the batch is no longer waited for as a whole.
    pub(super) may_extend_batch: bool,
    /// Whether the search has proposed nothing when last asked, with no string under way.
    pub(super) has_given_up: bool,
    /// Whether it has ever run, or been asked for a string.
    pub has_begun: bool,
    /// How often calls have been corrected or forgotten.
    pub edits: u64,
    /// Whether a call has been corrected, and nothing but told calls has followed. The search is to
    /// start from all of them.
    pub(super) is_corrected: bool,
    /// Whether the best call, the cache and the search are yet to be derived from those.
    pub(super) is_stale: bool,
    pub(super) rows: Rows,
    /// The string on which the function last failed, packed.
    pub failed_on: Option<Vec<u8>>,
    pub asked: Option<Asked>,
    pub trace: Option<Trace>,
    pub stop: Option<Stop>,
    /// When it was last exhausted: whether no allowed string was left, or only none was found.
    pub knows_all: Option<bool>,
    pub seconds: f64,
}

impl<O: Compiled + ?Sized> Run<O> {
    /// `follow` makes the objective at a string.
    pub fn new(
        settings: Settings,
        x0: Option<Vec<u8>>,
        follow: impl FnOnce(&[bool]) -> Box<O>,
    ) -> Self {
        let (x, generator) = settings.draw(x0.as_deref());
        let objective = follow(&x);
        let study = Study::new(settings.space.clone(), x, &*objective);
        let search = settings.algorithm.search(&study, generator);
        Self { x0, ..Self::of(settings, search, objective, study) }
    }

    pub(super) fn of(
        settings: Settings,
        search: AnySearch<O::Fitness>,
        objective: Box<O>,
        mut study: Study<O::Fitness>,
    ) -> Self {
        if search.is_elitist() && study.is_plain() {
            study.record.best_string = BestString::Current;
        }
        Self {
            settings,
            x0: None,
            search,
            objective,
            study,
            batch: VecDeque::new(),
            may_extend_batch: false,
            has_given_up: false,
            has_begun: false,
            edits: 0,
            is_corrected: false,
            is_stale: false,
            rows: Rows::default(),
            failed_on: None,
            asked: None,
            trace: None,
            stop: None,
            knows_all: None,
            seconds: 0.0,
        }
    }

    /// Those that are booked.
    pub fn evaluations(&self) -> u64 {
        self.study.record.evaluations
    }

    pub fn found_at(&self) -> u64 {
        self.study.record.found_at
    }

    /// The cache's whole policy. The user may want one, or want no value to outlive its batch.
    /// Otherwise a slow function has one if the algorithm or the space brings repeats. Either way a
    /// run has one from its first batch or told string on, and never under noise.
    pub fn set_cache(&mut self, wanted: Option<bool>, is_slow: bool) {
        self.study.known.forgets = wanted == Some(false);
        let repeats =
            self.settings.algorithm.wants_cache() || self.study.space.conditions().is_some();
        if wanted.unwrap_or(repeats && is_slow) {
            self.need_cache();
        }
    }

    pub(super) fn need_cache(&mut self) {
        if self.study.known.cache.is_some() || self.study.record.is_noisy {
            return;
        }
        self.study.adopt(Cache::default());
        self.refresh_current_value();
        let Study { known, current, .. } = &mut self.study;
        if let (Some(cache), Some(value)) = (&mut known.cache, &current.value) {
            cache.insert(current.key, value.clone());
        }
    }

    /// A plain loop leaves it to the objective.
    pub(super) fn refresh_current_value(&mut self) {
        self.study.current.value = self.objective.fitness().filter(|_| self.search_has_begun());
    }

    /// From now on, keeps the calls, and stops once it has `most` of them.
    pub fn keep_calls(&mut self, most: u64) {
        let record = &mut self.study.record;
        let is_unbroken =
            |calls: &Calls<_>| calls.earlier + calls.count() as u64 == record.evaluations;
        if record.calls.as_ref().is_none_or(is_unbroken) {
            let new = Calls::new(record.evaluations, Keeping::All(most));
            record.calls.get_or_insert(new).keeping = Keeping::All(most);
            record.declines_calls = false;
        }
    }

    pub(super) fn search_has_begun(&self) -> bool {
        with_search!(&self.search, search => Search::<O::Fitness>::has_begun(&**search))
    }

    pub(super) fn is_stepwise(&self) -> bool {
        with_search!(&self.search, search => Search::<O::Fitness>::is_stepwise(&**search))
    }

    /// Whether the search's start can still be moved.
    pub(super) fn is_fresh(&self) -> bool {
        !self.search_has_begun() && self.batch.is_empty() && self.asked.is_none()
    }

    /// Comes before a run evaluates or hands out a string. If it finds no start that the user's
    /// rule allows, it returns what came nearest.
    pub fn begin(
        &mut self,
        interrupted: &mut dyn FnMut() -> bool,
    ) -> Result<Option<Nearest>, O::Error> {
        self.close_corrections();
        if self.study.has_rule() && self.is_fresh() {
            let (Study { x, space, .. }, rule) =
                (&self.study, UserRule::new(&*self.objective, None));
            let nearest = allowed_start::find(x, space, &rule, self.settings.seed, interrupted);
            rule.finish()?;
            if nearest.violation > 0.0 {
                return Ok(Some(nearest));
            }
            self.move_start(&nearest.x);
        }
        self.has_begun = true;
        if self.study.record.declines_calls {
            self.study.record.calls = None;
        }
        Ok(None)
    }

    /// Makes a fresh search start from this packed string of the space.
    pub(super) fn move_start(&mut self, start: &[u8]) {
        let flips = self.study.move_to(start, &mut *self.objective);
        with_search!(&mut self.search, s => Search::<O::Fitness>::move_start(&mut **s, flips));
    }

    /// Comes before the run is read. Corrections leave this for later, so that many cost no more
    /// than one.
    pub fn refresh(&mut self) {
        if self.is_stale
            && let Some(calls) = self.study.record.all_calls()
        {
            self.rebuild(calls.clone());
        }
    }

    /// Comes before the search goes on, which then does not depend on when the run was read.
    pub(super) fn close_corrections(&mut self) {
        self.refresh();
        self.is_corrected = false;
    }

    /// Derives the result, the cache and the search from these calls alone.
    pub(super) fn rebuild(&mut self, calls: Calls<O::Fitness>) {
        if !self.study.record.is_noisy {
            let mut cache = calls.index();
            self.study.known.skipped.keys().for_each(|&key| cache.remove(key));
            self.study.adopt(cache);
        }
        self.study.record.rebook(calls, &self.study.x, |a, b| self.objective.order(a, b));
        self.is_stale = false;
        self.restart();
    }

    /// Replaces the search by a new one that starts from the record. With an empty record, that is
    /// the very search that the run began with.
    pub(super) fn restart(&mut self) {
        let (mut start, mut generator) = self.settings.draw(self.x0.as_deref());
        if self.evaluations() > 0 && (self.has_begun || self.x0.is_none()) {
            start = self.study.space.unpack(&self.study.record.packed_best(&self.study.x));
            generator = self.later_generator();
        } else if let Some(request) = self.batch.front() {
            // The rule allows this one, and `begin` will not look for another.
            start = self.study.space.unpack(&request.proposal.x);
        }
        self.start_search(&self.settings.algorithm.clone(), &bits::pack(&start), generator);
    }

    /// Gives the record to another search, if the algorithm says so before so many more calls.
    pub(super) fn hand_over(&mut self, upcoming: usize) {
        if let Some(next) = self.settings.algorithm.successor(&self.search, &self.study, upcoming) {
            let start = self.study.record.packed_best(&self.study.x);
            self.start_search(&next, &start, self.later_generator());
        }
    }

    /// One that does not repeat what earlier searches of this run have drawn.
    fn later_generator(&self) -> Generator {
        Generator::seed_from_u64(self.settings.seed ^ respread(self.evaluations()))
    }

    fn start_search(&mut self, algorithm: &Algorithm, start: &[u8], generator: Generator) {
        self.study.move_to(start, &mut *self.objective);
        self.search = algorithm.search(&self.study, generator);
        with_search!(&mut self.search, search => search.start_from(&self.study, &*self.objective));
        (self.study.current.idle, self.has_given_up) = (0, false);
        if let Some(trace) = &mut self.trace {
            let now = self.study.record.evaluations as f64;
            trace.0.retain(|&(evaluation, _)| evaluation <= now);
        }
    }
}
