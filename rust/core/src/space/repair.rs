//! Bringing a string within a user's own rule, by calls of the rule alone.

use super::Space;
use crate::sampling::bits;
use crate::sampling::random::Stream;
use crate::sampling::sweep::Sweep;

/// A step of a repair looks at no more positions than this.
const MOST_POSITIONS: usize = 512;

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
    /// A step takes the best of so many changes.
    pub candidates: usize,
}

impl Repair<'_> {
    /// Makes `x` allowed in at most so many steps, or else returns false.
    pub fn lower(
        &self,
        x: &mut [bool],
        mut violation: f64,
        steps: usize,
        stream: &mut Stream,
    ) -> bool {
        for _ in 0..steps {
            if violation == 0.0 {
                break;
            }
            // The changes that gain are those that the rule holds back, so they come last.
            let mut step = |gaining| self.step(x, violation, gaining, stream);
            let Some((flips, lowered)) = step(false).or_else(|| step(true)) else { return false };
            bits::flip(x, &flips);
            violation = lowered;
        }
        violation == 0.0
    }

    /// The change that loses least for what it takes off the violation, and what it leaves.
    fn step(
        &self,
        x: &mut [bool],
        violation: f64,
        gaining: bool,
        stream: &mut Stream,
    ) -> Option<(Vec<u32>, f64)> {
        let (mut sweep, mut tries) = (Sweep::new(x.len(), stream), 0);
        let mut best: Option<(f64, Vec<u32>, f64)> = None;
        for _ in 0..x.len().min(MOST_POSITIONS) {
            let Some(flips) = self.change(x, sweep.next(), stream) else { continue };
            let gain = (self.gain)(x, &flips);
            if (gain > 0.0) != gaining {
                continue;
            }
            let after = self.violation_after(x, &flips);
            let merit = gain / (violation - after);
            if after < violation && best.as_ref().is_none_or(|best| merit > best.0) {
                best = Some((merit, flips, after));
            }
            tries += 1;
            if (best.is_some() && tries >= self.candidates) || self.rule.has_failed() {
                break;
            }
        }
        best.map(|(_, flips, after)| (flips, after))
    }

    /// Uses up the room that a repair has left: tries so many changes that should gain.
    pub fn fill(&self, x: &mut [bool], mut tries: usize, stream: &mut Stream) {
        let mut sweep = Sweep::new(x.len(), stream);
        for _ in 0..x.len().min(MOST_POSITIONS) {
            if tries > 0
                && let Some(flips) = self.change(x, sweep.next(), stream)
                && (self.gain)(x, &flips) > 0.0
            {
                tries -= 1;
                self.apply_if_allowed(x, &flips);
            }
        }
    }

    /// Makes a random string allowed. If the rule shows no way, as one that only says True or
    /// False does not, it takes a random walk from the allowed string `from` instead.
    pub fn allow_random(&self, x: &mut [bool], from: &[bool], stream: &mut Stream) {
        if self.lower(x, self.rule.violation(x), 16 + 2 * x.len(), stream) {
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

    fn apply_if_allowed(&self, x: &mut [bool], flips: &[u32]) {
        if self.violation_after(x, flips) == 0.0 {
            bits::flip(x, flips);
        }
    }
}
