//! A user's functions, in Python or compiled, and how each is called.

use std::ffi::c_void;
use std::ptr::null_mut;

use flexea_core::sampling::bits;
use numpy::{PyArray1, PyArrayDescr, PyArrayDescrMethods};
use pyo3::prelude::*;
use pyo3::types::PyBytes;
use pyo3::{PyTraverseError, PyVisit, ffi};

use super::arrays::Arrays;
use super::fault::Fault;
use super::measurement::is_measurement;
use super::mirror::{Format, Mirror};
use super::number::Number;
use super::unraisable::watch;
use super::value::Value;
use crate::params::Decoder;

type CompiledFitness = unsafe extern "C" fn(*const u8, i64, *mut c_void) -> f64;
type CompiledDelta = unsafe extern "C" fn(*const u8, i64, *const u32, i64, *mut c_void) -> f64;

#[derive(FromPyObject)]
pub enum Function {
    /// The addresses of the code and of its user data. The package keeps both alive.
    Compiled(usize, usize),
    Python(Py<PyAny>),
}

/// A user's problem. Without a full function, the values are told.
#[pyclass(frozen, module = "flexea._core")]
pub struct Fitness {
    pub n: usize,
    pub(super) minimise: bool,
    pub(super) noisy: bool,
    pub(super) full: Option<Function>,
    pub(super) delta: Option<Function>,
    pub(super) check_delta: bool,
    /// Takes params or else a packed string, and returns its violation.
    pub rule: Option<Py<PyAny>>,
    /// Present if the functions take params.
    decoder: Option<Py<Decoder>>,
    dtype: Py<PyArrayDescr>,
    format: Format,
}

#[pymethods]
impl Fitness {
    /// `delta` says whether to check it. `argument` is a dtype, the bits of a 1 in it, and a decoder.
    #[new]
    fn new(
        n: usize,
        minimise: bool,
        noisy: bool,
        full: Option<Function>,
        delta: Option<(Function, bool)>,
        rule: Option<Py<PyAny>>,
        argument: (Bound<'_, PyArrayDescr>, u64, Option<Py<Decoder>>),
    ) -> Self {
        let (dtype, one, decoder) = argument;
        let format = Format { width: dtype.itemsize(), one };
        let (delta, check_delta) =
            delta.map_or((None, false), |(delta, check)| (Some(delta), check));
        let dtype = dtype.unbind();
        Self { n, minimise, noisy, full, delta, check_delta, rule, decoder, dtype, format }
    }

    /// The full function's value of a packed string.
    fn evaluate<'py>(this: &Bound<'py, Self>, x: &[u8]) -> PyResult<Bound<'py, PyAny>> {
        let x = crate::problems::unpack(x, this.get().n)?;
        let (source, mut caller) = (this.get(), Caller::new(this));
        let value = this.py().detach(|| caller.fitness(source, &x, &[]));
        if let Some(measurement) = caller.measurement {
            return Ok(measurement.into_bound(this.py()));
        }
        value.map_err(|fault| fault.into_error("the fitness"))?.to_object(this.py())
    }

    fn __traverse__(&self, visit: PyVisit<'_>) -> Result<(), PyTraverseError> {
        for function in [&self.full, &self.delta] {
            if let Some(Function::Python(function)) = function {
                visit.call(function)?;
            }
        }
        visit.call(&self.decoder)?;
        visit.call(&self.rule)
    }
}

impl Fitness {
    /// Zero if `x` is allowed.
    pub fn violation(&self, py: Python<'_>, x: &[bool]) -> PyResult<f64> {
        let Some(rule) = &self.rule else { return Ok(0.0) };
        let argument = match &self.decoder {
            Some(decoder) => decoder.get().params(py, x, &[])?,
            None => PyBytes::new(py, &bits::pack(x)).into_any(),
        };
        let answer = call(rule.bind(py), &argument, None)?;
        match Number::read_plain(&answer).map(|number| number.approximate()) {
            Some(amount) => Ok(if amount > 0.0 { amount } else { 0.0 }),
            None => {
                py.import("flexea.problems._rule")?.call_method1("amount", (answer,))?.extract()
            }
        }
    }
}

/// Holds the string in the forms that functions read. Each form is made when first needed.
pub struct Caller {
    pub arrays: Arrays,
    bytes: Option<Mirror>,
    /// A compiled delta gets a copy, which it cannot turn against the search.
    flips: Vec<u32>,
    /// The latest value, if that was a measurement, until its extras are taken.
    pub measurement: Option<Py<PyAny>>,
    /// Whether one was never taken, as in a loop that keeps no record.
    pub has_dropped_extras: bool,
}

