//! Keeping the model up with the samples, at a cost that does not grow with their number.

use std::cmp::Ordering;

use serde::{Deserialize, Serialize};

use super::samples::{Sample, Samples};
use super::tuning::{MOST_ADDED, MOST_REBUILDS, MOST_WAITING, OUTLIER, SAMPLES_PER_WAIT, WINDOW};
use crate::model::warp::{Scale, fit_best_warp};
use crate::model::{Process, Weights};
use crate::problems::objective::Objective;
use crate::space::Space;

#[derive(Clone, Serialize, Deserialize)]
pub struct Learner<F> {
    pub is_noisy: bool,
    pub samples: Samples<F>,
    weights: Weights,
    /// How many of the near samples the model was built on.
    built: usize,
    /// This and the next follow from the fields above, bit for bit.
    #[serde(skip)]
    process: Option<Process>,
    /// Under noise, the magnitude of the leader's mean.
    #[serde(skip)]
    pub estimate: Option<f64>,
}

impl<F: Clone> Learner<F> {
    pub fn new(space: &Space, is_noisy: bool) -> Self {
        Self {
            is_noisy,
            samples: Samples::new(),
            weights: Weights::new(space),
            built: 0,
            process: None,
            estimate: None,
        }
    }

    /// The weights stay.
    pub fn forget_samples(&mut self) {
        (self.samples, self.built, self.process) = (Samples::new(), 0, None);
    }

    pub fn leader(&self) -> Option<&Sample<F>> {
        self.samples.near.get(self.samples.leader)
    }

    /// Returns how the value compares with the leader's.
    pub fn add<O: Objective<Fitness = F> + ?Sized>(
        &mut self,
        x: &[u8],
        value: F,
        objective: &O,
    ) -> Ordering {
        let sample = Sample { x: x.into(), value, step: self.weights.steps() };
        let order = self
            .leader()
            .map_or(Ordering::Greater, |leader| objective.order(&sample.value, &leader.value));
        if order.is_ge() && (!self.is_noisy || self.built == 0) {
            self.samples.leader = self.samples.near.len();
        }
        self.samples.near.push(sample);
        if self.samples.near.len() > MOST_WAITING {
            self.samples.choose_near(WINDOW, &self.weights);
            (self.built, self.process) = (0, None);
        }
        order
    }

    /// Fits the model to all samples so far.
    pub fn update<O: Objective<Fitness = F> + ?Sized>(&mut self, objective: &O) {
        if self.process.as_ref().map_or(0, Process::size) != self.samples.near.len() {
            self.process = Some(self.catch_up(objective));
        }
    }

    pub fn process(&self) -> Option<&Process> {
        self.process.as_ref()
    }

    fn catch_up<O: Objective<Fitness = F> + ?Sized>(&mut self, objective: &O) -> Process {
        let size = self.samples.near.len();
        let added = size - self.built;
        let mut process = if self.built == 0 || added > MOST_ADDED {
            self.rebuild()
        } else {
            let mut process = self.process.take().unwrap_or_else(|| self.build());
            self.samples.near[process.size()..].iter().for_each(|sample| process.push(&sample.x));
            process
        };
        self.fit(&mut process, objective);
        for _ in 0..MOST_REBUILDS.min(added / (1 + size.min(WINDOW) / SAMPLES_PER_WAIT)) {
            self.weights.learn(&process.gradient());
            process = self.rebuild();
            self.fit(&mut process, objective);
        }
        process
    }

    fn rebuild(&mut self) -> Process {
        self.samples.choose_near(WINDOW, &self.weights);
        self.built = self.samples.near.len();
        self.build()
    }

    fn build(&self) -> Process {
        let strings: Vec<_> = self.samples.near[..self.built].iter().map(|s| &s.x[..]).collect();
        Process::new(&strings, &self.weights)
    }

    fn fit<O: Objective<Fitness = F> + ?Sized>(&mut self, process: &mut Process, objective: &O) {
        let shares = self.samples.shares(|a, b| objective.order(a, b));
        let magnitudes: Vec<f64> =
            self.samples.near.iter().map(|s| objective.magnitude(&s.value)).collect();
        if !self.is_noisy {
            return fit_best_warp(process, &shares, &magnitudes);
        }
        let means = self.means(process, &magnitudes);
        fit_best_warp(process, &shares, &magnitudes);
        process.temper_outliers(OUTLIER);
        // A string with one lucky value has a high mean too, but an uncertain one.
        let merit = |i: usize| match process.fitted(i) {
            _ if magnitudes[i].is_infinite() => (magnitudes[i], i),
            fitted => (fitted.mean - fitted.deviation, i),
        };
        let best = (0..shares.len()).map(merit).max_by(|a, b| a.0.total_cmp(&b.0));
        let leader = best.map_or(0, |(_, i)| i);
        self.samples.leader = leader;
        self.estimate = means.into_iter().find(|&(i, _)| i == leader).map(|(_, mean)| mean);
    }

    /// Estimates for the samples with a finite value. A warp that is good for choosing may be
    /// biased, and so would be a mean with failures in it, so these have a fit of their own.
    fn means(&self, of_all: &mut Process, magnitudes: &[f64]) -> Vec<(usize, f64)> {
        let Some(scale) = Scale::of(magnitudes) else { return Vec::new() };
        let finite: Vec<usize> =
            (0..magnitudes.len()).filter(|&i| magnitudes[i].is_finite()).collect();
        let strings: Vec<_> = finite.iter().map(|&i| &self.samples.near[i].x[..]).collect();
        let mut own =
            (finite.len() < magnitudes.len()).then(|| Process::new(&strings, &self.weights));
        let process = own.as_mut().unwrap_or(of_all);
        process.fit(&finite.iter().map(|&i| scale.softened(magnitudes[i])).collect::<Vec<_>>());
        process.temper_outliers(OUTLIER);
        let means = (0..finite.len()).map(|i| scale.magnitude(process.fitted(i).mean));
        finite.iter().copied().zip(means).collect()
    }

    pub fn check(&mut self, space: &Space, is_noisy: bool) -> bool {
        let size = self.samples.near.len();
        self.is_noisy == is_noisy
            && self.weights.check(space)
            && self.built <= size.min(WINDOW)
            && self.samples.leader < size.max(1)
    }
}
