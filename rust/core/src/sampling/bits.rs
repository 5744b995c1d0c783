//! Bit strings. A working string has one byte per bit, so a lookup is a single load.

use rand::Rng;

/// A string in any of its forms.
pub trait Bits {
    fn bit(&self, position: u32) -> bool;

    /// From 1 to 64 bits, as a binary number.
    #[inline(always)]
    fn word(&self, start: u32, length: u32) -> u64 {
        (start..start + length).fold(0, |word, position| word << 1 | u64::from(self.bit(position)))
    }
}

impl Bits for [bool] {
    #[inline(always)]
    fn bit(&self, position: u32) -> bool {
        self[position as usize]
    }
}

/// Packed.
impl Bits for [u8] {
    #[inline(always)]
    fn bit(&self, position: u32) -> bool {
        get(self, position)
    }

    #[inline(always)]
    fn word(&self, start: u32, length: u32) -> u64 {
        let end = start + length;
        let bytes = &self[start as usize / 8..end.div_ceil(8) as usize];
        let wide = bytes.iter().fold(0, |wide, &byte| wide << 8 | u128::from(byte));
        (wide >> (end.wrapping_neg() % 8)) as u64 & u64::MAX >> (64 - length)
    }
}

impl<T: Fn(u32) -> bool> Bits for T {
    #[inline(always)]
    fn bit(&self, position: u32) -> bool {
        self(position)
    }
}

pub fn random(n: usize, generator: &mut impl Rng) -> Vec<bool> {
    let mut x = vec![false; n];
    for chunk in x.chunks_mut(64) {
        let word = generator.next_u64();
        for (i, bit) in chunk.iter_mut().enumerate() {
            *bit = word >> i & 1 == 1;
        }
    }
    x
}

pub fn count_ones(x: &[bool]) -> usize {
    x.iter().map(|&bit| usize::from(bit)).sum()
}

#[inline(always)]
pub fn flip(x: &mut [bool], positions: &[u32]) {
    positions.iter().for_each(|&position| x[position as usize] ^= true);
}

/// `x` with `flips` applied, packed.
pub fn pack_flipped(x: &[bool], flips: &[u32]) -> Vec<u8> {
    let mut bytes = pack(x);
    flip_packed(&mut bytes, flips);
    bytes
}

/// The positions of the ones of a packed string.
pub fn packed_ones(bytes: &[u8]) -> impl Iterator<Item = u32> {
    let filled = (0..).zip(bytes).filter(|&(_, &byte)| byte != 0);
    filled.flat_map(|(i, byte)| (0..8).filter(move |j| byte << j >= 0x80).map(move |j| 8 * i + j))
}

/// Eight bits to a byte, the first in the highest place, as `numpy.packbits` has them.
pub fn pack(x: &[bool]) -> Vec<u8> {
    let byte = |chunk: &[bool]| {
        let bits = chunk.iter().fold(0, |byte, &bit| byte << 1 | u8::from(bit));
        bits << (8 - chunk.len())
    };
    x.chunks(8).map(byte).collect()
}

/// The inverse of [`pack`], or `None` if `bytes` has the wrong length for `n` bits.
pub fn unpack(bytes: &[u8], n: usize) -> Option<Vec<bool>> {
    let bit = |i: usize| bytes[i / 8] >> (7 - i % 8) & 1 == 1;
    (bytes.len() == n.div_ceil(8)).then(|| (0..n).map(bit).collect())
}

/// The positions in which `x` differs from a packed string.
pub fn flips_to(x: &[bool], packed: &[u8]) -> Vec<u32> {
    differences(&pack(x), packed)
}

/// The positions in which two packed strings differ.
pub fn differences(a: &[u8], b: &[u8]) -> Vec<u32> {
    let difference: Vec<u8> = a.iter().zip(b).map(|(a, b)| a ^ b).collect();
    packed_ones(&difference).collect()
}

/// The Hamming distance of two packed strings.
pub fn distance(a: &[u8], b: &[u8]) -> u32 {
    a.iter().zip(b).map(|(a, b)| (a ^ b).count_ones()).sum()
}

#[inline(always)]
pub fn get(packed: &[u8], position: u32) -> bool {
    packed[position as usize / 8] & 0x80 >> (position % 8) != 0
}

pub fn flip_packed(packed: &mut [u8], flips: &[u32]) {
    flips.iter().for_each(|&position| packed[position as usize / 8] ^= 0x80 >> (position % 8));
}
