//! Many short lists in one allocation (compressed sparse rows), and the edges they index.

/// Weights are scaled to integers, and their absolute values sum to less than 2^124.
#[derive(Clone, Copy, Debug)]
pub struct Edge {
    pub u: u32,
    pub v: u32,
    pub weight: i128,
}

pub struct Lists<T> {
    starts: Vec<usize>,
    items: Vec<T>,
}

impl<T: Copy + Default> Lists<T> {
    /// Sorts `(list, item)` pairs into `count` lists in linear time, keeping their order.
    pub fn new(count: usize, pairs: impl Iterator<Item = (u32, T)> + Clone) -> Self {
        let mut starts = vec![0; count + 2];
        for (list, _) in pairs.clone() {
            starts[list as usize + 2] += 1;
        }
        for list in 2..starts.len() {
            starts[list] += starts[list - 1];
        }
        let mut items = vec![T::default(); starts[count + 1]];
        for (list, item) in pairs {
            let next = &mut starts[list as usize + 1];
            items[*next] = item;
            *next += 1;
        }
        starts.pop();
        Self { starts, items }
    }

    #[inline]
    pub fn of(&self, list: u32) -> &[T] {
        &self.items[self.starts[list as usize]..self.starts[list as usize + 1]]
    }

    pub fn iter(&self) -> impl Iterator<Item = &[T]> {
        self.starts.windows(2).map(|range| &self.items[range[0]..range[1]])
    }

    pub fn count(&self) -> usize {
        self.starts.len() - 1
    }
}
