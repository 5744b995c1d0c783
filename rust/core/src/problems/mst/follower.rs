//! The incremental evaluation: edge count and weight first, connectivity only if it matters.

use std::cmp::Ordering;
use std::hint::select_unpredictable;
use std::sync::Arc;

use super::components::Components;
use super::rooted_tree::RootedTree;
use super::{Cost, Mst};
use crate::mutation::{Glimpse, Mutation};
use crate::problems::{Follower, Score};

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
        let grows = i64::from(rate) - 2 * i64::from(added);
        let shrinks = (i64::from(rate) - 2 * i64::from(removed)) | -i64::from(rate % 2);
        (grows & -i64::from(self.cost.components == 1)) | (shrinks & -i64::from(self.is_tree())) < 0
    }

    /// The offspring's components, or any number above `most` if it has more than that.
    fn count_components(&mut self, x: &[bool], flips: &[u32], most: u32) -> u32 {
        if let &[a, b] = flips
            && self.is_tree()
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
    fn is_hopeless(&self, x: &[bool], glimpse: Glimpse) -> bool {
        self.rules_out(glimpse.rate, glimpse.count(|edge| !x[edge]), glimpse.count(|edge| x[edge]))
    }

    fn compare(&mut self, x: &[bool], mutation: &mut Mutation) -> Ordering {
        let (rate, mut added, mut removed) = (mutation.rate() as u32, 0, 0);
        let worse = mutation.any(|edge| {
            added += u32::from(!x[edge]);
            removed += u32::from(x[edge]);
            self.rules_out(rate, added, removed)
        });
        if worse {
            return Ordering::Less;
        }
        let change = |&edge: &u32| {
            let weight = self.graph.edges[edge as usize].weight;
            select_unpredictable(x[edge as usize], -weight, weight)
        };
        let weight = self.cost.weight + mutation.drawn().iter().map(change).sum::<i128>();
        let edges = self.cost.edges + added - removed;
        let must_connect_more = (edges, weight) > (self.cost.edges, self.cost.weight);
        let most = self.cost.components - u32::from(must_connect_more);
        if most == 0 {
            return Ordering::Less;
        }
        self.offspring =
            Cost { components: self.count_components(x, mutation.drawn(), most), edges, weight };
        self.cost.cmp(&self.offspring)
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
