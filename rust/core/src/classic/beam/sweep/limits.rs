//! How a line's gaps and resource limits steer the sweep. On a line without them, all of it compiles away.
//!
//! A unit for which the limits leave no room is barred, and one for which they leave no other station is forced. The
//! level would turn such loads down anyway. But the sweep's best loads are much alike, so they would all fall.

use super::gaps::{Premature, weigh_gaps};
use super::lookup::BySize;
use super::pool::Pool;
use super::set::Set;
use super::spread::Spread;
use super::state::State;
use crate::bits::has;
use crate::budget::Budget;
use crate::classic::Side;
use crate::classic::beam::level::Level;
use crate::classic::beam::tuning::sweep::LEANEST_AMOUNTS;
use crate::classic::beam::tuning::work::USAGE_EFFORT;
use crate::model::Time;

pub trait Limits<const N: usize>: Sized {
    /// The resource usage that a state carries along.
    type Usage: Copy + Default;
    /// What it adds to the effort of making a step.
    const EFFORT: usize;

    /// Adds the units that it must hear of to the pool's tied ones.
    fn new(level: &Level, pool: &mut Pool<N>, budget: &mut Budget) -> Self;
    /// Applies the resource usage and the forced tasks of the state's parent to the empty station.
    fn open(&self, level: &Level, pool: &Pool<N>, state: &mut State<N, Self>);
    /// Hears that a tied unit has been placed.
    fn record(&self, pool: &Pool<N>, state: &mut State<N, Self>, unit: usize, side: Side);
    /// The idle time that it expects of a state with this usage and these finishes.
    fn expected_idle(&self, usage: &Self::Usage, finish: [Time; 2]) -> f32;
}

pub struct NoLimits;

impl<const N: usize> Limits<N> for NoLimits {
    type Usage = ();
    const EFFORT: usize = 0;

    fn new(_: &Level, _: &mut Pool<N>, _: &mut Budget) -> Self {
        Self
    }

    fn open(&self, _: &Level, _: &Pool<N>, _: &mut State<N, Self>) {}

    #[inline(always)]
    fn record(&self, _: &Pool<N>, _: &mut State<N, Self>, _: usize, _: Side) {}

    #[inline(always)]
    fn expected_idle(&self, (): &(), _: [Time; 2]) -> f32 {
        // Adding minus zero changes no number, so the compiler drops the sum.
        -0.0
    }
}

#[derive(Clone, Copy, Default)]
pub struct Usage<const N: usize> {
    /// The tied units on each side.
    held: [Set<N>; 2],
    /// For each side, the time that the tasks it still has room for are unlikely to fill, had it the whole cycle left.
    shortfall: [f32; 2],
}

struct Sum<const N: usize> {
    max: i64,
    /// By unit.
    amounts: Vec<i64>,
    by_amount: BySize<N>,
    /// The work that a unit of amount is good for, with the leaner of the tasks that are left.
    ticks_per_amount: f32,
}

impl<const N: usize> Sum<N> {
    #[inline]
    fn of(&self, units: Set<N>) -> i64 {
        units.members().map(|unit| self.amounts[unit]).sum()
    }
}

struct Variety<const N: usize> {
    max: usize,
    /// Those that have a unit in the pool.
    groups: Vec<Set<N>>,
}

pub struct LineLimits<const N: usize> {
    sums: Vec<Sum<N>>,
    varieties: Vec<Variety<N>>,
    spreads: Vec<Spread<N>>,
    spread_units: Set<N>,
    premature: Vec<Premature>,
    cycle: Time,
    thrift: f32,
    spread_price: f32,
}

impl<const N: usize> Limits<N> for LineLimits<N> {
    type Usage = Usage<N>;
    const EFFORT: usize = USAGE_EFFORT;

    fn new(level: &Level, pool: &mut Pool<N>, budget: &mut Budget) -> Self {
        let stage = level.stage;
        let resources = &stage.line().rules.resources;
        let spreads: Vec<_> =
            (0..resources.spreads.len()).filter_map(|number| Spread::new(level, pool, number)).collect();
        let spread_units = spreads.iter().fold(Set::EMPTY, |all, spread| all | spread.units);
        let is_counted = |task: usize| resources.amounts_of(task).len() + resources.groups_of(task).len() > 0;
        pool.tied = pool.tied | spread_units | pool.those_with(is_counted);
        Self {
            sums: sums(level, pool),
            varieties: varieties(level, pool),
            spreads,
            spread_units,
            premature: weigh_gaps(level, pool, budget),
            cycle: stage.cycle,
            thrift: stage.style.thrift,
            spread_price: stage.rating.spread_price,
        }
    }

