//! A user's fitness function as an objective for the core's loop.

mod arrays;
mod fault;
mod functions;
mod mirror;
mod number;
mod value;

use std::cmp::Ordering;

use flexea_core::mutation::Mutation;
use flexea_core::objective::Objective;
pub use functions::Fitness;
use pyo3::prelude::*;
pub use value::{Value, normalise};

use self::fault::Fault;
use self::functions::{Caller, Function};
use self::number::Number;

/// A sum of float deltas is replaced by the full function's value at this relative error.
const MAX_DRIFT: f64 = 1e-12;
/// Within this relative distance, a sum of deltas counts as agreeing with another value.
const AGREEMENT: f64 = 1e-9;

#[derive(Clone)]
struct Estimate {
    value: Value,
    /// A bound on the rounding error of the deltas summed into it.
    drift: f64,
}

impl Estimate {
    fn exact(value: Value) -> Self {
        Self { value, drift: 0.0 }
    }
}

pub struct UserObjective {
    pub source: Py<Fitness>,
    caller: Caller,
    current: Estimate,
    /// The offspring just judged, if it was better.
    improvement: Option<Estimate>,
    /// The full function's value of the current string, if it was worked out to be reported.
    /// It stays apart from `current`, so that stopping and resuming does not change a run.
    settled: Option<Value>,
    needs_settling: bool,
    told: Option<Value>,
}

impl UserObjective {
    pub fn new(source: &Bound<'_, Fitness>) -> Self {
        Self {
            source: source.clone().unbind(),
            caller: Caller::new(source),
            current: Estimate::exact(Value::Scalar(Number::Int(0))),
            improvement: None,
            settled: None,
            needs_settling: false,
            told: None,
        }
    }

    pub fn restore(&mut self, reported: Value, estimate: Value, drift: f64) {
        self.current = Estimate { value: estimate, drift };
        self.settled = Some(reported);
    }

    pub fn drift(&self) -> f64 {
        self.current.drift
    }

    pub fn reported(&self) -> &Value {
        self.settled.as_ref().unwrap_or(&self.current.value)
    }

    pub fn calls_python(&self) -> bool {
        let source = self.source.get();
        matches!(source.delta.as_ref().or(source.full.as_ref()), Some(Function::Python(_)))
    }

    pub fn show<'py>(
        &mut self,
        py: Python<'py>,
        x: &[bool],
        flips: &[u32],
    ) -> Result<Bound<'py, PyAny>, Fault> {
        self.caller.arrays.show(py, x, flips).cloned()
    }

    /// Makes `value` the result of the next evaluation.
    pub fn expect(&mut self, value: Value) {
        self.told = Some(value);
    }

    pub fn settle(&mut self, x: &[bool]) -> Result<(), Fault> {
        if self.needs_settling {
            self.settled = Some(self.evaluate(x, &[])?);
            self.needs_settling = false;
        }
        Ok(())
    }

    #[inline(always)]
    fn evaluate(&mut self, x: &[bool], flips: &[u32]) -> Result<Value, Fault> {
        match &self.source.get().full {
            Some(function) => self.caller.fitness(function, x, flips),
            None => Err(Fault::wrong_type("has to be told".into())),
        }
    }

    #[inline(always)]
    fn oriented(&self, ordering: Ordering) -> Ordering {
        if self.source.get().minimise { ordering.reverse() } else { ordering }
    }

    /// The sign of `change` alone decides, so rounding in the running sum cannot steer a run.
    #[inline(never)]
    fn judge_change(
        &mut self,
        x: &[bool],
        flips: &[u32],
        change: Number,
    ) -> Result<Ordering, Fault> {
        let ordering = self.oriented(change.compare(&Number::Int(0))?);
        let checked =
            self.source.get().check_delta.then(|| self.check(x, flips, &change)).transpose()?;
        if ordering == Ordering::Greater {
            self.improvement = Some(match checked.map(Estimate::exact).or(self.add(&change)?) {
                Some(estimate) => estimate,
                None => Estimate::exact(self.evaluate(x, flips)?),
            });
        }
        Ok(ordering)
    }

    /// The current value plus `change`, unless rounding would make it unreliable.
    fn add(&self, change: &Number) -> Result<Option<Estimate>, Fault> {
        let before = self.current.value.scalar()?;
        Ok(match before.plus(change) {
            Ok(Number::Float(sum)) => {
                let size = before.approximate().abs() + change.approximate().abs();
                let drift = self.current.drift + f64::EPSILON * size;
                let value = Value::Scalar(Number::Float(sum));
                (sum.is_finite() && drift <= MAX_DRIFT * sum.abs())
                    .then_some(Estimate { value, drift })
            }
            Ok(sum) => Some(Estimate::exact(Value::Scalar(sum))),
            Err(_) => None,
        })
    }

    /// The offspring's full value, if `change` agrees with it.
    fn check(&mut self, x: &[bool], flips: &[u32], change: &Number) -> Result<Value, Fault> {
        let value = self.evaluate(x, flips)?;
        let (before, after) = (self.current.value.scalar()?, value.scalar()?);
        // Opposite infinities have no sum to disagree with.
        let Ok(expected) = before.plus(change) else { return Ok(value) };
        let rounded = matches!(expected, Number::Float(_)) || matches!(after, Number::Float(_));
        let scale = before.approximate().abs().max(1.0);
        if expected.compare(after)?.is_eq() || (rounded && agree(&expected, after, scale)) {
            return Ok(value);
        }
        Err(Fault::wrong_value(format!(
            "goes from {} to {} when the positions {:?} are flipped, but delta returned {}",
            self.current.value.describe(),
            value.describe(),
            &flips[..flips.len().min(20)],
            Value::Scalar(change.clone()).describe(),
        )))
    }
}

