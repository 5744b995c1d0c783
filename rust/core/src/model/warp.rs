//! Making values fit for a Gaussian model, whatever their scale and their outliers.
//!
//! No one way suits all functions. A sum is best taken as it is, while a crash scored -1000 would
//! flatten all else. So there are several, and the one that best predicts the good values is used.

use super::process::Process;

/// Below this, a softened value grows only with the logarithm of its logarithm.
const SOFT_FLOOR: f64 = -2.0;
/// No value lies further from the middle, not even an infinite one.
const FARTHEST: (f64, f64) = (-1000.0, 15.0);
/// A good value that lies less far above the middle looks no better than it.
const FLAT: f64 = 1e-6;

/// Values in units of their better half's spread, from their median.
pub struct Scale {
    middle: f64,
    /// Halves keep differences from overflowing.
    half_unit: f64,
}

impl Scale {
    /// `None` if no magnitude is finite.
    pub fn of(magnitudes: &[f64]) -> Option<Self> {
        let mut finite: Vec<f64> = magnitudes.iter().copied().filter(|m| m.is_finite()).collect();
        finite.sort_by(f64::total_cmp);
        let middle = *finite.get(finite.len() / 2)?;
        let offset = |magnitude: &f64| (magnitude / 2.0 - middle / 2.0).abs();
        let above = finite.iter().filter(|&&m| m > middle).map(offset);
        let above: Vec<f64> = above.filter(|&offset| offset > 0.0).collect();
        let half_unit = match above.last() {
            Some(most) => {
                let squares = above.iter().map(|offset| (offset / most).powi(2));
                most * (squares.sum::<f64>() / above.len() as f64).sqrt()
            }
            None => finite.iter().rfind(|&&m| m < middle).map_or(0.0, offset),
        };
        Some(Self { middle, half_unit })
    }

    fn linear(&self, magnitude: f64) -> f64 {
        let linear = (magnitude / 2.0 - self.middle / 2.0) / self.half_unit;
        if linear.is_nan() { 0.0 } else { linear.clamp(FARTHEST.0, FARTHEST.1) }
    }

    /// Whether the best values dwarf most other good ones, which then have only their ranks.
    fn flattens(&self, magnitudes: &[f64]) -> bool {
        let good = magnitudes.iter().filter(|&&magnitude| magnitude > self.middle);
        2 * good.clone().filter(|&&magnitude| self.linear(magnitude) < FLAT).count() > good.count()
    }

    pub fn softened(&self, magnitude: f64) -> f64 {
        let linear = self.linear(magnitude);
        linear.max(SOFT_FLOOR) - libm::log1p(libm::log1p((SOFT_FLOOR - linear).max(0.0)))
    }

    /// The inverse of `softened`, above its floor.
    pub fn magnitude(&self, value: f64) -> f64 {
        (2.0 * (self.middle / 2.0 + self.half_unit * value)).clamp(f64::MIN, f64::MAX)
    }
}

/// `shares` has for each value the share of all that are worse, counting half of the equal ones.
/// Its magnitude is the value as a float, or NaN.
pub fn fit_best_warp(process: &mut Process, shares: &[f64], magnitudes: &[f64]) {
    let ranks: Vec<f64> = shares.iter().map(|&share| normal_score(share)).collect();
    let mut warps: Vec<Vec<f64>> = Vec::new();
    if let Some(scale) = Scale::of(magnitudes).filter(|scale| !scale.flattens(magnitudes)) {
        let linear: Vec<f64> =
            magnitudes.iter().map(|&magnitude| scale.linear(magnitude)).collect();
        let worse_by_rank =
            |(&value, rank): (&f64, &f64)| if value < 0.0 { rank.min(0.0) } else { value };
        warps.push(linear.iter().zip(&ranks).map(worse_by_rank).collect());
        warps.push(magnitudes.iter().map(|&magnitude| scale.softened(magnitude)).collect());
        warps.push(linear);
    }
    warps.push(ranks);
    let good: Vec<usize> = (0..shares.len()).filter(|&i| shares[i] > 0.5).collect();
    let unexplained_share = |values: &Vec<f64>| {
        process.fit(values);
        let mean = good.iter().map(|&i| values[i]).sum::<f64>() / good.len().max(1) as f64;
        let spread: f64 = good.iter().map(|&i| (values[i] - mean).powi(2)).sum();
        let error: f64 = good.iter().map(|&i| process.surprise(i).powi(2)).sum();
        // A warp that makes all good values one has no error, and is of no use.
        (error + 1e-12) / (spread + 1e-24)
    };
    let errors: Vec<f64> = warps.iter().map(unexplained_share).collect();
    let best = (0..warps.len()).min_by(|&a, &b| errors[a].total_cmp(&errors[b]));
    process.fit(&warps[best.unwrap_or(0)]);
}

/// The normal quantile to about two digits, by Tukey's lambda distribution.
fn normal_score(share: f64) -> f64 {
    4.91 * (libm::pow(share, 0.14) - libm::pow(1.0 - share, 0.14))
}
