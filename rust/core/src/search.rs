//! The loop that all algorithms share: propose a rate, mutate, select, tell.

use std::cmp::Ordering;

use rand::{Rng, SeedableRng};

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

/// Everything that decides how a run goes on, apart from the fitness function.
pub struct Search {
    pub(crate) x: Vec<bool>,
    pub(crate) algorithm: Algorithm,
    pub(crate) generator: Generator,
    /// Seeds the next iteration. It is replaced only when that iteration completes, so
    /// asking twice, or retrying after an error, meets the same offspring.
    pub(crate) pending: u64,
    pub(crate) evaluations: u64,
    pub(crate) mutation: Mutation,
}

impl Search {
    pub fn new(n: usize, algorithm: Algorithm, seed: u64, x0: Option<Vec<bool>>) -> Self {
        let mut generator = Generator::seed_from_u64(seed);
        let x = x0.unwrap_or_else(|| bits::random(n, &mut generator));
        let pending = generator.next_u64();
        Self { x, algorithm, generator, pending, evaluations: 0, mutation: Mutation::new(n) }
    }

    pub fn x(&self) -> &[bool] {
        &self.x
    }

    pub fn algorithm(&self) -> &Algorithm {
        &self.algorithm
    }

    pub fn evaluations(&self) -> u64 {
        self.evaluations
    }

    /// The current string, and the flips that make it the next one to be evaluated.
    pub fn candidate(&mut self) -> (&[bool], &[u32]) {
        if self.evaluations == 0 {
            return (&self.x, &[]);
        }
        let mut stream = Stream::new(self.pending);
        let rate = with_policy!(&self.algorithm, policy => policy.propose(&mut stream));
        self.mutation.begin(rate, stream);
        (&self.x, self.mutation.all())
    }

    /// Makes up to `count` iterations. An error leaves the failed iteration unmade.
    pub fn iterate<O: Objective + ?Sized>(
        &mut self,
        objective: &mut O,
        count: u64,
    ) -> Result<Event, O::Error> {
        let Self { x, algorithm, generator, pending, evaluations, mutation } = self;
        with_policy!(algorithm, policy => {
            iterate(policy, objective, x, mutation, (generator, pending, evaluations), count)
        })
    }
}

#[inline(never)]
fn iterate<P: Policy, O: Objective + ?Sized>(
    policy: &mut P,
    objective: &mut O,
    x: &mut [bool],
    mutation: &mut Mutation,
    progress: (&mut Generator, &mut u64, &mut u64),
    count: u64,
) -> Result<Event, O::Error> {
    // Local copies can live in registers.
    let (mut generator, mut seed, mut left) = (progress.0.clone(), *progress.1, count);
    let event = loop {
        if left == 0 {
            break Ok(Event::Exhausted);
        }
        let mut stream = Stream::new(seed);
        let rate = policy.propose(&mut stream);
        let improved = !objective.is_hopeless(x, Glimpse::new(x.len(), rate, stream)) && {
            mutation.begin(rate, stream);
            match select(objective, x, mutation, policy.accepts_ties()) {
                Ok(improved) => improved,
                Err(error) => break Err(error),
            }
        };
        seed = generator.next_u64();
        left -= 1;
        if improved {
            policy.succeed(rate);
            break Ok(Event::Improved { rate });
        }
        if policy.fail(rate) {
            break Ok(Event::Adapted);
        }
    };
    (*progress.0, *progress.1) = (generator, seed);
    *progress.2 += count - left;
    event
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
        objective.discard(x, mutation);
    }
    Ok(ordering == Ordering::Greater)
}
