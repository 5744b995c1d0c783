mod common;

use std::collections::BTreeMap;

use common::{Iteration, assert_fits, chi_square, iterations, seeded};
use flexea_core::sampling::block::Block;
use flexea_core::sampling::combinatorics::{ScaledBinomials, ln_factorial};
use flexea_core::sampling::dense::DenseSubset;
use flexea_core::sampling::mutation::{Draws, Mutation};
use flexea_core::sampling::previews::Previews;
use flexea_core::sampling::vectors::{Cpu, LANES};
use flexea_core::simulate::hypergeometric::Offspring;
use proptest::prelude::*;

/// `draw` gives a set of `size` positions, as bits, out of `among` possible ones.
fn assert_uniform_subsets(among: usize, size: u32, mut draw: impl FnMut(Draws) -> u128) {
    let mut counts = BTreeMap::<u128, u64>::new();
    for Iteration { draws, .. } in iterations(among, 200_000) {
        let subset = draw(draws);
        assert_eq!(subset.count_ones(), size);
        *counts.entry(subset).or_insert(0) += 1;
    }
    let subsets = ScaledBinomials::new(among, 1.0).get(size);
    assert_eq!(counts.len() as f64, subsets);
    assert_fits(&Vec::from_iter(counts.into_values()), &vec![1.0 / subsets; subsets as usize]);
}

#[test]
fn every_subset_is_equally_likely() {
    let small = (1..=8).map(|rate| (8, rate));
    let near_n = [(40, 38), (40, 39), (63, 61), (64, 64), (70, 68)];
    for (n, rate) in small.chain([(1, 1), (2, 1), (40, 2), (14, 8)]).chain(near_n) {
        let mut mutation = Mutation::new(n);
        assert_uniform_subsets(n, rate, |draws| {
            mutation.begin(rate, draws);
            mutation.all().iter().fold(0, |set, position| set | 1 << position)
        });
    }
}

#[test]
fn every_dense_subset_is_equally_likely() {
    let taken = [7, 0, 3];
    for (n, size) in (1..=9).map(|size| (12, size)).chain([(64, 2), (65, 2), (70, 65)]) {
        let mut dense = DenseSubset::new(n);
        assert_uniform_subsets(n - taken.len(), size, |Draws { stream, .. }| {
            dense.draw(size as usize, &taken, |at| taken.contains(&(at as u32)), stream);
            let mut subset = 0;
            dense.for_each(|position| subset |= 1 << position);
            assert!(subset >> n == 0 && taken.iter().all(|position| subset >> position & 1 == 0));
            subset
        });
    }
}

#[test]
fn large_mutations_hit_any_set_hypergeometrically() {
    let n = 1000;
    let ln_factorials: Vec<f64> = (0..=n).map(ln_factorial).collect();
    // The first half, one place in every word, and the last word, which is not full.
    let sets: [fn(usize) -> bool; 3] = [|at| at < 500, |at| at % 64 == 63, |at| at >= 960];
    let mut mutation = Mutation::new(n);
    for rate in [156, 157, 333, 508, 900] {
        let mut counts = vec![vec![0; n + 1]; sets.len()];
        for Iteration { draws, .. } in iterations(n, 20_000) {
            mutation.begin(rate as u32, draws);
            mutation.all();
            for (set, counts) in sets.iter().zip(&mut counts) {
                counts[(0..n).filter(|&at| set(at) != mutation.contains(at as u32)).count()] += 1;
            }
        }
        for (&set, counts) in sets.iter().zip(&counts) {
            let level = (0..n).filter(|&at| set(at)).count();
            let offspring = Offspring { ln_factorials: &ln_factorials, level, rate };
            let mut chances = vec![0.0; n + 1];
            offspring.range().step_by(2).for_each(|ones| chances[ones] = offspring.chance(ones));
            assert_fits(counts, &chances);
        }
    }
}

#[test]
fn positions_are_uniform_where_32_random_bits_alone_would_not_be() {
    // Multiplying alone gives one position in three the chance of 2/8, and the others 3/8.
    let mut counts = [0; 9];
    for Iteration { draws, .. } in iterations(3 << 29, 200_000) {
        counts[(3 * (draws.ahead[0] % 3) + draws.ahead[1] % 3) as usize] += 1;
    }
    assert_fits(&counts, &[1.0 / 9.0; 9]);
}

#[test]
fn the_chi_square_test_sees_a_small_bias() {
    assert!(chi_square(&[50_800, 49_200], &[0.5, 0.5]) > 4.0);
}

#[test]
fn stamps_can_run_out() {
    let mut reused = Mutation::new(50);
    for Iteration { ticket, draws, .. } in iterations(50, 200_000) {
        let rate = if ticket % 7 == 0 { 40 } else { 1 };
        let mut fresh = Mutation::new(50);
        fresh.begin(rate, draws);
        reused.begin(rate, draws);
        assert_eq!(reused.all(), fresh.all());
    }
}

proptest! {
    #![proptest_config(seeded(2000))]

    #[test]
    fn stopping_early_changes_nothing(n in 1..140usize, share in 0.0..=1.0f64, stop in 1..140usize, seed: u64) {
        let (rate, draws) = ((share * n as f64).round() as u32, Block::new(n, seed).draws(5));
        let (mut eager, mut lazy) = (Mutation::new(n), Mutation::new(n));
        eager.begin(rate, draws);
        let all = eager.all().to_vec();

        lazy.begin(rate, draws);
        let mut seen = Vec::new();
        let stopped = lazy.any(|position| {
            seen.push(position as u32);
            seen.len() == stop
        });
        prop_assert_eq!(stopped, stop <= all.len());
        prop_assert_eq!(&seen[..], &all[..seen.len()]);
        prop_assert_eq!(lazy.all(), &all[..]);
        let mut ahead = draws;
        let shown: Vec<_> = (0..7).map(|_| [ahead.next(n) as i32; LANES]).collect();
        let previews = Previews::new(Cpu::default(), [rate as i32; LANES], &shown);
        for position in 0..n as u32 {
            prop_assert_eq!(lazy.contains(position), all.contains(&position));
            let previewd = previews.sum(|other| (other == position as usize).into()).1.lanes[0];
            prop_assert!(previewd <= i32::from(all.contains(&position)));
        }
    }
}
