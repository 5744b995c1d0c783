//! Which strings are allowed, and moves that stay among them.
//!
//! A space cuts the string into [`Part`]s. Plain bits are one part that forbids nothing.
//! A user's own [`Rule`] may forbid more.

mod conditions;
mod effects;
pub mod kinds;
mod layout;
mod part;
mod repair;

pub use self::conditions::Conditions;
pub use self::effects::Effects;
pub use self::layout::Space;
pub use self::part::Part;
pub use self::repair::{Repair, Rule};
