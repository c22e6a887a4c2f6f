//! A half-filled station, and what one step does to it.

use super::limits::Limits;
use super::pool::{NEVER, NO_UNIT, Pool};
use super::set::Set;
use crate::bits::{has, mix};
use crate::classic::beam::level::{Layer, Manning, Node};
use crate::classic::beam::stage::Stage;
use crate::classic::bounds::CHECKPOINTS;
use crate::classic::{Direction, Side, SideSet};
use crate::model::Time;

/// The work of the units that a station is forced to take, and has not yet.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct ForcedWork {
    /// Of those that can take only this side.
    pub bound_to: [Time; 2],
    /// `NEVER` if one of them can take neither side.
    pub all: Time,
}

pub struct State<const N: usize, G: Limits<N>> {
    pub unplaced: Set<N>,
    pub ready: Set<N>,
    /// The units that may not take each side.
    pub barred: [Set<N>; 2],
    /// The units that it is forced to take.
    pub forced: Set<N>,
    pub forced_work: ForcedWork,
    pub finish: [Time; 2],
    /// How long it may still idle.
    pub slack: Time,
    /// For each checkpoint, what is left of its slack, and the first rank that is due after it.
    spare: [Time; CHECKPOINTS],
    later_ranks: [u32; CHECKPOINTS],
    pub hash: u64,
    /// A hash of only the units that shape a line: the long ones, and those with partners.
    pub niche: u32,
    pub cost: f32,
    parent: u32,
    /// The last unit of each side.
    pub last: [u16; 2],
    /// How it came about.
    pub step: Step,
    pub usage: G::Usage,
}

// A derived copy would ask that the limits be `Copy` too.
impl<const N: usize, G: Limits<N>> Copy for State<N, G> {}

impl<const N: usize, G: Limits<N>> Clone for State<N, G> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<const N: usize, G: Limits<N>> State<N, G> {
    /// The empty station after one of the `parents`.
    pub fn new(stage: &Stage, pool: &Pool<N>, parents: &Layer, number: usize) -> Self {
        let parent = &parents.nodes[number];
        let placed = parents.placed_by(number);
        let unplaced = pool.those_with(|task| !has(placed, task));
        let checkpoints = stage.view().checkpoints(placed, stage.station);
        let mut state = Self {
            unplaced,
            ready: ready_among(pool, unplaced),
            barred: pool.barred,
            forced: Set::EMPTY,
            forced_work: ForcedWork::default(),
            finish: [0; 2],
            slack: parent.slack,
            spare: checkpoints.map(|checkpoint| if checkpoint.rank == u32::MAX { NEVER } else { checkpoint.slack }),
            later_ranks: checkpoints.map(|checkpoint| checkpoint.rank),
            hash: parent.hash,
            niche: unplaced.members().fold(0, |niche, at| niche ^ pool.units[at].niche),
            cost: (parent.cost - parents.nodes[0].cost) as f32,
            parent: number as u32,
            last: [NO_UNIT; 2],
            step: Step::wait(u32::MAX as usize, 0.0),
            usage: G::Usage::default(),
        };
        state.force(pool, pool.due);
        state
    }

    /// The empty station with only some sides at work.
    pub fn manned(mut self, stage: &Stage, pool: &Pool<N>, manning: Manning, parent: &Node) -> Self {
        let lost = stage.time_of(stage.open_sides().without(manning.sides));
        self.slack = manning.most_idle;
        self.spare = self.spare.map(|spare| spare - lost);
        for side in SideSet::BOTH.without(manning.sides).iter() {
            self.finish[side] = stage.cycle;
            self.barred[side] = self.unplaced;
        }
        if stage.counts_operators() {
            let operators = parent.partial.operators + manning.sides.len();
            self.hash ^= mix(!operators as u64);
            self.cost += stage.style.for_operator * stage.time_of(manning.sides) as f32;
        }
        self.forced_work = self.counted_forced_work(pool);
        self
    }

