//! Where flipping r uniformly chosen bits takes the number of ones.

use std::ops::RangeInclusive;

use rand::RngExt;

use crate::sampling::random::Stream;

/// Up to this rate, drawing bit by bit beats inverting the distribution.
const DRAWN_ONE_BY_ONE: usize = 6;
/// An inversion ends at chances this small.
const NEGLIGIBLE: f64 = 1e-20;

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
        libm::exp(ways - ln_binomial(self.n(), self.rate))
    }

    /// A random level. It may be `None` instead if more than `most_hits` ones are hit.
    #[inline]
    pub fn draw(&self, stream: &mut Stream, most_hits: usize) -> Option<usize> {
        let mut ones_hit = 0;
        if self.rate <= DRAWN_ONE_BY_ONE {
            for drawn in 0..self.rate {
                ones_hit += usize::from(stream.below(self.n() - drawn) < self.level - ones_hit);
                if ones_hit > most_hits {
                    return None;
                }
            }
        } else if most_hits * self.n() < self.rate * self.level {
            ones_hit = self.invert_lower_tail(stream.random(), most_hits)?;
        } else {
            ones_hit = self.invert(stream.random());
        }
        Some(self.level_after(ones_hit))
    }

    fn level_after(&self, ones_hit: usize) -> usize {
        self.level + self.rate - 2 * ones_hit
    }

    fn fewest_hits(&self) -> usize {
        self.rate.saturating_sub(self.n() - self.level)
    }

    /// The chance of hitting one more one than `hits`, over that of `hits`.
    fn ratio(&self, hits: usize) -> f64 {
        let (ones, zeros, rate) = (self.level, self.n() - self.level, self.rate);
        ((ones - hits) * (rate - hits)) as f64 / ((hits + 1) * (zeros + hits + 1 - rate)) as f64
    }

    /// The number of ones hit, found by adding up chances downwards from `most_hits`, which
    /// is below the mean. Hoeffding's bound on their sum mostly shows that it is futile.
    fn invert_lower_tail(&self, mut quantile: f64, most_hits: usize) -> Option<usize> {
        let mean = (self.rate * self.level) as f64 / self.n() as f64;
        let exponent = 2.0 * (mean - most_hits as f64).powi(2) / self.rate as f64;
        // These first terms of the series are less than exp(exponent), and much cheaper.
        let odds_against = 1.0 + exponent * (1.0 + exponent * (0.5 + exponent / 6.0));
        if quantile * odds_against >= 1.0 || most_hits < self.fewest_hits() {
            return None;
        }
        let (mut hits, mut chance) = (most_hits, self.chance(self.level_after(most_hits)));
        while quantile >= chance {
            if hits == self.fewest_hits() || chance < NEGLIGIBLE {
                return None;
            }
            quantile -= chance;
            hits -= 1;
            chance /= self.ratio(hits);
        }
        Some(hits)
    }

    /// The number of ones hit, found by adding up chances outwards from the mode.
    fn invert(&self, mut quantile: f64) -> usize {
        let (least, most) = (self.fewest_hits(), self.rate.min(self.level));
        let mode = (((self.rate + 1) * (self.level + 1)) / (self.n() + 2)).clamp(least, most);
        let peak = self.chance(self.level_after(mode));
        let (mut low, mut high, mut at_low, mut at_high) = (mode, mode, peak, peak);
        quantile -= peak;
        while quantile > 0.0 && at_low + at_high > NEGLIGIBLE {
            at_high = if high < most { at_high * self.ratio(high) } else { 0.0 };
            high += 1;
            quantile -= at_high;
            if quantile <= 0.0 {
                return high;
            }
            at_low = if low > least { at_low / self.ratio(low - 1) } else { 0.0 };
            low = low.saturating_sub(1);
            quantile -= at_low;
            if quantile <= 0.0 {
                return low;
            }
        }
        mode
    }
}
