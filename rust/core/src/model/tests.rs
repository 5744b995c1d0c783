//! Each short cut against the textbook's formulas.

use super::matrix::decay;
use super::metric::Metric;
use super::term::{Curve, Term};
use super::weights::Gradient;
use super::{Process, Weights};
use crate::sampling::bits;
use crate::sampling::random::Stream;
use crate::space::Space;

struct Case {
    strings: Vec<Vec<u8>>,
    values: Vec<f64>,
    weights: Weights,
}

fn case(space: &Space, size: usize) -> Case {
    let mut stream = Stream::new(1);
    let strings = (0..size)
        .map(|_| bits::pack(&space.draw_at(0.3 + 0.2 * stream.share(), &mut stream)))
        .collect();
    let mut number = || stream.below(1000) as f64 / 100.0 - 4.0;
    let mut weights = Weights::new(space);
    for _ in 0..3 {
        let positions = (0..space.n).map(|_| number()).collect();
        let terms = vec![5.0; weights.metric().terms.iter().map(Term::weight_count).sum()];
        weights.learn(&Gradient { positions, terms, noise: 5.0 });
    }
    Case { strings, values: (0..size).map(|_| number()).collect(), weights }
}

/// A choice, two levels and a subset.
fn mixed() -> Space {
    let kinds = r#"[{"choice": {"items": 4}}, {"level": {"highest": 5}},
        {"subset": {"items": 9, "least": 2, "most": 6}}, {"level": {"highest": 99}}]"#;
    Space::new(serde_json::from_str::<Vec<_>>(kinds).unwrap())
}

impl Case {
    fn process(&self, built: usize) -> Process {
        let strings: Vec<&[u8]> = self.strings.iter().map(|x| &x[..]).collect();
        let mut process = Process::new(&strings[..built], &self.weights);
        strings[built..].iter().for_each(|x| process.push(x));
        process.fit(&self.values);
        process
    }

    /// The weights of the positions, then those of the terms, then the noise.
    fn parameters(&self) -> Vec<f64> {
        let Metric { positions, terms, .. } = self.weights.metric();
        let terms = terms.iter().flat_map(|term| term.weights[..term.weight_count()].to_vec());
        positions.into_iter().chain(terms).chain([self.weights.noise()]).collect()
    }

    fn correlations(&self, x: &[u8], parameters: &[f64]) -> Vec<f64> {
        let Metric { space, terms, .. } = self.weights.metric();
        let correlation = |y: &Vec<u8>| {
            let apart: f64 = bits::differences(x, y).iter().map(|&p| parameters[p as usize]).sum();
            let distances = |term: &Term| {
                let gap = term.part.number(x).abs_diff(term.part.number(&y[..])) as f64;
                let share = gap / term.part.most as f64;
                match term.curve {
                    Curve::Count => vec![gap * gap],
                    Curve::Differs => vec![gap.min(1.0)],
                    Curve::RoughAndSmooth => vec![share, 1.0 / (1.0 + (0.7 / share).powi(2))],
                }
            };
            let distances: Vec<f64> = terms.iter().flat_map(distances).collect();
            (-apart - dot(&distances, &parameters[space.n..])).exp()
        };
        self.strings.iter().map(correlation).collect()
    }

    /// K⁻¹ `right` and ln det K, by Gauss-Jordan elimination.
    fn solve(&self, right: &[f64], parameters: &[f64]) -> (Vec<f64>, f64) {
        let (size, mut rows) = (right.len(), Vec::new());
        for (i, x) in self.strings.iter().enumerate() {
            rows.push([self.correlations(x, parameters), vec![right[i]]].concat());
            rows[i][i] += parameters[parameters.len() - 1];
        }
        for i in 0..size {
            let pivot = rows[i].clone();
            for (_, row) in rows.iter_mut().enumerate().filter(|&(j, _)| j != i) {
                let factor = row[i] / pivot[i];
                row.iter_mut().zip(&pivot).for_each(|(cell, above)| *cell -= factor * above);
            }
        }
        let solution = (0..size).map(|i| rows[i][size] / rows[i][i]).collect();
        (solution, (0..size).map(|i| rows[i][i].ln()).sum())
    }

