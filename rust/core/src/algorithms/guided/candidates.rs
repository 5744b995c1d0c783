//! The moves from a string that are worth a full prediction: those with the best means, and some
//! at random.

use super::tuning::CANDIDATES;
use crate::model::Point;
use crate::sampling::bits;
use crate::sampling::random::Stream;
use crate::space::{Part, Space};

/// Of one variable.
#[derive(Clone, Copy)]
enum Change {
    Flip(u32),
    /// From one position of a choice to another.
    Choice(u32, u32),
    /// At this position, from one number of a scale to another.
    Step(u32, u64, u64),
}

/// What the model expects of the changes of one string.
pub struct Candidates<'a> {
    space: &'a Space,
    point: &'a Point<'a>,
    mean: f64,
    /// Of each flip alone, whether it is allowed or not.
    gains: Vec<f64>,
}

impl<'a> Candidates<'a> {
    pub fn new(space: &'a Space, point: &'a Point) -> Self {
        let (mean, mut gains) = (point.mean(&[]), point.means_of_neighbours());
        gains.iter_mut().for_each(|gain| *gain -= mean);
        Self { space, point, mean, gains }
    }

    /// Of a change of one variable or of a swap, roughly.
    pub fn gain(&self, flips: &[u32]) -> f64 {
        if self.space.part(flips[0]).is_counted {
            flips.iter().map(|&position| self.gains[position as usize]).sum()
        } else {
            self.point.mean(flips) - self.mean
        }
    }

    /// All stay in the space. The first is to stay at the string.
    pub fn moves(&self, stream: &mut Stream) -> Vec<Vec<u32>> {
        let (mut changes, mut swaps, mut random_swaps) = (Vec::new(), Vec::new(), Vec::new());
        let present = |&(index, _): &(usize, _)| self.space.is_present(index, &self.point.x[..]);
        for (_, part) in self.space.parts().iter().enumerate().filter(present) {
            if let Some(scale) = part.scale() {
                let from = part.number(&self.point.x[..]);
                self.add_steps(
                    part,
                    from,
                    scale.steps(from, &|axis| self.point.weight(part.start, axis), stream),
                    &mut changes,
                );
                continue;
            }
            let (ones, zeros): (Vec<u32>, Vec<u32>) =
                part.positions().partition(|&position| bits::get(&self.point.x, position));
            if part.is_one_variable() {
                let choices = zeros
                    .iter()
                    .map(|&zero| (self.gain(&[ones[0], zero]), Change::Choice(ones[0], zero)));
                changes.extend(choices);
                continue;
            }
            let count = ones.len() as u64;
            for (side, has_room) in [(&ones, count > part.least), (&zeros, count < part.most)] {
                let allowed = side.iter().filter(|_| has_room);
                changes.extend(allowed.map(|&p| (self.gains[p as usize], Change::Flip(p))));
            }
            let [best_ones, best_zeros] = [&ones, &zeros]
                .map(|side| best_of(side.iter().map(|&p| (self.gains[p as usize], p))));
            for (rank, &one) in (1..).zip(&best_ones) {
                swaps.extend(best_zeros.iter().take(CANDIDATES / rank).map(|&zero| [one, zero]));
            }
            if !ones.is_empty() && !zeros.is_empty() {
                random_swaps.push((best_ones, zeros));
            }
        }
        let best = best_of(changes.iter().copied());
        let mut moves = vec![Vec::new()];
        moves.extend(best.iter().map(|&change| self.flips(change)));
        let random =
            (0..CANDIDATES.min(changes.len() - best.len())).map(|_| draw(&changes, stream).1);
        moves.extend(random.map(|change| self.flips(change)));
        moves.extend(
            best_of(swaps.iter().map(|swap| (self.gain(swap), swap))).into_iter().map(Vec::from),
        );
        for _ in moves.len()..4 * CANDIDATES {
            if stream.below(self.space.parts().len()) < random_swaps.len() {
                let (best_ones, zeros) = draw(&random_swaps, stream);
                moves.push(vec![*draw(best_ones, stream), *draw(zeros, stream)]);
            } else if !best.is_empty() {
                let [a, b] =
                    [*draw(&best, stream), draw(&changes, stream).1].map(|c| self.flips(c));
                if self.space.owner(a[0]) != self.space.owner(b[0]) {
                    moves.push([a, b].concat());
                }
            }
        }
        moves
    }

    fn add_steps(
        &self,
        part: &Part,
        from: u64,
        mut ends: Vec<u64>,
        changes: &mut Vec<(f64, Change)>,
    ) {
        // Between close bounds, a step may round to none.
        ends.retain(|&to| to != from);
        ends.sort_unstable();
        ends.dedup();
        let means = self.point.means_along(part.start, &ends);
        let step = |(mean, to)| (mean - self.mean, Change::Step(part.start, from, to));
        changes.extend(means.into_iter().zip(ends).map(step));
    }

    fn flips(&self, change: Change) -> Vec<u32> {
        match change {
            Change::Flip(position) => vec![position],
            Change::Choice(from, to) => vec![from, to],
            Change::Step(position, from, to) => {
                self.space.part(position).flips_between(from, to).collect()
            }
        }
    }
}

fn draw<'a, T>(from: &'a [T], stream: &mut Stream) -> &'a T {
    &from[stream.below(from.len())]
}

/// The items with the largest gains, best first.
fn best_of<T>(items: impl Iterator<Item = (f64, T)>) -> Vec<T> {
    let mut best: Vec<(f64, T)> = Vec::new();
    for (gain, item) in items {
        if best.get(CANDIDATES - 1).is_none_or(|last| gain > last.0) {
            best.insert(best.partition_point(|other| other.0 >= gain), (gain, item));
            best.truncate(CANDIDATES);
        }
    }
    best.into_iter().map(|(_, item)| item).collect()
}
