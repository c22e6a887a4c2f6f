//! The one evaluator of a station. Every search times a station with it, and learns from it which of the rules inside
//! a station are broken.
//!
//! It takes the steps of a list one by one, and starts each as early as it can, for all models at once.

mod lanes;
#[cfg(test)]
mod tests;
mod usage;
mod verify;

use crate::graph::Graph;
use crate::model::rules::Rules;
use crate::model::{Description, Positions, Problem, Station, Step};
pub(crate) use lanes::with_lanes;
pub use lanes::{Lanes, Limit, MAX_LANES, lanes_for};
pub use usage::Usage;

const NOTHING: u32 = u32::MAX;

/// What the evaluator reads of one task.
#[derive(Clone, Copy, Debug)]
pub struct Node {
    /// Most tasks have no more than two predecessors, and those are read without a branch. The gaps are filled with a
    /// task that does not exist, whose number is the number of tasks.
    predecessors: [u32; 2],
    has_more_predecessors: bool,
    /// Whether its time and its predecessors are all that matters.
    is_plain: bool,
    is_synchronous: bool,
    operation: u32,
    /// The tasks of its operation, itself included.
    operation_size: u32,
}

impl Node {
    pub fn all(description: &Description, predecessors: &Graph, rules: &Rules, has_setups: bool) -> Vec<Self> {
        let tasks = &description.tasks;
        let mut sizes = vec![0; tasks.len()];
        tasks.iter().filter_map(|task| task.operation).for_each(|operation| sizes[operation] += 1);
        let is_plain_line = !has_setups && description.workers.is_none() && sizes.iter().all(|&size| size <= 1);
        let node = |task: usize| {
            let (row, is_synchronous) = (predecessors.row(task), rules.synchronous.degree(task) > 0);
            Self {
                predecessors: [0, 1].map(|at| row.get(at).copied().unwrap_or(tasks.len() as u32)),
                has_more_predecessors: row.len() > 2,
                is_plain: is_plain_line && tasks[task].crew == 1 && !is_synchronous,
                is_synchronous,
                operation: tasks[task].operation.map_or(NOTHING, |operation| operation as u32),
                operation_size: tasks[task].operation.map_or(1, |operation| sizes[operation]),
            }
        };
        (0..tasks.len()).map(node).collect()
    }
}

/// The operator at one position, after the steps so far.
#[derive(Clone, Copy, Debug)]
struct Operator<'a, const N: usize> {
    /// By task.
    times: &'a [Lanes<N>],
    cannot: &'a [bool],
    /// The end of the latest task.
    free: Lanes<N>,
    /// For each model, the first and the latest task that takes time, and the end of that one. Set-ups run between
    /// such tasks only.
    first: [u32; N],
    latest: [u32; N],
    worked_until: Lanes<N>,
    /// The forward set-ups so far.
    setups: Lanes<N>,
    /// The operation in hand, and how many of its tasks are still to come.
    operation: u32,
    to_come: u32,
}

/// The state to which [`Evaluator::roll_back`] returns, but for the operators.
#[derive(Clone, Copy, Debug, Default)]
pub struct Progress {
    steps: usize,
    /// The steps from this one on have not started yet, since they wait for synchronous partners.
    started: usize,
    awaited_partners: i32,
    violations: u32,
    manned: Positions,
}

pub struct Evaluator<'a, const N: usize> {
    problem: &'a Problem,
    /// By position.
    operators: Vec<Operator<'a, N>>,
    /// By task. It is zero for a task that is not in the list, so that an arc from another station needs no test.
    ends: Vec<Lanes<N>>,
    steps: Vec<Step>,
    progress: Progress,
    /// The operators at each checkpoint.
    saved: Vec<Operator<'a, N>>,
}

