//! The kernel's weights, their prior, and how they learn.

use libm::exp;
use serde::{Deserialize, Serialize};

use super::metric::{Curve, Metric, Term};
use crate::space::Space;
use crate::space::kinds::Kind;

/// A weight is a fixed share times some factors: its own, its part's, its curve's, and one that
/// all share. Their logarithms are the parameters, and each has a normal prior around zero.
/// After those of the positions, the terms and the parts come these.
const SHARED: usize = 0;
const ROUGH: usize = 1;
const SMOOTH: usize = 2;
const NOISE: usize = 3;
const LAST_VARIANCES: [f64; 4] = [2.0, 2.0, 2.0, 9.0];
const OWN_VARIANCE: f64 = 1.44;
/// For each value of a choice and each curve of a level, which share their part's parameter too.
const MEMBER_VARIANCE: f64 = 0.5;
const COUNT_VARIANCE: f64 = 4.0;
const PART_VARIANCE: f64 = 1.0;
const LARGEST_PARAMETER: f32 = 12.0;

/// At first the variables' weights sum to this, with which the model is nearly linear.
const TOTAL_WEIGHT: f64 = 0.3;
/// At first, as shares of a variable's weight.
const COUNT_SHARE: f64 = 0.1;
const CATEGORY_SHARE: f64 = 0.5;
const ROUGH_SHARE: f64 = 0.5;
const SMOOTH_SHARE: f64 = 2.0;
/// At first, as a share of the variance.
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
    pub terms: Vec<f64>,
    pub noise: f64,
}

#[derive(Clone, Serialize, Deserialize)]
pub struct Weights {
    #[serde(skip)]
    space: Space,
    parameters: Vec<f32>,
    /// Running means of the slope and of its square.
    slopes: Vec<f32>,
    squares: Vec<f32>,
    steps: u32,
}

/// How one weight comes about.
struct Recipe {
    share: f64,
    own_variance: f64,
    /// The indices of the parameters of its part and of its curve, if those have a say.
    common: [Option<usize>; 2],
}

impl Weights {
    pub fn new(space: &Space) -> Self {
        let terms = space.parts().iter().flat_map(Term::of).count();
        let zeros = vec![0.0; space.n + terms + space.parts().len() + LAST_VARIANCES.len()];
        let (parameters, slopes) = (zeros.clone(), zeros.clone());
        Self { space: space.clone(), parameters, slopes, squares: zeros, steps: 0 }
    }

    pub fn steps(&self) -> u32 {
        self.steps
    }

    fn last(&self, which: usize) -> usize {
        self.parameters.len() - LAST_VARIANCES.len() + which
    }

    fn terms(&self) -> impl Iterator<Item = Term> {
        self.space.parts().iter().flat_map(Term::of)
    }

    /// For the positions, and then for the terms.
    fn recipes(&self) -> impl Iterator<Item = Recipe> {
        let (space, parts) = (&self.space, self.space.parts().len());
        let of_part = move |position: u32| {
            let has_a_say = parts > 1 && space.part(position).length > 1;
            has_a_say.then(|| self.last(0) - parts + space.owner(position))
        };
        let positions = (0..space.n as u32).map(move |position| {
            let (share, own_variance) = match space.part(position).kind {
                Kind::Subset(_) => (1.0, OWN_VARIANCE),
                // Two values of a choice differ in two positions.
                Kind::Choice(_) => (0.5, MEMBER_VARIANCE),
                _ => (0.0, OWN_VARIANCE),
            };
            Recipe { share, own_variance, common: [of_part(position), None] }
        });
        positions.chain(self.terms().map(move |term| {
            let (share, own_variance, curve) = match term.curve {
                Curve::Count => (COUNT_SHARE, COUNT_VARIANCE, None),
                Curve::Differs => (CATEGORY_SHARE, MEMBER_VARIANCE, None),
                Curve::Rough => (ROUGH_SHARE, MEMBER_VARIANCE, Some(self.last(ROUGH))),
                Curve::Smooth => (SMOOTH_SHARE, MEMBER_VARIANCE, Some(self.last(SMOOTH))),
            };
            Recipe { share, own_variance, common: [of_part(term.part.start), curve] }
        }))
    }

    pub fn metric(&self) -> Metric {
        let parameter = |index: usize| f64::from(self.parameters[index]);
        let usual =
            exp(parameter(self.last(SHARED))) * TOTAL_WEIGHT / self.space.variables() as f64;
        let mut weights = self.recipes().enumerate().map(|(own, recipe)| {
            let logarithm =
                parameter(own) + recipe.common.into_iter().flatten().map(parameter).sum::<f64>();
            f64::from((usual * recipe.share * exp(logarithm)) as f32)
        });
        let positions = weights.by_ref().take(self.space.n).collect();
        let terms = self.terms().zip(weights).map(|(term, weight)| Term { weight, ..term });
        Metric { space: self.space.clone(), positions, terms: terms.collect() }
    }

    pub fn noise(&self) -> f64 {
        exp(self.parameters[self.last(NOISE)].into()) * NOISE_SHARE + LEAST_NOISE
    }

    /// For each parameter, the slope of the log likelihood and the variance of its prior.
    fn slopes(&self, gradient: &Gradient) -> Vec<(f64, f64)> {
        let mut slopes = vec![(0.0, PART_VARIANCE); self.last(0)];
        slopes.extend(LAST_VARIANCES.map(|variance| (0.0, variance)));
        let weights = gradient.positions.iter().chain(&gradient.terms).zip(self.recipes());
        for (own, (&slope, recipe)) in weights.enumerate() {
            slopes[own] = (slope, recipe.own_variance);
            for index in recipe.common.into_iter().flatten().chain([self.last(SHARED)]) {
                slopes[index].0 += slope;
            }
        }
        slopes[self.last(NOISE)].0 = gradient.noise;
        slopes
    }

    /// One step up the posterior.
    pub fn learn(&mut self, gradient: &Gradient) {
        self.steps = self.steps.saturating_add(1);
        let remembered = 1.0 - libm::pow(SQUARE_MEMORY, self.steps.into());
        for (i, (slope, variance)) in self.slopes(gradient).into_iter().enumerate() {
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

    /// False unless deserialised weights are fit for use in this space.
    pub fn check(&mut self, space: &Space) -> bool {
        self.space = space.clone();
        let count = Self::new(space).parameters.len();
        let is_whole = |list: &Vec<f32>| list.len() == count && list.iter().all(|x| x.is_finite());
        [&self.parameters, &self.slopes, &self.squares].into_iter().all(is_whole)
            && self.parameters.iter().all(|parameter| parameter.abs() <= LARGEST_PARAMETER)
    }
}
