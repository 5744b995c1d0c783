//! MaxCut: one bit per vertex, and the weight of the edges between the two sides.

use std::cmp::Ordering;
use std::sync::Arc;

use super::adjacency::{Edge, Lists};
use super::{Follower, NativeObjective, Problem, Score};
use crate::mutation::Mutation;

pub struct MaxCut {
    /// Each edge once, under its first vertex: the other vertex and the weight.
    forward: Lists<(u32, i128)>,
    /// Each edge once, under its second vertex.
    backward: Lists<(u32, i128)>,
    /// The largest absolute weight between two vertices.
    heaviest: i128,
}

impl MaxCut {
    pub fn new(vertices: usize, edges: &[Edge]) -> Self {
        let edges = edges.iter().filter(|edge| edge.u != edge.v);
        let forward =
            Lists::new(vertices, edges.clone().map(|e| (e.u.min(e.v), (e.u.max(e.v), e.weight))));
        let backward =
            Lists::new(vertices, edges.map(|e| (e.u.max(e.v), (e.u.min(e.v), e.weight))));
        let mut heaviest = 0;
        let mut parallel = vec![0; vertices];
        for list in forward.iter() {
            list.iter().for_each(|&(v, weight)| parallel[v as usize] += weight.abs());
            for &(v, _) in list {
                heaviest = heaviest.max(std::mem::take(&mut parallel[v as usize]));
            }
        }
        Self { forward, backward, heaviest }
    }

    fn neighbours(&self, vertex: u32) -> impl Iterator<Item = &(u32, i128)> {
        self.forward.of(vertex).iter().chain(self.backward.of(vertex))
    }
}

/// What the cut gains if one end of an edge changes sides.
#[inline(always)]
fn edge_gain(x: &[bool], u: u32, v: u32, weight: i128) -> i128 {
    let cut = -i128::from(x[u as usize] != x[v as usize]);
    (weight ^ cut) - cut
}

impl Problem for MaxCut {
    fn n(&self) -> usize {
        self.forward.count()
    }

    fn score(&self, x: &[bool]) -> Score {
        let cut_from = |(list, &side): (&[(u32, i128)], &bool)| -> i128 {
            list.iter().filter(|&&(v, _)| x[v as usize] != side).map(|&(_, weight)| weight).sum()
        };
        Score::of(self.forward.iter().zip(x).map(cut_from).sum::<i128>())
    }

    fn optimum(&self) -> Option<Score> {
        None
    }

    fn follow(self: Arc<Self>, x: &[bool]) -> Box<NativeObjective> {
        let gain = |u| self.neighbours(u).map(|&(v, weight)| edge_gain(x, u, v, weight)).sum();
        let gains = (0..x.len() as u32).map(gain).collect();
        Box::new(Cut { weight: self.score(x).value, gains, change: 0, graph: self })
    }
}

struct Cut {
    graph: Arc<MaxCut>,
    weight: i128,
    /// What the cut gains if this vertex alone changes sides.
    gains: Vec<i128>,
    change: i128,
}

impl Follower for Cut {
    #[inline]
    fn compare(&mut self, x: &[bool], mutation: &mut Mutation) -> Ordering {
        let rate = mutation.rate() as u64;
        let alone: i128 = mutation.all().iter().map(|&vertex| self.gains[vertex as usize]).sum();
        // An edge between two flipped vertices stays as it is, but was counted at both ends.
        let most_miscounted = self.graph.heaviest.saturating_mul((rate * rate - rate).into());
        if alone < -most_miscounted {
            return Ordering::Less;
        }
        let mut inside = 0;
        for &u in mutation.drawn() {
            for &(v, weight) in self.graph.forward.of(u) {
                inside += edge_gain(x, u, v, weight) & -i128::from(mutation.contains(v));
            }
        }
        self.change = alone - 2 * inside;
        self.change.cmp(&0)
    }

    fn keep(&mut self, x: &[bool], mutation: &Mutation) {
        self.weight += self.change;
        for &u in mutation.drawn() {
            for &(v, weight) in self.graph.neighbours(u).filter(|(v, _)| !mutation.contains(*v)) {
                let change = 2 * edge_gain(x, u, v, weight);
                self.gains[u as usize] += change;
                self.gains[v as usize] += change;
            }
        }
    }

    fn score(&self) -> Score {
        Score::of(self.weight)
    }
}
