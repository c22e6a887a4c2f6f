//! The checker's fast pass over a valid balance. It judges what the core finds, so it uses nothing of the core.
//!
//! `None` never means that a rule is broken, only that the balance is left to the checker's rules in Python.

use pyo3::prelude::*;
use pyo3::types::{PyDict, PyFloat, PyInt, PyString, PyTuple};

/// Above this, a float may not tell one tick from the next.
const LARGEST_FLOAT: f64 = 1e8;

/// Over all stations, the largest sum of the models' weighted finishes, and the latest finish of any model.
type Finishes = (u128, u64);

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Station {
    number: u64,
    is_right: bool,
}

/// Rows that go by station and side, hold each task once on a side that it may take, and keep every predecessor
/// upstream or in the same station.
#[pyclass(frozen, module = "talbp._native")]
pub struct Placed {
    /// The task of each row.
    order: Vec<usize>,
    station_of: Vec<Station>,
    /// The arcs within one station, sorted.
    arcs: Vec<(usize, usize)>,
}

#[pymethods]
impl Placed {
    #[staticmethod]
    fn of(
        rows: Vec<Bound<'_, PyTuple>>,
        row_of: &Bound<'_, PyDict>,
        tasks: &Bound<'_, PyTuple>,
        sides: usize,
        before: Vec<usize>,
        after: Vec<usize>,
    ) -> Option<Self> {
        let mut station_of = vec![None; tasks.len()];
        let mut order = Vec::with_capacity(rows.len());
        let mut previous = Station { number: 1, is_right: false };
        for row in &rows {
            let task: usize = row_of.get_item(row.get_item(0).ok()?).ok()??.extract().ok()?;
            let station = station(row)?;
            let is_allowed = may_take(&tasks.get_item(task).ok()?, station)? && (sides == 2 || !station.is_right);
            if !is_allowed || station < previous || station_of[task].replace(station).is_some() {
                return None;
            }
            previous = station;
            order.push(task);
        }
        let station_of: Vec<Station> = station_of.into_iter().collect::<Option<_>>()?;
        let mut arcs = Vec::new();
        for (first, second) in before.into_iter().zip(after) {
            if station_of.get(second)?.number.checked_sub(station_of.get(first)?.number)? == 0 {
                arcs.push((first, second));
            }
        }
        arcs.sort_unstable();
        Some(Self { order, station_of, arcs })
    }

    #[getter]
    fn last_station(&self) -> u64 {
        self.order.last().map_or(0, |&task| self.station_of[task].number)
    }

    #[getter]
    fn operators(&self) -> usize {
        self.queues().count()
    }

    /// By the starts and ends that the same rows state, on a line without models.
    fn stated_finishes(&self, rows: Vec<Bound<'_, PyTuple>>, ticks: Vec<u64>, per_unit: u64) -> Option<Finishes> {
        let mut starts = vec![0; self.order.len()];
        let mut ends = vec![0; self.order.len()];
        for (row, &task) in rows.iter().zip(&self.order) {
            starts[task] = in_ticks(&row.get_item(3).ok()?, per_unit)?;
            ends[task] = in_ticks(&row.get_item(4).ok()?, per_unit)?;
            if ends[task].checked_sub(starts[task])? != *ticks.get(task)? {
                return None;
            }
        }
        let in_turn = self.queues().flat_map(|queue| queue.windows(2)).map(|pair| (pair[0], pair[1]));
        let is_kept = in_turn.chain(self.arcs.iter().copied()).all(|(first, second)| ends[first] <= starts[second]);
        let latest = ends.into_iter().max()?;
        is_kept.then_some((latest.into(), latest))
    }

    /// With each model timed by itself in the order of the rows. `pairs` are synchronous.
    fn worked_finishes(&self, ticks: Vec<Vec<u64>>, weights: Vec<u64>, pairs: Vec<(usize, usize)>) -> Option<Finishes> {
        let steps = self.steps(&self.partners(&pairs)?)?;
        let mut weighted = vec![0; self.operators()];
        let mut latest = 0;
        for (times, weight) in ticks.iter().zip(weights) {
            let ends = self.ends(&steps, times)?;
            for (sum, queue) in weighted.iter_mut().zip(self.queues()) {
                let finish = ends[*queue.last()?];
                *sum = u128::checked_add(*sum, u128::from(weight) * u128::from(finish))?;
                latest = latest.max(finish);
            }
        }
        Some((weighted.into_iter().max()?, latest))
    }
}

/// What the left and the right operator start at one moment.
type Step = [Option<usize>; 2];

