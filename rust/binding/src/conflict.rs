//! Why there is no balance.

use std::sync::atomic::AtomicBool;
use std::time::Duration;

use pyo3::prelude::*;
use talbp_core::model::{Place, Positions};
use talbp_core::{self as core, Measure};

use crate::line::Line;
use crate::question::Question;
use crate::solve::watched;
use crate::watch::Watch;

/// The fields of the core's conflict, as a dict.
#[derive(IntoPyObject)]
pub struct Conflict {
    limits: Vec<&'static str>,
    restrictions: Vec<usize>,
    users: Vec<usize>,
    locks: Vec<usize>,
    is_of_renumbering: bool,
    operations: Vec<usize>,
    crews: Vec<usize>,
    sided: Vec<usize>,
    skilled: Vec<usize>,
    tied_workers: Vec<usize>,
    has_workers: bool,
    has_setups: bool,
    paths: Vec<Vec<usize>>,
}

/// Each lock is a task, the first and the last number that its station may get, and the bit of its position.
#[pyfunction]
#[pyo3(signature = (line, question, watch, *, seconds, max_moves, locks))]
pub fn conflict(
    py: Python<'_>,
    line: &Line,
    question: &Question,
    watch: &Watch,
    seconds: f64,
    max_moves: Option<u64>,
    locks: Vec<(usize, usize, usize, u16)>,
) -> PyResult<Conflict> {
    let mut caps = question.0.caps;
    caps.moves = max_moves;
    let lock = |(task, first, last, positions)| (task, Place { first, last, positions: Positions(positions) });
    let locks: Vec<_> = locks.into_iter().map(lock).collect();
    let time_limit = Duration::try_from_secs_f64(seconds.max(0.0)).ok();
    let search =
        |cancel: &AtomicBool, _: &(dyn Fn(()) + Sync)| core::conflict(&line.problem, caps, &locks, time_limit, cancel);
    let found = watched(py, watch, None, |()| (), search)?;
    let name = |limit: Measure| match limit {
        Measure::CycleTime => "cycle_time",
        Measure::Stations => "stations",
        Measure::Operators => "operators",
        _ => "moves",
    };
    Ok(Conflict {
        limits: found.limits.into_iter().map(name).collect(),
        restrictions: found.restrictions,
        users: found.users,
        locks: found.locks,
        is_of_renumbering: found.is_of_renumbering,
        operations: found.operations,
        crews: found.crews,
        sided: found.sided,
        skilled: found.skilled,
        tied_workers: found.tied_workers,
        has_workers: found.has_workers,
        has_setups: found.has_setups,
        paths: found.paths,
    })
}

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
