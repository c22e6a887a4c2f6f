//! Restrictions from the plain form in which Python hands them over.

use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use talbp_core::{Place, Restriction, Sides};

/// A kind, its tasks, its places as first station, last station and side, its limits, and a value for each task.
pub type Rule = (String, Vec<usize>, Vec<(usize, usize, char)>, Vec<usize>, Vec<usize>);

pub fn sides(letter: char) -> PyResult<Sides> {
    match letter {
        'L' => Ok(Sides::Left),
        'R' => Ok(Sides::Right),
        'E' => Ok(Sides::Either),
        _ => Err(PyValueError::new_err(format!("a side is L, R or E, not {letter:?}"))),
    }
}

pub fn restriction((kind, tasks, places, limits, values): Rule) -> PyResult<Restriction> {
    let place = |(first, last, side)| Ok(Place { first, last, sides: sides(side)? });
    let places: Vec<Place> = places.into_iter().map(place).collect::<PyResult<_>>()?;
    let amount = |value: usize| i64::try_from(value).unwrap_or(i64::MAX);
    let has_values = values.len() == tasks.len();
    Ok(match (kind.as_str(), &tasks[..], &places[..], &limits[..]) {
        ("Fixed", &[task], _, []) => Restriction::Fixed(task, places),
        ("Forbidden", &[task], _, []) => Restriction::Forbidden(task, places),
        ("SameStation", &[a, b], [], []) => Restriction::SameStation(a, b),
        ("Apart", &[a, b], [], []) => Restriction::Apart(a, b),
        ("Synchronous", &[a, b], [], []) => Restriction::Synchronous(a, b),
        ("Closed", [], [place], []) => Restriction::Closed(place.first, place.sides),
        ("Distance", &[a, b], [], &[min]) => Restriction::Distance { tasks: (a, b), min, max: None },
        ("Distance", &[a, b], [], &[min, max]) => Restriction::Distance { tasks: (a, b), min, max: Some(max) },
        ("Capacity", _, [], &[max]) if has_values => {
            let amounts = tasks.into_iter().zip(values.into_iter().map(amount)).collect();
            Restriction::Capacity { max: amount(max), amounts }
        }
        ("Tool", _, [], &[count]) => Restriction::Tool { count, tasks },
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
