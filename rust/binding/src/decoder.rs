use std::cell::RefCell;
use std::sync::Mutex;

use numpy::{PyArray1, PyReadonlyArray1, PyReadonlyArray2, PyUntypedArrayMethods};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use talbp_core::classic::{self, Improvement, Score, Scratch, Weights};
use talbp_core::{Time, Value};

use crate::line::{Columns, Line, columns};
use crate::refused;
use crate::watch::Watch;

/// Threads draw batches of about this many tasks, so that one that is held up does not hold up the rest.
const BATCH_TASKS: usize = 4096;

/// Fitness, cycle time, and whether no restriction is broken.
pub type Scored = (f64, Value, bool);
/// The balance, its score, and the numbers of the restrictions that it breaks.
pub type Decoded = (Columns, Scored, Vec<usize>);
/// The same three of many orders. The cycle times are in grains.
type Scores<'py> = (Bound<'py, PyArray1<f64>>, Bound<'py, PyArray1<Time>>, Bound<'py, PyArray1<bool>>);

thread_local!(static SCRATCH: RefCell<Scratch> = RefCell::default());

pub fn weighted(weights: [f64; 4], penalties: [Option<f64>; 2]) -> Weights {
    let [idle, wait, idle_spread, wait_spread] = weights;
    let [position_penalty, zoning_penalty] = penalties;
    Weights { idle, wait, idle_spread, wait_spread, position_penalty, zoning_penalty }
}

pub fn scored(score: Score, grain: Value) -> Scored {
    (score.fitness, Value::from(score.cycle_time) * grain, score.valid)
}

/// As the core's task numbers. One that does not fit becomes one that no task has.
fn narrowed(order: PyReadonlyArray1<'_, i64>) -> PyResult<Vec<u32>> {
    Ok(order.as_slice()?.iter().map(|&task| u32::try_from(task).unwrap_or(u32::MAX)).collect())
}

/// Cycle times come and go as the core's values: ticks times the line's resolution.
#[pyclass(frozen, module = "talbp._native")]
pub struct Decoder(pub classic::Decoder);

#[pymethods]
impl Decoder {
    #[new]
    fn new(line: &Line, stations: usize, weights: [f64; 4], penalties: [Option<f64>; 2]) -> PyResult<Self> {
        classic::Decoder::new(line.textbook()?.clone(), stations, weighted(weights, penalties))
            .map(Self)
            .map_err(refused)
    }

    #[getter]
    fn grain(&self) -> Value {
        self.0.grain()
    }

    /// `None` if the watch has ended a decode that outgrew the size of the line.
    #[pyo3(signature = (order, trial, watch=None))]
    fn decode(
        &self,
        py: Python<'_>,
        order: Vec<i64>,
        trial: Value,
        watch: Option<&Watch>,
    ) -> PyResult<Option<Decoded>> {
        let decode = |scratch: &mut Scratch| {
            let stop = || watch.is_some_and(Watch::must_stop);
            Ok(self.0.decode_until(&order, self.0.units(trial), scratch, stop)?.map(|(balance, score)| {
                let broken = if score.valid { vec![] } else { self.0.broken(&balance) };
                (columns(&balance), scored(score, self.0.grain()), broken)
            }))
        };
        py.detach(|| SCRATCH.with_borrow_mut(decode)).map_err(refused)
    }

    fn scores<'py>(
        &self,
        py: Python<'py>,
        orders: PyReadonlyArray2<'py, i64>,
        trial: Value,
        threads: usize,
    ) -> PyResult<Scores<'py>> {
        let (rows, tasks) = (orders.shape()[0], self.0.line().times().len());
        if orders.shape()[1] != tasks || !orders.is_c_contiguous() {
            return Err(PyValueError::new_err(format!("each row must be an order of all {tasks} tasks")));
        }
        let (orders, mut scores) = (orders.as_slice()?, vec![Score::default(); rows]);
        if let Some((row, cause)) = py.detach(|| self.score_all(orders, self.0.units(trial), threads, &mut scores)) {
            return Err(PyValueError::new_err(format!("row {row}: {cause}")));
        }
        Ok((
            PyArray1::from_iter(py, scores.iter().map(|score| score.fitness)),
            PyArray1::from_iter(py, scores.iter().map(|score| score.cycle_time)),
            PyArray1::from_iter(py, scores.iter().map(|score| score.valid)),
        ))
    }

    fn best_insertion(
        &self,
        py: Python<'_>,
        order: PyReadonlyArray1<'_, i64>,
        task: usize,
        trial: Value,
    ) -> PyResult<(usize, f64)> {
        let (order, trial) = (narrowed(order)?, self.0.units(trial));
        let best = py.detach(|| SCRATCH.with_borrow_mut(|scratch| self.0.best_insertion(&order, task, trial, scratch)));
        best.map(|(position, score)| (position, score.fitness)).map_err(refused)
    }

    /// The `kind` is "neh", or that of a local search.
    fn improve(
        &self,
        order: PyReadonlyArray1<'_, i64>,
        trial: Value,
        kind: &str,
        seed: u64,
        watch: &Watch,
    ) -> PyResult<Vec<u32>> {
        let (py, order) = (order.py(), narrowed(order)?);
        let kind = match kind {
            "neh" => Improvement::Neh,
            "older" => Improvement::OlderLocalSearch,
            _ => Improvement::LocalSearch(&order),
        };
        let mut stop = watch.after_each_decode(order.len());
        let searched = py.detach(|| self.0.improve(&order, self.0.units(trial), kind, (seed, true), &mut stop));
        Ok(searched.map_err(refused)?.order)
    }
}

impl Decoder {
    /// Returns the first row that is no order, with the cause.
    fn score_all(&self, orders: &[i64], trial: Time, threads: usize, scores: &mut [Score]) -> Option<(usize, String)> {
        let tasks = self.0.line().times().len();
        let rows = (BATCH_TASKS / tasks).max(1).next_multiple_of(classic::Decoder::BATCH);
        let threads = threads.min(scores.len().div_ceil(rows));
        let batches = Mutex::new(orders.chunks(rows * tasks).zip(scores.chunks_mut(rows)).enumerate());
        let work = || {
            while let Some((number, (orders, scores))) = batches.lock().ok().and_then(|mut batches| batches.next()) {
                SCRATCH
                    .with_borrow_mut(|scratch| self.0.score_all(orders, trial, scratch, scores))
                    .map_err(|(row, cause)| (number * rows + row, cause.to_string()))?;
            }
            Ok(())
        };
        std::thread::scope(|scope| {
            let spawn = |_| std::thread::Builder::new().spawn_scoped(scope, work).ok();
            let helpers: Vec<_> = (1..threads).map_while(spawn).collect();
            let own = work();
            let others = helpers
                .into_iter()
                .map(|helper| helper.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)));
            others.chain([own]).filter_map(Result::err).min()
        })
    }
}
