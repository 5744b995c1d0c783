//! The incremental evaluation: edge count and weight first, connectivity only if it matters.

use std::cmp::Ordering;
use std::hint::select_unpredictable;
use std::sync::Arc;

use super::components::Components;
use super::rooted_tree::RootedTree;
use super::{Cost, Mst};
use crate::problems::builtin::Follower;
use crate::problems::score::Score;
use crate::sampling::mutation::Mutation;
use crate::sampling::previews::Previews;

pub struct Subgraph {
    graph: Arc<Mst>,
    cost: Cost,
    offspring: Cost,
    components: Components,
    tree: RootedTree,
    tree_is_current: bool,
}

impl Subgraph {
    pub fn new(graph: Arc<Mst>, x: &[bool]) -> Self {
        let cost = graph.cost(x);
        Self {
            cost,
            offspring: cost,
            components: Components::new(&graph, x),
            tree: RootedTree::default(),
            tree_is_current: false,
            graph,
        }
    }

    #[inline(always)]
    fn is_tree(&self) -> bool {
        (self.cost.components == 1) & (self.cost.edges as usize + 1 == self.graph.vertices())
    }

    /// A connected graph cannot afford more edges, nor a tree fewer.
    #[inline(always)]
    fn rules_out(&self, rate: u32, added: u32, removed: u32) -> bool {
        // Sign bits and masks, since the compiler would branch on each comparison.
        let grows = rate as i32 - 2 * added as i32;
        let shrinks = (rate as i32 - 2 * removed as i32) | -(rate as i32 & 1);
        (grows & -i32::from(self.cost.components == 1)) | (shrinks & -i32::from(self.is_tree())) < 0
    }

    /// The offspring's cost, unless it is above `limit`. `removed` of the flips remove an edge.
    #[inline(always)]
    fn cost_after(&mut self, x: &[bool], flips: &[u32], removed: u32, limit: Cost) -> Option<Cost> {
        let change = |&edge: &u32| {
            let weight = self.graph.edges[edge as usize].weight;
            select_unpredictable(x[edge as usize], -weight, weight)
        };
        let weight = self.cost.weight + flips.iter().map(change).sum::<i128>();
        let edges = self.cost.edges + flips.len() as u32 - 2 * removed;
        let must_connect_more = (edges, weight) > (limit.edges, limit.weight);
        let most = limit.components.saturating_sub(u32::from(must_connect_more));
        if most < (self.graph.vertices() as u32).saturating_sub(edges).max(1) {
            return None;
        }
        self.offspring = Cost { components: self.count_components(x, flips, most), edges, weight };
        (self.offspring.components <= most).then_some(self.offspring)
    }

    /// The offspring's components, or any number above `most` if it has more than that.
    fn count_components(&mut self, x: &[bool], flips: &[u32], most: u32) -> u32 {
        if let &[a, b] = flips
            && self.is_tree()
            && x[a as usize] != x[b as usize]
        {
            // Numbering the tree pays once searching it has cost as much.
            if !self.tree_is_current && self.components.explorer.work > 2 * x.len() as u64 {
                self.tree.rebuild(&self.graph, x);
                self.tree_is_current = true;
            }
            if self.tree_is_current {
                let (removed, added) = if x[a as usize] { (a, b) } else { (b, a) };
                return if self.tree.allows_exchange(&self.graph, removed, added) { 1 } else { 2 };
            }
        }
        self.components.count_after(&self.graph, x, flips, most)
    }
}

impl Follower for Subgraph {
    #[inline(always)]
    fn takes_previews(&self) -> bool {
        true
    }

    /// `rules_out` for each lane.
    #[inline(always)]
    fn hopeless(&self, x: &[bool], previews: &Previews) -> u64 {
        let (rates, (shown, removed)) = (previews.rates, previews.sum(|edge| x[edge].into()));
        let added = shown - removed;
        let grows = (rates - added - added) & -i32::from(self.cost.components == 1);
        let shrinks = (rates - removed - removed) | (rates & 1).equals(1);
        (grows | (shrinks & -i32::from(self.is_tree()))).negatives()
    }

    fn judge(&mut self, x: &[bool], mutation: &mut Mutation) -> Ordering {
        let (rate, mut added, mut removed) = (mutation.rate() as u32, 0, 0);
        let worse = mutation.any(|edge| {
            added += u32::from(!x[edge]);
            removed += u32::from(x[edge]);
            self.rules_out(rate, added, removed)
        });
        if worse {
            return Ordering::Less;
        }
        let offspring = self.cost_after(x, mutation.drawn(), removed, self.cost);
        offspring.map_or(Ordering::Less, |offspring| self.cost.cmp(&offspring))
    }

    fn measure(
        &mut self,
        x: &[bool],
        mutation: &mut Mutation,
        floor: Option<Score>,
    ) -> Option<Score> {
        let removed = mutation.all().iter().filter(|&&edge| x[edge as usize]).count() as u32;
        let unlimited = Cost { components: u32::MAX, edges: u32::MAX, weight: 0 };
        let most = floor.map_or(unlimited, Cost::from);
        self.cost_after(x, mutation.drawn(), removed, most).map(Score::from)
    }

    fn keep(&mut self, x: &[bool], mutation: &Mutation) {
        self.cost = self.offspring;
        if mutation.rate() > 0 {
            self.components.follow(&self.graph, x, mutation.drawn(), self.cost.components);
            self.components.explorer.work = 0;
            self.tree_is_current = false;
        }
    }

    fn score(&self) -> Score {
        self.cost.into()
    }
}
