//! A complete search for the order of a station's tasks, whose leads have their positions, and for their helpers.
//!
//! Without set-ups, taking a task out delays no other, so where there is no order there is none with more tasks. With
//! set-ups that obey the triangle inequality the same is true of a weaker test: that each operator's last task ends in
//! time, and that the tasks and set-ups together fit the cycle. The search prunes by that test, and notes if an order
//! passes it.

use std::collections::HashSet;
use std::hash::BuildHasherDefault;

use super::orders::Fit;
use crate::budget::Budget;
use crate::model::{Positions, Problem, Station, Step};
use crate::question::Value;
use crate::search::beam::{Key, KeyHasher, chained};
use crate::station::{Evaluator, Lanes, Limit, Usage};

/// Tasks of the station, by their places in an order that respects precedence.
type Set = u128;
pub const MOST_TASKS: usize = Set::BITS as usize;

fn members(mut set: Set) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let member = (set != 0).then(|| set.trailing_zeros() as usize);
        set &= set.wrapping_sub(1);
        member
    })
}

#[derive(Clone, Copy)]
struct Job<const N: usize> {
    step: Step,
    time: Lanes<N>,
    /// The least time from its end until the last task of the station ends.
    tail: Lanes<N>,
    /// The tasks that come earlier in any list, and those of its operation.
    earlier: Set,
    operation: Set,
    is_synchronous: bool,
}

/// A task that could come next.
#[derive(Clone, Copy)]
struct Candidate<const N: usize> {
    job: usize,
    start: Lanes<N>,
    /// The lower the sooner it is tried.
    rank: (f64, f64),
}

pub struct Sequencer<'a, const N: usize> {
    problem: &'a Problem,
    obeys_triangle: bool,
    /// By task: its place in an order that respects precedence.
    ranks: Vec<usize>,
    evaluator: Evaluator<'a, N>,
    station: usize,
    limit: Limit<N>,
    jobs: Vec<Job<N>>,
    /// By position: the tasks that it leads, the longest tail first, and their total time.
    led: Vec<(Vec<usize>, Lanes<N>)>,
    /// The tasks that tie operators together.
    coupled: Set,
    /// Only where there are helpers, since the leads' usage is known to fit.
    usage: Option<Usage<'a>>,
    candidates: Vec<Candidate<N>>,
    dead_ends: HashSet<Key, BuildHasherDefault<KeyHasher>>,
    may_fit_with_more: bool,
}

impl<'a, const N: usize> Sequencer<'a, N> {
    /// For a problem without workers.
    pub fn new(problem: &'a Problem) -> Self {
        let mut ranks = vec![0; problem.len()];
        problem.order.iter().enumerate().for_each(|(rank, &task)| ranks[task] = rank);
        Self {
            obeys_triangle: problem.setups.obey_triangle_inequality(),
            evaluator: Evaluator::new(problem),
            station: 0,
            limit: Limit::new(problem, 0, 1),
            jobs: vec![],
            led: vec![(vec![], Lanes::ZERO); problem.width],
            coupled: 0,
            usage: None,
            candidates: vec![],
            dead_ends: HashSet::default(),
            may_fit_with_more: false,
            problem,
            ranks,
        }
    }

    /// Gives the station with the fewest copies for the order that it finds, and its cycle time with the most.
    pub fn run(
        &mut self,
        station: usize,
        mut steps: Vec<Step>,
        cycle: Value,
        budget: &mut Budget,
    ) -> Result<(Station, Value), Fit> {
        let (problem, copies) = (self.problem, self.problem.copies(station));
        let is_here = |task: usize| steps.iter().any(|step| step.task() == task);
        if !steps.iter().all(|step| problem.rules.synchronous.of(step.task()).all(is_here)) {
            return Err(Fit::Undecided);
        }
        let has_helpers = steps.iter().any(|step| problem.task(step.task()).crew > 1);
        self.usage = has_helpers.then(|| Usage::new(problem, station..station + 1));
        (self.station, self.limit) = (station, Limit::new(problem, cycle, *copies.end()));
        self.may_fit_with_more = !self.obeys_triangle;
        self.evaluator.clear();
        self.candidates.clear();
        self.dead_ends.clear();
        steps.sort_unstable_by_key(|step| self.ranks[step.task()]);
        self.load(&steps);
        budget.spend(steps.len() * (1 + steps.len() / 8));
        if !self.descend((0..steps.len()).fold(0, |all, job| all | 1 << job), 0, budget) {
            let refuted = if self.may_fit_with_more { Fit::NotAsItIs } else { Fit::Never };
            return Err(if budget.is_out() { Fit::Undecided } else { refuted });
        }
        let needed = |copies: usize| {
            let finishes = self.evaluator.manned().iter().map(|position| self.evaluator.finish(position));
            finishes.map(|finish| problem.times.cycle_value(&finish.0, copies)).max().unwrap_or(0)
        };
        let fewest = copies.clone().find(|&copies| needed(copies) <= cycle).unwrap_or(*copies.end());
        Ok((Station { steps: self.evaluator.steps().to_vec(), ..Station::empty(fewest) }, needed(*copies.end())))
    }

