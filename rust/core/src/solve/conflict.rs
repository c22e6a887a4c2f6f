//! Why there is no balance: a few demands that cannot hold together.
//!
//! Each kind of demand is narrowed in turn, by lifting some from the description and solving again. A demand is dropped
//! only on a proof that there is still no balance, so a conflict is true even where the budget leaves it too large.

use std::collections::{HashMap, HashSet};
use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::Relaxed;
use std::time::{Duration, Instant};

use super::first_bounds::raise_bounds;
use super::incumbent::Incumbent;
use super::instance::Instance;
use super::run::take_first_solution;
use super::searcher::Searcher;
use super::{Method, on_a_large_stack};
use crate::budget::Budget;
use crate::error::{Error, ensure};
use crate::model::{Description, LONGEST_LINE, Place, Problem, Restriction, Setups};
use crate::question::{Caps, Measure, Question};

/// The steps for a whole conflict, and for proving again that there is no balance.
const ALL_STEPS: u64 = 30_000_000;
const FIRST_PROOF_STEPS: u64 = 10_000_000;
/// Each later trial gets some steps, and some times those that the first proof took.
const LEAST_TRIAL_STEPS: u64 = 100_000;
const TRIAL_FACTOR: u64 = 3;
const SET_UP_STEPS_PER_TASK: usize = 32;
/// More facts of one kind than these explain nothing, and are not named. Nor do they get more trials than these.
const MOST_NAMED: usize = 24;
const MOST_TRIALS: usize = 60;

/// Demands that no balance keeps. Each list is ascending.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Conflict {
    /// The caps that matter. If the moves are among them, nothing else is named.
    pub limits: Vec<Measure>,
    /// By number.
    pub restrictions: Vec<usize>,
    /// The tasks that matter in those restrictions which limit a capacity or a tool.
    pub users: Vec<usize>,
    /// By their places in the list of locks.
    pub locks: Vec<usize>,
    /// Whether the locks can be kept one by one, but under no one choice of the stations to add or close.
    pub is_of_renumbering: bool,
    /// The first task of each operation that must stay whole.
    pub operations: Vec<usize>,
    /// The tasks whose crews matter.
    pub crews: Vec<usize>,
    /// The tasks whose positions matter.
    pub sided: Vec<usize>,
    /// The tasks for which it matters who may do them.
    pub skilled: Vec<usize>,
    /// The workers whose places matter.
    pub tied_workers: Vec<usize>,
    /// Whether it matters that there are only so many workers.
    pub has_workers: bool,
    /// Whether the set-ups matter.
    pub has_setups: bool,
    /// Chains of arcs between the tasks that it names.
    pub paths: Vec<Vec<usize>>,
    lacks_other_arcs: bool,
}

/// Explains why a problem has no balance within some caps, which must have been proven.
///
/// A rebalancing has `locks`: tasks, each with the places that its workplace may become as stations are renumbered.
pub fn conflict(
    problem: &Problem,
    mut caps: Caps,
    locks: &[(usize, Place)],
    time_limit: Option<Duration>,
    cancel: &AtomicBool,
) -> Result<Conflict, Error> {
    ensure!(locks.iter().all(|&(task, _)| task < problem.len()), "a lock names a task that does not exist");
    caps.stations = caps.stations.or(Some(problem.description.layout.len()).filter(|&listed| listed > 0));
    let began = Instant::now();
    let must_stop = || cancel.load(Relaxed) || time_limit.is_some_and(|limit| began.elapsed() >= limit);
    on_a_large_stack(problem, || {
        let (budget, kept) = (Budget::new(ALL_STEPS, &must_stop), Conflict::whole(problem, caps, locks.len()));
        Narrowing { problem, caps, locks, budget, trial_steps: FIRST_PROOF_STEPS, kept }.run()
    })
}

impl Conflict {
    /// Every demand but the cap on moves.
    fn whole(problem: &Problem, caps: Caps, locks: usize) -> Self {
        let Description { tasks, restrictions, .. } = &problem.description;
        let tasks_that = |is: &mut dyn FnMut(usize) -> bool| (0..tasks.len()).filter(|&task| is(task)).collect();
        let (workers, mut operations) = (problem.workers().unwrap_or_default(), HashSet::new());
        let limits = [Measure::Stations, Measure::Operators, Measure::CycleTime];
        Self {
            limits: limits.into_iter().filter(|&limit| caps.get(limit).is_some()).collect(),
            restrictions: (0..restrictions.len()).collect(),
            users: (0..tasks.len()).collect(),
            locks: (0..locks).collect(),
            operations: tasks_that(&mut |task| tasks[task].operation.is_some_and(|number| operations.insert(number))),
            crews: tasks_that(&mut |task| tasks[task].crew > 1),
            sided: tasks_that(&mut |task| !problem.rules.all_positions.without(tasks[task].positions).is_empty()),
            skilled: tasks_that(&mut |task| problem.times.able(task).count() < problem.times.skill_count()),
            tied_workers: (0..workers.len()).filter(|&worker| !workers[worker].at.is_empty()).collect(),
            has_workers: problem.workers().is_some(),
            has_setups: problem.has_setups(),
            ..Self::default()
        }
    }

