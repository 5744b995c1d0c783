//! Climbing, on the model alone, to the string that is most worth a call.

use super::candidates::Candidates;
use super::draws;
use super::plan::Plan;
use super::tuning::{REPAIR_PASSES, REPAIRED};
use crate::model::{Point, Prediction, Process};
use crate::sampling::bits;
use crate::sampling::random::Stream;
use crate::space::{Effects, Repair, Rule, Space};

pub struct Climb<'a> {
    pub space: &'a Space,
    pub rule: Option<&'a dyn Rule>,
    pub loads: &'a mut Effects,
    pub plan: Plan<'a>,
    pub is_wanted: &'a dyn Fn(&[u8]) -> bool,
}

impl Climb<'_> {
    /// The best wanted string on its way.
    pub fn on(&mut self, process: &Process, stream: &mut Stream) -> Option<Vec<u8>> {
        let mut point = process.point(self.plan.start);
        let (mut best, mut best_worth) = (None, f64::NEG_INFINITY);
        for _ in 0..self.plan.steps {
            let candidates = Candidates::new(self.space, &point);
            let mut moves = candidates.moves(stream);
            moves.retain(|flips| flips.is_empty() || self.plan.allows(&point.x, flips, self.space));
            let mut ranked = self.ranked(&point, moves, stream);
            if let Some(rule) = self.rule {
                let repair = |(_, flips): &(f64, Vec<u32>)| {
                    self.repaired(&point.x, flips, rule, &candidates, stream)
                };
                let repaired = ranked.iter().take(REPAIRED).filter_map(repair).collect();
                ranked.extend(self.ranked(&point, repaired, stream));
                ranked.sort_by(|a, b| b.0.total_cmp(&a.0));
            }
            let is_wanted = |flips: &[u32]| {
                let mut offspring = point.x.clone();
                bits::flip_packed(&mut offspring, flips);
                (self.is_wanted)(&offspring)
            };
            match ranked.iter().find(|(_, flips)| is_wanted(flips)) {
                Some((worth, flips))
                    if *worth > best_worth && (best.is_none() || !flips.is_empty()) =>
                {
                    point.flip(flips);
                    (best, best_worth) = (Some(point.x.clone()), *worth);
                }
                Some(_) => break,
                None => point.flip(&ranked[stream.below(ranked.len())].1),
            }
        }
        best
    }

    /// The moves with their worth, best first.
    fn ranked(
        &self,
        point: &Point,
        mut moves: Vec<Vec<u32>>,
        stream: &mut Stream,
    ) -> Vec<(f64, Vec<u32>)> {
        if moves.is_empty() {
            return Vec::new();
        }
        if self.space.conditions().is_some() {
            moves.iter_mut().for_each(|flips| draws::settle(&point.x, flips, self.space, stream));
        }
        let worth = |p: Prediction| p.mean + self.plan.optimism * p.deviation;
        let mut ranked: Vec<_> = point.predict(&moves).into_iter().map(worth).zip(moves).collect();
        ranked.sort_by(|a, b| b.0.total_cmp(&a.0));
        ranked
    }

    /// The move with further flips, if the rule forbids it and they mend that.
    fn repaired(
        &mut self,
        x: &[u8],
        flips: &[u32],
        rule: &dyn Rule,
        candidates: &Candidates,
        stream: &mut Stream,
    ) -> Option<Vec<u32>> {
        let mut y = bits::unpack(x, self.space.n)?;
        bits::flip(&mut y, flips);
        let gain = |y: &[bool], flips: &[u32]| {
            // The gains are those at `x`, so taking a change back has the opposite one.
            let is_undoing = y[flips[0] as usize] != bits::get(x, flips[0]);
            if is_undoing { -candidates.gain(flips) } else { candidates.gain(flips) }
        };
        let mut repair =
            Repair { space: self.space, rule, kept: flips, gain: &gain, loads: self.loads };
        let violation = rule.violation(&y);
        let is_lowered = violation > 0.0 && repair.lower(&mut y, violation, REPAIR_PASSES, stream);
        is_lowered.then(|| bits::flips_to(&y, x))
    }
}
