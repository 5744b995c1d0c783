//! A space's groups, and the way between their bits and the indices of a user's values.

use flexea_core::sampling::bits;
use flexea_core::sampling::random::Stream;
use flexea_core::space::{Code, Group, Space};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use pyo3::types::PyBytes;

/// A group's level, or where its ones are.
#[derive(FromPyObject, IntoPyObject)]
pub enum Setting {
    Level(u64),
    Ones(Vec<u32>),
}

#[pyclass(frozen, module = "flexea._core")]
pub struct Layout(pub Space);

#[pymethods]
impl Layout {
    /// For each group: whether it is a level, its length, and its least and most number.
    #[new]
    fn new(groups: Vec<(bool, u32, u64, u64)>) -> Self {
        let code = |is_level| if is_level { Code::Level } else { Code::Count };
        Self(Space::new(
            groups.into_iter().map(|(is_level, n, least, most)| (code(is_level), n, least, most)),
        ))
    }

    /// For each group of a packed string; None for one that breaks its rule.
    fn settings(&self, x: &[u8]) -> PyResult<Vec<Option<Setting>>> {
        if x.len() != self.0.n.div_ceil(8) {
            return Err(PyValueError::new_err("the string has the wrong length"));
        }
        let setting = |group: &Group| {
            let (number, ones) = (group.number(x), group.positions().filter(|&p| bits::get(x, p)));
            group.allows(number).then(|| match group.code {
                Code::Level => Setting::Level(number),
                Code::Count => Setting::Ones(ones.map(|position| position - group.start).collect()),
            })
        };
        Ok(self.0.groups().iter().map(setting).collect())
    }

    /// The inverse of `settings`.
    fn string<'py>(&self, py: Python<'py>, settings: Vec<Setting>) -> Bound<'py, PyBytes> {
        let mut x = vec![0; self.0.n.div_ceil(8)];
        for (group, setting) in self.0.groups().iter().zip(settings) {
            let flips: Vec<u32> = match setting {
                Setting::Level(level) => group.flips_between(0, level).collect(),
                Setting::Ones(ones) => ones.iter().map(|index| group.start + index).collect(),
            };
            bits::flip_packed(&mut x, &flips);
        }
        PyBytes::new(py, &x)
    }

    /// A random string whose counts and levels are about this share of the way up their ranges.
    fn draw<'py>(&self, py: Python<'py>, share: f64, seed: u64) -> Bound<'py, PyBytes> {
        PyBytes::new(py, &bits::pack(&self.0.draw_at(share, &mut Stream::new(seed))))
    }
}
