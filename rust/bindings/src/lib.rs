//! `flexea._core`: the core for Python. The package checks all arguments before they get here.

mod algorithms;
mod calls;
mod engine;
#[cfg(all(windows, target_env = "gnu"))]
mod mingw;
mod outcome;
mod params;
mod pool;
mod portable;
mod problems;
mod reading;
mod signals;
mod space;
mod user;

use pyo3::prelude::*;

// Telling whether a function kept its argument relies on exact reference counts.
#[pymodule(gil_used = true)]
mod _core {
    #[pymodule_export]
    use crate::algorithms::{Algorithm, frequencies};
    #[pymodule_export]
    use crate::calls::Calls;
    #[pymodule_export]
    use crate::engine::Engine;
    #[pymodule_export]
    use crate::outcome::Rows;
    #[pymodule_export]
    use crate::params::Decoder;
    #[pymodule_export]
    use crate::pool::{Outcomes, Pool, simulate};
    #[pymodule_export]
    use crate::problems::Instance;
    #[pymodule_export]
    use crate::reading::{
        arcs::{number_vertices, unpaired_arcs},
        integers::{join_integers, totals},
        scan::{scan_clauses, scan_floats, scan_rows},
    };
    #[pymodule_export]
    use crate::space::Layout;
    #[pymodule_export]
    use crate::user::{Fitness, call_watched, claim_error, normalise};

    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");
}
