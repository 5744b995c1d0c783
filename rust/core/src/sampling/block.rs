//! The randomness of consecutive iterations, laid out so that vectors can read it.

use super::mutation::Draws;
use super::random::Stream;
use super::shortlist::ticket;
use super::vectors::{LANES, Lanes, lanes, vectorized};

/// The iterations of a block. A set of them is a `u64`.
pub const BLOCK: usize = 64;

/// It depends on one seed alone, and no iteration's part on how much of another's is read.
#[derive(Clone)]
pub struct Block {
    n: u32,
    /// Each iteration's ticket for its rate.
    pub tickets: [i32; BLOCK],
    /// The first two positions that each iteration draws.
    positions: [[u32; BLOCK]; 2],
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
        vectorized(
            #[inline(always)]
            || {
                let (mut stream, mut random) = (Stream::new(seed), [0; BLOCK]);
                stream.fill(&mut random);
                for (own, &random) in self.tickets.iter_mut().zip(&random) {
                    *own = ticket(random);
                }
                for positions in &mut self.positions {
                    stream.fill(&mut random);
                    scale(&random, self.n, positions, &mut stream);
                }
                self.seeds = stream;
            },
        )
    }

    /// For the rate of an iteration whose ticket is not on the shortlist.
    #[inline(always)]
    pub fn rate_stream(&self, iteration: usize) -> Stream {
        self.seeds.branch(2 * iteration)
    }

    #[inline(always)]
    pub fn draws(&self, iteration: usize) -> Draws {
        let ahead = [self.positions[0][iteration], self.positions[1][iteration]];
        Draws { ahead, stream: self.seeds.branch(2 * iteration + 1) }
    }

    /// Of the iterations from `LANES * group` on.
    #[inline(always)]
    pub fn glimpses(&self, group: usize, rates: &[u32; BLOCK]) -> Glimpses {
        let of_group = |all: &[u32; BLOCK]| all.as_chunks::<LANES>().0[group];
        let [first, second] = [of_group(&self.positions[0]), of_group(&self.positions[1])];
        Glimpses { rates: of_group(rates), first, second }
    }
}

/// Turns random numbers into uniform positions, by Lemire's multiplication. The few numbers that
/// would favour some positions are replaced.
#[inline(always)]
fn scale(random: &[u32; BLOCK], n: u32, positions: &mut [u32; BLOCK], stream: &mut Stream) {
    let mut lowest = u32::MAX;
    for (position, &random) in positions.iter_mut().zip(random) {
        *position = ((u64::from(random) * u64::from(n)) >> 32) as u32;
        lowest = lowest.min(random.wrapping_mul(n));
    }
    if lowest < n {
        let surplus = n.wrapping_neg() % n;
        for (position, &random) in positions.iter_mut().zip(random) {
            if random.wrapping_mul(n) < surplus {
                *position = stream.below(n as usize) as u32;
            }
        }
    }
}

/// The rate and the first two draws of several mutations, had without starting one.
pub struct Glimpses {
    pub rates: Lanes<u32>,
    first: Lanes<u32>,
    second: Lanes<u32>,
}

impl Glimpses {
    /// For each, the sum of `term` over those flipped positions that it shows.
    #[inline(always)]
    pub fn sum(&self, term: impl Fn(usize) -> i32) -> Lanes<i32> {
        let Self { rates, first, second } = self;
        let terms = |positions: &Lanes<u32>| lanes(|lane| term(positions[lane] as usize));
        let (of_first, of_second) = (terms(first), terms(second));
        lanes(|lane| {
            let shows_second = (rates[lane] >= 2) & (second[lane] != first[lane]);
            (of_first[lane] & -i32::from(rates[lane] >= 1))
                + (of_second[lane] & -i32::from(shows_second))
        })
    }
}
