//! The ready clusters of a list schedule by their lengths, to find the one that fills the rest of a side best.

use std::collections::BTreeSet;

use crate::classic::SideSet;
use crate::classic::prepare::tuning::list::LOOKS;
use crate::model::Time;

/// A cluster that is ready. They sort by time.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Choice {
    /// It takes no less.
    pub time: Time,
    pub cluster: usize,
    pub release: Release,
    /// Those that could do it alone: none, if it needs both.
    pub sides: SideSet,
}

/// The end of a cluster's last predecessor.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Release {
    pub station: usize,
    pub time: Time,
}

impl Choice {
    #[inline]
    pub fn begin(&self, station: usize, finish: [Time; 2]) -> Time {
        let free = free_from(self.sides, finish);
        if self.release.station == station { free.max(self.release.time) } else { free }
    }
}

#[inline]
fn free_from(sides: SideSet, [left, right]: [Time; 2]) -> Time {
    let mut free = [left.max(right); 4];
    free[SideSet::LEFT] = left;
    free[SideSet::RIGHT] = right;
    free[SideSet::BOTH] = left.min(right);
    free[sides]
}

/// By the sides that they may take.
#[derive(Default)]
pub struct Closers([BTreeSet<Choice>; 4]);

impl Closers {
    pub fn insert(&mut self, choice: Choice) {
        self.0[choice.sides].insert(choice);
    }

    pub fn remove(&mut self, choice: Choice) {
        self.0[choice.sides].remove(&choice);
    }

    /// A cluster that can start without a wait and ends closest to the limit, with the time that it leaves over.
    pub fn closest(&self, station: usize, finish: [Time; 2], limit: Time) -> Option<(Time, Choice)> {
        let closest_for = |sides: SideSet| {
            let free = free_from(sides, finish);
            let too_long = Choice { time: limit - free + 1, ..Choice::default() };
            let mut fitting = self.0[sides].range(..too_long).rev().take(LOOKS);
            let choice = fitting.find(|choice| choice.begin(station, finish) == free)?;
            Some((limit - free - choice.time, *choice))
        };
        [SideSet::LEFT, SideSet::RIGHT, SideSet::BOTH].into_iter().filter_map(closest_for).min_by_key(|&(over, _)| over)
    }
}
