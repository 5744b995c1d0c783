//! Drawing a rate by the frequencies p, in constant time.

use super::archive::Archive;
use super::bounds::Bounds;
use crate::sampling::alias::AliasTable;
use crate::sampling::random::{Stream, respread, threshold};
use crate::sampling::shortlist::Shortlist;

/// A frequency is a lower bound, which never changes, and for an active rate an excess.
#[derive(Clone)]
pub struct Sampler {
    pub shortlist: Box<Shortlist>,
    /// What the shortlist has left of the lower bounds, and of the excesses.
    tables: [AliasTable; 2],
    /// A random word below this draws from the second table.
    excess_threshold: u64,
}

impl Sampler {
    pub fn new(bounds: &Bounds) -> Self {
        let tables = [bounds.table.head.clone(), AliasTable::default()];
        Self { shortlist: bounds.shortlist.clone().into(), tables, excess_threshold: 0 }
    }

    pub fn follow(&mut self, archive: &Archive, bounds: &Bounds) {
        self.shortlist.truncate(bounds.shortlist.taken);
        let mut unlisted = 0.0;
        self.tables[1].rebuild(archive.excess(bounds).map(|(rate, excess)| {
            let left = self.shortlist.enter(rate, excess);
            unlisted += left;
            (rate, left)
        }));
        // Without any slack, an excess comes from rounding alone.
        let unlisted = unlisted.min(bounds.slack);
        self.excess_threshold = threshold(unlisted / (unlisted + bounds.unlisted));
    }

    #[inline(always)]
    pub fn draw_unlisted(&self, bounds: &Bounds, stream: &mut Stream) -> u32 {
        let word = stream.word();
        let table = &self.tables[usize::from(word < self.excess_threshold)];
        bounds.table.resolve(table.pick(respread(word)), stream)
    }
}
