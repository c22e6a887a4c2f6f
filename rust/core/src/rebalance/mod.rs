//! Rebalancing: a new balance that stays close to today's.
//!
//! The searches count moves from fixed homes. This module adds what lies around that: where stations are added or
//! closed, the locked tasks, the front of moves against cycle time, and today's workers and working order.

mod allowance;
mod front;
mod halving;
mod renumbering;
#[cfg(test)]
mod tests;

use std::sync::atomic::AtomicBool;

use crate::budget::Budget;
use crate::error::{Error, ensure};
use crate::model::{Problem, Solution, ensure_stations};
use crate::question::{Caps, Measure, Question, Today, Value};
use crate::random::Random;
use crate::search::anneal::tidy::like_today;
use crate::solve::{Options, Outcome, Status};
use allowance::Allowance;
use halving::Halving;
use renumbering::{Renumbering, Renumberings, renumbered};

/// The tie-break is sure of one in so many parts of the time. It needs more after a search that ignored the moves.
const TIE_BREAK_PARTS: u32 = 12;
const TIE_BREAK_PARTS_AFRESH: u32 = 2;
/// Today's order is put back after the time limit, so it gets few steps for all balances together.
const ORDERING_STEPS: u64 = 500_000;
const ORDERING_STEPS_PER_TASK: usize = 8;

/// Asks for a new balance of a line that has one today.
///
/// With a cap on the cycle time it asks for the fewest moves, and then the shortest cycle. Without one it asks for the
/// shortest cycle time within the cap on moves, and then the fewest moves. Among equals, workers keep today's places,
/// and operators keep today's order.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Rebalancing {
    /// The balance that moves are counted from.
    pub today: Today,
    /// The stations that the line has today.
    pub today_stations: usize,
    /// What the new balance must keep. If its stations are more or fewer than today's, the search chooses where to add
    /// or close some. A task does not move if only the number of its station changes.
    pub caps: Caps,
    /// The tasks that must not move.
    pub locked: Vec<usize>,
}

impl Rebalancing {
    /// On today's stations, with no other cap yet.
    pub fn new(today: Today, stations: usize) -> Self {
        let caps = Caps { stations: Some(stations), ..Caps::default() };
        Self { today, today_stations: stations, caps, locked: vec![] }
    }

    fn stations(&self) -> usize {
        self.caps.stations.unwrap_or(self.today_stations)
    }

    fn ensure_sound(&self) -> Result<(), Error> {
        ensure_stations(self.today_stations)?;
        ensure_stations(self.stations())?;
        ensure!(
            self.today.solution.length() <= self.today_stations,
            "today's balance has a task beyond today's stations"
        );
        let has_home = |&task: &usize| self.today.homes.get(task).is_some_and(Option::is_some);
        ensure!(self.locked.iter().all(has_home), "a locked task has no station today");
        Ok(())
    }
}

/// What a rebalancing comes to.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Rebalanced {
    /// Its bounds and proofs hold wherever stations are added or closed.
    pub outcome: Outcome,
    /// The new number of each of today's stations, or `None` for one that is closed.
    pub renumbering: Vec<Option<usize>>,
    /// The locks that go with the outcome's `restrictions`, by their places in [`Rebalancing::locked`].
    pub locks: Vec<usize>,
}

/// Finds a new balance that stays close to today's.
pub fn rebalance(problem: &Problem, rebalancing: &Rebalancing, options: &Options) -> Result<Rebalanced, Error> {
    rebalance_with(problem, rebalancing, options, &AtomicBool::new(false), &|_| {})
}

/// Like [`rebalance`], with the `cancel` and `on_best` of [`solve_with`](crate::solve_with).
pub fn rebalance_with(
    problem: &Problem,
    rebalancing: &Rebalancing,
    options: &Options,
    cancel: &AtomicBool,
    on_best: &(dyn Fn(Rebalanced) + Sync),
) -> Result<Rebalanced, Error> {
    let allowance = Allowance::new(options, cancel);
    let rebalancer = Rebalancer::new(problem, rebalancing, on_best)?;
    let objective = if rebalancing.caps.cycle_time.is_some() { Measure::Moves } else { Measure::CycleTime };
    let mut best = rebalancer.best(rebalancing.caps, objective, allowance)?;
    rebalancer.make_like_today(std::slice::from_mut(&mut best));
    Ok(best)
}

/// The balances of which each has more moves and a shorter cycle time than the one before, up to the cap on moves.
/// Each one's bound is on the cycle time at its moves. If no balance is found, the one item says why.
///
/// `cancel` and `on_best` are those of [`solve_with`](crate::solve_with).
pub fn rebalance_front(
    problem: &Problem,
    rebalancing: &Rebalancing,
    options: &Options,
    cancel: &AtomicBool,
    on_best: &(dyn Fn(Rebalanced) + Sync),
) -> Result<Vec<Rebalanced>, Error> {
    let allowance = Allowance::new(options, cancel);
    let rebalancer = Rebalancer::new(problem, rebalancing, on_best)?;
    let mut front = front::front(&rebalancer, allowance)?;
    rebalancer.make_like_today(&mut front);
    Ok(front)
}

