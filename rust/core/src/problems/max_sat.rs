//! Weighted MaxSAT. The score is minus the weight of the falsified clauses.

use std::cmp::Ordering;
use std::sync::Arc;

use super::adjacency::Lists;
use super::{Follower, NativeObjective, Problem, Score};
use crate::mutation::Mutation;

pub struct MaxSat {
    /// Literal 2v says that bit v is 0, and 2v + 1 that it is 1.
    literals: Lists<u32>,
    /// The clauses that hold each literal.
    occurrences: Lists<u32>,
    weights: Vec<i128>,
}

impl MaxSat {
    /// `clauses` holds signed variables from 1, with a 0 after each clause.
    pub fn new(variables: usize, clauses: &[i32], weights: Vec<i128>) -> Self {
        let literal = |signed: i32| 2 * (signed.unsigned_abs() - 1) + u32::from(signed > 0);
        let pairs = (0..).zip(clauses.split(|&signed| signed == 0)).flat_map(|(clause, signed)| {
            signed.iter().map(move |&signed| (clause, literal(signed)))
        });
        Self {
            literals: Lists::new(weights.len(), pairs.clone()),
            occurrences: Lists::new(
                2 * variables,
                pairs.map(|(clause, literal)| (literal, clause)),
            ),
            weights,
        }
    }

    fn true_literals(&self, x: &[bool]) -> impl Iterator<Item = u32> {
        let is_true = |literal: &&u32| x[**literal as usize / 2] == (**literal % 2 == 1);
        self.literals.iter().map(move |clause| clause.iter().filter(is_true).count() as u32)
    }
}

impl Problem for MaxSat {
    fn n(&self) -> usize {
        self.occurrences.count() / 2
    }

    fn score(&self, x: &[bool]) -> Score {
        let falsified = self.true_literals(x).zip(&self.weights).filter(|&(count, _)| count == 0);
        Score::of(-falsified.map(|(_, weight)| weight).sum::<i128>())
    }

    fn optimum(&self) -> Option<Score> {
        Some(Score::of(0))
    }

    fn follow(self: Arc<Self>, x: &[bool]) -> Box<NativeObjective> {
        let (score, support) = (self.score(x).value, self.true_literals(x).collect());
        Box::new(Assignment { formula: self, support, score, change: 0 })
    }
}

struct Assignment {
    formula: Arc<MaxSat>,
    /// The number of true literals in each clause. Judging updates it; discarding undoes that.
    support: Vec<u32>,
    score: i128,
    change: i128,
}

fn true_literal(x: &[bool], variable: u32) -> u32 {
    2 * variable + u32::from(x[variable as usize])
}

impl Follower for Assignment {
    #[inline]
    fn compare(&mut self, x: &[bool], mutation: &mut Mutation) -> Ordering {
        let MaxSat { occurrences, weights, .. } = &*self.formula;
        let mut change = 0;
        for &variable in mutation.all() {
            let literal = true_literal(x, variable);
            for &clause in occurrences.of(literal ^ 1) {
                let support = &mut self.support[clause as usize];
                change += weights[clause as usize] & -i128::from(*support == 0);
                *support += 1;
            }
            for &clause in occurrences.of(literal) {
                let support = &mut self.support[clause as usize];
                *support -= 1;
                change -= weights[clause as usize] & -i128::from(*support == 0);
            }
        }
        self.change = change;
        change.cmp(&0)
    }

    fn keep(&mut self, _x: &[bool], _mutation: &Mutation) {
        self.score += self.change;
    }

    fn discard(&mut self, x: &[bool], mutation: &Mutation) {
        let occurrences = &self.formula.occurrences;
        for &variable in mutation.drawn() {
            let literal = true_literal(x, variable);
            occurrences.of(literal).iter().for_each(|&clause| self.support[clause as usize] += 1);
            occurrences
                .of(literal ^ 1)
                .iter()
                .for_each(|&clause| self.support[clause as usize] -= 1);
        }
    }

    fn score(&self) -> Score {
        Score::of(self.score)
    }
}
