//! A branch and bound that takes any problem, and caps on operators and moves.
//!
//! It assigns bundles to workplaces, and after each decision narrows where the others may go. A bundle that has a
//! workplace today is expected to stay there, so the search looks only at the violations of that expectation: a
//! workplace that is too full, a broken rule, a station without a working order. One of the bundles in a violation must
//! move, and the search branches on which, and where to. Without today's balance it branches on every bundle.
//!
//! Workers are relaxed to the fastest for each task, and neither helpers nor further copies count as operators. So what
//! it refutes is impossible, but what it finds may be no answer.

mod branching;
mod bundles;
mod loads;
mod orders;
mod sequencing;
mod state;
mod tree;
mod violations;

use std::sync::Arc;

use super::tuning::exhaustive as tuning;
use super::{Interval, Search, Turn};
use crate::budget::{Budget, Verdict};
use crate::model::{Problem, Solution, Workplace};
use crate::question::{Caps, Measure, Question, Today, Value};
use crate::random::Random;
use bundles::{Bundles, Kind};
use orders::Orders;
use state::State;
use tree::Tree;

/// The search of one interval.
#[derive(Default)]
struct Run<'a> {
    /// How far above the bound it tries. With `None` it tries just below the best value.
    stride: Option<Value>,
    tree: Option<(Caps, Tree<'a>)>,
    /// The steps of that tree, and after how many it begins again.
    spent: u64,
    patience: u64,
    /// The tightest caps that it has searched to the end and could not refute.
    unrefuted: Option<Caps>,
}

pub struct Exhaustive<'a> {
    problem: &'a Problem,
    /// The same without workers.
    relaxed: &'a Problem,
    today: Option<&'a Today>,
    stations: usize,
    /// Made at the first turn.
    tables: Option<(Arc<Bundles<'a>>, Orders<'a>)>,
    /// For the objective, and for the tie-break.
    runs: [Run<'a>; 2],
    steps_in_vain: u64,
    has_stalled: bool,
}

impl<'a> Exhaustive<'a> {
    /// `None` if the search would not fit its share of memory. `relaxed` is the problem without workers.
    pub fn new(problem: &'a Problem, relaxed: &'a Problem, question: &'a Question, raises_bound: bool) -> Option<Self> {
        let today = question.today.as_ref().filter(|_| question.counts(Measure::Moves));
        // Among stations that are alike, one is left empty only to keep a least distance.
        let alike_from = today.map_or(0, |today| today.solution.length()).max(problem.reach());
        let enough = alike_from + problem.len() + problem.rules.most_empty_stations(problem.len());
        let stations = question.caps.most_stations().clamp(1, enough);
        let run = || Run { stride: raises_bound.then_some(0), patience: tuning::FIRST_PATIENCE, ..Run::default() };
        is_in_reach(problem, stations).then(|| Self {
            problem,
            relaxed,
            today,
            stations,
            tables: None,
            runs: [run(), run()],
            steps_in_vain: 0,
            has_stalled: false,
        })
    }

    /// Of a searcher's steps.
    pub fn share(&self) -> f64 {
        match (self.today, self.may_prove_afresh()) {
            (Some(_), _) => tuning::SHARE_UNDER_MOVES,
            (None, true) if self.problem.len() <= tuning::SMALL_LINE_TASKS => tuning::SMALL_LINE_SHARE,
            (None, _) => tuning::LARGE_LINE_SHARE,
        }
    }

    /// Whether it stands a chance of proving a balance optimal without the help of a cap on moves.
    fn may_prove_afresh(&self) -> bool {
        let problem = self.problem;
        problem.len() <= tuning::PROVABLE_TASKS && problem.workers().is_none() && problem.description.max_copies == 1
    }

    fn new_tree(&self, bundles: Arc<Bundles<'a>>, mut caps: Caps) -> Tree<'a> {
        caps.cycle_time = caps.cycle_time.map(|cycle| self.problem.cycle_for(self.relaxed, cycle));
        caps.operators = caps.operators.into_iter().chain(self.problem.workers().map(<[_]>::len)).min();
        let stations = if self.today.is_some() { self.stations } else { caps.most_stations().clamp(1, self.stations) };
        Tree::new(State::new(bundles, stations, &caps), &caps)
    }

    /// A solution of the relaxed problem with today's workers, if that is a balance.
    fn staffed(&self, mut solution: Solution) -> Option<Solution> {
        let today = self.today.map_or(&[][..], |today| &today.solution.stations);
        for (station, today) in solution.stations.iter_mut().zip(today) {
            station.workers = station.manned().iter().filter_map(|at| Some((at, today.worker(at)?))).collect();
        }
        solution.cycle_if_valid(self.problem).map(|_| solution)
    }
}

impl Search for Exhaustive<'_> {
    fn trial(&mut self, interval: &Interval, _: &mut Random) -> Option<Value> {
        let is_in_vain = self.steps_in_vain > tuning::STEPS_IN_VAIN_PER_TASK * self.problem.len() as u64;
        let run = &self.runs[usize::from(interval.is_tie_break)];
        let value_of = |caps: Caps| interval.is_narrowed_by(&caps).then(|| caps.most(interval.measure));
        let unrefuted = run.unrefuted.and_then(value_of);
        let gap = unrefuted.unwrap_or(interval.value) - 1 - interval.bound;
        let is_afresh = self.today.is_none();
        let is_wanted = interval.best.is_none() && self.problem.len() <= tuning::MOST_TASKS;
        if gap < 0 || (is_afresh && is_in_vain && !is_wanted && !self.may_prove_afresh()) {
            return None;
        }
        let fresh = match run.stride {
            _ if is_afresh && interval.best.is_none() && unrefuted.is_none() => gap,
            Some(stride) => stride.min(gap / 2),
            None => gap / if unrefuted.is_some() { 2 } else { 1 },
        };
        Some(run.tree.as_ref().and_then(|(caps, _)| value_of(*caps)).unwrap_or(interval.bound + fresh))
    }

