//! LeadingOnes: the length of the all-ones prefix.

use std::cmp::Ordering;
use std::sync::Arc;

use super::{Follower, NativeObjective, Problem, Score};
use crate::mutation::{Glimpse, Mutation};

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

    fn follow(self: Arc<Self>, x: &[bool]) -> Box<NativeObjective> {
        Box::new(Prefix { length: prefix_length(x) })
    }
}

struct Prefix {
    length: usize,
}

impl Follower for Prefix {
    #[inline(always)]
    fn is_hopeless(&self, x: &[bool], glimpse: Glimpse) -> bool {
        let spare_flips = (x.len() - self.length) as i64 - i64::from(glimpse.rate);
        (spare_flips | -i64::from(glimpse.count(|position| position < self.length))) < 0
    }

    #[inline]
    fn compare(&mut self, x: &[bool], mutation: &mut Mutation) -> Ordering {
        if mutation.any(|position| position < self.length) {
            Ordering::Less
        } else if self.length < x.len() && mutation.contains(self.length as u32) {
            Ordering::Greater
        } else {
            Ordering::Equal
        }
    }

    fn keep(&mut self, x: &[bool], _mutation: &Mutation) {
        self.length += prefix_length(&x[self.length..]);
    }

    fn score(&self) -> Score {
        Score::of(self.length as u64)
    }
}
