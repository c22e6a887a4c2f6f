//! A half-filled mated-station, and what one step does to it.

use super::gauge::Gauge;
use super::pool::{NEVER, NO_UNIT, Pool};
use super::set::Set;
use super::step::{Step, Timing};
use crate::bits::{has, mix};
use crate::classic::beam::level::{Layer, Manning, Node};
use crate::classic::beam::stage::Stage;
use crate::classic::bounds::CHECKPOINTS;
use crate::classic::{Side, SideSet};
use crate::model::Time;

/// The work of the units that a mated-station is bound to take, and has not yet.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Debt {
    /// Of those that can take only this side.
    pub bound_to: [Time; 2],
    /// `NEVER` if one of them can take neither side.
    pub all: Time,
}

pub struct State<const N: usize, G: Gauge<N>> {
    pub unplaced: Set<N>,
    pub ready: Set<N>,
    /// The units that may not take each side.
    pub barred: [Set<N>; 2],
    /// The units that it is bound to take.
    pub owed: Set<N>,
    pub debt: Debt,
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
    pub reading: G::Reading,
}

// A derived copy would ask that the gauge be one too.
impl<const N: usize, G: Gauge<N>> Copy for State<N, G> {}

impl<const N: usize, G: Gauge<N>> Clone for State<N, G> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<const N: usize, G: Gauge<N>> State<N, G> {
    /// The empty mated-station after one of the `parents`.
    pub fn new(stage: &Stage, pool: &Pool<N>, parents: &Layer, number: usize) -> Self {
        let parent = &parents.nodes[number];
        let placed = parents.placed_by(number);
        let unplaced = pool.those_with(|task| !has(placed, task));
        let checkpoints = stage.view().checkpoints(placed, stage.station);
        let mut state = Self {
            unplaced,
            ready: ready_among(pool, unplaced),
            barred: pool.barred,
            owed: Set::EMPTY,
            debt: Debt::default(),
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
            reading: G::Reading::default(),
        };
        state.owe(pool, pool.due);
        state
    }

    /// The empty mated-station with only some sides at work.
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
        self.debt = self.counted_debt(pool);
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
    pub fn take(&mut self, stage: &Stage, pool: &Pool<N>, gauge: &G, step: Step) {
        let Timing { finish, idle } = self.timed(stage, pool, step);
        self.step = step;
        self.finish = finish;
        self.slack -= idle;
        self.spare = self.spare.map(|spare| spare - idle);
        self.cost += stage.style.for_idle() * idle as f32;
        let Some(unit) = pool.get(step.unit) else { return };
        self.place(pool, gauge, step.unit.into(), step.side);
        if unit.partner != NO_UNIT {
            self.place(pool, gauge, unit.partner.into(), step.side.opposite());
        }
        if pool.tied.has(step.unit.into()) {
            self.debt = self.counted_debt(pool);
        }
    }

    #[inline(always)]
    fn place(&mut self, pool: &Pool<N>, gauge: &G, at: usize, side: Side) {
        let unit = &pool.units[at];
        self.debt = self.debt_without(at, unit.time, side);
        self.unplaced.put(at, false);
        for next in pool.after[at].members() {
            self.ready.put(next, !pool.before[next].meets(self.unplaced));
        }
        if pool.tied.has(at) {
            let ties = &pool.ties[at];
            self.owe(pool, ties.brings);
            self.bar(side, ties.apart | ties.opposite);
            self.bar(side.opposite(), ties.apart | ties.beside);
            gauge.record(pool, self, at, side);
        }
        self.ready = self.ready & self.unplaced;
        self.owed = self.owed & self.unplaced;
        for (spare, &later_rank) in self.spare.iter_mut().zip(&self.later_ranks) {
            *spare -= if unit.rank >= later_rank { unit.time } else { 0 };
        }
        self.niche ^= unit.niche;
        self.hash ^= unit.key;
        self.cost -= unit.worth;
        self.last[side] = at as u16;
    }

    /// Binds it to those of the units that are not placed. What they keep away is barred at once, or a state that
    /// cannot pay its debt would thrive until the end of the cycle.
    #[inline(always)]
    pub fn owe(&mut self, pool: &Pool<N>, units: Set<N>) {
        let new = (units & self.unplaced) - self.owed;
        let apart = (new & pool.tied).members().fold(Set::EMPTY, |apart, at| apart | pool.ties[at].apart);
        self.owed = self.owed | new;
        Side::BOTH.into_iter().for_each(|side| self.bar(side, apart));
    }

    #[inline(always)]
    pub fn bar(&mut self, side: Side, units: Set<N>) {
        self.barred[side] = self.barred[side] | units;
    }

    /// The debt once a unit is placed on a side.
    #[inline(always)]
    pub fn debt_without(&self, at: usize, time: Time, side: Side) -> Debt {
        let mut debt = self.debt;
        let paid = if self.owed.has(at) { time } else { 0 };
        debt.all -= paid;
        debt.bound_to[side] -= if self.barred[side.opposite()].has(at) { paid } else { 0 };
        debt
    }

    fn counted_debt(&self, pool: &Pool<N>) -> Debt {
        let work = |units: Set<N>| units.members().map(|at| pool.units[at].time).sum();
        let [left, right] = Side::BOTH.map(|side| self.owed & self.barred[side.opposite()]);
        Debt { bound_to: [work(left), work(right)], all: if left.meets(right) { NEVER } else { work(self.owed) } }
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
            && self.debt == self.counted_debt(pool)
            && self.niche == self.unplaced.members().fold(0, |niche, at| niche ^ pool.units[at].niche)
            && self.hash == taken().fold(before.hash, |hash, unit| hash ^ unit.key)
            && before.slack - self.slack == used - taken().map(|unit| unit.time).sum::<Time>()
    }
}

fn ready_among<const N: usize>(pool: &Pool<N>, unplaced: Set<N>) -> Set<N> {
    unplaced.members().filter(|&at| !pool.before[at].meets(unplaced)).collect()
}
