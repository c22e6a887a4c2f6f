//! Turns of the search that takes every rule. It keeps a few runs going, which differ in how they branch and in
//! whether they raise the bound or go for the best value.

use super::{Turn, Turns};
use crate::balance::Balance;
use crate::budget::{Budget, Verdict};
use crate::exhaustive::orders::Orders;
use crate::exhaustive::{self, Search, Strategy};
use crate::proof;
use crate::question::{Caps, Measure, Value};
use crate::random::Random;
use crate::sides::Direction;
use crate::solve::problem::Problem;
use crate::solve::standing::Contest;

const SMALL_LINE_SHARE: f64 = 2.0;
const LARGE_LINE_SHARE: f64 = 0.3;
/// Filling station by station pays on lines of up to so many tasks.
const SWEEP_TASKS: usize = 40;
/// A larger line is seldom proven without the help of a cap on moves. Once it has a balance, the search stops after so
/// many steps in vain for each task.
const PROVABLE_TASKS: usize = 60;
const STEPS_IN_VAIN_PER_TASK: u64 = 300;
/// A run begins again after these steps, with what it has learnt, and then each time after so many times more.
const FIRST_PATIENCE: u64 = 20_000;
const PATIENCE_GROWTH: u64 = 3;
/// A run that raises the bound aims at most this part of the way to the best value.
const LEAST_STRIDE_DIVISOR: Value = 2;
const STRIDE_CHANGE: Value = 4;

struct Run<'a> {
    strategy: Strategy,
    /// Of the gap between the bound and the best value. `None` for a run that aims just below the best value.
    stride_divisor: Option<Value>,
    going: Option<(Caps, Search<'a>)>,
    patience: u64,
    spent: u64,
}

impl Run<'_> {
    fn aim(&self, contest: &Contest) -> Value {
        let old = self.going.as_ref().map(|(caps, _)| (*caps, caps.most(contest.measure)));
        let is_open = |&(caps, aim): &(Caps, Value)| {
            (contest.bound..contest.value).contains(&aim) && caps == contest.caps_at(aim)
        };
        let fresh = match self.stride_divisor {
            Some(divisor) => contest.bound + (contest.value - 1 - contest.bound) / divisor,
            None => contest.value - 1,
        };
        old.filter(is_open).map_or(fresh, |(_, aim)| aim)
    }

    /// After a turn without a verdict.
    fn go_on(&mut self, is_at_bound: bool) {
        let Some((_, search)) = &mut self.going else { return };
        if search.has_run_out() {
            search.try_harder();
        } else if self.spent > self.patience {
            self.spent = 0;
            self.patience *= PATIENCE_GROWTH;
            if let Some(divisor) = self.stride_divisor.as_mut().filter(|_| !is_at_bound) {
                *divisor = divisor.saturating_mul(STRIDE_CHANGE);
                self.going = None;
            } else if self.strategy == Strategy::HardestFirst {
                search.restart(search.most_moves(), []);
            }
        }
    }
}

pub struct ExhaustiveTurns<'a> {
    problem: &'a Problem,
    orders: Orders<'a>,
    /// For the objective and for the tie-break. The first of each is due.
    runs: [Vec<Run<'a>>; 2],
    steps_in_vain: u64,
}

impl<'a> ExhaustiveTurns<'a> {
    /// Where the other complete search takes the whole problem, that one is the faster.
    pub fn is_needed(problem: &Problem) -> bool {
        let is_covered = problem.for_proof.is_none() && proof::can_prove(&problem.prepared, Direction::Forward);
        !is_covered
            && problem.suits(exhaustive::TAKES)
            && exhaustive::is_in_reach(problem.line(), &problem.question.caps)
    }

    /// Of a worker's steps.
    pub fn share(problem: &Problem) -> f64 {
        if problem.line().len() <= SWEEP_TASKS { SMALL_LINE_SHARE } else { LARGE_LINE_SHARE }
    }

    /// Workers with different numbers keep different runs, as far as there are any.
    pub fn new(problem: &'a Problem, number: usize) -> Self {
        let runs = || {
            let run = |strategy, raises_bound: bool| Run {
                strategy,
                stride_divisor: raises_bound.then_some(LEAST_STRIDE_DIVISOR),
                going: None,
                patience: FIRST_PATIENCE,
                spent: 0,
            };
            let other =
                if problem.line().len() <= SWEEP_TASKS { Strategy::StationByStation } else { Strategy::HardestFirst };
            let is_even = number.is_multiple_of(2);
            vec![run(Strategy::HardestFirst, is_even), run(other, !is_even)]
        };
        Self { problem, orders: Orders::new(problem.line()), runs: [runs(), runs()], steps_in_vain: 0 }
    }
}

impl Turns for ExhaustiveTurns<'_> {
    fn aim(&mut self, contest: &Contest, _: &mut Random) -> Option<Value> {
        let tasks = self.problem.line().len();
        let is_hopeless = tasks > PROVABLE_TASKS
            && contest.best.is_some()
            && !self.problem.question.counts(Measure::Moves)
            && self.steps_in_vain > STEPS_IN_VAIN_PER_TASK * tasks as u64;
        (!is_hopeless).then(|| self.runs[usize::from(contest.is_tie_break)][0].aim(contest))
    }

    fn run(&mut self, turn: Turn, random: &mut Random, budget: &mut Budget) -> Verdict<Balance> {
        let runs = &mut self.runs[usize::from(turn.contest.is_tie_break)];
        let run = &mut runs[0];
        let caps = turn.contest.caps_at(turn.aim);
        let (_, search) = match &mut run.going {
            Some(going) if going.0 == caps => going,
            going => {
                run.spent = 0;
                let today = self.problem.question.today.as_ref();
                going.insert((caps, Search::new(self.problem.line(), &caps, today, run.strategy)))
            }
        };
        let before = budget.spent();
        let verdict = budget.part(turn.steps, |budget| search.run(&mut self.orders, random, budget));
        if verdict == Verdict::Unknown {
            self.steps_in_vain += budget.spent() - before;
            run.spent += budget.spent() - before;
            run.go_on(turn.aim == turn.contest.bound);
            runs.rotate_left(1);
        } else {
            self.steps_in_vain = 0;
            run.going = None;
            run.stride_divisor = run.stride_divisor.map(|it| (it / STRIDE_CHANGE).max(LEAST_STRIDE_DIVISOR));
        }
        verdict
    }
}