impl<'a, const N: usize> Evaluator<'a, N> {
    /// An empty station, with worker 0 at every position.
    pub fn new(problem: &'a Problem) -> Self {
        let operator = Operator {
            times: problem.times.lanes_of(0),
            cannot: problem.times.cannot(0),
            free: Lanes::ZERO,
            first: [NOTHING; N],
            latest: [NOTHING; N],
            worked_until: Lanes::ZERO,
            setups: Lanes::ZERO,
            operation: NOTHING,
            to_come: 0,
        };
        Self {
            problem,
            operators: vec![operator; problem.width],
            ends: vec![Lanes::ZERO; problem.len() + 1],
            steps: vec![],
            progress: Progress::default(),
            saved: vec![],
        }
    }

    /// Takes all steps out. The workers stay.
    #[inline]
    pub fn clear(&mut self) {
        self.steps.drain(..).for_each(|step| self.ends[step.task()] = Lanes::ZERO);
        for operator in &mut self.operators {
            operator.free = Lanes::ZERO;
            operator.to_come = 0;
            if self.problem.has_setups() {
                (operator.first, operator.latest) = ([NOTHING; N], [NOTHING; N]);
                (operator.worked_until, operator.setups) = (Lanes::ZERO, Lanes::ZERO);
            }
        }
        self.progress = Progress::default();
    }

    /// Puts a worker at a position that has no step yet.
    #[inline]
    pub fn staff(&mut self, position: usize, worker: usize) {
        let (times, operator) = (&self.problem.times, &mut self.operators[position]);
        operator.times = times.lanes_of(times.skill(worker));
        operator.cannot = times.cannot(times.skill(worker));
    }

    /// Gives an operator who has no step yet the task times of one product, and the moment at which to begin it.
    #[inline]
    pub fn launch(&mut self, position: usize, times: &'a [Lanes<N>], drift: Lanes<N>) {
        (self.operators[position].times, self.operators[position].free) = (times, drift);
    }

    /// Times a whole station in place of the last.
    pub fn load(&mut self, station: &Station) {
        self.clear();
        station.workers.iter().for_each(|&(position, worker)| self.staff(position, worker));
        station.steps.iter().for_each(|&step| self.push(step));
    }

    /// Adds a step, which must follow its predecessors in this station. A synchronous step starts once all its partners
    /// have been added, and with it start any steps that were added in between.
    #[inline(always)]
    pub fn push(&mut self, step: Step) {
        let node = &self.problem.nodes[step.task()];
        self.steps.push(step);
        self.progress.manned = self.progress.manned | step.crew();
        if node.is_synchronous || self.awaits_partners() {
            return self.push_synchronous(step);
        }
        self.progress.started += 1;
        let release = self.release(step.task());
        if node.is_plain {
            let operator = &mut self.operators[step.position()];
            operator.free = operator.free.max(release) + operator.times[step.task()];
            self.ends[step.task()] = operator.free;
        } else {
            self.push_alone(step, release);
        }
    }

    #[inline]
    fn push_alone(&mut self, step: Step, release: Lanes<N>) {
        let lead_ready = self.set_up(step.task(), step.position()).max(release);
        let start = step.helpers.iter().fold(lead_ready, |start, helper| start.max(self.set_up(step.task(), helper)));
        self.work(step, start);
    }

    #[inline(never)]
    fn push_synchronous(&mut self, step: Step) {
        let waiting = self.progress.started..self.steps.len();
        for partner in self.problem.rules.synchronous.of(step.task()) {
            let present = self.steps[waiting.clone()].iter().find(|other| other.task() == partner);
            self.progress.awaited_partners += if present.is_some() { -1 } else { 1 };
            self.progress.violations += u32::from(present.is_some_and(|other| other.position() == step.position()));
        }
        if self.awaits_partners() {
            return;
        }
        let mut start = Lanes::ZERO;
        for at in waiting.clone() {
            let step = self.steps[at];
            start = start.max(self.release(step.task()));
            start = step.crew().iter().fold(start, |start, position| start.max(self.set_up(step.task(), position)));
        }
        for at in waiting {
            // Steps that start together can wait for each other only where that takes no time.
            let step = self.steps[at];
            let free = step.crew().iter().map(|position| self.operators[position].free);
            self.progress.violations += u32::from(free.fold(self.release(step.task()), Lanes::max).exceeds(start));
            self.work(step, start);
        }
        self.progress.started = self.steps.len();
    }

