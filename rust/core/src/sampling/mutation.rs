//! Choosing exactly r distinct positions, and only as many of them as are asked for.

use crate::sampling::dense::DenseSubset;
use crate::sampling::random::Stream;

/// Even a large mutation draws this many positions one by one, for early rejection.
const LEADING_DRAWS: usize = 16;
/// From this rate on, cache misses make drawing one by one the slower way at any n.
const ALWAYS_DENSE: usize = 1 << 15;

/// Uniformly random positions, of which the next two are known already.
#[derive(Clone, Copy, Default)]
pub struct Draws {
    pub ahead: [u32; 2],
    pub stream: Stream,
}

impl Draws {
    #[inline(always)]
    pub fn next(&mut self, n: usize) -> usize {
        let [next, later] = self.ahead;
        self.ahead = [later, self.stream.below(n) as u32];
        next as usize
    }
}

/// The flips of one iteration. The set depends on the rate and the draws alone.
pub struct Mutation {
    rate: usize,
    /// How many positions are drawn one by one; the others come from `dense`.
    one_by_one: usize,
    draws: Draws,
    drawn: usize,
    positions: Vec<u32>,
    /// A position is chosen if it bears the current stamp, so there is nothing to clear.
    stamps: Vec<u16>,
    stamp: u16,
    dense: DenseSubset,
    /// The smallest rate that uses `dense`.
    dense_from: usize,
}

impl Mutation {
    pub fn new(n: usize) -> Self {
        Self {
            rate: 0,
            one_by_one: 0,
            draws: Draws::default(),
            drawn: 0,
            positions: vec![0; n],
            stamps: vec![0; n],
            stamp: 0,
            dense: DenseSubset::new(n),
            dense_from: ALWAYS_DENSE.min(2 * LEADING_DRAWS + n / 8),
        }
    }

    #[inline]
    pub fn begin(&mut self, rate: u32, draws: Draws) {
        self.clear();
        self.rate = rate as usize;
        self.one_by_one = if self.rate < self.dense_from { self.rate } else { LEADING_DRAWS };
        self.draws = draws;
    }

    /// Begins a mutation whose distinct positions are given.
    #[inline(always)]
    pub fn prescribe(&mut self, flips: &[u32]) {
        self.clear();
        for (slot, &position) in self.positions[..flips.len()].iter_mut().zip(flips) {
            (*slot, self.stamps[position as usize]) = (position, self.stamp);
        }
        (self.rate, self.one_by_one, self.drawn) = (flips.len(), 0, flips.len());
    }

    #[inline(always)]
    fn clear(&mut self) {
        if self.stamp == u16::MAX {
            self.stamps.fill(0);
            self.stamp = 0;
        }
        self.stamp += 1;
        self.drawn = 0;
    }

    pub fn rate(&self) -> usize {
        self.rate
    }

    /// Draws positions until one is `fatal`, and says whether one was. Nothing may draw before.
    #[inline(always)]
    pub fn any(&mut self, mut fatal: impl FnMut(usize) -> bool) -> bool {
        debug_assert!(self.drawn == 0 || self.one_by_one == 0);
        if self.draw_one_by_one(&mut fatal) {
            return true;
        }
        let seen = self.one_by_one;
        self.all()[seen..].iter().any(|&position| fatal(position as usize))
    }

    /// Draws whatever is still missing and returns every position.
    #[inline(always)]
    pub fn all(&mut self) -> &[u32] {
        if self.drawn < self.one_by_one {
            self.draw_one_by_one(|_| false);
        }
        if self.drawn < self.rate {
            self.draw_dense();
        }
        self.drawn()
    }

    /// The positions drawn so far.
    #[inline]
    pub fn drawn(&self) -> &[u32] {
        &self.positions[..self.drawn]
    }

    /// Whether `position` is among those drawn so far.
    #[inline]
    pub fn contains(&self, position: u32) -> bool {
        self.stamps[position as usize] == self.stamp
    }

    /// Stops at a position that is `fatal`. Its state is local, so that it stays in registers.
    #[inline(always)]
    fn draw_one_by_one(&mut self, mut fatal: impl FnMut(usize) -> bool) -> bool {
        let (mut draws, mut drawn, stamp) = (self.draws, self.drawn, self.stamp);
        let mut stopped = false;
        let (positions, stamps) = (&mut self.positions[..self.one_by_one], &mut self.stamps[..]);
        while drawn < positions.len() && !stopped {
            let position = draws.next(stamps.len());
            positions[drawn] = position as u32;
            let is_new = std::mem::replace(&mut stamps[position], stamp) != stamp;
            drawn += usize::from(is_new);
            stopped = is_new && fatal(position);
        }
        (self.draws, self.drawn) = (draws, drawn);
        stopped
    }

    #[inline(never)]
    fn draw_dense(&mut self) {
        let (stamps, stamp) = (&mut self.stamps[..], self.stamp);
        let (taken, free) = self.positions[..self.rate].split_at_mut(self.drawn);
        self.dense.draw(free.len(), taken, |position| stamps[position] == stamp, self.draws.stream);
        let mut filled = 0;
        self.dense.for_each(|position| {
            (free[filled], stamps[position]) = (position as u32, stamp);
            filled += 1;
        });
        self.drawn = self.rate;
    }
}
