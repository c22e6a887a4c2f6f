//! What is known so far: the best balance, and the bounds.

use std::sync::Arc;

use super::Objective;
use crate::balance::Balance;
use crate::line::{Line, Time};
use crate::target::Goal;

/// A question that a search can settle.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Aim {
    pub cycle: Time,
    pub stations: usize,
    pub operators: Option<usize>,
}

impl Aim {
    pub fn goal(self) -> Goal {
        Goal { operators: self.operators, ..Goal::uniform(self.cycle, self.stations) }
    }
}

#[derive(Clone, Debug)]
pub enum Finding {
    Balance(Balance),
    Impossible(Aim),
}

/// Values are cycle times or counts of mated-stations, as the objective is.
#[derive(Clone, Debug)]
pub struct Standing {
    pub objective: Objective,
    pub best: Option<Arc<Balance>>,
    /// That of the best balance. Without one, it lies just above the most that any balance would need.
    pub value: Time,
    pub bound: Time,
    /// Of the best balance, and a bound for balances with no more stations. Both stay 0 where operators do not count.
    pub operators: usize,
    pub operator_bound: usize,
}

impl Standing {
    pub fn aim_at(&self, value: Time) -> Aim {
        match self.objective {
            Objective::CycleTime { stations } => Aim { cycle: value, stations, operators: None },
            Objective::Stations { cycle_time } => Aim { cycle: cycle_time, stations: value as usize, operators: None },
        }
    }

    /// The best balance's stations with one operator fewer, unless that is known to be impossible.
    pub fn aim_at_fewer_operators(&self) -> Option<Aim> {
        (self.operators > self.operator_bound)
            .then(|| Aim { operators: Some(self.operators - 1), ..self.aim_at(self.value) })
    }

    pub fn value_of(&self, aim: Aim) -> Time {
        match self.objective {
            Objective::CycleTime { .. } => aim.cycle,
            Objective::Stations { .. } => aim.stations as Time,
        }
    }

    pub fn is_proven(&self) -> bool {
        self.bound >= self.value && self.operator_bound >= self.operators
    }

    pub fn settles(&self, aim: Aim) -> bool {
        let value = self.value_of(aim);
        match aim.operators {
            None => !(self.bound..self.value).contains(&value),
            Some(operators) => value != self.value || !(self.operator_bound..self.operators).contains(&operators),
        }
    }

    /// Returns whether it is a new best balance.
    pub fn take(&mut self, line: &Line, finding: Finding) -> bool {
        match finding {
            Finding::Impossible(aim) => {
                match aim.operators {
                    None => self.bound = self.bound.max(self.value_of(aim) + 1),
                    Some(operators) => self.operator_bound = self.operator_bound.max(operators + 1),
                }
                false
            }
            Finding::Balance(balance) => {
                let score = match self.objective {
                    Objective::CycleTime { .. } => (balance.cycle_time(line), 0),
                    Objective::Stations { .. } => (balance.stations() as Time, balance.operators()),
                };
                let is_better = self.best.is_none() || score < (self.value, self.operators);
                if is_better {
                    (self.best, self.value, self.operators) = (Some(Arc::new(balance)), score.0, score.1);
                }
                is_better
            }
        }
    }
}
