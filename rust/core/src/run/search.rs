//! A string, and the algorithm that moves it. A copy takes the same path.

use rand::{Rng, SeedableRng};

use crate::algorithms::Algorithm;
use crate::algorithms::guided::Guided;
use crate::algorithms::iterated::Iterated;
use crate::algorithms::published::Published;
use crate::algorithms::published::elitist::Elitist;
use crate::sampling::bits;
use crate::sampling::mutation::Mutation;
use crate::sampling::random::Generator;
use crate::space::Space;

#[derive(Clone)]
pub enum Strategy<F> {
    Elitist(Box<Elitist>),
    Iterated(Box<Iterated<F>>),
    Guided(Box<Guided<F>>),
}

#[derive(Clone)]
pub struct Search<F> {
    pub(super) x: Vec<bool>,
    pub(super) strategy: Strategy<F>,
}

impl<F: Clone> Search<F> {
    pub fn new(
        algorithm: Algorithm,
        space: &Space,
        has_rule: bool,
        seed: u64,
        x0: Option<Vec<bool>>,
    ) -> Self {
        let mut generator = Generator::seed_from_u64(seed);
        let x = x0.unwrap_or_else(|| space.draw(&mut generator));
        let strategy = match algorithm {
            Algorithm::Published(policy) => {
                Strategy::Elitist(Elitist::new(policy, generator, space.n).into())
            }
            Algorithm::Iterated => {
                Strategy::Iterated(Iterated::new(&x, space, has_rule, generator.next_u64()).into())
            }
            Algorithm::Guided { noisy } => {
                Strategy::Guided(Guided::new(space, noisy, generator.next_u64()).into())
            }
        };
        Self { x, strategy }
    }

    pub fn x(&self) -> &[bool] {
        &self.x
    }

    /// Whether it has the value of its initial string.
    pub fn has_begun(&self) -> bool {
        match &self.strategy {
            Strategy::Elitist(elitist) => elitist.steps() > 0,
            Strategy::Iterated(iterated) => iterated.steps() > 0,
            Strategy::Guided(guided) => guided.has_begun(),
        }
    }

    /// Before it has begun: applies `flips` to the initial string.
    pub(super) fn move_start(&mut self, flips: &[u32]) {
        bits::flip(&mut self.x, flips);
        if let Strategy::Iterated(iterated) = &mut self.strategy {
            iterated.move_start(flips);
        }
    }

    pub fn is_guided(&self) -> bool {
        matches!(self.strategy, Strategy::Guided(_))
    }

    pub fn is_noisy(&self) -> bool {
        matches!(&self.strategy, Strategy::Guided(guided) if guided.is_noisy())
    }

    pub fn policy(&self) -> Option<&Published> {
        let Strategy::Elitist(elitist) = &self.strategy else { return None };
        Some(&elitist.policy)
    }

    pub fn archive(&self) -> Vec<u32> {
        self.policy().map(Published::archive).unwrap_or_default()
    }

    /// The flips that make the next string.
    pub fn next_flips<'a>(&self, mutation: &'a mut Mutation) -> &'a [u32] {
        match &self.strategy {
            Strategy::Elitist(elitist) => elitist.propose(mutation),
            Strategy::Iterated(iterated) => mutation.prescribe(iterated.flips()),
            Strategy::Guided(_) => mutation.prescribe(&[]),
        }
        mutation.all()
    }
}
