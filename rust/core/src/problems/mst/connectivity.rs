//! Whether two vertices are connected, by searching from both until they meet.
//!
//! A "no" costs about twice the smaller component, and a "yes" a ball around a short path.

use super::Mst;

pub struct Explorer {
    /// Which search, and which of its two sides, last saw each vertex.
    seen: Vec<u64>,
    searches: u64,
    queues: [Vec<u32>; 2],
    /// How many edges all searches have looked at.
    pub work: u64,
}

impl Explorer {
    pub fn new(vertices: usize) -> Self {
        Self { seen: vec![0; vertices], searches: 0, queues: Default::default(), work: 0 }
    }

    /// `None` if `u` and `v` are connected. Otherwise one's component, starting with that one.
    pub fn smaller_side(
        &mut self,
        graph: &Mst,
        present: &[bool],
        u: u32,
        v: u32,
    ) -> Option<&[u32]> {
        if u == v {
            return None;
        }
        self.searches += 1;
        let marks = [2 * self.searches, 2 * self.searches + 1];
        for (side, start) in [u, v].into_iter().enumerate() {
            self.seen[start as usize] = marks[side];
            self.queues[side].clear();
            self.queues[side].push(start);
        }
        let mut next = 0;
        loop {
            for side in 0..2 {
                let Some(&vertex) = self.queues[side].get(next) else {
                    return Some(&self.queues[side]);
                };
                let incident = graph.incident.of(vertex);
                self.work += incident.len() as u64;
                for &(neighbour, _) in incident.iter().filter(|(_, edge)| present[*edge as usize]) {
                    let mark = std::mem::replace(&mut self.seen[neighbour as usize], marks[side]);
                    if mark == marks[1 - side] {
                        return None;
                    }
                    if mark != marks[side] {
                        self.queues[side].push(neighbour);
                    }
                }
            }
            next += 1;
        }
    }
}
