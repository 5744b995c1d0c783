//! What a search works on: the space, all that is known of the function, and a current string.

use super::rule::Verdicts;
use crate::problems::objective::Objective;
use crate::record::cache::{Cache, Key};
use crate::record::{BestString, Known, Record};
use crate::sampling::bits;
use crate::sampling::mutation::Mutation;
use crate::space::Space;

/// No cache holds so many strings, so a larger space is never known whole.
const COUNTLESS: f64 = 1e9;

pub struct Study<F> {
    pub space: Space,
    /// Present if the user has a rule.
    pub verdicts: Option<Verdicts>,
    pub known: Known<F>,
    pub record: Record<F>,
    /// The string that the objective follows. Every other is shown to it as flips of this one.
    pub x: Vec<bool>,
    pub current: Current<F>,
    pub mutation: Mutation,
    /// How many strings the space has, once there is a cache.
    pub(super) strings: usize,
}

/// About the current string.
#[derive(Clone)]
pub struct Current<F> {
    pub value: Option<F>,
    /// Kept up only with a cache.
    pub key: Key,
    /// Kept up only if their number is limited.
    pub ones: usize,
    /// Steps to known or forbidden strings that no new string has made up for.
    pub idle: u64,
}

impl<F> Current<F> {
    /// After a new string of n bits. A search that finds them ever more rarely must end too, while
    /// one that swaps few ones by blind flips takes about n steps for each.
    #[inline(always)]
    pub fn relieve(&mut self, n: usize) {
        self.idle = self.idle.saturating_sub(1024 + 64 * n as u64);
    }
}

impl<F: Clone> Study<F> {
    pub fn new<O: Objective<Fitness = F> + ?Sized>(
        space: Space,
        x: Vec<bool>,
        objective: &O,
    ) -> Self {
        Self {
            verdicts: objective.has_rule().then(|| Verdicts::new(&space)),
            known: Known::default(),
            record: Record::new(BestString::Behind(Vec::new()), objective.is_noisy()),
            current: Current {
                value: None,
                key: Key::default(),
                ones: bits::count_ones(&x),
                idle: 0,
            },
            mutation: Mutation::new(space.n),
            strings: usize::MAX,
            space,
            x,
        }
    }

    pub fn has_rule(&self) -> bool {
        self.verdicts.is_some()
    }

    /// Whether every step of a search is an evaluation and nothing else.
    #[inline(always)]
    pub fn is_plain(&self) -> bool {
        self.known.cache.is_none()
            && !self.space.is_limited()
            && !self.record.takes_calls()
            && !self.has_rule()
    }

    /// A plain run keeps up nothing of what a cache needs.
    pub fn adopt(&mut self, cache: Cache<F>) {
        self.known.cache = Some(cache);
        self.strings = self.space.strings().min(COUNTLESS).round() as usize;
        self.current.key = Key::of(&bits::pack(&self.x));
        if matches!(self.record.best_string, BestString::Current) {
            self.record.best_string = BestString::Behind(Vec::new());
        }
    }

    /// How many allowed strings have no known value; some large number if they are many.
    pub fn unknown_strings(&self) -> usize {
        unknown_strings(self.strings, &self.known, self.verdicts.as_ref())
    }

    /// Makes this packed string the current one, as yet without a value. Returns the flips.
    pub fn move_to<O: Objective<Fitness = F> + ?Sized>(
        &mut self,
        x: &[u8],
        objective: &mut O,
    ) -> &[u32] {
        self.mutation.prescribe(&bits::flips_to(&self.x, x));
        objective.assume(&self.x, &mut self.mutation, None, false);
        bits::flip(&mut self.x, self.mutation.drawn());
        objective.keep(&self.x, &self.mutation);
        self.record.follow(&self.x, self.mutation.drawn());
        let (key, ones) = (Key::of(x), bits::count_ones(&self.x));
        self.current = Current { value: None, key, ones, ..self.current };
        self.mutation.drawn()
    }
}

#[inline(always)]
pub(super) fn unknown_strings<F>(
    all: usize,
    known: &Known<F>,
    verdicts: Option<&Verdicts>,
) -> usize {
    all.saturating_sub(known.count() + verdicts.map_or(0, |verdicts| verdicts.forbidden.get()))
}
