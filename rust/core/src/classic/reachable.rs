//! The mated-stations that each task can reach, for integer models that are solved elsewhere.

use std::ops::Range;

use crate::budget::Budget;
use crate::classic::bounds::{StationCaps, Target};
use crate::classic::{Direction, Prepared, Textbook};
use crate::model::Time;

/// Enough for the exact windows of a few thousand tasks. Beyond it, they are wider.
const STEPS: u64 = 20_000_000;

impl Textbook {
    /// For a line of one model: no balance within this cycle time and these stations has a task outside its range.
    /// `None` proves that there is no such balance.
    #[doc(hidden)]
    pub fn reachable_stations(&self, cycle: Time, stations: usize) -> Option<Vec<Range<usize>>> {
        let prepared = Prepared::new(self.clone())?;
        let target = Target::new(&prepared, StationCaps::uniform(cycle, stations), &mut Budget::new(STEPS, &|| false))?;
        let from_the_front = &target.views[Direction::Forward].last;
        let from_the_back = &target.views[Direction::Backward].last;
        Some((0..self.len()).map(|task| stations - 1 - from_the_back[task]..from_the_front[task] + 1).collect())
    }
}