fn agree(a: &Number, b: &Number, least_scale: f64) -> bool {
    let (a, b) = (a.approximate(), b.approximate());
    (a - b).is_finite() && (a - b).abs() <= AGREEMENT * a.abs().max(least_scale)
}

impl Objective for UserObjective {
    type Fitness = Value;
    type Error = Fault;

    fn evaluate_initial(&mut self, x: &[bool]) -> Result<(), Fault> {
        let value = match self.told.take() {
            Some(value) => value,
            None => self.evaluate(x, &[])?,
        };
        if self.source.get().delta.is_some() {
            value.scalar()?;
        }
        self.current = Estimate::exact(value);
        Ok(())
    }

    #[inline(always)]
    fn judge(&mut self, x: &[bool], mutation: &mut Mutation) -> Result<Ordering, Fault> {
        let flips = mutation.all();
        let value = if self.told.is_some()
            && let Some(value) = self.told.take()
        {
            value
        } else if let Some(delta) = &self.source.get().delta {
            let change = self.caller.delta(delta, x, flips)?;
            let ordering = self.judge_change(x, flips, change)?;
            self.needs_settling |= ordering.is_ge();
            return Ok(ordering);
        } else {
            self.evaluate(x, flips)?
        };
        let ordering = self.oriented(value.compare(self.reported())?);
        if ordering == Ordering::Greater {
            self.improvement = Some(Estimate::exact(value));
        }
        Ok(ordering)
    }

    #[inline(always)]
    fn keep(&mut self, _x: &[bool], mutation: &Mutation) {
        self.caller.follow(mutation.drawn());
        if self.improvement.is_some()
            && let Some(improvement) = self.improvement.take()
        {
            (self.current, self.settled) = (improvement, None);
        }
    }

    #[inline(always)]
    fn discard(&mut self) {
        self.caller.follow(&[]);
    }

    fn longest_stride(&self) -> u64 {
        if self.calls_python() { 8 } else { 64 }
    }

    fn fitness(&self) -> Value {
        self.current.value.clone()
    }

    fn reaches(&mut self, x: &[bool], goal: &Value) -> Result<bool, Fault> {
        let meets =
            |this: &Self| Ok::<_, Fault>(this.oriented(this.reported().compare(goal)?).is_ge());
        if self.needs_settling
            && (meets(self)? || agree(self.reported().scalar()?, goal.scalar()?, 0.0))
        {
            self.settle(x)?;
        }
        meets(self)
    }
}
