//! Asking the user's rule whether it allows a string.

use std::cell::{Cell, RefCell};
use std::collections::HashMap;

use crate::problems::objective::Objective;
use crate::record::cache::Key;
use crate::space::{Rule, Space};

/// The rule's verdicts are remembered in a space of up to so many strings.
const SMALL_SPACE: f64 = (1 << 20) as f64;

/// What the rule said of the strings of a small space, where a search meets them again and again.
pub struct Verdicts {
    space: Space,
    violations: Option<RefCell<HashMap<Key, f64>>>,
    /// How many distinct strings it is known to forbid.
    pub forbidden: Cell<usize>,
}

impl Verdicts {
    pub fn new(space: &Space) -> Self {
        let violations = (space.strings() <= SMALL_SPACE).then(RefCell::default);
        Self { space: space.clone(), violations, forbidden: Cell::new(0) }
    }

    pub fn are_remembered(&self) -> bool {
        self.violations.is_some()
    }
}

/// The user's rule for one stretch of work. It keeps the first error for `finish`.
pub struct UserRule<'a, O: Objective + ?Sized> {
    objective: &'a O,
    verdicts: Option<&'a Verdicts>,
    error: RefCell<Option<O::Error>>,
    uses: Cell<u64>,
}

impl<'a, O: Objective + ?Sized> UserRule<'a, O> {
    pub fn new(objective: &'a O, verdicts: Option<&'a Verdicts>) -> Self {
        Self { objective, verdicts, error: RefCell::new(None), uses: Cell::new(0) }
    }

    /// How often it was asked.
    pub fn finish(self) -> Result<u64, O::Error> {
        self.error.into_inner().map_or(Ok(self.uses.get()), Err)
    }

    fn look_up(&self, x: &[bool]) -> Result<f64, O::Error> {
        let Some(Verdicts { space, violations: Some(violations), forbidden }) = self.verdicts
        else {
            return self.objective.violation(x);
        };
        let key = Key::of(&space.setting(x, &[]));
        if let Some(&violation) = violations.borrow().get(&key) {
            return Ok(violation);
        }
        let violation = self.objective.violation(x)?;
        violations.borrow_mut().insert(key, violation);
        forbidden.set(forbidden.get() + usize::from(violation > 0.0));
        Ok(violation)
    }
}

impl<O: Objective + ?Sized> Rule for UserRule<'_, O> {
    fn violation(&self, x: &[bool]) -> f64 {
        if self.has_failed() {
            return f64::INFINITY;
        }
        self.uses.set(self.uses.get() + 1);
        self.look_up(x).unwrap_or_else(|error| {
            self.error.replace(Some(error));
            f64::INFINITY
        })
    }

    fn has_failed(&self) -> bool {
        self.error.borrow().is_some()
    }
}
