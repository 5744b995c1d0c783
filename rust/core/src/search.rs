//! The loop that all algorithms share: propose a rate, mutate, select, tell.

use std::cmp::Ordering;

use rand::{Rng, SeedableRng};
use serde::{Deserialize, Serialize};

use crate::algorithms::{Algorithm, Policy};
use crate::mutation::{Glimpse, Mutation};
use crate::objective::Objective;
use crate::random::{Generator, Stream};
use crate::{bits, with_policy};

/// Why [`Search::iterate`] returned.
#[derive(Clone, Copy, PartialEq, Debug)]
pub enum Event {
    Improved {
        rate: u32,
    },
    /// A failure changed the distribution of the rates.
    Adapted,
    /// It made all the iterations asked for.
    Exhausted,
}

/// How far a run has got in its randomness.
#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct Cursor {
    generator: Generator,
    /// Seeds the next iteration. It is replaced only when that iteration completes, so
    /// asking twice, or retrying after an error, meets the same offspring.
    pending: u64,
    pub evaluations: u64,
}

impl Cursor {
    #[inline(always)]
    fn advance(&mut self) {
        self.pending = self.generator.next_u64();
        self.evaluations += 1;
    }
}

/// Everything that decides how a run goes on, apart from the fitness function.
pub struct Search {
    pub(crate) x: Vec<bool>,
    pub(crate) algorithm: Algorithm,
    pub(crate) cursor: Cursor,
    /// The next iteration's flips, if a checkpoint holds them because they were asked for.
    /// The release that wrote it may have drawn them differently.
    pub(crate) promised: Option<Vec<u32>>,
    mutation: Mutation,
}

impl Search {
    pub fn new(n: usize, algorithm: Algorithm, seed: u64, x0: Option<Vec<bool>>) -> Self {
        let mut generator = Generator::seed_from_u64(seed);
        let x = x0.unwrap_or_else(|| bits::random(n, &mut generator));
        let cursor = Cursor { pending: generator.next_u64(), generator, evaluations: 0 };
        Self { x, algorithm, cursor, promised: None, mutation: Mutation::new(n) }
    }

    pub fn x(&self) -> &[bool] {
        &self.x
    }

    pub fn algorithm(&self) -> &Algorithm {
        &self.algorithm
    }

    pub fn evaluations(&self) -> u64 {
        self.cursor.evaluations
    }

    /// The current string, and the flips that make it the next one to be evaluated.
    pub fn candidate(&mut self) -> (&[bool], &[u32]) {
        if self.cursor.evaluations == 0 {
            return (&self.x, &[]);
        }
        if let Some(flips) = &self.promised {
            return (&self.x, flips);
        }
        let mut stream = Stream::new(self.cursor.pending);
        let rate = with_policy!(&self.algorithm, policy => policy.propose(self.cursor.pending, &mut stream));
        self.mutation.begin(rate, stream);
        (&self.x, self.mutation.all())
    }

    /// Makes between 1 and `count` iterations. An error leaves the failed iteration unmade.
    pub fn iterate<O: Objective + ?Sized>(
        &mut self,
        objective: &mut O,
        count: u64,
    ) -> Result<Event, O::Error> {
        let Self { x, algorithm, cursor, promised, mutation } = self;
        with_policy!(algorithm, policy => {
            iterate(policy, objective, x, mutation, cursor, promised, count)
        })
    }
}

fn iterate<P: Policy, O: Objective + ?Sized>(
    policy: &mut P,
    objective: &mut O,
    x: &mut [bool],
    mutation: &mut Mutation,
    cursor: &mut Cursor,
    promised: &mut Option<Vec<u32>>,
    count: u64,
) -> Result<Event, O::Error> {
    let end = cursor.evaluations + count;
    let rate = loop {
        match promised {
            Some(flips) => mutation.prescribe(flips),
            None => match skim(policy, objective, x, cursor, end) {
                Skimmed::All => return Ok(Event::Exhausted),
                Skimmed::ToBound { rate } => break rate,
                Skimmed::ToCandidate { rate, stream } => mutation.begin(rate, stream),
            },
        }
        let rate = mutation.rate() as u32;
        let improved = select(objective, x, mutation, policy.accepts_ties())?;
        cursor.advance();
        *promised = None;
        if improved {
            policy.succeed(rate);
            return Ok(Event::Improved { rate });
        }
        if policy.fail(rate) {
            break rate;
        }
    };
    policy.adapt(rate);
    Ok(Event::Adapted)
}

enum Skimmed {
    All,
    /// The failure of this rate reached one of the policy's bounds.
    ToBound {
        rate: u32,
    },
    /// This offspring has to be judged.
    ToCandidate {
        rate: u32,
        stream: Stream,
    },
}

/// Makes the iterations whose offspring a glimpse proves worse, which is most of a long run.
/// It calls nothing and stands alone, so that its state stays in registers.
#[inline(never)]
fn skim<P: Policy, O: Objective + ?Sized>(
    policy: &mut P,
    objective: &O,
    x: &[bool],
    cursor: &mut Cursor,
    end: u64,
) -> Skimmed {
    let mut local = cursor.clone();
    let skimmed = loop {
        if local.evaluations == end {
            break Skimmed::All;
        }
        let mut stream = Stream::new(local.pending);
        let rate = policy.propose(local.pending, &mut stream);
        if !objective.is_hopeless(x, Glimpse::new(x.len(), rate, stream)) {
            break Skimmed::ToCandidate { rate, stream };
        }
        local.advance();
        if policy.fail(rate) {
            break Skimmed::ToBound { rate };
        }
    };
    *cursor = local;
    skimmed
}

/// Keeps or drops the offspring, and says whether it was strictly better.
#[inline(always)]
fn select<O: Objective + ?Sized>(
    objective: &mut O,
    x: &mut [bool],
    mutation: &mut Mutation,
    accepts_ties: bool,
) -> Result<bool, O::Error> {
    let ordering = objective.judge(x, mutation)?;
    if ordering == Ordering::Greater || (ordering == Ordering::Equal && accepts_ties) {
        for &position in mutation.all() {
            x[position as usize] ^= true;
        }
        objective.keep(x, mutation);
    } else {
        objective.discard();
    }
    Ok(ordering == Ordering::Greater)
}