    pub fn parent(&self) -> usize {
        self.parent as usize
    }

    /// The ready units that may take a side.
    #[inline(always)]
    pub fn ready_for(&self, side: Side) -> Set<N> {
        self.ready - self.barred[side]
    }

    #[inline(always)]
    pub fn take(&mut self, stage: &Stage, pool: &Pool<N>, limits: &G, step: Step) {
        let Timing { finish, idle } = self.timed(stage, pool, step);
        self.step = step;
        self.finish = finish;
        self.slack -= idle;
        self.spare = self.spare.map(|spare| spare - idle);
        self.cost += stage.style.for_idle() * idle as f32;
        let Some(unit) = pool.get(step.unit) else { return };
        self.place(pool, limits, step.unit.into(), step.side);
        if unit.partner != NO_UNIT {
            self.place(pool, limits, unit.partner.into(), step.side.opposite());
        }
        if pool.tied.has(step.unit.into()) {
            self.forced_work = self.counted_forced_work(pool);
        }
    }

    #[inline(always)]
    fn place(&mut self, pool: &Pool<N>, limits: &G, at: usize, side: Side) {
        let unit = &pool.units[at];
        self.forced_work = self.forced_work_without(at, unit.time, side);
        self.unplaced.put(at, false);
        for next in pool.after[at].members() {
            self.ready.put(next, !pool.before[next].meets(self.unplaced));
        }
        if pool.tied.has(at) {
            let ties = &pool.ties[at];
            self.force(pool, ties.brings);
            self.bar(side, ties.apart | ties.opposite);
            self.bar(side.opposite(), ties.apart | ties.beside);
            limits.record(pool, self, at, side);
        }
        self.ready = self.ready & self.unplaced;
        self.forced = self.forced & self.unplaced;
        for (spare, &later_rank) in self.spare.iter_mut().zip(&self.later_ranks) {
            *spare -= if unit.rank >= later_rank { unit.time } else { 0 };
        }
        self.niche ^= unit.niche;
        self.hash ^= unit.key;
        self.cost -= unit.worth;
        self.last[side] = at as u16;
    }

    /// Forces it to take those of the units that are not placed. What they keep away is barred at once, or a state that
    /// cannot do its forced work would thrive until the end of the cycle.
    #[inline(always)]
    pub fn force(&mut self, pool: &Pool<N>, units: Set<N>) {
        let new = (units & self.unplaced) - self.forced;
        let apart = (new & pool.tied).members().fold(Set::EMPTY, |apart, at| apart | pool.ties[at].apart);
        self.forced = self.forced | new;
        Side::BOTH.into_iter().for_each(|side| self.bar(side, apart));
    }

    #[inline(always)]
    pub fn bar(&mut self, side: Side, units: Set<N>) {
        self.barred[side] = self.barred[side] | units;
    }

    /// The forced work once a unit is placed on a side.
    #[inline(always)]
    pub fn forced_work_without(&self, at: usize, time: Time, side: Side) -> ForcedWork {
        let mut forced_work = self.forced_work;
        let paid = if self.forced.has(at) { time } else { 0 };
        forced_work.all -= paid;
        forced_work.bound_to[side] -= if self.barred[side.opposite()].has(at) { paid } else { 0 };
        forced_work
    }

    fn counted_forced_work(&self, pool: &Pool<N>) -> ForcedWork {
        let work = |units: Set<N>| units.members().map(|at| pool.units[at].time).sum();
        let [left, right] = Side::BOTH.map(|side| self.forced & self.barred[side.opposite()]);
        ForcedWork {
            bound_to: [work(left), work(right)],
            all: if left.meets(right) { NEVER } else { work(self.forced) },
        }
    }

    /// How long it may still idle, as far as its tightest checkpoint allows.
    #[inline(always)]
    pub fn tightest(&self) -> Time {
        self.spare.into_iter().fold(self.slack, Time::min)
    }

