//! A balance as the rows of a result, which Python would be slow to build for a long line.

use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use pyo3::types::{PyList, PyTuple, PyType};
use talbp_core::{Balance, Time};

use crate::line::{Columns, Line, balance};

/// Means over models are rounded to millionths of the line's unit.
const FINEST: i128 = 1_000_000;
/// Up to here a whole number is exact as a float, so that a quotient is rounded only once.
const EXACT_AS_FLOAT: i128 = 1 << 53;

/// `kind(id, station from 1, side, start, end)` for each task, by station and in working order.
///
/// `per_unit` ticks make one unit of the times. With `models`, each a weight and its times, the times are means.
#[pyfunction]
pub fn rows<'py>(
    line: &Line,
    columns: Columns,
    ids: &Bound<'py, PyList>,
    kind: &Bound<'py, PyType>,
    per_unit: u32,
    models: Vec<(u64, Vec<Time>)>,
) -> PyResult<Bound<'py, PyTuple>> {
    let (py, line, balance) = (ids.py(), &line.0, balance(columns));
    let tasks = line.times().len();
    let is_whole = balance.slots.len() == tasks && models.iter().all(|(_, times)| times.len() == tasks);
    let total_weight: i128 = models.iter().map(|&(weight, _)| i128::from(weight)).sum();
    if !is_whole || total_weight == 0 || per_unit == 0 || balance.slots.iter().any(|slot| slot.side > 1) {
        return Err(PyValueError::new_err("the balance and the models must have every task of the line"));
    }
    let timetables = timetables(line, &balance, &models);
    let mean_time = |weighted: i128| {
        let divisor = total_weight * i128::from(per_unit);
        number(py, (2 * weighted * FINEST + divisor) / (2 * divisor))
    };
    let new_tuple = py.get_type::<PyTuple>().getattr("__new__")?;
    let sides = ["L".into_pyobject(py)?, "R".into_pyobject(py)?];
    let row = |task: usize| {
        let (mut start, mut end) = (0, 0);
        for ((weight, times), starts) in models.iter().zip(&timetables) {
            start += i128::from(*weight) * i128::from(starts[task]);
            end += i128::from(*weight) * (i128::from(starts[task]) + i128::from(times[task]));
        }
        let slot = balance.slots[task];
        let values = (ids.get_item(task)?, slot.station + 1, &sides[slot.side], mean_time(start)?, mean_time(end)?);
        let row = new_tuple.call1((kind, values))?;
        // SAFETY: the row is a tuple, which may be untracked. Python does that itself for plain tuples of text and
        // numbers, since they cannot be part of a cycle; tracked, so many rows would set off a full collection.
        unsafe { pyo3::ffi::PyObject_GC_UnTrack(row.as_ptr().cast()) };
        Ok(row)
    };
    PyTuple::new(py, balance.working_order(line).into_iter().map(row).collect::<PyResult<Vec<_>>>()?)
}

/// The starts by model. An order that cannot be worked keeps the balance's own, for the checker to refuse.
fn timetables(line: &talbp_core::Line, balance: &Balance, models: &[(u64, Vec<Time>)]) -> Vec<Vec<Time>> {
    let times: Vec<&[Time]> = models.iter().map(|(_, times)| &times[..]).collect();
    let worked = if models.len() > 1 { balance.timetables(line, &times) } else { None };
    worked.unwrap_or_else(|| vec![balance.slots.iter().map(|slot| slot.start).collect(); models.len()])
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
