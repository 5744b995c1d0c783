//! A user's fitness function as an objective for the core's loop.

mod arrays;
mod estimate;
mod fault;
mod functions;
mod measurement;
mod mirror;
mod number;
mod unraisable;
mod value;

use std::cmp::Ordering;

pub use estimate::Estimate;
pub use fault::Fault;
use flexea_core::problems::objective::{Judge, Objective};
use flexea_core::sampling::bits;
use flexea_core::sampling::mutation::Mutation;
pub use functions::Fitness;
pub use measurement::extras_of;
use pyo3::prelude::*;
pub use unraisable::{call_watched, claim_error};
pub use value::{Value, normalise};

use self::estimate::agree;
use self::functions::{Caller, Function};
use self::number::Number;
use crate::problems::unpack;

pub struct UserObjective {
    pub source: Py<Fitness>,
    caller: Caller,
    current: Option<Estimate>,
    /// Between `judge` and `keep`, the value of an offspring that is better.
    offspring: Option<Estimate>,
    /// With a delta, the string whose true value was last needed, so that it is asked only once.
    confirmed: Option<(Vec<u8>, Value)>,
}

impl UserObjective {
    pub fn new(source: &Bound<'_, Fitness>) -> Self {
        let (caller, source) = (Caller::new(source), source.clone().unbind());
        Self { source, caller, current: None, offspring: None, confirmed: None }
    }

    pub fn calls_python(&self) -> bool {
        let source = self.source.get();
        self.has_rule()
            || !matches!(
                source.delta.as_ref().or(source.full.as_ref()),
                Some(Function::Compiled(..))
            )
    }

    /// `x` with `flips` applied, for somebody else to evaluate.
    pub fn show<'py>(
        &mut self,
        py: Python<'py>,
        x: &[bool],
        flips: &[u32],
    ) -> Result<Bound<'py, PyAny>, Fault> {
        let array = self.caller.arrays.show(py, x, flips).cloned();
        self.caller.follow(&[]);
        array
    }

    pub fn has_dropped_extras(&self) -> bool {
        self.caller.has_dropped_extras || self.caller.measurement.is_some()
    }

    /// A told value. Its extras wait to be taken.
    pub fn read(&mut self, told: &Bound<'_, PyAny>) -> Result<Estimate, Fault> {
        self.caller.read(told).map(Estimate::exact)
    }

    /// Compares the offspring by the sign of its delta, which no rounding can steer.
    /// Its value is worked out if it differs and is `needed`.
    #[inline(never)]
    fn apply_delta(
        &mut self,
        x: &[bool],
        flips: &[u32],
        needed: impl Fn(Ordering) -> bool,
    ) -> Result<Option<Ordering>, Fault> {
        let source = self.source.get();
        let (Some(delta), Some(current)) = (&source.delta, &self.current) else { return Ok(None) };
        let change = self.caller.delta(delta, x, flips)?;
        let sign = change.compare(&Number::Int(0))?;
        let ordering = if source.minimise { sign.reverse() } else { sign };
        let mut full = || self.caller.fitness(source, x, flips).map(Estimate::exact);
        let checked = source.check_delta.then(&mut full).transpose()?;
        checked.iter().try_for_each(|checked| current.check(&change, &checked.value, flips))?;
        self.offspring = None;
        if ordering.is_ne() && needed(ordering) {
            self.offspring = Some(checked.or(current.plus(&change)?).map_or_else(full, Ok)?);
        }
        Ok(Some(ordering))
    }

    #[inline(always)]
    fn evaluate(&mut self, x: &[bool], flips: &[u32]) -> Result<Value, Fault> {
        let value = self.caller.fitness(self.source.get(), x, flips)?;
        if self.source.get().delta.is_some() {
            value.scalar()?;
            self.confirmed = Some((bits::pack_flipped(x, flips), value.clone()));
        }
        Ok(value)
    }
}

impl Judge for UserObjective {
    type Error = Fault;

    #[inline(always)]
    fn judge(&mut self, x: &[bool], mutation: &mut Mutation) -> Result<Ordering, Fault> {
        let flips = mutation.all();
        if self.source.get().delta.is_some()
            && let Some(ordering) = self.apply_delta(x, flips, Ordering::is_gt)?
        {
            return Ok(ordering);
        }
        let value = self.evaluate(x, flips)?;
        let ordering = match &self.current {
            Some(current) => value.compare(&current.value, self.source.get().minimise)?,
            None => Ordering::Greater,
        };
        if ordering.is_gt() {
            self.offspring = Some(Estimate::exact(value));
        }
        Ok(ordering)
    }

