//! The station that a level fills, and how.

use std::ops::Range;

use super::candidates::Bundles;
use super::rating::Rating;
use super::style::Style;
use crate::classic::bounds::{Partial, Target, View};
use crate::classic::{Direction, Prepared, SideSet, Textbook};
use crate::graph::Graph;
use crate::model::Time;

pub struct Stage<'a> {
    pub prepared: &'a Prepared,
    pub target: &'a Target,
    pub style: &'a Style,
    pub rating: &'a Rating,
    pub bundles: &'a Bundles<'a>,
    pub direction: Direction,
    /// That of the level after this one.
    pub next_direction: Direction,
    /// Counted from the end at which `direction` begins.
    pub station: usize,
    pub cycle: Time,
    /// How many partial lines are kept.
    pub width: usize,
    /// The sets of sides that may get an operator. Only where those count is it worth leaving a side empty.
    pub sides_to_man: Vec<SideSet>,
}

impl<'a> Stage<'a> {
    pub fn line(&self) -> &'a Textbook {
        &self.prepared.line
    }

    pub fn view(&self) -> &'a View {
        &self.target.views[self.direction]
    }

    /// The line's own number for the station.
    pub fn real(&self) -> usize {
        self.target.real(self.direction, self.station)
    }

    pub fn open_sides(&self) -> SideSet {
        self.line().rules.places.open(self.real())
    }

    /// The sides that a task may take here, with room for every task whose side hangs on it.
    pub fn sides_for(&self, task: usize) -> SideSet {
        self.prepared.sides_at(task, self.real())
    }

    /// The sides on which one operator may do all these tasks: a single one, or a whole cluster.
    pub fn sides_for_all(&self, tasks: &[usize]) -> SideSet {
        let leads = tasks.iter().filter(|&&task| tasks.len() == 1 || self.prepared.links.leads(task));
        leads.fold(SideSet::BOTH, |sides, &task| sides & self.sides_for(task))
    }

    /// The stations that the target leaves a task, in the line's own numbers.
    pub fn window_of(&self, task: usize) -> Range<usize> {
        let [from_front, from_back] = Direction::BOTH.map(|direction| self.target.views[direction].last[task]);
        self.target.stations() - 1 - from_back..from_front + 1
    }

    /// The stations that a partial line has not filled, in the line's own numbers.
    pub fn empty_stations(&self, partial: &Partial) -> Range<usize> {
        partial.filled[Direction::Forward]..self.target.stations() - partial.filled[Direction::Backward]
    }

    /// Whether this is the task's last station.
    pub fn is_due(&self, task: usize) -> bool {
        self.view().last[task] <= self.station
    }

    /// The tasks that each task waits for.
    pub fn before(&self) -> &'a Graph {
        self.prepared.before(self.direction)
    }

    /// The tasks that wait for each task.
    pub fn after(&self) -> &'a Graph {
        self.prepared.after(self.direction)
    }

    pub fn counts_operators(&self) -> bool {
        self.target.most_operators().is_some()
    }

    /// The working time of these sides.
    pub fn time_of(&self, sides: SideSet) -> Time {
        self.cycle * sides.len() as Time
    }
}
