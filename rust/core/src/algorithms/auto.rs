//! AutoFlexEA: GuidedFlexEA first, and IteratedFlexEA once the calls have proved many.

use super::study::Study;
use crate::space::Part;

/// Beyond so many bits, the model is too slow for even a few calls.
const MOST_GUIDED_BITS: usize = 20_000;
/// The model may take about so many microseconds in all, which is what a cheap function loses.
const ALLOWANCE: f64 = 1e6;
/// What it takes for a call, in microseconds: in any case, for each bit that it weighs, and for
/// each distance along a scale.
const PER_CALL: f64 = 900.0;
const PER_BIT: f64 = 1.3;
const PER_AXIS: f64 = 50.0;

/// Whether the next so many calls are the guided search's, as most of them must be. Under noise, all are.
pub fn is_guided<F>(Study { space, record, .. }: &Study<F>, upcoming: usize) -> bool {
    let cost = |part: &Part| match part.scale() {
        Some(scale) => PER_AXIS * scale.axes().len() as f64,
        None => PER_BIT * f64::from(part.length),
    };
    let calls = ALLOWANCE / (PER_CALL + space.parts().iter().map(cost).sum::<f64>());
    record.is_noisy
        || (space.n <= MOST_GUIDED_BITS
            && ((record.evaluations + upcoming as u64 / 2) as f64) < calls)
}
