//! Lists the loads that the next station of a partial line can take.
//!
//! An *opening* settles the station's copies, and who stands at which position. A depth-first search then adds steps in
//! every order that can matter. It drops a load once the work that is left cannot fit the operators that are left.

use super::estimates::{Estimates, Work};
use super::partial::{Partial, chained};
use super::{Key, Level, Node};
use crate::budget::Budget;
use crate::model::{Positions, Problem, Station, Step, Workplace};
use crate::question::{Caps, Measure, Today};
use crate::random::Random;
use crate::search::bounds::ROUNDING;
use crate::search::tuning::beam as tuning;
use crate::station::{Evaluator, Limit, Usage};

/// How the station in hand is staffed, and what follows from that.
struct Opening<const N: usize> {
    station: Station,
    positions: Positions,
    /// Whether each of the positions must get a task, since it was counted as an operator.
    needs_all: bool,
    limit: Limit<N>,
    /// The time that each of its operators has, and that all later operators have, on the mean.
    own_time: f64,
    later_time: f64,
    /// What its operators add to a rating.
    rating: f64,
    /// It tells the states of one opening from those of any other.
    key: Key,
    steps_left: usize,
    /// A load that is rated no better than this is dropped.
    threshold: f64,
}

pub struct Loader<'a, const N: usize> {
    problem: &'a Problem,
    caps: Caps,
    estimates: Estimates<N>,
    /// Whether the order inside a station cannot matter. Once a task has been tried, later branches then go without it.
    is_unordered: bool,
    /// Whether the waste of a branch is what it takes off the margin.
    is_waste_a_time: bool,
    is_excluded: Vec<bool>,
    /// The best loads of the opening in hand, if it may offer only so many. That keeps the choice of workers varied.
    most_loads: Option<usize>,
    loads: Vec<(Key, Node)>,
    /// By task: whether a load that has room for it and lacks it is no better than with it.
    is_harmless: Vec<bool>,
    effort: usize,

    partial: Partial<'a>,
    evaluator: Evaluator<'a, N>,
    usage: Usage<'a>,
    /// The number of the station in hand, and that of its partial line.
    number: usize,
    parent: usize,
    /// The steps that are still to be tried at each depth, the most promising first.
    branches: Vec<(f64, Step)>,
    /// States of the search, each with the time at which it was reached.
    memory: Vec<(Key, f64)>,
    /// The openings so far, and how many the partial line in hand may still have.
    openings: u64,
    openings_left: usize,
    /// The station that ends the line, once there is one.
    last: Option<Station>,
}

impl<'a, const N: usize> Loader<'a, N> {
    pub fn new(problem: &'a Problem, today: Option<&'a Today>, caps: Caps, effort: usize, random: &mut Random) -> Self {
        let is_unordered = !problem.has_waits() && !problem.has_setups();
        let is_free = |task: usize| problem.rules.leave_free(task) && problem.groups().clusters.with(task).len() == 1;
        let is_harmless = |task: usize| is_unordered && caps.moves.is_none() && is_free(task);
        let remembered = if is_unordered { 0 } else { 2 * effort.min(tuning::MOST_REMEMBERED / 2).next_power_of_two() };
        Self {
            estimates: Estimates::new(problem, caps.most(Measure::CycleTime), random),
            is_unordered,
            is_waste_a_time: !problem.has_waits() && problem.workers().is_none(),
            is_excluded: vec![false; problem.len()],
            most_loads: (problem.workers().is_some() && problem.len() > tuning::PROVABLE_TASKS)
                .then(|| (effort / tuning::EFFORT_PER_LOAD).max(1))
                .filter(|&most| most <= tuning::MOST_LOADS),
            loads: vec![],
            is_harmless: (0..problem.len()).map(is_harmless).collect(),
            partial: Partial::new(problem, today, caps),
            evaluator: Evaluator::new(problem),
            usage: Usage::new(problem, 0..1),
            number: 0,
            parent: 0,
            branches: vec![],
            memory: vec![(0, 0.0); remembered],
            openings_left: 0,
            openings: 0,
            last: None,
            problem,
            caps,
            effort,
        }
    }

    pub fn alike_from(&self) -> usize {
        self.partial.alike_from()
    }

