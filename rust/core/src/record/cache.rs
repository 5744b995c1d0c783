//! The values of the strings evaluated last.

use hashbrown::HashTable;
use serde::{Deserialize, Deserializer, Serialize, Serializer};

use crate::sampling::bits;

/// In strings. Beyond it, the oldest is forgotten.
pub const CAPACITY: usize = 1 << 20;

/// A string's Zobrist hash: the XOR of a 128-bit word for each of its ones.
/// Checkpoints hold these, so the words never change.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub struct Key(u64, u64);

impl Key {
    pub fn of(packed: &[u8]) -> Self {
        Self::default().flipped(bits::packed_ones(packed))
    }

    #[inline(always)]
    pub fn flipped(self, positions: impl IntoIterator<Item = u32>) -> Self {
        positions.into_iter().map(u64::from).fold(self, |Self(low, high), position| {
            Self(low ^ split_mix(2 * position + 1), high ^ split_mix(2 * position + 2))
        })
    }
}

/// The generator SplitMix64 of Steele, Lea and Flood, at this index.
#[inline(always)]
fn split_mix(index: u64) -> u64 {
    let word = index.wrapping_mul(0x9e37_79b9_7f4a_7c15);
    let word = (word ^ word >> 30).wrapping_mul(0xbf58_476d_1ce4_e5b9);
    let word = (word ^ word >> 27).wrapping_mul(0x94d0_49bb_1331_11eb);
    word ^ word >> 31
}

/// A ring of entries with a small index, so that looking up a new string touches little memory.
pub struct Cache<F> {
    entries: Vec<(Key, F)>,
    /// Where the ring begins, once it is full.
    oldest: usize,
    index: HashTable<u32>,
}

impl<F> Default for Cache<F> {
    fn default() -> Self {
        Self { entries: Vec::new(), oldest: 0, index: HashTable::new() }
    }
}

impl<F> Cache<F> {
    pub fn count(&self) -> usize {
        self.index.len()
    }

    #[inline(always)]
    pub fn get(&self, key: Key) -> Option<&F> {
        let slot = self.index.find(key.0, |&slot| self.entries[slot as usize].0 == key)?;
        Some(&self.entries[*slot as usize].1)
    }

    /// `key` must be new.
    #[inline(always)]
    pub fn insert(&mut self, key: Key, value: F) {
        let mut slot = self.entries.len();
        if slot < CAPACITY {
            if slot == self.index.capacity() && slot == self.count() {
                self.grow();
            }
            self.entries.push((key, value));
        } else {
            slot = self.oldest;
            self.remove(self.entries[slot].0);
            self.entries[slot] = (key, value);
            self.oldest = (slot + 1) % CAPACITY;
        }
        self.index.insert_unique(key.0, slot as u32, |&slot| self.entries[slot as usize].0.0);
    }

    pub fn set(&mut self, key: Key, value: F) {
        self.remove(key);
        self.insert(key, value);
    }

    /// The table's own growth would read the entries in random order.
    #[cold]
    fn grow(&mut self) {
        self.index = HashTable::with_capacity((4 * self.entries.len()).clamp(256, CAPACITY));
        for (slot, (key, _)) in (0..).zip(&self.entries) {
            self.index.insert_unique(key.0, slot, |&slot| self.entries[slot as usize].0.0);
        }
    }

    pub fn remove(&mut self, key: Key) {
        if let Ok(found) = self.index.find_entry(key.0, |&at| self.entries[at as usize].0 == key) {
            found.remove();
        }
    }
}

/// A list of pairs, the oldest first.
impl<F: Serialize> Serialize for Cache<F> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let (newer, older) = self.entries.split_at(self.oldest);
        let all_held = self.count() == self.entries.len();
        let held =
            older.iter().chain(newer).filter(|(key, _)| all_held || self.get(*key).is_some());
        serializer.collect_seq(held)
    }
}

impl<F> FromIterator<(Key, F)> for Cache<F> {
    fn from_iter<I: IntoIterator<Item = (Key, F)>>(entries: I) -> Self {
        let mut cache = Self::default();
        for (key, value) in entries {
            cache.set(key, value);
        }
        cache
    }
}

impl<'de, F: Deserialize<'de>> Deserialize<'de> for Cache<F> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        Vec::<(Key, F)>::deserialize(deserializer).map(Self::from_iter)
    }
}
