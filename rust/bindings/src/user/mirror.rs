//! A copy of the string in the user's number type, kept up to date in O(flips).

use std::sync::Arc;
use std::sync::atomic::AtomicU64;

use super::fault::Fault;

/// How a 1 is stored; a 0 is all zero bits.
#[derive(Clone, Copy)]
pub struct Format {
    /// In bytes: 1, 2, 4 or 8.
    pub width: usize,
    pub one: u64,
}

/// Aligned, so that a function's vector loads never straddle two cache lines.
#[derive(Default)]
#[repr(C, align(64))]
pub struct CacheLine([AtomicU64; 8]);

/// Memory that is shared with foreign code.
pub type Storage = Arc<Box<[CacheLine]>>;

/// Runs `$body` with the storage as a slice of integers as wide as the format.
macro_rules! with_cells {
    ($mirror:ident, $cells:ident, $one:ident => $body:expr) => {
        match $mirror.format.width {
            1 => with_cells!(u8, $mirror, $cells, $one => $body),
            2 => with_cells!(u16, $mirror, $cells, $one => $body),
            4 => with_cells!(u32, $mirror, $cells, $one => $body),
            _ => with_cells!(u64, $mirror, $cells, $one => $body),
        }
    };
    ($cell:ty, $mirror:ident, $cells:ident, $one:ident => $body:expr) => {{
        // SAFETY: the storage holds n aligned cells and allows mutation through a shared
        // reference. Foreign code has it only during a call, or else the mirror is not used.
        let $cells = unsafe { std::slice::from_raw_parts_mut($mirror.data().cast::<$cell>(), $mirror.n) };
        let $one = $mirror.format.one as $cell;
        $body
    }};
}

pub struct Mirror {
    pub storage: Storage,
    n: usize,
    format: Format,
    /// Toggling these positions gives the current string, unless the mirror is `outdated`.
    difference: Vec<u32>,
    outdated: bool,
    /// Whether the difference is that of the offspring being judged.
    shows_offspring: bool,
    showings: usize,
    next_audit: usize,
}

impl Mirror {
    pub fn new(n: usize, format: Format) -> Self {
        let lines = (0..(n * format.width).div_ceil(64)).map(|_| CacheLine::default());
        let storage = Arc::new(lines.collect());
        Self {
            storage,
            n,
            format,
            difference: Vec::new(),
            outdated: true,
            shows_offspring: false,
            showings: 0,
            next_audit: 2,
        }
    }

    #[inline(always)]
    pub fn data(&self) -> *mut u8 {
        self.storage.as_ptr().cast_mut().cast()
    }

    /// Makes the mirror hold `x` with `flips` applied.
    #[inline(always)]
    pub fn show(&mut self, x: &[bool], flips: &[u32]) -> Result<(), Fault> {
        self.showings += 1;
        if self.outdated || self.showings >= self.next_audit {
            self.refresh(x)?;
        }
        with_cells!(self, cells, one => {
            self.difference.iter().for_each(|&position| cells[position as usize] ^= one);
            self.difference.clear();
            // Copying in the same loop saves a branch miss on its length.
            self.difference.extend(flips.iter().map(|&position| {
                cells[position as usize] ^= one;
                position
            }));
        });
        self.shows_offspring = !flips.is_empty();
        Ok(())
    }

    /// The current string has had `flips` applied: none, if the offspring was dropped.
    #[inline(always)]
    pub fn follow(&mut self, flips: &[u32]) {
        let shows_offspring = std::mem::take(&mut self.shows_offspring);
        if flips.is_empty() {
            return;
        }
        if shows_offspring {
            self.difference.clear();
        } else if self.difference.len() + flips.len() <= self.n {
            self.difference.extend_from_slice(flips);
        } else {
            self.outdated = true;
        }
    }

    /// Rewrites all of it. No flag stops a raw pointer, so this also looks for foreign
    /// writes: often at first, then every n showings, which is constant time on average.
    #[cold]
    fn refresh(&mut self, x: &[bool]) -> Result<(), Fault> {
        let mut intact = true;
        with_cells!(self, cells, one => {
            self.difference.iter().for_each(|&position| cells[position as usize] ^= one);
            for (cell, &bit) in cells.iter_mut().zip(x) {
                let expected = if bit { one } else { 0 };
                intact &= std::mem::replace(cell, expected) == expected;
            }
        });
        self.difference.clear();
        self.next_audit = self.showings + self.showings.min(self.n);
        if std::mem::take(&mut self.outdated) || intact { Ok(()) } else { Err(Fault::tampered()) }
    }
}
