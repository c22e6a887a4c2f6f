//! How far the two sides of the open station have come.

use super::path::Fact;
use crate::bits::mix;
use crate::classic::proof::memory::Moment;
use crate::classic::{Side, SideSet};
use crate::model::Time;

#[derive(Clone, Copy, Debug, Default)]
pub struct Progress {
    pub finish: [Time; 2],
    pub work: [Time; 2],
    /// The last task of each side.
    pub last: [u16; 2],
    /// The latest start so far. No task that follows starts before it.
    pub now: Time,
    pub manned: SideSet,
    /// Synchronous pairs of which one task is placed. While there are any, the clock stands still.
    pub half_placed: usize,
    /// A hash of the sides that the tasks with partners took.
    partners: u128,
}

impl Progress {
    pub fn free(&self) -> [Time; 2] {
        self.finish.map(|finish| finish.max(self.now))
    }

    /// Whether the search from here tries all that the state allows. A side that lags behind the clock has chosen to
    /// wait, and takes only what it was waiting for.
    pub fn is_unbiased(&self) -> bool {
        self.free() == self.finish && self.half_placed == 0 && !self.manned.is_empty()
    }

    pub fn moment(&self, station: usize) -> Moment {
        let [left, right] = self.free();
        let running = if left == right { 0 } else { self.last[if left > right { Side::Left } else { Side::Right }] };
        Moment { station: station as u16, running, free: [left, right] }
    }

    /// Of both sides up to a start on one.
    pub fn idle_until(&self, side: Side, start: Time) -> Time {
        start + self.finish[side.opposite()].max(start) - self.work[Side::Left] - self.work[Side::Right]
    }

    pub fn add_partner(&mut self, task: usize, side: Side) {
        self.partners ^= Fact::PartnerSide.hash((2 * task + side.number()) as u64);
    }

    /// A state is filed twice. Under its `tasks` alone it also speaks for later moments, but shares a few entries with
    /// all other ways to place them. Under its own moment it has an entry to itself.
    pub fn hashes(&self, tasks: u128, moment: Moment, counts_operators: bool) -> [u128; 2] {
        let manned = if counts_operators { self.manned } else { SideSet::NONE };
        let mut shared = tasks;
        // Partners and manned sides mean something only in their own station.
        if self.partners != 0 || !manned.is_empty() {
            shared ^= self.partners
                ^ Fact::MannedSides.hash(manned.bits().into())
                ^ Fact::Station.hash(moment.station.into());
        }
        // The memory compares the moments themselves, so this only has to spread them.
        let [left, right] = moment.free.map(|time| time as u64);
        [shared, shared ^ Fact::Moment.hash(mix(left) ^ right)]
    }
}

#[test]
fn states_that_differ_in_partners_or_manned_sides_are_told_apart() {
    let mut hashes = vec![];
    for (task, side) in (0..100).flat_map(|task| Side::BOTH.map(|side| (task, side))) {
        for manned in [SideSet::LEFT, SideSet::RIGHT, SideSet::BOTH] {
            let mut progress = Progress { manned, ..Progress::default() };
            progress.add_partner(task, side);
            progress.add_partner(task + 100, side);
            for (tasks, station) in [(1, task), (2, task), (1, task + 1)] {
                hashes.extend(progress.hashes(Fact::Placed.hash(tasks), progress.moment(station), true));
            }
        }
    }
    crate::random::assert_evenly_spread(&hashes);
}

#[test]
fn the_running_task_is_the_last_of_the_side_that_ends_later() {
    let running = |finish| Progress { finish, last: [4, 9], now: 2, ..Progress::default() }.moment(0);
    assert_eq!(running([5, 3]), Moment { station: 0, running: 4, free: [5, 3] });
    assert_eq!(running([1, 3]), Moment { station: 0, running: 9, free: [2, 3] });
}

#[test]
fn a_state_is_biased_while_a_side_lags_or_a_partner_waits() {
    let unbiased = Progress { finish: [5, 3], now: 3, manned: SideSet::BOTH, ..Progress::default() };
    assert!(unbiased.is_unbiased());
    let biased = [Progress { now: 4, ..unbiased }, Progress { half_placed: 1, ..unbiased }, Progress::default()];
    assert!(!biased.iter().any(Progress::is_unbiased));
}
