//! The cache and the limits of a space, against plain ways of doing the same.

mod common;

use common::{Iteration, iterations, seeded};
use flexea_core::record::cache::{CAPACITY, Cache, Key};
use flexea_core::sampling::random::{Generator, Stream};
use flexea_core::sampling::{bits, mutation::Mutation};
use flexea_core::space::Space;
use flexea_core::space::kinds::{Choice, Kind, Level, Subset};
use proptest::prelude::*;
use rand::SeedableRng;

#[test]
fn a_full_cache_forgets_the_oldest() {
    let (key, mut cache) = (|i: usize| Key::default().flipped([i as u32]), Cache::default());
    (0..CAPACITY + 5).for_each(|i| cache.insert(key(i), i));
    assert_eq!(cache.count(), CAPACITY);
    assert!((0..CAPACITY + 5).all(|i| cache.get(key(i)) == (i >= 5).then_some(&i)));
}

fn spaces() -> impl Strategy<Value = Space> {
    let count = (1..40u32, any::<u64>(), any::<u64>()).prop_map(|(length, a, b)| {
        let [a, b] = [a, b].map(|end| end % u64::from(length + 1));
        Kind::Subset(Subset { items: length, least: a.min(b), most: a.max(b) })
    });
    let choice = (2..7u32).prop_map(|items| Kind::Choice(Choice { items }));
    let level = (1..300u64).prop_map(|highest| Kind::Level(Level { highest }));
    proptest::collection::vec(prop_oneof![count, choice, level], 1..4).prop_map(Space::new)
}

proptest! {
    #![proptest_config(seeded(300))]

    #[test]
    fn exactly_the_allowed_offspring_are_admitted(space in spaces(), seed: u64) {
        let (n, x) = (space.n, space.draw(&mut Generator::seed_from_u64(seed)));
        let mut mutation = Mutation::new(n);
        prop_assert!(space.allows(&x[..]));
        for Iteration { ticket, draws, .. } in iterations(n, 200) {
            let most = if ticket < 512 { n } else { n.min(2) };
            mutation.begin((ticket % (most + 1)) as u32, draws);
            let admitted = space.admit(&x, bits::count_ones(&x), &mut mutation);
            let mut y = x.clone();
            bits::flip(&mut y, mutation.all());
            prop_assert_eq!(admitted, space.allows(&y[..]));
        }
    }

    #[test]
    fn changes_stay_inside_the_space(space in spaces(), seed: u64) {
        let mut stream = Stream::new(seed);
        let mut x = space.draw_at(stream.share(), &mut stream);
        for position in (0..space.n as u32).cycle().take(200) {
            let flips = space.change(&x, position, &mut stream);
            bits::flip(&mut x, &flips);
            prop_assert!(space.allows(&x[..]));
            prop_assert_eq!(flips.is_empty(), space.part(position).kind.values().count() == 1.0);
        }
    }
}
