//! GuidedFlexEA, a search for costly functions: a model of the values chooses each string.
//!
//! This file decides where the next string comes from; docs/guided.md says why.

mod candidates;
mod climb;
mod draws;
mod learner;
mod samples;

use std::cmp::Ordering;
use std::collections::HashSet;

use serde::{Deserialize, Serialize};

use self::climb::Climb;
use self::learner::Learner;
use self::samples::Sample;
use crate::model::Process;
use crate::problems::objective::Objective;
use crate::sampling::bits;
use crate::sampling::random::Stream;
use crate::space::{Code, Effects, Repair, Rule, Space};

/// A round has so many values before it trusts a model.
const FIRST_SAMPLES: usize = 12;
/// In standard deviations, without noise and with it.
const OPTIMISM: [f64; 2] = [3.0, 4.0];
/// Past so many samples, it grows with this power of their number.
const OPTIMISM_GROWTH: (f64, f64) = (100.0, 0.2);
/// Under noise, each proposal takes up to so many times more or less: some explore, some confirm.
const OPTIMISM_SPREAD: f64 = 2.0;
/// Every other round starts from the best string, with this share of it changed.
const SHAKEN_SHARE: f64 = 0.3;
/// The most strings under way that the model takes into account at once.
const MOST_PENDING: usize = 64;
/// A walk to a new string takes about a step for each old one. After so many, there is none.
const STEPS_PER_OLD_STRING: usize = 64;
/// Under a user's rule, the forbidden strings count as so many old ones, or as all of a small space.
const FORBIDDEN_STRINGS: f64 = 2048.0;
/// Every other walk under a rule is this short, and starts from an allowed string.
const SHORT_WALK: usize = 4;

/// What a run asks for. All strings are packed.
pub struct Order<'a> {
    pub space: &'a Space,
    pub rule: Option<&'a dyn Rule>,
    /// Whether a known string will do, if there is no other.
    pub may_repeat: bool,
    pub count: usize,
    /// The run's initial string.
    pub start: &'a [u8],
    /// Those whose values are still to come.
    pub pending: Vec<&'a [u8]>,
    /// How many strings the cache has, and whether it has this one.
    pub known: usize,
    pub is_known: &'a dyn Fn(&[u8]) -> bool,
}

impl Order<'_> {
    fn unpacked(&self, x: &[u8]) -> Vec<bool> {
        bits::unpack(x, self.space.n).unwrap_or_default()
    }
}

/// About how many changes of one variable a string has.
fn neighbours(space: &Space) -> usize {
    let levels = space.groups().iter().filter(|group| group.code == Code::Level);
    space.n + levels.map(|group| group.length as usize).sum::<usize>() / 2
}

#[derive(Clone, Serialize, Deserialize)]
pub struct Guided<F> {
    learner: Learner<F>,
    stream: Stream,
    /// What changes do to the violation of a user's rule. Empty without one.
    loads: Effects,
    has_begun: bool,
    /// Whether it has found no string, with none under way.
    #[serde(skip)]
    pub is_exhausted: bool,
    /// The strings proposed since the leader last improved, less those that tied with it.
    stalled: u32,
    /// The number of rounds that have ended, and the best of their leaders.
    rounds: u32,
    best: Option<Sample<F>>,
}

impl<F: Clone> Guided<F> {
    pub fn new(space: &Space, is_noisy: bool, seed: u64) -> Self {
        let (learner, stream) = (Learner::new(space, is_noisy), Stream::new(seed));
        Self {
            learner,
            stream,
            loads: Effects::default(),
            has_begun: false,
            is_exhausted: false,
            stalled: 0,
            rounds: 0,
            best: None,
        }
    }

    pub fn is_noisy(&self) -> bool {
        self.learner.is_noisy
    }

    /// Whether it has proposed a string.
    pub fn has_begun(&self) -> bool {
        self.has_begun
    }

    /// Takes the value of any allowed string.
    pub fn observe<O: Objective<Fitness = F> + ?Sized>(
        &mut self,
        x: &[u8],
        value: F,
        objective: &O,
    ) {
        match self.learner.add(x, value, objective) {
            Ordering::Greater => self.stalled = 0,
            Ordering::Equal => self.stalled = self.stalled.saturating_sub(1),
            Ordering::Less => {}
        }
    }

