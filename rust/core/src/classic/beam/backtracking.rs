//! What a run does at a dead end: it goes back to try again more widely, and the further, the more often it has failed.

use super::tuning::run::{
    FURTHEST_BACK, LEAST_BACK, LEAST_WIDENING, LONG_RUN, MOST_FAILURES, MOST_WIDENING, STATIONS_PER_RETRY,
};
use crate::random::Random;

pub struct Backtracking {
    /// The levels of the usual width that the run may still spend on trying again.
    allowance: usize,
    /// The depth of the deepest dead end, and how many there have been since the first one there.
    deepest: usize,
    failures: usize,
    widening: usize,
}

impl Backtracking {
    pub fn new(stations: usize) -> Self {
        Self { allowance: stations / STATIONS_PER_RETRY, deepest: 0, failures: 0, widening: 1 }
    }

    /// How many times its usual width the next level gets.
    pub fn widening(&self) -> usize {
        self.widening
    }

    pub fn note_success(&mut self, depth: usize) {
        if depth > self.deepest {
            self.widening = 1;
            self.allowance += usize::from(depth > LONG_RUN);
        }
    }

    /// Whether the run is trying again where that has failed before.
    pub fn is_stuck(&self) -> bool {
        self.widening > LEAST_WIDENING
    }

    /// How many levels to do again, the failed one included. `None` ends the run.
    pub fn after_dead_end(&mut self, depth: usize, random: &mut Random) -> Option<usize> {
        self.failures = if depth > self.deepest { 0 } else { self.failures + 1 };
        (self.failures < MOST_FAILURES).then_some(())?;
        self.deepest = self.deepest.max(depth);
        self.widening = (LEAST_WIDENING + self.failures).min(MOST_WIDENING);
        let least = LEAST_BACK + self.failures;
        let levels = (least + random.below(least)).min(FURTHEST_BACK).min(depth + 1);
        self.allowance = self.allowance.checked_sub(levels * self.widening)?;
        Some(levels)
    }
}
