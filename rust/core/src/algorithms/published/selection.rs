//! Lines 12, 13 and 19 of the paper's Algorithm 1, which all the published algorithms share.

use std::cmp::Ordering;

use crate::problems::objective::Judge;
use crate::sampling::bits;
use crate::sampling::mutation::Mutation;

#[derive(PartialEq)]
pub(super) enum Selected {
    Parent,
    Tie,
    Improvement,
}

/// Keeps or drops the offspring.
#[inline(always)]
pub(super) fn select<J: Judge>(
    judge: &mut J,
    x: &mut [bool],
    mutation: &mut Mutation,
    accepts_ties: bool,
) -> Result<Selected, J::Error> {
    let selected = match judge.judge(x, mutation)? {
        // Line 12.
        Ordering::Greater => Selected::Improvement,
        // Lines 18 and 19.
        Ordering::Equal if accepts_ties => Selected::Tie,
        _ => {
            judge.discard();
            return Ok(Selected::Parent);
        }
    };
    // Lines 13 and 19: the offspring replaces its parent.
    bits::flip(x, mutation.all());
    judge.keep(x, mutation);
    Ok(selected)
}
