//! Many iterations at once, while no failure can change the policy.
//!
//! Most offspring of a long run are worse, and a preview of each proves it. Only the others are
//! judged. The run is the one that iterating step by step would make.

use std::ops::Range;

use super::cursor::Cursor;
use super::policy::Policy;
use super::selection::{Selected, select};
use crate::problems::objective::Judge;
use crate::sampling::block::{BLOCK, Block};
use crate::sampling::mutation::Mutation;
use crate::sampling::previews::Previews;
use crate::sampling::shortlist::UNLISTED;
use crate::sampling::vectors::{Cpu, LANES, members, with_vectors};

/// The draws of a second preview, which pays if it fills so many lanes.
const LONG_PREVIEW: usize = 7;
const FEWEST_LANES: u32 = 4;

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
    with_vectors(
        #[inline(always)]
        |cpu| {
            let (end, accepts_ties) = (cursor.place.steps + count, policy.accepts_ties());
            let (mut rates, mut had_tie) = ([0; BLOCK], true);
            while cursor.place.steps < end {
                let (block, first) = (&cursor.block, cursor.index());
                let last = first + (end - cursor.place.steps).min((BLOCK - first) as u64) as usize;
                draw_rates(cpu, policy, block, &mut rates);
                let offspring = Offspring { cpu, block, rates: &rates, accepts_ties };
                let stop = offspring.select(judge, x, mutation, first..last, &mut had_tie);
                let failed = stop.as_ref().map_or(last, |&(index, _)| index);
                policy.fail_all(&rates[first..failed]);
                let is_improved = matches!(stop, Some((_, Ok(()))));
                cursor.advance(failed - first + usize::from(is_improved));
                if let Some((index, outcome)) = stop {
                    return outcome.map(|()| Some(rates[index] as u32));
                }
            }
            Ok(None)
        },
    )
}

#[inline(always)]
fn draw_rates(cpu: Cpu, policy: &impl Policy, block: &Block, rates: &mut [i32; BLOCK]) {
    for (index, rate) in rates.iter_mut().enumerate() {
        *rate = policy.propose_listed(block.ticket(index));
    }
    let mut unlisted = 0;
    for (group, &rates) in rates.as_chunks().0.iter().enumerate() {
        unlisted |= cpu.vector(rates).equals(UNLISTED).negatives() << (LANES * group);
    }
    for index in members(unlisted) {
        rates[index] = policy.propose_unlisted(&mut block.rate_stream(index)) as i32;
    }
}

/// Those of a block.
struct Offspring<'a> {
    cpu: Cpu,
    block: &'a Block,
    rates: &'a [i32; BLOCK],
    accepts_ties: bool,
}

impl Offspring<'_> {
    /// Goes through these iterations, and stops at one that improves or has an error.
    /// A tie voids the later previews, so after a block that `had_tie` it looks less far ahead.
    #[inline(always)]
    fn select<J: Judge>(
        &self,
        judge: &mut J,
        x: &mut [bool],
        mutation: &mut Mutation,
        Range { start: mut next, end }: Range<usize>,
        had_tie: &mut bool,
    ) -> Option<(usize, Result<(), J::Error>)> {
        let looks_far = !std::mem::take(had_tie);
        while next < end {
            let looks_far = looks_far && !*had_tie;
            let seen = next..if looks_far { end } else { end.min(next - next % LANES + LANES) };
            next = seen.end;
            let mut hopeful = self.hopeful(judge, x, seen);
            if looks_far {
                hopeful = self.still_hopeful(judge, x, hopeful);
            }
            for index in members(hopeful) {
                mutation.begin(self.rates[index] as u32, self.block.draws(index));
                match select(judge, x, mutation, self.accepts_ties) {
                    Ok(Selected::Parent) => {}
                    Ok(Selected::Tie) => {
                        (next, *had_tie) = (index + 1, true);
                        break;
                    }
                    outcome => return Some((index, outcome.map(drop))),
                }
            }
        }
        None
    }

    /// The set of these iterations that may change `x`, going by their first two draws.
    #[inline(always)]
    fn hopeful(&self, judge: &impl Judge, x: &[bool], among: Range<usize>) -> u64 {
        let mut hopeless = 0;
        for group in among.start / LANES..among.end.div_ceil(LANES) {
            let of_group = |all: &[i32; BLOCK]| all.as_chunks().0[group];
            let draws = [of_group(&self.block.positions[0]), of_group(&self.block.positions[1])];
            let previews = Previews::new(self.cpu, of_group(self.rates), &draws);
            let copies = previews.rates.equals(0).negatives();
            hopeless |= (judge.hopeless(x, &previews) | copies) << (LANES * group);
        }
        !hopeless & (u64::MAX >> (BLOCK - among.len()) << among.start)
    }

    /// The same for a set of iterations, going by more draws.
    #[inline(always)]
    fn still_hopeful(&self, judge: &impl Judge, x: &[bool], among: u64) -> u64 {
        let (mut unseen, mut hopeful) = (among, among);
        let (mut rates, mut draws) = ([0; LANES], [[0; LANES]; LONG_PREVIEW]);
        while unseen.count_ones() >= FEWEST_LANES {
            let mut owners = [0; LANES];
            for (lane, index) in (0..LANES).zip(members(unseen)) {
                let mut own = self.block.draws(index);
                (owners[lane], rates[lane]) = (1 << index, self.rates[index]);
                for draw in &mut draws {
                    draw[lane] = own.next(x.len()) as i32;
                }
                unseen &= unseen - 1;
            }
            let hopeless = judge.hopeless(x, &Previews::new(self.cpu, rates, &draws));
            for (lane, owner) in owners.into_iter().enumerate() {
                hopeful ^= owner * (hopeless >> lane & 1);
            }
        }
        hopeful
    }
}
