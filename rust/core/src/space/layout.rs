//! The parts of a space, one after the other.

use std::sync::Arc;

use rand::Rng;

use super::conditions::Conditions;
use super::kinds::{Kind, Subset};
use super::part::Part;
use crate::sampling::bits::{self, Bits};
use crate::sampling::mutation::Mutation;
use crate::sampling::random::Stream;

#[derive(Clone, Default, Debug)]
pub struct Space {
    pub n: usize,
    parts: Arc<[Part]>,
    /// The index of each position's part, unless there is only one.
    owners: Arc<[u32]>,
    /// The positions at which searches try changes, unless those are all.
    handles: Arc<[u32]>,
    conditions: Option<Arc<Conditions>>,
    is_limited: bool,
    is_plain: bool,
    variables: usize,
}

impl Space {
    pub fn new(kinds: impl IntoIterator<Item = Kind>) -> Self {
        let mut n = 0;
        let place = |kind| {
            let part = Part::new(kind, n);
            n += part.length;
            part
        };
        let parts: Arc<[Part]> = kinds.into_iter().map(place).collect();
        let indexed = (0..).zip(&*parts).filter(|_| parts.len() > 1);
        let is_limited = parts.iter().any(Part::is_limited);
        let handles = |part: &Part| part.start..part.start + part.kind.values().handles();
        let is_sparse = parts.iter().any(|part| handles(part) != part.positions());
        Self {
            handles: parts.iter().filter(|_| is_sparse).flat_map(handles).collect(),
            conditions: None,
            n: n as usize,
            owners: indexed
                .flat_map(|(index, part)| part.positions().map(move |_| index))
                .collect(),
            is_limited,
            is_plain: !is_limited && parts.iter().all(|part| part.is_counted),
            variables: parts.iter().map(Part::variables).sum(),
            parts,
        }
    }

    pub fn with_conditions(self, conditions: Conditions) -> Self {
        Self { conditions: Some(conditions.into()), is_limited: true, is_plain: false, ..self }
    }

    /// Strings of `n` bits with `least..=most` ones.
    pub fn ones(n: usize, least: usize, most: usize) -> Self {
        Self::new([Kind::Subset(Subset {
            items: n as u32,
            least: least as u64,
            most: most as u64,
        })])
    }

    pub fn any(n: usize) -> Self {
        Self::ones(n, 0, n)
    }

    #[inline(always)]
    pub fn parts(&self) -> &[Part] {
        &self.parts
    }

    /// The index of this position's part.
    #[inline(always)]
    pub fn owner(&self, position: u32) -> usize {
        self.owners.get(position as usize).map_or(0, |&index| index as usize)
    }

    #[inline(always)]
    pub fn part(&self, position: u32) -> &Part {
        &self.parts[self.owner(position)]
    }

    /// The number of positions at which searches try changes. Their effort grows with it.
    #[inline(always)]
    pub fn size(&self) -> usize {
        if self.handles.is_empty() { self.n } else { self.handles.len() }
    }

    /// The position of this index, which is below the `size`.
    #[inline(always)]
    pub fn handle(&self, index: u32) -> u32 {
        self.handles.get(index as usize).map_or(index, |&position| position)
    }

    #[inline(always)]
    pub fn draw_handle(&self, stream: &mut Stream) -> u32 {
        self.handle(stream.below(self.size()) as u32)
    }

    #[inline(always)]
    pub fn conditions(&self) -> Option<&Conditions> {
        self.conditions.as_deref()
    }

    /// Whether the part of this index exists at `x`.
    pub fn is_present(&self, index: usize, x: &(impl Bits + ?Sized)) -> bool {
        self.conditions().is_none_or(|conditions| conditions.is_present(index, &self.parts, x))
    }

    /// `x` with `flips` applied and its absent parts cleared, packed: what the record knows it by.
    pub fn setting(&self, x: &[bool], flips: &[u32]) -> Vec<u8> {
        let packed = bits::pack_flipped(x, flips);
        if self.conditions.is_none() {
            return packed;
        }
        let mut y = self.unpack(&packed);
        let absent =
            self.parts.iter().enumerate().filter(|&(i, _)| !self.is_present(i, &packed[..]));
        absent.for_each(|(_, part)| part.clear(&mut y));
        bits::pack(&y)
    }