impl Placed {
    /// Each operator's tasks, in working order.
    fn queues(&self) -> impl Iterator<Item = &[usize]> {
        self.order.chunk_by(|&one, &other| self.station_of[one] == self.station_of[other])
    }

    fn successors(&self, task: usize) -> impl Iterator<Item = usize> {
        let first = self.arcs.partition_point(|arc| arc.0 < task);
        self.arcs[first..].iter().take_while(move |arc| arc.0 == task).map(|arc| arc.1)
    }

    /// `None` if a task has several.
    fn partners(&self, pairs: &[(usize, usize)]) -> Option<Vec<Option<usize>>> {
        let mut partners = vec![None; self.order.len()];
        for (task, other) in pairs.iter().flat_map(|&(first, second)| [(first, second), (second, first)]) {
            if *partners.get_mut(task)?.get_or_insert(other) != other {
                return None;
            }
        }
        Some(partners)
    }

    /// All tasks in an order that both operators of each station can follow, if there plainly is one.
    fn steps(&self, partners: &[Option<usize>]) -> Option<Vec<Step>> {
        let mut waiting = vec![0_usize; self.order.len()];
        self.arcs.iter().for_each(|&(_, second)| waiting[second] += 1);
        let mut steps = Vec::with_capacity(self.order.len());
        let same_number = |&one: &usize, &other: &usize| self.station_of[one].number == self.station_of[other].number;
        for tasks in self.order.chunk_by(same_number) {
            let (left, right) = tasks.split_at(tasks.partition_point(|&task| !self.station_of[task].is_right));
            let mut queues = [left, right];
            while queues.iter().any(|queue| !queue.is_empty()) {
                let step = match queues.map(|queue| queue.first().copied().filter(|&task| waiting[task] == 0)) {
                    [Some(left), _] if partners[left].is_none() => [Some(left), None],
                    [_, Some(right)] if partners[right].is_none() => [None, Some(right)],
                    [Some(left), Some(right)] if partners[left] == Some(right) => [Some(left), Some(right)],
                    _ => return None,
                };
                for (queue, task) in queues.iter_mut().zip(step) {
                    if let Some(task) = task {
                        *queue = &queue[1..];
                        self.successors(task).for_each(|successor| waiting[successor] -= 1);
                    }
                }
                steps.push(step);
            }
        }
        Some(steps)
    }

    /// When each task ends in one model.
    fn ends(&self, steps: &[Step], times: &[u64]) -> Option<Vec<u64>> {
        let mut earliest = vec![0; self.order.len()];
        let mut ends = vec![0; self.order.len()];
        let mut last_done: Step = [None; 2];
        for step in steps {
            let mut start = 0;
            for (side, task) in tasks_of(step) {
                let previous = last_done[side].filter(|&done| self.station_of[done] == self.station_of[task]);
                start = start.max(earliest[task]).max(previous.map_or(0, |done| ends[done]));
            }
            for (side, task) in tasks_of(step) {
                ends[task] = u64::checked_add(start, *times.get(task)?)?;
                last_done[side] = Some(task);
                for successor in self.successors(task) {
                    earliest[successor] = ends[task].max(earliest[successor]);
                }
            }
        }
        Some(ends)
    }
}

fn tasks_of(step: &Step) -> impl Iterator<Item = (usize, usize)> {
    step.iter().enumerate().filter_map(|(side, task)| Some((side, (*task)?)))
}

fn station(row: &Bound<'_, PyTuple>) -> Option<Station> {
    let number = row.get_item(1).ok()?.cast_exact::<PyInt>().ok()?.extract().ok()?;
    match row.get_item(2).ok()?.cast::<PyString>().ok()?.to_str().ok()? {
        "L" => Some(Station { number, is_right: false }),
        "R" => Some(Station { number, is_right: true }),
        _ => None,
    }
}

fn may_take(task: &Bound<'_, PyAny>, station: Station) -> Option<bool> {
    let side = task.cast::<PyTuple>().ok()?.get_item(2).ok()?;
    let barred = if station.is_right { "L" } else { "R" };
    Some(side.cast::<PyString>().ok()?.to_str().ok()? != barred)
}

/// Only for a plain number of whole ticks.
fn in_ticks(time: &Bound<'_, PyAny>, per_unit: u64) -> Option<u64> {
    if let Ok(whole) = time.cast_exact::<PyInt>() {
        return whole.extract::<u64>().ok()?.checked_mul(per_unit);
    }
    let time = time.cast_exact::<PyFloat>().ok()?.value();
    let ticks = (time * per_unit as f64).round();
    ((0.0..=LARGEST_FLOAT).contains(&time) && ticks / per_unit as f64 == time).then_some(ticks as u64)
}