    /// The mean, the variance, the coefficients and the log likelihood.
    fn fit(&self, parameters: &[f64]) -> (f64, f64, Vec<f64>, f64) {
        let size = self.values.len();
        let (level, _) = self.solve(&vec![1.0; size], parameters);
        let mean = dot(&level, &self.values) / level.iter().sum::<f64>();
        let centred: Vec<f64> = self.values.iter().map(|value| value - mean).collect();
        let (coefficients, log_determinant) = self.solve(&centred, parameters);
        let variance = dot(&coefficients, &centred) / size as f64;
        (mean, variance, coefficients, -(size as f64 * variance.ln() + log_determinant) / 2.0)
    }
}

fn dot(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}

/// Distances are summed as single floats.
fn assert_close(found: f64, expected: f64) {
    assert!((found - expected).abs() < 1e-3 * (1.0 + expected.abs()), "{found} is not {expected}");
}

#[test]
fn predictions_are_the_textbooks_whether_strings_are_built_in_or_pushed() {
    let plain = [(1, 3, 1), (13, 21, 21), (40, 37, 14), (300, 18, 15)];
    let plain = plain.map(|(n, size, built)| (Space::any(n), size, built));
    for (space, size, built) in plain.into_iter().chain([(mixed(), 30, 20)]) {
        let (n, case) = (space.n, case(&space, size));
        let (process, parameters) = (case.process(built), case.parameters());
        let (mean, variance, coefficients, _) = case.fit(&parameters);
        let point = process.point(&case.strings[2]);
        let (x, mut stream) = (bits::unpack(&point.x, n).unwrap(), Stream::new(2));
        let moves: Vec<_> = (0..n as u32).map(|at| space.change(&x, at, &mut stream)).collect();
        let (predictions, means) = (point.predict(&moves), point.means_of_neighbours());
        for (i, flips) in moves.iter().enumerate() {
            let mut x = point.x.clone();
            bits::flip_packed(&mut x, flips);
            let correlations = case.correlations(&x, &parameters);
            let explained = dot(&case.solve(&correlations, &parameters).0, &correlations);
            assert_close(predictions[i].mean, mean + dot(&correlations, &coefficients));
            assert_close(predictions[i].deviation, (variance * (1.0 - explained)).sqrt());
            assert_close(point.mean(flips), predictions[i].mean);
            let part = space.part(i as u32);
            if !part.is_counted {
                let along = point.means_along(part.start, &[part.number(&x[..])]);
                assert_close(along[0], predictions[i].mean);
            }
            if *flips == [i as u32] && space.part(i as u32).is_counted {
                assert_close(means[i], predictions[i].mean);
            }
        }
        let (own, fitted) = (point.predict(&[vec![]])[0], process.fitted(2));
        assert_close(fitted.mean, own.mean);
        assert_close(fitted.deviation, own.deviation);
    }
}

#[test]
fn the_gradient_is_that_of_the_likelihood() {
    let case = case(&mixed(), 26);
    let Gradient { positions, terms, noise } = case.process(15).gradient();
    for (i, slope) in positions.into_iter().chain(terms).chain([noise]).enumerate() {
        let [below, above] = [-1e-5f64, 1e-5].map(|step| {
            let mut parameters = case.parameters();
            parameters[i] *= step.exp();
            case.fit(&parameters).3
        });
        assert_close(slope, (above - below) / 2e-5);
    }
}

#[test]
fn decay_is_the_exponential() {
    for x in (-100..3000).map(|hundredths| f64::from(hundredths) / 100.0) {
        assert!((decay(x) * x.exp() - 1.0).abs() < 1e-12, "{x}");
    }
}

#[test]
fn vector_instructions_change_no_bit() {
    let case = case(&mixed(), 45);
    let all_results = || {
        let process = case.process(40);
        let point = process.point(&case.strings[7]);
        let deviation = point.predict(&[vec![7, 20]])[0].deviation;
        let Gradient { positions, terms, .. } = process.gradient();
        (positions, terms, point.means_of_neighbours(), deviation)
    };
    let with_vectors = all_results();
    crate::sampling::vectors::IS_SCALAR.set(true);
    assert_eq!(all_results(), with_vectors);
}
