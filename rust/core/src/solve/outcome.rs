//! What a search comes to.

use super::standing::Standing;
use crate::balance::Balance;
use crate::line::{Line, Time};
use crate::question::{Measure, Value};

/// How much is known of the answer.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Status {
    /// No balance is better by the objective. Where operators break its ties, their number is proven too.
    Optimal,
    /// The balance keeps every rule and cap, but there may be a better one.
    Feasible,
    /// It is proven that there is no balance.
    Infeasible,
    /// No balance was found, and there is no proof that none exists.
    Unknown,
}

/// The best balance that a search found, and what it proved.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Outcome {
    /// How much is known.
    pub status: Status,
    /// It is there with `Optimal` and `Feasible`.
    pub balance: Option<Balance>,
    /// No balance is better than this by the objective. A cycle time is in whole ticks, rounded down.
    pub lower_bound: Time,
    /// The same bound, exactly.
    pub bound: Value,
    /// A bound on the tie-break, for the balances that are no worse than this one by the objective.
    pub tie_break_bound: Value,
    /// Whichever of those two bounds is on operators, or 0.
    pub operator_bound: usize,
    /// By number. With `Infeasible`, some that cannot hold together; with `Unknown`, those the closest attempt broke.
    pub restrictions: Vec<usize>,
}

impl Outcome {
    pub(crate) fn infeasible(restrictions: Vec<usize>) -> Self {
        let status = Status::Infeasible;
        Self { status, balance: None, lower_bound: 0, bound: 0, tie_break_bound: 0, operator_bound: 0, restrictions }
    }

    /// `per_tick` is the line's resolution if the objective is the cycle time, and otherwise 1.
    pub(crate) fn set_bound(&mut self, bound: Value, per_tick: Value) {
        self.bound = bound;
        self.lower_bound = Time::try_from(bound / per_tick).unwrap_or(Time::MAX);
    }

    /// The standing is that of the line with its times divided by `step`.
    pub(super) fn of(standing: &Standing, line: &Line, step: Time) -> Self {
        let mut balance = standing.best().cloned();
        if line.models().is_none() {
            balance.iter_mut().flat_map(|balance| &mut balance.slots).for_each(|slot| slot.start *= step);
        }
        let on_operators = standing.contests().find(|contest| contest.measure == Measure::Operators);
        let is_open = standing.objective.is_open() || on_operators.is_some_and(|contest| contest.is_open());
        let status = match balance {
            Some(_) if is_open => Status::Feasible,
            Some(_) => Status::Optimal,
            None => Status::Unknown,
        };
        let is_time = |measure: Measure| measure == Measure::CycleTime;
        let mut bounds =
            standing.contests().map(|it| it.bound * Value::from(if is_time(it.measure) { step } else { 1 }));
        let bound = bounds.next().unwrap_or(0);
        let in_ticks = if is_time(standing.objective.measure) { bound / line.resolution() } else { bound };
        Self {
            status,
            balance,
            lower_bound: in_ticks as Time,
            bound,
            tie_break_bound: bounds.next().unwrap_or(0),
            operator_bound: on_operators.map_or(0, |contest| contest.bound as usize),
            restrictions: vec![],
        }
    }
}
