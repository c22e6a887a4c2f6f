//! The loads of one station for all partial lines at once, by a beam that advances a task at a time.
//!
//! The side that is free first takes a task or waits for the other. Half-filled stations compete only with those that
//! have used up about as much of the cycle, so a wait, an exact fit or a synchronous start is judged where it happens.

mod buckets;
mod expand;
mod gaps;
mod limits;
mod lookup;
mod outlook;
mod pool;
mod set;
mod spread;
mod state;

use super::candidates;
use super::level::{Entry, Level};
use super::stage::Stage;
use super::tuning::sweep::{
    BUCKETS_PER_TASK, CLOSED_WIDTHS, EARLY_NARROWING, ENDGAME_TASKS, FIXED_BYTES, LOADS_POOLED, MOST_BUCKETS_PER_SIDE,
    SCATTER, SUITABLE_LOAD,
};
use super::tuning::work::{STEPS_PER_POOLED_TASK, TASKS_PER_SCAN_STEP};
use crate::budget::Budget;
use crate::classic::{Prepared, Textbook};
use crate::model::Time;
use buckets::Bucket;
use limits::{Limits, LineLimits, NoLimits};
use outlook::Outlook;
use pool::Pool;
use state::{State, Step};

/// The words of the largest set of a pool's units.
const MOST_WORDS: usize = 4;
const SMALLEST_POOL: usize = 64;
const LARGEST_POOL: usize = 64 * MOST_WORDS;

/// About the memory for each unit of breadth, with loads of this many tasks.
pub fn bytes(load: usize) -> usize {
    let full_buckets = BUCKETS_PER_TASK * (2.0 * ENDGAME_TASKS + load as f32 / EARLY_NARROWING as f32);
    FIXED_BYTES + full_buckets as usize * (size_of::<State<MOST_WORDS, NoLimits>>() + 2 * size_of::<Step>())
}

/// Whether the loads fit a pool with room to choose.
pub fn takes_loads(line: &Textbook, stations: usize) -> bool {
    line.len() <= LARGEST_POOL.max(stations * SUITABLE_LOAD)
}

/// Whether synchronous tasks come in plain pairs.
pub fn takes_starts(prepared: &Prepared) -> bool {
    let line = &prepared.line;
    let is_plain =
        |(a, b): (usize, usize)| prepared.starts.with(a).len() == 2 && !line.successors.of(a).any(|next| next == b);
    line.rules.synchronous.arcs().all(is_plain)
}

/// Offers the level the best loads that it finds.
pub fn extend(level: &mut Level, salt: u64, budget: &mut Budget) {
    let stage = level.stage;
    let tasks = stage.line().len();
    let most = (LOADS_POOLED * tasks / stage.target.stations()).next_power_of_two().clamp(SMALLEST_POOL, LARGEST_POOL);
    let units = pool::units(stage, &candidates::choose(level, most));
    budget.spend(2 * tasks / TASKS_PER_SCAN_STEP + STEPS_PER_POOLED_TASK * units.len());
    let has_limits = level.parents.nodes[0].usage.is_some();
    let sweep = match (units.len().div_ceil(64), has_limits) {
        (..=1, false) => sweep::<1, NoLimits>,
        (2, false) => sweep::<2, NoLimits>,
        (_, false) => sweep::<MOST_WORDS, NoLimits>,
        (..=1, true) => sweep::<1, LineLimits<1>>,
        (_, true) => sweep::<MOST_WORDS, LineLimits<MOST_WORDS>>,
    };
    sweep(level, units, salt, budget);
}

fn sweep<const N: usize, G: Limits<N>>(level: &mut Level, units: pool::Units, salt: u64, budget: &mut Budget) {
    let mut sweep = Sweep::<N, G>::new(level, units, salt, budget);
    let Some(states) = sweep.fill(level, budget) else { return };
    let mut closings = sweep.closed.take();
    closings.sort_by(|a, b| a.rank.total_cmp(&b.rank));
    let mut load = vec![];
    for closing in closings {
        sweep.trace(&states, closing.from(), &mut load);
        level.offer(states[closing.from()].parent(), &load, budget);
        if level.finished.is_some() || budget.is_out() {
            return;
        }
    }
}

struct Sweep<'a, const N: usize, G: Limits<N>> {
    stage: &'a Stage<'a>,
    pool: Pool<N>,
    limits: G,
    outlook: Outlook<N>,
    /// By the time that both sides together have used, and then by lane.
    buckets: Vec<Bucket>,
    /// With two lanes, the states with forced work compete only with each other. It may show only late that such work
    /// does not fit, and what a cluster is worth stays hidden until all of it is placed.
    lanes: usize,
    /// The stretch of the cycle whose states are being expanded, and the last.
    current: usize,
    last: usize,
    /// The steps that end a load.
    closed: Bucket,
    /// The sum of the finishes in an empty station, where a closed side counts as full.
    origin: Time,
    ticks_per_bucket: f32,
    buckets_per_tick: f32,
    /// What a tick of the tasks that are now being placed is worth.
    worth_per_tick: f32,
    salt: u64,
    /// What chance adds to a rank for each unit of a 16-bit hash.
    scatter: f32,
}

