//! Jackson's rule: a task may give its place to one that is no shorter and comes before all that it comes before.

use crate::bits::{self, Matrix, has};
use crate::graph::Graph;
use crate::model::Time;

/// For each task, those that may take its place. Of two that are alike, only the lower may take the higher's. No arc may
/// lead to a lower number.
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
