//! A one-sided line as seen from one end.

use std::cmp::Reverse;

use crate::bits::Matrix;
use crate::budget::Budget;
use crate::classic::proof::dominance::dominators;
use crate::classic::{Direction, Prepared};
use crate::graph::Graph;
use crate::model::Time;

/// The tasks are numbered by falling positional weight here, which respects precedence. Such a number is a *rank*, and
/// every list goes by it.
#[derive(Debug)]
pub struct End {
    pub direction: Direction,
    pub tasks: Vec<usize>,
    pub times: Vec<Time>,
    pub after: Graph,
    pub dominators: Matrix,
    /// The times in rising order, and for each the ranks that have it or an earlier one.
    sorted_times: Vec<Time>,
    shortest: Matrix,
}

impl End {
    pub fn new(prepared: &Prepared, direction: Direction, budget: &mut Budget) -> Self {
        budget.spend(prepared.line.len().pow(2) / 32);
        let mut tasks = prepared.order_in(direction);
        let weights = prepared.weights(direction);
        tasks.sort_by_key(|&task| Reverse(weights[task]));
        let mut rank = vec![0; tasks.len()];
        tasks.iter().enumerate().for_each(|(at, &task)| rank[task] = at);
        let after = Graph::new(tasks.len(), prepared.after(direction).arcs().map(|(a, b)| (rank[a], rank[b])));
        let times: Vec<Time> = tasks.iter().map(|&task| prepared.line.times[task]).collect();
        let mut by_time: Vec<usize> = (0..tasks.len()).collect();
        by_time.sort_by_key(|&rank| times[rank]);
        let mut shortest = Matrix::new(tasks.len());
        for (first, &rank) in by_time.iter().enumerate() {
            (first..tasks.len()).for_each(|row| shortest.insert(row, rank));
        }
        let sorted_times = by_time.iter().map(|&rank| times[rank]).collect();
        Self { sorted_times, shortest, dominators: dominators(&after, &times), direction, after, times, tasks }
    }

    /// The ranks that fit some room, if any do.
    #[inline]
    pub fn fitting(&self, room: Time) -> Option<&[u64]> {
        let count = self.sorted_times.partition_point(|&time| time <= room);
        Some(self.shortest.of(count.checked_sub(1)?))
    }
}
