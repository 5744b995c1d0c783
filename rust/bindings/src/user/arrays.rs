//! The read-only NumPy arrays that Python functions get.
//!
//! An array is reused only if nobody holds it and nobody has altered its header. Two take
//! turns, so that holding on to the latest one, as an ask-and-tell loop does, costs nothing.

use std::ffi::c_int;
use std::ptr::null_mut;
use std::sync::Arc;

use numpy::npyffi::{self, NPY_ARRAY_CARRAY_RO, NpyTypes, PY_ARRAY_API, npy_intp};
use numpy::{PyArrayDescr, PyArrayDescrMethods};
use pyo3::prelude::*;
use pyo3::types::PyCapsule;

use super::fault::Fault;
use super::mirror::{Format, Mirror};

/// Everything about an array that Python code can change in place.
#[derive(PartialEq)]
struct Header {
    data: usize,
    dtype: usize,
    flags: c_int,
    shape_and_stride: Option<(npy_intp, npy_intp)>,
    weakly_held: bool,
    references: isize,
}

impl Header {
    #[inline(always)]
    fn of(array: &Bound<'_, PyAny>) -> Self {
        // SAFETY: the object is a live array, and one of one dimension has a shape and a stride.
        unsafe {
            let fields = &(*array.as_ptr().cast::<npyffi::PyArrayObject>()).fields;
            Self {
                data: fields.data as usize,
                dtype: fields.descr as usize,
                flags: fields.flags,
                shape_and_stride: (fields.nd == 1).then(|| (*fields.dimensions, *fields.strides)),
                weakly_held: !fields.weakreflist.is_null(),
                references: pyo3::ffi::Py_REFCNT(array.as_ptr()),
            }
        }
    }
}

struct Frame {
    mirror: Mirror,
    array: Py<PyAny>,
    pristine: Header,
}

impl Frame {
    #[cold]
    fn new(dtype: &Bound<'_, PyArrayDescr>, n: usize, format: Format) -> PyResult<Self> {
        let (py, mirror) = (dtype.py(), Mirror::new(n, format));
        // NumPy refuses to make an array writeable if its owner offers no writeable buffer.
        let owner = PyCapsule::new_with_value(py, Arc::clone(&mirror.storage), c"flexea.string")?;
        // SAFETY: the data holds n items of this dtype, and lives as long as the array's owner.
        // Both calls steal the reference they are given.
        let array = unsafe {
            let array = PY_ARRAY_API.PyArray_NewFromDescr(
                py,
                npyffi::get_type_object(py, NpyTypes::PyArray_Type),
                dtype.clone().into_dtype_ptr(),
                1,
                &mut (n as npy_intp),
                null_mut(),
                mirror.data().cast(),
                NPY_ARRAY_CARRAY_RO,
                null_mut(),
            );
            let array = Bound::from_owned_ptr_or_err(py, array)?;
            if PY_ARRAY_API.PyArray_SetBaseObject(py, array.as_ptr().cast(), owner.into_ptr()) < 0 {
                return Err(PyErr::fetch(py));
            }
            array
        };
        Ok(Self { mirror, pristine: Header::of(&array), array: array.unbind() })
    }

    #[inline(always)]
    fn is_free(&self, py: Python<'_>) -> bool {
        Header::of(self.array.bind(py)) == self.pristine
    }
}

pub struct Arrays {
    dtype: Py<PyArrayDescr>,
    format: Format,
    /// The one shown last comes first.
    frames: [Option<Frame>; 2],
}

impl Arrays {
    pub fn new(dtype: Py<PyArrayDescr>, format: Format) -> Self {
        Self { dtype, format, frames: [None, None] }
    }

    /// An array of `x` with `flips` applied, which never changes while anybody holds it.
    #[inline(always)]
    pub fn show<'a, 'py>(
        &'a mut self,
        py: Python<'py>,
        x: &[bool],
        flips: &[u32],
    ) -> Result<&'a Bound<'py, PyAny>, Fault> {
        if !self.frames[0].as_ref().is_some_and(|frame| frame.is_free(py)) {
            self.frames.swap(0, 1);
            self.frames[0].take_if(|frame| !frame.is_free(py));
        }
        let frame = match &mut self.frames[0] {
            Some(frame) => frame,
            vacant => vacant.insert(Frame::new(self.dtype.bind(py), x.len(), self.format)?),
        };
        frame.mirror.show(x, flips)?;
        Ok(frame.array.bind(py))
    }

    /// The current string has had `flips` applied.
    #[inline(always)]
    pub fn follow(&mut self, flips: &[u32]) {
        self.frames.iter_mut().flatten().for_each(|frame| frame.mirror.follow(flips));
    }
}
