//! Bounds by counting, for any problem: the work must fit the time that the operators have.
//!
//! An operator is busy with tasks and set-ups for no longer than the finish. That holds for each model, and so for any
//! weighted mean of them. The sums are floats, and each comparison leaves a margin for their rounding.

use crate::model::{Positions, Problem, Time};
use crate::question::{Caps, Measure, Value};

/// By this part of itself a sum of floats may be too large.
pub const ROUNDING: f64 = 1e-9;
/// On a line of more tasks than these, a task's least set-up from any other is taken to be 0.
const MOST_PAIRED_TASKS: usize = 500;
/// In a larger operation, no order is ruled out.
const MOST_ORDERED_TASKS: usize = u64::BITS as usize;
/// The workers' weights are improved so many times, each time by at most this part.
const WEIGHING_ROUNDS: usize = 60;
const WEIGHING_RATE: f64 = 0.3;
/// With more times by worker and task than these, all workers weigh the same.
const MOST_WEIGHED_TIMES: usize = 100_000;

/// A weighted mean of the models, on which no operator's finish is above `cycle * copies / unit`.
#[derive(Clone, Debug)]
pub struct Mean {
    pub weights: Vec<f64>,
    pub unit: Value,
}

impl Mean {
    /// Each model alone, and their mean by the shares where that can decide. The one with the most work comes first.
    pub fn tightest_first(problem: &Problem) -> Vec<Self> {
        let (times, models) = (&problem.times, problem.times.weights.len());
        let alone = |model: usize| Self {
            weights: (0..models).map(|it| f64::from(it == model)).collect(),
            unit: times.peak_unit,
        };
        let mut all: Vec<Self> = (0..models).map(alone).collect();
        if times.mean_unit > 0 {
            all.push(Self {
                weights: times.weights.iter().map(|&weight| weight as f64).collect(),
                unit: times.mean_unit,
            });
        }
        let work =
            |mean: &Self| (0..problem.len()).map(|task| mean.time(problem, 0, task)).sum::<f64>() * mean.unit as f64;
        all.sort_by_cached_key(|mean| std::cmp::Reverse(work(mean).to_bits()));
        all
    }

    pub fn time(&self, problem: &Problem, skill: usize, task: usize) -> f64 {
        problem.times.of(skill, task).zip(&self.weights).map(|(time, weight)| time as f64 * weight).sum()
    }

    /// The most that one operator can be busy, in a station with so many copies.
    pub fn limit(&self, cycle: Value, copies: usize) -> f64 {
        (cycle.saturating_mul(copies as Value) / self.unit) as f64
    }

    /// By task, from its least set-ups for each model.
    pub fn setups(&self, problem: &Problem, least: impl Fn(&Problem, usize) -> Vec<Time>) -> Vec<f64> {
        let mut sums = vec![0.0; problem.len()];
        for (model, weight) in self.weights.iter().enumerate().filter(|&(_, &weight)| weight > 0.0) {
            sums.iter_mut().zip(least(problem, model)).for_each(|(sum, setup)| *sum += weight * setup as f64);
        }
        sums
    }
}

/// Whether some worker who can do the task takes time for it on this model.
fn may_take_time(problem: &Problem, task: usize, model: usize) -> bool {
    problem.times.able(task).any(|skill| problem.times.of(skill, task).nth(model) > Some(0))
}

/// By task: the least set-up that leads to it on one model, forward or backward.
pub fn least_setups(problem: &Problem, model: usize) -> Vec<Time> {
    if !problem.has_setups() || problem.len() > MOST_PAIRED_TASKS {
        return vec![0; problem.len()];
    }
    let worked: Vec<usize> = (0..problem.len()).filter(|&task| may_take_time(problem, task, model)).collect();
    let least = |task: usize| {
        let forward = worked.iter().filter(|&&other| other != task).map(|&other| problem.setups.forward(other, task));
        let backward = worked.iter().map(|&other| problem.setups.backward(other, task));
        forward.chain(backward).reduce(f64::min).filter(|_| problem.times.least(task, model) > 0).unwrap_or(0.0) as Time
    };
    (0..problem.len()).map(least).collect()
}

