//! Where each string of GuidedFlexEA comes from.

use std::cmp::Ordering;
use std::collections::HashSet;

use serde::{Deserialize, Serialize};

use super::climb::Climb;
use super::draws;
use super::learner::Learner;
use super::pending::PendingModel;
use super::plan::Plan;
use super::samples::Sample;
use super::tuning::*;
use crate::algorithms::rule::UserRule;
use crate::algorithms::search::{Proposal, Search, Wanted};
use crate::algorithms::study::Study;
use crate::problems::objective::{AnyObjective, Objective};
use crate::record::cache::Key;
use crate::sampling::bits;
use crate::sampling::random::Stream;
use crate::space::{Effects, Repair, Rule, Space};

/// About how many changes of one variable a string has.
fn neighbours(space: &Space) -> usize {
    let levels = space.parts().iter().filter(|part| !part.is_counted);
    space.size() + levels.map(|part| part.kind.values().handles() as usize).sum::<usize>() / 2
}

#[derive(Clone, Serialize, Deserialize)]
pub struct Guided<F> {
    learner: Learner<F>,
    stream: Stream,
    /// What changes do to the violation of a user's rule. Empty without one.
    loads: Effects,
    has_begun: bool,
    /// The strings proposed since the leader last improved, less those that tied with it.
    stalled: u32,
    /// The number of rounds that have ended, and the best of their leaders.
    rounds: u32,
    best: Option<Sample<F>>,
}

impl<F: Clone> Search<F> for Guided<F> {
    fn propose<E>(
        &mut self,
        wanted: Wanted,
        study: &mut Study<F>,
        objective: &mut AnyObjective<F, E>,
    ) -> Result<Vec<Proposal>, E> {
        if !self.is_noisy() && self.stalled as usize > ROUND_STALL + 2 * neighbours(&study.space) {
            self.end_round(objective);
        }
        if self.has_model(&study.space) {
            self.learner.update(objective);
        }
        let rule = UserRule::new(objective, study.verdicts.as_ref());
        let proposals = self.choose(wanted, study, study.has_rule().then_some(&rule), objective);
        rule.finish().map(|_| proposals)
    }

    fn observe<O: Objective<Fitness = F> + ?Sized>(
        &mut self,
        proposal: &Proposal,
        value: &F,
        _: &Study<F>,
        objective: &O,
    ) {
        match self.learner.add(&proposal.x, value.clone(), objective) {
            Ordering::Greater => self.stalled = 0,
            Ordering::Equal => self.stalled = self.stalled.saturating_sub(1),
            Ordering::Less => {}
        }
    }

    fn best_guess<O: Objective<Fitness = F> + ?Sized>(
        &mut self,
        objective: &O,
    ) -> Option<(&[u8], F)> {
        self.learner.update(objective);
        let Sample { x, value, .. } = self.learner.leader()?;
        let mean = self.learner.estimate.and_then(|mean| objective.of_magnitude(mean));
        Some((x, mean.unwrap_or_else(|| value.clone())))
    }

    fn has_begun(&self) -> bool {
        self.has_begun
    }
}

impl<F: Clone> Guided<F> {
    pub fn new(space: &Space, is_noisy: bool, seed: u64) -> Self {
        let (learner, stream, loads) =
            (Learner::new(space, is_noisy), Stream::new(seed), Effects::default());
        Self { learner, stream, loads, has_begun: false, stalled: 0, rounds: 0, best: None }
    }

    fn is_noisy(&self) -> bool {
        self.learner.is_noisy
    }

    fn has_model(&self, space: &Space) -> bool {
        self.learner.samples.near.len() as f64 >= by_size(FIRST_SAMPLES, space.variables())
    }

