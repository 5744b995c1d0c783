//! The loop that the published algorithms share: propose a rate, mutate, select, tell.

use std::cmp::Ordering;

use rand::Rng;
use serde::{Deserialize, Serialize};

use super::Published;
use super::policy::Policy;
use crate::algorithms::damage::{StateError, require};
use crate::problems::objective::Judge;
use crate::sampling::bits;
use crate::sampling::mutation::{Glimpse, Mutation};
use crate::sampling::random::{Generator, Stream};
use crate::with_policy;

/// Why [`Elitist::iterate`] returned.
#[derive(Clone, Copy, PartialEq, Debug)]
pub enum Event {
    Improved {
        rate: u32,
    },
    /// A failure changed the distribution of the rates.
    Adapted,
    /// It made all the iterations asked for.
    Done,
}

/// How far a run has got in its randomness.
#[derive(Clone, Serialize, Deserialize)]
struct Cursor {
    generator: Generator,
    /// Seeds the next iteration. It is replaced only when that iteration completes, so
    /// asking twice, or retrying after an error, meets the same offspring.
    pending: u64,
    steps: u64,
}

impl Cursor {
    #[inline(always)]
    fn advance(&mut self) {
        self.pending = self.generator.next_u64();
        self.steps += 1;
    }
}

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
    cursor: Cursor,
    flips: Option<Vec<u32>>,
    policy: serde_json::Value,
}

impl Elitist {
    pub fn new(policy: Published, mut generator: Generator) -> Self {
        let cursor = Cursor { pending: generator.next_u64(), generator, steps: 0 };
        Self { policy, cursor, promised: None }
    }

    /// The iterations so far, and one for the initial string.
    pub fn steps(&self) -> u64 {
        self.cursor.steps
    }

    /// Begins the mutation that makes the next string to be evaluated.
    pub fn propose(&self, mutation: &mut Mutation) {
        if self.cursor.steps == 0 || self.promised.is_some() {
            return mutation.prescribe(self.promised.as_deref().unwrap_or_default());
        }
        let (word, mut stream) = (self.cursor.pending, Stream::new(self.cursor.pending));
        let rate = with_policy!(&self.policy, policy => policy.propose(word, &mut stream));
        mutation.begin(rate, stream);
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
        if cursor.steps == 0 {
            mutation.prescribe(&[]);
            select(judge, x, mutation, true)?;
            cursor.steps = 1;
            return Ok(Event::Improved { rate: 0 });
        }
        with_policy!(policy, policy => iterate(policy, judge, x, mutation, cursor, promised, count))
    }

    /// `asked` holds the next flips if their string has been handed out.
    pub fn save(&self, asked: Option<&[u32]>) -> SavedElitist {
        SavedElitist {
            cursor: self.cursor.clone(),
            flips: asked.filter(|_| self.cursor.steps > 0).map(Vec::from),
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
        Ok(Self { policy, cursor: saved.cursor, promised: saved.flips })
    }
}

fn iterate<P: Policy, J: Judge>(
    policy: &mut P,
    judge: &mut J,
    x: &mut [bool],
    mutation: &mut Mutation,
    cursor: &mut Cursor,
    promised: &mut Option<Vec<u32>>,
    count: u64,
) -> Result<Event, J::Error> {
    let end = cursor.steps + count;
    let rate = loop {
        match promised {
            Some(flips) => mutation.prescribe(flips),
            None => match skim(policy, judge, x, cursor, end) {
                Skimmed::All => return Ok(Event::Done),
                Skimmed::ToBound { rate } => break rate,
                Skimmed::ToCandidate { rate, stream } => mutation.begin(rate, stream),
            },
        }
        let rate = mutation.rate() as u32;
        let improved = select(judge, x, mutation, policy.accepts_ties())?;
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
fn skim<P: Policy, J: Judge>(
    policy: &mut P,
    judge: &J,
    x: &[bool],
    cursor: &mut Cursor,
    end: u64,
) -> Skimmed {
    let mut local = cursor.clone();
    let skimmed = loop {
        if local.steps == end {
            break Skimmed::All;
        }
        let mut stream = Stream::new(local.pending);
        let rate = policy.propose(local.pending, &mut stream);
        if !judge.is_hopeless(x, Glimpse::new(x.len(), rate, stream)) {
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
fn select<J: Judge>(
    judge: &mut J,
    x: &mut [bool],
    mutation: &mut Mutation,
    accepts_ties: bool,
) -> Result<bool, J::Error> {
    let ordering = judge.judge(x, mutation)?;
    if ordering == Ordering::Greater || (ordering == Ordering::Equal && accepts_ties) {
        bits::flip(x, mutation.all());
        judge.keep(x, mutation);
    } else {
        judge.discard();
    }
    Ok(ordering == Ordering::Greater)
}
