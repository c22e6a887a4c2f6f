//! Places: the sides of each mated-station that are open, and those that each task may take.

use crate::classic::sides::{Side, SideSet};
use crate::graph::Graph;
use crate::model::rules::ENDLESS;

/// The mated-stations `first..=last`, on some sides.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Region {
    pub first: usize,
    pub last: usize,
    pub sides: SideSet,
}

impl Region {
    #[inline]
    pub fn sides_at(&self, station: usize) -> SideSet {
        if (self.first..=self.last).contains(&station) { self.sides } else { SideSet::NONE }
    }

    /// The mated-stations from this one on are all in the region, or all outside it.
    pub fn reach(&self) -> usize {
        if self.last == ENDLESS { self.first } else { self.last + 1 }
    }

    /// All that lies in none of the `regions`.
    pub fn outside(regions: &[Self]) -> Vec<Self> {
        let mut sorted = regions.to_vec();
        sorted.sort_unstable_by_key(|region| region.first);
        let mut outside = vec![];
        for side in Side::BOTH {
            let sides = SideSet::only(side);
            let mut first = 0;
            for region in sorted.iter().filter(|region| region.sides.has(side)) {
                if first < region.first {
                    outside.push(Self { first, last: region.first - 1, sides });
                }
                first = first.max(region.last.saturating_add(1));
            }
            if first != ENDLESS {
                outside.push(Self { first, last: ENDLESS, sides });
            }
        }
        outside
    }
}

#[derive(Clone, Debug, Default)]
pub struct Places {
    /// From a task to its entries in `regions`. It must lie in some region of each entry.
    entries: Graph,
    regions: Vec<Vec<Region>>,
    closed: Vec<SideSet>,
    all_sides: SideSet,
}

impl Places {
    pub(super) fn new(
        tasks: usize,
        all_sides: SideSet,
        within: Vec<(usize, Vec<Region>)>,
        closed_sides: &[(usize, SideSet)],
    ) -> Self {
        let entries = Graph::new(tasks, within.iter().enumerate().map(|(entry, &(task, _))| (task, entry)));
        let mut closed = vec![SideSet::NONE; closed_sides.iter().map(|&(station, _)| station + 1).max().unwrap_or(0)];
        for &(station, sides) in closed_sides {
            closed[station] |= sides;
        }
        Self { entries, regions: within.into_iter().map(|(_, regions)| regions).collect(), closed, all_sides }
    }

    /// The mated-stations from this one on are all alike.
    pub(super) fn reach(&self) -> usize {
        self.regions.iter().flatten().map(Region::reach).fold(self.closed.len(), usize::max)
    }

    /// Whether the task is kept from some places.
    #[inline]
    pub fn binds(&self, task: usize) -> bool {
        self.entries.degree(task) > 0
    }

    /// The sides of a mated-station at which somebody can work.
    #[inline]
    pub fn open(&self, station: usize) -> SideSet {
        self.all_sides.without(self.closed.get(station).copied().unwrap_or_default())
    }

    /// The sides of a mated-station that the task's regions allow, whether or not they are open.
    #[inline]
    pub fn allowed(&self, task: usize, station: usize) -> SideSet {
        self.allowed_by(task, |region| region.sides_at(station))
    }

    /// The sides that the task's regions allow at some mated-station.
    pub fn allowed_anywhere(&self, task: usize) -> SideSet {
        self.allowed_by(task, |region| region.sides)
    }

    #[inline]
    fn allowed_by(&self, task: usize, sides_of: impl Fn(&Region) -> SideSet) -> SideSet {
        let of_entry = |entry: usize| self.regions[entry].iter().fold(SideSet::NONE, |all, it| all | sides_of(it));
        self.entries.of(task).fold(self.all_sides, |sides, entry| sides & of_entry(entry))
    }

    /// The first and last mated-station of a task, as far as the outer ends of its regions tell.
    pub fn span(&self, task: usize) -> (usize, usize) {
        let (mut first, mut last) = (0, ENDLESS);
        for regions in self.entries.of(task).map(|entry| &self.regions[entry]) {
            first = first.max(regions.iter().map(|region| region.first).min().unwrap_or(ENDLESS));
            last = last.min(regions.iter().map(|region| region.last).max().unwrap_or(0));
        }
        (first, last)
    }
}
