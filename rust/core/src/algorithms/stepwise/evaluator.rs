//! The way from an offspring to its value.
//!
//! One that the space or the user's rule forbids fails, at no evaluation. A known one has its value
//! from the cache. Only a new one is evaluated, and booked in the record.

use std::cmp::Ordering;
use std::time::Instant;

use super::lookahead::Lookahead;
use crate::algorithms::rule::{UserRule, Verdicts};
use crate::algorithms::search::{Halt, Source};
use crate::algorithms::study::{Current, Study, unknown_strings};
use crate::problems::objective::{Judge, Objective};
use crate::record::cache::Key;
use crate::record::calls::Details;
use crate::record::{Evaluated, Known, Record};
use crate::sampling::bits;
use crate::sampling::mutation::Mutation;
use crate::space::{Rule, Space};

/// An offspring's value, or `None` for a failure.
type Answer<O> = Result<Option<<O as Objective>::Fitness>, Halt<<O as Judge>::Error>>;

/// A study and its objective, for a stretch of steps.
/// `PLAIN` promises that each step is a call of the function, which spares the loop all tests.
pub struct Evaluator<'a, O: Objective + ?Sized, const PLAIN: bool = false> {
    objective: &'a mut O,
    space: &'a Space,
    strings: usize,
    verdicts: Option<&'a Verdicts>,
    known: &'a mut Known<O::Fitness>,
    pub record: &'a mut Record<O::Fitness>,
    current: &'a mut Current<O::Fitness>,
    source: Source<O::Fitness>,
    /// Present if the search is a copy, which changes nothing but its own current string.
    lookahead: Option<&'a mut Lookahead>,
    /// Whether the objective itself has measured the latest offspring.
    measured: bool,
}

impl<'a, O: Objective + ?Sized, const PLAIN: bool> Evaluator<'a, O, PLAIN> {
    /// With the current string and the mutation, which stay in the hands of the search.
    pub fn new(
        objective: &'a mut O,
        study: &'a mut Study<O::Fitness>,
        source: Source<O::Fitness>,
    ) -> (Self, &'a mut [bool], &'a mut Mutation) {
        let Study { space, verdicts, known, record, x, current, mutation, strings } = study;
        let evaluator = Self {
            objective,
            space,
            strings: *strings,
            verdicts: verdicts.as_ref(),
            known,
            record,
            current,
            source,
            lookahead: None,
            measured: false,
        };
        (evaluator, x, mutation)
    }

    pub(super) fn looking_ahead(self, lookahead: &'a mut Lookahead) -> Self {
        Self { lookahead: Some(lookahead), ..self }
    }

    /// The offspring's value, or `None` for a failure, which any value below `floor` is.
    #[inline(always)]
    pub fn value(&mut self, x: &[bool], y: &mut Mutation, floor: Option<&O::Fitness>) -> Answer<O> {
        if PLAIN {
            return self.evaluate(x, y, floor);
        }
        self.measured = false;
        if let Source::Function(0) = self.source {
            return Err(Halt::Spent);
        }
        if (self.space.is_limited() && !self.space.admit(x, self.current.ones, y))
            || (self.has_rule() && self.breaks_rule(x, y.all())?)
        {
            return self.idle(None);
        }
        self.look_up(x, y, floor)
    }

    /// Counts a failure, if the objective can tell at a glance that this one flip is one.
    #[inline(always)]
    pub fn dismiss(&mut self, position: u32, floor: Option<&O::Fitness>) -> bool {
        let failed = PLAIN && floor.is_some_and(|floor| self.objective.flip_fails(position, floor));
        self.record.count_failures(u64::from(failed));
        failed
    }

    #[inline(always)]
    pub fn has_rule(&self) -> bool {
        !PLAIN && self.verdicts.is_some()
    }

