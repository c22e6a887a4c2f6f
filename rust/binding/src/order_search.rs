//! What a search over task orders stands on. Its loop is in Python.

use std::sync::{Arc, Mutex};

use pyo3::prelude::*;
use talbp_core::classic::genetic::Workspace;
use talbp_core::classic::{self, Balance, Host, Improvement, Settings, Turn};
use talbp_core::{self as core, Value};

use crate::decoder::weighted;
use crate::genetic::GeneticDecoder;
use crate::line::{Columns, Line, balance, columns};
use crate::refused;
use crate::watch::Watch;

/// The callbacks of one run, and the first exception that one of them has raised.
struct Caller {
    watch: Py<Watch>,
    seed: Py<PyAny>,
    accepts: Py<PyAny>,
    error: Arc<Mutex<Option<PyErr>>>,
}

impl Caller {
    fn call<T: Default>(&self, callback: impl FnOnce(Python<'_>) -> PyResult<T>) -> T {
        let keep = |raised| {
            self.watch.get().stop();
            drop(self.error.lock().map(|mut error| _ = error.get_or_insert(raised)));
        };
        Python::try_attach(callback).and_then(|answer| answer.map_err(keep).ok()).unwrap_or_default()
    }
}

impl Host for Caller {
    fn seconds_left(&self) -> f64 {
        self.watch.get().left()
    }

    fn keep_back(&self, seconds: f64) {
        self.watch.get().hasten(seconds);
    }

    fn seed(&self) -> u64 {
        self.call(|py| self.seed.call0(py)?.extract(py))
    }

    fn accepts(&self, balance: &Balance) -> bool {
        self.call(|py| self.accepts.call1(py, (columns(balance),))?.is_truthy(py))
    }
}

#[pyclass(frozen, from_py_object, module = "talbp._native")]
#[derive(Clone)]
pub struct ScoredOrder(classic::ScoredOrder);

#[pymethods]
impl ScoredOrder {
    #[getter]
    fn order(&self) -> &[u32] {
        &self.0.order
    }

    #[getter]
    fn fitness(&self) -> f64 {
        self.0.fitness
    }

    #[getter]
    fn trial(&self) -> Value {
        self.0.trial
    }
}

#[pyclass(module = "talbp._native")]
pub struct Orders {
    inner: classic::Orders<Caller>,
    error: Arc<Mutex<Option<PyErr>>>,
    #[pyo3(get)]
    parameters: Py<PyAny>,
    #[pyo3(get)]
    bound: Value,
}

#[pymethods]
impl Orders {
    /// The `limits` are on stations, cycle time and operators, and the `balances` are the incumbent and the
    /// fallback.
    #[new]
    #[pyo3(signature = (line, watch, parameters, *, weights, limits, bounds, balances, iterations, threads, seed, accepts))]
    #[expect(clippy::too_many_arguments, reason = "they are Python's keywords")]
    fn new(
        line: &Line,
        watch: Py<Watch>,
        parameters: Bound<'_, PyAny>,
        weights: ([f64; 4], [Option<f64>; 2]),
        limits: (Option<usize>, Option<Value>, Option<usize>),
        bounds: (Value, Value),
        balances: [Option<Columns>; 2],
        iterations: Option<u64>,
        threads: usize,
        seed: Py<PyAny>,
        accepts: Py<PyAny>,
    ) -> PyResult<Self> {
        let ((stations, cycle_time, operators), (bound, operator_bound)) = (limits, bounds);
        let [incumbent, fallback] = balances.map(|given| given.map(balance));
        let settings = Settings {
            stations,
            cycle_time,
            operators,
            bound,
            operator_bound,
            incumbent,
            fallback,
            iterations,
            threads,
            weights: weighted(weights.0, weights.1),
            alpha: parameters.getattr("alpha")?.extract()?,
            bisect: parameters.getattr("bisect")?.extract()?,
            guided: parameters.getattr("guided")?.extract()?,
        };
        let (line, error) = (line.textbook()?.clone(), Arc::default());
        let caller = Caller { watch, seed, accepts, error: Arc::clone(&error) };
        let inner = parameters.py().detach(|| classic::Orders::new(line, settings, caller)).map_err(refused)?;
        Ok(Self { inner, error, parameters: parameters.unbind(), bound })
    }

    #[getter]
    fn trial(&self) -> Value {
        self.inner.trial()
    }

