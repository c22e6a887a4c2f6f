use pyo3::prelude::*;
use talbp_core::timing::{self, Demand, Job, Moment, Order};

use crate::refused;

/// A job's mated-station, whether it is on the right, its time for each model, and its start if that is given.
type Row = (usize, bool, Vec<Moment>, Option<Moment>);

/// Each job's start for each model, and the jobs that had no start in working order.
#[pyfunction]
#[pyo3(signature = (jobs, precedence, synchronous, *, shares, overload, as_listed))]
pub fn timetable(
    py: Python<'_>,
    jobs: Vec<Row>,
    precedence: Vec<(usize, usize)>,
    synchronous: Vec<(usize, usize)>,
    shares: Vec<f64>,
    overload: f64,
    as_listed: bool,
) -> PyResult<(Vec<Vec<Moment>>, Vec<usize>)> {
    let job = |(station, is_right, times, start)| Job { station, is_right, times, start };
    let jobs: Vec<Job> = jobs.into_iter().map(job).collect();
    let demand = Demand { shares, overload };
    let order = if as_listed { Order::AsListed } else { Order::Free };
    let timetable = py.detach(|| timing::timetable(&jobs, &precedence, &synchronous, &demand, order));
    timetable.map(|timetable| (timetable.starts, timetable.order)).map_err(refused)
}
