//! A spanning tree numbered in preorder, which tests the exchange of two edges in constant time.

use super::Mst;

#[derive(Default)]
pub struct RootedTree {
    /// For each vertex, its own number and the first number past its subtree.
    spans: Vec<(u32, u32)>,
    /// Vertices on the path from the root, and how many of their edges are done.
    path: Vec<(u32, usize)>,
}

const UNSEEN: (u32, u32) = (u32::MAX, 0);

impl RootedTree {
    pub fn rebuild(&mut self, graph: &Mst, tree: &[bool]) {
        self.spans.clear();
        self.spans.resize(graph.vertices(), UNSEEN);
        self.spans[0].0 = 0;
        self.path.push((0, 0));
        let mut numbered = 1;
        while let Some((vertex, done)) = self.path.last_mut() {
            let Some(&(child, edge)) = graph.incident.of(*vertex).get(*done) else {
                self.spans[*vertex as usize].1 = numbered;
                self.path.pop();
                continue;
            };
            *done += 1;
            if tree[edge as usize] && self.spans[child as usize] == UNSEEN {
                self.spans[child as usize].0 = numbered;
                numbered += 1;
                self.path.push((child, 0));
            }
        }
    }

    /// Whether the tree stays one when the edge `added` replaces the edge `removed`.
    pub fn allows_exchange(&self, graph: &Mst, removed: u32, added: u32) -> bool {
        let (removed, added) = (graph.edges[removed as usize], graph.edges[added as usize]);
        let (first, past) = self.spans[removed.u as usize].max(self.spans[removed.v as usize]);
        let is_cut_off = |vertex: u32| (first..past).contains(&self.spans[vertex as usize].0);
        is_cut_off(added.u) != is_cut_off(added.v)
    }
}
