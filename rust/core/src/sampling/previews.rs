//! The rates and the first few draws of several mutations, had without starting one.

use super::vectors::{Cpu, LANES, Vector};

pub struct Previews<'a> {
    pub rates: Vector,
    /// For each draw in turn, its position in each lane.
    draws: &'a [[i32; LANES]],
    cpu: Cpu,
}

impl<'a> Previews<'a> {
    #[inline(always)]
    pub fn new(cpu: Cpu, rates: [i32; LANES], draws: &'a [[i32; LANES]]) -> Self {
        Self { rates: cpu.vector(rates), draws, cpu }
    }

    /// How many flipped positions each shows, and the sum of `term` over them.
    #[inline(always)]
    pub fn sum(&self, term: impl Fn(usize) -> i32) -> (Vector, Vector) {
        let zeros = self.cpu.vector([0; LANES]);
        let (mut shown, mut sum) = (zeros, zeros);
        for (index, &positions) in self.draws.iter().enumerate() {
            let (positions, mut is_repeat) = (self.cpu.vector(positions), zeros);
            for &earlier in &self.draws[..index] {
                is_repeat = is_repeat | positions.equals(self.cpu.vector(earlier));
            }
            let is_flipped = is_repeat.not_and(self.rates.exceeds(shown));
            (shown, sum) = (shown - is_flipped, sum + (is_flipped & positions.look_up(&term)));
        }
        (shown, sum)
    }
}