/// A rebalancing as questions for the searches, each of which is asked under every renumbering of the stations.
#[derive(Clone)]
struct Rebalancer<'a> {
    problem: &'a Problem,
    rebalancing: &'a Rebalancing,
    renumberings: Renumberings,
    on_best: &'a (dyn Fn(Rebalanced) + Sync),
}

impl<'a> Rebalancer<'a> {
    fn new(
        problem: &'a Problem,
        rebalancing: &'a Rebalancing,
        on_best: &'a (dyn Fn(Rebalanced) + Sync),
    ) -> Result<Self, Error> {
        rebalancing.ensure_sound()?;
        Ok(Self { problem, rebalancing, renumberings: Renumberings::likeliest(problem, rebalancing), on_best })
    }

    fn today(&self, renumbering: &Renumbering) -> Today {
        renumbered(self.problem, &self.rebalancing.today, renumbering, self.rebalancing.stations())
    }

    /// The moves or the cycle time of a solution.
    fn measure(&self, measure: Measure, renumbering: &Renumbering, solution: &Solution) -> Value {
        if measure == Measure::Moves {
            self.today(renumbering).moves(solution).into()
        } else {
            solution.cycle(self.problem)
        }
    }

    /// The least of the objective, which is the moves or the cycle time, and then the least of the other.
    fn best(&self, mut caps: Caps, objective: Measure, mut allowance: Allowance) -> Result<Rebalanced, Error> {
        // A cap that cannot bind would only keep out the faster searches, which know nothing of moves.
        caps.moves = caps.moves.filter(|&most| most < self.rebalancing.today.costs.iter().sum());
        let is_afresh = objective == Measure::CycleTime && caps.moves.is_none();
        let mut rest = allowance.set_aside(if is_afresh { TIE_BREAK_PARTS_AFRESH } else { TIE_BREAK_PARTS });
        let first = self.least(caps, objective, allowance)?;
        let Some(solution) = &first.outcome.solution else {
            let is_final = first.outcome.status == Status::Infeasible || rest.is_too_short_for(self.problem);
            return if is_final { Ok(first) } else { self.least(caps, objective, rest) };
        };
        if rest.is_too_short_for(self.problem) {
            return Ok(first);
        }
        rest.start_from(Some(solution));
        let as_tie_break = |second: Rebalanced| {
            let reached = self.measure(objective, &second.renumbering, second.outcome.solution.as_ref()?);
            let status = if first.outcome.bound >= reached { Status::Optimal } else { Status::Feasible };
            let Outcome { solution, bound: tie_break_bound, .. } = second.outcome;
            Some(Rebalanced {
                outcome: Outcome { status, solution, tie_break_bound, ..first.outcome.clone() },
                ..second
            })
        };
        let workplaces = solution.workplaces(self.problem);
        let on_best = |second: Rebalanced| {
            let is_new = second.outcome.solution.as_ref().is_some_and(|it| it.workplaces(self.problem) != workplaces);
            as_tie_break(second).filter(|_| is_new).into_iter().for_each(self.on_best);
        };
        let mut second = Rebalancer { on_best: &on_best, ..self.clone() };
        second.renumberings.listed.sort_by_key(|(renumbering, _)| *renumbering != first.renumbering);
        let tie_break = if objective == Measure::Moves { Measure::CycleTime } else { Measure::Moves };
        let reached = self.measure(objective, &first.renumbering, solution);
        let found = second.least(caps.with(objective, reached), tie_break, rest)?;
        Ok(as_tie_break(found).unwrap_or(first))
    }

    /// The least of one measure.
    fn least(&self, caps: Caps, objective: Measure, allowance: Allowance) -> Result<Rebalanced, Error> {
        let caps = Caps { stations: Some(self.rebalancing.stations()), ..caps };
        let mut halving = Halving::new(self, Question { caps, ..Question::minimising(objective) });
        halving.run(allowance)?;
        Ok(halving.result())
    }

    fn make_like_today(&self, findings: &mut [Rebalanced]) {
        let (mut budget, mut random) = (Budget::new(ORDERING_STEPS, &|| false), Random::new(0));
        for Rebalanced { outcome, renumbering, .. } in findings {
            let Some(solution) = outcome.solution.as_mut() else { continue };
            budget.spend(ORDERING_STEPS_PER_TASK * self.problem.len());
            let alike = like_today(self.problem, &self.today(renumbering), solution, &mut random, &mut budget);
            let alike = alike.with_earliest_starts(self.problem);
            if alike.cycle_if_valid(self.problem) == Some(solution.cycle(self.problem)) {
                *solution = alike;
            }
        }
    }
}
