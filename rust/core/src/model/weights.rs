//! The kernel's weights, their prior, and how they learn.

use libm::exp;
use serde::{Deserialize, Serialize};

/// After a parameter for each position come one that scales them all, one for the number of ones,
/// and one for the noise. Each is the logarithm of a factor, and has a normal prior around zero.
const SHARED: usize = 0;
const COUNT: usize = 1;
const NOISE: usize = 2;
const PRIOR_VARIANCES: [f64; 3] = [2.0, 4.0, 9.0];
const POSITION_VARIANCE: f64 = 1.44;
const LARGEST_PARAMETER: f32 = 12.0;

/// At first the positions' weights sum to this, with which the model is nearly linear.
const TOTAL_WEIGHT: f64 = 0.3;
/// At first, as shares of a position's weight and of the variance.
const COUNT_SHARE: f64 = 0.1;
const NOISE_SHARE: f64 = 0.01;
/// The kernel matrix comes from single floats, whose rounding this outweighs.
const LEAST_NOISE: f64 = 1e-5;

/// The steps are Adam's (Kingma and Ba), damped where the slope is slight.
const STEP: f64 = 0.35;
const DAMPING: f64 = 0.3;
const SLOPE_MEMORY: f64 = 0.7;
const SQUARE_MEMORY: f64 = 0.95;

/// The slope of the log likelihood in the logarithm of each weight.
pub struct Gradient {
    pub positions: Vec<f64>,
    pub count: f64,
    pub noise: f64,
}

#[derive(Clone, Serialize, Deserialize)]
pub struct Weights {
    parameters: Vec<f32>,
    /// Running means of the slope and of its square.
    slopes: Vec<f32>,
    squares: Vec<f32>,
    steps: u32,
}

impl Weights {
    pub fn new(n: usize) -> Self {
        let zeros = vec![0.0; n + PRIOR_VARIANCES.len()];
        Self { parameters: zeros.clone(), slopes: zeros.clone(), squares: zeros, steps: 0 }
    }

    fn n(&self) -> usize {
        self.parameters.len() - PRIOR_VARIANCES.len()
    }

    fn factor(&self, which: usize) -> f64 {
        exp(self.parameters[self.n() + which].into())
    }

    fn usual_weight(&self) -> f64 {
        self.factor(SHARED) * TOTAL_WEIGHT / self.n() as f64
    }

    /// Each fits a single float exactly.
    pub fn positions(&self) -> Vec<f64> {
        let (usual, own) = (self.usual_weight(), &self.parameters[..self.n()]);
        own.iter().map(|&own| f64::from((usual * exp(own.into())) as f32)).collect()
    }

    pub fn count(&self) -> f64 {
        self.factor(COUNT) * COUNT_SHARE * self.usual_weight()
    }

    pub fn noise(&self) -> f64 {
        self.factor(NOISE) * NOISE_SHARE + LEAST_NOISE
    }

    /// One step up the posterior.
    pub fn learn(&mut self, gradient: &Gradient) {
        let shared = gradient.positions.iter().sum::<f64>() + gradient.count;
        let others = [shared, gradient.count, gradient.noise].into_iter().zip(PRIOR_VARIANCES);
        let slopes =
            gradient.positions.iter().map(|&slope| (slope, POSITION_VARIANCE)).chain(others);
        self.steps = self.steps.saturating_add(1);
        let remembered = 1.0 - libm::pow(SQUARE_MEMORY, self.steps.into());
        for (i, (slope, variance)) in slopes.enumerate() {
            let parameter = f64::from(self.parameters[i]);
            let slope = (slope - parameter / variance).clamp(-1e6, 1e6);
            let blend =
                |memory: f64, old: f32, new: f64| memory * f64::from(old) + (1.0 - memory) * new;
            let mean = blend(SLOPE_MEMORY, self.slopes[i], slope);
            let square = blend(SQUARE_MEMORY, self.squares[i], slope * slope);
            let moved = parameter + STEP * mean / ((square / remembered).sqrt() + DAMPING);
            if moved.is_finite() {
                (self.slopes[i], self.squares[i]) = (mean as f32, square as f32);
                self.parameters[i] = (moved as f32).clamp(-LARGEST_PARAMETER, LARGEST_PARAMETER);
            }
        }
    }

    /// False unless deserialised weights are fit for use.
    pub fn check(&self, n: usize) -> bool {
        let is_whole = |list: &Vec<f32>| {
            list.len() == n + PRIOR_VARIANCES.len() && list.iter().all(|x| x.is_finite())
        };
        [&self.parameters, &self.slopes, &self.squares].into_iter().all(is_whole)
            && self.parameters.iter().all(|parameter| parameter.abs() <= LARGEST_PARAMETER)
    }
}
