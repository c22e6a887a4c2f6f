//! The ready tasks of a list schedule by their lengths, to find the one that fills the rest of a side best.

use std::collections::BTreeSet;

use crate::line::Time;

/// A start group that is ready. They sort by time.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Choice {
    pub time: Time,
    pub start: usize,
    /// The mated-station and the finish of its last predecessor.
    pub release: (usize, Time),
    /// None if it needs both.
    pub sides: u8,
}

impl Choice {
    pub fn begin(&self, station: usize, finish: [Time; 2]) -> Time {
        let free = free_from(self.sides, finish);
        if self.release.0 == station { free.max(self.release.1) } else { free }
    }
}

fn free_from(sides: u8, [left, right]: [Time; 2]) -> Time {
    [left.max(right), left, right, left.min(right)][usize::from(sides & 3)]
}

/// By the sides that they may take.
#[derive(Default)]
pub struct Closers([BTreeSet<Choice>; 4]);

impl Closers {
    pub fn insert(&mut self, choice: Choice) {
        self.0[usize::from(choice.sides & 3)].insert(choice);
    }

    pub fn remove(&mut self, choice: Choice) {
        self.0[usize::from(choice.sides & 3)].remove(&choice);
    }

    /// A task that can start without a wait and ends closest to the limit, with the time that it leaves over.
    pub fn closest(&self, station: usize, finish: [Time; 2], limit: Time) -> Option<(Time, Choice)> {
        let of = |sides: u8| {
            let free = free_from(sides, finish);
            let too_long = Choice { time: limit - free + 1, ..Choice::default() };
            let mut fitting = self.0[usize::from(sides)].range(..too_long).rev().take(4);
            fitting.find(|choice| choice.begin(station, finish) == free).map(|&it| (limit - free - it.time, it))
        };
        (1..4).filter_map(of).min_by_key(|&(over, _)| over)
    }
}
