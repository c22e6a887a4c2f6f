//! Steers the sweep by a line's gaps and meters: it bars the units that they leave no room for, and makes owed those
//! that they leave no other mated-station. On a line without them it compiles away.

use super::lookup::BySize;
use super::pool::Pool;
use super::set::Set;
use super::state::State;
use crate::beam::ledger::Stock;
use crate::beam::level::Level;
use crate::beam::tuning::sweep::LEANEST_AMOUNTS;
use crate::beam::tuning::work::METER_EFFORT;
use crate::line::Time;
use crate::sides::Side;

pub trait Gauge<const N: usize>: Sized {
    /// What a state carries along for it.
    type Reading: Copy + Default;
    /// What it adds to the effort of making a step.
    const EFFORT: usize;

    /// Adds the units that it must hear of to the pool's tied ones.
    fn new(level: &Level, pool: &mut Pool<N>) -> Self;
    /// Brings what the state's parent has pledged to bear on the empty mated-station.
    fn open(&self, level: &Level, pool: &Pool<N>, state: &mut State<N, Self>);
    /// Hears that a tied unit has been placed.
    fn record(&self, pool: &Pool<N>, state: &mut State<N, Self>, unit: usize, side: Side);
    /// The idle time that it expects of a state with this reading and these finishes.
    fn strain(&self, reading: &Self::Reading, finish: [Time; 2]) -> f32;
}

pub struct Unmetered;

impl<const N: usize> Gauge<N> for Unmetered {
    type Reading = ();
    const EFFORT: usize = 0;

    fn new(_: &Level, _: &mut Pool<N>) -> Self {
        Self
    }

    fn open(&self, _: &Level, _: &Pool<N>, _: &mut State<N, Self>) {}

    #[inline(always)]
    fn record(&self, _: &Pool<N>, _: &mut State<N, Self>, _: usize, _: Side) {}

    #[inline(always)]
    fn strain(&self, (): &(), _: [Time; 2]) -> f32 {
        // Adding minus zero changes no number, so the compiler drops the sum.
        -0.0
    }
}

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

struct Variety<const N: usize> {
    max: usize,
    /// Those that have a unit in the pool.
    groups: Vec<Set<N>>,
}

struct Spread<const N: usize> {
    units: Set<N>,
    /// By parent: its stations that are left, and whether all its tasks that are left are in the pool.
    stocks: Vec<(usize, bool)>,
}

pub struct Metered<const N: usize> {
    sums: Vec<Sum<N>>,
    varieties: Vec<Variety<N>>,
    spreads: Vec<Spread<N>>,
    spread_units: Set<N>,
    cycle: Time,
    thrift: f32,
    spread_price: f32,
}

impl<const N: usize> Gauge<N> for Metered<N> {
    type Reading = Reading<N>;
    const EFFORT: usize = METER_EFFORT;

    fn new(level: &Level, pool: &mut Pool<N>) -> Self {
        let stage = level.stage;
        let meters = &stage.line().rules.meters;
        let spreads = spreads(level, pool);
        let spread_units = spreads.iter().fold(Set::EMPTY, |all, spread| all | spread.units);
        let is_counted = |task: usize| meters.amounts_of(task).len() + meters.groups_of(task).len() > 0;
        pool.tied = pool.tied | spread_units | pool.those_with(is_counted);
        Self {
            sums: sums(level, pool),
            varieties: varieties(level, pool),
            spreads,
            spread_units,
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
        let barred = pool.units_of(too_near_or_far.map(|pledge| pledge.task));
        let due = pool.units_of(ledger.due_within(1, stage, &parent.partial));
        state.owed = (state.owed | pool.with_all_they_bring(due)) & state.unplaced;
        state.hash ^= ledger.key();
        state.cost += ledger.strain;
        for side in Side::BOTH {
            state.bar(side, barred);
            self.read_side(state, side);
        }
        for spread in &self.spreads {
            if spread.stocks[state.parent()] == (1, false) {
                Side::BOTH.into_iter().for_each(|side| state.bar(side, spread.units));
            }
        }
    }

    #[inline]
    fn record(&self, pool: &Pool<N>, state: &mut State<N, Self>, unit: usize, side: Side) {
        if self.spread_units.has(unit) {
            for spread in self.spreads.iter().filter(|spread| spread.units.has(unit)) {
                if !spread.units.meets(state.reading.held[side]) {
                    self.take_seat(spread, pool, state, side);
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
    /// Bars from a side the units that its sums and varieties no longer admit.
    #[inline]
    fn read_side(&self, state: &mut State<N, Self>, side: Side) {
        let held = state.reading.held[side];
        let mut shortfall: f32 = 0.0;
        for sum in &self.sums {
            let room = sum.max - held.members().map(|unit| sum.amounts[unit]).sum::<i64>();
            state.bar(side, state.unplaced - sum.by_amount.up_to(room));
            shortfall = shortfall.max(self.cycle as f32 - room as f32 * sum.ticks_per_amount);
        }
        state.reading.shortfall[side] = shortfall;
        for variety in &self.varieties {
            let absent = || variety.groups.iter().filter(|group| !group.meets(held));
            let room = (variety.max + absent().count()).saturating_sub(variety.groups.len());
            state.bar(side, in_more_than(room, absent().copied()));
        }
    }

    /// A side gets its first unit of a spread. The spread's last station must take all that is left of it.
    fn take_seat(&self, spread: &Spread<N>, pool: &Pool<N>, state: &mut State<N, Self>, side: Side) {
        let (seats, is_whole) = spread.stocks[state.parent()];
        let is_opposite_too = spread.units.meets(state.reading.held[side.opposite()]);
        let seats_left = seats.saturating_sub(1 + usize::from(is_opposite_too));
        state.cost += self.spread_price;
        if seats_left == 0 {
            state.owed = state.owed | pool.with_all_they_bring(spread.units & state.unplaced);
        }
        let needs_a_later_seat = usize::from(!is_whole);
        if seats_left <= needs_a_later_seat && !is_opposite_too {
            state.bar(side.opposite(), spread.units);
        }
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

fn spreads<const N: usize>(level: &Level, pool: &Pool<N>) -> Vec<Spread<N>> {
    let line = level.stage.line();
    let mut gauged = vec![];
    for (number, spread) in line.rules.meters.spreads.iter().enumerate() {
        let pooled: Vec<usize> = spread.tasks.iter().copied().filter(|&task| pool.unit_of(task).is_some()).collect();
        if pooled.is_empty() {
            continue;
        }
        let ledgers = level.parents.nodes.iter().filter_map(|node| node.ledger.as_ref());
        let stocks = ledgers.enumerate().map(|(parent, ledger)| {
            let Stock { seats, tasks, .. } = ledger.stock(line, number);
            let placed = level.parents.placed_by(parent);
            (seats, tasks == pooled.iter().filter(|&&task| !crate::bits::has(placed, task)).count())
        });
        gauged.push(Spread { stocks: stocks.collect(), units: pool.units_of(pooled) });
    }
    gauged
}
