//! The cache and the limit on ones, against plain ways of doing the same.

mod common;

use common::{iterations, seeded};
use flexea_core::run::cache::{CAPACITY, Cache, Key};
use flexea_core::sampling::random::Generator;
use flexea_core::sampling::{bits, mutation::Mutation};
use flexea_core::space::Ones;
use proptest::prelude::*;
use rand::SeedableRng;

#[test]
fn a_full_cache_forgets_the_oldest() {
    let (key, mut cache) = (|i: usize| Key::default().flipped([i as u32]), Cache::default());
    (0..CAPACITY + 5).for_each(|i| cache.insert(key(i), i));
    assert_eq!(cache.count(), CAPACITY);
    assert!((0..CAPACITY + 5).all(|i| cache.get(key(i)) == (i >= 5).then_some(&i)));
}

proptest! {
    #![proptest_config(seeded(300))]

    #[test]
    fn exactly_the_allowed_offspring_are_admitted(n in 1..90usize, a: usize, b: usize, seed: u64) {
        let (a, b) = (a % (n + 1), b % (n + 1));
        let ones = Ones { n, least: a.min(b), most: a.max(b) };
        let (x, mut mutation) = (ones.draw(&mut Generator::seed_from_u64(seed)), Mutation::new(n));
        prop_assert!(ones.allows(bits::count_ones(&x)));
        for (word, stream) in iterations(200) {
            mutation.begin((word % (n as u64 + 1)) as u32, stream);
            let admitted = ones.admit(&x, bits::count_ones(&x), &mut mutation);
            let mut y = x.clone();
            bits::flip(&mut y, mutation.all());
            prop_assert_eq!(admitted, ones.allows(bits::count_ones(&y)));
        }
    }
}
