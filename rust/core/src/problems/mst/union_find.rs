//! Disjoint sets, by size and with path halving.

pub struct UnionFind {
    /// The parent, or minus the size at a root.
    links: Vec<i32>,
    components: u32,
}

impl UnionFind {
    pub fn new(count: usize) -> Self {
        Self { links: vec![-1; count], components: count as u32 }
    }

    pub fn components(&self) -> u32 {
        self.components
    }

    /// Merges the sets of `u` and `v`, and says whether they were apart.
    pub fn join(&mut self, u: u32, v: u32) -> bool {
        let (u, v) = (self.root(u as usize), self.root(v as usize));
        if u != v {
            let (large, small) = if self.links[u] <= self.links[v] { (u, v) } else { (v, u) };
            self.links[large] += self.links[small];
            self.links[small] = large as i32;
            self.components -= 1;
        }
        u != v
    }

    pub fn root(&mut self, mut element: usize) -> usize {
        while let Ok(parent) = usize::try_from(self.links[element]) {
            let Ok(grandparent) = usize::try_from(self.links[parent]) else { return parent };
            self.links[element] = grandparent as i32;
            element = grandparent;
        }
        element
    }
}
