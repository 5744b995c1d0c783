//! The way from a string to the dict or list of values that a user's functions get.
//!
//! Successive strings differ in few parts, so only those are looked up, and the rest are copied.

use std::sync::Mutex;

use flexea_core::sampling::bits;
use flexea_core::space::kinds::{Kind, Real};
use flexea_core::space::{Part, Space};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use pyo3::types::{PyDict, PyFloat, PyList};
use pyo3::{PyTraverseError, PyVisit, intern};

use crate::problems::unpack;
use crate::space::Layout;

/// Strings are compared in blocks of so many bits.
const BLOCK: usize = 16;

/// A part as the user has given it.
#[derive(FromPyObject)]
struct Given {
    /// Its key, or its index in a list.
    name: Py<PyAny>,
    values: Py<PyAny>,
    #[pyo3(attribute("FORM"), from_py_with = form)]
    form: Form,
}

/// What its value is: one of the values, a copy of one, a list of some, or a float.
enum Form {
    Item,
    Row,
    Items,
    Float,
}

fn form(name: &Bound<'_, PyAny>) -> PyResult<Form> {
    Ok(match name.extract()? {
        "row" => Form::Row,
        "items" => Form::Items,
        "float" => Form::Float,
        _ => Form::Item,
    })
}

/// The parts of the layout that one depends on, each with the rising indices of the values needed.
type Needs = Vec<(usize, Vec<u64>)>;

/// A string, filled up to whole blocks, and the values of all its parts. No user ever gets these.
struct Decoded {
    x: Vec<bool>,
    /// Room for the next string.
    spare: Vec<bool>,
    values: Py<PyAny>,
}

#[pyclass(frozen, module = "flexea._core")]
pub struct Decoder {
    space: Space,
    parts: Vec<Given>,
    /// The index in `parts` of each part of the layout. The others are constants.
    varying: Vec<usize>,
    conditional: Vec<(usize, Needs)>,
    mutable: Vec<usize>,
    /// A dict or a list with the first value of each part.
    first_values: Py<PyAny>,
    /// Taken out while it is in use, which may run Python code and so let other threads in.
    latest: Mutex<Option<Box<Decoded>>>,
}

#[pymethods]
impl Decoder {
    #[new]
    fn new(
        layout: &Layout,
        parts: Vec<Given>,
        varying: Vec<usize>,
        conditional: Vec<(usize, Needs)>,
        first_values: Py<PyAny>,
    ) -> Self {
        let is_mutable = |&index: &usize| matches!(parts[index].form, Form::Row | Form::Items);
        let mutable = (0..parts.len()).filter(is_mutable).collect();
        let (space, latest) = (layout.0.clone(), Mutex::default());
        Self { space, parts, varying, conditional, mutable, first_values, latest }
    }

    /// The params of a packed string.
    fn decode<'py>(&self, py: Python<'py>, x: &[u8]) -> PyResult<Bound<'py, PyAny>> {
        self.params(py, &unpack(x, self.space.n)?, &[])
    }

    fn __traverse__(&self, visit: PyVisit<'_>) -> Result<(), PyTraverseError> {
        for part in &self.parts {
            visit.call(&part.name)?;
            visit.call(&part.values)?;
        }
        if let Ok(Some(latest)) = self.latest.try_lock().as_deref() {
            visit.call(&latest.values)?;
        }
        visit.call(&self.first_values)
    }
}

