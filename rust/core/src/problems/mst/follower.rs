//! The incremental evaluation: edge count and weight first, connectivity only if it matters.

use std::cmp::Ordering;
use std::sync::Arc;

use super::connectivity::Explorer;
use super::rooted_tree::RootedTree;
use super::{Cost, Mst};
use crate::mutation::{Glimpse, Mutation};
use crate::problems::{Follower, Score};

pub struct Subgraph {
    graph: Arc<Mst>,
    cost: Cost,
    offspring: Cost,
    /// Equal to the current string between iterations; flips are tried out on it.
    present: Vec<bool>,
    explorer: Explorer,
    tree: RootedTree,
    tree_is_current: bool,
}

impl Subgraph {
    pub fn new(graph: Arc<Mst>, x: &[bool]) -> Self {
        let cost = graph.cost(x);
        Self {
            cost,
            offspring: cost,
            present: x.to_vec(),
            explorer: Explorer::new(graph.vertices()),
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
        let grows = (self.cost.components == 1) & (2 * added > rate);
        grows | (self.is_tree() & ((2 * removed > rate) | (rate % 2 == 1)))
    }

    /// The offspring's components, or any number above `most` if it has more than that.
    fn components(&mut self, x: &[bool], flips: &[u32], most: u32) -> u32 {
        if let &[a, b] = flips
            && self.is_tree()
        {
            // Numbering the tree pays once searching it has cost as much.
            if !self.tree_is_current && self.explorer.work > 2 * x.len() as u64 {
                self.tree.rebuild(&self.graph, x);
                self.tree_is_current = true;
            }
            if self.tree_is_current {
                let (removed, added) = if x[a as usize] { (a, b) } else { (b, a) };
                return if self.tree.allows_exchange(&self.graph, removed, added) { 1 } else { 2 };
            }
        }
        let components = self.search_components(x, flips, most).unwrap_or_else(|| {
            flips.iter().for_each(|&edge| self.present[edge as usize] = !x[edge as usize]);
            self.graph.cost(&self.present).components
        });
        flips.iter().for_each(|&edge| self.present[edge as usize] = x[edge as usize]);
        components
    }

    /// Adds, then removes, edge by edge. Gives up when a plain count would be cheaper.
    fn search_components(&mut self, x: &[bool], flips: &[u32], most: u32) -> Option<u32> {
        let Self { graph, present, explorer, .. } = self;
        let affordable = explorer.work + 4 * x.len() as u64;
        let mut is_bridge = |present: &[bool], edge: u32| {
            let edge = graph.edges[edge as usize];
            (explorer.work <= affordable)
                .then(|| !explorer.connected(graph, present, edge.u, edge.v))
        };
        let mut components = self.cost.components;
        for &edge in flips.iter().filter(|&&edge| !x[edge as usize]) {
            components -= u32::from(components > 1 && is_bridge(present, edge)?);
            present[edge as usize] = true;
        }
        for &edge in flips.iter().filter(|&&edge| x[edge as usize]) {
            if components > most {
                break;
            }
            present[edge as usize] = false;
            components += u32::from(is_bridge(present, edge)?);
        }
        Some(components)
    }
}

impl Follower for Subgraph {
    #[inline(always)]
    fn is_hopeless(&self, x: &[bool], glimpse: Glimpse) -> bool {
        self.rules_out(glimpse.rate, glimpse.count(|edge| !x[edge]), glimpse.count(|edge| x[edge]))
    }

    fn compare(&mut self, x: &[bool], mutation: &mut Mutation) -> Ordering {
        let (rate, mut added, mut removed) = (mutation.rate() as u32, 0, 0);
        let mut weight = self.cost.weight;
        let worse = mutation.any(|edge| {
            let sign = -i128::from(x[edge]);
            weight += (self.graph.edges[edge].weight ^ sign) - sign;
            added += u32::from(!x[edge]);
            removed += u32::from(x[edge]);
            self.rules_out(rate, added, removed)
        });
        if worse {
            return Ordering::Less;
        }
        let edges = self.cost.edges + added - removed;
        let must_connect_more = (edges, weight) > (self.cost.edges, self.cost.weight);
        let most = self.cost.components - u32::from(must_connect_more);
        if most == 0 {
            return Ordering::Less;
        }
        self.offspring =
            Cost { components: self.components(x, mutation.drawn(), most), edges, weight };
        self.cost.cmp(&self.offspring)
    }

    fn keep(&mut self, x: &[bool], mutation: &Mutation) {
        self.cost = self.offspring;
        for &edge in mutation.drawn() {
            self.present[edge as usize] = x[edge as usize];
            self.tree_is_current = false;
            self.explorer.work = 0;
        }
    }

    fn score(&self) -> Score {
        self.cost.into()
    }
}
