//! LeadingOnes: the length of the all-ones prefix.

use std::cmp::Ordering;
use std::sync::Arc;

use super::builtin::{Follower, Problem};
use super::score::Score;
use crate::sampling::mutation::Mutation;
use crate::sampling::previews::Previews;

pub struct LeadingOnes {
    pub n: usize,
}

fn prefix_length(x: &[bool]) -> usize {
    x.iter().take_while(|&&bit| bit).count()
}

impl Problem for LeadingOnes {
    fn n(&self) -> usize {
        self.n
    }

    fn score(&self, x: &[bool]) -> Score {
        Score::of(prefix_length(x) as u64)
    }

    fn optimum(&self) -> Option<Score> {
        Some(Score::of(self.n as u64))
    }

    fn follow(self: Arc<Self>, x: &[bool]) -> impl Follower + use<> {
        Prefix { length: prefix_length(x) }
    }
}

struct Prefix {
    length: usize,
}

impl Prefix {
    fn untouched(&self, flips: &[u32]) -> usize {
        flips.iter().fold(self.length, |length, &position| length.min(position as usize))
    }
}

impl Follower for Prefix {
    #[inline(always)]
    fn takes_previews(&self) -> bool {
        true
    }

    #[inline(always)]
    fn hopeless(&self, x: &[bool], previews: &Previews) -> u64 {
        let (_, prefix_hit) = previews.sum(|position| (position < self.length).into());
        (previews.rates.exceeds((x.len() - self.length) as i32) | prefix_hit.exceeds(0)).negatives()
    }

    #[inline]
    fn judge(&mut self, x: &[bool], mutation: &mut Mutation) -> Ordering {
        if mutation.any(|position| position < self.length) {
            Ordering::Less
        } else if self.length < x.len() && mutation.contains(self.length as u32) {
            Ordering::Greater
        } else {
            Ordering::Equal
        }
    }

    fn measure(&mut self, x: &[bool], mutation: &mut Mutation, _: Option<Score>) -> Option<Score> {
        let kept = self.untouched(mutation.all());
        let more = (kept..x.len()).take_while(|&i| x[i] != mutation.contains(i as u32)).count();
        Some(Score::of((kept + more) as u64))
    }

    fn keep(&mut self, x: &[bool], mutation: &Mutation) {
        let kept = self.untouched(mutation.drawn());
        self.length = kept + prefix_length(&x[kept..]);
    }

    fn score(&self) -> Score {
        Score::of(self.length as u64)
    }
}
