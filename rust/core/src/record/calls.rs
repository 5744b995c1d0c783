//! Every call of the function, in order.

use std::collections::BTreeSet;
use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::cache::{Cache, Key};

const CHUNK: usize = 256;
/// Calls that nobody asked to keep take no more than about so many bytes, and are no more than so
/// many. A function that is called more often is cheap.
const UNASKED_BYTES: usize = 1 << 26;
const UNASKED_CALLS: usize = 1 << 17;
const MOST_TOLD_BYTES: usize = 1 << 30;

/// What is known of a call besides its string and its value.
#[derive(Clone, Default, Serialize, Deserialize)]
pub struct Details {
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub seconds: Option<f32>,
    /// Why it failed. Its value is then the worst infinity.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub error: Option<Box<str>>,
    /// What else the user has measured, as JSON.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub extras: Option<Box<str>>,
}

#[derive(Clone, Serialize, Deserialize)]
pub struct Call<F> {
    #[serde(with = "hex")]
    pub x: Vec<u8>,
    pub value: F,
    pub details: Details,
}

/// Which calls a record keeps.
#[derive(Clone, Copy, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Keeping {
    /// All, so the run stops once it has so many.
    All(u64),
    /// So many, after which the run goes on without.
    First(u64),
}

impl Keeping {
    /// For strings of n bits, where the user has not asked for a record.
    pub fn unasked(n: usize) -> Self {
        Self::First(UNASKED_CALLS.min(UNASKED_BYTES / n.div_ceil(8)) as u64)
    }
}

/// Copies share all full chunks, so handing out a result stays cheap.
#[derive(Clone)]
pub struct Calls<F> {
    chunks: Vec<Arc<Vec<Call<F>>>>,
    /// The evaluations before the first of them.
    pub earlier: u64,
    pub keeping: Keeping,
}

impl<F: Clone> Calls<F> {
    pub fn new(earlier: u64, keeping: Keeping) -> Self {
        Self { chunks: Vec::new(), earlier, keeping }
    }

    pub fn count(&self) -> usize {
        self.chunks.last().map_or(0, |last| (self.chunks.len() - 1) * CHUNK + last.len())
    }

    pub fn row(&self, row: usize) -> &Call<F> {
        &self.chunks[row / CHUNK][row % CHUNK]
    }

    pub fn row_mut(&mut self, row: usize) -> &mut Call<F> {
        &mut Arc::make_mut(&mut self.chunks[row / CHUNK])[row % CHUNK]
    }

    pub fn push(&mut self, call: Call<F>) {
        match self.chunks.last_mut().filter(|last| last.len() < CHUNK) {
            Some(last) => Arc::make_mut(last).push(call),
            None => self.chunks.push(Arc::new(vec![call])),
        }
    }

    /// Told calls of n bits come on top of those that are kept unasked.
    pub fn make_room(&mut self, count: usize, n: usize) {
        let limit = MOST_TOLD_BYTES / (n.div_ceil(8) + size_of::<Call<F>>());
        if let Keeping::First(most) = &mut self.keeping {
            *most = most.saturating_add(count as u64).min(limit as u64);
        }
    }

    /// A cache of their values.
    pub fn index(&self) -> Cache<F> {
        self.after(0).map(|call| (Key::of(&call.x), call.value.clone())).collect()
    }

    /// Those that stay, with the same settings.
    pub fn filtered(&self, stays: impl Fn(&Call<F>) -> bool) -> Self {
        let mut left = Self::new(self.earlier, self.keeping);
        self.after(0).filter(|call| stays(call)).for_each(|call| left.push(call.clone()));
        left
    }

    /// All but the first `skipped`.
    pub fn after(&self, skipped: usize) -> impl Iterator<Item = &Call<F>> {
        let chunks = self.chunks.iter().skip(skipped / CHUNK);
        chunks.flat_map(|chunk| chunk.iter()).skip(skipped % CHUNK)
    }
}

/// The rows of each string. It catches up when it is used, so other runs pay nothing for it.
#[derive(Default)]
pub struct Rows(BTreeSet<(Key, usize)>);

impl Rows {
    /// No call may have been removed since it was last used.
    pub fn of<F: Clone>(&mut self, key: Key, calls: &Calls<F>) -> impl Iterator<Item = usize> {
        let new = self.0.len()..calls.count();
        self.0.extend(new.map(|row| (Key::of(&calls.row(row).x), row)));
        self.0.range((key, 0)..=(key, usize::MAX)).map(|&(_, row)| row)
    }
}
