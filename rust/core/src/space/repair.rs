//! Bringing a string within a user's own rule, by calls of the rule alone.

use super::effects::Effects;
use super::layout::Space;
use crate::sampling::bits;
use crate::sampling::random::Stream;
use crate::sampling::sweep::Sweep;

/// A pass of a repair looks at no more positions than this.
const MOST_POSITIONS: usize = 512;
/// The share of repairs that first measure the loads.
const SURVEYING_SHARE: f64 = 0.02;
/// The load of a change depends on the string. What a survey sees of it counts for most.
const SURVEY_NOISE: f64 = 0.01;
const REPAIR_NOISE: f64 = 10.0;
/// Filling ends when so many changes have not fitted.
const MOST_MISSES: usize = 16;
/// Priorities are off at random by up to this share, so that repairs differ.
const BLUR: f64 = 0.2;

/// It is cheap, so it costs no evaluation.
pub trait Rule {
    /// Zero if the string is allowed, and otherwise by how much it is not.
    fn violation(&self, x: &[bool]) -> f64;

    /// Whether a call has ended in an error. Every string is then forbidden, and the work void.
    fn has_failed(&self) -> bool;
}

pub struct Repair<'a> {
    pub space: &'a Space,
    pub rule: &'a dyn Rule,
    /// The flips of the move that is repaired. Their variables stay as they are.
    pub kept: &'a [u32],
    /// What these flips of this string would gain, as far as anybody knows.
    pub gain: &'a dyn Fn(&[bool], &[u32]) -> f64,
    /// What each change does to the violation. Repairs go by them, and add to them.
    pub loads: &'a mut Effects,
}

/// Of one variable, with what is expected of it.
struct Change {
    flips: Vec<u32>,
    load: f64,
    /// The gain for each unit of load. The highest comes first.
    priority: f64,
}

impl Repair<'_> {
    /// Makes `x` allowed, first by the changes that lose least for what they take off the
    /// violation. Returns false if so many passes over the changes are not enough.
    pub fn lower(
        &mut self,
        x: &mut [bool],
        mut violation: f64,
        passes: usize,
        stream: &mut Stream,
    ) -> bool {
        if stream.share() < SURVEYING_SHARE {
            self.survey(stream);
        }
        for _ in 0..passes {
            let (before, mut made) = (violation, Vec::new());
            let priority = |gain: f64, load: Option<f64>| match load {
                Some(load) if load < 0.0 => Some(gain / -load),
                None if gain <= 0.0 => Some(f64::INFINITY),
                _ => Some(f64::NEG_INFINITY),
            };
            for Change { flips, load, .. } in self.changes(x, priority, stream) {
                if self.is_stale(&flips, &made) {
                    continue;
                }
                let after = self.violation_after(x, &flips);
                // At zero, the violation may have had further to fall.
                if after > 0.0 || after - violation < load {
                    self.loads.learn(self.space, x, &flips, after - violation, REPAIR_NOISE);
                }
                if after < violation {
                    bits::flip(x, &flips);
                    made.push(flips[0]);
                    violation = after;
                }
                if violation == 0.0 || self.rule.has_failed() {
                    return violation == 0.0;
                }
            }
            if violation == before {
                break;
            }
        }
        violation == 0.0
    }

    /// Measures the loads at a random string. Next to the allowed ones, a change only shows its
    /// load on the few limits that are broken, and one that seems light is never tried again.
    fn survey(&mut self, stream: &mut Stream) {
        let mut x = self.space.draw_at(stream.share(), stream);
        let (violation, mut sweep) = (self.rule.violation(&x), Sweep::new(x.len(), stream));
        if violation == 0.0 {
            return;
        }
        for _ in 0..x.len().min(MOST_POSITIONS) {
            let flips = self.space.change(&x[..], sweep.advance(), stream);
            let after = self.violation_after(&mut x, &flips);
            if after > 0.0 {
                self.loads.learn(self.space, &x, &flips, after - violation, SURVEY_NOISE);
            }
        }
    }

    /// Uses up the room that a repair has left, first by the changes that gain most for their load.
    pub fn fill(&self, x: &mut [bool], stream: &mut Stream) {
        let priority = |gain: f64, load: Option<f64>| {
            (gain > 0.0).then(|| load.map_or(0.0, |load| gain / load.max(f64::MIN_POSITIVE)))
        };
        let (mut misses, mut made) = (0, Vec::new());
        for Change { flips, .. } in self.changes(x, priority, stream) {
            if misses == MOST_MISSES || self.is_stale(&flips, &made) {
                continue;
            }
            if self.apply_if_allowed(x, &flips) {
                made.push(flips[0]);
            } else {
                misses += 1;
            }
        }
    }

    /// A change at each position, if it has a priority, from its gain and its load if known.
    fn changes(
        &self,
        x: &[bool],
        priority: impl Fn(f64, Option<f64>) -> Option<f64>,
        stream: &mut Stream,
    ) -> Vec<Change> {
        let mut sweep = Sweep::new(self.space.size(), stream);
        let blur = BLUR * stream.share();
        let rate = |_| {
            let flips = self.change(x, self.space.handle(sweep.advance()), stream)?;
            let load = self.loads.of(self.space, x, &flips);
            let is_known = self.loads.have_met(self.space, x, &flips);
            let priority = priority((self.gain)(x, &flips), is_known.then_some(load))?;
            Some(Change { flips, load, priority: priority * (1.0 + blur * stream.share()) })
        };
        let mut changes: Vec<_> =
            (0..self.space.size().min(MOST_POSITIONS)).filter_map(rate).collect();
        changes.sort_by(|a, b| b.priority.total_cmp(&a.priority));
        changes
    }

    /// Whether changes at the positions `made` may have taken away what these flips count on.
    fn is_stale(&self, flips: &[u32], made: &[u32]) -> bool {
        let part = self.space.part(flips[0]);
        (part.is_limited() || part.is_one_variable())
            && made.iter().any(|position| part.positions().contains(position))
    }

    /// Makes a random string allowed. If the rule shows no way, as one that only says True or
    /// False does not, it takes a random walk from the allowed string `from` instead.
    pub fn allow_random(&mut self, x: &mut [bool], from: &[bool], stream: &mut Stream) {
        if self.lower(x, self.rule.violation(x), 16 + x.len(), stream) {
            return;
        }
        x.copy_from_slice(from);
        for _ in 0..2 * x.len() {
            if let Some(flips) = self.change(x, stream.below(x.len()) as u32, stream) {
                self.apply_if_allowed(x, &flips);
            }
        }
    }

    fn change(&self, x: &[bool], position: u32, stream: &mut Stream) -> Option<Vec<u32>> {
        let flips = self.space.change(x, position, stream);
        let is_kept = |&flip: &u32| {
            self.kept.iter().any(|&kept| self.space.variable(kept) == self.space.variable(flip))
        };
        (!flips.is_empty() && !flips.iter().any(is_kept)).then_some(flips)
    }

    fn violation_after(&self, x: &mut [bool], flips: &[u32]) -> f64 {
        bits::flip(x, flips);
        let violation = self.rule.violation(x);
        bits::flip(x, flips);
        violation
    }

    fn apply_if_allowed(&self, x: &mut [bool], flips: &[u32]) -> bool {
        let is_allowed = self.violation_after(x, flips) == 0.0;
        if is_allowed {
            bits::flip(x, flips);
        }
        is_allowed
    }
}