    /// The problem with these demands alone.
    fn description(&self, problem: &Problem, locks: &[(usize, Place)]) -> Description {
        let has = |list: &[usize], member: usize| list.binary_search(&member).is_ok();
        let lifts_workers = problem.workers().is_some() && !self.has_workers;
        let mut description = if lifts_workers { problem.with_fastest_workers() } else { problem.description.clone() };
        let lock = |&number: &usize| Restriction::Fixed(locks[number].0, vec![locks[number].1]);
        description.restrictions = self.rules(problem).chain(self.locks.iter().map(lock)).collect();
        let operations: HashSet<_> = self.operations.iter().map(|&task| problem.task(task).operation).collect();
        for (number, task) in description.tasks.iter_mut().enumerate() {
            task.operation = task.operation.filter(|_| operations.contains(&task.operation));
            task.crew = if has(&self.crews, number) { task.crew } else { 1 };
            task.positions = if has(&self.sided, number) { task.positions } else { problem.rules.all_positions };
        }
        for (number, worker) in description.workers.iter_mut().flatten().enumerate() {
            worker.cannot.retain(|&task| has(&self.skilled, task));
            worker.at.retain(|_| has(&self.tied_workers, number));
        }
        if !self.has_setups {
            (description.setups, description.changeovers) = (Setups::default(), vec![]);
        }
        if self.lacks_other_arcs {
            description.arcs = self.paths.iter().flat_map(|path| path.windows(2)).map(|arc| (arc[0], arc[1])).collect();
        }
        description
    }

    fn rules(&self, problem: &Problem) -> impl Iterator<Item = Restriction> {
        let is_user = |task: &usize| self.users.binary_search(task).is_ok();
        self.restrictions.iter().map(move |&number| {
            let mut rule = problem.description.restrictions[number].clone();
            match &mut rule {
                Restriction::Capacity { amounts, .. } => amounts.retain(|(task, _)| is_user(task)),
                Restriction::Tool { tasks, .. } => tasks.retain(is_user),
                Restriction::ToolsPerStation { tools, .. } => tools.iter_mut().for_each(|tasks| tasks.retain(is_user)),
                _ => {}
            }
            rule
        })
    }

    /// Those that the restrictions, locks, operations and crews concern.
    fn tasks(&self, problem: &Problem, locks: &[(usize, Place)]) -> Vec<usize> {
        let bundles = &problem.groups().bundles;
        let of_operation = |&first: &usize| {
            bundles.with(first).filter(move |&task| problem.task(task).operation == problem.task(first).operation)
        };
        let mut tasks: Vec<usize> = self.rules(problem).flat_map(|rule| rule.tasks()).collect();
        tasks.extend(self.locks.iter().map(|&number| locks[number].0));
        tasks.extend(self.operations.iter().take(MOST_NAMED).flat_map(of_operation));
        tasks.extend(self.crews.iter().take(MOST_NAMED));
        tasks.sort_unstable();
        tasks.dedup();
        tasks
    }
}

type List<T> = fn(&mut Conflict) -> &mut Vec<T>;

/// The lists of what is true of the line itself, as against what its restrictions ask.
const FACTS: [List<usize>; 5] = [
    |conflict| &mut conflict.operations,
    |conflict| &mut conflict.crews,
    |conflict| &mut conflict.tied_workers,
    |conflict| &mut conflict.skilled,
    |conflict| &mut conflict.sided,
];

struct Narrowing<'a> {
    problem: &'a Problem,
    caps: Caps,
    locks: &'a [(usize, Place)],
    budget: Budget<'a>,
    trial_steps: u64,
    kept: Conflict,
}

