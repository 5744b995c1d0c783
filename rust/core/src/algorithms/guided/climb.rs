//! Climbing, on the model alone, to the string that is most worth a call.

use crate::model::{Point, Prediction};
use crate::sampling::bits;
use crate::sampling::random::Stream;
use crate::space::Ones;

const MOST_STEPS: usize = 8;
/// A step weighs so many flips with the best means and as many at random, and the same for swaps.
const CANDIDATES: usize = 8;

pub struct Climb<'a> {
    pub space: Ones,
    /// A string is worth its mean and so many standard deviations.
    pub optimism: f64,
    pub is_wanted: &'a dyn Fn(&[u8]) -> bool,
}

impl Climb<'_> {
    /// The best wanted string on the way from `point`.
    pub fn from(&self, mut point: Point, stream: &mut Stream) -> Option<Vec<u8>> {
        let (mut best, mut best_worth) = (None, f64::NEG_INFINITY);
        for _ in 0..MOST_STEPS {
            let moves = self.moves(&point, stream);
            let worth = |p: Prediction| p.mean + self.optimism * p.deviation;
            let mut ranked: Vec<_> =
                point.predict(&moves).into_iter().map(worth).zip(&moves).collect();
            ranked.sort_by(|a, b| b.0.total_cmp(&a.0));
            let is_wanted = |flips: &[u32]| {
                let mut offspring = point.x.clone();
                bits::flip_packed(&mut offspring, flips);
                (self.is_wanted)(&offspring)
            };
            match ranked.into_iter().find(|(_, flips)| is_wanted(flips)) {
                Some((worth, flips))
                    if worth > best_worth && (best.is_none() || !flips.is_empty()) =>
                {
                    point.flip(flips);
                    (best, best_worth) = (Some(point.x.clone()), worth);
                }
                Some(_) => break,
                None => point.flip(&moves[stream.below(moves.len())]),
            }
        }
        best
    }

    /// Allowed flips and swaps, and staying.
    fn moves(&self, point: &Point, stream: &mut Stream) -> Vec<Vec<u32>> {
        let means = point.means_of_neighbours();
        let (ones, zeros): (Vec<u32>, Vec<u32>) =
            (0..self.space.n as u32).partition(|&position| bits::get(&point.x, position));
        let mut singles = Vec::new();
        if ones.len() > self.space.least {
            singles.extend(&ones);
        }
        if ones.len() < self.space.most {
            singles.extend(&zeros);
        }
        let [best_singles, best_ones, best_zeros] =
            [&singles, &ones, &zeros].map(|all| best_of(all, &means));
        let mut draw = |from: &[u32]| from[stream.below(from.len())];
        let mut moves = vec![Vec::new()];
        moves.extend(best_singles.iter().map(|&position| vec![position]));
        moves.extend(
            (0..CANDIDATES.min(singles.len() - best_singles.len())).map(|_| vec![draw(&singles)]),
        );
        let mut swaps: Vec<[u32; 2]> = Vec::new();
        for (rank, &one) in (1..).zip(&best_ones) {
            swaps.extend(best_zeros.iter().take(CANDIDATES / rank).map(|&zero| [one, zero]));
        }
        let sum = |swap: &[u32; 2]| means[swap[0] as usize] + means[swap[1] as usize];
        swaps.sort_by(|a, b| sum(b).total_cmp(&sum(a)));
        moves.extend(swaps.iter().take(CANDIDATES).map(Vec::from));
        while !swaps.is_empty() && moves.len() < 4 * CANDIDATES {
            moves.push(vec![draw(&best_ones), draw(&zeros)]);
        }
        moves
    }
}

/// The positions with the best means, best first.
fn best_of(positions: &[u32], means: &[f64]) -> Vec<u32> {
    let (mean, mut best) = (|position: u32| means[position as usize], Vec::new());
    for &position in positions {
        if best.get(CANDIDATES - 1).is_none_or(|&last| mean(position) > mean(last)) {
            best.insert(best.partition_point(|&other| mean(other) >= mean(position)), position);
            best.truncate(CANDIDATES);
        }
    }
    best
}
