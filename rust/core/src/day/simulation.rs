//! Runs the line product by product, with times that vary.

use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use super::{Conditions, Day, Product, Timer};
use crate::error::{Error, ensure};
use crate::model::MAX_COPIES;
use crate::random::Random;

/// What is to be simulated.
#[derive(Clone, Debug)]
pub struct Trial {
    /// They are built in turn, again and again, and each time from no drift. Without any, products are drawn.
    pub orders: Vec<Product>,
    /// The number of products in each batch. The spread of the batches tells the sampling error.
    pub batches: Vec<usize>,
    /// So many of the first products are traced, and so many of those make one point of the trace.
    pub traced: (usize, usize),
    /// Of the random draws. They do not depend on the balance, so two balances meet the same products.
    pub seed: u64,
}

/// What a simulation saw.
#[derive(Clone, Debug, Default)]
pub struct Simulation {
    /// By batch and operator: the overrun, and the number of products that had one.
    pub batches: Vec<Vec<(f64, usize)>>,
    /// By operator and point of the trace: the most by which a finish was past the operator's cycle.
    pub lateness: Vec<Vec<f64>>,
    /// By traced product: its overrun, and the operator who had the most of it.
    pub overruns: Vec<(f64, usize)>,
}

impl Day {
    /// It ends early, with fewer batches, once `cancel` is set.
    pub fn simulate(&self, trial: &Trial, cancel: &AtomicBool) -> Result<Simulation, Error> {
        let (count, (traced, stride)) = (self.operators.len(), trial.traced);
        self.ensure_known(&trial.orders)?;
        ensure!(stride > 0, "a point of the trace needs a product");
        let (mut timer, mut random) = (Timer::new(self), Random::new(trial.seed));
        let mut seen = Simulation { lateness: vec![vec![0.0; traced.div_ceil(stride)]; count], ..Default::default() };
        // Row `n % MAX_COPIES` holds the drifts that product `n` of the run left.
        let (mut left, mut drifts, mut number) = (vec![vec![0.0; count]; MAX_COPIES], vec![0.0; count], 0usize);
        for &size in &trial.batches {
            let mut tallies = vec![(0.0, 0); count];
            for _ in 0..size {
                if cancel.load(Relaxed) {
                    return Ok(seen);
                }
                let in_run = number.checked_rem(trial.orders.len()).unwrap_or(number);
                self.draw(trial.orders.get(in_run), &mut timer, &mut random);
                for (at, operator) in self.operators.iter().enumerate() {
                    drifts[at] = in_run.checked_sub(operator.copies).map_or(0.0, |last| left[last % MAX_COPIES][at]);
                }
                let (mut total, mut worst) = (0.0, (0.0, 0));
                for (at, (operator, finish)) in self.operators.iter().zip(timer.finishes(&drifts)).enumerate() {
                    let (overrun, drift) = operator.settle(finish);
                    left[in_run % MAX_COPIES][at] = drift;
                    tallies[at] = (tallies[at].0 + overrun, tallies[at].1 + usize::from(overrun > 0.0));
                    if number < traced {
                        let point = &mut seen.lateness[at][number / stride];
                        *point = point.max(drift + overrun);
                        total += overrun;
                        worst = if overrun > worst.0 { (overrun, at) } else { worst };
                    }
                }
                seen.overruns.extend((number < traced).then_some((total, worst.1)));
                number += 1;
            }
            seen.batches.push(tallies);
        }
        Ok(seen)
    }

    /// Gives the timer the next product: the order if there is one, with its times drawn anew.
    fn draw(&self, order: Option<&Product>, timer: &mut Timer, random: &mut Random) {
        let Conditions { models, options, variations, .. } = &self.conditions;
        let model = if let Some((model, options)) = order {
            timer.fit_options(options);
            *model
        } else {
            timer.weigh_options(options.iter().map(|&(rate, _)| f64::from(random.unit() < rate)));
            let mut rest = random.unit();
            let is_drawn = |&(share, _): &(f64, usize)| {
                rest -= share;
                rest < 0.0
            };
            models.iter().position(is_drawn).unwrap_or(0)
        };
        for &(task, variation) in variations {
            // A time that is cut off at 0 still belongs to a task that is done, and so takes its set-ups.
            timer.factors[task] *= (1.0 + variation * random.normal()).max(f64::EPSILON);
        }
        timer.take_model(model);
    }
}
