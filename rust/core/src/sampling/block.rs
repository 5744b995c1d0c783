//! The randomness of consecutive iterations, laid out so that vectors can read it.

use super::mutation::Draws;
use super::random::Stream;
use super::shortlist::TICKETS;
use super::vectors::vectorized;

/// The iterations of a block. A set of them is a `u64`.
pub const BLOCK: usize = 64;

/// It depends on one seed alone, and no iteration's part on how much of another's is read.
#[derive(Clone)]
pub struct Block {
    n: u32,
    tickets: [u16; BLOCK],
    /// The first two positions that each iteration draws.
    pub positions: [[i32; BLOCK]; 2],
    /// Seeds the streams that have all the rest.
    seeds: Stream,
}

impl Block {
    pub fn new(n: usize, seed: u64) -> Self {
        let (tickets, positions) = ([0; BLOCK], [[0; BLOCK]; 2]);
        let mut block = Self { n: n as u32, tickets, positions, seeds: Stream::default() };
        block.draw(seed);
        block
    }

    #[inline(never)]
    pub fn draw(&mut self, seed: u64) {
        let (mut stream, mut random) = (Stream::new(seed), [[0; BLOCK]; 2]);
        for four in self.tickets.as_chunks_mut().0 {
            let word = stream.word();
            *four = [0, 16, 32, 48].map(|shift| (word >> shift) as u16);
        }
        for pair in random.as_flattened_mut().as_chunks_mut().0 {
            let word = stream.word();
            *pair = [word as u32, (word >> 32) as u32];
        }
        vectorized(
            #[inline(always)]
            || scale(random.as_flattened(), self.n, self.positions.as_flattened_mut(), &mut stream),
        );
        self.seeds = stream;
    }

    /// For the rate of an iteration.
    #[inline(always)]
    pub fn ticket(&self, iteration: usize) -> usize {
        usize::from(self.tickets[iteration]) % TICKETS
    }

    /// For the rate of an iteration whose ticket is not on the shortlist.
    #[inline(always)]
    pub fn rate_stream(&self, iteration: usize) -> Stream {
        self.seeds.branch(2 * iteration)
    }

    #[inline(always)]
    pub fn draws(&self, iteration: usize) -> Draws {
        let ahead = [self.positions[0][iteration] as u32, self.positions[1][iteration] as u32];
        Draws { ahead, stream: self.seeds.branch(2 * iteration + 1) }
    }
}

/// Turns random numbers into uniform positions, by Lemire's multiplication. The few numbers that
/// would favour some positions are replaced.
#[inline(always)]
fn scale(random: &[u32], n: u32, positions: &mut [i32], stream: &mut Stream) {
    let mut lowest = u32::MAX;
    for (position, &random) in positions.iter_mut().zip(random) {
        *position = ((u64::from(random) * u64::from(n)) >> 32) as i32;
        lowest = lowest.min(random.wrapping_mul(n));
    }
    if lowest < n {
        let surplus = n.wrapping_neg() % n;
        for (position, &random) in positions.iter_mut().zip(random) {
            if random.wrapping_mul(n) < surplus {
                *position = stream.below(n as usize) as i32;
            }
        }
    }
}
