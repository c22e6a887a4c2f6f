//! The core's way of narrowing a conflict, for those that Python finds or words.

use pyo3::prelude::*;

/// Those of `0..count` that an impossible set cannot do without. The first exception ends the asking.
#[pyfunction]
pub fn narrow(count: usize, is_impossible: &Bound<'_, PyAny>) -> PyResult<Vec<usize>> {
    let mut raised = Ok(());
    let needed = talbp_core::minimal_conflict(count, |members| {
        if raised.is_err() {
            return true;
        }
        is_impossible.call1((members.to_vec(),)).and_then(|answer| answer.is_truthy()).unwrap_or_else(|error| {
            raised = Err(error);
            true
        })
    });
    raised.map(|()| needed)
}
