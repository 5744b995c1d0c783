//! Skimming, with and without vector instructions, makes the run of single steps.

use std::sync::Arc;

use rand::SeedableRng;
use serde_json::Value;

use super::Published;
use super::elitist::Elitist;
use super::flex::{Bounds, CountBounds, Flex, Reset};
use super::{fast::Fast, fixed::Fixed, sd_fea::SdFea, sd_rls::SdRls};
use crate::algorithms::search::Event;
use crate::problems::Instance;
use crate::problems::adjacency::Edge;
use crate::problems::builtin::Problem;
use crate::problems::leading_ones::LeadingOnes;
use crate::problems::mst::Mst;
use crate::problems::unitation::{Shape, Unitation};
use crate::sampling::bits;
use crate::sampling::mutation::Mutation;
use crate::sampling::random::{Generator, Stream};
use crate::sampling::vectors::IS_SCALAR;
use crate::with_problem;

const STEPS: u64 = 20_000;

#[derive(PartialEq, Debug, Default)]
struct Trace {
    /// With the step and the archive.
    events: Vec<(u64, Event, Vec<u32>)>,
    /// The string and the checkpoint at each budget.
    states: Vec<(Vec<bool>, Value)>,
}

/// At each budget it goes through a checkpoint, and on to a CPU that `is_scalar` or not.
fn trace<P: Problem>(
    problem: &Arc<P>,
    policy: &Published,
    longest_stride: u64,
    mut is_scalar: impl FnMut() -> bool,
) -> Trace {
    let (n, mut generator, mut budgets) =
        (problem.n(), Generator::seed_from_u64(1), Stream::new(2));
    let (mut x, mut mutation) = (bits::random(n, &mut generator), Mutation::new(n));
    let (mut run, mut trace) = (Elitist::new(policy.clone(), generator, n), Trace::default());
    while run.steps() < STEPS {
        IS_SCALAR.set(is_scalar());
        let mut judge = Arc::clone(problem).follow(&x);
        let budget = run.steps() + 1 + budgets.below(900) as u64;
        while run.steps() < budget {
            let count = longest_stride.min(budget - run.steps());
            let Ok(event) = run.iterate(&mut judge, &mut x, &mut mutation, count);
            if event != Event::Done {
                trace.events.push((run.steps(), event, run.policy.archive()));
            }
        }
        let saved = serde_json::to_value(run.save(None)).unwrap();
        trace.states.push((x.clone(), saved.clone()));
        if longest_stride > 1 {
            let saved = serde_json::from_value(saved).unwrap();
            run = Elitist::restore(policy.clone(), saved, n).unwrap();
        }
    }
    trace
}

/// Its counters expire, and it resets, many times in a run.
fn impatient_flex(n: usize, reset: Reset) -> Published {
    let counts = (1..=n).map(|rate| 35.5 * (1 + rate % 4) as f64).collect();
    let bounds = Bounds::new(Bounds::heavy_tailed(n, 1.5), CountBounds::Given(counts));
    Published::Flex(Flex::new(bounds, reset))
}

fn problems() -> Vec<Instance> {
    let mut stream = Stream::new(3);
    let mut edge = |_| {
        let [u, v, weight] = [20, 20, 4].map(|bound| stream.below(bound) as u32);
        Edge { u, v, weight: i128::from(weight) - 1 }
    };
    let edges: Vec<Edge> = (0..60).map(&mut edge).collect();
    let unitation = |n, shape| Instance::Unitation(Arc::new(Unitation::new(n, shape)));
    vec![
        unitation(30, Shape::Jump { k: 5 }),
        unitation(700, Shape::Jump { k: 6 }),
        unitation(60, Shape::Hurdle { width: 3 }),
        unitation(12, Shape::Table(vec![2, 0, 1, 2, 0, 0, 1, 0, 2, 2, 0, 1, 2])),
        Instance::LeadingOnes(Arc::new(LeadingOnes { n: 150 })),
        Instance::max_cut(20, &edges),
        Instance::Mst(Arc::new(Mst::new(20, edges))),
    ]
}

#[test]
fn all_paths_make_the_same_run_across_budgets_and_checkpoints() {
    for instance in problems() {
        let n = instance.n();
        for policy in [
            impatient_flex(n, Reset::Repeat),
            impatient_flex(n, Reset::Once),
            Published::Fixed(Fixed::standard_bit_mutation(n, 4.0 / n as f64)),
            Published::Fast(Fast::new(n, 1.2)),
            Published::SdRls(SdRls::new(n, 1.5, true)),
            Published::SdFea(SdFea::new(n, 1.5, 0.3, 0.5)),
        ] {
            with_problem!(&instance, problem => {
                let (single, mut stream) = (trace(problem, &policy, 1, || true), Stream::new(4));
                assert_eq!(single, trace(problem, &policy, u64::MAX, || false));
                assert_eq!(single, trace(problem, &policy, u64::MAX, || true));
                assert_eq!(single, trace(problem, &policy, u64::MAX, || stream.below(2) == 0));
            });
        }
    }
}

#[test]
fn those_runs_have_counters_that_expire_and_resets() {
    let problem = Arc::new(Unitation::new(30, Shape::Jump { k: 5 }));
    let events = trace(&problem, &impatient_flex(30, Reset::Repeat), u64::MAX, || false).events;
    let adapted = || events.iter().filter(|(_, event, _)| *event == Event::Adapted);
    assert!(adapted().filter(|(.., archive)| *archive == [1]).count() > 5);
    assert!(adapted().filter(|(.., archive)| *archive != [1]).count() > 5);
}
