//! A day's production on one balance.

use std::sync::atomic::AtomicBool;

use pyo3::prelude::*;
use talbp_core::day::{self, Conditions, Product, Sequence, Simulation, Trial};

use crate::refused;
use crate::solution::Solution;
use crate::solve::{options, watched};
use crate::watch::Watch;

type Simulated = (Vec<Vec<(f64, usize)>>, Vec<Vec<f64>>, Vec<(f64, usize)>);

#[pyclass(frozen, module = "talbp._native")]
pub struct Day(day::Day);

#[pymethods]
impl Day {
    #[new]
    fn new(
        solution: &Solution,
        takt: f64,
        window: f64,
        models: Vec<(f64, usize)>,
        options: Vec<(f64, Vec<usize>)>,
        variations: Vec<(usize, f64)>,
    ) -> PyResult<Self> {
        let conditions = Conditions { takt, window, models, options, variations };
        day::Day::new(solution.problem.clone(), solution.solution.clone(), conditions).map(Self).map_err(refused)
    }

    fn finishes(&self, model: usize, rates: Vec<f64>) -> PyResult<Vec<f64>> {
        self.0.finishes(model, &rates).map_err(refused)
    }

    /// The order, the bound and the loads. The search may take the time that the watch has left.
    fn sequence(
        &self,
        py: Python<'_>,
        orders: Vec<Product>,
        watch: &Watch,
        effort: (Option<u64>, u64, usize),
        persists: bool,
    ) -> PyResult<(Vec<usize>, f64, Vec<f64>)> {
        let (iterations, seed, threads) = effort;
        let options = options("auto", watch.left(), iterations, seed, threads)?;
        let search =
            |cancel: &AtomicBool, _: &(dyn Fn(()) + Sync)| self.0.sequence(&orders, &options, persists, cancel);
        watched(py, watch, None, drop, search).map(|Sequence { order, bound, loads }| (order, bound, loads))
    }

    /// The batches, the lateness and the overruns.
    fn simulate(
        &self,
        py: Python<'_>,
        orders: Vec<Product>,
        watch: &Watch,
        batches: Vec<usize>,
        traced: (usize, usize),
        seed: u64,
    ) -> PyResult<Simulated> {
        let trial = Trial { orders, batches, traced, seed };
        let run = |cancel: &AtomicBool, _: &(dyn Fn(()) + Sync)| self.0.simulate(&trial, cancel);
        let Simulation { batches, lateness, overruns } = watched(py, watch, None, drop, run)?;
        Ok((batches, lateness, overruns))
    }
}
