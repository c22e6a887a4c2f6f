//! What a search comes to.

use super::incumbent::Incumbent;
use crate::model::Solution;
use crate::question::{Measure, Value};

/// How much is known of the answer.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Status {
    /// No balance is better by the objective. Where operators break its ties, their number is proven too.
    Optimal,
    /// The balance keeps every rule and cap, but there may be a better one.
    Feasible,
    /// It is proven that there is no balance. [`conflict`](crate::conflict) says why.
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
    pub solution: Option<Solution>,
    /// No balance is better than this by the objective.
    pub bound: Value,
    /// A bound on the tie-break, for the balances that are no worse than this one by the objective.
    pub tie_break_bound: Value,
    /// With `Unknown`: the numbers of those that the closest attempt breaks.
    pub restrictions: Vec<usize>,
    /// With `Unknown`: the closest attempt, which breaks some rule or cap.
    pub closest: Option<Solution>,
}

impl Outcome {
    pub(crate) fn without_a_balance(status: Status) -> Self {
        Self { status, solution: None, bound: 0, tie_break_bound: 0, restrictions: vec![], closest: None }
    }

    pub(super) fn of(incumbent: &Incumbent) -> Self {
        let tie_break = incumbent.tie_break.as_ref();
        let are_operators_open = tie_break.is_some_and(|it| it.measure == Measure::Operators && it.is_open());
        let status = match incumbent.best() {
            Some(_) if incumbent.objective.is_open() || are_operators_open => Status::Feasible,
            Some(_) => Status::Optimal,
            None => Status::Unknown,
        };
        Self {
            solution: incumbent.best().cloned(),
            bound: incumbent.objective.bound,
            tie_break_bound: tie_break.map_or(0, |interval| interval.bound),
            ..Self::without_a_balance(status)
        }
    }
}
