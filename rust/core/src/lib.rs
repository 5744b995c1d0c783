//! The flex-EA of Krejca and Witt (arXiv:2404.04015), its rivals and their problems.
//!
//! Each module uses only those listed before it: [`sampling`], [`space`], [`problems`], [`model`],
//! [`record`], [`algorithms`], [`run`], [`simulate`], [`pool`].
//! Arguments are checked by the caller, except for saved state, which is checked here.
#![forbid(unsafe_code)]

pub mod algorithms;
pub mod model;
pub mod pool;
pub mod problems;
pub mod record;
pub mod run;
pub mod sampling;
pub mod simulate;
pub mod space;
