//! The problems that depend only on the number of ones, called the level.

use std::cmp::Ordering;
use std::sync::{Arc, OnceLock};

use super::builtin::{Follower, Problem};
use super::score::Score;
use crate::sampling::bits::count_ones;
use crate::sampling::combinatorics::ln_factorial;
use crate::sampling::mutation::Mutation;
use crate::sampling::previews::Previews;

pub enum Shape {
    /// OneMax is the case k = 0.
    TrimmedOneMax {
        k: i64,
    },
    OffsetJump {
        k: i64,
        start: i64,
    },
    Jump {
        k: i64,
    },
    /// Its values are multiplied by the width, to make them integers.
    Hurdle {
        width: i64,
    },
    TwoRates {
        gap: i64,
        start: i64,
        end: i64,
    },
    Table(Vec<i64>),
}

impl Shape {
    fn value(&self, n: i64, ones: i64) -> i64 {
        let zeros = n - ones;
        match *self {
            Self::TrimmedOneMax { k } if zeros >= k => k + ones,
            Self::Jump { k } if zeros >= k || zeros == 0 => k + ones,
            Self::TrimmedOneMax { .. } | Self::Jump { .. } => zeros,
            Self::OffsetJump { k, start } if ones <= start || ones >= start + k => k + ones,
            Self::OffsetJump { k, start } => start + k - ones,
            Self::Hurdle { width } => -(zeros + width - 1) / width * width - zeros % width,
            Self::TwoRates { gap, start, end } => {
                let on_a_step = || (ones - start) % gap == 0 && (ones - start) / gap % 3 != 1;
                if ones < start || ones >= end || on_a_step() { ones } else { -1 }
            }
            Self::Table(ref values) => values[ones as usize],
        }
    }
}

pub struct Unitation {
    n: usize,
    shape: Shape,
    best: i64,
    ln_factorials: OnceLock<Vec<f64>>,
}

impl Unitation {
    pub fn new(n: usize, shape: Shape) -> Self {
        let best = (0..=n as i64).map(|ones| shape.value(n as i64, ones)).fold(i64::MIN, i64::max);
        Self { n, shape, best, ln_factorials: OnceLock::new() }
    }

    #[inline]
    pub fn value(&self, level: usize) -> i64 {
        self.shape.value(self.n as i64, level as i64)
    }

    /// ln k! for k = 0..=n, which all simulations of this problem share.
    pub fn ln_factorials(&self) -> &[f64] {
        self.ln_factorials.get_or_init(|| (0..=self.n).map(ln_factorial).collect())
    }
}

impl Problem for Unitation {
    fn n(&self) -> usize {
        self.n
    }

    fn score(&self, x: &[bool]) -> Score {
        Score::of(self.value(count_ones(x)))
    }

    fn optimum(&self) -> Option<Score> {
        Some(Score::of(self.best))
    }

    fn follow(self: Arc<Self>, x: &[bool]) -> impl Follower + use<> {
        let position = Position::new(&self, count_ones(x));
        Counter { problem: self, position, offspring: 0, may_fall: false }
    }
}

/// The current level, and what it takes for an offspring to be no worse.
pub struct Position {
    pub level: usize,
    pub value: i64,
    /// The lowest even and the lowest odd level that is no worse; above n if there is none.
    /// The value never falls, so these only rise, and their upkeep is amortised constant.
    lowest: [usize; 2],
    /// By the parity of the rate: the level minus the lowest that such a rate could keep.
    descent: [i32; 2],
    /// By the parity of the rate: the largest rate that could be kept.
    largest_rate: [i32; 2],
}

impl Position {
    pub fn new(problem: &Unitation, level: usize) -> Self {
        let mut position = Self::unbounded(problem, level);
        position.move_to(problem, level);
        position
    }

    /// In constant time. It rules out nothing until its next move.
    fn unbounded(problem: &Unitation, level: usize) -> Self {
        let (value, all) = (problem.value(level), [problem.n as i32; 2]);
        Self { level, value, lowest: [0, 1], descent: all, largest_rate: all }
    }

