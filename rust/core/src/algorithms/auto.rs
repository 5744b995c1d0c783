//! AutoFlexEA: GuidedFlexEA first, and IteratedFlexEA once the calls have proved many.

use super::study::Study;
use crate::space::Part;

/// Beyond so many bits, the model is too slow for even a few calls.
const MOST_GUIDED_BITS: usize = 20_000;
/// By then the model sees too few of the calls, and the iterated search gains more from each.
const MOST_GUIDED_CALLS: f64 = 1000.0;
/// The model may take about so many microseconds in all, which is what a cheap function loses.
const ALLOWANCE: f64 = 9e5;
/// What it takes for a call, in microseconds: in any case, for each bit that it weighs, for each
/// length of step along a scale, and for each column of a table.
const PER_CALL: f64 = 300.0;
const PER_BIT: f64 = 1.5;
const PER_HANDLE: f64 = 4.0;
const PER_COLUMN: f64 = 25.0;
/// Under a user's rule it takes so many times that, mostly for repairs.
const WITH_RULE: f64 = 5.0;

/// Whether most of the next so many calls are the guided search's. Under noise, all are.
pub fn is_guided<F: Clone>(study: &Study<F>, upcoming: usize) -> bool {
    let Study { space, record, .. } = study;
    let of_part = |part: &Part| match part.scale() {
        Some(scale) => {
            PER_HANDLE * f64::from(scale.handles()) + PER_COLUMN * (scale.axes().len() - 1) as f64
        }
        None => PER_BIT * f64::from(part.length),
    };
    let cost = PER_CALL + space.parts().iter().map(of_part).sum::<f64>();
    let calls = ALLOWANCE / if study.has_rule() { WITH_RULE * cost } else { cost };
    let made = (record.evaluations + upcoming as u64 / 2) as f64;
    record.is_noisy || (space.n <= MOST_GUIDED_BITS && made < calls.min(MOST_GUIDED_CALLS))
}
