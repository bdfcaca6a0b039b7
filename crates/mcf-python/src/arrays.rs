//! Values at many points, which come and go as the bytes of doubles.

use pyo3::prelude::*;
use pyo3::types::PyBytes;

use crate::worker::{self, raised};

#[pyclass(frozen, module = "mcfrac._native")]
pub(crate) struct Evaluator(pub(crate) mcfrac::Evaluator);

#[pymethods]
impl Evaluator {
    /// The numbers in a point.
    #[getter]
    fn width(&self) -> usize {
        self.0.width()
    }

    #[getter]
    fn relative_error(&self) -> Option<f64> {
        self.0.relative_error()
    }

    /// The caller hands over a few thousand points at a time, so this is brief.
    fn values<'py>(&self, py: Python<'py>, rows: &[u8]) -> PyResult<Bound<'py, PyBytes>> {
        let evaluate = || match bytemuck::try_cast_slice(rows) {
            Ok(rows) => self.0.values(rows),
            Err(_) => self.0.values(&rows.as_chunks().0.iter().map(|own| f64::from_ne_bytes(*own)).collect::<Vec<_>>()),
        };
        let values = worker::here(py, evaluate)?.map_err(raised)?;
        Ok(PyBytes::new(py, bytemuck::cast_slice(&values)))
    }
}
