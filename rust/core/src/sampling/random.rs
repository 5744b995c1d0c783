//! A run's randomness: one generator, and the short streams that it seeds.

use std::convert::Infallible;

use serde::{Deserialize, Serialize};

/// Draws the initial string and one seed per block of iterations.
pub type Generator = rand_xoshiro::Xoshiro256PlusPlus;

/// Wang Yi's wyrand. Each iteration has its own, so rejecting an offspring early cannot change a run.
#[derive(Clone, Copy, Default, Serialize, Deserialize)]
pub struct Stream(u64);

const INCREMENT: u64 = 0x2d35_8dcc_aa6c_78a5;

impl Stream {
    pub fn new(seed: u64) -> Self {
        Self(seed)
    }

    #[inline(always)]
    pub fn word(&mut self) -> u64 {
        self.0 = self.0.wrapping_add(INCREMENT);
        let (high, low) = wide_product(self.0, self.0 ^ 0x8bb8_4b93_962e_acc9);
        high ^ low
    }

    /// The stream that is seeded by a later word of this one.
    #[inline(always)]
    pub fn branch(self, index: usize) -> Self {
        Self(Self(self.0.wrapping_add(INCREMENT.wrapping_mul(index as u64))).word())
    }

    /// Uniform in `0..bound`, each probability to within 2^-64.
    #[inline(always)]
    pub fn below(&mut self, bound: usize) -> usize {
        wide_product(self.word(), bound as u64).0 as usize
    }

    /// Standard normal, by the transform of Box and Muller.
    pub fn normal(&mut self) -> f64 {
        let radius = (-2.0 * libm::log(1.0 - self.share())).sqrt();
        radius * libm::cos(std::f64::consts::TAU * self.share())
    }

    /// Uniform from 0 to below 1.
    pub fn share(&mut self) -> f64 {
        (self.word() >> 32) as f64 / (1u64 << 32) as f64
    }
}

impl rand::TryRng for Stream {
    type Error = Infallible;

    fn try_next_u32(&mut self) -> Result<u32, Infallible> {
        Ok((self.word() >> 32) as u32)
    }

    fn try_next_u64(&mut self) -> Result<u64, Infallible> {
        Ok(self.word())
    }

    fn try_fill_bytes(&mut self, bytes: &mut [u8]) -> Result<(), Infallible> {
        bytes.fill_with(|| self.word() as u8);
        Ok(())
    }
}

/// The high and the low half of a 128-bit product.
#[inline(always)]
pub fn wide_product(a: u64, b: u64) -> (u64, u64) {
    let product = u128::from(a) * u128::from(b);
    ((product >> 64) as u64, product as u64)
}

/// A random word falls below this threshold with the given probability.
pub fn threshold(probability: f64) -> u64 {
    (probability * 2f64.powi(64)) as u64
}

/// Makes a word uniform again after it has been compared with a threshold.
///
/// Multiplying by the golden ratio scatters any interval of words over the whole range
/// so evenly that no probability is off by more than 2^-58.
#[inline(always)]
pub fn respread(word: u64) -> u64 {
    word.wrapping_mul(0x9e37_79b9_7f4a_7c15)
}