    #[inline(always)]
    fn keep(&mut self, _x: &[bool], mutation: &Mutation) {
        self.caller.follow(mutation.drawn());
        if self.offspring.is_some() {
            self.current = self.offspring.take();
        }
    }

    #[inline(always)]
    fn discard(&mut self) {
        self.caller.follow(&[]);
    }
}

impl Objective for UserObjective {
    type Fitness = Estimate;

    #[inline(always)]
    fn measure(
        &mut self,
        x: &[bool],
        mutation: &mut Mutation,
        floor: Option<&Estimate>,
    ) -> Result<Option<Estimate>, Fault> {
        let flips = mutation.all();
        // No delta leads away from an infinity, to which a search may well move.
        if self.source.get().delta.is_some()
            && !self.current.as_ref().is_some_and(Estimate::is_infinite)
        {
            let on_the_floor = match (floor, &self.current) {
                (Some(floor), Some(current)) => self.compare(current, floor)?.is_le(),
                _ => false,
            };
            match self.apply_delta(x, flips, |ordering| ordering.is_gt() || !on_the_floor)? {
                Some(Ordering::Equal) => return Ok(self.current.clone()),
                Some(_) => return Ok(self.offspring.take()),
                None => {}
            }
        }
        Ok(Some(Estimate::exact(self.evaluate(x, flips)?)))
    }

    fn assume(&mut self, _: &[bool], _: &mut Mutation, value: Option<&Estimate>, measured: bool) {
        if !measured {
            self.caller.follow(&[]);
        }
        self.current = value.cloned();
    }

    fn fitness(&self) -> Option<Estimate> {
        self.current.clone()
    }

    #[inline(always)]
    fn compare(&self, a: &Estimate, b: &Estimate) -> Result<Ordering, Fault> {
        a.compare(b, self.source.get().minimise)
    }

    fn is_noisy(&self) -> bool {
        self.source.get().noisy
    }

    #[inline(always)]
    fn take_extras(&mut self) -> Option<Box<str>> {
        let measurement = self.caller.measurement.take()?;
        Python::attach(|py| extras_of(&measurement.into_bound(py)))
    }

    #[inline(always)]
    fn has_rule(&self) -> bool {
        self.source.get().rule.is_some()
    }

    fn violation(&self, x: &[bool]) -> Result<f64, Fault> {
        if !self.has_rule() {
            return Ok(0.0);
        }
        Ok(Python::attach(|py| self.source.get().violation(py, x))?)
    }

    fn admit(&self, value: &Estimate) -> Result<(), Fault> {
        if self.source.get().noisy && matches!(value.value, Value::Tuple(_)) {
            let tuple = value.value.describe();
            return Err(Fault::wrong_type(format!(
                "is {tuple}, but noisy=True needs single numbers, which have a mean"
            )));
        }
        Ok(())
    }

    fn magnitude(&self, value: &Estimate) -> f64 {
        let Value::Scalar(number) = &value.value else { return f64::NAN };
        if self.source.get().minimise { -number.approximate() } else { number.approximate() }
    }

    fn of_magnitude(&self, magnitude: f64) -> Option<Estimate> {
        let value = if self.source.get().minimise { 0.0 - magnitude } else { magnitude };
        Some(Estimate::exact(Value::Scalar(Number::from_float(value).ok()?)))
    }

    fn confirm(&mut self, string: &dyn Fn() -> Vec<u8>) -> Result<Option<Estimate>, Fault> {
        let source = self.source.get();
        if source.delta.is_none() {
            return Ok(None);
        }
        let string = string();
        if self.confirmed.as_ref().is_none_or(|(known, _)| *known != string) {
            let mut caller = Python::attach(|py| Caller::new(self.source.bind(py)));
            let value = caller.fitness(source, &unpack(&string, source.n)?, &[])?;
            self.confirmed = Some((string, value));
        }
        Ok(self.confirmed.as_ref().map(|(_, value)| Estimate::exact(value.clone())))
    }

    fn may_reach(&self, value: &Estimate, goal: &Estimate) -> Result<bool, Fault> {
        Ok(self.compare(value, goal)?.is_ge()
            || (self.source.get().delta.is_some()
                && agree(value.value.scalar()?, goal.value.scalar()?, 0.0)))
    }

    fn longest_stride(&self) -> u64 {
        if self.calls_python() { 8 } else { 64 }
    }
}
