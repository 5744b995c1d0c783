//! Which strings are allowed.

use rand::seq::SliceRandom;

use crate::sampling::bits;
use crate::sampling::combinatorics::ScaledBinomials;
use crate::sampling::mutation::Mutation;
use crate::sampling::random::Generator;

/// Strings of `n` bits with `least..=most` ones.
#[derive(Clone, Copy)]
pub struct Ones {
    pub n: usize,
    pub least: usize,
    pub most: usize,
}

impl Ones {
    pub fn any(n: usize) -> Self {
        Self { n, least: 0, most: n }
    }

    #[inline(always)]
    pub fn is_limited(&self) -> bool {
        self.most - self.least < self.n
    }

    pub fn allows(&self, ones: usize) -> bool {
        (self.least..=self.most).contains(&ones)
    }

    /// Whether these bytes are an allowed string, packed.
    pub fn contains(&self, packed: &[u8]) -> bool {
        packed.len() == self.n.div_ceil(8)
            && bits::packed_ones(packed).all(|position| (position as usize) < self.n)
            && self.allows(bits::packed_ones(packed).count())
    }

    /// How many such strings there are, exactly while they are few.
    pub fn strings(&self) -> f64 {
        let binomials = ScaledBinomials::new(self.n, 1.0);
        (self.least..=self.most).take(64).map(|ones| binomials.get(ones as u32)).sum()
    }

    /// A uniform string. If that is not allowed, a uniform one of the nearest allowed size.
    pub fn draw(&self, generator: &mut Generator) -> Vec<bool> {
        let mut x = bits::random(self.n, generator);
        if self.is_limited() {
            let ones = bits::count_ones(&x).clamp(self.least, self.most);
            x.iter_mut().enumerate().for_each(|(position, bit)| *bit = position < ones);
            x.shuffle(generator);
        }
        x
    }

    /// Whether an offspring of `x`, which has `ones` ones, is allowed. It draws few flips if not.
    #[inline]
    pub fn admit(&self, x: &[bool], ones: usize, mutation: &mut Mutation) -> bool {
        let rate = mutation.rate();
        // The most zeros, and the most ones, that the flips may hit.
        let mut room = [
            (self.n - ones).min((self.most + rate).saturating_sub(ones) / 2),
            ones.min((ones + rate).saturating_sub(self.least) / 2),
        ];
        room[0] + room[1] >= rate
            && !mutation.any(|position| {
                let room = &mut room[usize::from(x[position])];
                std::mem::replace(room, room.wrapping_sub(1)) == 0
            })
    }
}
