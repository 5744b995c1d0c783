//! Skipping whole cycles from one reset to the next.
//!
//! Under [`Reset::Repeat`] a stuck archive climbs {1}, {2}, ... until the reset fires, and
//! starts again. If it almost surely never climbs to a rate that can help, only the lower
//! bounds lead anywhere: the wait is geometric, however many cycles it spans.

use rand::RngExt;

use super::race::Cause;
use crate::algorithms::published::flex::{Flex, Reset};
use crate::sampling::random::Generator;
use crate::simulate::odds::Odds;
use crate::simulate::samplers::geometric;
use crate::simulate::skip::Wait;

/// The chance, per wait, of the climbs that are ignored.
const IGNORED: f64 = 1e-9;
/// Cycles are skipped only if the mean wait spans this many of the longest.
const MIN_CYCLES: f64 = 1000.0;
/// Cycles tried in one go for one that the event falls into.
const ATTEMPTS: usize = 10_000;
/// A climb that is less likely than this per cycle counts as one that never happens.
const HOPELESS: f64 = 1e-15;

/// The part of a cycle in which the archive is {rate}.
struct Stage {
    rate: u32,
    /// The value of g at which the reset fires.
    length: f64,
    /// An upper bound on the chance that a cycle gets past this stage.
    escape: f64,
}

fn stages(flex: &Flex) -> impl Iterator<Item = Stage> {
    let bounds = &flex.bounds;
    // The time to get past a stage is a sum of geometric variables, whose lower tail
    // is no heavier than that of a normal variable with the same mean and variance.
    let (mut least, mut mean, mut variance) = (0.0, 0.0, 0.0);
    (1..=flex.counters.len() as u32).map(move |rate| {
        let frequency = bounds.slack + bounds.lower(rate);
        let failures = bounds.count(rate).ceil().max(1.0);
        let global_bound =
            if frequency > 0.0 { bounds.count(rate) / frequency } else { f64::INFINITY };
        let length = global_bound.ceil().max(1.0);
        let margin = (mean + (failures / frequency - length)).max(0.0);
        least += failures;
        mean += failures / frequency;
        variance += failures * (1.0 - frequency) / (frequency * frequency);
        let blocked = least >= length || mean.is_infinite();
        let escape = if blocked { 0.0 } else { libm::exp(-margin * margin / (2.0 * variance)) };
        Stage { rate, length, escape }
    })
}

/// The highest rate that the archive will hold without an improvement, if that is certain.
pub(super) fn highest_rate_reached(flex: &Flex) -> Option<u32> {
    let endless = |rate: u32| flex.bounds.count(rate).is_infinite();
    let active = flex.archive.rates().max()?;
    let n = flex.counters.len() as u32;
    let highest = match flex.reset {
        Reset::Repeat if flex.global_bound.is_infinite() && endless(active) => Some(active),
        Reset::Repeat if active > 1 => return None,
        Reset::Repeat => stages(flex).find(|stage| stage.escape < HOPELESS).map(|stage| stage.rate),
        Reset::Once => (active..=n).find(|&rate| endless(rate)),
    };
    Some(highest.unwrap_or(n))
}

/// The length that a cycle almost surely keeps to, if the cycles may be skipped.
fn longest_cycle(flex: &Flex, odds: &Odds, mean_wait: f64) -> Option<f64> {
    let mut climb: Vec<Stage> = Vec::new();
    for stage in stages(flex) {
        let shrinks = climb.last().is_some_and(|below| below.length > stage.length);
        if odds.of_rate(stage.rate, true) > 0.0 || shrinks || !stage.length.is_finite() {
            return None;
        }
        let (escape, longest) = (stage.escape, stage.length);
        climb.push(stage);
        let shortest = climb[0].length;
        if escape == 0.0 || escape * mean_wait / shortest <= IGNORED {
            // Rarer stages than this one can still occur, but the wait will not end in one.
            let last = climb.iter().find(|stage| stage.escape * longest / shortest <= IGNORED)?;
            return Some(last.length);
        }
    }
    None
}

/// Waits for the next event in one stride, if a cycle has just begun and that is allowed.
pub(super) fn skip(
    flex: &mut Flex,
    odds: &Odds,
    limit: f64,
    generator: &mut Generator,
) -> Option<Wait> {
    let fresh = flex.stagnation == 0.0 && flex.archive.rates().eq([1]);
    let chance = odds.steady_chance();
    if flex.reset != Reset::Repeat || !fresh || chance == 0.0 {
        return None;
    }
    let longest = longest_cycle(flex, odds, 1.0 / chance)?;
    if limit.min(1.0 / chance) < MIN_CYCLES * longest {
        return None;
    }

    // Giving up leaves a fresh cycle, and lets the caller look for Ctrl-C before the next try.
    if !(0..ATTEMPTS).any(|_| ends_in_cycle(flex, odds, longest, generator)) {
        return None;
    }
    let failures = geometric(chance, generator);
    Some(Wait { failures: failures.min(limit), ends_in_event: failures < limit, cycled: true })
}

/// Runs a cycle up to a random event, and says whether it lasted that long. If so, the state
/// is that of a cycle given that the event falls into it.
fn ends_in_cycle(flex: &mut Flex, odds: &Odds, longest: f64, generator: &mut Generator) -> bool {
    // In continuous time a cycle may last a little longer than its length.
    let (window, chance) = (longest + 10.0 * longest.sqrt() + 50.0, odds.steady_chance());
    let within = generator.random::<f64>() * libm::expm1(-chance * window);
    let mut horizon = -libm::log1p(within) / chance;
    loop {
        let stretch = flex.race(odds, horizon, f64::INFINITY, generator);
        match stretch.cause {
            Cause::Expiry => horizon -= stretch.duration,
            cause => return cause != Cause::Reset,
        }
    }
}