impl<'a, const N: usize, G: Limits<N>> Sweep<'a, N, G> {
    fn new(level: &Level<'a>, units: pool::Units, salt: u64, budget: &mut Budget) -> Self {
        let stage = level.stage;
        let mean = stage.line().mean_time();
        let open = stage.open_sides();
        let ticks_per_bucket = (mean / BUCKETS_PER_TASK).max(stage.cycle as f32 / MOST_BUCKETS_PER_SIDE);
        let buckets_for = |ticks: f32| (ticks / ticks_per_bucket) as usize;
        let full = buckets_for(stage.time_of(open) as f32);
        // Exact fits are settled by the last few tasks, which is where width pays most.
        let endgame = full.saturating_sub(buckets_for(ENDGAME_TASKS * open.len() as f32 * mean));
        let wide = (stage.width as f32 * stage.style.breadth).ceil() as usize;
        let width = |bucket: usize| if bucket < endgame { wide.div_ceil(EARLY_NARROWING) } else { wide };
        let mut pool = Pool::new(stage, units);
        let limits = G::new(level, &mut pool, budget);
        let lanes = if stage.style.has_forced_lane && !pool.tied.is_empty() { 2 } else { 1 };
        let last = full + 1;
        Self {
            stage,
            limits,
            outlook: Outlook::new(stage, &pool, &level.parents.nodes[0]),
            pool,
            buckets: (0..lanes * (last + 1)).map(|bucket| Bucket::new(width(bucket / lanes))).collect(),
            lanes,
            last,
            current: 0,
            closed: Bucket::new(CLOSED_WIDTHS * stage.width),
            origin: 2 * stage.cycle - stage.time_of(open),
            ticks_per_bucket,
            buckets_per_tick: 1.0 / ticks_per_bucket,
            worth_per_tick: 0.0,
            salt,
            scatter: SCATTER * mean / f32::from(u16::MAX),
        }
    }

    /// Goes through the buckets, and returns all the states that it made. `None` if the budget ran out.
    fn fill(&mut self, level: &Level, budget: &mut Budget) -> Option<Vec<State<N, G>>> {
        let stage = self.stage;
        let parents = &level.parents.nodes;
        let mut states = Vec::with_capacity(parents.len() + self.buckets.iter().map(Bucket::width).sum::<usize>());
        for (number, parent) in parents.iter().enumerate() {
            let mut empty = State::new(stage, &self.pool, level.parents, number);
            self.limits.open(level, &self.pool, &mut empty);
            for manning in level.mannings(number) {
                let state = empty.manned(stage, &self.pool, manning, parent);
                let work = stage.line().len() / TASKS_PER_SCAN_STEP + self.expand(&state, states.len());
                states.push(state);
                budget.spend(work).then_some(())?;
            }
        }
        while self.current < self.last {
            self.current += 1;
            let lanes = self.lanes * self.current..self.lanes * (self.current + 1);
            let mut steps = self.buckets[lanes.start].take();
            self.buckets[lanes.start + 1..lanes.end].iter_mut().for_each(|lane| steps.extend(lane.take()));
            // A step leads at least one stretch on, so the last may need another after it.
            if self.current == self.last && !steps.is_empty() {
                let width = self.buckets[lanes.start].width();
                self.buckets.extend(lanes.map(|_| Bucket::new(width)));
                self.last += 1;
            }
            self.note_worths(&steps);
            for step in steps {
                let number = states.len();
                states.extend_from_within(step.from()..=step.from());
                states[number].take(stage, &self.pool, &self.limits, step);
                debug_assert!(states[number].adds_up(&self.pool, &states[step.from()]));
                budget.spend(self.expand(&states[number], number)).then_some(())?;
            }
        }
        Some(states)
    }

    /// Keeps `worth_per_tick` a running mean over the buckets.
    fn note_worths(&mut self, steps: &[Step]) {
        let mut worth = 0.0;
        let mut time = 0.0;
        for unit in steps.iter().filter_map(|step| self.pool.get(step.unit)) {
            worth += unit.worth;
            time += unit.time as f32;
        }
        if time > 0.0 {
            self.worth_per_tick = (self.worth_per_tick + worth / time) / 2.0;
        }
    }

    /// The load that led to a state.
    fn trace(&self, states: &[State<N, G>], mut at: usize, load: &mut Vec<Entry>) {
        load.clear();
        while let Some(&State { step, finish, .. }) = states.get(at) {
            let unit = self.pool.get(step.unit);
            let partner = unit.and_then(|unit| self.pool.get(unit.partner));
            for (unit, side) in unit.into_iter().chain(partner).zip([step.side, step.side.opposite()]) {
                let mut start = finish[side] - unit.time;
                for &task in self.pool.tasks_of(unit) {
                    load.push(Entry::new(task, side, start));
                    start += self.stage.line().times[task];
                }
            }
            at = step.from();
        }
    }
}
