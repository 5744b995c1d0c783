//! For a stuck run: each rate's chance of an *event*, a kept offspring on another level.

use rand::RngExt;

use super::hypergeometric::Offspring;
use crate::algorithms::published::policy::Policy;
use crate::problems::builtin::Problem;
use crate::problems::unitation::{Position, Unitation};
use crate::sampling::combinatorics::sum_falling;
use crate::sampling::random::Generator;

/// A rate's probability is the sum of a steady part and a varying one.
pub trait Chances: Policy {
    /// The part that never changes. A policy that has one must always accept ties.
    fn steady_chance(&self, _rate: u32) -> f64 {
        0.0
    }

    /// The part that depends on the state.
    fn varying_chances(&self) -> impl Iterator<Item = (u32, f64)> {
        std::iter::empty()
    }
}

/// Levels that an event can lead to, and each rate's chance of reaching one.
#[derive(Default)]
struct Destinations {
    /// The even levels and the odd ones, rising.
    levels: [Vec<usize>; 2],
    chances: Vec<f64>,
}

impl Destinations {
    /// The possible levels below and above the mean, each side from likely to unlikely.
    fn around(
        &self,
        offspring: &Offspring,
    ) -> (impl Iterator<Item = usize>, impl Iterator<Item = usize>) {
        let levels = &self.levels[(offspring.level + offspring.rate) % 2];
        let (mean, (lowest, highest)) = (offspring.mean(), offspring.range().into_inner());
        let possible = &levels[levels.partition_point(|&level| level < lowest)
            ..levels.partition_point(|&level| level <= highest)];
        let (below, above) = possible.split_at(possible.partition_point(|&l| (l as f64) < mean));
        (below.iter().rev().copied(), above.iter().copied())
    }

    fn push_chance(&mut self, offspring: &Offspring) -> f64 {
        let (below, above) = self.around(offspring);
        let chance = |level| offspring.chance(level);
        let total = sum_falling(below.map(chance)) + sum_falling(above.map(chance));
        self.chances.push(total.min(1.0));
        total.min(1.0)
    }

    fn chance(&self, rate: u32) -> f64 {
        self.chances.get(rate as usize).copied().unwrap_or(0.0)
    }
}

pub struct Odds<'a> {
    problem: &'a Unitation,
    level: usize,
    better: Destinations,
    /// Other levels of the same fitness.
    sideways: Destinations,
    /// The rates with a steady chance of an event, and that chance per iteration.
    steady: Vec<(u32, f64)>,
    steady_chance: f64,
}

impl<'a> Odds<'a> {
    /// `None` if `interrupted` said so on the way.
    pub fn tabulate(
        problem: &'a Unitation,
        position: &Position,
        policy: &impl Chances,
        interrupted: &mut dyn FnMut() -> bool,
    ) -> Option<Self> {
        let (mut better, mut sideways) = (Destinations::default(), Destinations::default());
        for level in position.lowest_acceptable_level()..=problem.n() {
            let value = problem.value(level);
            if value >= position.value && level != position.level {
                let kind = if value > position.value { &mut better } else { &mut sideways };
                kind.levels[level % 2].push(level);
            }
        }
        let (level, ln_factorials) = (position.level, problem.ln_factorials());
        let mut steady = Vec::new();
        for rate in 0..=position.largest_useful_rate().min(problem.n()) {
            if rate % 128 == 127 && interrupted() {
                return None;
            }
            let offspring = Offspring { ln_factorials, level, rate };
            let chance = better.push_chance(&offspring) + sideways.push_chance(&offspring);
            if chance > 0.0 {
                steady.push((rate as u32, chance * policy.steady_chance(rate as u32)));
            }
        }
        let steady_chance = steady.iter().map(|&(_, chance)| chance).sum();
        Some(Self { problem, level, better, sideways, steady, steady_chance })
    }

    /// The chance of an event, given the rate.
    pub fn of_rate(&self, rate: u32, accepts_ties: bool) -> f64 {
        self.better.chance(rate) + if accepts_ties { self.sideways.chance(rate) } else { 0.0 }
    }

    /// The part of the chance per iteration that does not depend on the policy's state.
    pub fn steady_chance(&self) -> f64 {
        self.steady_chance
    }

    /// The chance of an event per iteration.
    pub fn event_chance(&self, policy: &impl Chances) -> f64 {
        self.steady_chance + self.varying(policy).map(|(_, chance)| chance).sum::<f64>()
    }

    /// The rate and the new level of an event, given that one occurs.
    pub fn draw_event(&self, policy: &impl Chances, generator: &mut Generator) -> (u32, usize) {
        let rates = self.varying(policy).chain(self.steady.iter().copied());
        let rate = choose(rates, self.event_chance(policy), generator).unwrap_or(0);
        let kinds = [&self.better, &self.sideways].map(|kind| (kind, kind.chance(rate)));
        let total = self.of_rate(rate, policy.accepts_ties());
        let kind = choose(kinds.into_iter(), total, generator).unwrap_or(&self.better);

        let ln_factorials = self.problem.ln_factorials();
        let offspring = Offspring { ln_factorials, level: self.level, rate: rate as usize };
        let (below, above) = kind.around(&offspring);
        let levels = below.chain(above).map(|level| (level, offspring.chance(level)));
        (rate, choose(levels, kind.chance(rate), generator).unwrap_or(self.level))
    }

    fn varying(&self, policy: &impl Chances) -> impl Iterator<Item = (u32, f64)> {
        let ties = policy.accepts_ties();
        policy
            .varying_chances()
            .map(move |(rate, chance)| (rate, chance * self.of_rate(rate, ties)))
    }
}

/// Draws in proportion to weights that add up to `total`. The last option absorbs rounding.
fn choose<T>(
    options: impl Iterator<Item = (T, f64)>,
    total: f64,
    generator: &mut Generator,
) -> Option<T> {
    let mut left = generator.random::<f64>() * total;
    let mut chosen = None;
    for (option, weight) in options.filter(|&(_, weight)| weight > 0.0) {
        chosen = Some(option);
        left -= weight;
        if left <= 0.0 {
            break;
        }
    }
    chosen
}
