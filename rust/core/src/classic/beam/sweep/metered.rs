//! The gauge of a line with gaps or meters. It bars the units that they leave no room for, and makes owed those that
//! they leave no other mated-station.
//!
//! The ledger would turn such loads down anyway. But the sweep's best loads are much alike, so they would all fall.

use super::gaps::{Premature, weigh_pledges};
use super::gauge::Gauge;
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
use crate::classic::beam::tuning::work::METER_EFFORT;
use crate::model::Time;

#[derive(Clone, Copy, Default)]
pub struct Reading<const N: usize> {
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

pub struct Metered<const N: usize> {
    sums: Vec<Sum<N>>,
    varieties: Vec<Variety<N>>,
    spreads: Vec<Spread<N>>,
    spread_units: Set<N>,
    premature: Vec<Premature>,
    cycle: Time,
    thrift: f32,
    spread_price: f32,
}

impl<const N: usize> Gauge<N> for Metered<N> {
    type Reading = Reading<N>;
    const EFFORT: usize = METER_EFFORT;

    fn new(level: &Level, pool: &mut Pool<N>, budget: &mut Budget) -> Self {
        let stage = level.stage;
        let meters = &stage.line().rules.meters;
        let spreads: Vec<_> = (0..meters.spreads.len()).filter_map(|number| Spread::new(level, pool, number)).collect();
        let spread_units = spreads.iter().fold(Set::EMPTY, |all, spread| all | spread.units);
        let is_counted = |task: usize| meters.amounts_of(task).len() + meters.groups_of(task).len() > 0;
        pool.tied = pool.tied | spread_units | pool.those_with(is_counted);
        Self {
            sums: sums(level, pool),
            varieties: varieties(level, pool),
            spreads,
            spread_units,
            premature: weigh_pledges(level, pool, budget),
            cycle: stage.cycle,
            thrift: stage.style.thrift,
            spread_price: stage.rating.spread_price,
        }
    }

    fn open(&self, level: &Level, pool: &Pool<N>, state: &mut State<N, Self>) {
        let stage = level.stage;
        let parent = &level.parents.nodes[state.parent()];
        let Some(ledger) = &parent.ledger else { return };
        let too_near_or_far = ledger.pledges.iter().filter(|pledge| !pledge.allows(stage.real()));
        let mut barred = pool.units_of(too_near_or_far.map(|pledge| pledge.task));
        for premature in self.premature.iter().filter(|it| !has(level.parents.placed_by(state.parent()), it.needs)) {
            barred.put(premature.unit, true);
        }
        for spread in self.spreads.iter().filter(|spread| spread.spare_seats(state.parent()) == 0) {
            barred = barred | spread.units;
        }
        let due = pool.units_of(ledger.due_within(1, stage, &parent.partial));
        state.owe(pool, pool.with_all_they_bring(due));
        state.hash ^= ledger.key();
        state.cost += ledger.strain;
        for side in Side::BOTH {
            state.bar(side, barred);
            self.read_side(state, side);
        }
    }

    #[inline]
    fn record(&self, pool: &Pool<N>, state: &mut State<N, Self>, unit: usize, side: Side) {
        if self.spread_units.has(unit) {
            for spread in self.spreads.iter().filter(|spread| spread.units.has(unit)) {
                if !spread.units.meets(state.reading.held[side]) {
                    state.cost += self.spread_price;
                    let is_opposite_too = spread.units.meets(state.reading.held[side.opposite()]);
                    spread.take_seat(pool, state, side, is_opposite_too);
                }
            }
        }
        state.reading.held[side].put(unit, true);
        self.read_side(state, side);
    }

    #[inline(always)]
    fn strain(&self, reading: &Reading<N>, finish: [Time; 2]) -> f32 {
        let unfilled = |side: Side| (reading.shortfall[side] - finish[side] as f32).max(0.0);
        self.thrift * (unfilled(Side::Left) + unfilled(Side::Right))
    }
}

impl<const N: usize> Metered<N> {
    /// Bars from a side the units that its sums and varieties no longer admit, with room kept for what it owes.
    #[inline]
    fn read_side(&self, state: &mut State<N, Self>, side: Side) {
        let owed = state.owed & state.unplaced;
        let bound = owed & state.barred[side.opposite()];
        let held = state.reading.held[side] | bound;
        let mut barred = Set::EMPTY;
        let mut shortfall: f32 = 0.0;
        for sum in &self.sums {
            let room = sum.max - sum.of(held);
            barred = barred | (state.unplaced - bound - sum.by_amount.up_to(room));
            if room < 0 {
                barred = state.unplaced;
            } else if !(owed - bound).is_empty() {
                let excess = sum.of(owed - bound) - (sum.max - sum.of(state.reading.held[side.opposite()]));
                barred = barred | (state.unplaced - owed - sum.by_amount.up_to(room - excess.max(0)));
            }
            shortfall = shortfall.max(self.cycle as f32 - room as f32 * sum.ticks_per_amount);
        }
        for variety in &self.varieties {
            let absent = || variety.groups.iter().filter(|group| !group.meets(held));
            let room = (variety.max + absent().count()).checked_sub(variety.groups.len());
            barred = barred | room.map_or(state.unplaced, |room| in_more_than(room, absent().copied()));
        }
        state.reading.shortfall[side] = shortfall;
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
    let meters = &level.stage.line().rules.meters;
    let best = &level.parents.nodes[0];
    let mut amounts = vec![vec![0; pool.units.len()]; meters.sums.len()];
    for (at, unit) in pool.units.iter().enumerate() {
        for (sum, amount) in pool.tasks_of(unit).iter().flat_map(|&task| meters.amounts_of(task)) {
            amounts[sum][at] += amount;
        }
    }
    let left = best.ledger.iter().flat_map(|ledger| &ledger.amounts);
    let gauged = amounts.into_iter().zip(&meters.sums).zip(left).map(|((amounts, sum), &left)| Sum {
        max: sum.max,
        by_amount: BySize::new(amounts.iter().copied()),
        amounts,
        ticks_per_amount: best.partial.work as f32 / (LEANEST_AMOUNTS * left.max(1) as f32),
    });
    gauged.collect()
}

fn varieties<const N: usize>(level: &Level, pool: &Pool<N>) -> Vec<Variety<N>> {
    let gauged = level.stage.line().rules.meters.varieties.iter().map(|variety| {
        let groups = variety.groups.iter().map(|group| pool.units_of(group.iter().copied()));
        Variety { max: variety.max, groups: groups.filter(|group| !group.is_empty()).collect() }
    });
    gauged.collect()
}
