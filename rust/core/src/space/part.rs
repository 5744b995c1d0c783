//! Neighbouring bits that stand for one part of a space, and the changes that keep it valid.

use std::ops::Range;

use rand::seq::SliceRandom;

use super::kinds::{Kind, Scale};
use crate::sampling::bits::{self, Bits};
use crate::sampling::random::Stream;

/// Its number must be in `least..=most`.
#[derive(Clone, Debug)]
pub struct Part {
    pub kind: Kind,
    pub start: u32,
    pub length: u32,
    pub least: u64,
    pub most: u64,
    /// Whether its number is its count of ones, so that it has no scale.
    pub is_counted: bool,
}

impl Part {
    pub(super) fn new(kind: Kind, start: u32) -> Self {
        let values = kind.values();
        let (length, (least, most)) = (values.bits(), values.numbers().into_inner());
        let is_counted = values.scale().is_none();
        Self { kind: kind.simplified(), start, length, least, most, is_counted }
    }

    #[inline]
    pub fn scale(&self) -> Option<&dyn Scale> {
        if self.is_counted { None } else { self.kind.values().scale() }
    }

    #[inline(always)]
    pub fn positions(&self) -> Range<u32> {
        self.start..self.start + self.length
    }

    #[inline(always)]
    pub fn allows(&self, number: u64) -> bool {
        (self.least..=self.most).contains(&number)
    }

    /// Whether some patterns of its bits stand for no value.
    pub fn is_limited(&self) -> bool {
        let largest =
            if self.is_counted { self.length.into() } else { u64::MAX >> (64 - self.length) };
        self.most - self.least < largest
    }

    /// Whether its bits mean nothing alone. In a subset, each is a variable of its own.
    #[inline]
    pub fn is_one_variable(&self) -> bool {
        !matches!(self.kind, Kind::Subset(_))
    }

    pub fn variables(&self) -> usize {
        if self.is_one_variable() { 1 } else { self.length as usize }
    }

    pub fn has_shape_of(&self, other: &Self) -> bool {
        let shape = |part: &Self| (part.is_counted, part.length, part.least, part.most);
        shape(self) == shape(other)
    }

    pub fn number(&self, x: &(impl Bits + ?Sized)) -> u64 {
        if self.is_counted {
            return self.positions().map(|position| u64::from(x.bit(position))).sum();
        }
        let gray = x.word(self.start, self.length);
        [1, 2, 4, 8, 16, 32].iter().fold(gray, |number, shift| number ^ number >> shift)
    }

    /// The number of its scale after these of its own positions are flipped.
    pub fn number_after(&self, number: u64, flips: &[u32]) -> u64 {
        flips.iter().fold(number, |number, &flip| number ^ u64::MAX >> (63 - self.bit_at(flip)))
    }

    /// Which of its values it has, unless it is a subset of several items.
    pub fn index(&self, x: &(impl Bits + ?Sized)) -> u64 {
        match self.kind {
            Kind::Choice(_) => {
                self.positions().take_while(|&position| !x.bit(position)).count() as u64
            }
            _ => self.number(x),
        }
    }

    /// Gives it the one value that it has while it is absent.
    pub fn clear(&self, x: &mut [bool]) {
        match self.scale() {
            Some(scale) => self.set(x, scale.placeholder(), &mut Stream::default()),
            None => self
                .positions()
                .for_each(|p| x[p as usize] = u64::from(p - self.start) < self.least),
        }
    }

    /// Counted from its last position, which is the lowest bit of a scale's number.
    pub fn bit_at(&self, position: u32) -> u32 {
        self.start + self.length - 1 - position
    }

    /// The flips that take it from one number of its scale to another.
    pub fn flips_between(&self, from: u64, to: u64) -> impl Iterator<Item = u32> + use<> {
        let (differing, last) = (from ^ to ^ (from ^ to) >> 1, self.start + self.length - 1);
        self.positions().filter(move |position| differing >> (last - position) & 1 == 1)
    }

    /// Gives it a random value with this number, or with the nearest that is allowed.
    pub fn set(&self, x: &mut [bool], number: u64, stream: &mut Stream) {
        let number = number.clamp(self.least, self.most);
        let own = &mut x[self.start as usize..][..self.length as usize];
        own.fill(false);
        if self.is_counted {
            own[..number as usize].fill(true);
            own.shuffle(stream);
        } else {
            bits::flip(x, &self.flips_between(0, number).collect::<Vec<_>>());
        }
    }

    /// A random change at this position that keeps it valid, or no flips if there is none.
    pub fn change(&self, x: &[bool], position: u32, stream: &mut Stream) -> Vec<u32> {
        if self.is_counted && !self.is_limited() {
            return vec![position];
        }
        let (number, bit) = (self.number(x), x.bit(position));
        if let Some(scale) = self.scale() {
            let to = scale.nearby(number, self.bit_at(position), stream.below(2) == 0, stream);
            return self.flips_between(number, to).collect();
        }
        if self.allows(if bit { number - 1 } else { number + 1 }) {
            return vec![position];
        }
        let count = if bit { u64::from(self.length) - number } else { number };
        let mut partners = self.positions().filter(|&other| x.bit(other) != bit);
        partners.nth(stream.below(count as usize)).map_or(Vec::new(), |other| vec![position, other])
    }
}
