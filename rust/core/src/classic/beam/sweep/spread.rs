//! A spread, as the sweep of one station sees it.

use super::limits::Limits;
use super::pool::Pool;
use super::set::Set;
use super::state::State;
use crate::bits::has;
use crate::classic::Side;
use crate::classic::beam::level::Level;
use crate::classic::beam::line_usage::least_workplaces;

pub struct Spread<const N: usize> {
    pub units: Set<N>,
    /// By parent, the workplaces that it may still take.
    workplaces: Vec<usize>,
    /// The workplaces that its tasks outside the pool need, and the units that could share none of those.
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
        let tasks = line.rules.resources.spreads[number].tasks.iter().copied();
        let units = Some(pool.units_of(tasks.clone())).filter(|units| !units.is_empty())?;
        let is_outside = |&task: &usize| pool.unit_of(task).is_none() && !has(level.parents.placed_by(0), task);
        let outside: Vec<usize> = tasks.clone().filter(is_outside).collect();
        let reserved = least_workplaces(stage, outside.iter().copied());
        let pooled = tasks.filter(|&task| pool.unit_of(task).is_some());
        let is_loner = |&task: &usize| least_workplaces(stage, outside.iter().copied().chain([task])) > reserved;
        let is_bound = |task: usize, side: Side| line.sides_of(task).single() == Some(side);
        let usages = level.parents.nodes.iter().filter_map(|node| node.usage.as_ref());
        Some(Self {
            units,
            workplaces: usages.map(|usage| usage.open_spread(line, number).workplaces).collect(),
            reserved,
            loners: pool.units_of(pooled.clone().filter(is_loner)),
            bound_to: Side::BOTH.map(|side| pool.units_of(pooled.clone().filter(|&task| is_bound(task, side)))),
            is_needed_later: Side::BOTH.map(|side| outside.iter().any(|&task| is_bound(task, side))),
        })
    }

    /// The workplaces that it may take in this station, after a parent.
    pub fn spare_workplaces(&self, parent: usize) -> usize {
        self.workplaces[parent].saturating_sub(self.reserved)
    }

    /// A side gets its first unit of the spread. The station is then forced to take what the workplaces left could not
    /// take.
    pub fn take_workplace<G: Limits<N>>(
        &self,
        pool: &Pool<N>,
        state: &mut State<N, G>,
        side: Side,
        is_opposite_too: bool,
    ) {
        let taken = 1 + usize::from(is_opposite_too);
        let mut forced = Set::EMPTY;
        if self.spare_workplaces(state.parent()) <= taken {
            forced = self.loners;
            if !is_opposite_too {
                state.bar(side.opposite(), self.units);
            }
        }
        let opposite = side.opposite();
        let needs_opposite = self.is_needed_later[opposite] || self.bound_to[opposite].meets(state.unplaced);
        if needs_opposite && !is_opposite_too && self.workplaces[state.parent()] == taken + 1 {
            forced = forced | self.bound_to[side];
        }
        state.force(pool, pool.with_all_they_bring(forced & state.unplaced));
    }
}
