//! Every call of the function, in order.

use std::sync::Arc;

use serde::{Deserialize, Serialize};

const CHUNK: usize = 256;

/// What is known of a call besides its string and its value.
#[derive(Clone, Default, Serialize, Deserialize)]
pub struct Details {
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub seconds: Option<f32>,
    /// Why it failed. Its value is then the worst infinity.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub error: Option<Box<str>>,
}

#[derive(Clone, Serialize, Deserialize)]
pub struct Call<F> {
    #[serde(with = "hex")]
    pub x: Vec<u8>,
    pub value: F,
    pub details: Details,
}

/// Copies share all full chunks, so handing out a result stays cheap.
#[derive(Clone)]
pub struct Calls<F> {
    chunks: Vec<Arc<Vec<Call<F>>>>,
    /// The most that it may hold.
    pub capacity: u64,
}

impl<F: Clone> Calls<F> {
    pub fn new(capacity: u64) -> Self {
        Self { chunks: Vec::new(), capacity }
    }

    pub fn count(&self) -> usize {
        self.chunks.last().map_or(0, |last| (self.chunks.len() - 1) * CHUNK + last.len())
    }

    pub fn push(&mut self, call: Call<F>) {
        match self.chunks.last_mut().filter(|last| last.len() < CHUNK) {
            Some(last) => Arc::make_mut(last).push(call),
            None => self.chunks.push(Arc::new(vec![call])),
        }
    }

    /// All but the first `skipped`.
    pub fn after(&self, skipped: usize) -> impl Iterator<Item = &Call<F>> {
        let chunks = self.chunks.iter().skip(skipped / CHUNK);
        chunks.flat_map(|chunk| chunk.iter()).skip(skipped % CHUNK)
    }
}