    fn open(&self, level: &Level, pool: &Pool<N>, state: &mut State<N, Self>) {
        let stage = level.stage;
        let parent = &level.parents.nodes[state.parent()];
        let Some(usage) = &parent.usage else { return };
        let too_near_or_far = usage.forced_tasks.iter().filter(|forced| !forced.allows(stage.real()));
        let mut barred = pool.units_of(too_near_or_far.map(|forced| forced.task));
        for premature in self.premature.iter().filter(|it| !has(level.parents.placed_by(state.parent()), it.needs)) {
            barred.put(premature.unit, true);
        }
        for spread in self.spreads.iter().filter(|spread| spread.spare_workplaces(state.parent()) == 0) {
            barred = barred | spread.units;
        }
        let due = pool.units_of(usage.due_within(1, stage, &parent.partial));
        state.force(pool, pool.with_all_they_bring(due));
        state.hash ^= usage.key();
        state.cost += usage.gap_cost;
        for side in Side::BOTH {
            state.bar(side, barred);
            self.update_side(state, side);
        }
    }

    #[inline]
    fn record(&self, pool: &Pool<N>, state: &mut State<N, Self>, unit: usize, side: Side) {
        if self.spread_units.has(unit) {
            for spread in self.spreads.iter().filter(|spread| spread.units.has(unit)) {
                if !spread.units.meets(state.usage.held[side]) {
                    state.cost += self.spread_price;
                    let is_opposite_too = spread.units.meets(state.usage.held[side.opposite()]);
                    spread.take_workplace(pool, state, side, is_opposite_too);
                }
            }
        }
        state.usage.held[side].put(unit, true);
        self.update_side(state, side);
    }

    #[inline(always)]
    fn expected_idle(&self, usage: &Usage<N>, finish: [Time; 2]) -> f32 {
        let unfilled = |side: Side| (usage.shortfall[side] - finish[side] as f32).max(0.0);
        self.thrift * (unfilled(Side::Left) + unfilled(Side::Right))
    }
}

impl<const N: usize> LineLimits<N> {
    /// Bars from a side the units that its sums and varieties no longer admit, with room kept for the forced units.
    #[inline]
    fn update_side(&self, state: &mut State<N, Self>, side: Side) {
        let forced = state.forced & state.unplaced;
        let bound = forced & state.barred[side.opposite()];
        let held = state.usage.held[side] | bound;
        let mut barred = Set::EMPTY;
        let mut shortfall: f32 = 0.0;
        for sum in &self.sums {
            let room = sum.max - sum.of(held);
            barred = barred | (state.unplaced - bound - sum.by_amount.up_to(room));
            if room < 0 {
                barred = state.unplaced;
            } else if !(forced - bound).is_empty() {
                let excess = sum.of(forced - bound) - (sum.max - sum.of(state.usage.held[side.opposite()]));
                barred = barred | (state.unplaced - forced - sum.by_amount.up_to(room - excess.max(0)));
            }
            shortfall = shortfall.max(self.cycle as f32 - room as f32 * sum.ticks_per_amount);
        }
        for variety in &self.varieties {
            let absent = || variety.groups.iter().filter(|group| !group.meets(held));
            let room = (variety.max + absent().count()).checked_sub(variety.groups.len());
            barred = barred | room.map_or(state.unplaced, |room| in_more_than(room, absent().copied()));
        }
        state.usage.shortfall[side] = shortfall;
        state.bar(side, barred);
    }
}

/// The units that are in more than `count` of the sets.
#[inline]
fn in_more_than<const N: usize>(count: usize, sets: impl Iterator<Item = Set<N>> + Clone) -> Set<N> {
    let mut once = Set::EMPTY;
    let mut twice = Set::EMPTY;
    for set in sets.clone() {
        twice = twice | (once & set);
        once = once | set;
    }
    match count {
        0 => once,
        _ => twice.members().filter(|&unit| sets.clone().filter(|set| set.has(unit)).count() > count).collect(),
    }
}

fn sums<const N: usize>(level: &Level, pool: &Pool<N>) -> Vec<Sum<N>> {
    let resources = &level.stage.line().rules.resources;
    let best = &level.parents.nodes[0];
    let mut amounts = vec![vec![0; pool.units.len()]; resources.sums.len()];
    for (at, unit) in pool.units.iter().enumerate() {
        for (sum, amount) in pool.tasks_of(unit).iter().flat_map(|&task| resources.amounts_of(task)) {
            amounts[sum][at] += amount;
        }
    }
    let left = best.usage.iter().flat_map(|usage| &usage.amounts);
    let in_pool = amounts.into_iter().zip(&resources.sums).zip(left).map(|((amounts, sum), &left)| Sum {
        max: sum.max,
        by_amount: BySize::new(amounts.iter().copied()),
        amounts,
        ticks_per_amount: best.partial.work as f32 / (LEANEST_AMOUNTS * left.max(1) as f32),
    });
    in_pool.collect()
}

fn varieties<const N: usize>(level: &Level, pool: &Pool<N>) -> Vec<Variety<N>> {
    let in_pool = level.stage.line().rules.resources.varieties.iter().map(|variety| {
        let groups = variety.groups.iter().map(|group| pool.units_of(group.iter().copied()));
        Variety { max: variety.max, groups: groups.filter(|group| !group.is_empty()).collect() }
    });
    in_pool.collect()
}