impl Caller {
    pub fn new(fitness: &Bound<'_, Fitness>) -> Self {
        let Fitness { dtype, format, .. } = fitness.get();
        Self {
            arrays: Arrays::new(dtype.clone_ref(fitness.py()), *format),
            bytes: None,
            flips: Vec::new(),
            measurement: None,
            has_dropped_extras: false,
        }
    }

    /// The value of `x` with `flips` applied.
    #[inline(always)]
    pub fn fitness(&mut self, source: &Fitness, x: &[bool], flips: &[u32]) -> Result<Value, Fault> {
        let Some(function) = &source.full else {
            return Err(Fault::wrong_type("has to be told".into()));
        };
        match *function {
            Function::Python(ref function) => Python::attach(|py| {
                let function = function.bind(py);
                let returned = match &source.decoder {
                    Some(decoder) => call(function, &decoder.get().params(py, x, flips)?, None)?,
                    None => call(function, self.arrays.show(py, x, flips)?, None)?,
                };
                self.read(&returned)
            }),
            Function::Compiled(code, data) => {
                let bytes = self.show_bytes(x, flips)?;
                // SAFETY: the package has checked the signature, and `bytes` holds n of them.
                let value = watch(|| unsafe {
                    let function = std::mem::transmute::<usize, CompiledFitness>(code);
                    function(bytes, x.len() as i64, data as *mut c_void)
                })?;
                returned(value).map(Value::Scalar)
            }
        }
    }

    /// Of a value that the function has returned, or that is told.
    #[inline(always)]
    pub fn read(&mut self, object: &Bound<'_, PyAny>) -> Result<Value, Fault> {
        if self.measurement.take().is_some() {
            self.has_dropped_extras = true;
        }
        if let Some(number) = Number::read_plain(object) {
            return Ok(Value::Scalar(number));
        }
        self.measurement = is_measurement(object).then(|| object.clone().unbind());
        Value::read(object)
    }

    /// The change in fitness if `flips` were applied to `x`.
    #[inline(always)]
    pub fn delta(
        &mut self,
        function: &Function,
        x: &[bool],
        flips: &[u32],
    ) -> Result<Number, Fault> {
        match *function {
            Function::Python(ref function) => Python::attach(|py| {
                let flips = PyArray1::from_iter(py, flips.iter().map(|&flip| i64::from(flip)));
                let change = call(function.bind(py), self.arrays.show(py, x, &[])?, Some(&flips))?;
                Value::read(&change)?.scalar().cloned()
            }),
            Function::Compiled(code, data) => {
                let bytes = self.show_bytes(x, &[])?;
                flips.clone_into(&mut self.flips);
                // SAFETY: the package has checked the signature, and both lengths are right.
                returned(watch(|| unsafe {
                    let function = std::mem::transmute::<usize, CompiledDelta>(code);
                    function(
                        bytes,
                        x.len() as i64,
                        self.flips.as_mut_ptr(),
                        flips.len() as i64,
                        data as *mut c_void,
                    )
                })?)
            }
        }
    }

    /// The current string has had `flips` applied.
    #[inline(always)]
    pub fn follow(&mut self, flips: &[u32]) {
        self.arrays.follow(flips);
        if let Some(bytes) = &mut self.bytes {
            bytes.follow(flips);
        }
    }

    #[inline(always)]
    fn show_bytes(&mut self, x: &[bool], flips: &[u32]) -> Result<*const u8, Fault> {
        let bytes =
            self.bytes.get_or_insert_with(|| Mirror::new(x.len(), Format { width: 1, one: 1 }));
        bytes.show(x, flips)?;
        Ok(bytes.data())
    }
}

/// Under the stable ABI, PyO3's own calls make a tuple, which adds a fifth to the time of a step.
#[inline(always)]
fn call<'py>(
    function: &Bound<'py, PyAny>,
    first: &Bound<'py, PyAny>,
    second: Option<&Bound<'py, PyAny>>,
) -> PyResult<Bound<'py, PyAny>> {
    let (py, end) = (function.py(), null_mut::<ffi::PyObject>());
    let (first, second) = (first.as_ptr(), second.map_or(end, Bound::as_ptr));
    // SAFETY: the objects are live, and null ends their list. It returns a new reference or null.
    unsafe {
        let returned = ffi::PyObject_CallFunctionObjArgs(function.as_ptr(), first, second, end);
        Bound::from_owned_ptr_or_err(py, returned)
    }
}

#[inline(always)]
fn returned(value: f64) -> Result<Number, Fault> {
    let advice = "is nan (NaN): the compiled function returned that, or raised an exception, \
                  which shows if it is passed without flexea.compiled";
    if value.is_nan() { Err(Fault::wrong_value(advice.into())) } else { Ok(Number::Float(value)) }
}
