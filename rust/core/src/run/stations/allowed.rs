//! The first station: a string outside the space fails, at no evaluation, and so does one that the
//! user's rule forbids.

use std::cell::{Cell, RefCell};
use std::collections::HashMap;

use super::{Answer, Halt, Route};
use crate::problems::objective::Objective;
use crate::run::cache::Key;
use crate::sampling::bits;
use crate::sampling::mutation::Mutation;
use crate::space::{Rule, Space};

/// The rule's verdicts are remembered in a space of up to so many strings.
const SMALL_SPACE: f64 = (1 << 20) as f64;

/// What the rule said of the strings of a small space, where a search meets them again and again.
#[derive(Default)]
pub struct Verdicts {
    violations: Option<RefCell<HashMap<Key, f64>>>,
    /// How many distinct strings it is known to forbid.
    pub forbidden: Cell<usize>,
}

impl Verdicts {
    pub fn new(space: &Space) -> Self {
        let violations = (space.strings() <= SMALL_SPACE).then(RefCell::default);
        Self { violations, forbidden: Cell::new(0) }
    }

    pub fn are_remembered(&self) -> bool {
        self.violations.is_some()
    }
}

/// The user's rule for one stretch of work. It keeps the first error for `finish`.
pub struct UserRule<'a, O: Objective + ?Sized> {
    objective: &'a O,
    verdicts: &'a Verdicts,
    error: RefCell<Option<O::Error>>,
    uses: Cell<u64>,
}

impl<'a, O: Objective + ?Sized> UserRule<'a, O> {
    pub fn new(objective: &'a O, verdicts: &'a Verdicts) -> Self {
        Self { objective, verdicts, error: RefCell::new(None), uses: Cell::new(0) }
    }

    /// How often it was asked.
    pub fn finish(self) -> Result<u64, O::Error> {
        self.error.into_inner().map_or(Ok(self.uses.get()), Err)
    }

    fn look_up(&self, x: &[bool]) -> Result<f64, O::Error> {
        let Verdicts { violations: Some(violations), forbidden } = self.verdicts else {
            return self.objective.violation(x);
        };
        let key = Key::of(&bits::pack(x));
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

impl<O: Objective + ?Sized, const PLAIN: bool> Route<'_, O, PLAIN> {
    #[inline(always)]
    pub(super) fn if_allowed(
        &mut self,
        x: &[bool],
        mutation: &mut Mutation,
        floor: Option<&O::Fitness>,
    ) -> Answer<O> {
        let space = &self.stations.space;
        if (space.is_limited() && !space.admit(x, self.current.ones, mutation))
            || (self.has_rule() && self.breaks_rule(x, mutation.all())?)
        {
            return self.idle(None);
        }
        self.look_up(x, mutation, floor)
    }

    #[inline(always)]
    pub fn has_rule(&self) -> bool {
        !PLAIN && self.stations.has_rule
    }

    fn breaks_rule(&self, x: &[bool], flips: &[u32]) -> Result<bool, Halt<O::Error>> {
        let mut offspring = x.to_vec();
        bits::flip(&mut offspring, flips);
        let rule = UserRule::new(&*self.objective, &self.stations.known.verdicts);
        let violation = rule.violation(&offspring);
        rule.finish().map(|_| violation > 0.0).map_err(Halt::RuleFailed)
    }

    /// Lets the search amend its offspring, and tells it whether new strings still come readily.
    /// Each use of the rule counts as an idle step, so that a search that finds none ends soon.
    pub fn repair(&mut self, amend: impl FnOnce(&dyn Rule, bool)) -> Result<(), Halt<O::Error>> {
        let rule = UserRule::new(&*self.objective, &self.stations.known.verdicts);
        amend(&rule, self.current.idle < 1 << 16);
        self.current.idle += rule.finish().map_err(Halt::RuleFailed)?;
        Ok(())
    }
}
