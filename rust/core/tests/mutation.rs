mod common;

use std::collections::BTreeMap;

use common::{assert_fits, chi_square, iterations, seeded};
use flexea_core::combinatorics::ScaledBinomials;
use flexea_core::mutation::{Glimpse, Mutation};
use flexea_core::random::Stream;
use proptest::prelude::*;

#[test]
fn every_subset_is_equally_likely() {
    let small = (1..=8).map(|rate| (8, rate));
    for (n, rate) in small.chain([(1, 1), (2, 1), (40, 2), (40, 38), (40, 39), (63, 61), (14, 8)]) {
        let mut mutation = Mutation::new(n);
        let mut counts = BTreeMap::<u64, u64>::new();
        for (_, stream) in iterations(300_000) {
            mutation.begin(rate, stream);
            let subset = mutation.all().iter().fold(0u64, |set, position| set | 1 << position);
            assert_eq!(subset.count_ones(), rate);
            *counts.entry(subset).or_insert(0) += 1;
        }
        let subsets = ScaledBinomials::new(n, 1.0).get(rate);
        assert_eq!(counts.len() as f64, subsets);
        assert_fits(&Vec::from_iter(counts.into_values()), &vec![1.0 / subsets; subsets as usize]);
    }
}

#[test]
fn the_chi_square_test_sees_a_small_bias() {
    assert!(chi_square(&[50_800, 49_200], &[0.5, 0.5]) > 4.0);
}

#[test]
fn stamps_can_run_out() {
    let mut reused = Mutation::new(50);
    for (word, stream) in iterations(200_000) {
        let rate = if word % 7 == 0 { 40 } else { 1 };
        let mut fresh = Mutation::new(50);
        fresh.begin(rate, stream);
        reused.begin(rate, stream);
        assert_eq!(reused.all(), fresh.all());
    }
}

proptest! {
    #![proptest_config(seeded(2000))]

    #[test]
    fn stopping_early_changes_nothing(n in 1..70usize, share in 0.0..=1.0f64, stop in 1..70usize, seed: u64) {
        let (rate, stream) = ((share * n as f64).round() as u32, Stream::new(seed));
        let (mut eager, mut lazy) = (Mutation::new(n), Mutation::new(n));
        eager.begin(rate, stream);
        let all = eager.all().to_vec();

        lazy.begin(rate, stream);
        let mut seen = Vec::new();
        let stopped = lazy.any(|position| {
            seen.push(position as u32);
            seen.len() == stop
        });
        prop_assert_eq!(stopped, stop <= all.len());
        prop_assert_eq!(&seen[..], &all[..seen.len()]);
        prop_assert_eq!(lazy.all(), &all[..]);
        for position in 0..n as u32 {
            prop_assert_eq!(lazy.contains(position), all.contains(&position));
            let glimpsed = Glimpse::new(n, rate, stream).count(|other| other == position as usize);
            prop_assert!(glimpsed <= u32::from(all.contains(&position)));
        }
    }
}
