use pyo3::prelude::*;
use talbp_core::Time;

use crate::line::Line;

/// For each task, its first mated-station and the one after its last. `None` proves that no balance fits.
#[pyfunction]
pub fn reachable_stations(py: Python<'_>, line: &Line, cycle: Time, stations: usize) -> Option<Vec<(usize, usize)>> {
    let ranges = py.detach(|| line.0.reachable_stations(cycle, stations))?;
    Some(ranges.into_iter().map(|range| (range.start, range.end)).collect())
}