/// The same, but true only of the sum over each whole operation: all its tasks but one follow another of them.
pub fn least_setups_by_operation(problem: &Problem, model: usize) -> Vec<Time> {
    let mut least = least_setups(problem, model);
    let mut tasks: Vec<usize> =
        problem.order.iter().copied().filter(|&task| problem.task(task).operation.is_some()).collect();
    tasks.sort_by_key(|&task| problem.task(task).operation);
    let operations = tasks.chunk_by(|&a, &b| problem.task(a).operation == problem.task(b).operation);
    for tasks in operations.filter(|tasks| problem.has_setups() && tasks.len() <= MOST_ORDERED_TASKS) {
        let is_worked = |at: &usize| problem.times.least(tasks[*at], model) > 0;
        if (0..tasks.len()).any(|at| !is_worked(&at) && may_take_time(problem, tasks[at], model)) {
            continue;
        }
        let worked: Vec<usize> = (0..tasks.len()).filter(is_worked).collect();
        let mut ancestors = vec![0u64; tasks.len()];
        for (at, &task) in tasks.iter().enumerate() {
            let inside = problem.predecessors.of(task).filter_map(|other| tasks.iter().position(|&it| it == other));
            ancestors[at] = inside.fold(0, |all, other| all | 1 << other | ancestors[other]);
        }
        let precedes = |a: usize, b: usize| ancestors[b] >> a & 1 == 1;
        let from_inside = |at: usize| {
            let is_next_to =
                |other: usize| !worked.iter().any(|&between| precedes(other, between) && precedes(between, at));
            let before = worked.iter().filter(|&&other| other != at && !precedes(at, other) && is_next_to(other));
            before.map(|&other| problem.setups.forward(tasks[other], tasks[at]) as Time).min()
        };
        let may_be_first = |at: &&usize| !worked.iter().any(|&other| precedes(other, **at));
        let saving = |at: &&usize| from_inside(**at).map_or(Time::MAX, |setup| setup - least[tasks[**at]]);
        let first = worked.iter().filter(may_be_first).max_by_key(saving).copied();
        for &at in worked.iter().filter(|&&at| Some(at) != first) {
            least[tasks[at]] = from_inside(at).unwrap_or(0);
        }
    }
    least
}

/// What a problem demands of one mean.
struct Demand {
    mean: Mean,
    /// The work of the bundles that are bound to each set of positions. The last set is that of all work.
    by_positions: Vec<(Positions, f64)>,
    /// The work of the largest bundle.
    largest: f64,
    /// With workers: all work, where a tick of each worker has a weight, and those weights in descending order.
    weighed: Option<(f64, Vec<f64>)>,
}

impl Demand {
    fn new(problem: &Problem, mean: Mean) -> Self {
        let (groups, times) = (problem.groups(), &problem.times);
        let setups = mean.setups(problem, least_setups_by_operation);
        let by_skill = |tasks: &[usize], has_setups: bool| {
            let busy = |skill: usize, task: usize| match times.cannot(skill)[task] {
                true => f64::INFINITY,
                false => mean.time(problem, skill, task) + if has_setups { setups[task] } else { 0.0 },
            };
            (0..times.skill_count())
                .map(|skill| tasks.iter().map(|&task| busy(skill, task)).sum())
                .collect::<Vec<f64>>()
        };
        let bundle =
            |it: usize| (groups.positions[it], by_skill(&groups.bundles.members.of(it).collect::<Vec<_>>(), true));
        let helpers = (0..problem.len()).flat_map(|task| std::iter::repeat_n(task, problem.task(task).crew - 1));
        let pieces: Vec<(Positions, Vec<f64>)> = (0..groups.bundles.count())
            .map(bundle)
            .chain(helpers.map(|task| (Positions::ALL, by_skill(&[task], false))))
            .collect();
        let least = |by_skill: &[f64]| by_skill.iter().copied().fold(f64::INFINITY, f64::min);
        let mut sets: Vec<Positions> = groups.positions.iter().copied().chain([Positions::ALL]).collect();
        sets.sort_unstable();
        sets.dedup();
        let work_within =
            |set: Positions| pieces.iter().filter(|it| it.0.without(set).is_empty()).map(|it| least(&it.1)).sum();
        Self {
            by_positions: sets.into_iter().map(|set| (set, work_within(set))).collect(),
            largest: pieces.iter().map(|piece| least(&piece.1)).fold(0.0, f64::max),
            weighed: problem.workers().map(|workers| weighed(problem, workers.len(), &pieces)),
            mean,
        }
    }

