//! The rules by which the complete searches cut branches. Each can be switched off, to test it against the others.
//!
//! A *free* task is one with no partner: moving it to an earlier place that it may take breaks no restriction.

use crate::bits::{self, Matrix, has};
use crate::graph::Graph;
use crate::model::Time;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Rule {
    /// A state from which the search has failed is not searched again.
    Memory,
    /// Nor is one with the same tasks in which both operators are free no sooner.
    LaterFinish,
    /// A station idles for no longer than the tasks that are left can spare.
    Idle,
    /// After each task, all that is due by any moment still fits before it.
    Deadlines,
    /// A station is not closed, or left empty, while a free task would still fit.
    MaximalLoad,
    /// No operator waits for so long that a free task would fit the gap.
    FilledGap,
    /// A load does not hold a task where a longer one with all its followers would fit instead.
    Jackson,
    /// Nor does it hold two tasks where one such task would fit instead of both.
    TwoForOne,
    /// Of two free tasks that are equally long, the one with all the other's followers starts first.
    Twins,
    /// Where a station may hardly idle, its set of tasks is chosen before their sides and order.
    ExactFit,
    /// Where the stations that are left are all alike, the next is not left empty.
    NoEmptyStation,
    /// A load that no task waits for could as well be the last.
    Awaited,
    /// A set of tasks is dropped if the same and one more were met on as few stations.
    LargerSet,
}

/// A set of rules.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Pruning(u32);

impl Pruning {
    pub const ALL: Self = Self(u32::MAX);

    #[inline]
    pub fn has(self, rule: Rule) -> bool {
        self.0 >> rule as u32 & 1 == 1
    }
}

#[cfg(test)]
impl Pruning {
    pub const NONE: Self = Self(0);

    pub fn toggled(self, rule: Rule) -> Self {
        Self(self.0 ^ 1 << rule as u32)
    }
}

/// Jackson's rule: a task may give its place to one that is no shorter and comes before all that it comes before.
///
/// For each task, those that may take its place. Of two that are alike, only the lower may take the higher's. No arc
/// may lead to a lower number.
pub fn dominators(after: &Graph, times: &[Time]) -> Matrix {
    let ancestors = Matrix::closure(&after.reversed(), 0..times.len());
    let mut dominators = Matrix::new(times.len());
    for task in 0..times.len() {
        let shared = |word: usize| after.of(task).fold(u64::MAX, |all, next| all & ancestors.of(next)[word]);
        for other in bits::members_below(times.len(), shared) {
            let is_larger = times[other] > times[task] || times[other] == times[task] && other < task;
            // An ancestor is never ready while the task is in a load.
            if is_larger && !has(ancestors.of(task), other) {
                dominators.insert(task, other);
            }
        }
    }
    dominators
}
