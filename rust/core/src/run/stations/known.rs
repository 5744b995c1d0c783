//! The second station: a string in the cache costs no evaluation. A search that meets no others
//! any more is exhausted.

use super::allowed::Verdicts;
use super::{Answer, Halt, Route, Source};
use crate::problems::objective::Objective;
use crate::run::cache::{Cache, Key};
use crate::sampling::mutation::Mutation;
use crate::space::Space;

pub struct Known<F> {
    pub cache: Option<Cache<F>>,
    /// Whether the cache only holds the values of a batch, each until the search has used it.
    pub forgets: bool,
    /// How many strings the space has, once there is a cache.
    strings: usize,
    pub verdicts: Verdicts,
}

impl<F> Known<F> {
    pub fn new(space: &Space, has_rule: bool) -> Self {
        let verdicts = if has_rule { Verdicts::new(space) } else { Verdicts::default() };
        Self { cache: None, forgets: false, strings: usize::MAX, verdicts }
    }

    pub fn adopt(&mut self, cache: Cache<F>, space: &Space) {
        (self.cache, self.strings) = (Some(cache), space.strings().min(1e9).round() as usize);
    }

    /// Whether the cache has this packed string.
    pub fn has(&self, x: &[u8]) -> bool {
        self.cache.as_ref().is_some_and(|cache| cache.get(Key::of(x)).is_some())
    }

    /// How many allowed strings have no known value; some large number if they are many.
    pub fn unknown_strings(&self) -> usize {
        self.strings.saturating_sub(self.count() + self.verdicts.forbidden.get())
    }

    pub fn count(&self) -> usize {
        self.cache.as_ref().map_or(0, Cache::count)
    }
}

/// What is left of `idle` after a new string. A search that finds them ever more rarely
/// must end too, while one that swaps few ones by blind flips takes about n steps for each.
#[inline(always)]
pub fn relieved(idle: u64, n: usize) -> u64 {
    idle.saturating_sub(1024 + 64 * n as u64)
}

impl<O: Objective + ?Sized, const PLAIN: bool> Route<'_, O, PLAIN> {
    #[inline(always)]
    pub(super) fn look_up(
        &mut self,
        x: &[bool],
        mutation: &mut Mutation,
        floor: Option<&O::Fitness>,
    ) -> Answer<O> {
        let (is_real, forgets) = (self.is_real(), self.stations.known.forgets);
        let Some(cache) = &mut self.stations.known.cache else {
            return self.evaluate(x, mutation, floor);
        };
        let key = self.current.key.flipped(mutation.all().iter().copied());
        let passes = |objective: &O, value: &O::Fitness| {
            !floor.is_some_and(|floor| objective.compare(value, floor).is_ok_and(|o| o.is_lt()))
        };
        if let Some(value) = cache.get(key) {
            let value = passes(self.objective, value).then(|| value.clone());
            if forgets && is_real {
                cache.remove(key);
            }
            return self.idle(value);
        }
        if let Source::Foreseen(foresight) = &mut self.source
            && !foresight.met.insert(key)
        {
            return self.idle(None);
        }
        let Some(value) = self.evaluate(x, mutation, None)? else { return Ok(None) };
        let answer = passes(self.objective, &value).then(|| value.clone());
        if let Some(cache) = self.stations.known.cache.as_mut().filter(|_| is_real && !forgets) {
            cache.insert(key, value);
        }
        Ok(answer)
    }

    /// Counts a step that needed no evaluation. Stagnation detection idles the longest: up to
    /// about 4 ln n times n, or times the strings that it has tried.
    #[inline(always)]
    pub(super) fn idle(&mut self, value: Option<O::Fitness>) -> Answer<O> {
        let (known, n) = (&self.stations.known, self.stations.space.n as u64);
        // A rule in Python takes far longer than a step, unless its verdicts are remembered.
        let is_slow = self.has_rule() && !known.verdicts.are_remembered();
        let least = if is_slow { 1 << 18 } else { 1 << 20 };
        if self.current.idle >= least + 256 * n + 32 * known.count() as u64
            || (known.unknown_strings() == 0 && !known.forgets)
        {
            return Err(Halt::Exhausted);
        }
        self.current.idle += 1;
        Ok(value)
    }
}