    /// To a level that is no worse.
    pub fn move_to(&mut self, problem: &Unitation, level: usize) {
        let n = problem.n;
        (self.level, self.value) = (level, problem.value(level));
        for parity in 0..2 {
            let lowest = &mut self.lowest[(level + parity) % 2];
            while *lowest <= n && problem.value(*lowest) < self.value {
                *lowest += 2;
            }
            self.descent[parity] = level as i32 - *lowest as i32;
            self.largest_rate[parity] =
                if *lowest > n { -1 } else { (2 * n - level - *lowest) as i32 };
        }
    }

    /// Whether every offspring is worse that flips `rate` bits, at least `ones_hit` being ones.
    #[inline(always)]
    pub fn rules_out(&self, rate: u32, ones_hit: u32) -> bool {
        let (parity, rate) = (rate as usize % 2, rate as i32);
        let spare_flips = self.largest_rate[parity] - rate;
        let spare_ones = rate + self.descent[parity] - 2 * ones_hit as i32;
        // Two comparisons would compile to two branches, the first unpredictable.
        (spare_flips | spare_ones) < 0
    }

    /// The most ones that `rate` flips can hit without being ruled out, unless all are.
    #[inline(always)]
    pub fn most_ones_hit(&self, rate: u32) -> Option<usize> {
        let spare_ones = rate as i32 + self.descent[rate as usize % 2];
        (!self.rules_out(rate, 0)).then_some(spare_ones as usize / 2)
    }

    pub fn lowest_acceptable_level(&self) -> usize {
        self.lowest[0].min(self.lowest[1])
    }

    /// No rate above this can give an offspring that is kept. It may exceed n.
    pub fn largest_useful_rate(&self) -> usize {
        self.largest_rate[0].max(self.largest_rate[1]) as usize
    }
}

struct Counter {
    problem: Arc<Unitation>,
    position: Position,
    offspring: usize,
    /// Set by `measure`, after which a worse offspring may be kept.
    may_fall: bool,
}

impl Follower for Counter {
    #[inline(always)]
    fn takes_previews(&self) -> bool {
        true
    }

    /// `Position::rules_out` for each lane.
    #[inline(always)]
    fn hopeless(&self, x: &[bool], previews: &Previews) -> u64 {
        let Position { descent, largest_rate, .. } = self.position;
        let (rates, (_, ones_hit)) = (previews.rates, previews.sum(|position| x[position].into()));
        let is_odd = (rates & 1).equals(1);
        let descent = (is_odd & (descent[1] - descent[0])) + descent[0];
        let largest_rate = (is_odd & (largest_rate[1] - largest_rate[0])) + largest_rate[0];
        let spare_ones = rates + descent - ones_hit - ones_hit;
        ((largest_rate - rates) | spare_ones).negatives()
    }

    #[inline(always)]
    fn judge(&mut self, x: &[bool], mutation: &mut Mutation) -> Ordering {
        let (rate, mut ones_hit) = (mutation.rate(), 0);
        let Some(most) = self.position.most_ones_hit(rate as u32) else { return Ordering::Less };
        let worse = mutation.any(|position| {
            ones_hit += usize::from(x[position]);
            ones_hit > most
        });
        if worse {
            return Ordering::Less;
        }
        self.offspring = self.position.level + rate - 2 * ones_hit;
        self.problem.value(self.offspring).cmp(&self.position.value)
    }

    #[inline(always)]
    fn measure(&mut self, x: &[bool], mutation: &mut Mutation, _: Option<Score>) -> Option<Score> {
        let ones_hit = mutation.all().iter().filter(|&&position| x[position as usize]).count();
        self.offspring = self.position.level + mutation.rate() - 2 * ones_hit;
        self.may_fall = true;
        Some(Score::of(self.problem.value(self.offspring)))
    }

    fn keep(&mut self, _x: &[bool], _mutation: &Mutation) {
        let may_fall = std::mem::take(&mut self.may_fall);
        if self.offspring == self.position.level {
            return;
        }
        if may_fall {
            self.position = Position::unbounded(&self.problem, self.offspring);
        } else {
            self.position.move_to(&self.problem, self.offspring);
        }
    }

    fn score(&self) -> Score {
        Score::of(self.position.value)
    }
}