    /// When the predecessors of a task in this station have ended.
    #[inline(always)]
    pub fn release(&self, task: usize) -> Lanes<N> {
        let Node { predecessors: [first, second], has_more_predecessors, .. } = self.problem.nodes[task];
        let release = self.ends[first as usize].max(self.ends[second as usize]);
        if !has_more_predecessors {
            return release;
        }
        self.problem.predecessors.of(task).skip(2).map(|other| self.ends[other]).fold(release, Lanes::max)
    }

    /// Has an operator set up for a task, and returns when that is done. A set-up may overlap a wait.
    #[inline(always)]
    fn set_up(&mut self, task: usize, position: usize) -> Lanes<N> {
        let (problem, operator) = (self.problem, &mut self.operators[position]);
        if !problem.has_setups() {
            return operator.free;
        }
        let setups = by_lane(operator.latest, [task as u32; N], |before, after| problem.setups.forward(before, after));
        let setups = setups.with(operator.times[task], |setup, time| if time > 0.0 { setup } else { 0.0 });
        operator.setups += setups;
        operator.free.max(operator.worked_until + setups)
    }

    /// Has the crew of a step do it.
    #[inline(always)]
    fn work(&mut self, step: Step, start: Lanes<N>) {
        let Node { operation, operation_size, .. } = self.problem.nodes[step.task()];
        let mut end = self.take_part(step.task(), step.position(), start, operation, operation_size);
        for helper in step.helpers.iter() {
            end = end.max(self.take_part(step.task(), helper, start, NOTHING, 1));
        }
        self.ends[step.task()] = end;
    }

    /// Returns when this operator is done with the task, which for the operator is part of an operation of some `size`.
    #[inline(always)]
    fn take_part(&mut self, task: usize, position: usize, start: Lanes<N>, operation: u32, size: u32) -> Lanes<N> {
        let operator = &mut self.operators[position];
        let time = operator.times[task];
        operator.free = start + time;
        if self.problem.has_setups() {
            for lane in 0..N {
                let takes_time = time.0[lane] > 0.0;
                let is_first = takes_time & (operator.first[lane] == NOTHING);
                operator.first[lane] = if is_first { task as u32 } else { operator.first[lane] };
                operator.latest[lane] = if takes_time { task as u32 } else { operator.latest[lane] };
                operator.worked_until.0[lane] =
                    if takes_time { operator.free.0[lane] } else { operator.worked_until.0[lane] };
            }
        }
        let is_busy = operator.to_come > 0;
        let goes_on = is_busy & (operator.operation == operation);
        self.progress.violations += u32::from(operator.cannot[task]) + u32::from(is_busy & !goes_on);
        operator.to_come = if goes_on { operator.to_come } else { size } - 1;
        operator.operation = operation;
        operator.free
    }

    /// When the operator at a position has ended the latest task.
    #[inline(always)]
    pub fn free(&self, position: usize) -> Lanes<N> {
        self.operators[position].free
    }

    /// On a line with set-ups: the latest task of the operator at a position that takes time on the first model.
    #[inline]
    pub fn latest(&self, position: usize) -> Option<usize> {
        Some(self.operators[position].latest[0]).filter(|&task| task != NOTHING).map(|task| task as usize)
    }

    /// From when the operator at a position could set up for a further task.
    #[inline(always)]
    pub fn idle_from(&self, position: usize) -> Lanes<N> {
        let operator = &self.operators[position];
        if self.problem.has_setups() { operator.worked_until } else { operator.free }
    }

    /// Calls `feed` with all that further steps depend on, other than the steps' tasks and positions, the workers, the
    /// operators' `free` times, and the releases.
    #[inline(always)]
    pub fn describe(&self, mut feed: impl FnMut(u64)) {
        for operator in self.operators.iter().filter(|_| self.problem.has_setups()) {
            for lane in 0..N {
                feed(u64::from(operator.first[lane]) << u32::BITS | u64::from(operator.latest[lane]));
                feed((operator.free.0[lane] - operator.worked_until.0[lane]).to_bits());
            }
        }
    }

