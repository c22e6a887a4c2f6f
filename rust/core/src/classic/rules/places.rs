//! Places: the sides of each station that are open, and those that each task may take.

use crate::classic::SideSet;
use crate::model::rules::{ByTask, Within};
use crate::model::{Place, Positions};

#[derive(Clone, Debug, Default)]
pub struct Places {
    within: ByTask<Within>,
    closed: Vec<SideSet>,
    all_sides: SideSet,
}

impl Places {
    pub(super) fn new(
        tasks: usize,
        all_sides: SideSet,
        within: Vec<Within>,
        closed_sides: &[(usize, SideSet)],
    ) -> Self {
        let mut closed = vec![SideSet::NONE; closed_sides.iter().map(|&(station, _)| station + 1).max().unwrap_or(0)];
        for &(station, sides) in closed_sides {
            closed[station] |= sides;
        }
        Self { within: ByTask::new(tasks, within, |_, rule| [rule.task]), closed, all_sides }
    }

    /// The stations from this one on are all alike.
    pub(super) fn reach(&self) -> usize {
        self.within.all.iter().flat_map(|rule| &rule.places).map(Place::reach).fold(self.closed.len(), usize::max)
    }

    /// Whether the task is kept from some places.
    #[inline]
    pub fn binds(&self, task: usize) -> bool {
        self.within.numbers(task).len() > 0
    }

    /// The sides of a station at which somebody can work.
    #[inline]
    pub fn open(&self, station: usize) -> SideSet {
        self.all_sides.without(self.closed.get(station).copied().unwrap_or_default())
    }

    /// The sides of a station that the task's places allow, whether or not they are open.
    #[inline]
    pub fn allowed(&self, task: usize, station: usize) -> SideSet {
        self.all_sides & self.within.allowed_by(task, Positions::ALL, |place| place.positions_at(station)).into()
    }

    /// The sides that the task's places allow at some station.
    pub fn allowed_anywhere(&self, task: usize) -> SideSet {
        self.all_sides & self.within.allowed_by(task, Positions::ALL, |place| place.positions).into()
    }

    /// The first and last station of a task, as far as the outer ends of its places tell.
    pub fn span(&self, task: usize) -> (usize, usize) {
        self.within.span(task)
    }
}
