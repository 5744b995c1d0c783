//! The strings that no model chooses. All are in the space.

use rand::seq::SliceRandom;

use super::tuning::COUNT_SPREAD;
use crate::sampling::bits;
use crate::sampling::random::Stream;
use crate::space::Space;

pub fn random(space: &Space, stream: &mut Stream) -> Vec<bool> {
    let mut x = space.draw(stream);
    for part in space.parts().iter().filter(|part| part.variables() > 1) {
        let (least, most) = (part.least as f64, part.most as f64);
        let width = COUNT_SPREAD * (most - least);
        let lowest = ((f64::from(part.length) - width) / 2.0).min(most - width).max(least);
        part.set(&mut x, (lowest + width * stream.share()).round() as u64, stream);
    }
    x
}

/// Changes this share of the variables. In a subset it swaps this share of the ones with zeros, or
/// of the zeros if they are fewer.
pub fn shaken(mut x: Vec<bool>, space: &Space, share: f64, stream: &mut Stream) -> Vec<bool> {
    for part in space.parts() {
        if part.variables() == 1 {
            if stream.share() < share {
                let offset = if part.is_counted { stream.below(part.length as usize) } else { 0 };
                let flips = part.change(&x, part.start + offset as u32, stream);
                bits::flip(&mut x, &flips);
            }
            continue;
        }
        let (mut ones, mut zeros): (Vec<u32>, Vec<u32>) =
            part.positions().partition(|&p| x[p as usize]);
        let count = (share * ones.len().min(zeros.len()) as f64).ceil();
        for side in [&mut ones, &mut zeros] {
            side.shuffle(stream);
            bits::flip(&mut x, &side[..count as usize]);
        }
    }
    x
}

pub fn complement(x: &[u8], space: &Space) -> Option<Vec<u8>> {
    let mut complement = x.to_vec();
    bits::flip_packed(&mut complement, &(0..space.n as u32).collect::<Vec<_>>());
    (space.variables() == space.n && space.conditions().is_none() && space.contains(&complement))
        .then_some(complement)
}

/// Adds to a move from `x` the flips that clear the parts that go, and draw those that come.
pub fn settle(x: &[u8], flips: &mut Vec<u32>, space: &Space, stream: &mut Stream) {
    let mut moved = x.to_vec();
    bits::flip_packed(&mut moved, flips);
    if (0..space.parts().len()).all(|i| space.is_present(i, x) == space.is_present(i, &moved[..])) {
        return;
    }
    let (mut y, drawn) = (space.unpack(x), space.draw(stream));
    bits::flip(&mut y, flips);
    // A part that comes may bring others.
    let mut is_new = vec![false; space.parts().len()];
    while let Some(index) = (0..is_new.len())
        .find(|&i| !is_new[i] && !space.is_present(i, x) && space.is_present(i, &y[..]))
    {
        space.parts()[index].positions().for_each(|p| y[p as usize] = drawn[p as usize]);
        is_new[index] = true;
    }
    *flips = bits::differences(x, &space.setting(&y, &[]));
}

/// One step of a random walk that can reach every string of the space.
pub fn wander(x: &mut [bool], space: &Space, stream: &mut Stream) {
    let flips = space.change(x, space.draw_handle(stream), stream);
    bits::flip(x, &flips);
}
