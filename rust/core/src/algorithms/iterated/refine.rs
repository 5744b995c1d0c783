//! Bringing the real numbers to their best values, all at once.
//!
//! This is the (1+1)-CMA-ES of Igel, Suttorp and Hansen (GECCO 2006), with the active update of
//! Arnold and Hansen (GECCO 2010). Steps grow and shrink with their success, and stretch in the
//! directions that have gained. The evolution path is kept before that stretch, which spares an
//! inverse.

use libm::{exp, sqrt};
use rand::seq::SliceRandom;
use serde::{Deserialize, Serialize};

use super::state::{State, compare};
use super::tuning::{COARSE_STEP, FINE_STEP, FIRST_STEP, MOST_REALS, REFINING_STALL};
use super::walk::Walk;
use crate::space::kinds::{Kind, Scale};

/// The published settings.
const TARGET_SUCCESS: f64 = 2.0 / 11.0;
const SUCCESS_MEMORY: f64 = 11.0 / 12.0;
const ANCESTORS: usize = 5;

#[derive(Clone, Serialize, Deserialize)]
pub struct Refine<F> {
    /// The indices of the parts.
    reals: Vec<usize>,
    step: f64,
    success: f64,
    /// Row by row, the matrix that turns a normal draw into a direction.
    shape: Vec<f64>,
    path: Vec<f64>,
    /// Of the offspring to be evaluated.
    draw: Vec<f64>,
    /// The values of the latest parents, the oldest first.
    ancestors: Vec<Option<F>>,
    stalled: usize,
}

impl<F: Clone> Refine<F> {
    /// `None` if no real number is present.
    pub fn new(state: &mut State<F>) -> Option<Self> {
        let State { positions, stream, .. } = state;
        let space = &positions.space;
        let is_real = |&i: &usize| {
            matches!(space.parts()[i].kind, Kind::Real(_)) && space.is_present(i, positions)
        };
        let mut reals: Vec<usize> = (0..space.parts().len()).filter(is_real).collect();
        reals.shuffle(stream);
        reals.truncate(MOST_REALS);
        let d = reals.len();
        (d > 0).then(|| Self {
            reals,
            step: FIRST_STEP,
            success: TARGET_SUCCESS,
            shape: (0..d * d).map(|cell| f64::from(cell % (d + 1) == 0)).collect(),
            path: vec![0.0; d],
            draw: vec![0.0; d],
            ancestors: Vec::new(),
            stalled: 0,
        })
    }

    /// Only a string that `is_record` is worth its last digits.
    pub fn propose(&mut self, is_record: bool, state: &mut State<F>) -> bool {
        let (State { positions, flips, stream, .. }, d) = (state, self.reals.len());
        let longest = self.step * self.shape.iter().fold(0.0, |most, cell| cell.abs().max(most));
        flips.clear();
        if longest < if is_record { FINE_STEP } else { COARSE_STEP }
            || self.stalled > REFINING_STALL * (d + 4)
        {
            return false;
        }
        self.step /= longest.max(1.0);
        self.draw.fill_with(|| stream.normal());
        for (&index, row) in self.reals.iter().zip(self.shape.chunks(d)) {
            let part = &positions.space.parts()[index];
            if let Kind::Real(real) = &part.kind {
                let from = part.number(positions);
                let to = real.at(real.coordinate(from, 0) + self.step * dot(row, &self.draw));
                flips.extend(part.flips_between(from, to));
            }
        }
        true
    }

    pub fn tell(&mut self, value: Option<F>, state: &mut State<F>, walk: &mut impl Walk<F>) {
        let (order, d) = (compare(&value, &state.value, walk), self.reals.len() as f64);
        // A step that the bounds have cancelled is no tie.
        let is_kept = order.is_ge() && !state.flips.is_empty();
        // Losses end it by shrinking the step.
        self.stalled = if order.is_gt() { 0 } else { self.stalled + usize::from(order.is_eq()) };
        self.success = SUCCESS_MEMORY * self.success + (1.0 - SUCCESS_MEMORY) * f64::from(is_kept);
        self.step *=
            exp((self.success - TARGET_SUCCESS) / (1.0 - TARGET_SUCCESS) / (1.0 + d / 2.0));
        if is_kept {
            let rate = 2.0 / (d + 2.0);
            for (path, draw) in self.path.iter_mut().zip(&self.draw) {
                *path = (1.0 - rate) * *path + sqrt(rate * (2.0 - rate)) * draw;
            }
            stretch(&mut self.shape, &self.path, 2.0 / (d * d + 6.0));
            self.ancestors.push(state.value.clone());
            self.ancestors.drain(..self.ancestors.len().saturating_sub(ANCESTORS));
            state.keep(value, walk);
        } else if self.ancestors.len() == ANCESTORS
            && compare(&value, &self.ancestors[0], walk).is_lt()
        {
            let most = 1.0 / (2.0 * dot(&self.draw, &self.draw) - 1.0).max(1.0);
            stretch(&mut self.shape, &self.draw, -most.min(0.4 / (libm::pow(d, 1.6) + 1.0)));
        }
    }

    pub fn check(&self, parts: usize) -> bool {
        let (mut sorted, d) = (self.reals.clone(), self.reals.len());
        sorted.sort_unstable();
        sorted.is_sorted_by(|a, b| a < b)
            && sorted.last().is_some_and(|&last| last < parts)
            && [self.path.len(), self.draw.len(), self.shape.len()] == [d, d, d * d]
            && self.stalled < 1 << 30
    }
}

/// Gives the direction of `draw` this weight in the covariance, which may be negative.
fn stretch(shape: &mut [f64], draw: &[f64], weight: f64) {
    let square = dot(draw, draw).max(f64::MIN_POSITIVE);
    let along = (sqrt(1.0 + weight * square / (1.0 - weight)) - 1.0) / square;
    for row in shape.chunks_mut(draw.len()) {
        let direction = dot(row, draw);
        for (cell, draw) in row.iter_mut().zip(draw) {
            *cell = sqrt(1.0 - weight) * (*cell + along * direction * draw);
        }
    }
}

fn dot(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}
