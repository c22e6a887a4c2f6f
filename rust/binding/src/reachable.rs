use pyo3::prelude::*;
use talbp_core::Time;

use crate::line::Line;

/// For each task, its first station and the one after its last. `None` proves that no balance fits.
#[pyfunction]
pub fn reachable_stations(
    py: Python<'_>,
    line: &Line,
    cycle: Time,
    stations: usize,
) -> PyResult<Option<Vec<(usize, usize)>>> {
    let line = line.textbook()?;
    let ranges = py.detach(|| line.reachable_stations(cycle, stations));
    Ok(ranges.map(|ranges| ranges.into_iter().map(|range| (range.start, range.end)).collect()))
}