    fn choose<E>(
        &mut self,
        Wanted { count, pending, interrupted }: Wanted,
        Study { space, known, x: start, .. }: &Study<F>,
        rule: Option<&dyn Rule>,
        objective: &AnyObjective<F, E>,
    ) -> Vec<Proposal> {
        let (start, is_noisy) = (space.setting(start, &[]), self.is_noisy());
        // Under noise, only a failure is not worth a second call.
        let is_settled = |value| !is_noisy || objective.magnitude(value) == f64::NEG_INFINITY;
        let settled = self.learner.samples.all().filter(|sample| is_settled(&sample.value));
        let settled: HashSet<&[u8]> = settled.map(|sample| &sample.x[..]).collect();
        let mut taken: HashSet<Vec<u8>> = pending.iter().map(|x| x.to_vec()).collect();
        let model = self.learner.process().filter(|_| self.has_model(space));
        let mut model = model.map(|process| PendingModel::new(process, &pending));
        let (mut stream, mut proposals) = (self.stream, Vec::new());
        let mut loads = self.loads.clone();
        if rule.is_some() && !loads.check(space.n) {
            loads = Effects::new(space.n);
        }
        for index in 0..count {
            if index > 0 && interrupted() {
                return Vec::new();
            }
            let is_wanted = |x: &[u8]| {
                !(settled.contains(x) || taken.contains(x) || known.has(x))
                    && rule.is_none_or(|rule| rule.violation(&space.unpack(x)) == 0.0)
            };
            let leader = self.learner.leader().map_or(&start, |leader| &leader.x);
            let chosen = self.prescribed(index, leader, &start, space).filter(|x| is_wanted(x));
            let chosen = chosen.or_else(|| {
                let (process, samples) = (model.as_mut()?.process(), &self.learner.samples);
                let stalled = if is_noisy { 0 } else { self.stalled as usize + index };
                let plan =
                    Plan::from_leader(leader, samples.all().count(), is_noisy, space, &mut stream)
                        .or_alternative(&samples.near, stalled, space, objective, &mut stream);
                Climb { space, rule, loads: &mut loads, plan, is_wanted: &is_wanted }
                    .on(process, &mut stream)
            });
            let chosen = chosen.or_else(|| {
                let x = self.drawn(leader, space, rule, &mut loads, &mut stream);
                let old = known.count() + settled.len() + taken.len();
                self.walk(x, old, space, rule.is_some(), &is_wanted, &mut stream)
            });
            if rule.is_some_and(Rule::has_failed) {
                return Vec::new();
            }
            let may_repeat = (known.forgets || is_noisy) && taken.is_empty();
            let repeat = || (may_repeat && !known.skips(Key::of(leader))).then(|| leader.to_vec());
            let Some(x) = chosen.or_else(repeat) else { break };
            model.iter_mut().for_each(|model| model.waiting.push(x.clone()));
            taken.insert(x.clone());
            proposals.push(Proposal { rate: bits::distance(leader, &x), x, flip: None });
        }
        (self.stream, self.loads, self.has_begun) = (stream, loads, true);
        self.stalled = self.stalled.saturating_add(proposals.len() as u32);
        proposals
    }

    /// The string for this place of a batch, if that is no matter for the model.
    fn prescribed(
        &self,
        index: usize,
        leader: &[u8],
        start: &[u8],
        space: &Space,
    ) -> Option<Vec<u8>> {
        if index == 0 && !self.has_begun {
            return Some(start.into());
        }
        let is_stuck =
            !self.is_noisy() && self.stalled as usize + index == COMPLEMENT_STALL + space.n / 2;
        is_stuck.then(|| draws::complement(leader, space))?
    }

    /// A random string, or in every other round the best one shaken.
    fn drawn(
        &self,
        leader: &[u8],
        space: &Space,
        rule: Option<&dyn Rule>,
        loads: &mut Effects,
        stream: &mut Stream,
    ) -> Vec<bool> {
        let mut x = match self.best.as_ref().filter(|_| self.rounds % 2 == 1) {
            Some(best) => draws::shaken(space.unpack(&best.x), space, SHAKEN_SHARE, stream),
            None => draws::random(space, stream),
        };
        if let Some(rule) = rule {
            let mut repair = Repair { space, rule, kept: &[], gain: &|_, _| 0.0, loads };
            repair.allow_random(&mut x, &space.unpack(leader), stream);
        }
        x
    }

    /// The first wanted string on a random walk from `x`, where so many are not new.
    fn walk(
        &self,
        mut x: Vec<bool>,
        old: usize,
        space: &Space,
        has_rule: bool,
        is_wanted: &dyn Fn(&[u8]) -> bool,
        stream: &mut Stream,
    ) -> Option<Vec<u8>> {
        let forbidden = if has_rule { space.strings().min(FORBIDDEN_STRINGS) } else { 0.0 };
        let allowed: Vec<_> = self.learner.samples.all().filter(|_| has_rule).collect();
        let mut near = x.clone();
        for step in 0..=STEPS_PER_OLD_STRING * (old + forbidden as usize) {
            let walker = if step % 2 == 1 && !allowed.is_empty() { &mut near } else { &mut x };
            let packed = space.setting(walker, &[]);
            if is_wanted(&packed) {
                return Some(packed);
            }
            if step % (2 * SHORT_WALK) == 1 && !allowed.is_empty() {
                *walker = space.unpack(&allowed[stream.below(allowed.len())].x);
            }
            draws::wander(walker, space, stream);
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
