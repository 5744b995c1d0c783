//! The third station: a new string gets its value.

use std::time::Instant;

use super::known::relieved;
use super::record::Evaluated;
use super::{Answer, Halt, Route};
use crate::problems::objective::Objective;
use crate::run::calls::Details;
use crate::run::foresight::Foresight;
use crate::sampling::mutation::Mutation;

/// Where the value of an unknown string comes from.
pub enum Source<'a, F> {
    /// For at most this many evaluations.
    Function(u64),
    /// At most one value is at hand.
    Told(Option<F>),
    /// The search is a copy, which notes the string and guesses its value.
    Foreseen(&'a mut Foresight<F>),
}

impl<O: Objective + ?Sized, const PLAIN: bool> Route<'_, O, PLAIN> {
    #[inline(always)]
    pub(super) fn evaluate(
        &mut self,
        x: &[bool],
        mutation: &mut Mutation,
        floor: Option<&O::Fitness>,
    ) -> Answer<O> {
        let is_kept = !PLAIN && self.stations.record.calls.is_some();
        let mut details = Details::default();
        let value = match &mut self.source {
            Source::Told(value) if !PLAIN => Some(value.take().ok_or(Halt::Unknown)?),
            Source::Foreseen(foresight) if !PLAIN => {
                let is_accepted = foresight.request(x, mutation.drawn()).ok_or(Halt::Unknown)?;
                self.current.idle = relieved(self.current.idle, x.len());
                return Ok(self.current.value.clone().filter(|_| is_accepted));
            }
            _ => {
                self.measured = true;
                let (start, floor) = (is_kept.then(Instant::now), floor.filter(|_| !is_kept));
                let value = self.objective.measure(x, mutation, floor).map_err(Halt::Failed)?;
                details.seconds = start.map(|start| start.elapsed().as_secs_f32());
                value
            }
        };
        let compare = |a: &_, b: &_| self.objective.compare(a, b).map_err(Halt::Failed);
        let failed = match (&value, floor) {
            (Some(value), Some(floor)) => compare(value, floor)?.is_lt(),
            _ => false,
        };
        match &value {
            Some(value) if is_kept || !failed => {
                let string = Evaluated::Offspring(x, mutation.all());
                self.stations.record.book(string, value, details, compare)?;
            }
            _ => self.stations.record.count_failures(1),
        }
        if !PLAIN {
            if let Source::Function(left) = &mut self.source {
                *left -= 1;
            }
            self.current.idle = relieved(self.current.idle, x.len());
        }
        Ok(if failed { None } else { value })
    }

    /// Counts a failure, if the objective can tell at a glance that this one flip is one.
    #[inline(always)]
    pub fn dismiss(&mut self, position: u32, floor: Option<&O::Fitness>) -> bool {
        let failed = PLAIN && floor.is_some_and(|floor| self.objective.flip_fails(position, floor));
        self.stations.record.count_failures(u64::from(failed));
        failed
    }
}
