//! The textbook lines that relax a problem, prepared for the searches.

use std::cmp::Reverse;

use crate::classic::rules::Features;
use crate::classic::textbook::models::Models;
use crate::classic::{Balance, Prepared, Textbook, beam, proof};
use crate::model::{Problem, Solution, Time};
use crate::question::Value;

/// A line of mean times is scaled to about this much work: fine enough, and short enough for every search's fast path.
const MEAN_LINE_WORK: Value = 1 << 28;

/// The problem's textbook line, and simpler ones for the searches that cannot take that.
pub struct Relaxations {
    /// With models its times are the longest, so no bound may be drawn from them.
    pub whole: Relaxation,
    /// With models they have the tightest [`Timing`].
    pub for_beam: Option<Relaxation>,
    pub for_proof: Option<Relaxation>,
}

/// What is impossible for it is impossible for the problem.
pub struct Relaxation {
    pub prepared: Prepared,
    /// A balance of the problem with the cycle value `v` takes at most `v / unit` here.
    pub unit: Value,
    /// Whether it has just the problem's balances.
    pub is_exact: bool,
}

impl Relaxations {
    /// Its times are divided by their greatest common divisor.
    pub fn new(problem: &Problem, line: Textbook, is_exact: bool, counts_moves: bool) -> Option<Self> {
        let (step, features) = (line.step(), line.features());
        let unit = problem.resolution() / line.resolution() * Value::from(step);
        let whole = Relaxation { prepared: Prepared::new(line.divided(step))?, unit, is_exact };
        let tightest = whole.prepared.line.models().map(|models| Timing::tightest_first(models).swap_remove(0));
        let simpler = |takes: Features| match takes.includes(features) && !counts_moves {
            true => Some(None),
            false => whole.simplified(takes, tightest.clone()).map(Some),
        };
        Some(Self { for_beam: simpler(beam::TAKES)?, for_proof: simpler(proof::TAKES)?, whole })
    }
}

impl Relaxation {
    pub fn solution(&self, problem: &Problem, balance: &Balance) -> Option<Solution> {
        balance.solution(&self.prepared.line, problem).ok()
    }

    /// With only these features, no moves, and the times of a `timing` if one is given.
    pub fn simplified(&self, takes: Features, timing: Option<Timing>) -> Option<Self> {
        let line = self.prepared.line.relaxed(takes);
        let (line, unit) = match timing {
            Some(Timing { times, unit }) => (line.with_times(times), unit),
            None => (line, 1),
        };
        Some(Self { prepared: Prepared::new(line)?, unit: self.unit * unit, is_exact: false })
    }
}

/// One model's worth of times that says something of all the models of a line.
#[derive(Clone)]
pub struct Timing {
    times: Vec<Time>,
    unit: Value,
}

impl Timing {
    /// The weighted mean, and each model alone.
    pub fn tightest_first(models: &Models) -> Vec<Self> {
        let alone = models.list.iter().map(|model| Self { times: model.times.clone(), unit: models.peak_unit });
        let mut all: Vec<Self> = std::iter::once(Self::mean(models)).chain(alone).collect();
        all.sort_by_cached_key(|timing| Reverse(timing.least_value()));
        all
    }

    /// A finish is the longest of some sums of times, so the finish on mean times is at most the mean of the finishes.
    /// Rounding the times down keeps that true.
    fn mean(models: &Models) -> Self {
        let weighted: Vec<Value> = (0..models.list[0].times.len()).map(|task| models.weighted_time(task)).collect();
        let (divisor, unit) = if models.mean_unit == 0 {
            (models.total_weight(), models.peak_unit)
        } else {
            let divisor = (weighted.iter().sum::<Value>() / MEAN_LINE_WORK).max(1);
            (divisor, models.mean_unit * divisor)
        };
        Self { times: weighted.into_iter().map(|time| (time / divisor) as Time).collect(), unit }
    }

    /// The cycle value if one operator did everything.
    fn least_value(&self) -> Value {
        Value::from(self.times.iter().sum::<Time>()) * self.unit
    }
}
