//! One row of a table. Rows are near each other if their columns are.

use std::ops::RangeInclusive;

use serde::Deserialize;

use super::level::Level;
use super::values::{Axis, Scale, Values};
use crate::sampling::random::Stream;

/// A model looks at so many of the nearest rows, and at as many random ones.
const NEAREST: usize = 64;
/// A search for near rows reads no more cells than this, and a random step far fewer.
const MOST_CELLS: usize = 1 << 19;
const MOST_CELLS_IN_A_STEP: usize = 1 << 11;

#[derive(Debug, Deserialize)]
pub struct Row {
    #[serde(flatten)]
    pub index: Level,
    pub columns: Vec<Column>,
}

#[derive(Debug, Deserialize)]
pub struct Column {
    /// If so, its cells are from 0 to 1. Otherwise they number its categories.
    pub is_ordered: bool,
    pub cells: Vec<f32>,
}

impl Column {
    fn distance(&self, a: f32, b: f32) -> f32 {
        if self.is_ordered { (a - b).abs() } else { f32::from(a != b) }
    }
}

impl Values for Row {
    fn bits(&self) -> u32 {
        self.index.bits()
    }

    fn numbers(&self) -> RangeInclusive<u64> {
        self.index.numbers()
    }

    fn count(&self) -> f64 {
        self.index.count()
    }

    fn scale(&self) -> Option<&dyn Scale> {
        Some(self)
    }
}

impl Scale for Row {
    fn draw(&self, stream: &mut Stream) -> u64 {
        self.index.draw(stream)
    }

    fn draw_at(&self, _share: f64, stream: &mut Stream) -> u64 {
        self.draw(stream)
    }

    fn placeholder(&self) -> u64 {
        0
    }

    /// The nearest of some random rows, by a random half of the columns, since few may matter.
    fn nearby(&self, from: u64, bit: u32, _up: bool, stream: &mut Stream) -> u64 {
        let columns: Vec<_> = self.columns.iter().filter(|_| stream.below(2) == 0).collect();
        let draws =
            (1 << (self.bits() - 1 - bit)).min(1 + MOST_CELLS_IN_A_STEP / (1 + columns.len()));
        let rows = (0..draws).map(|_| stream.below(self.index.highest as usize));
        let with_distance = |row: usize| {
            let apart =
                |column: &&Column| column.distance(column.cells[row], column.cells[from as usize]);
            (columns.iter().map(apart).sum::<f32>(), row as u64)
        };
        let others = rows.map(|row| row + usize::from(row as u64 >= from)).map(with_distance);
        others.min_by(|a, b| a.0.total_cmp(&b.0)).map_or(from, |(_, row)| row)
    }

    fn by_flip(&self, from: u64, bit: u32) -> u64 {
        self.nearby(from, bit, true, &mut Stream::new(from ^ u64::from(bit) << 32))
    }

    /// The columns, and then the row itself, for what they do not tell.
    fn axes(&self) -> Vec<Axis> {
        let axis =
            |column: &Column| if column.is_ordered { Axis::Ordered } else { Axis::Unordered };
        self.columns.iter().map(axis).chain([Axis::Unordered]).collect()
    }

    fn coordinate(&self, number: u64, axis: usize) -> f64 {
        self.columns.get(axis).map_or(number as f64, |column| column.cells[number as usize].into())
    }

    /// Rows have no order.
    fn rise(&self, _from: u64, _to: u64) -> f64 {
        0.0
    }

    fn steps(&self, from: u64, weights: &dyn Fn(usize) -> f64, stream: &mut Stream) -> Vec<u64> {
        let rows = self.index.highest as usize + 1;
        if rows <= 2 * NEAREST {
            return self.numbers().filter(|&row| row != from).collect();
        }
        let length = rows.min(2 * NEAREST + MOST_CELLS / (1 + self.columns.len()));
        let first = stream.below(rows - length + 1);
        let mut distances = vec![0.0; length];
        for (axis, column) in self.columns.iter().enumerate() {
            let (weight, own) = (weights(axis) as f32, column.cells[from as usize]);
            for (sum, &cell) in distances.iter_mut().zip(&column.cells[first..]) {
                *sum += weight * column.distance(cell, own);
            }
        }
        let mut near: Vec<_> =
            distances.into_iter().map(f32::to_bits).zip(first as u64..).collect();
        let nearest = near.select_nth_unstable(NEAREST).0.iter().map(|&(_, row)| row);
        nearest.chain((0..NEAREST).map(|_| self.draw(stream))).filter(|&row| row != from).collect()
    }
}
