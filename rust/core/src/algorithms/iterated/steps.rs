//! IteratedFlexEA in a run.

use std::cmp::Ordering;

use super::stages::Iterated;
use super::walk::Walk;
use crate::algorithms::search::{Event, Halt, Source};
use crate::algorithms::stepwise::{Evaluator, Steps};
use crate::algorithms::study::Study;
use crate::problems::objective::Objective;
use crate::sampling::bits;
use crate::sampling::mutation::Mutation;

impl<F: Clone> Steps<F> for Iterated<F> {
    fn start_after(&mut self, calls: u64) {
        self.is_warm = calls > 0;
    }

    fn has_begun(&self) -> bool {
        self.steps() > 0
    }

    fn move_start(&mut self, flips: &[u32]) {
        self.follow_start(flips);
    }

    fn next_flips(&self, mutation: &mut Mutation) {
        mutation.prescribe(self.flips());
    }

    fn advance<O: Objective<Fitness = F> + ?Sized>(
        &mut self,
        evaluator: &mut Evaluator<O>,
        x: &mut [bool],
        mutation: &mut Mutation,
        count: u64,
    ) -> Result<Event, Halt<O::Error>> {
        take_steps(self, evaluator, x, mutation, count)
    }

    fn advance_plainly<O: Objective<Fitness = F>>(
        &mut self,
        count: u64,
        study: &mut Study<F>,
        objective: &mut O,
    ) -> Result<Event, Halt<O::Error>> {
        let (mut evaluator, x, mutation) =
            Evaluator::<O, true>::new(objective, study, Source::Function(count));
        take_steps(self, &mut evaluator, x, mutation, count)
    }
}

#[inline(never)]
fn take_steps<O: Objective + ?Sized, const PLAIN: bool>(
    iterated: &mut Iterated<O::Fitness>,
    evaluator: &mut Evaluator<'_, O, PLAIN>,
    x: &mut [bool],
    mutation: &mut Mutation,
    count: u64,
) -> Result<Event, Halt<O::Error>> {
    let found_at = evaluator.record.found_at;
    for _ in 0..count {
        let value = match *iterated.flips() {
            _ if evaluator.has_rule() => value_under_rule(iterated, evaluator, x, mutation)?,
            [position] if evaluator.dismiss(position, iterated.floor()) => None,
            ref flips => {
                mutation.prescribe(flips);
                evaluator.value(x, mutation, iterated.floor())?
            }
        };
        // Most steps fail, and this copy of `tell` is compiled for that alone.
        if value.is_none() {
            iterated.tell(None, &mut Walker { evaluator, x, mutation, offspring: &None });
            evaluator.leave();
            continue;
        }
        let rate = mutation.rate() as u32;
        iterated.tell(value.clone(), &mut Walker { evaluator, x, mutation, offspring: &value });
        evaluator.leave();
        if evaluator.record.found_at != found_at {
            return Ok(Event::Improved { rate });
        }
    }
    Ok(Event::Done)
}

/// The offspring is repaired first. Repairs learn from every value, so there is no floor.
fn value_under_rule<O: Objective + ?Sized, const PLAIN: bool>(
    iterated: &mut Iterated<O::Fitness>,
    evaluator: &mut Evaluator<'_, O, PLAIN>,
    x: &[bool],
    mutation: &mut Mutation,
) -> Result<Option<O::Fitness>, Halt<O::Error>> {
    evaluator.repair(|rule, is_thorough| iterated.repair(x, rule, is_thorough))?;
    mutation.prescribe(iterated.flips());
    let value = evaluator.value(x, mutation, None)?;
    if let Some(value) = &value {
        iterated.note_gain(x, |parent| evaluator.gain(value, parent));
    }
    Ok(value)
}

struct Walker<'a, 'b, O: Objective + ?Sized, const PLAIN: bool> {
    evaluator: &'a mut Evaluator<'b, O, PLAIN>,
    x: &'a mut [bool],
    mutation: &'a mut Mutation,
    offspring: &'a Option<O::Fitness>,
}

impl<O: Objective + ?Sized, const PLAIN: bool> Walker<'_, '_, O, PLAIN> {
    #[inline(always)]
    fn apply(&mut self, value: Option<&O::Fitness>) {
        self.evaluator.prepare(self.x, self.mutation, value);
        bits::flip(self.x, self.mutation.drawn());
        self.evaluator.follow(self.x, self.mutation);
    }
}

impl<O: Objective + ?Sized, const PLAIN: bool> Walk<O::Fitness> for Walker<'_, '_, O, PLAIN> {
    #[inline(always)]
    fn x(&self) -> &[bool] {
        self.x
    }

    #[inline(always)]
    fn compare(&self, a: &O::Fitness, b: &O::Fitness) -> Ordering {
        self.evaluator.compare(a, b)
    }

    fn keep(&mut self) {
        self.apply(self.offspring.as_ref());
    }

    fn go(&mut self, flips: &[u32], value: Option<&O::Fitness>) {
        self.evaluator.leave();
        self.mutation.prescribe(flips);
        self.apply(value);
    }
}
