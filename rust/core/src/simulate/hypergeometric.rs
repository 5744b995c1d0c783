//! Where flipping r uniformly chosen bits takes the number of ones.

use std::ops::RangeInclusive;

use rand::RngExt;

use crate::random::Stream;

/// Up to this rate, drawing bit by bit beats inverting the distribution.
const DRAWN_ONE_BY_ONE: usize = 24;

/// The level of an offspring of a string of `level` ones, with `rate` bits flipped.
pub struct Offspring<'a> {
    /// ln k! for k = 0..=n.
    pub ln_factorials: &'a [f64],
    pub level: usize,
    pub rate: usize,
}

impl Offspring<'_> {
    fn n(&self) -> usize {
        self.ln_factorials.len() - 1
    }

    /// Every second level in this range is possible.
    pub fn range(&self) -> RangeInclusive<usize> {
        let n = self.n();
        self.level.abs_diff(self.rate)..=n - (n - self.level).abs_diff(self.rate)
    }

    pub fn mean(&self) -> f64 {
        let level = self.level as f64;
        level + self.rate as f64 * (1.0 - 2.0 * level / self.n() as f64)
    }

    /// The chance of a possible level.
    pub fn chance(&self, of: usize) -> f64 {
        let table = self.ln_factorials;
        let ln_binomial = |n: usize, k: usize| table[n] - table[k] - table[n - k];
        let ones_hit = (self.level + self.rate - of) / 2;
        let ways = ln_binomial(self.level, ones_hit)
            + ln_binomial(self.n() - self.level, self.rate - ones_hit);
        (ways - ln_binomial(self.n(), self.rate)).exp()
    }

    /// A random level, or `None` as soon as the ones hit so far are `too_many`.
    #[inline]
    pub fn draw(&self, stream: &mut Stream, too_many: impl Fn(u32) -> bool) -> Option<usize> {
        let mut ones_hit = 0;
        if self.rate <= DRAWN_ONE_BY_ONE {
            for drawn in 0..self.rate {
                ones_hit += usize::from(stream.below(self.n() - drawn) < self.level - ones_hit);
                if too_many(ones_hit as u32) {
                    return None;
                }
            }
        } else if too_many(0) {
            return None;
        } else {
            ones_hit = self.invert(stream.random());
        }
        Some(self.level + self.rate - 2 * ones_hit)
    }

    /// The number of ones hit, found by adding up chances outwards from the mode.
    fn invert(&self, mut quantile: f64) -> usize {
        let (ones, zeros, rate) = (self.level, self.n() - self.level, self.rate);
        let (least, most) = (rate.saturating_sub(zeros), rate.min(ones));
        let mode = (((rate + 1) * (ones + 1)) / (self.n() + 2)).clamp(least, most);
        let ratio = |hits: usize| {
            ((ones - hits) * (rate - hits)) as f64 / ((hits + 1) * (zeros + hits + 1 - rate)) as f64
        };
        let peak = self.chance(ones + rate - 2 * mode);
        let (mut low, mut high, mut at_low, mut at_high) = (mode, mode, peak, peak);
        quantile -= peak;
        while quantile > 0.0 && at_low + at_high > 1e-20 {
            at_high = if high < most { at_high * ratio(high) } else { 0.0 };
            high += 1;
            quantile -= at_high;
            if quantile <= 0.0 {
                return high;
            }
            at_low = if low > least { at_low / ratio(low - 1) } else { 0.0 };
            low = low.saturating_sub(1);
            quantile -= at_low;
            if quantile <= 0.0 {
                return low;
            }
        }
        mode
    }
}
