//! The algorithms, each set up for one n.

use std::sync::Arc;

use flexea_core::algorithms as core;
use flexea_core::algorithms::published::Published;
use flexea_core::algorithms::published::flex::{self, Bounds, CountBounds, Flex, Reset};
use flexea_core::algorithms::published::{fast::Fast, fixed::Fixed};
use flexea_core::algorithms::published::{sd_fea::SdFea, sd_rls::SdRls};
use flexea_core::sampling::combinatorics::ScaledBinomials;
use numpy::{PyArray1, PyArrayMethods, PyReadonlyArray1};
use pyo3::prelude::*;

use crate::portable::damaged;
use crate::signals::set_up;

/// A fresh algorithm, which its runs share.
#[pyclass(frozen, module = "flexea._core")]
pub struct Algorithm(pub Arc<core::Algorithm>);

type Vector<'py> = PyReadonlyArray1<'py, f64>;

impl Algorithm {
    fn published(policy: Published) -> Self {
        Self(core::Algorithm::Published(policy).into())
    }
}

#[pymethods]
impl Algorithm {
    /// One without settings.
    #[staticmethod]
    fn named(name: &str) -> PyResult<Self> {
        serde_json::from_value(name.into()).map(Self).map_err(damaged)
    }

    #[staticmethod]
    fn flex(
        py: Python<'_>,
        n: usize,
        beta: f64,
        ln_r: f64,
        lower_bounds: Option<Vector>,
        count_bounds: Option<Vector>,
        reset_once: bool,
    ) -> PyResult<Self> {
        let copy = |bounds: Option<Vector>| bounds.map(|bounds| bounds.to_vec()).transpose();
        let (lower, counts) = (copy(lower_bounds)?, copy(count_bounds)?);
        let reset = if reset_once { Reset::Once } else { Reset::Repeat };
        set_up(py, n, move || {
            let lower = lower.unwrap_or_else(|| Bounds::heavy_tailed(n, beta));
            let counts = match counts {
                Some(bounds) => CountBounds::Given(bounds),
                None => CountBounds::Standard(ScaledBinomials::new(n, ln_r)),
            };
            Self::published(Published::Flex(Flex::new(Bounds::new(lower, counts), reset)))
        })
    }

    #[staticmethod]
    fn rls(rates: Vec<u32>) -> Self {
        Self::published(Published::Fixed(Fixed::uniform(&rates)))
    }

    #[staticmethod]
    fn one_plus_one(py: Python<'_>, n: usize, probability: f64) -> PyResult<Self> {
        set_up(py, n, move || {
            Self::published(Published::Fixed(Fixed::standard_bit_mutation(n, probability)))
        })
    }

    #[staticmethod]
    fn fast(py: Python<'_>, n: usize, beta: f64) -> PyResult<Self> {
        set_up(py, n, move || Self::published(Published::Fast(Fast::new(n, beta))))
    }

    #[staticmethod]
    fn sd_rls(n: usize, ln_r: f64, memory: bool) -> Self {
        Self::published(Published::SdRls(SdRls::new(n, ln_r, memory)))
    }

    #[staticmethod]
    fn sd_fea(py: Python<'_>, n: usize, beta: f64, gamma: f64, ln_r: f64) -> PyResult<Self> {
        set_up(py, n, move || Self::published(Published::SdFea(SdFea::new(n, beta, gamma, ln_r))))
    }
}

#[pyfunction]
pub fn frequencies<'py>(
    lower_bounds: Vector<'py>,
    archive: Vec<u32>,
) -> PyResult<Bound<'py, PyArray1<f64>>> {
    let frequencies = flex::frequencies(lower_bounds.as_slice()?, &archive);
    Ok(PyArray1::from_vec(lower_bounds.py(), frequencies))
}
