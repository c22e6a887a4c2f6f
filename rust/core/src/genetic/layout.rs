//! A balance that is being built a mated-station at a time.

use crate::greedy::fitness::Totals;
use crate::{Line, Slot, Time};

const UNPLACED: Slot = Slot { station: usize::MAX, side: 0, start: 0 };

#[derive(Clone, Debug, Default)]
pub(super) struct Layout {
    pub slots: Vec<Slot>,
    /// The open mated-station.
    pub station: usize,
    pub finish: [Time; 2],
    work: [Time; 2],
    /// Runs on through the mated-stations, so that a release in an earlier one needs no resetting.
    clock: Time,
    /// The latest finish of each task's placed predecessors, on that clock.
    releases: Vec<Time>,
    closed: Totals,
}

impl Layout {
    pub fn reset(&mut self, line: &Line) {
        self.slots.clear();
        self.slots.resize(line.len(), UNPLACED);
        self.releases.clear();
        self.releases.resize(line.len(), 0);
        (self.station, self.finish, self.work, self.clock, self.closed) = Default::default();
    }

    /// When the task's predecessors let it start in the open mated-station. It may be negative.
    #[inline]
    pub fn release(&self, task: usize) -> Time {
        self.releases[task] - self.clock
    }

    #[inline]
    pub fn start(&self, task: usize, side: usize) -> Time {
        self.finish[side].max(self.release(task))
    }

    /// The start of two synchronous tasks, whichever way round they stand.
    pub fn pair_start(&self, a: usize, b: usize) -> Time {
        self.start(a, 0).max(self.start(b, 1))
    }

    /// The task's side, if it is in the open mated-station.
    #[inline]
    pub fn side_of(&self, task: usize) -> Option<usize> {
        (self.slots[task].station == self.station).then_some(self.slots[task].side)
    }

    /// Calls `follows` with each immediate successor.
    #[inline]
    pub fn place(&mut self, line: &Line, task: usize, side: usize, start: Time, mut follows: impl FnMut(usize)) {
        self.slots[task] = Slot { station: self.station, side, start };
        self.finish[side] = start + line.times[task];
        self.work[side] += line.times[task];
        let end = self.clock + self.finish[side];
        for next in line.successors.of(task) {
            self.releases[next] = self.releases[next].max(end);
            follows(next);
        }
    }

    pub fn close_station(&mut self) {
        (0..2).for_each(|side| self.closed.add_station(self.finish[side], self.work[side]));
        self.clock += self.finish[0].max(self.finish[1]);
        (self.station, self.finish, self.work) = (self.station + 1, [0; 2], [0; 2]);
    }

    /// Of the finished balance, with its breaches counted as the published decoder counts them.
    pub fn totals(&self, line: &Line) -> Totals {
        let (rules, mut totals) = (&line.rules, self.closed);
        if line.restrictions.is_empty() {
            return totals;
        }
        for (task, &slot) in self.slots.iter().enumerate() {
            let allowed = rules.fixed_sides(task, slot.station) & rules.open_sides(slot.station);
            totals.misplaced += u32::from(allowed >> slot.side & 1 == 0);
            if rules.has_partner(task) {
                let (other, opposite) = (|task: usize| self.slots[task], Slot { side: slot.side ^ 1, ..slot });
                let is_elsewhere = |other: Slot| (other.station, other.side) != (slot.station, slot.side);
                totals.unzoned += u32::from(rules.same.of(task).map(other).any(is_elsewhere))
                    + u32::from(rules.apart.of(task).map(other).any(|other| other.station == slot.station))
                    + u32::from(rules.synchronous.of(task).map(other).any(|other| other != opposite));
            }
        }
        totals
    }
}

/// Whether a set of sides, as a bit mask, holds this one.
#[inline]
pub(super) fn allows(sides: u8, side: usize) -> bool {
    sides >> side & 1 == 1
}
