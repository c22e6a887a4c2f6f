use pyo3::prelude::*;

#[pyclass(frozen, module = "talbp._native")]
pub struct GeneticDecoder;
