//! What is known of the function: its calls, the best of them, and an index of their values.

mod book;
pub mod cache;
pub mod calls;
pub mod history;
mod known;

pub use self::book::{BestString, Evaluated, Record};
pub use self::known::Known;
