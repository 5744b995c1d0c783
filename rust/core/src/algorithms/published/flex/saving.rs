//! The flex-EA's part of a checkpoint.

use serde::{Deserialize, Serialize};
use serde_json::json;

use super::Flex;
use crate::algorithms::damage::{StateError, finite, require};
use crate::algorithms::published::policy::Policy;

#[derive(Serialize, Deserialize)]
struct Saved {
    archive: Vec<u32>,
    /// Pairs of a rate and its counter, for the counters that are not 0.
    failures: Vec<(u32, f64)>,
    stagnation: f64,
    #[serde(rename = "patience")]
    global_bound: Option<f64>,
}

pub(super) fn save(flex: &Flex) -> serde_json::Value {
    json!(Saved {
        archive: flex.archive(),
        failures: (1..).zip(flex.failures()).filter(|&(_, failures)| failures > 0.0).collect(),
        stagnation: flex.stagnation,
        global_bound: finite(flex.global_bound),
    })
}

pub(super) fn restore(flex: &mut Flex, saved: serde_json::Value) -> Result<(), StateError> {
    let Saved { archive, failures, stagnation, global_bound } = serde_json::from_value(saved)?;
    let rates = 1..=flex.counters.len() as u32;
    require(!archive.is_empty() && archive.iter().all(|rate| rates.contains(rate)), "archive")?;
    require(failures.iter().all(|(rate, count)| rates.contains(rate) && *count >= 0.0), "counter")?;
    flex.clear_archive();
    for rate in archive {
        flex.activate(rate);
    }
    flex.redistribute();
    for (rate, count) in failures {
        flex.counters[rate as usize - 1].failures = count;
    }
    flex.stagnation = stagnation;
    flex.global_bound = global_bound.unwrap_or(f64::INFINITY);
    Ok(())
}
