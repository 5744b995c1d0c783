//! The strings that no model chooses. All are packed, and allowed.

use rand::seq::SliceRandom;

use crate::sampling::bits;
use crate::sampling::random::Stream;
use crate::space::Ones;

/// Random strings differ in their ones by up to this share of the allowed range, so that the
/// model sees what their number does.
const COUNT_SPREAD: f64 = 0.6;

pub fn random(space: Ones, stream: &mut Stream) -> Vec<u8> {
    let width = COUNT_SPREAD * (space.most - space.least) as f64;
    let lowest =
        ((space.n as f64 - width) / 2.0).min(space.most as f64 - width).max(space.least as f64);
    let ones =
        (lowest + width * stream.below(1 << 20) as f64 / f64::from(1 << 20)).round() as usize;
    let mut x: Vec<bool> = (0..space.n).map(|position| position < ones).collect();
    x.shuffle(stream);
    bits::pack(&x)
}

/// Swaps this share of the ones with zeros, or of the zeros if they are fewer.
pub fn shaken(x: &[u8], n: usize, share: f64, stream: &mut Stream) -> Vec<u8> {
    let (mut ones, mut zeros): (Vec<u32>, Vec<u32>) = (0..n as u32).partition(|&p| bits::get(x, p));
    let (count, mut shaken) = ((share * ones.len().min(zeros.len()) as f64).ceil(), x.to_vec());
    for side in [&mut ones, &mut zeros] {
        side.shuffle(stream);
        bits::flip_packed(&mut shaken, &side[..count as usize]);
    }
    shaken
}

pub fn complement(x: &[u8], space: Ones) -> Option<Vec<u8>> {
    let mut complement = x.to_vec();
    bits::flip_packed(&mut complement, &(0..space.n as u32).collect::<Vec<_>>());
    space.contains(&complement).then_some(complement)
}

/// One step of a random walk that can reach every allowed string: a flip, or else a swap.
pub fn wander(x: &mut [u8], space: Ones, stream: &mut Stream) {
    let position = stream.below(space.n) as u32;
    bits::flip_packed(x, &[position]);
    if !space.contains(x) {
        let bit = bits::get(x, position);
        let surplus: Vec<u32> = (0..space.n as u32).filter(|&p| bits::get(x, p) == bit).collect();
        bits::flip_packed(x, &[surplus[stream.below(surplus.len())]]);
    }
}