    /// The least that a unit of this rank and time leaves of the checkpoints that it is not due by.
    #[inline(always)]
    pub fn spare_after(&self, rank: u32, time: Time) -> Time {
        let left = |at: usize| if rank >= self.later_ranks[at] { self.spare[at] - time } else { NEVER };
        (0..CHECKPOINTS).map(left).fold(NEVER, Time::min)
    }

    /// Whether the values that it carries along from the state `before` are those of its sets.
    pub fn adds_up(&self, pool: &Pool<N>, before: &Self) -> bool {
        let taken = || (before.unplaced - self.unplaced).members().map(|at| pool.units[at]);
        let used = self.finish.iter().sum::<Time>() - before.finish.iter().sum::<Time>();
        self.ready == ready_among(pool, self.unplaced)
            && self.forced_work == self.counted_forced_work(pool)
            && self.niche == self.unplaced.members().fold(0, |niche, at| niche ^ pool.units[at].niche)
            && self.hash == taken().fold(before.hash, |hash, unit| hash ^ unit.key)
            && before.slack - self.slack == used - taken().map(|unit| unit.time).sum::<Time>()
    }
}

fn ready_among<const N: usize>(pool: &Pool<N>, unplaced: Set<N>) -> Set<N> {
    unplaced.members().filter(|&at| !pool.before[at].meets(unplaced)).collect()
}

/// One step from a half-filled station.
#[derive(Clone, Copy, Debug)]
pub struct Step {
    pub rank: f32,
    from: u32,
    /// With `NO_UNIT`, the side that is free waits for the other, or both wait for the end of the cycle.
    pub unit: u16,
    pub side: Side,
}

impl Step {
    #[inline(always)]
    pub fn new(from: usize, unit: usize, side: Side, rank: f32) -> Self {
        Self { rank, from: from as u32, unit: unit as u16, side }
    }

    #[inline(always)]
    pub fn wait(from: usize, rank: f32) -> Self {
        Self::new(from, NO_UNIT.into(), Side::Left, rank)
    }

    /// The number of the state that it starts from.
    #[inline(always)]
    pub fn from(&self) -> usize {
        self.from as usize
    }
}

/// The finishes after a step, and how long it idles.
pub struct Timing {
    pub finish: [Time; 2],
    pub idle: Time,
}

impl<const N: usize, G: Limits<N>> State<N, G> {
    /// The units that wait for what the side opposite is busy with.
    #[inline(always)]
    pub fn held_up(&self, pool: &Pool<N>, side: Side) -> Set<N> {
        let is_busy = self.finish[side.opposite()] > self.finish[side];
        let waiting = pool.after.get(usize::from(self.last[side.opposite()]));
        waiting.filter(|_| is_busy).map_or(Set::EMPTY, |&waiting| waiting)
    }

    #[inline(always)]
    pub fn timed(&self, stage: &Stage, pool: &Pool<N>, step: Step) -> Timing {
        let [left, right] = self.finish;
        let later = left.max(right);
        let Some(unit) = pool.get(step.unit) else {
            let until = if left == right { stage.cycle } else { later };
            return Timing { finish: [until; 2], idle: 2 * until - left - right };
        };
        if unit.partner == NO_UNIT {
            let mut finish = self.finish;
            finish[step.side] += unit.time;
            return Timing { finish, idle: 0 };
        }
        let mut pair = [usize::from(unit.partner); 2];
        pair[step.side] = step.unit.into();
        let times = pair.map(|at| pool.units[at].time);
        let earliest_end = |side: Side| {
            let start = if self.held_up(pool, side).has(pair[side]) { later } else { self.finish[side] };
            start + times[side]
        };
        let finish = match stage.direction {
            Direction::Forward => times.map(|time| later + time),
            // Seen from the back, synchronous tasks end together.
            Direction::Backward => [earliest_end(Side::Left).max(earliest_end(Side::Right)); 2],
        };
        Timing { finish, idle: finish.iter().sum::<Time>() - left - right - times.iter().sum::<Time>() }
    }
}