    fn breaks_rule(&self, x: &[bool], flips: &[u32]) -> Result<bool, Halt<O::Error>> {
        let mut offspring = x.to_vec();
        bits::flip(&mut offspring, flips);
        let rule = UserRule::new(&*self.objective, self.verdicts);
        let violation = rule.violation(&offspring);
        rule.finish().map(|_| violation > 0.0).map_err(Halt::RuleFailed)
    }

    /// Lets the search amend its offspring, and tells it whether new strings still come readily.
    /// Each use of the rule counts as an idle step, so that a search that finds none ends soon.
    pub fn repair(&mut self, amend: impl FnOnce(&dyn Rule, bool)) -> Result<(), Halt<O::Error>> {
        let rule = UserRule::new(&*self.objective, self.verdicts);
        amend(&rule, self.current.idle < 1 << 16);
        self.current.idle += rule.finish().map_err(Halt::RuleFailed)?;
        Ok(())
    }

    #[inline(always)]
    fn look_up(&mut self, x: &[bool], y: &mut Mutation, floor: Option<&O::Fitness>) -> Answer<O> {
        if self.known.cache.is_none() {
            return self.evaluate(x, y, floor);
        }
        let key = match self.space.conditions() {
            None => self.current.key.flipped(y.all().iter().copied()),
            Some(_) => Key::of(&self.space.setting(x, y.all())),
        };
        let passes = |objective: &O, value: &O::Fitness| {
            !floor.is_some_and(|floor| objective.compare(value, floor).is_ok_and(|o| o.is_lt()))
        };
        let (is_real, forgets) = (self.is_real(), self.known.forgets);
        if let Some(value) = self.known.value(key) {
            let value = passes(self.objective, value).then(|| value.clone());
            if let Some(cache) = self.known.cache.as_mut().filter(|_| is_real && forgets) {
                cache.remove(key);
            }
            return self.idle(value);
        }
        if self.known.skips(key) || self.lookahead.as_mut().is_some_and(|l| !l.met.insert(key)) {
            return self.idle(None);
        }
        let Some(value) = self.evaluate(x, y, None)? else { return Ok(None) };
        let answer = passes(self.objective, &value).then(|| value.clone());
        if let Some(cache) = self.known.cache.as_mut().filter(|_| is_real && !forgets) {
            cache.insert(key, value);
        }
        Ok(answer)
    }

    /// Counts a step that needed no evaluation. Stagnation detection idles the longest: up to
    /// about 4 ln n times n, or times the strings that it has tried.
    #[inline(always)]
    fn idle(&mut self, value: Option<O::Fitness>) -> Answer<O> {
        // A rule in Python takes far longer than a step, unless its verdicts are remembered.
        let is_slow = self.verdicts.is_some_and(|verdicts| !verdicts.are_remembered());
        let least = if is_slow { 1 << 18 } else { 1 << 20 };
        if self.current.idle >= least + 256 * self.space.n as u64 + 32 * self.known.count() as u64
            || (unknown_strings(self.strings, self.known, self.verdicts) == 0
                && !self.known.forgets)
        {
            return Err(Halt::Exhausted);
        }
        self.current.idle += 1;
        Ok(value)
    }