impl Narrowing<'_> {
    fn run(mut self) -> Conflict {
        if !self.keep_if_impossible(|_| {}) {
            return self.without_narrowing();
        }
        self.trial_steps = LEAST_TRIAL_STEPS + TRIAL_FACTOR * self.budget.spent();
        self.narrow(|conflict| &mut conflict.limits, usize::MAX);
        self.narrow(|conflict| &mut conflict.locks, usize::MAX);
        self.narrow(|conflict| &mut conflict.restrictions, usize::MAX);
        // With few restrictions left, a proof may be found that does without one more limit.
        self.narrow(|conflict| &mut conflict.limits, usize::MAX);
        self.kept.users = self.kept.tasks(self.problem, self.locks);
        self.narrow(|conflict| &mut conflict.users, MOST_TRIALS);
        if self.kept.has_setups {
            self.keep_if_impossible(|conflict| conflict.has_setups = false);
        }
        if self.kept.has_workers {
            self.keep_if_impossible(|conflict| conflict.has_workers = false);
        }
        FACTS.into_iter().for_each(|list| self.narrow(list, MOST_TRIALS));
        self.narrow_arcs();
        // Where the stations and the operators are each too few, more of one alone would not help.
        let lacks_operators = self.caps.operators.is_some() && !self.kept.limits.contains(&Measure::Operators);
        let mut named = self.kept.clone();
        if lacks_operators
            && named.limits.first() == Some(&Measure::Stations)
            && self.keep_if_impossible(|conflict| conflict.limits[0] = Measure::Operators)
        {
            named.limits.insert(1, Measure::Operators);
        }
        for list in FACTS {
            let facts = list(&mut named);
            facts.truncate(if facts.len() > MOST_NAMED { 0 } else { MOST_NAMED });
        }
        named.has_workers &= named.skilled.is_empty() && named.tied_workers.is_empty();
        named
    }

    /// The proof rested on the moves or on the renumbering, or it is too long to be repeated.
    fn without_narrowing(mut self) -> Conflict {
        if self.caps.moves.is_some() {
            return Conflict { limits: vec![Measure::Moves], ..Conflict::default() };
        }
        FACTS.into_iter().for_each(|list| list(&mut self.kept).clear());
        Conflict { is_of_renumbering: self.locks.iter().any(|(_, place)| place.first < place.last), ..self.kept }
    }

    fn narrow_arcs(&mut self) {
        let mut tasks = self.kept.tasks(self.problem, self.locks);
        tasks.extend(self.kept.sided.iter().chain(&self.kept.skilled));
        tasks.sort_unstable();
        tasks.dedup();
        if tasks.len() > MOST_NAMED {
            return;
        }
        self.kept.paths = tasks.iter().flat_map(|&first| paths_from(self.problem, first, &tasks)).collect();
        if self.keep_if_impossible(|conflict| conflict.lacks_other_arcs = true) {
            self.narrow(|conflict| &mut conflict.paths, MOST_TRIALS);
        }
        self.kept.paths.sort_by_key(|path| (path[0], path[path.len() - 1]));
        self.kept.paths.dedup_by_key(|path| (path[0], path[path.len() - 1]));
        self.kept.paths.truncate(MOST_NAMED);
    }

    /// Of several choices, the earlier members of the list stay.
    fn narrow<T: Clone>(&mut self, list: List<T>, most_trials: usize) {
        let (all, mut trials) = (list(&mut self.kept).clone(), 0..most_trials);
        let chosen = |numbers: &[usize]| {
            let mut numbers = numbers.to_vec();
            numbers.sort_unstable();
            numbers.into_iter().map(|number| all[number].clone()).collect()
        };
        if !all.is_empty() {
            let needed = minimal(all.len(), |numbers| {
                trials.next().is_some() && self.keep_if_impossible(|conflict| *list(conflict) = chosen(numbers))
            });
            *list(&mut self.kept) = chosen(&needed);
        }
    }

    /// Keeps a change to the conflict if that is proven to leave no balance, and returns whether it is.
    fn keep_if_impossible(&mut self, change: impl FnOnce(&mut Conflict)) -> bool {
        if !self.budget.spend(SET_UP_STEPS_PER_TASK * self.problem.len()) {
            return false;
        }
        let mut trial = self.kept.clone();
        change(&mut trial);
        let Ok(lifted) = Problem::new(trial.description(self.problem, self.locks)) else { return false };
        let mut caps = trial.limits.iter().fold(Caps::default(), |caps, &it| caps.with(it, self.caps.most(it)));
        caps.cycle_time = caps.cycle_time.map(|cycle| self.problem.cycle_for(&lifted, cycle));
        let is_impossible = self.budget.part(self.trial_steps, |budget| has_no_balance(&lifted, caps, budget));
        if is_impossible {
            self.kept = trial;
        }
        is_impossible
    }
}

