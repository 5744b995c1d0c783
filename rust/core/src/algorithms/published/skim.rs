//! Many iterations at once, while no failure can change the policy.
//!
//! Most offspring of a long run are worse, and a glimpse of each proves it. Only the others are
//! judged. The run is the one that iterating step by step would make.

use std::ops::Range;

use super::cursor::Cursor;
use super::elitist::{Selected, select};
use super::policy::Policy;
use crate::problems::objective::Judge;
use crate::sampling::block::{BLOCK, Block};
use crate::sampling::glimpses::Glimpses;
use crate::sampling::mutation::Mutation;
use crate::sampling::shortlist::UNLISTED;
use crate::sampling::vectors::{LANES, members, with_vectors};

/// The draws of a second glimpse, which pays if it fills so many lanes.
const LONG_GLIMPSE: usize = 7;
const FEWEST_LANES: u32 = 4;

type Rates = [i32; BLOCK];

/// Makes up to `count` iterations, no more than the policy's spare failures. It ends after an
/// improvement, whose rate it returns and has yet to tell.
#[inline(never)]
pub fn skim<P: Policy, J: Judge>(
    policy: &mut P,
    judge: &mut J,
    x: &mut [bool],
    mutation: &mut Mutation,
    cursor: &mut Cursor,
    count: u64,
) -> Result<Option<u32>, J::Error> {
    let (end, mut reach) = (cursor.place.steps + count, LANES);
    static KN: std::sync::LazyLock<[usize; 2]> = std::sync::LazyLock::new(|| {
        [("deep", 64), ("tie", 8)].map(|(k, d)| std::env::var(k).map_or(d, |v| v.parse().unwrap()))
    });
    let knobs = *KN;
    let mut rates = [0; BLOCK];
    while cursor.place.steps < end {
        let (block, first) = (&cursor.block, cursor.index());
        let last = first + (end - cursor.place.steps).min((BLOCK - first) as u64) as usize;
        draw_rates(policy, block, &mut rates);
        let (mut next, mut outcome) = (first, Ok(None));
        'block: while next < last {
            let seen = next..last.min(next - next % LANES + reach);
            (next, reach) = (seen.end, BLOCK.min(2 * reach));
            let mut candidates = hopeful(judge, x, block, &rates, seen);
            if reach >= knobs[0] {
                candidates = still_hopeful(judge, x, block, &rates, candidates);
            }
            for index in members(candidates) {
                mutation.begin(rates[index] as u32, block.draws(index));
                outcome = match select(judge, x, mutation, policy.accepts_ties()) {
                    Ok(Selected::Parent) => continue,
                    Ok(Selected::Tie) => {
                        // The later glimpses were of another string, and more ties may follow.
                        (next, reach) = (index + 1, knobs[1]);
                        break;
                    }
                    Ok(Selected::Improvement) => Ok(Some(rates[index] as u32)),
                    Err(error) => Err(error),
                };
                next = index;
                break 'block;
            }
        }
        policy.fail_all(&rates[first..next]);
        cursor.advance(next - first + usize::from(matches!(outcome, Ok(Some(_)))));
        if !matches!(outcome, Ok(None)) {
            return outcome;
        }
    }
    Ok(None)
}

/// The set of these iterations, of which there is at least one.
#[inline(always)]
fn set_of(iterations: &Range<usize>) -> u64 {
    u64::MAX >> (BLOCK - iterations.len()) << iterations.start
}

/// Those of these iterations whose offspring may be kept, judged by their first two draws.
#[inline(always)]
fn hopeful(
    judge: &impl Judge,
    x: &[bool],
    block: &Block,
    rates: &Rates,
    among: Range<usize>,
) -> u64 {
    with_vectors(
        #[inline(always)]
        |cpu| {
            let mut hopeless = 0;
            for group in among.start / LANES..among.end.div_ceil(LANES) {
                let of_group = |all: &[i32; BLOCK]| all.as_chunks().0[group];
                let draws = [of_group(&block.positions[0]), of_group(&block.positions[1])];
                let glimpses = Glimpses::new(cpu, of_group(rates), &draws);
                hopeless |= judge.hopeless(x, &glimpses) << (LANES * group);
            }
            !hopeless & set_of(&among)
        },
    )
}

/// The same for a set of iterations, by more draws.
#[inline(always)]
fn still_hopeful(judge: &impl Judge, x: &[bool], block: &Block, rates: &Rates, among: u64) -> u64 {
    let (mut unseen, mut hopeful) = (among, among);
    while unseen.count_ones() >= FEWEST_LANES {
        let (mut indices, mut own_rates, mut draws) =
            ([0; LANES], [0; LANES], [[0; LANES]; LONG_GLIMPSE]);
        for (lane, index) in (0..LANES).zip(members(unseen)) {
            let mut own = block.draws(index);
            (indices[lane], own_rates[lane]) = (1u64 << index, rates[index]);
            draws.iter_mut().for_each(|draw| draw[lane] = own.next(x.len()) as i32);
            unseen &= unseen - 1;
        }
        let hopeless = with_vectors(
            #[inline(always)]
            |cpu| judge.hopeless(x, &Glimpses::new(cpu, own_rates, &draws)),
        );
        (0..LANES).for_each(|lane| hopeful &= !(indices[lane] * (hopeless >> lane & 1)));
    }
    hopeful
}

#[inline(never)]
fn draw_rates(policy: &impl Policy, block: &Block, rates: &mut Rates) {
    for (index, rate) in rates.iter_mut().enumerate() {
        *rate = policy.propose_listed(block.ticket(index));
    }
    let unlisted = with_vectors(
        #[inline(always)]
        |cpu| {
            let mut unlisted = 0;
            for (group, &rates) in rates.as_chunks().0.iter().enumerate() {
                unlisted |= cpu.vector(rates).equals(UNLISTED).negatives() << (LANES * group);
            }
            unlisted
        },
    );
    for index in members(unlisted) {
        rates[index] = policy.propose_unlisted(&mut block.rate_stream(index)) as i32;
    }
}
