//! A day's production on one balance: the order of its products, and how often an operator runs over.
//!
//! Products are launched one takt apart, and an operator may follow each until the *window* ends. What is left then is
//! the *overrun*. The *drift* is how late the operator begins the next product. Times are ticks, and need not be whole.

mod sequence;
mod simulation;

use std::ops::Range;
use std::sync::Arc;

use crate::error::{Error, ensure};
use crate::model::{Problem, Row, Solution};
use crate::station::{Evaluator, Lanes};
pub use sequence::Sequence;
pub use simulation::{Simulation, Trial};

/// An overrun below this part of the window comes from rounding a takt that is not a whole number of ticks.
const ROUNDING: f64 = 1e-11;

/// A model, and the options that it has, by their numbers.
pub type Product = (usize, Vec<usize>);

/// What a day has beyond the problem.
#[derive(Clone, Debug)]
pub struct Conditions {
    /// The time between two products.
    pub takt: f64,
    /// The time after its launch by which a product must be done.
    pub window: f64,
    /// By model: its share of the products, and which of the problem's models times it with all options fitted.
    pub models: Vec<(f64, usize)>,
    /// By option: its take rate, and its tasks.
    pub options: Vec<(f64, Vec<usize>)>,
    /// The tasks whose times vary, each with its standard deviation as a part of its time.
    pub variations: Vec<(usize, f64)>,
}

#[derive(Clone, Debug)]
struct Operator {
    copies: usize,
    /// With the further takts that the copies give.
    cycle: f64,
    window: f64,
    /// The numbers of the operators of the same station.
    station: Range<usize>,
}

impl Operator {
    /// The overrun and the drift that a finish leaves.
    #[inline(always)]
    fn settle(&self, finish: f64) -> (f64, f64) {
        if finish > self.window * (1.0 + ROUNDING) {
            return (finish - self.window, self.window - self.cycle);
        }
        (0.0, if finish > self.cycle { finish - self.cycle } else { 0.0 })
    }
}

/// A balance under its conditions. The operators are numbered by station and position.
#[derive(Debug)]
pub struct Day {
    problem: Arc<Problem>,
    solution: Solution,
    conditions: Conditions,
    operators: Vec<Operator>,
    /// Each operator's part in each task, as the position and the task.
    parts: Vec<(usize, usize)>,
    /// By model and part, with every option fitted.
    times: Vec<Vec<f64>>,
}

impl Day {
    /// Refuses conditions that name what the problem lacks.
    pub fn new(problem: Arc<Problem>, solution: Solution, conditions: Conditions) -> Result<Self, Error> {
        let Conditions { takt, window, models, options, variations } = &conditions;
        ensure!(0.0 < *takt && takt <= window && window.is_finite(), "the takt must lie above 0 and within the window");
        let is_timed = |&(_, timing): &(f64, usize)| timing < problem.times.weights.len();
        ensure!(!models.is_empty() && models.iter().all(is_timed), "every model of a day needs its times");
        let mut tasks = options.iter().flat_map(|(_, tasks)| tasks).chain(variations.iter().map(|(task, _)| task));
        ensure!(tasks.all(|&task| task < problem.len()), "an option or a deviation names a task that does not exist");
        let mut operators = vec![];
        for station in &solution.stations {
            let (own, copies) = (operators.len()..operators.len() + station.manned().len(), station.copies);
            let more = (copies - 1) as f64 * takt;
            operators.resize(own.end, Operator { copies, cycle: takt + more, window: window + more, station: own });
        }
        let rows: Vec<Row> = solution.rows().collect();
        let time = |row: &Row, timing| problem.task_times(row.task, row.worker).nth(timing).unwrap_or(0) as f64;
        let times = models.iter().map(|&(_, timing)| rows.iter().map(|row| time(row, timing)).collect()).collect();
        let parts = rows.iter().map(|row| (row.workplace.position, row.task)).collect();
        Ok(Self { problem, solution, conditions, operators, parts, times })
    }

    /// By operator: the finish on one model without drift, with each option's tasks weighted by a rate.
    pub fn finishes(&self, model: usize, rates: &[f64]) -> Result<Vec<f64>, Error> {
        self.ensure_known(&[(model, vec![])])?;
        let mut timer = Timer::new(self);
        timer.weigh_options(rates.iter().copied());
        timer.take_model(model);
        Ok(timer.finishes(&vec![0.0; self.operators.len()]))
    }

    fn ensure_known(&self, orders: &[Product]) -> Result<(), Error> {
        let Conditions { models, options, .. } = &self.conditions;
        let is_known = |(model, own): &Product| *model < models.len() && own.iter().all(|&it| it < options.len());
        ensure!(orders.iter().all(is_known), "an order names a model or an option that does not exist");
        Ok(())
    }
}

/// Hands the evaluator the times of one product.
struct Timer<'a> {
    day: &'a Day,
    /// By task: what its time is multiplied by.
    factors: Vec<f64>,
    /// By position and task.
    times: Vec<Vec<Lanes<1>>>,
}

impl<'a> Timer<'a> {
    fn new(day: &'a Day) -> Self {
        let tasks = day.problem.len();
        Self { day, factors: vec![1.0; tasks], times: vec![vec![Lanes::ZERO; tasks]; day.problem.width] }
    }

    /// Begins a product, with a weight for each option.
    fn weigh_options(&mut self, weights: impl Iterator<Item = f64>) {
        self.factors.fill(1.0);
        for ((_, tasks), weight) in self.day.conditions.options.iter().zip(weights) {
            tasks.iter().for_each(|&task| self.factors[task] = weight);
        }
    }

    /// Begins a product that has these options and no others.
    fn fit_options(&mut self, options: &[usize]) {
        self.weigh_options(std::iter::repeat(0.0));
        let tasks = options.iter().flat_map(|&option| &self.day.conditions.options[option].1);
        tasks.for_each(|&task| self.factors[task] = 1.0);
    }

    /// Completes the product, once its factors are set.
    fn take_model(&mut self, model: usize) {
        for (&(position, task), time) in self.day.parts.iter().zip(&self.day.times[model]) {
            self.times[position][task] = Lanes([time * self.factors[task]]);
        }
    }

    /// By operator, like the drifts with which they begin.
    fn finishes(&self, drifts: &[f64]) -> Vec<f64> {
        let (mut evaluator, mut finishes) = (Evaluator::new(&self.day.problem), Vec::with_capacity(drifts.len()));
        for station in &self.day.solution.stations {
            let positions = station.manned().iter();
            evaluator.clear();
            for (position, &drift) in positions.clone().zip(&drifts[finishes.len()..]) {
                evaluator.launch(position, &self.times[position], Lanes([drift]));
            }
            station.steps.iter().for_each(|&step| evaluator.push(step));
            finishes.extend(positions.map(|position| evaluator.finish(position).0[0]));
        }
        finishes
    }
}