    /// When the operator at a position is ready for the next product, if the list ends here.
    #[inline(always)]
    pub fn finish(&self, position: usize) -> Lanes<N> {
        let operator = &self.operators[position];
        if !self.problem.has_setups() {
            return operator.free;
        }
        operator.free.max(operator.worked_until + self.backward_setups(position))
    }

    /// All the set-ups of the operator at a position, if the list ends here.
    #[inline(always)]
    pub fn setups(&self, position: usize) -> Lanes<N> {
        if self.problem.has_setups() {
            self.operators[position].setups + self.backward_setups(position)
        } else {
            Lanes::ZERO
        }
    }

    #[inline(always)]
    fn backward_setups(&self, position: usize) -> Lanes<N> {
        let Operator { latest, first, .. } = self.operators[position];
        by_lane(latest, first, |last, first| self.problem.setups.backward(last, first))
    }

    /// When a step of the list starts.
    pub fn start(&self, step: Step) -> Lanes<N> {
        let times = step.crew().iter().map(|position| self.time(step.task(), position));
        self.ends[step.task()] - times.fold(Lanes::ZERO, Lanes::max)
    }

    /// What a task takes the worker at a position.
    #[inline(always)]
    pub fn time(&self, task: usize, position: usize) -> Lanes<N> {
        self.operators[position].times[task]
    }

    /// Whether the worker at a position is never given a task.
    #[inline(always)]
    pub fn cannot(&self, task: usize, position: usize) -> bool {
        self.operators[position].cannot[task]
    }

    #[inline(always)]
    pub fn steps(&self) -> &[Step] {
        &self.steps
    }

    /// The positions that hold a task.
    #[inline(always)]
    pub fn manned(&self) -> Positions {
        self.progress.manned
    }

    #[inline(always)]
    pub fn awaits_partners(&self) -> bool {
        self.progress.awaited_partners > 0
    }

    /// How often the steps so far break a rule for good: a worker has a task that they cannot do, an operation is
    /// interrupted, or synchronous tasks cannot start together.
    #[inline(always)]
    pub fn violations(&self) -> u32 {
        self.progress.violations
    }

    /// The same if the list ends here, which adds the operations and synchronous groups that are left incomplete.
    #[inline(always)]
    pub fn final_violations(&self) -> u32 {
        let incomplete = self.operators.iter().filter(|operator| operator.to_come > 0).count();
        self.progress.violations + incomplete as u32 + u32::from(self.awaits_partners())
    }

    /// Checkpoints are rolled back in the opposite order, each once.
    #[inline]
    pub fn checkpoint(&mut self) -> Progress {
        self.saved.extend_from_slice(&self.operators);
        Progress { steps: self.steps.len(), ..self.progress }
    }

    /// Takes back the steps and the staffing since the checkpoint.
    #[inline]
    pub fn roll_back(&mut self, checkpoint: Progress) {
        self.steps[checkpoint.started..].iter().for_each(|step| self.ends[step.task()] = Lanes::ZERO);
        self.steps.truncate(checkpoint.steps);
        let kept = self.saved.len() - self.operators.len();
        self.operators.copy_from_slice(&self.saved[kept..]);
        self.saved.truncate(kept);
        self.progress = checkpoint;
    }
}

/// The set-up between two tasks in each lane. Most lanes have the same two as the lane before.
#[inline(always)]
fn by_lane<const N: usize>(before: [u32; N], after: [u32; N], setup: impl Fn(usize, usize) -> f64) -> Lanes<N> {
    let mut setups = Lanes::ZERO;
    for lane in (0..N).filter(|&lane| before[lane] != NOTHING) {
        let is_known = lane > 0 && (before[lane], after[lane]) == (before[lane - 1], after[lane - 1]);
        setups.0[lane] = if is_known { setups.0[lane - 1] } else { setup(before[lane] as usize, after[lane] as usize) };
    }
    setups
}