/// To each of the `ends` that a task reaches without passing another: a shortest path, and if no task inside that
/// takes time, also a shortest one that leads through work.
fn paths_from(problem: &Problem, first: usize, ends: &[usize]) -> Vec<Vec<usize>> {
    let start = (first, false);
    let (mut came_from, mut reached, mut paths) = (HashMap::new(), vec![start], vec![]);
    for at in 0.. {
        let Some(&(task, has_passed_work)) = reached.get(at) else { break };
        if task != first && ends.contains(&task) {
            let back = std::iter::successors(Some(reached[at]), |state| came_from.get(state).copied());
            paths.push(back.map(|(task, _)| task).collect::<Vec<_>>().into_iter().rev().collect());
            continue;
        }
        let has_passed_work = has_passed_work || (task != first && problem.times.mean(0, task) > 0.0);
        for next in problem.successors.of(task) {
            if !came_from.contains_key(&(next, has_passed_work)) && !came_from.contains_key(&(next, true)) {
                came_from.insert((next, has_passed_work), reached[at]);
                reached.push((next, has_passed_work));
            }
        }
    }
    paths
}

/// True is a proof. False means that there is a balance, or that the budget ran out. With no cap on the stations, the
/// line may be longer than its layout.
fn has_no_balance(problem: &Problem, mut caps: Caps, budget: &mut Budget) -> bool {
    let has_free_length = caps.stations.is_none() && caps.cycle_time.is_some();
    let objective = if has_free_length { Measure::Stations } else { Measure::CycleTime };
    // Without a cycle time, and among stations that are alike, a task that no rule names can always join a neighbour.
    let (rules, may_join) = (&problem.rules, caps.cycle_time.is_none() && problem.workers().is_none());
    let manned = (0..problem.len()).filter(|&task| !(may_join && rules.leave_free(task))).count();
    caps.stations.get_or_insert((rules.reach + 1 + manned + rules.most_empty_stations(manned)).min(LONGEST_LINE));
    let Some(instance) = Instance::new(problem, Question { caps, ..Question::minimising(objective) }) else {
        return true;
    };
    let mut incumbent = Incumbent::new(&instance);
    // Only the loosest value matters, since whatever is impossible there is impossible at all.
    incumbent.objective.bound = incumbent.objective.value - 1;
    let is_settled = |incumbent: &Incumbent| incumbent.best().is_some() || incumbent.is_proven();
    take_first_solution(&instance, &mut incumbent, budget);
    if !is_settled(&incumbent) {
        raise_bounds(&instance, &mut incumbent, budget);
    }
    let mut searcher = None;
    while !is_settled(&incumbent) && budget.spend(1) {
        let searcher = searcher.get_or_insert_with(|| Searcher::new(&instance, Method::Auto, 0, 1, 0));
        let Some(job) = searcher.plan(&incumbent) else { break };
        if let Some(finding) = searcher.work(&job, budget) {
            incumbent.take(&instance, finding);
        }
    }
    incumbent.best().is_none() && incumbent.is_proven()
}

/// Narrows `0..count`, which is known to be impossible as a whole, by Junker's QuickXplain. Whatever `impossible`
/// cannot prove counts as possible, so the set that is left always is a conflict, and is minimal where it could tell.
pub fn minimal(count: usize, mut impossible: impl FnMut(&[usize]) -> bool) -> Vec<usize> {
    let all: Vec<usize> = (0..count).collect();
    let mut conflict = narrow(&mut vec![], true, &all, &mut impossible);
    conflict.sort_unstable();
    conflict
}

/// Those of the `suspects` that are needed to make `kept` impossible.
fn narrow(
    kept: &mut Vec<usize>,
    kept_has_grown: bool,
    suspects: &[usize],
    impossible: &mut impl FnMut(&[usize]) -> bool,
) -> Vec<usize> {
    if kept_has_grown && impossible(kept) {
        return vec![];
    }
    if suspects.len() <= 1 {
        return suspects.to_vec();
    }
    let ((first, second), size) = (suspects.split_at(suspects.len() / 2), kept.len());
    kept.extend(first);
    let mut needed = narrow(kept, true, second, impossible);
    kept.truncate(size);
    kept.extend(&needed);
    needed.extend(narrow(kept, !needed.is_empty(), first, impossible));
    kept.truncate(size);
    needed
}
