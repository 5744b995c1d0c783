//! The kinds of part. Each is one file that implements [`Values`], and one case of [`Kind`].

mod choice;
mod level;
mod real;
mod row;
mod subset;
mod values;

use std::sync::Arc;

use serde::Deserialize;

pub use self::choice::Choice;
pub use self::level::Level;
pub use self::real::Real;
pub use self::row::Row;
pub use self::subset::Subset;
pub use self::values::{Axis, Scale, Values};

#[derive(Clone, Debug, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Kind {
    Subset(Subset),
    Choice(Choice),
    Level(Level),
    Real(Real),
    Row(Arc<Row>),
}

impl Kind {
    pub fn values(&self) -> &dyn Values {
        match self {
            Self::Subset(subset) => subset,
            Self::Choice(choice) => choice,
            Self::Level(level) => level,
            Self::Real(real) => real,
            Self::Row(row) => &**row,
        }
    }

    /// A subset of exactly one item is a choice.
    pub(super) fn simplified(self) -> Self {
        match self {
            Self::Subset(Subset { items, least: 1, most: 1 }) => Self::Choice(Choice { items }),
            other => other,
        }
    }
}
