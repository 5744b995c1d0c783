//! GuidedFlexEA, a search for costly functions: a model of the values chooses each string.
//!
//! This file decides where the next string comes from; docs/guided.md says why.

mod climb;
mod draws;
mod learner;
mod samples;

use std::cmp::Ordering;
use std::collections::HashSet;

use serde::{Deserialize, Serialize};

use self::climb::Climb;
use self::learner::{Learner, compare};
use self::samples::Sample;
use crate::model::Process;
use crate::problems::objective::Objective;
use crate::sampling::bits;
use crate::sampling::random::Stream;
use crate::space::Ones;

/// A round has so many values before it trusts a model.
const FIRST_SAMPLES: usize = 12;
/// In standard deviations, without noise and with it.
const OPTIMISM: [f64; 2] = [3.0, 4.0];
/// Every other round starts from the best string, with this share of it changed.
const SHAKEN_SHARE: f64 = 0.3;
/// The most strings under way that the model takes into account at once.
const MOST_PENDING: usize = 64;
/// A walk to a new string takes about a step for each old one. After so many, there is none.
const STEPS_PER_OLD_STRING: usize = 64;

/// What a run asks for. All strings are packed.
pub struct Order<'a> {
    pub space: Ones,
    pub count: usize,
    /// The run's initial string.
    pub start: &'a [u8],
    /// Those whose values are still to come.
    pub pending: Vec<&'a [u8]>,
    /// How many strings the cache has, and whether it has this one.
    pub known: usize,
    pub is_known: &'a dyn Fn(&[u8]) -> bool,
}

#[derive(Clone, Serialize, Deserialize)]
pub struct Guided<F> {
    learner: Learner<F>,
    stream: Stream,
    has_begun: bool,
    /// The strings proposed since the leader last improved, less those that tied with it.
    stalled: u32,
    /// The number of rounds that have ended, and the best of their leaders.
    rounds: u32,
    best: Option<Sample<F>>,
}

impl<F: Clone> Guided<F> {
    pub fn new(n: usize, is_noisy: bool, seed: u64) -> Self {
        let (learner, stream) = (Learner::new(n, is_noisy), Stream::new(seed));
        Self { learner, stream, has_begun: false, stalled: 0, rounds: 0, best: None }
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
        match self.learner.add(Sample { x: x.into(), value }, objective) {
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
        let Sample { x, value } = self.learner.leader()?;
        let mean = self.learner.estimate.and_then(|mean| objective.of_magnitude(mean));
        Some((x, mean.unwrap_or_else(|| value.clone())))
    }

    /// Distinct strings with their distances from the leader. None if `interrupted`, and then the
    /// next call is as this one would have been.
    pub fn propose<O: Objective<Fitness = F> + ?Sized>(
        &mut self,
        order: Order,
        objective: &O,
        interrupted: &mut dyn FnMut() -> bool,
    ) -> Vec<(Vec<u8>, u32)> {
        let (space, is_noisy) = (order.space, self.is_noisy());
        if !is_noisy && self.stalled as usize > 60 + 2 * space.n {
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
        for index in 0..order.count {
            if index > 0 && interrupted() {
                return Vec::new();
            }
            let is_wanted =
                |x: &[u8]| !(settled.contains(x) || taken.contains(x) || (order.is_known)(x));
            let leader = self.learner.leader().map_or(order.start, |leader| &leader.x);
            let chosen = self.prescribed(index, leader, &order).filter(|x| is_wanted(x));
            let chosen = chosen.or_else(|| match &mut ahead {
                Some(ahead) => {
                    let optimism = OPTIMISM[usize::from(is_noisy)];
                    let climb = Climb { space, optimism, is_wanted: &is_wanted };
                    climb.from(ahead.process().point(leader), &mut stream)
                }
                None => {
                    let best = self.best.as_ref().filter(|_| self.rounds % 2 == 1)?;
                    Some(draws::shaken(&best.x, space.n, SHAKEN_SHARE, &mut stream))
                }
            });
            let mut x = chosen.unwrap_or_else(|| draws::random(space, &mut stream));
            for _ in 0..STEPS_PER_OLD_STRING * (order.known + settled.len() + taken.len()) {
                if is_wanted(&x) {
                    break;
                }
                draws::wander(&mut x, space, &mut stream);
            }
            // A run cannot do with no string at all, even if every one has failed.
            if !is_wanted(&x) && !taken.is_empty() {
                break;
            }
            ahead.iter_mut().for_each(|ahead| ahead.waiting.push(x.clone()));
            taken.insert(x.clone());
            let distance = bits::distance(leader, &x);
            proposals.push((x, distance));
        }
        (self.stream, self.has_begun) = (stream, true);
        self.stalled = self.stalled.saturating_add(proposals.len() as u32);
        proposals
    }

    /// The string for this place of a batch, if that is no matter for the model.
    fn prescribed(&self, index: usize, leader: &[u8], order: &Order) -> Option<Vec<u8>> {
        if index == 0 && !self.has_begun {
            return Some(order.start.into());
        }
        let is_stuck = !self.is_noisy() && self.stalled as usize + index == 20 + order.space.n / 2;
        is_stuck.then(|| draws::complement(leader, order.space))?
    }

    fn end_round<O: Objective<Fitness = F> + ?Sized>(&mut self, objective: &O) {
        if let Some(leader) = self.learner.leader()
            && self
                .best
                .as_ref()
                .is_none_or(|best| compare(objective, &leader.value, &best.value).is_ge())
        {
            self.best = Some(leader.clone());
        }
        self.learner.forget_samples();
        (self.stalled, self.rounds) = (0, self.rounds.wrapping_add(1));
    }

    /// False unless a deserialised search can go on without a panic or a hang.
    pub fn check(&self, space: Ones, is_noisy: bool) -> bool {
        self.learner.check(space.n, is_noisy)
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