    fn load(&mut self, steps: &[Step]) {
        let problem = self.problem;
        let job_of = |task: usize| steps.binary_search_by_key(&self.ranks[task], |step| self.ranks[step.task()]).ok();
        let those = |is: &dyn Fn(Step) -> bool| (0..steps.len()).filter(|&it| is(steps[it])).map(|it| 1 << it).sum();
        self.jobs.clear();
        self.coupled = 0;
        for (job, &step) in steps.iter().enumerate() {
            let (task, is_synchronous) = (problem.task(step.task()), problem.rules.synchronous.degree(step.task()) > 0);
            let predecessors = problem.predecessors.of(step.task()).filter_map(job_of);
            let earlier = predecessors.fold(0, |all, other| all | 1 << other | self.jobs[other].earlier);
            let is_of_operation = |other: Step| problem.task(other.task()).operation == task.operation;
            let operation = task.operation.map_or(1 << job, |_| those(&is_of_operation));
            let time = self.evaluator.time(step.task(), 0);
            self.jobs.push(Job { step, time, tail: Lanes::ZERO, earlier, operation, is_synchronous });
            self.coupled |= Set::from(is_synchronous || task.crew > 1) << job;
        }
        self.led.iter_mut().for_each(|(jobs, load)| (_, *load) = (jobs.clear(), Lanes::ZERO));
        for job in (0..steps.len()).rev() {
            let later =
                (job + 1..steps.len()).fold(0, |all, other| all | (self.jobs[other].earlier >> job & 1) << other);
            let tails = (0..problem.width).filter(|_| later != 0).map(|position| self.time_for(later, position).1);
            let tail = tails.fold(Lanes::ZERO, Lanes::max);
            self.jobs[job].tail = tail;
            let (jobs, load) = &mut self.led[steps[job].position()];
            jobs.insert(jobs.partition_point(|&other| self.jobs[other].tail.sum() >= tail.sum()), job);
            *load += self.jobs[job].time;
        }
        // An operator does all that an operation awaits before beginning it, and partners await each other's work.
        for job in 0..steps.len() {
            let Job { step, operation, .. } = self.jobs[job];
            let awaited = |job: usize| members(self.jobs[job].earlier);
            let own = members(operation).filter(|_| operation != 1 << job).flat_map(awaited);
            let own = own.filter(|&other| steps[other].position() == step.position() && operation >> other & 1 == 0);
            let of_partners = problem.rules.synchronous.of(step.task()).filter_map(job_of).flat_map(awaited);
            let of_partners = of_partners.filter(|&other| self.jobs[other].time != Lanes::ZERO);
            self.jobs[job].earlier |= own.chain(of_partners).fold(0, |all, other| all | 1 << other);
        }
    }

    /// The work that a position leads among some tasks, and the least time for that and for all that must follow it.
    #[inline]
    fn time_for(&self, set: Set, position: usize) -> (Lanes<N>, Lanes<N>) {
        let (mut work, mut least_tail, mut longest) = (Lanes::ZERO, Lanes::splat(f64::MAX), Lanes::ZERO);
        for job in self.led[position].0.iter().filter(|&&job| set >> job & 1 == 1).map(|&job| &self.jobs[job]) {
            work += job.time;
            least_tail = least_tail.with(job.tail, f64::min);
            longest = longest.max(work + least_tail).max(job.time + job.tail);
        }
        (work, longest)
    }

    /// Returns whether the list can be completed with the tasks that are `left`, and if so completes it. `helpers` is
    /// the key of the helpers so far.
    fn descend(&mut self, left: Set, helpers: Key, budget: &mut Budget) -> bool {
        let (problem, evaluator) = (self.problem, &self.evaluator);
        let may_end_in_time = |position: usize| {
            let (free, (work, longest)) = (evaluator.free(position), self.time_for(left, position));
            let counts_setups = problem.has_setups() && self.obeys_triangle;
            !(free + longest).exceeds(Lanes::splat(self.limit.peak))
                && self.limit.admits(problem, free + work)
                && (!counts_setups || self.limit.admits(problem, self.led[position].1 + evaluator.setups(position)))
        };
        if !budget.spend(1 + self.jobs.len() / 4) || !(0..problem.width).all(may_end_in_time) {
            return false;
        }
        if left == 0 {
            self.may_fit_with_more = true;
            return evaluator.manned().iter().all(|position| self.limit.admits(problem, evaluator.finish(position)));
        }
        let is_comparable = !evaluator.awaits_partners();
        if is_comparable && !self.dead_ends.is_empty() && self.dead_ends.contains(&self.key(left, helpers)) {
            return false;
        }
        let first = self.candidates.len();
        if self.list_candidates(left) {
            for place in first..self.candidates.len() {
                if self.go_on_with(self.candidates[place].job, left, helpers, budget) {
                    return true;
                }
            }
        }
        self.candidates.truncate(first);
        if is_comparable && budget.spend(self.jobs.len() / 4) {
            self.dead_ends.insert(self.key(left, helpers));
        }
        false
    }

