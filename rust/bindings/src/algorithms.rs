//! The algorithms, each set up for one n.

use flexea_core::algorithms::flex::{self, Bounds, CountBounds, Flex, Reset};
use flexea_core::algorithms::{self as core, fast::Fast, fixed::Fixed};
use flexea_core::algorithms::{sd_fea::SdFea, sd_rls::SdRls};
use flexea_core::combinatorics::ScaledBinomials;
use numpy::{PyArray1, PyArrayMethods, PyReadonlyArray1};
use pyo3::prelude::*;

/// A fresh policy, which each run clones.
#[pyclass(frozen, module = "flexea._core")]
pub struct Algorithm(pub core::Algorithm);

type Vector<'py> = PyReadonlyArray1<'py, f64>;

#[pymethods]
impl Algorithm {
    #[staticmethod]
    fn flex(
        n: usize,
        beta: f64,
        ln_r: f64,
        lower_bounds: Option<Vector>,
        count_bounds: Option<Vector>,
        reset_once: bool,
    ) -> PyResult<Self> {
        let lower = match lower_bounds {
            Some(bounds) => bounds.to_vec()?,
            None => Bounds::heavy_tailed(n, beta),
        };
        let counts = match count_bounds {
            Some(bounds) => CountBounds::Given(bounds.to_vec()?),
            None => CountBounds::Standard(ScaledBinomials::new(n, ln_r)),
        };
        let reset = if reset_once { Reset::Once } else { Reset::Repeat };
        Ok(Self(core::Algorithm::Flex(Flex::new(Bounds::new(lower, counts), reset))))
    }

    #[staticmethod]
    fn rls(rates: Vec<u32>) -> Self {
        Self(core::Algorithm::Fixed(Fixed::uniform(&rates)))
    }

    #[staticmethod]
    fn one_plus_one(n: usize, probability: f64) -> Self {
        Self(core::Algorithm::Fixed(Fixed::standard_bit_mutation(n, probability)))
    }

    #[staticmethod]
    fn fast(n: usize, beta: f64) -> Self {
        Self(core::Algorithm::Fast(Fast::new(n, beta)))
    }

    #[staticmethod]
    fn sd_rls(n: usize, ln_r: f64, memory: bool) -> Self {
        Self(core::Algorithm::SdRls(SdRls::new(n, ln_r, memory)))
    }

    #[staticmethod]
    fn sd_fea(n: usize, beta: f64, gamma: f64, ln_r: f64) -> Self {
        Self(core::Algorithm::SdFea(SdFea::new(n, beta, gamma, ln_r)))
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
