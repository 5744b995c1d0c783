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
use crate::sampling::mutation::Mutation;
use crate::sampling::vectors::{LANES, lanes, mask, members, vectorized};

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
    let mut rates = Rates { all: [0; BLOCK], unlisted: 0 };
    while cursor.place.steps < end {
        let (block, first) = (&cursor.block, cursor.index());
        let last = first + (end - cursor.place.steps).min((BLOCK - first) as u64) as usize;
        rates.draw(policy, block, first..last);
        let (mut next, mut outcome) = (first, Ok(None));
        'block: while next < last {
            let seen = next..last.min(next - next % LANES + reach);
            (next, reach) = (seen.end, BLOCK.min(2 * reach));
            for index in members(hopeful(judge, x, block, &rates, seen)) {
                mutation.begin(rates.all[index], block.draws(index));
                outcome = match select(judge, x, mutation, policy.accepts_ties()) {
                    Ok(Selected::Parent) => continue,
                    Ok(Selected::Tie) => {
                        // The later glimpses were of another string, and more ties may follow.
                        (next, reach) = (index + 1, LANES);
                        break;
                    }
                    Ok(Selected::Improvement) => Ok(Some(rates.all[index])),
                    Err(error) => Err(error),
                };
                next = index;
                break 'block;
            }
        }
        rates.count_failures(policy, block, first..next);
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

/// Those of these iterations whose offspring may be kept.
#[inline(always)]
fn hopeful(
    judge: &impl Judge,
    x: &[bool],
    block: &Block,
    rates: &Rates,
    among: Range<usize>,
) -> u64 {
    vectorized(
        #[inline(always)]
        || {
            let mut hopeless = 0;
            for group in among.start / LANES..among.end.div_ceil(LANES) {
                let verdicts = judge.are_hopeless(x, &block.glimpses(group, &rates.all));
                hopeless |= u64::from(mask(verdicts)) << (LANES * group);
            }
            !hopeless & set_of(&among)
        },
    )
}

/// Of a block's iterations.
struct Rates {
    all: [u32; BLOCK],
    /// The set of those whose ticket is not on the shortlist.
    unlisted: u64,
}

impl Rates {
    /// Only the rates of these iterations mean anything afterwards.
    #[inline(never)]
    fn draw(&mut self, policy: &impl Policy, block: &Block, iterations: Range<usize>) {
        vectorized(
            #[inline(always)]
            || {
                let (shortlist, mut unlisted) = (*policy.shortlist(), 0);
                let groups = self.all.as_chunks_mut().0.iter_mut().zip(block.tickets.as_chunks().0);
                for (group, (rates, &tickets)) in groups.enumerate() {
                    *rates = shortlist.rates(tickets);
                    let lacking = mask(lanes(|lane| shortlist.lacks(tickets[lane])));
                    unlisted |= u64::from(lacking) << (LANES * group);
                }
                self.unlisted = unlisted & set_of(&iterations);
                for index in members(self.unlisted) {
                    self.all[index] = policy.propose_unlisted(&mut block.rate_stream(index));
                }
            },
        )
    }

    #[inline(never)]
    fn count_failures(&self, policy: &mut impl Policy, block: &Block, iterations: Range<usize>) {
        if iterations.is_empty() {
            return;
        }
        vectorized(
            #[inline(always)]
            || {
                for index in members(self.unlisted & set_of(&iterations)) {
                    policy.fail_times(self.all[index], 1);
                }
                let shortlist = *policy.shortlist();
                for (rate, count) in shortlist.tally(&block.tickets[iterations]) {
                    policy.fail_times(rate, count);
                }
            },
        )
    }
}
