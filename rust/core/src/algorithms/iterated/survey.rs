//! The first stage of a round: rank the single flips before making any, then try the best first.
//!
//! Taking gains in the order in which they turn up lets a slight one shut out a large one.

use serde::{Deserialize, Serialize};

use super::likeness::Likeness;
use super::state::{State, compare};
use super::tuning::BLOCK;
use super::walk::Walk;
use crate::sampling::bits::Bits;
use crate::sampling::sweep::Sweep;

#[derive(Clone, Serialize, Deserialize)]
struct Neighbour<F> {
    position: u32,
    /// The bit at that position when the block began.
    bit: bool,
    value: Option<F>,
}

#[derive(Clone, Serialize, Deserialize)]
pub struct Survey<F> {
    sweep: Sweep,
    /// The number of positions that later blocks will hold.
    remaining: usize,
    block: Vec<Neighbour<F>>,
    /// The indices of the block's evaluated neighbours, best first.
    ranking: Vec<u16>,
    /// The flips that beat the string and have yet to be tried again, as indices, best last.
    promising: Vec<u16>,
    /// The partner of all flips that their part forbids alone, so that they compare fairly.
    pivot: Option<u32>,
    /// The positions whose flip made no difference.
    #[serde(default)]
    pub ties: Vec<u32>,
}

impl<F: Clone> Survey<F> {
    pub fn new(state: &mut State<F>) -> Self {
        Self {
            sweep: Sweep::new(state.size(), &mut state.stream),
            remaining: state.size(),
            block: Vec::new(),
            ranking: Vec::new(),
            promising: Vec::new(),
            pivot: None,
            ties: Vec::new(),
        }
    }

    fn is_ranking(&self) -> bool {
        self.ranking.len() < self.block.len()
    }

    pub fn floor<'a>(&self, state: &'a State<F>) -> Option<&'a F> {
        state.value.as_ref().filter(|_| !self.is_ranking())
    }

    pub fn propose(&mut self, state: &mut State<F>) -> bool {
        state.flips.clear();
        while let Some(index) = self.promising.pop() {
            let Neighbour { position, bit, .. } = self.block[usize::from(index)];
            if state.positions.bit(position) == bit {
                self.pivot = None;
                self.flip_with_pivot(position, state);
                return true;
            }
        }
        if !self.is_ranking() {
            if self.remaining == 0 {
                return false;
            }
            self.start_block(state);
        }
        self.flip_with_pivot(self.block[self.ranking.len()].position, state);
        true
    }

    pub fn tell(
        &mut self,
        value: Option<F>,
        likeness: &mut Likeness,
        state: &mut State<F>,
        walk: &mut impl Walk<F>,
    ) {
        if !self.is_ranking() {
            if compare(&value, &state.value, walk).is_ge() {
                state.keep(value, walk);
            }
            return;
        }
        if compare(&value, &state.value, walk).is_eq() {
            self.ties.extend(state.sole_variable());
        }
        // Unlike the standard sorts, insertion cannot panic if a user's values are in no order.
        let Self { block, ranking, .. } = self;
        let index = ranking.len();
        let rank = ranking
            .partition_point(|&other| compare(&value, &block[other as usize].value, walk).is_le());
        ranking.insert(rank, index as u16);
        block[index].value = value;
        if ranking.len() == block.len() {
            let gains = ranking.partition_point(|&i| {
                compare(&block[i as usize].value, &state.value, walk).is_gt()
            });
            self.promising.extend(ranking[..gains].iter().rev());
            likeness.learn(self.ranked().map(|entry| (entry.position, entry.bit)), state.size());
        }
    }

    fn ranked(&self) -> impl Iterator<Item = &Neighbour<F>> {
        self.ranking.iter().map(|&index| &self.block[usize::from(index)])
    }

    fn start_block(&mut self, state: &State<F>) {
        let (positions, size) = (&state.positions, self.remaining.min(BLOCK));
        self.remaining -= size;
        self.ranking.clear();
        self.pivot = None;
        self.block.clear();
        for _ in 0..size {
            let position = positions.space.handle(self.sweep.advance());
            self.block.push(Neighbour { position, bit: positions.bit(position), value: None });
        }
        // The rarer bit goes first, so that the many others have the best of it as their pivot.
        self.block.sort_by_key(|&Neighbour { position, bit, .. }| {
            (positions.space.owner(position), positions.side(position, bit).len(), bit)
        });
    }

    fn flip_with_pivot(&mut self, position: u32, state: &mut State<F>) {
        let Some(bit) = state.flip_alone(position) else { return };
        let State { positions, flips, stream, .. } = state;
        let part = positions.space.part(position).positions();
        let fits = |&partner: &u32| {
            partner != position && part.contains(&partner) && positions.bit(partner) == bit
        };
        let best_first = self.ranked().filter(|entry| entry.bit == bit).map(|entry| entry.position);
        let known = self.pivot.into_iter().chain(best_first).find(fits);
        self.pivot = known.or_else(|| positions.draw_near(position, bit, &[position], stream));
        match self.pivot {
            Some(pivot) => flips.push(pivot),
            None => flips.clear(),
        }
    }

    pub fn check(&self, n: usize, size: usize) -> bool {
        let mut positions = self
            .block
            .iter()
            .map(|neighbour| neighbour.position)
            .chain(self.pivot)
            .chain(self.ties.iter().copied());
        let mut indices = self.ranking.iter().chain(&self.promising);
        self.sweep.check(size)
            && self.remaining <= n
            && self.block.len() <= BLOCK
            && positions.all(|position| (position as usize) < n)
            && indices.all(|&index| usize::from(index) < self.block.len())
    }
}