    fn may_fit(&self, problem: &Problem, caps: &Caps) -> bool {
        let cycle = caps.most(Measure::CycleTime);
        let fits = |work: f64, time: f64| work <= time * (1.0 + ROUNDING);
        let most_operators =
            caps.most(Measure::Operators).min(problem.workers().map_or(Value::MAX, |all| all.len() as Value));
        let operators_at = |set: Positions| {
            let of_station = |station: usize| (problem.rules.open(station) & set).len() * problem.copies(station).end();
            let listed = caps.most_stations().min(problem.rules.reach);
            let operators =
                (0..listed).map(of_station).sum::<usize>() + (caps.most_stations() - listed) * of_station(listed);
            most_operators.min(operators as Value)
        };
        let most_copies = problem.most_copies();
        let per_operator =
            if most_copies == 1 { self.mean.limit(cycle, 1) } else { cycle as f64 / self.mean.unit as f64 };
        let of_one_position = self.by_positions.iter().filter(|(set, work)| set.len() == 1 && *work > 0.0);
        let operators: f64 = of_one_position.map(|(_, work)| (work / per_operator * (1.0 - ROUNDING)).ceil()).sum();
        let weighed_time =
            |weights: &[f64]| weights.iter().take(operators_at(Positions::ALL) as usize).sum::<f64>() * per_operator;
        fits(self.largest, self.mean.limit(cycle, most_copies))
            && operators_at(Positions::ALL) > 0
            && fits(operators, most_operators as f64)
            && self.by_positions.iter().all(|&(set, work)| fits(work, operators_at(set) as f64 * per_operator))
            && self.weighed.as_ref().is_none_or(|(work, weights)| fits(*work, weighed_time(weights)))
    }
}

/// Whatever the weights, each piece of work takes at least its least weighted time. A worker who would get more than
/// the others is made dearer, which raises the bound. Returns the work and the weights of the best round.
fn weighed(problem: &Problem, workers: usize, pieces: &[(Positions, Vec<f64>)]) -> (f64, Vec<f64>) {
    let skills = problem.times.skill_count();
    let mut heads = vec![0.0; skills];
    (0..workers).for_each(|worker| heads[problem.times.skill(worker)] += 1.0);
    let mut weights = vec![1.0; skills];
    let mut best = (0.0, weights.clone());
    let rounds = if skills * pieces.len() <= MOST_WEIGHED_TIMES { WEIGHING_ROUNDS } else { 1 };
    for round in 0..rounds {
        let (mut loads, mut work) = (vec![0.0; skills], 0.0);
        for (_, times) in pieces {
            let cheapest =
                (0..skills).min_by(|&a, &b| (weights[a] * times[a]).total_cmp(&(weights[b] * times[b]))).unwrap_or(0);
            loads[cheapest] += times[cheapest] / heads[cheapest];
            work += weights[cheapest] * times[cheapest];
        }
        let total: f64 = weights.iter().zip(&heads).map(|(weight, heads)| weight * heads).sum();
        let mean_load = work / total;
        if mean_load > best.0 {
            best = (mean_load, weights.iter().map(|weight| weight / total).collect());
        }
        if !(mean_load > 0.0 && mean_load.is_finite()) {
            break;
        }
        let rate = WEIGHING_RATE / (1.0 + round as f64 * WEIGHING_RATE);
        weights
            .iter_mut()
            .zip(loads)
            .for_each(|(weight, load)| *weight *= 1.0 + rate * (load / mean_load - 1.0).min(1.0));
    }
    let mut by_worker: Vec<f64> = (0..workers).map(|worker| best.1[problem.times.skill(worker)]).collect();
    by_worker.sort_by(|a, b| b.total_cmp(a));
    (best.0, by_worker)
}

/// The demands of the tightest means of a problem.
pub struct Counting(Vec<Demand>);

impl Counting {
    const MOST_MEANS: usize = 4;

    pub fn new(problem: &Problem) -> Self {
        Self(
            Mean::tightest_first(problem)
                .into_iter()
                .take(Self::MOST_MEANS)
                .map(|mean| Demand::new(problem, mean))
                .collect(),
        )
    }

    /// No balance within the other caps has a shorter cycle time.
    pub fn least_cycle(&self, problem: &Problem, caps: &Caps) -> Value {
        let (mut low, mut high) = (0, Value::from(problem.horizon) * problem.resolution());
        while low < high {
            let middle = low + (high - low) / 2;
            if self.allows(problem, &caps.with(Measure::CycleTime, middle)) { high = middle } else { low = middle + 1 }
        }
        low
    }

    /// False proves that no balance keeps the caps.
    pub fn allows(&self, problem: &Problem, caps: &Caps) -> bool {
        let is_long_enough = problem.groups().spans.iter().all(|&(first, _)| first < caps.most_stations());
        is_long_enough && self.0.iter().all(|demand| demand.may_fit(problem, caps))
    }
}