    /// Under noise: the string that seems best, and an estimate of its mean.
    pub fn belief<O: Objective<Fitness = F> + ?Sized>(
        &mut self,
        objective: &O,
    ) -> Option<(&[u8], F)> {
        self.learner.update(objective);
        let Sample { x, value, .. } = self.learner.leader()?;
        let mean = self.learner.estimate.and_then(|mean| objective.of_magnitude(mean));
        Some((x, mean.unwrap_or_else(|| value.clone())))
    }

    /// Distinct strings with their distances from the leader. None if `interrupted` or if the rule
    /// fails, and then the next call is as this one would have been.
    pub fn propose<O: Objective<Fitness = F> + ?Sized>(
        &mut self,
        order: Order,
        objective: &O,
        interrupted: &mut dyn FnMut() -> bool,
    ) -> Vec<(Vec<u8>, u32)> {
        let (space, is_noisy) = (order.space, self.is_noisy());
        if !is_noisy && self.stalled as usize > 60 + 2 * neighbours(space) {
            self.end_round(objective);
        }
        let has_model = self.learner.samples.near.len() >= FIRST_SAMPLES;
        if has_model {
            self.learner.update(objective);
        }
        let model = self.learner.process().filter(|_| has_model);
        // Under noise, only a failure is not worth a second call.
        let is_settled = |value| !is_noisy || objective.magnitude(value) == f64::NEG_INFINITY;
        let settled = self.learner.samples.all().filter(|sample| is_settled(&sample.value));
        let settled: HashSet<&[u8]> = settled.map(|sample| &sample.x[..]).collect();
        let mut taken: HashSet<Vec<u8>> = order.pending.iter().map(|x| x.to_vec()).collect();
        let mut ahead = model.map(|process| Ahead::new(process, &order.pending));
        let (mut stream, mut proposals) = (self.stream, Vec::new());
        let mut loads = self.loads.clone();
        if order.rule.is_some() && !loads.check(space.n) {
            loads = Effects::new(space.n);
        }
        for index in 0..order.count {
            if index > 0 && interrupted() {
                return Vec::new();
            }
            let is_wanted = |x: &[u8]| {
                !(settled.contains(x) || taken.contains(x) || (order.is_known)(x))
                    && order.rule.is_none_or(|rule| rule.violation(&order.unpacked(x)) == 0.0)
            };
            let leader = self.learner.leader().map_or(order.start, |leader| &leader.x);
            let chosen = self.prescribed(index, leader, &order).filter(|x| is_wanted(x));
            let chosen = chosen.or_else(|| {
                let mut climb = Climb {
                    space,
                    rule: order.rule,
                    loads: &mut loads,
                    optimism: self.optimism(&mut stream),
                    is_wanted: &is_wanted,
                };
                climb.from(ahead.as_mut()?.process().point(leader), &mut stream)
            });
            let chosen = chosen.or_else(|| {
                let (x, old) = (
                    self.drawn(leader, &order, &mut loads, &mut stream),
                    order.known + settled.len() + taken.len(),
                );
                self.walk(x, old, &order, &is_wanted, &mut stream)
            });
            if order.rule.is_some_and(Rule::has_failed) {
                return Vec::new();
            }
            let repeat = || (order.may_repeat && taken.is_empty()).then(|| leader.to_vec());
            let Some(x) = chosen.or_else(repeat) else { break };
            ahead.iter_mut().for_each(|ahead| ahead.waiting.push(x.clone()));
            taken.insert(x.clone());
            let distance = bits::distance(leader, &x);
            proposals.push((x, distance));
        }
        (self.stream, self.loads, self.has_begun) = (stream, loads, true);
        self.is_exhausted = proposals.is_empty() && order.pending.is_empty();
        self.stalled = self.stalled.saturating_add(proposals.len() as u32);
        proposals
    }

