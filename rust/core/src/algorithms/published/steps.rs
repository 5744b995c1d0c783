//! The published algorithms in a run.

use std::cmp::Ordering;

use super::elitist::Elitist;
use crate::algorithms::search::{Event, Halt};
use crate::algorithms::stepwise::{Evaluator, Steps};
use crate::algorithms::study::Study;
use crate::problems::objective::Objective;
use crate::record::Evaluated;
use crate::record::calls::Details;
use crate::sampling::mutation::Mutation;

impl<F: Clone> Steps<F> for Elitist {
    fn has_begun(&self) -> bool {
        self.steps() > 0
    }

    fn next_flips(&self, mutation: &mut Mutation) {
        self.propose(mutation);
    }

    fn advance<O: Objective<Fitness = F> + ?Sized>(
        &mut self,
        evaluator: &mut Evaluator<O>,
        x: &mut [bool],
        mutation: &mut Mutation,
        count: u64,
    ) -> Result<Event, Halt<O::Error>> {
        self.iterate(evaluator, x, mutation, count)
    }

    /// Straight on the objective, with the evaluations booked after the loop. It stands alone, so
    /// that the other loops take none of its registers.
    #[inline(never)]
    fn advance_plainly<O: Objective<Fitness = F>>(
        &mut self,
        count: u64,
        Study { x, mutation, record, current, .. }: &mut Study<F>,
        objective: &mut O,
    ) -> Result<Event, Halt<O::Error>> {
        let before = self.steps();
        let event = self.iterate(objective, x, mutation, count);
        let improved = matches!(event, Ok(Event::Improved { .. }));
        record.count_failures(self.steps() - before - u64::from(improved));
        if improved && let Some(value) = objective.fitness() {
            let string = Evaluated::Offspring(x, mutation.drawn());
            record.book(string, &value, Details::default(), |_, _| Ok(Ordering::Greater))?;
            current.value = Some(value);
        }
        event.map_err(Halt::Failed)
    }
}
