//! Random counts of any size, as floats.
//!
//! The samplers of `rand_distr` subtract nearly equal terms, which loses all accuracy at the
//! sizes met here. So they serve small arguments only; docs/simulation.md gives the errors
//! of the approximations that take over.

use rand::RngExt;
use rand_distr::{Binomial, Exp1, Open01, Poisson, StandardNormal};

use crate::sampling::random::Generator;

/// Above this variance, a normal variable with corrected skew stands in.
const NORMAL_VARIANCE: f64 = 1e7;
/// Below this probability, a Poisson variable stands in for a binomial one.
const POISSON_PROBABILITY: f64 = 1e-7;
/// Where the tails of the exponential and the normal sampler begin, rounded down.
const EXPONENTIAL_TAIL: f64 = 7.69;
const NORMAL_TAIL: f64 = 3.65;

/// A draw from a tail comes from the platform's logarithm, so its last bits are dropped.
fn portable(draw: f64, tail: f64) -> f64 {
    if draw.abs() < tail { draw } else { f64::from(draw as f32) }
}

fn normal(generator: &mut Generator) -> f64 {
    portable(generator.sample(StandardNormal), NORMAL_TAIL)
}

pub fn exponential(intensity: f64, generator: &mut Generator) -> f64 {
    if intensity > 0.0 {
        portable(generator.sample(Exp1), EXPONENTIAL_TAIL) / intensity
    } else {
        f64::INFINITY
    }
}

/// The number of failures before the first success.
pub fn geometric(chance: f64, generator: &mut Generator) -> f64 {
    exponential(-libm::log1p(-chance.min(1.0)), generator).floor()
}

/// The sum of `shape` exponential variables of mean 1.
pub fn gamma(shape: f64, generator: &mut Generator) -> f64 {
    if shape == 1.0 {
        return exponential(1.0, generator);
    }
    if shape <= NORMAL_VARIANCE {
        return marsaglia_tsang(shape, generator);
    }
    // The spread must stay above rounding: it decides between an expiry and a reset that
    // are due at the same time on average.
    let deviation = shape.sqrt().max(shape * 1e-13);
    nearly_normal(shape, deviation, 2.0, generator)
}

/// As in `rand_distr`, but from a portable normal variable.
fn marsaglia_tsang(shape: f64, generator: &mut Generator) -> f64 {
    let scale = shape - 1.0 / 3.0;
    let step = 1.0 / (9.0 * scale).sqrt();
    loop {
        let z = normal(generator);
        let root = 1.0 + step * z;
        if root <= 0.0 {
            continue;
        }
        let (cube, square) = (root * root * root, z * z);
        let uniform: f64 = generator.sample(Open01);
        if uniform < 1.0 - 0.0331 * square * square
            || libm::log(uniform) < 0.5 * square + scale * (1.0 - cube + libm::log(cube))
        {
            return scale * cube;
        }
    }
}

pub fn poisson(mean: f64, generator: &mut Generator) -> f64 {
    if mean > NORMAL_VARIANCE {
        return nearly_normal(mean, mean.sqrt(), 1.0, generator).round();
    }
    Poisson::new(mean).map_or(0.0, |poisson| generator.sample(poisson))
}

pub fn binomial(trials: f64, chance: f64, generator: &mut Generator) -> f64 {
    if chance > 0.5 {
        return trials - binomial(trials, 1.0 - chance, generator);
    }
    let variance = trials * chance * (1.0 - chance);
    if variance > NORMAL_VARIANCE {
        nearly_normal(trials * chance, variance.sqrt(), 1.0 - 2.0 * chance, generator).round()
    } else if chance < POISSON_PROBABILITY {
        poisson(trials * chance, generator).min(trials)
    } else if trials > 1e9 {
        // Exact: find the median of the trials' uniform variables, and go on in one half.
        let rank = (trials / 2.0).ceil();
        let below = gamma(rank, generator);
        let median = below / (below + gamma(trials + 1.0 - rank, generator));
        if median > chance {
            binomial(rank - 1.0, chance / median, generator)
        } else {
            rank + binomial(trials - rank, (chance - median) / (1.0 - median), generator)
        }
    } else {
        Binomial::new(trials as u64, chance).map_or(0, |binomial| generator.sample(binomial)) as f64
    }
}

/// The Cornish-Fisher expansion; `lean` is the third cumulant over the second.
fn nearly_normal(mean: f64, deviation: f64, lean: f64, generator: &mut Generator) -> f64 {
    let z = normal(generator);
    mean + deviation * z + lean * (z * z - 1.0) / 6.0
}
