use std::cell::RefCell;
use std::sync::Mutex;

use numpy::{PyArray1, PyReadonlyArray1, PyReadonlyArray2, PyUntypedArrayMethods};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use talbp_core::{self as core, OrderSearch, Score, Scratch, Time, Weights};

use crate::line::{Columns, Line, columns};
use crate::refused;
use crate::watch::Watch;

/// Fitness, cycle time, and whether no restriction is broken.
pub type Scored = (f64, Time, bool);
/// The order reached and its score, then the shortest valid order on the way and its cycle time.
type Searched = (Vec<u32>, Scored, Option<(Vec<u32>, Time)>);
type Search<'a> = OrderSearch<'a, &'a mut dyn FnMut() -> bool>;

thread_local!(static SCRATCH: RefCell<(Scratch, Vec<u32>)> = RefCell::default());

pub fn weighted(weights: [f64; 4], penalties: [Option<f64>; 2]) -> Weights {
    let ([idle, wait, idle_spread, wait_spread], [position_penalty, zoning_penalty]) = (weights, penalties);
    Weights { idle, wait, idle_spread, wait_spread, position_penalty, zoning_penalty }
}

pub fn scored(score: Score) -> Scored {
    (score.fitness, score.cycle_time, score.valid)
}

/// Calls the decoder with this thread's scratch memory, and with orders narrowed to the core's task numbers. A number
/// that does not fit becomes one that no task has.
fn with_order<T>(order: &[i64], work: impl FnOnce(&[u32], &mut Scratch) -> T) -> T {
    SCRATCH.with_borrow_mut(|(scratch, narrow)| {
        narrow.clear();
        // Two passes without a branch run in vectors, and are faster than one with it.
        if u32::try_from(order.iter().fold(0, |bits, task| bits | task)).is_ok() {
            narrow.extend(order.iter().map(|&task| task as u32));
        } else {
            narrow.extend(order.iter().map(|&task| u32::try_from(task).unwrap_or(u32::MAX)));
        }
        work(narrow, scratch)
    })
}

#[pyclass(frozen, module = "talbp._native")]
pub struct Decoder(pub core::Decoder);

#[pymethods]
impl Decoder {
    #[new]
    fn new(line: &Line, stations: usize, weights: [f64; 4], penalties: [Option<f64>; 2]) -> PyResult<Self> {
        core::Decoder::new(line.0.clone(), stations, weighted(weights, penalties)).map(Self).map_err(refused)
    }

    /// The balance, its score, and the numbers of the restrictions that it breaks.
    fn decode(&self, py: Python<'_>, order: Vec<i64>, trial: Time) -> PyResult<(Columns, Scored, Vec<usize>)> {
        let decoded = py.detach(|| with_order(&order, |order, scratch| self.0.decode(order, trial, scratch)));
        let (balance, score) = decoded.map_err(refused)?;
        Ok((columns(&balance), scored(score), balance.broken(self.0.line())))
    }

    fn fitness<'py>(
        &self,
        py: Python<'py>,
        orders: PyReadonlyArray2<'py, i64>,
        trial: Time,
        threads: usize,
    ) -> PyResult<Bound<'py, PyArray1<f64>>> {
        let (rows, tasks) = (orders.shape()[0], self.0.line().times().len());
        if orders.shape()[1] != tasks || !orders.is_c_contiguous() {
            return Err(PyValueError::new_err(format!("each row must be an order of all {tasks} tasks")));
        }
        let (orders, mut values) = (orders.as_slice()?, vec![0.0; rows]);
        // Threads draw small batches, so that one that is held up does not hold up the rest.
        let batch = (4096 / tasks).max(1).next_multiple_of(core::Decoder::BATCH);
        let batches = Mutex::new(orders.chunks(batch * tasks).zip(values.chunks_mut(batch)).enumerate());
        let work = || {
            let mut scores = vec![];
            while let Some((number, (orders, values))) = batches.lock().ok().and_then(|mut batches| batches.next()) {
                scores.resize(values.len(), Score::default());
                with_order(orders, |orders, scratch| self.0.score_all(orders, trial, scratch, &mut scores))
                    .map_err(|(row, cause)| (number * batch + row, cause.to_string()))?;
                values.iter_mut().zip(&scores).for_each(|(value, score)| *value = score.fitness);
            }
            Ok(())
        };
        let fault: Option<(usize, String)> = py.detach(|| {
            std::thread::scope(|scope| {
                let spawn = |_| std::thread::Builder::new().spawn_scoped(scope, work).ok();
                let helpers: Vec<_> = (1..threads.min(rows.div_ceil(batch))).map_while(spawn).collect();
                let own = work();
                let others = helpers.into_iter().map(|h| h.join().unwrap_or_else(|p| std::panic::resume_unwind(p)));
                others.chain([own]).filter_map(Result::err).min()
            })
        });
        match fault {
            Some((row, cause)) => Err(PyValueError::new_err(format!("row {row}: {cause}"))),
            None => Ok(PyArray1::from_vec(py, values)),
        }
    }

    fn best_insertion(
        &self,
        py: Python<'_>,
        order: PyReadonlyArray1<'_, i64>,
        task: usize,
        trial: Time,
    ) -> PyResult<(usize, f64)> {
        let order = order.as_slice()?;
        let best = py.detach(|| with_order(order, |order, scratch| self.0.best_insertion(order, task, trial, scratch)));
        best.map(|(position, score)| (position, score.fitness)).map_err(refused)
    }

    fn neh(&self, py: Python<'_>, order: Vec<u32>, trial: Time, seed: u64, watch: &Watch) -> PyResult<Searched> {
        self.search(py, &order, trial, seed, watch, |search| {
            search.neh();
            Ok(())
        })
    }

    /// Without a `tour`, the older search.
    fn local_search(
        &self,
        py: Python<'_>,
        order: Vec<u32>,
        trial: Time,
        seed: u64,
        watch: &Watch,
        tour: Option<Vec<u32>>,
    ) -> PyResult<Searched> {
        self.search(py, &order, trial, seed, watch, |search| {
            match tour {
                Some(tour) => search.local_search(&tour)?,
                None => search.older_local_search(),
            }
            Ok(())
        })
    }

    fn reconstruct(
        &self,
        py: Python<'_>,
        order: Vec<u32>,
        trial: Time,
        seed: u64,
        watch: &Watch,
        parked: usize,
    ) -> PyResult<Searched> {
        self.search(py, &order, trial, seed, watch, |search| search.reconstruct(parked))
    }
}

impl Decoder {
    fn search(
        &self,
        py: Python<'_>,
        order: &[u32],
        trial: Time,
        seed: u64,
        watch: &Watch,
        work: impl FnOnce(&mut Search<'_>) -> Result<(), core::Error> + Send,
    ) -> PyResult<Searched> {
        let searched = py.detach(|| {
            let mut stop = watch.after_each_decode(order.len());
            let mut search: Search<'_> = OrderSearch::new(&self.0, order, trial, seed, &mut stop as _)?;
            work(&mut search)?;
            Ok((search.order(), scored(search.score()), search.shortest().cloned()))
        });
        searched.map_err(refused)
    }
}
