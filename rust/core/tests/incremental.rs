//! Each incremental evaluation, with all its shortcuts, makes the run of the plain one.

mod common;

use std::cmp::Ordering;
use std::sync::Arc;

use common::{default_flex, seeded};
use flexea_core::algorithms::{Algorithm, fast::Fast, fixed::Fixed, sd_rls::SdRls};
use flexea_core::mutation::Mutation;
use flexea_core::problems::adjacency::Edge;
use flexea_core::problems::unitation::{Shape, Unitation};
use flexea_core::problems::{Follower, NativeObjective, Problem, Score};
use flexea_core::problems::{
    leading_ones::LeadingOnes, max_cut::max_cut, max_sat::MaxSat, mst::Mst,
};
use flexea_core::run::Run;
use flexea_core::search::Search;
use proptest::collection::vec;
use proptest::prelude::*;

/// Copies the string and scores it from scratch.
struct Plain {
    problem: Arc<dyn Problem>,
    current: Score,
}

impl Follower for Plain {
    fn compare(&mut self, x: &[bool], mutation: &mut Mutation) -> Ordering {
        let mut y = x.to_vec();
        mutation.all().iter().for_each(|&position| y[position as usize] ^= true);
        self.problem.score(&y).cmp(&self.current)
    }

    fn keep(&mut self, x: &[bool], _mutation: &Mutation) {
        self.current = self.problem.score(x);
    }

    fn score(&self) -> Score {
        self.current
    }
}

fn assert_same_runs(problem: Arc<dyn Problem>, seed: u64) {
    let n = problem.n();
    for algorithm in [
        Algorithm::Flex(default_flex(n)),
        Algorithm::Fast(Fast::new(n, 1.1)),
        Algorithm::Fixed(Fixed::uniform(&[1, n.min(2) as u32])),
        Algorithm::SdRls(SdRls::new(n, 0.5, true)),
    ] {
        let search = || Search::new(n, algorithm.clone(), seed, None);
        let plain = Plain { problem: Arc::clone(&problem), current: problem.score(search().x()) };
        let mut plain: Run<NativeObjective> = Run::new(search(), Box::new(plain));
        let mut fast = Run::new(search(), Arc::clone(&problem).follow(search().x()));
        for _ in 0..1500 {
            assert_eq!(fast.step(1), plain.step(1));
            assert_eq!(fast.search.x(), plain.search.x());
            assert_eq!(fast.objective.fitness(), plain.objective.fitness());
        }
    }
}

/// Few distinct weights, so that ties keep the walk going. Loops and parallel edges occur.
fn graphs() -> impl Strategy<Value = (usize, Vec<Edge>)> {
    (1..25u32, prop_oneof![Just(1i128), Just(1 << 100)], 0..4i128).prop_flat_map(
        |(vertices, unit, spread)| {
            let edge = (0..vertices, 0..vertices, -spread..=spread)
                .prop_map(move |(u, v, weight)| Edge { u, v, weight: weight * unit });
            (Just(vertices as usize), vec(edge, 1..70))
        },
    )
}

proptest! {
    #![proptest_config(seeded(150))]

    #[test]
    fn unitation(values in vec(0..5i64, 2..30), seed: u64) {
        assert_same_runs(Arc::new(Unitation::new(values.len() - 1, Shape::Table(values))), seed);
    }

    #[test]
    fn jump(n in 5..60usize, k in 1..5i64, seed: u64) {
        assert_same_runs(Arc::new(Unitation::new(n, Shape::Jump { k })), seed);
    }

    #[test]
    fn leading_ones(n in 1..60usize, seed: u64) {
        assert_same_runs(Arc::new(LeadingOnes { n }), seed);
    }

    #[test]
    fn spanning_trees((vertices, edges) in graphs(), seed: u64) {
        assert_same_runs(Arc::new(Mst::new(vertices, edges)), seed);
    }

    #[test]
    fn cuts((vertices, edges) in graphs(), seed: u64) {
        assert_same_runs(max_cut(vertices, &edges), seed);
    }

    #[test]
    fn formulas(clauses in vec((vec(-12..=12i32, 0..5), 0..4i128), 1..60), seed: u64) {
        let closed = |(literals, _): &(Vec<i32>, _)| literals.clone().into_iter().filter(|&l| l != 0).chain([0]);
        let literals: Vec<i32> = clauses.iter().flat_map(closed).collect();
        let weights = clauses.iter().map(|&(_, weight)| weight).collect();
        assert_same_runs(Arc::new(MaxSat::new(12, &literals, weights)), seed);
    }
}
