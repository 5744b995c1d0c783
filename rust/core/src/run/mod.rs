//! A run: the one owner of a search, its objective, and all that is known of its evaluations.
//!
//! `state` has the fields. Each file after it adds one job, and uses only those before it:
//! `booking`, `editing`, `telling`, `advancing`, `asking` and `saved`.

mod advancing;
mod asking;
mod booking;
pub mod compiled;
mod editing;
pub mod limits;
pub mod outcome;
mod saved;
mod state;
mod telling;
pub mod trace;

pub use self::state::{Asked, Run, Settings};
pub use self::telling::Correction;
