//! MaxCut: one bit per vertex, and the weight of the edges between the two sides.

use std::hint::select_unpredictable;
use std::iter::Sum;
use std::sync::Arc;

use num_traits::{NumAssign, PrimInt, Signed};

use super::adjacency::{Edge, Lists};
use super::builtin::{Follower, Problem};
use super::score::Score;
use crate::sampling::mutation::Mutation;
use crate::sampling::previews::Previews;

pub trait Weight:
    PrimInt + Signed + NumAssign + Sum + Into<i128> + Default + Send + Sync + 'static
{
}
impl Weight for i32 {}
impl Weight for i128 {}

pub struct MaxCut<W> {
    /// Each edge once, under its first vertex: the other vertex and the weight.
    forward: Lists<(u32, W)>,
    /// Each edge once, under its second vertex.
    backward: Lists<(u32, W)>,
    /// For each vertex, the residues of its `forward` neighbours, as a set.
    residues: Vec<u64>,
    /// The largest absolute weight between two vertices.
    heaviest: i128,
}

impl<W: Weight> MaxCut<W> {
    pub(super) fn new(vertices: usize, edges: &[Edge], narrow: fn(i128) -> W) -> Self {
        let edges = edges.iter().filter(|edge| edge.u != edge.v);
        let edges = edges.map(|edge| (edge.u.min(edge.v), edge.u.max(edge.v), narrow(edge.weight)));
        let forward = Lists::new(vertices, edges.clone().map(|(u, v, weight)| (u, (v, weight))));
        let backward = Lists::new(vertices, edges.map(|(u, v, weight)| (v, (u, weight))));
        let mut heaviest = W::zero();
        let mut parallel = vec![W::zero(); vertices];
        for list in forward.iter() {
            list.iter().for_each(|&(v, weight)| parallel[v as usize] += weight.abs());
            for &(v, _) in list {
                heaviest = heaviest.max(std::mem::take(&mut parallel[v as usize]));
            }
        }
        let residues = forward.iter().map(|list| residues(list.iter().map(|&(v, _)| v))).collect();
        Self { forward, backward, residues, heaviest: heaviest.into() }
    }

    #[inline(always)]
    fn neighbours(&self, vertex: u32) -> impl Iterator<Item = &(u32, W)> {
        self.forward.of(vertex).iter().chain(self.backward.of(vertex))
    }
}

/// Modulo 64. Two sets of vertices can only meet if these do.
#[inline(always)]
fn residues(vertices: impl Iterator<Item = u32>) -> u64 {
    vertices.fold(0, |set, vertex| set | 1 << (vertex % 64))
}

/// What the cut gains if one end of an edge changes sides.
#[inline(always)]
fn edge_gain<W: Weight>(x: &[bool], u: u32, v: u32, weight: W) -> W {
    select_unpredictable(x[u as usize] == x[v as usize], weight, -weight)
}

impl<W: Weight> Problem for MaxCut<W> {
    fn n(&self) -> usize {
        self.forward.count()
    }

    fn score(&self, x: &[bool]) -> Score {
        let cut_from = |(list, &side): (&[(u32, W)], &bool)| -> W {
            list.iter().filter(|&&(v, _)| x[v as usize] != side).map(|&(_, weight)| weight).sum()
        };
        Score::of(self.forward.iter().zip(x).map(cut_from).sum::<W>())
    }

    fn optimum(&self) -> Option<Score> {
        None
    }

    fn follow(self: Arc<Self>, x: &[bool]) -> impl Follower + use<W> {
        let gain = |u| self.neighbours(u).map(|&(v, weight)| edge_gain(x, u, v, weight)).sum();
        let gains = (0..x.len() as u32).map(gain).collect();
        let signs = vec![W::zero(); x.len()];
        Cut { weight: self.score(x).value, gains, signs, change: 0, graph: self }
    }
}

struct Cut<W> {
    graph: Arc<MaxCut<W>>,
    weight: i128,
    /// What the cut gains if this vertex alone changes sides.
    gains: Vec<W>,
    /// While judging, 1 or -1 for the side of a flipped vertex. Otherwise 0.
    signs: Vec<W>,
    change: i128,
}

impl<W: Weight> Cut<W> {
    /// What the edges between flipped vertices would gain if only one end moved.
    #[inline]
    fn gain_within(&mut self, x: &[bool], flips: &[u32]) -> W {
        let reached = flips.iter().fold(0, |set, &u| set | self.graph.residues[u as usize]);
        if reached & residues(flips.iter().copied()) == 0 {
            return W::zero();
        }
        let sign = |vertex: u32| select_unpredictable(x[vertex as usize], W::one(), -W::one());
        flips.iter().for_each(|&u| self.signs[u as usize] = sign(u));
        let mut gain = W::zero();
        for &u in flips {
            let edges = self.graph.forward.of(u).iter();
            gain += sign(u) * edges.map(|&(v, weight)| weight * self.signs[v as usize]).sum();
        }
        flips.iter().for_each(|&u| self.signs[u as usize] = W::zero());
        gain
    }
}

impl<W: Weight> Follower for Cut<W> {
    /// Wide weights do not fit a lane.
    #[inline(always)]
    fn takes_previews(&self) -> bool {
        size_of::<W>() == size_of::<i32>()
    }

    #[inline(always)]
    fn hopeless(&self, _x: &[bool], previews: &Previews) -> u64 {
        let (shown, gain) = previews.sum(|vertex| self.gains[vertex].into() as i32);
        let most_miscounted = shown.equals(2) & (2 * self.graph.heaviest as i32);
        let is_decided = previews.rates.exceeds(2).not_and(shown.equals(previews.rates));
        ((gain + most_miscounted) & is_decided).negatives()
    }

    #[inline(always)]
    fn measure(
        &mut self,
        x: &[bool],
        mutation: &mut Mutation,
        floor: Option<Score>,
    ) -> Option<Score> {
        let flips = mutation.all();
        self.change = flips.iter().map(|&vertex| self.gains[vertex as usize]).sum::<W>().into();
        if let rate @ 2.. = flips.len() as u64 {
            // An edge between two flipped vertices stays as it is, but was counted at both ends.
            let most_miscounted = self.graph.heaviest.saturating_mul((rate * rate - rate).into());
            let most = (self.weight + self.change).saturating_add(most_miscounted);
            if floor.is_some_and(|floor| most < floor.value) {
                return None;
            }
            self.change -= 2 * self.gain_within(x, flips).into();
        }
        let weight = self.weight + self.change;
        floor.is_none_or(|floor| weight >= floor.value).then_some(Score::of(weight))
    }

    #[inline(always)]
    fn flip_fails(&self, vertex: u32, floor: &Score) -> bool {
        self.weight + self.gains[vertex as usize].into() < floor.value
    }

    fn keep(&mut self, x: &[bool], mutation: &Mutation) {
        self.weight += self.change;
        let (graph, gains) = (&*self.graph, &mut self.gains[..]);
        for &u in mutation.drawn() {
            let mut own = W::zero();
            graph.neighbours(u).filter(|(v, _)| !mutation.contains(*v)).for_each(|&(v, weight)| {
                let change = edge_gain(x, u, v, weight + weight);
                own += change;
                gains[v as usize] += change;
            });
            gains[u as usize] += own;
        }
    }

    fn score(&self) -> Score {
        Score::of(self.weight)
    }
}
