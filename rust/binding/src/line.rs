use std::sync::Arc;

use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use talbp_core::{self as core, Balance, Place, Restriction, Sides, Slot, Time};

use crate::refused;

/// A balance as columns: mated-stations, sides and starts.
pub type Columns = (Vec<usize>, Vec<usize>, Vec<Time>);
/// A kind, its tasks, and its places as first station, last station and side.
type Rule = (String, Vec<usize>, Vec<(usize, usize, char)>);

pub fn columns(balance: &Balance) -> Columns {
    balance.slots.iter().map(|slot| (slot.station, slot.side, slot.start)).collect()
}

pub fn balance((stations, sides, starts): Columns) -> Balance {
    let slots = stations.into_iter().zip(sides).zip(starts);
    Balance { slots: slots.map(|((station, side), start)| Slot { station, side, start }).collect() }
}

fn sides(letter: char) -> PyResult<Sides> {
    match letter {
        'L' => Ok(Sides::Left),
        'R' => Ok(Sides::Right),
        'E' => Ok(Sides::Either),
        _ => Err(PyValueError::new_err(format!("a side is L, R or E, not {letter:?}"))),
    }
}

fn restriction((kind, tasks, places): Rule) -> PyResult<Restriction> {
    let place = |(first, last, side)| Ok(Place { first, last, sides: sides(side)? });
    let places: Vec<Place> = places.into_iter().map(place).collect::<PyResult<_>>()?;
    match (kind.as_str(), &tasks[..], &places[..]) {
        ("Fixed", &[task], _) => Ok(Restriction::Fixed(task, places)),
        ("SameStation", &[a, b], []) => Ok(Restriction::SameStation(a, b)),
        ("Apart", &[a, b], []) => Ok(Restriction::Apart(a, b)),
        ("Synchronous", &[a, b], []) => Ok(Restriction::Synchronous(a, b)),
        ("Closed", [], [place]) => Ok(Restriction::Closed(place.first, place.sides)),
        _ => Err(PyValueError::new_err(format!("{kind} with {} tasks is not a restriction", tasks.len()))),
    }
}

#[pyclass(frozen, module = "talbp._native")]
pub struct Line(pub Arc<core::Line>);

#[pymethods]
impl Line {
    #[new]
    fn new(
        py: Python<'_>,
        times: Vec<Time>,
        letters: Option<String>,
        before: Vec<usize>,
        after: Vec<usize>,
        rules: Vec<Rule>,
    ) -> PyResult<Self> {
        if before.len() != after.len() {
            return Err(PyValueError::new_err("every arc needs two ends"));
        }
        let sides = letters.map(|letters| letters.chars().map(sides).collect::<PyResult<Vec<_>>>()).transpose()?;
        let restrictions = rules.into_iter().map(restriction).collect::<PyResult<_>>()?;
        let line = py.detach(|| {
            let arcs: Vec<_> = before.into_iter().zip(after).collect();
            core::Line::new(&times, sides.as_deref(), &arcs)?.with_restrictions(restrictions)
        });
        Ok(Self(Arc::new(line.map_err(refused)?)))
    }

    #[getter]
    fn step(&self) -> Time {
        self.0.step()
    }

    #[getter]
    fn reach(&self) -> usize {
        self.0.reach()
    }

    fn weighted_order(&self, py: Python<'_>) -> Vec<u32> {
        py.detach(|| core::weighted_order(&self.0))
    }
}
