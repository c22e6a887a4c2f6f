//! The mated-station that a level fills, and how.

use super::rating::Rating;
use super::shortlist::Bundles;
use super::style::Style;
use crate::bounds::{Target, View};
use crate::line::graph::Graph;
use crate::line::{Line, Time};
use crate::prepare::Prepared;
use crate::sides::{Direction, SideSet};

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
    /// Whether a side may be left without an operator, where they count.
    pub may_skip: bool,
}

impl<'a> Stage<'a> {
    pub fn line(&self) -> &'a Line {
        &self.prepared.line
    }

    pub fn view(&self) -> &'a View {
        &self.target.views[self.direction]
    }

    /// The line's own number for the mated-station.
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

    /// Whether this is the task's last mated-station.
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
