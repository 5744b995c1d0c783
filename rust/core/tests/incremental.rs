//! Each incremental evaluation, with all its shortcuts, makes the run of the plain one.

mod common;

use std::sync::Arc;
use std::time::Duration;

use common::{default_flex, seeded};
use flexea_core::algorithms::Algorithm;
use flexea_core::algorithms::published::Published;
use flexea_core::algorithms::published::{fast::Fast, fixed::Fixed, sd_rls::SdRls};
use flexea_core::problems::adjacency::Edge;
use flexea_core::problems::builtin::Follower;
use flexea_core::problems::unitation::{Shape, Unitation};
use flexea_core::problems::{Instance, score::Score};
use flexea_core::problems::{leading_ones::LeadingOnes, max_sat::MaxSat, mst::Mst};
use flexea_core::run::compiled::{NativeObjective, follow};
use flexea_core::run::limits::{Limits, Pace};
use flexea_core::run::{Run, Settings};
use flexea_core::sampling::{bits, mutation::Mutation};
use flexea_core::space::Space;
use proptest::collection::vec;
use proptest::prelude::*;

/// Copies the string and scores it from scratch.
struct Plain {
    problem: Instance,
    current: Score,
}

impl Follower for Plain {
    fn measure(&mut self, x: &[bool], mutation: &mut Mutation, _: Option<Score>) -> Option<Score> {
        let mut y = x.to_vec();
        bits::flip(&mut y, mutation.all());
        Some(self.problem.score(&y))
    }

    fn keep(&mut self, x: &[bool], _mutation: &Mutation) {
        self.current = self.problem.score(x);
    }

    fn score(&self) -> Score {
        self.current
    }
}

fn assert_same_runs(problem: Instance, seed: u64) {
    let (n, space) = (problem.n(), Space::any(problem.n()));
    let pace = Pace::of(Duration::MAX);
    for algorithm in [
        Algorithm::Published(Published::Flex(default_flex(n))),
        Algorithm::Published(Published::Fast(Fast::new(n, 1.1))),
        Algorithm::Published(Published::Fixed(Fixed::uniform(&[1, n.min(2) as u32]))),
        Algorithm::Published(Published::SdRls(SdRls::new(n, 0.5, true))),
        Algorithm::Iterated,
    ] {
        let settings = Settings { algorithm: algorithm.into(), space: space.clone(), seed };
        let mut plain: Run<NativeObjective> = Run::new(settings.clone(), None, |x| {
            Box::new(Plain { problem: problem.clone(), current: problem.score(x) }) as Box<_>
        });
        let mut fast = Run::new(settings, None, |x| follow(&problem, x));
        for budget in (1..500).chain((500..2500).step_by(333)) {
            let limits = Limits { budget, ..Limits::default() };
            assert_eq!(fast.advance(&limits, pace), plain.advance(&limits, pace));
            assert_eq!(fast.study.x, plain.study.x);
            assert_eq!(fast.objective.fitness(), plain.objective.fitness());
        }
        let (fast, plain) = (fast.outcome(), plain.outcome());
        assert_eq!(fast.history, plain.history);
        assert_eq!(fast.fitness, Some(problem.score(&bits::unpack(&fast.x, n).unwrap())));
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
        assert_same_runs(Instance::Unitation(Arc::new(Unitation::new(values.len() - 1, Shape::Table(values)))), seed);
    }

    #[test]
    fn jump(n in 5..60usize, k in 1..5i64, seed: u64) {
        assert_same_runs(Instance::Unitation(Arc::new(Unitation::new(n, Shape::Jump { k }))), seed);
    }

    #[test]
    fn leading_ones(n in 1..60usize, seed: u64) {
        assert_same_runs(Instance::LeadingOnes(Arc::new(LeadingOnes { n })), seed);
    }

    #[test]
    fn spanning_trees((vertices, edges) in graphs(), seed: u64) {
        assert_same_runs(Instance::Mst(Arc::new(Mst::new(vertices, edges))), seed);
    }

    #[test]
    fn cuts((vertices, edges) in graphs(), seed: u64) {
        assert_same_runs(Instance::max_cut(vertices, &edges), seed);
    }

    #[test]
    fn formulas(clauses in vec((vec(-12..=12i32, 0..5), 0..4i128), 1..60), seed: u64) {
        let closed = |(literals, _): &(Vec<i32>, _)| literals.clone().into_iter().filter(|&l| l != 0).chain([0]);
        let literals: Vec<i32> = clauses.iter().flat_map(closed).collect();
        let weights = clauses.iter().map(|&(_, weight)| weight).collect();
        assert_same_runs(Instance::MaxSat(Arc::new(MaxSat::new(12, &literals, weights))), seed);
    }
}
