//! Neighbouring bits that stand for a number, and the rule for that number.

use std::ops::Range;

use rand::seq::SliceRandom;

use crate::sampling::bits::{self, Bits};
use crate::sampling::combinatorics::ScaledBinomials;
use crate::sampling::random::Stream;

/// What a group's number is.
#[derive(Clone, Copy, PartialEq, Debug)]
pub enum Code {
    /// How many ones it has. A choice is a group with exactly one.
    Count,
    /// A level in the reflected Gray code, so that the next level up or down is one flip away.
    Level,
}

/// Its number must be in `least..=most`. Levels start from zero, and take no more bits than needed.
#[derive(Clone, Copy, Debug)]
pub struct Group {
    pub start: u32,
    pub length: u32,
    pub code: Code,
    pub least: u64,
    pub most: u64,
}

impl Group {
    #[inline(always)]
    pub fn positions(&self) -> Range<u32> {
        self.start..self.start + self.length
    }

    #[inline(always)]
    pub fn allows(&self, number: u64) -> bool {
        (self.least..=self.most).contains(&number)
    }

    pub fn is_limited(&self) -> bool {
        let largest = match self.code {
            Code::Count => self.length.into(),
            Code::Level => u64::MAX >> (64 - self.length),
        };
        self.most - self.least < largest
    }

    /// Whether it is one choice or level, whose bits mean nothing alone.
    #[inline]
    pub fn is_one_variable(&self) -> bool {
        self.code == Code::Level || (self.least, self.most) == (1, 1)
    }

    pub fn variables(&self) -> usize {
        if self.is_one_variable() { 1 } else { self.length as usize }
    }

    pub fn has_shape_of(&self, other: &Self) -> bool {
        let shape = |group: &Self| (group.code, group.length, group.least, group.most);
        shape(self) == shape(other)
    }

    /// How many settings it has, exactly while they are few.
    pub fn settings(&self) -> f64 {
        if self.code == Code::Level {
            return self.most as f64 + 1.0;
        }
        let binomials = ScaledBinomials::new(self.length as usize, 1.0);
        (self.least..=self.most).take(64).map(|ones| binomials.get(ones as u32)).sum()
    }

    pub fn number(&self, x: &(impl Bits + ?Sized)) -> u64 {
        let bits = self.positions().map(|position| u64::from(x.bit(position)));
        match self.code {
            Code::Count => bits.sum(),
            Code::Level => bits.fold(0, |level, bit| level << 1 | (level & 1 ^ bit)),
        }
    }

    /// The flips that take it from one level to another.
    pub fn flips_between(&self, from: u64, to: u64) -> impl Iterator<Item = u32> + use<> {
        let (differing, last) = (from ^ to ^ (from ^ to) >> 1, self.start + self.length - 1);
        self.positions().filter(move |position| differing >> (last - position) & 1 == 1)
    }

    /// The level that flipping this position gives, or the highest if there is no such level.
    pub fn level_by_flip(&self, level: u64, position: u32) -> u64 {
        (level ^ self.reach(position)).min(self.most)
    }

    /// Another level, which is near unless the position is a high one. It lies in the direction
    /// asked for, if there is room.
    pub fn level_nearby(&self, level: u64, position: u32, up: bool, stream: &mut Stream) -> u64 {
        let up = level == 0 || (up && level < self.most);
        let room = if up { self.most - level } else { level };
        let distance = 1 + stream.below(room.min(self.reach(position)) as usize) as u64;
        if up { level + distance } else { level - distance }
    }

    fn reach(&self, position: u32) -> u64 {
        u64::MAX >> (64 - (self.start + self.length - position))
    }

    /// Gives it a random setting with this number, or with the nearest that is allowed.
    pub fn set(&self, x: &mut [bool], number: u64, stream: &mut Stream) {
        let number = number.clamp(self.least, self.most);
        let own = &mut x[self.start as usize..][..self.length as usize];
        own.fill(false);
        match self.code {
            Code::Count => {
                own[..number as usize].fill(true);
                own.shuffle(stream);
            }
            Code::Level => bits::flip(x, &self.flips_between(0, number).collect::<Vec<_>>()),
        }
    }

    /// A random change at this position that keeps to the rule, or no flips if there is none.
    pub fn change(&self, x: &[bool], position: u32, stream: &mut Stream) -> Vec<u32> {
        if !self.is_limited() && self.code == Code::Count {
            return vec![position];
        }
        let (number, bit) = (self.number(x), x.bit(position));
        if self.code == Code::Level {
            let level = self.level_nearby(number, position, stream.below(2) == 0, stream);
            return self.flips_between(number, level).collect();
        }
        if self.allows(if bit { number - 1 } else { number + 1 }) {
            return vec![position];
        }
        let count = if bit { u64::from(self.length) - number } else { number };
        let mut partners = self.positions().filter(|&other| x.bit(other) != bit);
        partners.nth(stream.below(count as usize)).map_or(Vec::new(), |other| vec![position, other])
    }
}
