//! The built-in problems, and their scores as Python integers.

use std::sync::Arc;

use flexea_core::problems::adjacency::Edge;
use flexea_core::problems::unitation::{Shape, Unitation};
use flexea_core::problems::{Instance as Any, leading_ones::LeadingOnes, score::Score};
use flexea_core::problems::{max_sat::MaxSat, mst::Mst};
use flexea_core::sampling::bits;
use numpy::PyReadonlyArray1;
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;

use crate::reading::integers::{Integers, Words};

#[pyclass(frozen, module = "flexea._core")]
pub struct Instance(pub Any);

fn edges(ends: PyReadonlyArray1<'_, u32>, weights: Words<'_>) -> PyResult<Vec<Edge>> {
    let edge = |(&[u, v], weight): (&[u32; 2], i128)| Edge { u, v, weight };
    let pairs = ends.as_slice()?.as_chunks().0;
    Ok(pairs.iter().zip(Integers::of(&weights)?.iter()).map(edge).collect())
}

#[pymethods]
impl Instance {
    #[staticmethod]
    fn unitation(n: usize, shape: &str, numbers: Vec<i64>) -> PyResult<Self> {
        let shape = match (shape, &numbers[..]) {
            ("trimmed_one_max", &[k]) => Shape::TrimmedOneMax { k },
            ("jump", &[k]) => Shape::Jump { k },
            ("offset_jump", &[k, start]) => Shape::OffsetJump { k, start },
            ("hurdle", &[width]) => Shape::Hurdle { width },
            ("two_rates", &[gap, start, end]) => Shape::TwoRates { gap, start, end },
            ("table", _) => Shape::Table(numbers),
            _ => return Err(PyValueError::new_err(format!("{shape} does not take {numbers:?}"))),
        };
        Ok(Self(Any::Unitation(Arc::new(Unitation::new(n, shape)))))
    }

    #[staticmethod]
    fn leading_ones(n: usize) -> Self {
        Self(Any::LeadingOnes(Arc::new(LeadingOnes { n })))
    }

    #[staticmethod]
    fn mst(vertices: usize, ends: PyReadonlyArray1<'_, u32>, weights: Words<'_>) -> PyResult<Self> {
        Ok(Self(Any::Mst(Arc::new(Mst::new(vertices, edges(ends, weights)?)))))
    }

    #[staticmethod]
    fn max_cut(
        vertices: usize,
        ends: PyReadonlyArray1<'_, u32>,
        weights: Words<'_>,
    ) -> PyResult<Self> {
        Ok(Self(Any::max_cut(vertices, &edges(ends, weights)?)))
    }

    #[staticmethod]
    fn max_sat(
        variables: usize,
        clauses: PyReadonlyArray1<'_, i32>,
        weights: Words<'_>,
    ) -> PyResult<Self> {
        let weights = Integers::of(&weights)?.iter().collect();
        Ok(Self(Any::MaxSat(Arc::new(MaxSat::new(variables, clauses.as_slice()?, weights)))))
    }

    fn evaluate<'py>(&self, py: Python<'py>, x: &[u8]) -> PyResult<Bound<'py, PyAny>> {
        score_to_python(py, self.0.score(&unpack(x, self.0.n())?))
    }

    fn optimum<'py>(&self, py: Python<'py>) -> PyResult<Option<Bound<'py, PyAny>>> {
        self.0.optimum().map(|score| score_to_python(py, score)).transpose()
    }
}

pub fn unpack(bytes: &[u8], n: usize) -> PyResult<Vec<bool>> {
    bits::unpack(bytes, n)
        .ok_or_else(|| PyValueError::new_err(format!("the string is not {n} bits long")))
}

/// tier * 2^128 + value, which orders integers as the scores are ordered.
pub fn score_to_python(py: Python<'_>, score: Score) -> PyResult<Bound<'_, PyAny>> {
    let value = score.value.into_pyobject(py)?.into_any();
    if score.tier == 0 { Ok(value) } else { score.tier.into_pyobject(py)?.lshift(128)?.add(value) }
}

pub fn score_from_python(score: &Bound<'_, PyAny>) -> PyResult<Score> {
    let tier = score.sub(i128::MIN)?.rshift(128)?;
    Ok(Score { value: score.sub(tier.lshift(128)?)?.extract()?, tier: tier.extract()? })
}
