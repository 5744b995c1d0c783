//! Visiting every index once per cycle, in an order that takes no memory.

use std::hint::select_unpredictable;

use serde::{Deserialize, Serialize};

use crate::sampling::random::Stream;

/// Steps through `0..length` forever, by a random stride that is coprime to the length.
#[derive(Clone, Serialize, Deserialize)]
pub struct Sweep {
    length: usize,
    stride: usize,
    index: usize,
}

impl Sweep {
    pub fn new(length: usize, stream: &mut Stream) -> Self {
        let mut stride = stream.below(length);
        while greatest_common_divisor(stride, length) != 1 {
            stride = stream.below(length);
        }
        Self { length, stride, index: stream.below(length) }
    }

    pub fn length(&self) -> usize {
        self.length
    }

    #[inline(always)]
    pub fn advance(&mut self) -> u32 {
        let index = self.index + self.stride;
        self.index =
            select_unpredictable(index < self.length, index, index.wrapping_sub(self.length));
        self.index as u32
    }

    pub fn check(&self, length: usize) -> bool {
        self.length == length
            && self.index < length
            && self.stride < length
            && greatest_common_divisor(self.stride, length) == 1
    }
}

fn greatest_common_divisor(a: usize, b: usize) -> usize {
    if a == 0 { b } else { greatest_common_divisor(b % a, a) }
}