    /// Whether any string is not allowed, or is not the one of its setting.
    #[inline(always)]
    pub fn is_limited(&self) -> bool {
        self.is_limited
    }

    /// Whether each bit is a variable of its own, and free.
    #[inline(always)]
    pub fn is_plain(&self) -> bool {
        self.is_plain
    }

    /// A choice or a level is one, and so is each other bit.
    pub fn variables(&self) -> usize {
        self.variables
    }

    /// Names this position's variable by its first position.
    #[inline]
    pub fn variable(&self, position: u32) -> u32 {
        let part = self.part(position);
        if part.is_one_variable() { part.start } else { position }
    }

    pub fn has_scales(&self) -> bool {
        self.parts.iter().any(|part| !part.is_counted)
    }

    pub fn allows(&self, x: &(impl Bits + ?Sized)) -> bool {
        !self.is_limited || self.parts.iter().all(|part| part.allows(part.number(x)))
    }

    /// Of a packed string of this space.
    pub fn unpack(&self, x: &[u8]) -> Vec<bool> {
        bits::unpack(x, self.n).unwrap_or_default()
    }

    /// Whether these bytes are an allowed string, packed.
    pub fn contains(&self, packed: &[u8]) -> bool {
        packed.len() == self.n.div_ceil(8)
            && bits::packed_ones(packed).all(|position| (position as usize) < self.n)
            && self.allows(packed)
    }

    /// How many strings are allowed, exactly while they are few.
    pub fn strings(&self) -> f64 {
        match self.conditions() {
            Some(conditions) => conditions.settings.unwrap_or(f64::INFINITY),
            None => self.parts.iter().map(|part| part.kind.values().count()).product(),
        }
    }

    /// Uniform in each part. Where that breaks the rule, uniform with the nearest allowed count.
    pub fn draw(&self, generator: &mut impl Rng) -> Vec<bool> {
        let mut x = bits::random(self.n, generator);
        for part in self.parts.iter().filter(|part| part.is_limited()) {
            let stream = &mut Stream::new(generator.next_u64());
            let number = part.scale().map_or(part.number(&x[..]), |scale| scale.draw(stream));
            part.set(&mut x, number, stream);
        }
        x
    }

    /// A string whose numbers are on average this share of the way from their least to their most.
    pub fn draw_at(&self, share: f64, stream: &mut Stream) -> Vec<bool> {
        let mut x = vec![false; self.n];
        for part in self.parts() {
            let number = match part.scale() {
                Some(scale) => scale.draw_at(share, stream),
                None => {
                    part.least + (share * (part.most - part.least) as f64 + stream.share()) as u64
                }
            };
            part.set(&mut x, number, stream);
        }
        x
    }

    /// A random change of one variable, with a partner if it needs one.
    pub fn change(&self, x: &[bool], position: u32, stream: &mut Stream) -> Vec<u32> {
        self.part(position).change(x, position, stream)
    }

    /// Whether an offspring of `x`, which has `ones` ones, is allowed.
    #[inline]
    pub fn admit(&self, x: &[bool], ones: usize, mutation: &mut Mutation) -> bool {
        let [Part { is_counted: true, least, most, .. }] = *self.parts else {
            return self.admit_in_parts(x, mutation);
        };
        let rate = mutation.rate();
        // The most zeros, and the most ones, that the flips may hit. So few are drawn in vain.
        let mut room = [
            (self.n - ones).min((most as usize + rate).saturating_sub(ones) / 2),
            ones.min((ones + rate).saturating_sub(least as usize) / 2),
        ];
        room[0] + room[1] >= rate
            && !mutation.any(|position| {
                let room = &mut room[usize::from(x[position])];
                std::mem::replace(room, room.wrapping_sub(1)) == 0
            })
    }

    fn admit_in_parts(&self, x: &[bool], mutation: &mut Mutation) -> bool {
        mutation.all();
        let offspring = |position| x.bit(position) != mutation.contains(position);
        if mutation.rate() >= self.parts.len() {
            return self.allows(&offspring);
        }
        let mut touched = mutation.drawn().iter().map(|&position| self.part(position));
        touched.all(|part| !part.is_limited() || part.allows(part.number(&offspring)))
    }
}
