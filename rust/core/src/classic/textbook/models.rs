//! Mixed models: each task has a time for each variant of the product, and each variant a share of the demand.

use crate::model::{Model, Overload, Time};
use crate::question::Value;

/// The most models that a textbook line may have.
pub const MAX_MODELS: usize = 32;

/// A workplace's cycle time is `mean_unit` times the weighted sum of the models' finishes, or `peak_unit` times the
/// latest of them, whichever is more. Without an overload the mean never decides, and `mean_unit` is 0.
#[derive(Clone, Debug)]
pub struct Models {
    pub list: Vec<Model>,
    pub mean_unit: Value,
    pub peak_unit: Value,
    /// How many values make a tick.
    pub resolution: Value,
}

impl Models {
    /// Models with the same times become one.
    pub(super) fn new(given: &[Model], overload: Overload) -> Self {
        let mut list: Vec<Model> = vec![];
        for model in given {
            match list.iter_mut().find(|known| known.times == model.times) {
                Some(known) => known.weight += model.weight,
                None => list.push(model.clone()),
            }
        }
        if overload.numerator == 0 {
            Self { list, mean_unit: 0, peak_unit: 1, resolution: 1 }
        } else {
            let weight: Value = list.iter().map(|model| Value::from(model.weight)).sum();
            let allowed = Value::from(overload.denominator + overload.numerator);
            let peak_unit = weight * Value::from(overload.denominator);
            Self { list, mean_unit: allowed, peak_unit, resolution: weight * allowed }
        }
    }

    /// The cycle time that a workplace needs, if it finishes the models at these times.
    #[inline]
    pub fn cycle_value(&self, finishes: impl Iterator<Item = Time>) -> Value {
        let (mut sum, mut latest) = (0, 0);
        for (model, finish) in self.list.iter().zip(finishes) {
            sum += Value::from(model.weight) * Value::from(finish);
            latest = latest.max(finish);
        }
        (self.mean_unit * sum).max(self.peak_unit * Value::from(latest))
    }

    pub fn total_weight(&self) -> Value {
        self.list.iter().map(|model| Value::from(model.weight)).sum()
    }

    /// The sum of a task's times, each times its model's weight.
    pub fn weighted_time(&self, task: usize) -> Value {
        self.list.iter().map(|model| Value::from(model.weight) * Value::from(model.times[task])).sum()
    }

    pub(super) fn longest_times(&self) -> Vec<Time> {
        let longest = |task: usize| self.list.iter().map(|model| model.times[task]).max().unwrap_or(0);
        (0..self.list[0].times.len()).map(longest).collect()
    }
}