    /// Adds to the level the partial lines that are one station longer than this one, whose `stations` are given from
    /// the last to the first. Returns a station that would end the line, if it meets one.
    pub fn extend<'s>(
        &mut self,
        parent: usize,
        length: usize,
        stations: impl Iterator<Item = &'s Station>,
        level: &mut Level,
        budget: &mut Budget,
    ) -> Option<Station> {
        self.partial.set(length, stations);
        budget.spend(self.problem.len() / 4);
        if self.number != length {
            self.usage = Usage::new(self.problem, length..length + 1);
        }
        (self.parent, self.number) = (parent, length);
        self.openings_left = self.effort.saturating_mul(tuning::OPENINGS_PER_EFFORT);
        let (open, copies) = (self.problem.rules.open(length), self.problem.copies(length));
        let counts_operators = self.caps.operators.is_some() || self.problem.workers().is_some();
        let sizes = if counts_operators { 1..=open.len() } else { open.len().max(1)..=open.len() };
        for positions in sizes.rev().flat_map(|size| open.subsets(size)) {
            for copies in copies.clone() {
                self.staff(&mut Station::empty(copies), positions, counts_operators, level, budget);
            }
        }
        if length < self.alike_from() || !self.problem.rules.gaps.all.is_empty() {
            self.open(Station::empty(*copies.start()), Positions::NONE, false, level, budget);
        }
        self.last.take()
    }

    /// Gives the positions that lack one each choice of a worker, and opens the station.
    fn staff(
        &mut self,
        station: &mut Station,
        positions: Positions,
        needs_all: bool,
        level: &mut Level,
        budget: &mut Budget,
    ) {
        let (Some(workers), Some(position)) = (self.problem.workers(), positions.iter().nth(station.workers.len()))
        else {
            return self.open(station.clone(), positions, needs_all, level, budget);
        };
        let workplace = Workplace { station: self.number, position };
        for worker in 0..workers.len() {
            if self.openings_left == 0 || !budget.spend(1) {
                level.is_exhaustive = false;
                return;
            }
            let times = &self.problem.times;
            let is_alike =
                |other: usize| times.skill(other) == times.skill(worker) && workers[other].at == workers[worker].at;
            let is_first_choice =
                (0..=worker).find(|&other| !self.partial.is_busy[other] && is_alike(other)) == Some(worker);
            if is_first_choice && workers[worker].may_stand(workplace) && self.last.is_none() {
                self.partial.toggle_worker(worker);
                station.workers.push((position, worker));
                self.staff(station, positions, needs_all, level, budget);
                station.workers.pop();
                self.partial.toggle_worker(worker);
            }
        }
    }

    fn open(
        &mut self,
        station: Station,
        positions: Positions,
        needs_all: bool,
        level: &mut Level,
        budget: &mut Budget,
    ) {
        let (problem, cycle) = (self.problem, self.caps.most(Measure::CycleTime));
        self.openings_left = self.openings_left.saturating_sub(1);
        let operators = self.partial.operators + positions.len() * station.copies;
        let Some(spare) = self.caps.operators.unwrap_or(usize::MAX).checked_sub(operators) else { return };
        if self.last.is_some() || !budget.spend(1 + self.partial.undone / 8) {
            level.is_exhaustive = false;
            return;
        }
        let of_station = |number: usize| problem.rules.open(number).len() * problem.copies(number).end();
        let listed = self.caps.most_stations().min(problem.rules.reach).max(self.number + 1);
        let later = (self.number + 1..listed).map(of_station).sum::<usize>()
            + (self.caps.most_stations() - listed) * of_station(listed);
        let free_workers = problem.workers().map_or(usize::MAX, |_| self.partial.free_workers().count());
        let left = self.estimates.weigh(problem, &self.partial, &station);
        self.evaluator.clear();
        station.workers.iter().for_each(|&(position, worker)| self.evaluator.staff(position, worker));
        self.openings += 1;
        let mut opening = Opening {
            positions,
            needs_all,
            limit: Limit::new(problem, cycle, station.copies),
            own_time: self.estimates.mean.limit(cycle, station.copies),
            later_time: later.min(spare).min(free_workers) as f64 * self.estimates.operator_time,
            rating: if self.caps.operators.is_some() { operators as f64 * self.estimates.operator_time } else { 0.0 },
            key: chained(0, self.openings),
            steps_left: self.effort,
            threshold: level.threshold,
            station,
        };
        // The margin for rounding is that of the largest sum.
        opening.later_time += ROUNDING * (left.later + left.here_or_later);
        if self.margin(&opening, left) > 0.0 {
            self.descend(&mut opening, left, 0, level, budget);
        }
        for (key, node) in self.loads.drain(..) {
            level.add(key, node);
        }
    }

    /// By how much the best load that could still come of the steps so far would beat the threshold. It is negative if
    /// the work that is left cannot fit.
    #[inline]
    fn margin(&self, opening: &Opening<N>, left: Work) -> f64 {
        if self.evaluator.awaits_partners() {
            return f64::INFINITY;
        }
        let idle = |position: usize| opening.own_time - self.evaluator.idle_from(position).dot(self.estimates.weights);
        let room: f64 = opening.positions.iter().map(idle).sum();
        let most_gain =
            room * self.estimates.gain + (left.later - left.here_or_later).min(tuning::MOST_SKILL_GAIN * room);
        let may_fit = left.here_or_later - room <= opening.later_time;
        if may_fit { opening.threshold - (opening.rating + left.estimate - most_gain) } else { -1.0 }
    }

    /// Goes on from the steps that the evaluator holds. `key` is that of those steps as a set.
    fn descend(&mut self, opening: &mut Opening<N>, left: Work, key: Key, level: &mut Level, budget: &mut Budget) {
        let first = self.branches.len();
        let is_maximal = self.list_branches(opening);
        if is_maximal || self.evaluator.steps().is_empty() {
            self.close(opening, left, level);
        }
        budget.spend(1 + self.partial.ready.len() / 8);
        self.branches[first..].sort_unstable_by(|a, b| a.0.total_cmp(&b.0));
        let end = self.branches.len();
        for at in first..end {
            let (waste, step) = self.branches[at];
            if self.last.is_some() || (self.is_waste_a_time && waste >= self.margin(opening, left)) {
                break;
            }
            if opening.steps_left == 0 || !budget.spend(1) {
                level.is_exhaustive = false;
                break;
            }
            opening.steps_left -= 1;
            let checkpoint = self.evaluator.checkpoint();
            self.evaluator.push(step);
            self.usage.add(self.number, step);
            let left = left.plus(self.estimates.work[step.task()], -1.0);
            let keeps_time =
                opening.positions.iter().all(|it| opening.limit.admits(self.problem, self.evaluator.free(it)));
            let keeps_rules = self.evaluator.violations() == 0 && self.usage.excess(self.number) == 0.0;
            if keeps_time && keeps_rules && self.margin(opening, left) > 0.0 {
                let key = key ^ chained(opening.key, step.bits());
                let undo = self.partial.add(self.number, step);
                if self.is_new(key) {
                    self.descend(opening, left, key, level, budget);
                }
                self.partial.undo(self.number, step, undo);
            }
            self.usage.remove(self.number, step);
            // A task that only interrupts an operation may still follow it.
            self.is_excluded[step.task()] = self.is_unordered && self.evaluator.violations() == 0;
            self.evaluator.roll_back(checkpoint);
        }
        self.branches.drain(first..).for_each(|(_, step)| self.is_excluded[step.task()] = false);
    }

    /// Lists the steps that may come next, each with the time that it would waste. Returns false if a harmless task
    /// would still fit.
    #[inline]
    fn list_branches(&mut self, opening: &Opening<N>) -> bool {
        let (problem, evaluator) = (self.problem, &self.evaluator);
        let latest = evaluator.steps().last().map(|step| step.task());
        let mut is_maximal = true;
        for task in self.partial.ready.iter().map(|&task| task as usize) {
            for position in self.partial.positions_for(task, self.number, opening.positions).iter() {
                let (free, time) = (evaluator.free(position), evaluator.time(task, position));
                if !opening.limit.admits(problem, free + time) || evaluator.cannot(task, position) {
                    continue;
                }
                is_maximal &= !self.is_harmless[task];
                if self.is_excluded[task] || (self.is_unordered && !self.partial.has_a_ready_unit(task)) {
                    continue;
                }
                let setup =
                    latest.filter(|_| problem.has_setups()).map_or(0.0, |latest| problem.setups.forward(latest, task));
                let start = if problem.has_waits() {
                    free.max(evaluator.release(task)).dot(self.estimates.weights)
                } else {
                    0.0
                };
                let (time, estimate) = (time.dot(self.estimates.weights), self.estimates.work[task].estimate);
                // Where workers differ, a load is filled like a knapsack, by the ratio of time to worth.
                let waste = if problem.workers().is_some() {
                    (start + setup + time) / (estimate + f64::EPSILON)
                } else {
                    start + setup + time - estimate
                };
                let others = opening.positions.without(Positions::only(position));
                let crews = others.subsets(problem.task(task).crew - 1);
                self.branches.extend(crews.map(|helpers| (waste, Step::new(task, position).with_helpers(helpers))));
            }
        }
        is_maximal
    }

    /// Whether no other order of the same steps has been seen to leave the station in as good a state.
    #[inline]
    fn is_new(&mut self, mut key: Key) -> bool {
        if self.memory.is_empty() || self.evaluator.awaits_partners() {
            return true;
        }
        let (problem, evaluator) = (self.problem, &self.evaluator);
        evaluator.describe(|number| key = chained(key, number));
        let mut time = evaluator.free(0).0[0];
        if problem.has_waits() || N > 1 {
            time = 0.0;
            let earliest =
                (1..problem.width).fold(evaluator.free(0), |least, it| least.with(evaluator.free(it), f64::min));
            let waiting = evaluator.steps().iter().flat_map(|step| problem.successors.of(step.task()));
            let mut releases = 0;
            for task in waiting.filter(|&task| !self.partial.is_done(task)) {
                let lanes = evaluator.release(task).max(earliest).0;
                releases =
                    lanes.iter().fold(task as Key, |key, lane| chained(key, lane.to_bits())).wrapping_add(releases);
            }
            let free = (0..problem.width).flat_map(|position| evaluator.free(position).0);
            key = free.fold(key ^ releases, |key, lane| chained(key, lane.to_bits()));
        }
        let slot = key as usize & (self.memory.len() - 1);
        let is_new = self.memory[slot].0 != key || time < self.memory[slot].1;
        if is_new {
            self.memory[slot] = (key, time);
        }
        is_new
    }

    /// Offers the steps that the evaluator holds as the station's load.
    #[inline]
    fn close(&mut self, opening: &mut Opening<N>, left: Work, level: &mut Level) {
        let (evaluator, is_last) = (&self.evaluator, self.partial.undone == 0);
        let rating = opening.rating + left.estimate;
        let manned = evaluator.manned();
        let is_staffed = if opening.needs_all {
            manned == opening.positions
        } else {
            manned.is_empty() == opening.positions.is_empty()
        };
        let is_wanted = is_last || (rating < opening.threshold && left.later <= opening.later_time);
        let is_whole = || self.partial.has_whole_clusters() && evaluator.final_violations() == 0;
        let keeps_time =
            || manned.iter().all(|position| opening.limit.admits(self.problem, evaluator.finish(position)));
        if !(is_wanted && is_staffed && is_whole() && keeps_time()) {
            return;
        }
        let station = || Station { steps: evaluator.steps().to_vec(), ..opening.station.clone() };
        if is_last {
            self.last = Some(station());
            return;
        }
        let operators =
            self.caps.operators.map_or(0, |_| self.partial.operators + manned.len() * opening.station.copies);
        let is_new = |&key: &Key| level.lacks(key, operators) && self.loads.iter().all(|load| load.0 != key);
        let Some(key) = self.partial.key_after(self.number).filter(is_new) else { return };
        let node = Node { parent: self.parent, station: station(), operators, rating };
        let Some(most) = self.most_loads else {
            level.add(key, node);
            opening.threshold = level.threshold;
            return;
        };
        self.loads.insert(self.loads.partition_point(|load| load.1.rating <= rating), (key, node));
        if let Some((_, worst)) = self.loads.get(most - 1) {
            opening.threshold = opening.threshold.min(worst.rating);
            self.loads.truncate(most);
            level.is_exhaustive = false;
        }
    }
}
