//! The kernel's weights, their prior, and how they learn.

use std::sync::Arc;

use libm::exp;
use serde::{Deserialize, Serialize};

use super::metric::Metric;
use super::term::Curve;
use crate::space::Space;
use crate::space::kinds::Kind;

/// A weight is a fixed share times some factors: its own, its part's, its curve's, and one that
/// all share. Their logarithms are the parameters, and each has a normal prior around zero.
/// After those of the positions, the terms and the parts come these.
const SHARED: usize = 0;
const ROUGH: usize = 1;
const SMOOTH: usize = 2;
const NOISE: usize = 3;
const LAST_VARIANCES: [f64; 4] = [1.0, 2.0, 2.0, 9.0];
const OWN_VARIANCE: f64 = 1.44;
/// For each curve of a level and each value of a choice, which share their part's parameter too.
const CURVE_VARIANCE: f64 = 0.5;
const VALUE_VARIANCE: f64 = 0.15;
const COUNT_VARIANCE: f64 = 4.0;
/// Narrow, lest a few calls write a part off.
const PART_VARIANCE: f64 = 0.4;
const LARGEST_PARAMETER: f32 = 12.0;

/// At first the variables' weights sum to this, with which the model is nearly linear.
const TOTAL_WEIGHT: f64 = 0.3;
/// At first, as shares of a variable's weight.
const COUNT_SHARE: f64 = 0.1;
const CATEGORY_SHARE: f64 = 0.5;
const ROUGH_SHARE: f64 = 0.8;
const SMOOTH_SHARE: f64 = 2.0;
/// A table counts as at most so many variables.
const FULL_AXES: f64 = 4.0;
/// At first, as a share of the variance.
const NOISE_SHARE: f64 = 0.02;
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
    /// This and the next follow from the space.
    #[serde(skip)]
    blank: Metric,
    #[serde(skip)]
    recipes: Arc<[Recipe]>,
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

/// For the positions, and then for the terms.
fn recipes(metric: &Metric) -> Vec<Recipe> {
    let Metric { space, terms, .. } = metric;
    let parts = space.parts().len();
    let first_part = space.n + terms.iter().map(|term| term.weight_count()).sum::<usize>();
    let recipe = |position: u32, share, own_variance, curve: Option<usize>| {
        let has_a_say = parts > 1 && space.part(position).length > 1;
        let of_part = has_a_say.then(|| first_part + space.owner(position));
        Recipe { share, own_variance, common: [of_part, curve.map(|c| first_part + parts + c)] }
    };
    let of_position = |position| match space.part(position).kind {
        Kind::Subset(_) => recipe(position, 1.0, OWN_VARIANCE, None),
        // Two values of a choice differ in two positions.
        Kind::Choice(_) => recipe(position, 0.5, VALUE_VARIANCE, None),
        _ => recipe(position, 0.0, OWN_VARIANCE, None),
    };
    let mut recipes: Vec<_> = (0..space.n as u32).map(of_position).collect();
    for term in terms {
        let start = term.part.start;
        let axes = metric.terms_at(start).len();
        // Of a table's many columns, each counts for less, and most may not count at all.
        let share = (FULL_AXES / axes as f64).min(1.0);
        let variance = if axes > 1 { OWN_VARIANCE } else { CURVE_VARIANCE };
        match term.curve {
            Curve::Count => recipes.push(recipe(start, COUNT_SHARE, COUNT_VARIANCE, None)),
            Curve::Differs => recipes.push(recipe(start, share * CATEGORY_SHARE, variance, None)),
            Curve::RoughAndSmooth => recipes.extend([
                recipe(start, share * ROUGH_SHARE, variance, Some(ROUGH)),
                recipe(start, share * SMOOTH_SHARE, variance, Some(SMOOTH)),
            ]),
        }
    }
    recipes
}

impl Weights {
    pub fn new(space: &Space) -> Self {
        let blank = Metric::new(space);
        let recipes: Arc<[Recipe]> = recipes(&blank).into();
        let zeros = vec![0.0; recipes.len() + space.parts().len() + LAST_VARIANCES.len()];
        let (parameters, slopes) = (zeros.clone(), zeros.clone());
        Self { blank, recipes, parameters, slopes, squares: zeros, steps: 0 }
    }

    pub fn steps(&self) -> u32 {
        self.steps
    }

    fn last(&self, which: usize) -> usize {
        self.parameters.len() - LAST_VARIANCES.len() + which
    }

    pub fn metric(&self) -> Metric {
        let (mut metric, parameter) =
            (self.blank.clone(), |i: usize| f64::from(self.parameters[i]));
        let usual =
            exp(parameter(self.last(SHARED))) * TOTAL_WEIGHT / metric.space.variables() as f64;
        let terms = metric.terms.iter_mut().flat_map(|term| {
            let count = term.weight_count();
            &mut term.weights[..count]
        });
        let weights = metric.positions.iter_mut().chain(terms).zip(&*self.recipes).enumerate();
        for (own, (weight, recipe)) in weights.filter(|(_, (_, recipe))| recipe.share > 0.0) {
            let logarithm =
                parameter(own) + recipe.common.into_iter().flatten().map(parameter).sum::<f64>();
            *weight = f64::from((usual * recipe.share * exp(logarithm)) as f32);
        }
        metric
    }

    pub fn noise(&self) -> f64 {
        exp(self.parameters[self.last(NOISE)].into()) * NOISE_SHARE + LEAST_NOISE
    }

    /// For each parameter, the slope of the log likelihood and the variance of its prior.
    fn slopes(&self, gradient: &Gradient) -> Vec<(f64, f64)> {
        let mut slopes = vec![(0.0, PART_VARIANCE); self.last(0)];
        slopes.extend(LAST_VARIANCES.map(|variance| (0.0, variance)));
        let weights = gradient.positions.iter().chain(&gradient.terms).zip(&*self.recipes);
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
        let new = Self::new(space);
        let count = new.parameters.len();
        (self.blank, self.recipes) = (new.blank, new.recipes);
        let is_whole = |list: &Vec<f32>| list.len() == count && list.iter().all(|x| x.is_finite());
        [&self.parameters, &self.slopes, &self.squares].into_iter().all(is_whole)
            && self.parameters.iter().all(|parameter| parameter.abs() <= LARGEST_PARAMETER)
    }
}
