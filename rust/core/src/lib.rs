//! The flex-EA of Krejca and Witt (arXiv:2404.04015), its rivals and their problems.
//!
//! Each module uses only those listed before it: [`sampling`], [`space`], [`problems`], [`model`],
//! [`algorithms`], [`run`], [`simulate`], [`pool`].
//! Arguments are checked by the caller, except for saved state, which is checked here.
#![forbid(unsafe_code)]

pub mod algorithms;
pub mod model;
pub mod pool;
pub mod problems;
pub mod run;
pub mod sampling;
pub mod simulate;
pub mod space;

pub fn knob(name: &'static str, default: f64) -> f64 {
    thread_local!(static K: std::cell::RefCell<Vec<(&'static str, Option<f64>)>> = Default::default());
    K.with_borrow_mut(|k| {
        let found = k.iter().find(|e| e.0 == name).map(|e| e.1);
        found.unwrap_or_else(|| {
            let v = std::env::var(name).ok().map(|v| v.parse().unwrap());
            k.push((name, v));
            v
        })
    })
    .unwrap_or(default)
}
