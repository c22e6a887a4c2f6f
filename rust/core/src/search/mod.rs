//! The searches that take any problem. They all judge a station by the one evaluator.

pub mod anneal;
pub mod beam;
pub mod bounds;
pub mod construct;
pub mod exhaustive;
mod reorder;
#[cfg(test)]
mod tests;
pub mod tuning;

use std::sync::Arc;

use crate::budget::{Budget, Verdict};
use crate::model::Solution;
use crate::question::{Caps, Measure, Value};
use crate::random::Random;

/// The values of one measure that are still open, while the other measures keep their caps. A balance lowers `value`,
/// and a refutation raises `bound`. The searches of the textbook line have their own type `B` of balance.
#[derive(Clone, Debug)]
pub struct Interval<B = Solution> {
    pub measure: Measure,
    pub caps: Caps,
    pub bound: Value,
    /// That of the best balance. Without one, it lies just above the most that any balance would need.
    pub value: Value,
    pub is_tie_break: bool,
    pub best: Option<Arc<B>>,
    /// The latest balance that did not become the best. It may break rules and caps, and lack tasks.
    pub seed: Option<Arc<B>>,
}

impl<B> Interval<B> {
    /// The caps that ask for this value or less.
    pub fn caps_at(&self, trial: Value) -> Caps {
        self.caps.with(self.measure, trial)
    }

    pub fn is_open(&self) -> bool {
        self.bound < self.value
    }

    /// Whether a verdict on these caps would narrow it.
    pub fn is_narrowed_by(&self, caps: &Caps) -> bool {
        let trial = caps.most(self.measure);
        (self.bound..self.value).contains(&trial) && *caps == self.caps_at(trial)
    }
}

/// A search that can be stopped and taken up again. It chooses its own trial values, and learns from its turns.
pub trait Search<B = Solution>: Send {
    /// The value that it would try next in an open interval, or `None` if it has nothing to offer there.
    fn trial(&mut self, interval: &Interval<B>, random: &mut Random) -> Option<Value>;

    /// Looks for a balance within the turn's caps, for about its steps. It may also return one that misses the trial
    /// value, or breaks rules, for other searches to go on from.
    fn run(&mut self, turn: Turn<B>, random: &mut Random, budget: &mut Budget) -> Verdict<B>;

    /// Whether its next turn goes before all others, and is not held against its share.
    fn is_urgent(&mut self, _interval: &Interval<B>) -> bool {
        false
    }
}

pub struct Turn<'a, B = Solution> {
    pub interval: &'a Interval<B>,
    pub trial: Value,
    pub steps: u64,
}

impl<B> Turn<'_, B> {
    pub fn caps(&self) -> Caps {
        self.interval.caps_at(self.trial)
    }
}

impl<B> Clone for Turn<'_, B> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<B> Copy for Turn<'_, B> {}
