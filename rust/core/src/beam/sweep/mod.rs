//! The loads of one mated-station for all partial lines at once, by a beam that advances a task at a time.
//!
//! The side that is free first takes a task or waits for the other. Half-filled stations compete only with those that
//! have used up about as much of the cycle, so a wait, an exact fit or a synchronous start is judged where it happens.

mod buckets;
mod lengths;
mod pool;
mod set;
mod state;
mod steps;

use super::Stage;
use super::level::{Entry, Level};
use crate::budget::Budget;
use crate::line::Time;
use crate::prepare::Prepared;
use buckets::Bucket;
use pool::Pool;
use state::{State, Step};

/// Buckets to a mean task time.
const GRAIN: f32 = 2.5;
/// The mean task times at the end of a side in which buckets have their full width.
const ENDGAME: f32 = 3.5;

/// About the memory for each unit of width, with loads of this many tasks.
pub fn bytes(load: usize) -> usize {
    1024 + (GRAIN * (2.0 * ENDGAME + load as f32 / 3.0)) as usize * (size_of::<State<4>>() + 2 * size_of::<Step>())
}

/// Whether the loads fit a pool with room to choose, and synchronous tasks come in plain pairs.
pub fn suits(prepared: &Prepared, stations: usize) -> bool {
    let line = &prepared.line;
    let is_plain =
        |(a, b): (usize, usize)| prepared.starts.with(a).len() == 2 && !line.successors.of(a).any(|n| n == b);
    line.len() <= stations * pool::MOST * 2 / 3 && line.rules.synchronous.arcs().all(is_plain)
}

/// Offers the level the best loads that it finds.
pub(super) fn extend(level: &mut Level, salt: u64, budget: &mut Budget) {
    let chosen = pool::choose(level);
    budget.spend(level.stage.prepared.line.len() / 16 + 3 * chosen.len());
    match chosen.len() {
        ..=64 => Sweep::<1>::new(level, &chosen, salt).run(level, budget),
        65..=128 => Sweep::<2>::new(level, &chosen, salt).run(level, budget),
        _ => Sweep::<4>::new(level, &chosen, salt).run(level, budget),
    }
}

struct Sweep<'a, const N: usize> {
    stage: &'a Stage<'a>,
    pool: Pool<N>,
    /// By the sum of the finishes.
    buckets: Vec<Bucket>,
    current: usize,
    closed: Bucket,
    salt: u64,
    /// The finishes' sum in an empty mated-station, and the ticks to a bucket with their inverse.
    origin: Time,
    stretch: f32,
    per_tick: f32,
    /// What a tick of the tasks that are now being placed is worth.
    rate: f32,
    /// A gap at the end of a side is looked into once it is this short, and counts as filled to within the tolerance.
    horizon: Time,
    tolerance: Time,
    scatter: f32,
}

impl<'a, const N: usize> Sweep<'a, N> {
    fn new(level: &Level<'a>, chosen: &[usize], salt: u64) -> Self {
        let (stage, best) = (level.stage, &level.parents[0]);
        let (style, mean, open) = (stage.style, stage.prepared.line.mean_time(), stage.open_sides().count_ones());
        let stretch = (mean / GRAIN).max(stage.cycle as f32 / 1000.0);
        let count = (open as f32 * stage.cycle as f32 / stretch) as usize + 2;
        // Exact fits are settled by the last few tasks, which is where width pays most.
        let endgame = count.saturating_sub(2 + (ENDGAME * open as f32 * mean / stretch) as usize);
        let wide = (stage.width as f32 * style.ratio).ceil() as usize;
        let width = |bucket: usize| if bucket < endgame { wide.div_ceil(3) } else { wide };
        let share = best.slack as f32 / stage.target.seats(&best.partial).max(1) as f32;
        Self {
            stage,
            pool: Pool::new(stage, chosen),
            buckets: (0..count).map(width).map(Bucket::new).collect(),
            current: 0,
            closed: Bucket::new(2 * stage.width),
            salt,
            origin: (2 - Time::from(open)) * stage.cycle,
            stretch,
            per_tick: 1.0 / stretch,
            rate: 0.0,
            horizon: (2.0 * mean) as Time,
            tolerance: (1.5 * share).min(mean / 4.0) as Time,
            scatter: 0.01 * mean / 65536.0,
        }
    }

    fn run(mut self, level: &mut Level, budget: &mut Budget) {
        let stage = self.stage;
        let mut states =
            Vec::with_capacity(level.parents.len() + self.buckets.iter().map(|bucket| bucket.width).sum::<usize>());
        for (number, parent) in level.parents.iter().enumerate() {
            let empty = State::new(stage, &self.pool, number, parent, level.placed_by(number));
            for (sides, most_idle) in level.openings(number) {
                let mut state = empty.manned(stage, &self.pool, sides, most_idle, parent.partial.operators);
                state.cost += (parent.cost - level.parents[0].cost) as f32;
                states.push(state);
                if !budget.spend(stage.prepared.line.len() / 32 + self.expand(&state, states.len() as u32 - 1)) {
                    return;
                }
            }
        }
        while self.current + 1 < self.buckets.len() {
            self.current += 1;
            // A step leads at least one bucket on, so the last may need another after it.
            if self.current + 1 == self.buckets.len() && !self.buckets[self.current].is_empty() {
                self.buckets.push(Bucket::new(self.buckets[self.current].width));
            }
            let steps = self.buckets[self.current].take();
            let tasks = steps.iter().filter_map(|step| self.pool.tasks.get(usize::from(step.task)));
            let (worth, time) = tasks.fold((0.0, 0.0), |sum, task| (sum.0 + task.worth, sum.1 + task.time as f32));
            self.rate = if time > 0.0 { (self.rate + worth / time) / 2.0 } else { self.rate };
            for step in steps {
                let number = states.len();
                states.extend_from_within(step.from as usize..=step.from as usize);
                states[number].take(stage, &self.pool, step);
                if !budget.spend(self.expand(&states[number], number as u32)) {
                    return;
                }
            }
        }
        let (mut steps, mut load) = (self.closed.take(), vec![]);
        steps.sort_by(|a, b| a.rank.total_cmp(&b.rank));
        for step in steps {
            self.trace(&states, step.from as usize, &mut load);
            level.offer(states[step.from as usize].parent as usize, &load, budget);
            if level.finished.is_some() || budget.is_out() {
                return;
            }
        }
    }

    /// The load that led to a state.
    fn trace(&self, states: &[State<N>], mut at: usize, load: &mut Vec<Entry>) {
        load.clear();
        while let Some(&State { step, finish, .. }) = states.get(at) {
            let task = self.pool.tasks.get(usize::from(step.task));
            let partner = task.and_then(|task| self.pool.tasks.get(usize::from(task.partner)));
            for (task, side) in task.into_iter().chain(partner).zip([step.side, 1 - step.side]) {
                load.push(Entry { start: finish[usize::from(side)] - task.time, task: task.number, side });
            }
            at = step.from as usize;
        }
    }
}
