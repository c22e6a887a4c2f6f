//! Sides and starts for a given set of tasks in one station: every split between the sides, and every order.

use std::iter::once;

use crate::bits::members;
use crate::budget::Budget;
use crate::classic::{Side, SideSet, Slot};
use crate::model::Time;

/// A set of jobs.
pub type Mask = u64;

/// A task that may go into the station. It comes after those that it waits for.
#[derive(Clone, Copy, Debug)]
pub struct Job {
    pub time: Time,
    pub sides: SideSet,
    pub before: Mask,
}

/// The jobs of each side that have no start yet, and their work.
#[derive(Clone, Copy, Default)]
struct Split {
    jobs: [Mask; 2],
    work: [Time; 2],
}

pub struct Timetable<'a> {
    jobs: &'a [Job],
    chosen: Mask,
    cycle: Time,
    right: Mask,
    starts: [Time; Mask::BITS as usize],
}

impl<'a> Timetable<'a> {
    pub fn new(jobs: &'a [Job], chosen: Mask, cycle: Time) -> Self {
        Self { jobs, chosen, cycle, right: 0, starts: [0; Mask::BITS as usize] }
    }

    /// Also `false` when the budget runs out.
    pub fn find(&mut self, budget: &mut Budget) -> bool {
        let mut split = Split::default();
        let mut either = 0;
        for at in members(once(self.chosen)) {
            match self.jobs[at].sides.single() {
                Some(side) => split = self.with(split, at, side),
                None => either |= 1 << at,
            }
        }
        self.share_out(split, either, budget)
    }

    /// Of a timetable that was found, in an order that respects precedence.
    pub fn slots(&self, station: usize) -> impl Iterator<Item = (usize, Slot)> {
        let slot = move |at: usize| Slot { station, side: (self.right >> at & 1) as usize, start: self.starts[at] };
        members(once(self.chosen)).map(move |at| (at, slot(at)))
    }

    #[inline]
    fn with(&self, mut split: Split, at: usize, side: Side) -> Split {
        split.jobs[side] |= 1 << at;
        split.work[side] += self.jobs[at].time;
        split
    }

    fn share_out(&mut self, split: Split, either: Mask, budget: &mut Budget) -> bool {
        if split.work.iter().any(|&work| work > self.cycle) || !budget.spend(1) {
            return false;
        }
        if either == 0 {
            self.right = split.jobs[Side::Right];
            return self.order(split, [0; 2], 0, budget);
        }
        let at = either.trailing_zeros() as usize;
        Side::BOTH.into_iter().any(|side| self.share_out(self.with(split, at, side), either ^ 1 << at, budget))
    }

    /// Takes the jobs in the order of their starts. None starts before `now`.
    fn order(&mut self, rest: Split, finish: [Time; 2], now: Time, budget: &mut Budget) -> bool {
        let jobs = self.jobs;
        let waiting = rest.jobs[Side::Left] | rest.jobs[Side::Right];
        if !budget.spend(1) || waiting == 0 {
            return waiting == 0;
        }
        for side in Side::BOTH {
            for at in members(once(rest.jobs[side])).filter(|&at| jobs[at].before & waiting == 0) {
                let ends = members(once(self.jobs[at].before)).map(|other| self.starts[other] + self.jobs[other].time);
                let start = ends.fold(finish[side], Time::max);
                // Neither side can do any of its work before this start.
                if start < now || rest.work.iter().any(|work| start + work > self.cycle) {
                    continue;
                }
                let (mut rest, mut finish) = (rest, finish);
                self.starts[at] = start;
                finish[side] = start + self.jobs[at].time;
                rest.jobs[side] ^= 1 << at;
                rest.work[side] -= self.jobs[at].time;
                if self.order(rest, finish, start, budget) {
                    return true;
                }
            }
        }
        false
    }
}