    #[getter]
    fn shortest(&self) -> Option<Value> {
        self.inner.shortest()
    }

    #[getter]
    fn step(&self) -> Value {
        self.inner.step()
    }

    #[getter]
    fn stations(&self) -> usize {
        self.inner.decoder().stations()
    }

    /// In ticks.
    #[getter]
    fn work(&self) -> f64 {
        let decoder = self.inner.decoder();
        decoder.value(decoder.work()) as f64 / decoder.line().resolution() as f64
    }

    #[getter]
    fn threads(&self) -> usize {
        self.inner.threads()
    }

    #[getter]
    fn decodes(&self) -> u64 {
        self.inner.decodes()
    }

    fn closest(&self) -> Option<(Columns, Vec<usize>)> {
        self.inner.closest().map(|(balance, broken)| (columns(balance), broken))
    }

    /// The number of a search, and its start order if it is a new one.
    fn next_turn(&mut self, py: Python<'_>) -> PyResult<Option<(usize, Option<Vec<u32>>)>> {
        Ok(self.run(py, classic::Orders::next_turn)?.map(|Turn { search, start }| (search, start)))
    }

    fn evaluate(&mut self, py: Python<'_>, order: Vec<u32>) -> PyResult<ScoredOrder> {
        self.run(py, |orders| orders.evaluate(order)).map(ScoredOrder)
    }

    fn refresh(&mut self, py: Python<'_>, solution: ScoredOrder) -> PyResult<ScoredOrder> {
        self.run(py, |orders| orders.refresh(solution.0)).map(ScoredOrder)
    }

    fn refresh_all(&mut self, py: Python<'_>, solutions: Vec<ScoredOrder>) -> PyResult<Vec<ScoredOrder>> {
        Ok(self.run(py, |orders| orders.refresh_all(unwrapped(solutions)))?.into_iter().map(ScoredOrder).collect())
    }

    fn neh(&mut self, py: Python<'_>, solution: ScoredOrder) -> PyResult<ScoredOrder> {
        self.run(py, |orders| orders.neh(solution.0)).map(ScoredOrder)
    }

    fn bisect(&mut self, py: Python<'_>, order: Vec<u32>) -> PyResult<()> {
        self.run(py, |orders| orders.bisect(&order))
    }

    /// Each of the `ruins` is a partial order, and the tasks that were removed from it.
    fn reconstruct(
        &mut self,
        py: Python<'_>,
        solution: &ScoredOrder,
        ruins: Vec<[Vec<u32>; 2]>,
    ) -> PyResult<Vec<ScoredOrder>> {
        let parked = ruins.first().map_or(0, |[_, removed]| removed.len());
        let whole = ruins.iter().map(|ruin| ruin.concat()).collect();
        Ok(self
            .run(py, |orders| orders.reconstruct(&solution.0, whole, parked))?
            .into_iter()
            .map(ScoredOrder)
            .collect())
    }

    fn local_search(&mut self, py: Python<'_>, solutions: Vec<ScoredOrder>, tour: Vec<u32>) -> PyResult<ScoredOrder> {
        let kind = match self.parameters.getattr(py, "local_search")?.extract::<String>(py)?.as_str() {
            "newer" => Some(Improvement::LocalSearch(&tour)),
            "older" => Some(Improvement::OlderLocalSearch),
            _ => None,
        };
        self.run(py, |orders| orders.local_search(unwrapped(solutions), kind)).map(ScoredOrder)
    }

    /// Takes note of the balance of a chromosome.
    fn record(&mut self, py: Python<'_>, decoder: &GeneticDecoder, genes: Vec<u32>, trial: i64) -> PyResult<bool> {
        let decode = || decoder.0.decode(&genes, trial, &mut Workspace::default());
        self.run(py, |orders| decode().map(|(balance, score)| orders.record(balance, score)))
    }
}

impl Orders {
    fn run<T: Send>(
        &mut self,
        py: Python<'_>,
        work: impl FnOnce(&mut classic::Orders<Caller>) -> Result<T, core::Error> + Send,
    ) -> PyResult<T> {
        let outcome = py.detach(|| work(&mut self.inner));
        self.error.lock().ok().and_then(|mut error| error.take()).map_or(outcome.map_err(refused), Err)
    }
}

fn unwrapped(solutions: Vec<ScoredOrder>) -> Vec<classic::ScoredOrder> {
    solutions.into_iter().map(|solution| solution.0).collect()
}
