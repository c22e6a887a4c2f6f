//! A line from the plain form in which Python hands it over.

use std::sync::{Arc, OnceLock};

use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use talbp_core::classic::{self, Balance, Slot};
use talbp_core::model::{Changeover, Layout, Positions, Setups, Task, Worker};
use talbp_core::{Description, Model, Overload, Problem, Time, Value};

use crate::refused;
use crate::restrictions::{PlaceRow, Rule, place, restriction};

/// A balance of a textbook line as columns: stations, sides and starts.
pub type Columns = (Vec<usize>, Vec<usize>, Vec<Time>);
/// Times between pairs of tasks or classes.
type Pairs = Vec<(usize, usize, Time)>;
/// The time factor, the worker's own times, the tasks that the worker cannot do, and the worker's places.
type WorkerRow = ((u64, u64), Vec<(usize, Vec<Time>)>, Vec<usize>, Vec<PlaceRow>);

pub fn columns(balance: &Balance) -> Columns {
    balance.slots.iter().map(|slot| (slot.station, slot.side, slot.start)).collect()
}

pub fn balance((stations, sides, starts): Columns) -> Balance {
    let slots = stations.into_iter().zip(sides).zip(starts);
    Balance { slots: slots.map(|((station, side), start)| Slot { station, side, start }).collect() }
}

/// Sets of positions are bits, and a task that is missing from `crews` or `operations` has none.
#[derive(FromPyObject)]
struct PlainLine {
    positions: u16,
    task_positions: Vec<u16>,
    crews: Vec<(usize, usize)>,
    operations: Vec<(usize, usize)>,
    before: Vec<usize>,
    after: Vec<usize>,
    models: Vec<(u64, Vec<Time>)>,
    overload: (u64, u64),
    layout: Vec<(u16, usize)>,
    max_copies: usize,
    setups: (Pairs, Pairs),
    changeovers: Vec<(Vec<usize>, Pairs, Time)>,
    workers: Option<Vec<WorkerRow>>,
    rules: Vec<Rule>,
}

impl PlainLine {
    fn description(self) -> PyResult<Description> {
        let task = |positions: u16| Task { positions: Positions(positions), crew: 1, operation: None };
        let mut tasks: Vec<Task> = self.task_positions.into_iter().map(task).collect();
        let is_known = |&(task, _): &(usize, usize)| task < tasks.len();
        if self.before.len() != self.after.len() || !self.crews.iter().chain(&self.operations).all(is_known) {
            return Err(PyValueError::new_err("every arc needs two ends, and every crew and operation a task"));
        }
        self.crews.into_iter().for_each(|(task, crew)| tasks[task].crew = crew);
        self.operations.into_iter().for_each(|(task, operation)| tasks[task].operation = Some(operation));
        let worker = |(time_factor, times, cannot, at): WorkerRow| Worker {
            time_factor,
            times,
            cannot,
            at: at.into_iter().map(place).collect(),
        };
        Ok(Description {
            tasks,
            arcs: self.before.into_iter().zip(self.after).collect(),
            models: self.models.into_iter().map(|(weight, times)| Model { weight, times }).collect(),
            overload: Overload { numerator: self.overload.0, denominator: self.overload.1 },
            layout: self
                .layout
                .into_iter()
                .map(|(positions, copies)| Layout { positions: Positions(positions), copies })
                .collect(),
            positions: Positions(self.positions),
            max_copies: self.max_copies,
            setups: Setups { forward: self.setups.0, backward: self.setups.1 },
            changeovers: self
                .changeovers
                .into_iter()
                .map(|(classes, times, time)| Changeover { classes, times, time })
                .collect(),
            workers: self.workers.map(|workers| workers.into_iter().map(worker).collect()),
            restrictions: self.rules.into_iter().map(restriction).collect::<PyResult<_>>()?,
        })
    }
}

#[pyclass(frozen, module = "talbp._native")]
pub struct Line {
    pub problem: Arc<Problem>,
    textbook: OnceLock<Option<Arc<classic::Textbook>>>,
}

impl Line {
    /// For the published decoder and all else that takes only a textbook line.
    pub fn textbook(&self) -> PyResult<&Arc<classic::Textbook>> {
        let make = || classic::Textbook::relaxing(&self.problem).filter(|_| self.problem.is_textbook()).map(Arc::new);
        let refusal = || PyValueError::new_err("the line has more than fixed times on one or two sides");
        self.textbook.get_or_init(make).as_ref().ok_or_else(refusal)
    }
}

#[pymethods]
impl Line {
    #[new]
    fn new(py: Python<'_>, plain: PlainLine) -> PyResult<Self> {
        let description = plain.description()?;
        let problem = py.detach(|| Problem::new(description)).map_err(refused)?;
        Ok(Self { problem: Arc::new(problem), textbook: OnceLock::new() })
    }

    #[getter]
    fn step(&self) -> Time {
        self.problem.step()
    }

    #[getter]
    fn reach(&self) -> usize {
        self.problem.reach()
    }

    #[getter]
    fn resolution(&self) -> Value {
        self.problem.resolution()
    }

    fn weighted_order(&self, py: Python<'_>) -> PyResult<Vec<u32>> {
        let line = self.textbook()?;
        Ok(py.detach(|| classic::weighted_order(line)))
    }
}
