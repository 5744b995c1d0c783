//! A built-in problem's run counts in scores, but is read and told in the user's units.
//!
//! So each fitness in its saved state has both forms, under "@score" and "@value".

use std::collections::HashMap;

use flexea_core::problems::Instance;
use flexea_core::problems::score::Score;
use pyo3::prelude::*;
use serde::Deserialize;
use serde_json::{Value as Json, json};

use crate::portable::{Portable, damaged};
use crate::problems::{score_from_python, unpack};
use crate::user::{Estimate, Value};

/// It edits the text, since parsing a full cache would take many seconds.
pub fn with_values(state: &str, problem: &Bound<'_, PyAny>) -> PyResult<String> {
    const START: &str = r#"{"@score":"#;
    let (mut pieces, mut known) = (state.split(START), HashMap::new());
    let mut text = String::from(pieces.next().unwrap_or_default());
    for (score, rest) in pieces.filter_map(|piece| piece.split_once(']')) {
        if !known.contains_key(score) {
            let read: Score =
                serde_json::from_str(&format!("{START}{score}]}}")).map_err(damaged)?;
            let value = problem.call_method1("_decode", (read.to_python(problem.py())?,))?;
            let value = Value::read(&value).map_err(|fault| fault.into_error("a fitness"))?;
            known.insert(score, serde_json::to_string(&value).map_err(damaged)?);
        }
        text.extend([START, score, r#"],"@value":"#, &known[score], rest]);
    }
    Ok(text)
}

/// Values that were told have no score yet. The history does without.
pub fn with_scores(
    state: String,
    instance: &Instance,
    problem: &Bound<'_, PyAny>,
) -> PyResult<String> {
    if !state.contains(r#"{"@value""#) {
        return Ok(state);
    }
    let mut state: serde_json::Map<_, _> = serde_json::from_str(&state).map_err(damaged)?;
    if state.get("best").is_some_and(|best| !best.is_null()) {
        let x: Vec<u8> =
            hex::deserialize(state.get("best_x").unwrap_or(&Json::Null)).map_err(damaged)?;
        state.insert("best".into(), json!(instance.score(&unpack(&x, instance.n())?)));
    }
    state.remove("confirmed");
    let mut others = state.iter_mut().filter(|(key, _)| *key != "history");
    others.try_for_each(|(_, node)| add_scores(node, problem))?;
    Ok(Json::Object(state).to_string())
}

fn add_scores(node: &mut Json, problem: &Bound<'_, PyAny>) -> PyResult<()> {
    if node.get("@value").is_some() && node.get("@score").is_none() {
        let value = Estimate::deserialize(&*node).map_err(damaged)?.to_python(problem.py())?;
        *node = json!(score_from_python(&problem.call_method1("_goal", (value,))?)?);
    }
    match node {
        Json::Array(items) => items.iter_mut().try_for_each(|item| add_scores(item, problem)),
        Json::Object(fields) => fields.values_mut().try_for_each(|item| add_scores(item, problem)),
        _ => Ok(()),
    }
}
