//! A spread, as the sweep of one mated-station sees it.

use super::gauge::Gauge;
use super::pool::Pool;
use super::set::Set;
use super::state::State;
use crate::bits::has;
use crate::classic::Side;
use crate::classic::beam::ledger::least_seats;
use crate::classic::beam::level::Level;

pub struct Spread<const N: usize> {
    pub units: Set<N>,
    /// By parent, the stations that it may still take.
    seats: Vec<usize>,
    /// The stations that its tasks outside the pool need, and the units that could share none of those.
    reserved: usize,
    loners: Set<N>,
    /// By side, the units that can take only that, and whether a task outside the pool can.
    bound_to: [Set<N>; 2],
    is_needed_later: [bool; 2],
}

impl<const N: usize> Spread<N> {
    /// `None` if the spread of this number has no task in the pool.
    pub fn new(level: &Level, pool: &Pool<N>, number: usize) -> Option<Self> {
        let stage = level.stage;
        let line = stage.line();
        let tasks = line.rules.meters.spreads[number].tasks.iter().copied();
        let units = Some(pool.units_of(tasks.clone())).filter(|units| !units.is_empty())?;
        let is_outside = |&task: &usize| pool.unit_of(task).is_none() && !has(level.parents.placed_by(0), task);
        let outside: Vec<usize> = tasks.clone().filter(is_outside).collect();
        let reserved = least_seats(stage, outside.iter().copied());
        let pooled = tasks.filter(|&task| pool.unit_of(task).is_some());
        let is_loner = |&task: &usize| least_seats(stage, outside.iter().copied().chain([task])) > reserved;
        let is_bound = |task: usize, side: Side| line.sides_of(task).single() == Some(side);
        let ledgers = level.parents.nodes.iter().filter_map(|node| node.ledger.as_ref());
        Some(Self {
            units,
            seats: ledgers.map(|ledger| ledger.stock(line, number).seats).collect(),
            reserved,
            loners: pool.units_of(pooled.clone().filter(is_loner)),
            bound_to: Side::BOTH.map(|side| pool.units_of(pooled.clone().filter(|&task| is_bound(task, side)))),
            is_needed_later: Side::BOTH.map(|side| outside.iter().any(|&task| is_bound(task, side))),
        })
    }

    /// The stations that it may take in this mated-station, after a parent.
    pub fn spare_seats(&self, parent: usize) -> usize {
        self.seats[parent].saturating_sub(self.reserved)
    }

    /// A side gets its first unit of the spread. The mated-station then owes what the stations left could not take.
    pub fn take_seat<G: Gauge<N>>(&self, pool: &Pool<N>, state: &mut State<N, G>, side: Side, is_opposite_too: bool) {
        let taken = 1 + usize::from(is_opposite_too);
        let mut owed = Set::EMPTY;
        if self.spare_seats(state.parent()) <= taken {
            owed = self.loners;
            if !is_opposite_too {
                state.bar(side.opposite(), self.units);
            }
        }
        let opposite = side.opposite();
        let needs_opposite = self.is_needed_later[opposite] || self.bound_to[opposite].meets(state.unplaced);
        if needs_opposite && !is_opposite_too && self.seats[state.parent()] == taken + 1 {
            owed = owed | self.bound_to[side];
        }
        state.owe(pool, pool.with_all_they_bring(owed & state.unplaced));
    }
}
