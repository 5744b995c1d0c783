//! The loop that the published algorithms share: propose a rate, mutate, select, tell.

use serde::{Deserialize, Serialize};

use super::cursor::{Cursor, Place};
use super::policies::Published;
use super::policy::Policy;
use super::selection::{Selected, select};
use super::skim::skim;
use crate::algorithms::damage::{StateError, require};
use crate::algorithms::search::Event;
use crate::problems::objective::Judge;
use crate::sampling::mutation::Mutation;
use crate::sampling::random::Generator;
use crate::with_policy;

/// Skimming starts after so many steps without an event, since it works ahead.
const SINGLE_STEPS: u64 = 8;

/// A published algorithm under way.
#[derive(Clone)]
pub struct Elitist {
    pub policy: Published,
    cursor: Cursor,
    /// The next iteration's flips, if a checkpoint holds them because they were asked for.
    /// The release that wrote it may have drawn them differently.
    promised: Option<Vec<u32>>,
}

#[derive(Serialize, Deserialize)]
pub struct SavedElitist {
    cursor: Place,
    flips: Option<Vec<u32>>,
    policy: serde_json::Value,
}

impl Elitist {
    pub fn new(policy: Published, generator: Generator, n: usize) -> Self {
        Self { policy, cursor: Cursor::new(Place::first(generator), n), promised: None }
    }

    /// The iterations so far, and one for the initial string.
    pub fn steps(&self) -> u64 {
        self.cursor.place.steps
    }

    /// Begins the mutation that makes the next string to be evaluated.
    pub fn propose(&self, mutation: &mut Mutation) {
        if self.cursor.place.steps == 0 || self.promised.is_some() {
            return mutation.prescribe(self.promised.as_deref().unwrap_or_default());
        }
        with_policy!(&self.policy, policy => self.cursor.begin(policy, mutation));
    }

    /// Makes between 1 and `count` steps. An error leaves the failed step unmade.
    pub fn iterate<J: Judge>(
        &mut self,
        judge: &mut J,
        x: &mut [bool],
        mutation: &mut Mutation,
        count: u64,
    ) -> Result<Event, J::Error> {
        let Self { policy, cursor, promised } = self;
        if cursor.place.steps == 0 {
            // Line 5 of Algorithm 1. The run has drawn this string.
            mutation.prescribe(&[]);
            select(judge, x, mutation, true)?;
            cursor.advance(1);
            return Ok(Event::Improved { rate: 0 });
        }
        with_policy!(policy, policy => iterate(policy, judge, x, mutation, cursor, promised, count))
    }

    /// `asked` holds the next flips if their string has been handed out.
    pub fn save(&self, asked: Option<&[u32]>) -> SavedElitist {
        SavedElitist {
            cursor: self.cursor.place.clone(),
            flips: asked.filter(|_| self.cursor.place.steps > 0).map(Vec::from),
            policy: with_policy!(&self.policy, policy => policy.save()),
        }
    }

    pub fn restore(
        mut policy: Published,
        saved: SavedElitist,
        n: usize,
    ) -> Result<Self, StateError> {
        require(saved.cursor.steps < 1 << 63, "number of steps")?;
        if let Some(flips) = &saved.flips {
            let mut free = vec![true; n];
            let take =
                |&position: &u32| free.get_mut(position as usize).is_some_and(std::mem::take);
            let enough = !flips.is_empty() || with_policy!(&policy, p => p.may_propose_zero());
            require(saved.cursor.steps > 0 && enough && flips.iter().all(take), "flips")?;
        }
        with_policy!(&mut policy, policy => policy.restore(saved.policy))?;
        Ok(Self { policy, cursor: Cursor::new(saved.cursor, n), promised: saved.flips })
    }
}

/// Lines 6 to 37 of Algorithm 1. The run checks the termination criterion.
fn iterate<P: Policy, J: Judge>(
    policy: &mut P,
    judge: &mut J,
    x: &mut [bool],
    mutation: &mut Mutation,
    cursor: &mut Cursor,
    promised: &mut Option<Vec<u32>>,
    count: u64,
) -> Result<Event, J::Error> {
    let end = cursor.place.steps + count;
    let mut skim_at = if judge.takes_previews() { cursor.place.steps + SINGLE_STEPS } else { end };
    let rate = loop {
        if cursor.place.steps == end {
            return Ok(Event::Done);
        }
        if cursor.place.steps == skim_at {
            let count = policy.spare_failures().min(end - skim_at);
            skim_at += count + SINGLE_STEPS;
            match skim(policy, judge, x, mutation, cursor, count)? {
                Some(rate) => break rate,
                None => continue,
            }
        }
        match promised {
            Some(flips) => mutation.prescribe(flips),
            None => cursor.begin(policy, mutation),
        }
        let rate = mutation.rate() as u32;
        let selected = select(judge, x, mutation, policy.accepts_ties())?;
        cursor.advance(1);
        *promised = None;
        if selected == Selected::Improvement {
            break rate;
        }
        if policy.fail(rate) {
            policy.adapt(rate);
            return Ok(Event::Adapted);
        }
    };
    policy.succeed(rate);
    Ok(Event::Improved { rate })
}
