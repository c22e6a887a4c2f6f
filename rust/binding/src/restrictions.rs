//! Restrictions from the plain form in which Python hands them over.

use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use talbp_core::model::{Place, Positions, Restriction};

/// The first and last station, and the positions as bits.
pub type PlaceRow = (usize, usize, u16);
/// A kind, its tasks, its places, its limits, and a value for each task.
pub type Rule = (String, Vec<usize>, Vec<PlaceRow>, Vec<usize>, Vec<usize>);

pub fn place((first, last, positions): PlaceRow) -> Place {
    Place { first, last, positions: Positions(positions) }
}

pub fn restriction((kind, tasks, places, limits, values): Rule) -> PyResult<Restriction> {
    let places: Vec<Place> = places.into_iter().map(place).collect();
    let amount = |value: usize| i64::try_from(value).unwrap_or(i64::MAX);
    let has_values = values.len() == tasks.len();
    Ok(match (kind.as_str(), &tasks[..], &places[..], &limits[..]) {
        ("Fixed", &[task], _, []) => Restriction::Fixed(task, places),
        ("Forbidden", &[task], _, []) => Restriction::Forbidden(task, places),
        ("SameStation", &[a, b], [], []) => Restriction::SameStation(a, b),
        ("Apart", &[a, b], [], []) => Restriction::Apart(a, b),
        ("Synchronous", &[a, b], [], []) => Restriction::Synchronous(a, b),
        ("Closed", [], [place], []) => Restriction::Closed(place.first, place.positions),
        ("Distance", &[a, b], [], &[min]) => Restriction::Distance { tasks: (a, b), min, max: None },
        ("Distance", &[a, b], [], &[min, max]) => Restriction::Distance { tasks: (a, b), min, max: Some(max) },
        ("Capacity", _, _, &[max, ref others @ ..]) if has_values && others.len() == places.len() => {
            let at = places.into_iter().zip(others.iter().copied().map(amount)).collect();
            let amounts = tasks.into_iter().zip(values.into_iter().map(amount)).collect();
            Restriction::Capacity { max: amount(max), at, amounts }
        }
        ("Tool" | "SharedTool", _, _, [] | [_]) => {
            Restriction::Tool { count: limits.first().copied(), is_shared: kind == "SharedTool", at: places, tasks }
        }
        ("ToolsPerStation", _, [], &[max]) if has_values => {
            Restriction::ToolsPerStation { max, tools: grouped(tasks, values) }
        }
        _ => return Err(PyValueError::new_err(format!("{kind} with {} tasks is not a restriction", tasks.len()))),
    })
}

/// The tasks of each value.
fn grouped(tasks: Vec<usize>, values: Vec<usize>) -> Vec<Vec<usize>> {
    let mut pairs: Vec<(usize, usize)> = values.into_iter().zip(tasks).collect();
    pairs.sort_unstable();
    pairs.chunk_by(|a, b| a.0 == b.0).map(|group| group.iter().map(|&(_, task)| task).collect()).collect()
}
