//! Turns of the search that takes every rule. It keeps a few runs going, which differ in how they branch and in
//! whether they raise the bound or go for the best value.

use super::Exact;
use crate::balance::Balance;
use crate::budget::{Budget, Verdict};
use crate::exhaustive::orders::Orders;
use crate::exhaustive::{self, Strategy};
use crate::question::{Caps, Measure, Value};
use crate::random::Random;
use crate::search::{Interval, Search, Turn};

const SMALL_LINE_SHARE: f64 = 2.0;
const SHARE_UNDER_MOVES: f64 = 1.5;
const LARGE_LINE_SHARE: f64 = 0.3;
/// Without the help of a cap on moves it takes no larger line.
const MOST_TASKS: usize = 1_500;
/// Filling station by station pays on lines of up to so many tasks.
const SWEEP_TASKS: usize = 40;
/// A larger line is seldom proven without the help of a cap on moves. Once it has a balance, the search stops after so
/// many steps in vain for each task.
const PROVABLE_TASKS: usize = 60;
const STEPS_IN_VAIN_PER_TASK: u64 = 300;
/// A shorter turn would not get past the first look at every mated-station.
const LEAST_TURN_STEPS_PER_TASK: u64 = 50;
/// A run begins again after these steps, with what it has learnt, and then each time after so many times more.
const FIRST_PATIENCE: u64 = 20_000;
const PATIENCE_GROWTH: u64 = 3;
/// A run that raises the bound takes longer strides after a verdict in less than one in so many parts of its patience.
const QUICK_VERDICT_PARTS: u64 = 16;

struct Run<'a> {
    strategy: Strategy,
    /// How far above the bound it aims. `None` for a run that aims just below the best value.
    stride: Option<Value>,
    going: Option<(Caps, exhaustive::Search<'a>)>,
    patience: u64,
    spent: u64,
}

impl Run<'_> {
    fn new(strategy: Strategy, raises_bound: bool) -> Self {
        Self { strategy, stride: raises_bound.then_some(0), going: None, patience: FIRST_PATIENCE, spent: 0 }
    }

    fn aim(&self, interval: &Interval<Balance>) -> Value {
        let old = self.going.as_ref().map(|(caps, _)| (*caps, caps.most(interval.measure)));
        let is_open = |&(caps, aim): &(Caps, Value)| {
            (interval.bound..interval.value).contains(&aim) && caps == interval.caps_at(aim)
        };
        let gap = interval.value - 1 - interval.bound;
        let fresh = interval.bound + self.stride.map_or(gap, |stride| stride.min(gap / 2));
        old.filter(is_open).map_or(fresh, |(_, aim)| aim)
    }

    /// After a verdict on an aim that lay so far above the bound.
    fn end(&mut self, stride: Value) {
        let is_quick = self.spent < self.patience / QUICK_VERDICT_PARTS + FIRST_PATIENCE;
        self.stride = self.stride.map(|_| if is_quick { 2 * stride + 1 } else { stride });
        self.going = None;
    }

    /// After a turn without one.
    fn go_on(&mut self, stride: Value) {
        let Some((caps, search)) = &mut self.going else { return };
        if search.has_run_out() {
            search.try_harder();
        } else if self.spent > self.patience {
            self.patience *= PATIENCE_GROWTH;
            if self.stride.is_some() && stride > 0 {
                self.stride = Some(stride / 4);
                self.going = None;
            } else if self.strategy == Strategy::HardestFirst && caps.moves.is_none() {
                self.spent = 0;
                search.restart();
            }
        }
    }
}

pub struct ExhaustiveTurns<'a> {
    problem: Exact<'a>,
    orders: Orders<'a>,
    /// For the objective and for the tie-break. The first of each is due.
    runs: [Vec<Run<'a>>; 2],
    steps_in_vain: u64,
    has_stalled: bool,
}

impl<'a> ExhaustiveTurns<'a> {
    /// Whether it can take the line.
    pub fn is_in_reach(problem: Exact) -> bool {
        (problem.line().len() <= MOST_TASKS || problem.question.counts(Measure::Moves))
            && exhaustive::is_in_reach(problem.line(), &problem.question.caps)
    }

    /// Of a searcher's steps.
    pub fn share(problem: Exact) -> f64 {
        if problem.line().len() <= SWEEP_TASKS {
            SMALL_LINE_SHARE
        } else if problem.question.counts(Measure::Moves) {
            SHARE_UNDER_MOVES
        } else {
            LARGE_LINE_SHARE
        }
    }

    /// Workers with different numbers keep different runs, as far as there are any.
    pub fn new(problem: Exact<'a>, number: usize) -> Self {
        let is_even = number.is_multiple_of(2);
        let runs = || {
            let mut runs = vec![Run::new(Strategy::HardestFirst, is_even)];
            if problem.line().len() <= SWEEP_TASKS {
                runs.push(Run::new(Strategy::StationByStation, !is_even));
            } else if is_even && !problem.question.counts(Measure::Moves) {
                runs.push(Run::new(Strategy::HardestFirst, false));
            }
            runs
        };
        Self {
            problem,
            orders: Orders::new(problem.line()),
            runs: [runs(), runs()],
            steps_in_vain: 0,
            has_stalled: false,
        }
    }
}

impl Search<Balance> for ExhaustiveTurns<'_> {
    fn trial(&mut self, interval: &Interval<Balance>, _: &mut Random) -> Option<Value> {
        let tasks = self.problem.line().len();
        let is_hopeless = tasks > PROVABLE_TASKS
            && interval.best.is_some()
            && !self.problem.question.counts(Measure::Moves)
            && self.steps_in_vain > STEPS_IN_VAIN_PER_TASK * tasks as u64;
        (!is_hopeless).then(|| self.runs[usize::from(interval.is_tie_break)][0].aim(interval))
    }

    fn run(&mut self, turn: Turn<Balance>, _: &mut Random, budget: &mut Budget) -> Verdict<Balance> {
        let runs = &mut self.runs[usize::from(turn.interval.is_tie_break)];
        let run = &mut runs[0];
        let caps = turn.caps();
        let (_, search) = match &mut run.going {
            Some(going) if going.0 == caps => going,
            going => {
                run.spent = 0;
                let today = self.problem.today;
                going.insert((caps, exhaustive::Search::new(self.problem.line(), &caps, today, run.strategy)))
            }
        };
        let before = budget.spent();
        let steps = turn.steps.max(LEAST_TURN_STEPS_PER_TASK * self.problem.line().len() as u64);
        let verdict = budget.part(steps, |budget| search.run(&mut self.orders, budget));
        run.spent += budget.spent() - before;
        if verdict == Verdict::Unknown {
            self.steps_in_vain += budget.spent() - before;
            self.has_stalled = true;
            run.go_on(turn.trial - turn.interval.bound);
            runs.rotate_left(1);
        } else {
            self.steps_in_vain = 0;
            self.has_stalled |= run.stride.is_none();
            run.end(turn.trial - turn.interval.bound);
        }
        verdict
    }

    /// Where few moves are needed or allowed, its first turns often settle the matter.
    fn is_urgent(&mut self, _: &Interval<Balance>) -> bool {
        self.problem.question.counts(Measure::Moves) && !self.has_stalled
    }
}
