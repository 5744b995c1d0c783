//! Binomial coefficients and the power law, which several algorithms share.

/// binom(n, r) * factor for every r, infinite where a float overflows.
#[derive(Clone)]
pub struct ScaledBinomials {
    n: usize,
    finite: Vec<f64>,
}

impl ScaledBinomials {
    pub fn new(n: usize, factor: f64) -> Self {
        let mut finite = Vec::new();
        let mut binomial = 1.0f64;
        while binomial.is_finite() && finite.len() <= n / 2 {
            let r = finite.len();
            finite.push(binomial * factor);
            binomial = binomial * (n - r) as f64 / (r + 1) as f64;
        }
        Self { n, finite }
    }

    pub fn get(&self, r: u32) -> f64 {
        let r = r as usize;
        self.finite.get(r.min(self.n - r)).copied().unwrap_or(f64::INFINITY)
    }
}

/// Weights proportional to i^-beta for i = 1..=count that add up to `mass`.
pub fn power_law(count: usize, beta: f64, mass: f64) -> Vec<f64> {
    // The last bit steers runs. This power is correctly rounded, and so the same everywhere.
    let mut weights: Vec<f64> = (1..=count).map(|i| pxfm::f_pow(i as f64, -beta)).collect();
    let scale = mass / precise_sum(&weights);
    weights.iter_mut().for_each(|weight| *weight *= scale);
    weights
}

/// Kahan's summation, whose error does not grow with the number of terms.
pub fn precise_sum(terms: &[f64]) -> f64 {
    let (mut sum, mut excess) = (0.0, 0.0);
    for term in terms {
        let corrected = term - excess;
        let next = sum + corrected;
        excess = (next - sum) - corrected;
        sum = next;
    }
    sum
}

pub fn ln_factorial(k: usize) -> f64 {
    libm::lgamma(k as f64 + 1.0)
}

/// The chances of 0, 1, 2, ... successes in n trials, up to where they underflow.
pub fn binomial_distribution(n: usize, p: f64) -> Vec<f64> {
    let mode = (((n + 1) as f64 * p) as usize).min(n);
    let ratio = |k: usize| (n - k) as f64 * p / ((k + 1) as f64 * (1.0 - p));
    let mut chances = vec![0.0; mode + 1];
    chances[mode] = 1.0;
    for k in (0..mode).rev() {
        chances[k] = chances[k + 1] / ratio(k);
        if chances[k] < f64::MIN_POSITIVE {
            break;
        }
    }
    for k in mode..n {
        let next = chances[k] * ratio(k);
        if next < f64::MIN_POSITIVE {
            break;
        }
        chances.push(next);
    }
    let total = precise_sum(&chances);
    chances.iter_mut().for_each(|chance| *chance /= total);
    chances
}

/// Sums terms that fall ever faster, stopping once they no longer matter.
pub fn sum_falling(terms: impl Iterator<Item = f64>) -> f64 {
    let mut sum = 0.0;
    for term in terms {
        if term <= sum * 1e-18 {
            break;
        }
        sum += term;
    }
    sum
}