    fn optimism(&self, stream: &mut Stream) -> f64 {
        let (samples, (few, power)) = (self.learner.samples.all().count() as f64, OPTIMISM_GROWTH);
        let spread = if self.is_noisy() { 2.0 * stream.share() - 1.0 } else { 0.0 };
        OPTIMISM[usize::from(self.is_noisy())]
            * libm::pow((samples / few).max(1.0), power)
            * libm::pow(OPTIMISM_SPREAD, spread)
    }

    /// The string for this place of a batch, if that is no matter for the model.
    fn prescribed(&self, index: usize, leader: &[u8], order: &Order) -> Option<Vec<u8>> {
        if index == 0 && !self.has_begun {
            return Some(order.start.into());
        }
        let is_stuck = !self.is_noisy() && self.stalled as usize + index == 20 + order.space.n / 2;
        is_stuck.then(|| draws::complement(leader, order.space))?
    }

    /// A random string, or in every other round the best one shaken.
    fn drawn(
        &self,
        leader: &[u8],
        order: &Order,
        loads: &mut Effects,
        stream: &mut Stream,
    ) -> Vec<bool> {
        let space = order.space;
        let mut x = match self.best.as_ref().filter(|_| self.rounds % 2 == 1) {
            Some(best) => draws::shaken(order.unpacked(&best.x), space, SHAKEN_SHARE, stream),
            None => draws::random(space, stream),
        };
        if let Some(rule) = order.rule {
            let mut repair = Repair { space, rule, kept: &[], gain: &|_, _| 0.0, loads };
            repair.allow_random(&mut x, &order.unpacked(leader), stream);
        }
        x
    }

    /// The first wanted string on a random walk from `x`, where so many are not new.
    fn walk(
        &self,
        mut x: Vec<bool>,
        old: usize,
        order: &Order,
        is_wanted: &dyn Fn(&[u8]) -> bool,
        stream: &mut Stream,
    ) -> Option<Vec<u8>> {
        let forbidden = order.rule.map_or(0.0, |_| order.space.strings().min(FORBIDDEN_STRINGS));
        let allowed: Vec<_> = self.learner.samples.all().filter(|_| order.rule.is_some()).collect();
        let mut near = x.clone();
        for step in 0..=STEPS_PER_OLD_STRING * (old + forbidden as usize) {
            let walker = if step % 2 == 1 && !allowed.is_empty() { &mut near } else { &mut x };
            let packed = bits::pack(walker);
            if is_wanted(&packed) {
                return Some(packed);
            }
            if step % (2 * SHORT_WALK) == 1 && !allowed.is_empty() {
                *walker = order.unpacked(&allowed[stream.below(allowed.len())].x);
            }
            draws::wander(walker, order.space, stream);
        }
        None
    }

    fn end_round<O: Objective<Fitness = F> + ?Sized>(&mut self, objective: &O) {
        if let Some(leader) = self.learner.leader()
            && self
                .best
                .as_ref()
                .is_none_or(|best| objective.order(&leader.value, &best.value).is_ge())
        {
            self.best = Some(leader.clone());
        }
        self.learner.forget_samples();
        (self.stalled, self.rounds) = (0, self.rounds.wrapping_add(1));
    }

    /// False unless a deserialised search can go on without a panic or a hang.
    pub fn check(&mut self, space: &Space, is_noisy: bool) -> bool {
        self.learner.check(space, is_noisy)
            && self.learner.samples.all().chain(&self.best).all(|sample| space.contains(&sample.x))
    }
}

/// The model, knowing of the strings under way.
struct Ahead<'a> {
    base: &'a Process,
    with_pending: Option<Process>,
    waiting: Vec<Vec<u8>>,
}

impl<'a> Ahead<'a> {
    fn new(base: &'a Process, pending: &[&[u8]]) -> Self {
        let latest = &pending[pending.len().saturating_sub(MOST_PENDING)..];
        Self { base, with_pending: None, waiting: latest.iter().map(|x| x.to_vec()).collect() }
    }

    fn process(&mut self) -> &Process {
        for x in self.waiting.drain(..) {
            self.with_pending.take_if(|process| process.size() >= self.base.size() + MOST_PENDING);
            self.with_pending.get_or_insert_with(|| self.base.clone()).push(&x);
        }
        self.with_pending.as_ref().unwrap_or(self.base)
    }
}
