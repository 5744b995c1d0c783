//! The simulation's samplers stay accurate from tiny to astronomical arguments.

mod common;

use common::{assert_fits, iterations};
use flexea_core::sampling::combinatorics::{binomial_distribution, ln_factorial};
use flexea_core::sampling::random::Generator;
use flexea_core::simulate::hypergeometric::Offspring;
use flexea_core::simulate::samplers::{binomial, gamma, geometric, poisson};
use rand::SeedableRng;

const DRAWS: usize = 200_000;

/// Checks the first three standardised moments, each to 4.5 of its estimated standard errors.
#[track_caller]
fn assert_moments(mean: f64, deviation: f64, skew: f64, draw: impl Fn(&mut Generator) -> f64) {
    let mut generator = Generator::seed_from_u64(1);
    let scores: Vec<f64> = (0..DRAWS).map(|_| (draw(&mut generator) - mean) / deviation).collect();
    for (power, expected) in [(1, 0.0), (2, 1.0), (3, skew)] {
        let moment = |power| scores.iter().map(|z| z.powi(power)).sum::<f64>() / DRAWS as f64;
        let error = ((moment(2 * power) - moment(power).powi(2)) / DRAWS as f64).sqrt();
        let found = moment(power);
        assert!(
            (found - expected).abs() <= 4.5 * error,
            "moment {power} is {found} at mean {mean}"
        );
    }
}

#[test]
fn geometric_waits() {
    for p in [0.7, 1e-3, 1e-17, 1e-120, 1e-300] {
        let root = f64::sqrt(1.0 - p);
        assert_moments((1.0 - p) / p, root / p, (2.0 - p) / root, |g| geometric(p, g));
    }
    let mut generator = Generator::seed_from_u64(1);
    assert_eq!([0.0, 1.0].map(|p| geometric(p, &mut generator)), [f64::INFINITY, 0.0]);
}

#[test]
fn gamma_and_poisson() {
    for size in [1.0, 2.0, 30.0, 1e4, 1e7, 1.1e7, 1e12, 1e19, 1e25] {
        let root = f64::sqrt(size);
        assert_moments(size, root, 2.0 / root, |g| gamma(size, g));
        assert_moments(size, root, 1.0 / root, |g| poisson(size, g));
    }
    assert_moments(1e120, 1e107, 0.0, |g| gamma(1e120, g));
}

#[test]
fn binomials() {
    let cases = [(5.0, 0.3), (1e6, 0.9), (1e9, 2e-7), (1e9, 0.005), (1e12, 3e-6), (9e13, 1e-7)];
    for (n, p) in cases.into_iter().chain([(1e18, 3e-18), (1e20, 0.4), (1e120, 1e-118)]) {
        let deviation = f64::sqrt(n * p * (1.0 - p));
        assert_moments(n * p, deviation, (1.0 - 2.0 * p) / deviation, |g| binomial(n, p, g));
    }
    let (mut generator, mut counts) = (Generator::seed_from_u64(1), vec![0; 201]);
    (0..DRAWS).for_each(|_| counts[binomial(200.0, 0.2, &mut generator) as usize] += 1);
    assert_fits(&counts, &binomial_distribution(200, 0.2));
}

#[test]
fn offspring_levels() {
    let big = 1_000_000;
    for (n, level, rate) in [
        (10, 7, 4),
        (60, 55, 6),
        (60, 55, 7),
        (60, 55, 25),
        (60, 9, 58),
        (60, 60, 30),
        (big, 990_000, 300),
        (big, 400_000, 7000),
    ] {
        let ln_factorials = &Vec::from_iter((0..=n).map(ln_factorial));
        let offspring = Offspring { ln_factorials, level, rate };
        let mean = rate * level / n;
        for most_hits in [n, mean + 1, mean, mean - 1, mean - rate.isqrt()] {
            // An offspring that hits too many ones is counted at n + 1.
            let place = |next: usize| {
                if level + rate - next <= 2 * most_hits { next } else { n + 1 }
            };
            let (mut counts, mut chances) = (vec![0; n + 2], vec![0.0; n + 2]);
            for next in offspring.range().step_by(2) {
                chances[place(next)] += offspring.chance(next);
            }
            for mut stream in iterations(1, DRAWS).map(|iteration| iteration.rate_stream) {
                counts[offspring.draw(&mut stream, most_hits).map_or(n + 1, place)] += 1;
            }
            assert_fits(&counts, &chances);
        }
    }
}
