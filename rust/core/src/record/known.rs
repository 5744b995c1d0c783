//! The strings that need no evaluation: those in the cache, and those that the user has skipped.

use std::collections::BTreeMap;

use super::cache::{Cache, Key};

pub struct Known<F> {
    pub cache: Option<Cache<F>>,
    /// Whether the cache only holds the values of a batch, each until the search has used it.
    pub forgets: bool,
    /// None of these packed strings is in the cache.
    pub skipped: BTreeMap<Key, Vec<u8>>,
}

impl<F> Default for Known<F> {
    fn default() -> Self {
        Self { cache: None, forgets: false, skipped: BTreeMap::new() }
    }
}

impl<F> Known<F> {
    #[inline(always)]
    pub fn value(&self, key: Key) -> Option<&F> {
        self.cache.as_ref()?.get(key)
    }

    #[inline(always)]
    pub fn skips(&self, key: Key) -> bool {
        !self.skipped.is_empty() && self.skipped.contains_key(&key)
    }

    /// Of a packed string.
    pub fn has(&self, x: &[u8]) -> bool {
        let key = Key::of(x);
        self.value(key).is_some() || self.skips(key)
    }

    pub fn count(&self) -> usize {
        self.cache.as_ref().map_or(0, Cache::count) + self.skipped.len()
    }
}
