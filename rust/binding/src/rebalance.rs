use std::sync::atomic::AtomicBool;

use pyo3::prelude::*;
use talbp_core::{self as core, Rebalanced, Rebalancing, Today, Value};

use crate::line::Line;
use crate::refused;
use crate::solution::Solution;
use crate::solve::{Reported, options, reported, watched};
use crate::watch::Watch;

/// The outcome, the new number of each of today's stations or -1, and the locks that are to blame.
type Found = (Reported, Vec<i64>, Vec<usize>);

fn found(line: &Line, rebalanced: Rebalanced) -> Found {
    let numbers = rebalanced.renumbering.iter().map(|number| number.map_or(-1, |number| number as i64)).collect();
    (reported(line, rebalanced.outcome), numbers, rebalanced.locks)
}

/// One finding, or those of the `front`. Without `costs`, every move costs 1.
#[pyfunction]
#[pyo3(signature = (
    line, watch, *, stations, operators, cycle_time, max_moves, front, today, today_stations, costs, locked,
    method, seconds, iterations, seed, threads, on_best,
))]
#[expect(clippy::too_many_arguments, reason = "they are Python's keywords")]
pub fn rebalance(
    py: Python<'_>,
    line: &Line,
    watch: &Watch,
    stations: usize,
    operators: Option<usize>,
    cycle_time: Option<Value>,
    max_moves: Option<u64>,
    front: bool,
    today: &Solution,
    today_stations: usize,
    costs: Option<Vec<u64>>,
    locked: Vec<usize>,
    method: &str,
    seconds: f64,
    iterations: Option<u64>,
    seed: u64,
    threads: usize,
    on_best: Option<Py<PyAny>>,
) -> PyResult<Vec<Found>> {
    let options = options(method, seconds, iterations, seed, threads)?;
    let costs = costs.unwrap_or_else(|| vec![1; line.problem.description().tasks.len()]);
    let today = Today::new(&line.problem, today.on(line)?, costs).map_err(refused)?;
    let mut rebalancing = Rebalancing::new(today, today_stations);
    rebalancing.caps.stations = Some(stations);
    rebalancing.caps.operators = operators;
    rebalancing.caps.cycle_time = cycle_time;
    rebalancing.caps.moves = max_moves;
    rebalancing.locked = locked;
    let search = |cancel: &AtomicBool, tell: &(dyn Fn(Rebalanced) + Sync)| {
        if front {
            core::rebalance_front(&line.problem, &rebalancing, &options, cancel, tell)
        } else {
            core::rebalance_with(&line.problem, &rebalancing, &options, cancel, tell).map(|best| vec![best])
        }
    };
    let found = |rebalanced| found(line, rebalanced);
    Ok(watched(py, watch, on_best, found, search)?.into_iter().map(found).collect())
}
