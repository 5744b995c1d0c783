//! Each policy draws rates with the chances that it states, which the simulation relies on.

mod common;

use common::{assert_fits, default_flex, iterations};
use flexea_core::algorithms::published::flex::{Bounds, CountBounds, Flex, Reset};
use flexea_core::algorithms::published::{fast::Fast, fixed::Fixed, policy::Policy, sd_fea::SdFea};
use flexea_core::sampling::combinatorics::{ScaledBinomials, binomial_distribution};
use flexea_core::sampling::mutation::Mutation;
use flexea_core::sampling::random::Stream;
use flexea_core::sampling::shortlist::{TICKETS, UNLISTED};
use flexea_core::simulate::odds::Chances;

const DRAWS: usize = 2_000_000;

fn assert_draws_as_stated(n: usize, policy: &impl Chances) -> Vec<f64> {
    let mut chances: Vec<f64> = (0..=n as u32).map(|rate| policy.steady_chance(rate)).collect();
    policy.varying_chances().for_each(|(rate, chance)| chances[rate as usize] += chance);
    let mut counts = vec![0; n + 1];
    for mut iteration in iterations(n, DRAWS) {
        counts[iteration.rate(policy) as usize] += 1;
    }
    assert_fits(&counts, &chances);
    chances
}

#[test]
fn flex_draws_its_frequencies() {
    for (n, active) in [
        (1, vec![]),
        (10, vec![3, 10]),
        (5000, vec![2, 3, 4, 40, 1023, 1024, 5000]),
        (40_000, vec![2, 32_767, 32_768]),
    ] {
        let mut flex = default_flex(n);
        active.into_iter().for_each(|rate| flex.succeed(rate));
        // A rate that leaves the archive gives back its tickets.
        flex.adapt(1);
        let chances = assert_draws_as_stated(n, &flex);
        for (chance, frequency) in chances[1..].iter().zip(flex.frequencies()) {
            assert!((chance - frequency).abs() < 1e-15);
        }
    }
}

#[test]
fn flex_never_draws_a_rate_of_frequency_zero() {
    for lower in [[0.0; 4], [0.0, 0.25, 0.0, 0.75], [0.0, 0.6, 0.0, 0.01]] {
        let bounds = Bounds::new(lower.to_vec(), CountBounds::Given(vec![1.0; 4]));
        assert_draws_as_stated(4, &Flex::new(bounds, Reset::Repeat));
    }
}

#[test]
fn lower_bounds_that_sum_to_a_little_over_one_all_count() {
    let bounds = Bounds::new(vec![0.5, 0.5, 2e-7], CountBounds::Given(vec![1.0; 3]));
    let (flex, draws) = (Flex::new(bounds, Reset::Repeat), 1_000_000);
    let unlisted = (0..TICKETS).filter(|&ticket| flex.propose_listed(ticket) == UNLISTED).count();
    let mut stream = Stream::new(1);
    let rare = (0..draws).filter(|_| flex.propose_unlisted(&mut stream) == 3).count() as u64;
    let chance = 2e-7 * TICKETS as f64 / unlisted as f64;
    assert_fits(&[draws - rare, rare], &[1.0 - chance, chance]);
}

#[test]
fn the_rivals_draw_as_stated() {
    assert_draws_as_stated(9, &Fixed::uniform(&[1, 2, 9]));
    for (n, probability) in [(1, 1.0), (100, 0.01), (3000, 0.4), (7, 1.0)] {
        assert_draws_as_stated(n, &Fixed::standard_bit_mutation(n, probability));
    }
    for n in [1, 2, 21, 3000] {
        assert_draws_as_stated(n, &Fast::new(n, 1.5));
        let mut policy = SdFea::new(n, 1.5, 0.25, 3.0);
        for _ in 0..4 {
            assert_draws_as_stated(n, &policy);
            policy.adapt(1);
        }
    }
}

#[test]
fn the_positions_do_not_depend_on_the_rate_draw() {
    let (n, flex) = (6, default_flex(6));
    let (mut mutation, mut counts) = (Mutation::new(n), vec![0; 1 << n]);
    for mut iteration in iterations(n, DRAWS) {
        mutation.begin(iteration.rate(&flex), iteration.draws);
        counts[mutation.all().iter().map(|position| 1 << position).sum::<usize>()] += 1;
    }
    let (frequencies, subsets) = (flex.frequencies(), ScaledBinomials::new(n, 1.0));
    let chance = |rate: u32| {
        if rate == 0 { 0.0 } else { frequencies[rate as usize - 1] / subsets.get(rate) }
    };
    assert_fits(&counts, &Vec::from_iter((0..1u32 << n).map(|set| chance(set.count_ones()))));
}

#[test]
fn binomials_have_their_known_values() {
    let binomials = ScaledBinomials::new(10_000, 2.0);
    assert_eq!(
        [1, 3, 9998, 10_000].map(|r| binomials.get(r)),
        [2e4, 333_233_340_000.0, 99_990_000.0, 2.0]
    );
    assert_eq!(binomials.get(5000), f64::INFINITY);
    assert_eq!(binomial_distribution(3, 0.5), [0.125, 0.375, 0.375, 0.125]);
}