    #[inline(always)]
    fn evaluate(&mut self, x: &[bool], y: &mut Mutation, floor: Option<&O::Fitness>) -> Answer<O> {
        if !PLAIN && let Some(lookahead) = &mut self.lookahead {
            let is_accepted = lookahead.note(self.space, x, y.drawn()).ok_or(Halt::Unknown)?;
            self.current.relieve(x.len());
            return Ok(self.current.value.clone().filter(|_| is_accepted));
        }
        let mut details = Details::default();
        let value = match &mut self.source {
            Source::Told(value) if !PLAIN => Some(value.take().ok_or(Halt::Unknown)?),
            _ => {
                self.measured = true;
                let start = (!PLAIN && self.record.takes_calls()).then(Instant::now);
                let floor = floor.filter(|_| start.is_none());
                let value = self.objective.measure(x, y, floor).map_err(Halt::Failed)?;
                details.seconds = start.map(|start| start.elapsed().as_secs_f32());
                value
            }
        };
        if !PLAIN && let Some(extras) = self.objective.take_extras() {
            details.extras = Some(extras);
            self.record.offer_calls(x.len());
        }
        let compare = |a: &_, b: &_| self.objective.compare(a, b).map_err(Halt::Failed);
        let failed = match (&value, floor) {
            (Some(value), Some(floor)) => compare(value, floor)?.is_lt(),
            _ => false,
        };
        match &value {
            Some(value) if !failed || (!PLAIN && self.record.takes_calls()) => {
                let flips = y.all();
                let setting = (!PLAIN && self.space.conditions().is_some())
                    .then(|| self.space.setting(x, flips));
                let string = match &setting {
                    Some(setting) => Evaluated::Packed(setting, flips.len() as u32),
                    None => Evaluated::Offspring(x, flips),
                };
                self.record.book(string, value, details, compare)?;
            }
            _ => self.record.count_failures(1),
        }
        if !PLAIN {
            if let Source::Function(left) = &mut self.source {
                *left -= 1;
            }
            self.current.relieve(x.len());
        }
        Ok(if failed { None } else { value })
    }

    #[inline(always)]
    pub fn compare(&self, a: &O::Fitness, b: &O::Fitness) -> Ordering {
        self.objective.order(a, b)
    }

    /// By how much `a` is better than `b`, or only the sign of that if they are no plain numbers.
    pub fn gain(&self, a: &O::Fitness, b: &O::Fitness) -> f64 {
        let gain = self.objective.magnitude(a) - self.objective.magnitude(b);
        if gain.is_nan() { f64::from(self.compare(a, b) as i8) } else { gain }
    }

    /// Gets ready for the offspring, which has this value, to be kept.
    #[inline(always)]
    pub fn prepare(&mut self, x: &[bool], mutation: &mut Mutation, value: Option<&O::Fitness>) {
        if !PLAIN {
            self.current.value = value.cloned();
        }
        if self.is_real() {
            self.objective.assume(x, mutation, value, self.measured);
        }
    }

    /// After `prepare`: the offspring has become `x`.
    #[inline(always)]
    pub fn follow(&mut self, x: &[bool], mutation: &Mutation) {
        let (flips, current) = (mutation.drawn(), &mut *self.current);
        if !PLAIN && self.known.cache.is_some() {
            current.key = current.key.flipped(flips.iter().copied());
        }
        if !PLAIN && self.space.is_limited() {
            let set = flips.iter().filter(|&&position| x[position as usize]).count();
            current.ones = current.ones + 2 * set - flips.len();
        }
        if self.is_real() {
            self.objective.keep(x, mutation);
            self.record.follow(x, flips);
        }
        self.measured = false;
    }

    /// The offspring is dropped, unless it has been kept.
    #[inline(always)]
    pub fn leave(&mut self) {
        if std::mem::take(&mut self.measured) {
            self.objective.discard();
        }
    }

    /// False for a copy of the search that only looks ahead.
    #[inline(always)]
    fn is_real(&self) -> bool {
        PLAIN || self.lookahead.is_none()
    }
}

impl<O: Objective + ?Sized> Judge for Evaluator<'_, O> {
    type Error = Halt<O::Error>;

    fn judge(&mut self, x: &[bool], mutation: &mut Mutation) -> Result<Ordering, Self::Error> {
        let current = self.current.value.clone();
        let Some(value) = self.value(x, mutation, current.as_ref())? else {
            return Ok(Ordering::Less);
        };
        let ordering = current.map_or(Ordering::Greater, |current| self.compare(&value, &current));
        mutation.all();
        self.prepare(x, mutation, Some(&value));
        Ok(ordering)
    }

    fn keep(&mut self, x: &[bool], mutation: &Mutation) {
        self.follow(x, mutation);
    }

    fn discard(&mut self) {
        self.leave();
    }
}
