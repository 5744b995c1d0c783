//! Choosing exactly r distinct positions, and only as many of them as are asked for.

use crate::random::Stream;

/// The flips of one iteration. The set depends on the rate and the stream alone.
pub struct Mutation {
    rate: usize,
    /// How many positions are drawn one by one; the others come from the complement.
    one_by_one: usize,
    stream: Stream,
    drawn: usize,
    /// One slot more than n, because a slot is written before it is known to count.
    positions: Vec<u32>,
    /// A position is chosen if it bears the current stamp, so there is nothing to clear.
    stamps: Vec<u16>,
    stamp: u16,
}

impl Mutation {
    pub fn new(n: usize) -> Self {
        Self {
            rate: 0,
            one_by_one: 0,
            stream: Stream::default(),
            drawn: 0,
            positions: vec![0; n + 1],
            stamps: vec![0; n],
            stamp: 0,
        }
    }

    #[inline]
    pub fn begin(&mut self, rate: u32, stream: Stream) {
        let n = self.stamps.len();
        // A mutation uses up to two stamps.
        if self.stamp >= u16::MAX - 1 {
            self.stamps.fill(0);
            self.stamp = 0;
        }
        self.stamp += 1;
        self.rate = rate as usize;
        // Past n/2 repeats get frequent. A few positions still come first, for early rejection.
        self.one_by_one = if 2 * self.rate <= n { self.rate } else { self.rate.min(n / 16 + 2) };
        self.stream = stream;
        self.drawn = 0;
    }

    pub fn rate(&self) -> usize {
        self.rate
    }

    /// Draws positions until one is `fatal`, and says whether one was.
    #[inline(always)]
    pub fn any(&mut self, mut fatal: impl FnMut(usize) -> bool) -> bool {
        debug_assert_eq!(self.drawn, 0);
        while self.drawn < self.one_by_one {
            let position = self.stream.below(self.stamps.len());
            if std::mem::replace(&mut self.stamps[position], self.stamp) != self.stamp {
                self.positions[self.drawn] = position as u32;
                self.drawn += 1;
                if fatal(position) {
                    return true;
                }
            }
        }
        let seen = self.drawn;
        self.all()[seen..].iter().any(|&position| fatal(position as usize))
    }

    /// Draws whatever is still missing and returns every position.
    #[inline(always)]
    pub fn all(&mut self) -> &[u32] {
        if self.drawn < self.one_by_one {
            self.draw_until(self.one_by_one);
        }
        if self.drawn < self.rate {
            self.draw_complement();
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

    #[inline(always)]
    fn draw_until(&mut self, count: usize) {
        let (mut stream, mut drawn, stamp) = (self.stream, self.drawn, self.stamp);
        let (positions, stamps) = (&mut self.positions[..count], &mut self.stamps[..]);
        while drawn < count {
            let position = stream.below(stamps.len());
            positions[drawn] = position as u32;
            drawn += usize::from(std::mem::replace(&mut stamps[position], stamp) != stamp);
        }
        (self.stream, self.drawn) = (stream, drawn);
    }

    /// Draws the n - r positions that stay, and takes all the others.
    #[inline(never)]
    fn draw_complement(&mut self) {
        let first = self.drawn;
        self.draw_until(first + self.stamps.len() - self.rate);
        let (taken, mut drawn) = (self.stamp, first);
        self.stamp += 1;
        for (position, stamp) in self.stamps.iter_mut().enumerate() {
            let free = *stamp != taken;
            *stamp = taken + u16::from(free);
            self.positions[drawn] = position as u32;
            drawn += usize::from(free);
        }
        for &position in &self.positions[..first] {
            self.stamps[position as usize] = self.stamp;
        }
        self.drawn = drawn;
    }
}

/// The rate and the first two draws of a [`Mutation`], had without starting one.
#[derive(Clone, Copy)]
pub struct Glimpse {
    pub rate: u32,
    first: usize,
    second: usize,
}

impl Glimpse {
    #[inline(always)]
    pub fn new(n: usize, rate: u32, mut stream: Stream) -> Self {
        Self { rate, first: stream.below(n), second: stream.below(n) }
    }

    /// A lower bound on the number of flipped positions that pass `test`. It never branches.
    #[inline(always)]
    pub fn count(&self, test: impl Fn(usize) -> bool) -> u32 {
        let first = (self.rate >= 1) & test(self.first);
        let second = (self.rate >= 2) & (self.second != self.first) & test(self.second);
        u32::from(first) + u32::from(second)
    }
}
