use numpy::{PyArray1, PyArray2, PyArrayMethods, PyReadonlyArray2, PyUntypedArrayMethods};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use talbp_core::Time;
use talbp_core::classic::genetic::{self, Coding, Workspace};

use crate::decoder::{Decoded, scored, weighted};
use crate::line::{Line, columns};
use crate::refused;
use crate::watch::Watch;

/// A chromosome a row.
type Population<'py> = Bound<'py, PyArray2<u32>>;

#[pyclass(frozen, module = "talbp._native")]
pub struct GeneticDecoder(pub genetic::GeneticDecoder);

#[pymethods]
impl GeneticDecoder {
    #[new]
    fn new(
        line: &Line,
        stations: usize,
        weights: [f64; 4],
        penalties: [Option<f64>; 2],
        coding: &str,
        start: Vec<u32>,
    ) -> PyResult<Self> {
        let weights = weighted(weights, penalties);
        let coding = match coding {
            "stations" => Coding::Stations,
            "priorities" => Coding::Priorities,
            "bundles" => Coding::Bundles,
            _ => return Err(PyValueError::new_err(format!("there is no coding {coding:?}"))),
        };
        genetic::GeneticDecoder::new(line.textbook()?.clone(), stations, weights, coding, &start)
            .map(Self)
            .map_err(refused)
    }

    fn decode(&self, py: Python<'_>, genes: Vec<u32>, trial: Time) -> PyResult<Decoded> {
        let (balance, score) =
            py.detach(|| self.0.decode(&genes, trial, &mut Workspace::default())).map_err(refused)?;
        Ok((columns(&balance), scored(score, 1), balance.broken(self.0.line())))
    }

    /// The fitness of each row, and the leading row: the valid one of the shortest cycle time, or else the fittest.
    /// Rows that the watch leaves no time for are infinitely unfit.
    fn fitness<'py>(
        &self,
        py: Python<'py>,
        population: PyReadonlyArray2<'py, u32>,
        trial: Time,
        watch: &Watch,
    ) -> PyResult<(Bound<'py, PyArray1<f64>>, usize)> {
        let (genes, mut values) = (self.genes(&population)?, vec![f64::INFINITY; population.shape()[0]]);
        let leader = py.detach(|| {
            let (mut memory, mut leader, mut stop) =
                (Workspace::default(), (Time::MAX, f64::INFINITY, 0), watch.after_each_decode(self.tasks()));
            for (row, genes) in genes.chunks(self.tasks()).enumerate().take_while(|&(row, _)| row == 0 || !stop()) {
                let score = self.0.score(genes, trial, &mut memory)?;
                let merit = (if score.valid { score.cycle_time } else { Time::MAX }, score.fitness, row);
                values[row] = score.fitness;
                leader = if merit < leader { merit } else { leader };
            }
            Ok(leader.2)
        });
        Ok((PyArray1::from_vec(py, values), leader.map_err(refused)?))
    }

    fn populate<'py>(&self, py: Python<'py>, size: usize, seed: u64, watch: &Watch) -> PyResult<Population<'py>> {
        self.rows(py, py.detach(|| self.0.populate(size, seed, watch.after_each_decode(self.tasks()))))
    }

    /// `parents` stand fittest first, and `rates` are those of crossover and mutation.
    fn breed<'py>(
        &self,
        py: Python<'py>,
        parents: PyReadonlyArray2<'py, u32>,
        size: usize,
        rates: (f64, f64),
        seed: u64,
        watch: &Watch,
    ) -> PyResult<Population<'py>> {
        let parents = self.genes(&parents)?;
        self.rows(
            py,
            py.detach(|| self.0.breed(parents, size, rates, seed, watch.after_each_decode(self.tasks())))
                .map_err(refused)?,
        )
    }
}

impl GeneticDecoder {
    fn tasks(&self) -> usize {
        self.0.line().times().len()
    }

    fn genes<'a>(&self, population: &'a PyReadonlyArray2<'_, u32>) -> PyResult<&'a [u32]> {
        if population.shape()[1] != self.tasks() || !population.is_c_contiguous() {
            return Err(PyValueError::new_err(format!("each row must hold {} genes", self.tasks())));
        }
        Ok(population.as_slice()?)
    }

    fn rows<'py>(&self, py: Python<'py>, genes: Vec<u32>) -> PyResult<Population<'py>> {
        let shape = [genes.len() / self.tasks(), self.tasks()];
        PyArray1::from_vec(py, genes).reshape(shape)
    }
}