impl Decoder {
    /// New params of `x` with `flips` applied, which the caller may keep or change.
    pub fn params<'py>(
        &self,
        py: Python<'py>,
        x: &[bool],
        flips: &[u32],
    ) -> PyResult<Bound<'py, PyAny>> {
        let decoded = self.decoded(py, x, flips)?;
        let params = copy(decoded.values.bind(py))?;
        for Given { name, .. } in self.mutable.iter().map(|&index| &self.parts[index]) {
            params.set_item(name, copy(&params.get_item(name)?)?)?;
        }
        let is_met = |(parent, values): &(usize, Vec<u64>)| {
            values.binary_search(&self.space.parts()[*parent].index(&decoded.x[..])).is_ok()
        };
        for (index, needs) in &self.conditional {
            if !needs.iter().all(is_met) {
                params.del_item(&self.parts[*index].name)?;
            }
        }
        self.exchange(Some(decoded));
        Ok(params)
    }

    fn exchange(&self, decoded: Option<Box<Decoded>>) -> Option<Box<Decoded>> {
        std::mem::replace(&mut *self.latest.lock().ok()?, decoded)
    }

    fn decoded(&self, py: Python<'_>, x: &[bool], flips: &[u32]) -> PyResult<Box<Decoded>> {
        let Some(mut decoded) = self.exchange(None) else { return self.decoded_anew(py, x, flips) };
        let Decoded { x: new, spare: old, values } = &mut *decoded;
        std::mem::swap(new, old);
        new[..x.len()].copy_from_slice(x);
        bits::flip(new, flips);
        let mut done = 0;
        let blocks = old.as_chunks::<BLOCK>().0.iter().zip(new.as_chunks::<BLOCK>().0);
        for (start, (a, b)) in (0..).step_by(BLOCK).zip(blocks).filter(|(_, (a, b))| a != b) {
            let mut differing =
                u128::from_le_bytes(a.map(u8::from)) ^ u128::from_le_bytes(b.map(u8::from));
            while differing != 0 {
                let place = self.space.owner(start + differing.trailing_zeros() / 8);
                differing &= differing - 1;
                if place >= done {
                    self.look_up(values.bind(py), place, new)?;
                    done = place + 1;
                }
            }
        }
        Ok(decoded)
    }

    #[cold]
    fn decoded_anew(&self, py: Python<'_>, x: &[bool], flips: &[u32]) -> PyResult<Box<Decoded>> {
        let (mut x, values) = (x.to_vec(), copy(self.first_values.bind(py))?);
        bits::flip(&mut x, flips);
        x.resize(x.len().next_multiple_of(BLOCK), false);
        (0..self.varying.len()).try_for_each(|place| self.look_up(&values, place, &x))?;
        Ok(Decoded { spare: x.clone(), x, values: values.unbind() }.into())
    }

    /// Puts the value that this part of the layout has at `x` into `params`.
    fn look_up(&self, params: &Bound<'_, PyAny>, place: usize, x: &[bool]) -> PyResult<()> {
        let Some(&index) = self.varying.get(place) else { return Ok(()) };
        let (py, part, given) = (params.py(), &self.space.parts()[place], &self.parts[index]);
        let (name, values, number) = (given.name.bind(py), given.values.bind(py), part.number(x));
        if !part.allows(number) {
            return Err(PyValueError::new_err(format!(
                "these bits stand for no value of the part {name:?}; get them from \
                 space.encode(params)"
            )));
        }
        let value = match given.form {
            Form::Float => PyFloat::new(py, Real::value_of(number)).into_any(),
            Form::Items => items(part, values, x)?.into_any(),
            _ if matches!(part.kind, Kind::Choice(_)) => values.get_item(part.index(x))?,
            _ => values.get_item(number)?,
        };
        params.set_item(name, value)
    }
}

fn items<'py>(part: &Part, all: &Bound<'py, PyAny>, x: &[bool]) -> PyResult<Bound<'py, PyList>> {
    let chosen = PyList::empty(all.py());
    for position in part.positions().filter(|&position| x[position as usize]) {
        chosen.append(all.get_item(position - part.start)?)?;
    }
    Ok(chosen)
}

/// Of a dict or a list.
fn copy<'py>(container: &Bound<'py, PyAny>) -> PyResult<Bound<'py, PyAny>> {
    match container.cast_exact::<PyDict>() {
        Ok(dict) => Ok(dict.copy()?.into_any()),
        Err(_) => container.call_method0(intern!(container.py(), "copy")),
    }
}
