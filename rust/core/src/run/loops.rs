//! Joining a search with an objective, in a loop that is compiled for the objective's type.

use std::cmp::Ordering;
use std::convert::Infallible;
use std::sync::Arc;

use super::calls::Details;
use super::search::{Search, Strategy};
use super::stations::record::{Evaluated, Record};
use super::stations::{Current, Halt, Route, Source, Stations};
use crate::algorithms::iterated::{Iterated, Walk};
use crate::algorithms::published::elitist::{Elitist, Event};
use crate::problems::Instance;
use crate::problems::builtin::Problem;
use crate::problems::objective::Objective;
use crate::problems::score::Score;
use crate::sampling::bits;
use crate::sampling::mutation::Mutation;
use crate::with_problem;

pub type NativeObjective = dyn SearchLoop<Fitness = Score, Error = Infallible>;

/// The incremental evaluation of a built-in problem, starting at `x`.
pub fn follow(instance: &Instance, x: &[bool]) -> Box<NativeObjective> {
    with_problem!(instance, problem => Box::new(Arc::clone(problem).follow(x)))
}

/// Every objective has this, which keeps dynamic calls out of the loops.
pub trait SearchLoop: Objective {
    /// Makes between 1 and `count` steps, ending at a new best string or a change of rates.
    fn steps(
        &mut self,
        search: &mut Search<Self::Fitness>,
        mutation: &mut Mutation,
        stations: &mut Stations<Self::Fitness>,
        current: &mut Current<Self::Fitness>,
        source: Source<'_, Self::Fitness>,
        count: u64,
    ) -> Result<Event, Halt<Self::Error>>;
}

impl<O: Objective> SearchLoop for O {
    fn steps(
        &mut self,
        Search { x, strategy }: &mut Search<O::Fitness>,
        mutation: &mut Mutation,
        stations: &mut Stations<O::Fitness>,
        current: &mut Current<O::Fitness>,
        source: Source<'_, O::Fitness>,
        count: u64,
    ) -> Result<Event, Halt<O::Error>> {
        let plain = matches!(source, Source::Function(_)) && stations.are_plain();
        match strategy {
            Strategy::Elitist(elitist) if plain && elitist.steps() > 0 => {
                let record = &mut stations.record;
                run_bare(elitist, self, x, mutation, record, current, count).map_err(Halt::Failed)
            }
            Strategy::Iterated(iterated) if plain => {
                let mut route = Route::<_, true>::new(self, stations, current, source);
                run_iterated(iterated, &mut route, x, mutation, count)
            }
            _ => {
                // One loop for all objectives, since a copy for each would double the build.
                let objective: &mut dyn Objective<Fitness = _, Error = _> = self;
                let mut route = Route::new(objective, stations, current, source);
                match strategy {
                    Strategy::Elitist(elitist) => elitist.iterate(&mut route, x, mutation, count),
                    Strategy::Iterated(it) => run_iterated(it, &mut route, x, mutation, count),
                    Strategy::Guided(_) => Err(Halt::Unknown),
                }
            }
        }
    }
}

/// A published algorithm straight on its objective. Its evaluations are booked after the loop.
/// It stands alone, so that the other loops take none of its registers.
#[inline(never)]
fn run_bare<O: Objective>(
    elitist: &mut Elitist,
    objective: &mut O,
    x: &mut [bool],
    mutation: &mut Mutation,
    record: &mut Record<O::Fitness>,
    current: &mut Current<O::Fitness>,
    count: u64,
) -> Result<Event, O::Error> {
    let before = elitist.steps();
    let event = elitist.iterate(objective, x, mutation, count);
    let improved = matches!(event, Ok(Event::Improved { .. }));
    record.count_failures(elitist.steps() - before - u64::from(improved));
    if improved && let Some(value) = objective.fitness() {
        let string = Evaluated::Offspring(x, mutation.drawn());
        record.book(string, &value, Details::default(), |_, _| Ok(Ordering::Greater))?;
        current.value = Some(value);
    }
    event
}

#[inline(never)]
fn run_iterated<O: Objective + ?Sized, const PLAIN: bool>(
    iterated: &mut Iterated<O::Fitness>,
    route: &mut Route<'_, O, PLAIN>,
    x: &mut [bool],
    mutation: &mut Mutation,
    count: u64,
) -> Result<Event, Halt<O::Error>> {
    let found_at = route.stations.record.found_at;
    for _ in 0..count {
        let value = match *iterated.flips() {
            _ if route.has_rule() => value_under_rule(iterated, route, x, mutation)?,
            [position] if route.dismiss(position, iterated.floor()) => None,
            ref flips => {
                mutation.prescribe(flips);
                route.value(x, mutation, iterated.floor())?
            }
        };
        // Most steps fail, and this copy of `tell` is compiled for that alone.
        if value.is_none() {
            iterated.tell(None, &mut Walker { route, x, mutation, offspring: &None });
            route.leave();
            continue;
        }
        let rate = mutation.rate() as u32;
        iterated.tell(value.clone(), &mut Walker { route, x, mutation, offspring: &value });
        route.leave();
        if route.stations.record.found_at != found_at {
            return Ok(Event::Improved { rate });
        }
    }
    Ok(Event::Done)
}

/// The offspring is repaired first. Repairs learn from every value, so there is no floor.
fn value_under_rule<O: Objective + ?Sized, const PLAIN: bool>(
    iterated: &mut Iterated<O::Fitness>,
    route: &mut Route<'_, O, PLAIN>,
    x: &[bool],
    mutation: &mut Mutation,
) -> Result<Option<O::Fitness>, Halt<O::Error>> {
    route.repair(|rule, is_thorough| iterated.repair(x, rule, is_thorough))?;
    mutation.prescribe(iterated.flips());
    let value = route.value(x, mutation, None)?;
    if let Some(value) = &value {
        iterated.note_gain(x, |parent| route.gain(value, parent));
    }
    Ok(value)
}

struct Walker<'a, 'b, O: Objective + ?Sized, const PLAIN: bool> {
    route: &'a mut Route<'b, O, PLAIN>,
    x: &'a mut [bool],
    mutation: &'a mut Mutation,
    offspring: &'a Option<O::Fitness>,
}

impl<O: Objective + ?Sized, const PLAIN: bool> Walker<'_, '_, O, PLAIN> {
    #[inline(always)]
    fn apply(&mut self, value: Option<&O::Fitness>) {
        self.route.prepare(self.x, self.mutation, value);
        bits::flip(self.x, self.mutation.drawn());
        self.route.follow(self.x, self.mutation);
    }
}

impl<O: Objective + ?Sized, const PLAIN: bool> Walk<O::Fitness> for Walker<'_, '_, O, PLAIN> {
    #[inline(always)]
    fn x(&self) -> &[bool] {
        self.x
    }

    #[inline(always)]
    fn compare(&self, a: &O::Fitness, b: &O::Fitness) -> Ordering {
        self.route.compare(a, b)
    }

    fn keep(&mut self) {
        self.apply(self.offspring.as_ref());
    }

    fn go(&mut self, flips: &[u32], value: Option<&O::Fitness>) {
        self.route.leave();
        self.mutation.prescribe(flips);
        self.apply(value);
    }
}
