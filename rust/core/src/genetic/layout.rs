//! A balance that is being built a mated-station at a time.

use crate::greedy::fitness::Totals;
use crate::greedy::rules::{Book, Ledger};
use crate::sides::Side;
use crate::{Slot, Time};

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
    /// Counts the breaches, as it does for the published decoder.
    ledger: Ledger,
}

impl Layout {
    pub fn reset(&mut self, book: &Book) {
        let line = &book.line;
        self.slots.clear();
        self.slots.resize(line.len(), Slot::UNPLACED);
        self.releases.clear();
        self.releases.resize(line.len(), 0);
        self.station = 0;
        self.finish = [0; 2];
        self.work = [0; 2];
        self.clock = 0;
        self.closed = Totals::default();
        self.ledger.reset(book);
    }

    /// When the task's predecessors let it start in the open mated-station. It may be negative.
    #[inline]
    pub fn release(&self, task: usize) -> Time {
        self.releases[task] - self.clock
    }

    #[inline]
    pub fn start(&self, task: usize, side: Side) -> Time {
        self.finish[side].max(self.release(task))
    }

    /// The start of two synchronous tasks, whichever way round they stand.
    pub fn pair_start(&self, a: usize, b: usize) -> Time {
        self.start(a, Side::Left).max(self.start(b, Side::Right))
    }

    /// The task's side, if it is in the open mated-station.
    #[inline]
    pub fn side_of(&self, task: usize) -> Option<Side> {
        (self.slots[task].station == self.station).then_some(self.slots[task].on())
    }

    /// Calls `follows` with each immediate successor.
    #[inline]
    pub fn place(&mut self, book: &Book, task: usize, side: Side, start: Time, mut follows: impl FnMut(usize)) {
        let line = &book.line;
        self.ledger.place(book, task, side, start, |_, _, _| {});
        self.slots[task] = Slot { station: self.station, side: side.number(), start };
        self.finish[side] = start + line.times[task];
        self.work[side] += line.times[task];
        let end = self.clock + self.finish[side];
        for next in line.successors.of(task) {
            self.releases[next] = self.releases[next].max(end);
            follows(next);
        }
    }

    pub fn close_station(&mut self, book: &Book) {
        Side::BOTH.into_iter().for_each(|side| self.closed.add_station(self.finish[side], self.work[side]));
        self.closed.breaches += self.ledger.close(book, |_, _, _| {});
        self.clock += self.finish[Side::Left].max(self.finish[Side::Right]);
        self.station += 1;
        self.finish = [0; 2];
        self.work = [0; 2];
    }

    /// Of the mated-stations that are full.
    pub fn totals(&self) -> &Totals {
        &self.closed
    }
}
