//! Holds a half-filled station to the deadlines: what is due by any moment must fit before it, on both sides together
//! and on each.

use super::{Rule, Search, Station};
use crate::bits::has;
use crate::classic::bounds::Due;
use crate::classic::{Side, SideSet};
use crate::model::Time;

impl Search<'_, '_> {
    /// Appends the deadlines, up to the last that this station could make the line miss.
    pub(super) fn list_dues(&mut self, station: &Station) {
        if !self.pruning.has(Rule::Deadlines) {
            return;
        }
        let mut work = DueWork::default();
        let mut kept = self.dues.len();
        for due in self.target.views[self.direction].dues_from(&self.path.placed, station.number) {
            self.dues.push(due);
            if !work.takes(&due, [station.cycle; 2]) {
                kept = self.dues.len();
            }
        }
        self.dues.truncate(kept);
    }

    pub(super) fn meets_deadlines(&self, station: &Station, free: [Time; 2]) -> bool {
        let mut work = DueWork::default();
        let mut left = self.dues[station.first_due..].iter().filter(|due| !has(&self.path.placed, due.task as usize));
        left.all(|due| work.takes(due, free))
    }
}

/// The work that is due so far, in the order of deadlines.
#[derive(Default)]
struct DueWork {
    all: Time,
    bound_to: [Time; 4],
}

impl DueWork {
    /// Adds a task. Returns whether the work still fits before its deadline, if the sides are free from these times.
    #[inline]
    fn takes(&mut self, due: &Due<Time>, free: [Time; 2]) -> bool {
        self.all += due.time;
        self.bound_to[due.sides] += due.time;
        let [left, right] = Side::BOTH.map(|side| (due.room[side] - free[side]).max(0));
        (self.all <= left + right) & (self.bound_to[SideSet::LEFT] <= left) & (self.bound_to[SideSet::RIGHT] <= right)
    }
}

#[test]
fn the_work_that_is_due_must_fit_both_sides_together_and_each_alone() {
    let fits = |tasks: [SideSet; 2], free| {
        let mut work = DueWork::default();
        tasks.into_iter().all(|sides| work.takes(&Due { room: [10; 2], time: 4, task: 0, last: 0, sides }, free))
    };
    assert!(fits([SideSet::BOTH; 2], [6, 6]) && !fits([SideSet::BOTH; 2], [6, 7]));
    assert!(fits([SideSet::LEFT; 2], [2, 0]) && !fits([SideSet::LEFT; 2], [3, 0]));
    assert!(fits([SideSet::RIGHT; 2], [0, 2]) && !fits([SideSet::RIGHT; 2], [0, 3]));
}
