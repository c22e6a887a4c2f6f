//! A solution on its way between the core and Python, which would be slow to take it apart for a long line.

use std::sync::Arc;

use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use pyo3::types::{PyList, PyTuple, PyType};
use talbp_core::model::{Row, Workplace};
use talbp_core::{self as core, Problem, Value};

use crate::line::{Columns, Line, balance, columns};
use crate::refused;

/// Times are rounded to millionths of the line's unit.
const FINEST: i128 = 1_000_000;
/// Up to here a whole number is exact as a float, so that a quotient is rounded only once.
const EXACT_AS_FLOAT: i128 = 1 << 53;

/// The task, the station, the position, whether it is a helper's, and the worker.
type PlainRow = (usize, usize, usize, bool, Option<usize>);

fn core_rows(rows: Vec<PlainRow>) -> Vec<Row> {
    let row = |(task, station, position, is_helper, worker)| Row {
        task,
        workplace: Workplace { station, position },
        is_helper,
        worker,
    };
    rows.into_iter().map(row).collect()
}

#[pyclass(frozen, module = "talbp._native")]
pub struct Solution {
    pub problem: Arc<Problem>,
    pub solution: core::Solution,
}

impl Solution {
    /// Refuses the solution of another line, whose numbers mean nothing here.
    pub fn on(&self, line: &Line) -> PyResult<core::Solution> {
        let is_own = Arc::ptr_eq(&self.problem, &line.problem);
        is_own.then(|| self.solution.clone()).ok_or_else(|| PyValueError::new_err("the solution is for another line"))
    }
}

#[pymethods]
impl Solution {
    /// From each operator's rows in working order. It may break rules and lack tasks.
    #[new]
    fn new(line: &Line, rows: Vec<PlainRow>, copies: Vec<usize>) -> PyResult<Self> {
        let solution = core::Solution::from_rows(&line.problem, &core_rows(rows), &copies).map_err(refused)?;
        Ok(Self { problem: line.problem.clone(), solution })
    }

    /// The same, but `None` unless the rows can be worked just as they stand.
    #[staticmethod]
    fn as_listed(line: &Line, rows: Vec<PlainRow>, copies: Vec<usize>) -> PyResult<Option<Self>> {
        let (problem, rows) = (line.problem.clone(), core_rows(rows));
        let solution = core::Solution::from_rows(&problem, &rows, &copies).map_err(refused)?;
        Ok(solution.keeps(&problem, rows).then_some(Self { problem, solution }))
    }

    /// Its tasks, station by station, in the best working order found.
    fn best_order(&self, py: Python<'_>) -> Vec<usize> {
        let stations = py.detach(|| self.solution.reordered(&self.problem)).stations;
        stations.iter().flat_map(|station| &station.steps).map(|step| step.task()).collect()
    }

    /// From a balance of a textbook line, whose starts give the working order.
    #[staticmethod]
    fn of_columns(line: &Line, columns: Columns) -> PyResult<Self> {
        let solution = balance(columns).solution(line.textbook()?, &line.problem).map_err(refused)?;
        Ok(Self { problem: line.problem.clone(), solution })
    }

    fn columns(&self, line: &Line) -> PyResult<Columns> {
        Ok(columns(&self.on(line)?.balance(line.textbook()?)))
    }

    /// In ticks times the line's resolution.
    #[getter]
    fn cycle_time(&self) -> Value {
        self.solution.cycle(&self.problem)
    }

    #[getter]
    fn stations(&self) -> usize {
        self.solution.length()
    }

    #[getter]
    fn operators(&self) -> usize {
        self.solution.operators()
    }

    #[getter]
    fn copies(&self) -> Vec<usize> {
        self.solution.stations[..self.solution.length()].iter().map(|station| station.copies).collect()
    }

    /// `kind(id, station from 1, position, start, end, is a helper, worker)` for each row, by station and position and
    /// in working order. `per_unit` ticks make one unit of the times, which are means over the models.
    fn rows<'py>(
        &self,
        kind: &Bound<'py, PyType>,
        ids: &Bound<'py, PyList>,
        positions: &Bound<'py, PyList>,
        workers: &Bound<'py, PyList>,
        per_unit: std::num::NonZeroU64,
    ) -> PyResult<Bound<'py, PyTuple>> {
        let (py, problem, models) = (ids.py(), &self.problem, &self.problem.description().models);
        let divisor = models.iter().map(|model| i128::from(model.weight)).sum::<i128>() * i128::from(per_unit.get());
        let mean_time = |weighted: i128| number(py, (2 * weighted * FINEST + divisor) / (2 * divisor));
        let (starts, new_tuple) = (self.solution.starts(problem), py.get_type::<PyTuple>().getattr("__new__")?);
        let row = |Row { task, workplace, is_helper, worker }: Row| {
            let (mut start, mut end) = (0, 0);
            for ((model, &begins), time) in
                models.iter().zip(&starts[task * models.len()..]).zip(problem.task_times(task, worker))
            {
                start += i128::from(model.weight) * i128::from(begins);
                end += i128::from(model.weight) * i128::from(begins + time);
            }
            let (id, position) = (ids.get_item(task)?, positions.get_item(workplace.position)?);
            let (station, start, end) = (workplace.station + 1, mean_time(start)?, mean_time(end)?);
            if is_helper || worker.is_some() {
                let worker = worker.map(|worker| workers.get_item(worker)).transpose()?;
                return kind.call1((id, station, position, start, end, is_helper, worker));
            }
            let row = new_tuple.call1((kind, (id, station, position, start, end)))?;
            // SAFETY: the row is a tuple, which may be untracked. Python does that itself for plain tuples of text and
            // numbers, since they cannot be part of a cycle; tracked, so many rows would set off a full collection.
            unsafe { pyo3::ffi::PyObject_GC_UnTrack(row.as_ptr().cast()) };
            Ok(row)
        };
        PyTuple::new(py, self.solution.rows().map(row).collect::<PyResult<Vec<_>>>()?)
    }
}

/// An int where the time is whole, and otherwise the nearest float.
fn number(py: Python<'_>, millionths: i128) -> PyResult<Bound<'_, PyAny>> {
    match i64::try_from(millionths / FINEST) {
        Ok(whole) if i128::from(whole) * FINEST == millionths => Ok(whole.into_pyobject(py)?.into_any()),
        _ if millionths.abs() <= EXACT_AS_FLOAT => {
            Ok((millionths as f64 / FINEST as f64).into_pyobject(py)?.into_any())
        }
        _ => millionths.into_pyobject(py)?.div(FINEST),
    }
}