    fn run(&mut self, turn: Turn, _: &mut Random, budget: &mut Budget) -> Verdict<Solution> {
        let (caps, slot, before) = (turn.caps(), usize::from(turn.interval.is_tie_break), budget.spent());
        let tables = || (Arc::new(Bundles::new(self.relaxed, self.today, self.stations)), Orders::new(self.relaxed));
        let (bundles, mut orders) = self.tables.take().unwrap_or_else(tables);
        let going = self.runs[slot].tree.take().filter(|(own, _)| *own == caps);
        let spent = going.as_ref().map_or(0, |_| self.runs[slot].spent);
        let mut tree = going.map_or_else(|| self.new_tree(bundles.clone(), caps), |(_, tree)| tree);
        let steps = turn.steps.max(tuning::LEAST_TURN_STEPS_PER_TASK * self.problem.len() as u64);
        let verdict = tree.run(&mut orders, before + steps, budget);
        self.tables = Some((bundles, orders));

        let (run, stride) = (&mut self.runs[slot], turn.trial - turn.interval.bound);
        run.spent = spent + budget.spent() - before;
        self.has_stalled |= verdict != Some(Verdict::Impossible) || run.stride.is_none();
        let Some(verdict) = verdict else {
            self.steps_in_vain += budget.spent() - before;
            if run.spent > run.patience {
                run.patience *= tuning::PATIENCE_GROWTH;
                if run.stride.is_some() && stride > 0 && turn.interval.best.is_some() {
                    run.stride = Some(stride / tuning::STRIDE_CUT);
                    return Verdict::Unknown;
                } else if self.today.is_none() {
                    run.spent = 0;
                    tree.restart();
                }
            }
            run.tree = Some((caps, tree));
            return Verdict::Unknown;
        };
        self.steps_in_vain = 0;
        let is_quick = run.spent < run.patience / tuning::QUICK_VERDICT_PARTS + tuning::FIRST_PATIENCE;
        run.stride = run.stride.map(|_| if is_quick { 2 * stride + 1 } else { stride });
        if verdict != Verdict::Impossible {
            run.unrefuted = Some(caps);
        }
        verdict.and_then(|solution| self.staffed(solution))
    }

    /// Where few moves are needed or allowed, or restrictions contradict each other, its first turns often settle it.
    fn is_urgent(&mut self, interval: &Interval) -> bool {
        let may_contradict = interval.best.is_none() && !self.problem.rules.all.is_empty();
        (self.today.is_some() || may_contradict) && !self.has_stalled
    }
}

fn is_in_reach(problem: &Problem, stations: usize) -> bool {
    let (rules, means) = (&problem.rules, problem.times.weights.len().min(tuning::MOST_MEANS));
    let columns = 4 * (means + rules.resources.len()) + rules.demanded_tools + rules.tools.all.len();
    stations * problem.width * columns + problem.len() * (means + rules.resources.len()) <= tuning::MOST_NUMBERS
}

/// For each of today's `stations`, wherever it comes to stand in the line: a bound on the cost of the tasks that must
/// leave it, as its workplaces have too much work for a cycle time, or too much of a capacity.
pub fn least_departures(problem: &Problem, today: &Today, stations: usize, cycle: Value) -> Vec<u64> {
    if !is_in_reach(problem, stations) {
        return vec![0; stations];
    }
    let bundles = Bundles::new(problem, Some(today), stations);
    let sums = bundles.resources.iter().filter(|resource| !matches!(resource.kind, Kind::Tools(_)));
    let sums: Vec<_> = sums.map(|resource| (resource, bundles.most(resource, cycle))).collect();
    let of_workplace = |at: Workplace| {
        let cost = |&(resource, most): &(&bundles::Resource, i64)| {
            let excess = bundles.residents(at).map(|bundle| resource.amounts[bundle]).sum::<i64>() - most;
            if excess > 0 { bundles.cost_to_free(at, resource, excess, |_| true) } else { 0 }
        };
        sums.iter().map(cost).max().unwrap_or(0)
    };
    (0..stations).map(|station| bundles.workplaces(station).map(of_workplace).sum()).collect()
}