    /// Tries a task next, with each choice of helpers.
    fn go_on_with(&mut self, job: usize, left: Set, key: Key, budget: &mut Budget) -> bool {
        let (lead, station) = (self.jobs[job].step, self.station);
        let others = self.problem.rules.open(station).without(Positions::only(lead.position()));
        for helpers in others.subsets(self.problem.task(lead.task()).crew - 1) {
            let (step, checkpoint) = (lead.with_helpers(helpers), self.evaluator.checkpoint());
            self.evaluator.push(step);
            self.usage.iter_mut().for_each(|usage| usage.add(station, step));
            let has_room = self.usage.as_ref().is_none_or(|usage| usage.excess(station) == 0.0);
            let of_crew = (job as u64) << u32::BITS | u64::from(helpers.0);
            let key = if helpers.is_empty() { key } else { key ^ chained(0, of_crew) };
            if has_room && self.evaluator.violations() == 0 && self.descend(left & !(1 << job), key, budget) {
                return true;
            }
            self.usage.iter_mut().for_each(|usage| usage.remove(station, step));
            self.evaluator.roll_back(checkpoint);
        }
        false
    }

    /// Lists the tasks that are worth trying next. Returns false if one of them can no longer start in time.
    fn list_candidates(&mut self, left: Set) -> bool {
        let (problem, evaluator, first) = (self.problem, &self.evaluator, self.candidates.len());
        for (job, own) in members(left).map(|job| (job, &self.jobs[job])).filter(|(_, own)| own.earlier & left == 0) {
            let (task, position) = (own.step.task(), own.step.position());
            let start = evaluator.free(position).max(evaluator.release(task));
            if (start + own.time + own.tail).exceeds(Lanes::splat(self.limit.peak)) {
                return false;
            }
            // Other work that would start with synchronous tasks is no worse off just after them.
            if evaluator.awaits_partners() && !own.is_synchronous && own.time != Lanes::ZERO {
                continue;
            }
            let setup = evaluator.latest(position).map_or(0.0, |latest| problem.setups.forward(latest, task));
            let rank = (start.sum() + N as f64 * setup, -(own.time + own.tail).sum());
            self.candidates.push(Candidate { job, start, rank });
        }
        self.candidates[first..]
            .sort_unstable_by(|a, b| a.rank.0.total_cmp(&b.rank.0).then(a.rank.1.total_cmp(&b.rank.1)));
        if !problem.has_setups() && self.coupled & left == 0 {
            self.keep_conflict_set(first, left);
        }
        true
    }

    /// Giffler and Thompson's rule: the operator of the candidate that ends first goes next, with a task that starts
    /// before that end. Any later one would leave a gap which that candidate fits.
    fn keep_conflict_set(&mut self, first: usize, left: Set) {
        let end = |candidate: &Candidate<N>| candidate.start + self.jobs[candidate.job].time;
        let position = |candidate: &Candidate<N>| self.jobs[candidate.job].step.position();
        let candidates = &self.candidates[first..];
        let Some(&soonest) = candidates.iter().min_by(|a, b| end(a).sum().total_cmp(&end(b).sum())) else { return };
        let is_in_an_operation = |job: usize| {
            let Job { operation, step, .. } = self.jobs[job];
            step.position() == position(&soonest)
                && (operation & !left != 0 || job == soonest.job && operation != 1 << job)
        };
        let ends_sooner =
            |other: &Candidate<N>| position(other) != position(&soonest) && end(&soonest).exceeds(end(other));
        if members(left).any(is_in_an_operation) || candidates.iter().any(ends_sooner) {
            return;
        }
        let mut kept = first;
        for place in first..self.candidates.len() {
            let other = self.candidates[place];
            if other.job == soonest.job
                || (position(&other) == position(&soonest) && end(&soonest).exceeds(other.start))
            {
                self.candidates[kept] = other;
                kept += 1;
            }
        }
        self.candidates.truncate(kept);
    }

    /// Stands for all that the rest of the search hangs on.
    fn key(&self, left: Set, helpers: Key) -> Key {
        let evaluator = &self.evaluator;
        let mut key = chained(chained(helpers, left as u64), (left >> u64::BITS) as u64);
        evaluator.describe(|number| key = chained(key, number));
        let mut add = |lanes: Lanes<N>| key = lanes.0.iter().fold(key, |key, lane| chained(key, lane.to_bits()));
        for position in 0..self.problem.width {
            add(evaluator.free(position));
            self.problem.has_setups().then(|| add(evaluator.setups(position)));
        }
        let steps = members(left).map(|job| self.jobs[job].step).filter(|_| self.problem.has_waits());
        steps.for_each(|step| add(evaluator.release(step.task()).max(evaluator.free(step.position()))));
        key
    }
}
