//! Which strings are allowed, and moves that stay among them.
//!
//! A space cuts the string into [`Group`]s with a rule each. Plain bits are one group whose rule
//! forbids nothing. A user's own [`Rule`] may forbid more.

mod effects;
mod group;
mod repair;

use std::sync::Arc;

use rand::Rng;

pub use self::effects::Effects;
pub use self::group::{Code, Group};
pub use self::repair::{Repair, Rule};
use crate::sampling::bits::{self, Bits};
use crate::sampling::mutation::Mutation;
use crate::sampling::random::Stream;

#[derive(Clone, Default, Debug)]
pub struct Space {
    pub n: usize,
    groups: Arc<[Group]>,
    /// The index of each position's group, unless there is only one.
    owners: Arc<[u32]>,
    is_limited: bool,
    is_plain: bool,
    variables: usize,
}

impl Space {
    /// From the code, the length, and the least and the most number of each group in turn.
    pub fn new(shapes: impl IntoIterator<Item = (Code, u32, u64, u64)>) -> Self {
        let mut n = 0;
        let place = |(code, length, least, most)| {
            n += length;
            Group { start: n - length, length, code, least, most }
        };
        let groups: Arc<[Group]> = shapes.into_iter().map(place).collect();
        let indexed = (0..).zip(&*groups).filter(|_| groups.len() > 1);
        let is_limited = groups.iter().any(Group::is_limited);
        Self {
            n: n as usize,
            owners: indexed
                .flat_map(|(index, group)| group.positions().map(move |_| index))
                .collect(),
            is_limited,
            is_plain: !is_limited && groups.iter().all(|group| group.code == Code::Count),
            variables: groups.iter().map(Group::variables).sum(),
            groups,
        }
    }

    /// Strings of `n` bits with `least..=most` ones.
    pub fn ones(n: usize, least: usize, most: usize) -> Self {
        Self::new([(Code::Count, n as u32, least as u64, most as u64)])
    }

    pub fn any(n: usize) -> Self {
        Self::ones(n, 0, n)
    }

    #[inline(always)]
    pub fn groups(&self) -> &[Group] {
        &self.groups
    }

    /// The index of this position's group.
    #[inline(always)]
    pub fn owner(&self, position: u32) -> usize {
        self.owners.get(position as usize).map_or(0, |&index| index as usize)
    }

    #[inline(always)]
    pub fn group(&self, position: u32) -> &Group {
        &self.groups[self.owner(position)]
    }

    /// Whether any string is not allowed.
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
        let group = self.group(position);
        if group.is_one_variable() { group.start } else { position }
    }

    pub fn has_levels(&self) -> bool {
        self.groups.iter().any(|group| group.code == Code::Level)
    }

    pub fn allows(&self, x: &(impl Bits + ?Sized)) -> bool {
        !self.is_limited || self.groups.iter().all(|group| group.allows(group.number(x)))
    }

    /// Whether these bytes are an allowed string, packed.
    pub fn contains(&self, packed: &[u8]) -> bool {
        packed.len() == self.n.div_ceil(8)
            && bits::packed_ones(packed).all(|position| (position as usize) < self.n)
            && self.allows(packed)
    }

    /// How many strings are allowed, exactly while they are few.
    pub fn strings(&self) -> f64 {
        self.groups.iter().map(Group::settings).product()
    }

    /// Uniform in each group. Where that breaks the rule, uniform with the nearest allowed count.
    pub fn draw(&self, generator: &mut impl Rng) -> Vec<bool> {
        let mut x = bits::random(self.n, generator);
        for group in self.groups.iter().filter(|group| group.is_limited()) {
            let stream = &mut Stream::new(generator.next_u64());
            let number = match group.code {
                Code::Count => group.number(&x[..]),
                Code::Level => stream.below(group.most as usize + 1) as u64,
            };
            group.set(&mut x, number, stream);
        }
        x
    }

    /// A string whose numbers are on average this share of the way from their least to their most.
    pub fn draw_at(&self, share: f64, stream: &mut Stream) -> Vec<bool> {
        let mut x = vec![false; self.n];
        for group in self.groups() {
            let above = share * (group.most - group.least) as f64 + stream.share();
            group.set(&mut x, group.least + above as u64, stream);
        }
        x
    }

    /// A random change of one variable, with a partner if it needs one.
    pub fn change(&self, x: &[bool], position: u32, stream: &mut Stream) -> Vec<u32> {
        self.group(position).change(x, position, stream)
    }

    /// Whether an offspring of `x`, which has `ones` ones, is allowed.
    #[inline]
    pub fn admit(&self, x: &[bool], ones: usize, mutation: &mut Mutation) -> bool {
        let [Group { code: Code::Count, least, most, .. }] = *self.groups else {
            return self.admit_in_groups(x, mutation);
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

    fn admit_in_groups(&self, x: &[bool], mutation: &mut Mutation) -> bool {
        mutation.all();
        let offspring = |position| x.bit(position) != mutation.contains(position);
        if mutation.rate() >= self.groups.len() {
            return self.allows(&offspring);
        }
        let mut touched = mutation.drawn().iter().map(|&position| self.group(position));
        touched.all(|group| !group.is_limited() || group.allows(group.number(&offspring)))
    }
}
