//! A one-sided line as seen from one end.

use std::cmp::Reverse;

use crate::bits::{Matrix, flip, has};
use crate::budget::Budget;
use crate::classic::proof::pruning::dominators;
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

/// The tasks that a partial line leaves, and those of them that its next station could take. All goes by rank.
#[derive(Debug, Default)]
pub struct Frontier {
    pub ready: Vec<u64>,
    /// Those that the next station could reach, by rising rank.
    pub reachable: Vec<usize>,
    /// How many unplaced tasks each one waits for.
    pending: Vec<u32>,
    /// The longest chain of unplaced tasks before each.
    chain: Vec<Time>,
}

impl Frontier {
    pub fn set(&mut self, end: &End, placed: &[u64], cycle: Time) {
        let count = end.tasks.len();
        self.ready.clear();
        self.ready.resize(placed.len(), 0);
        self.pending.clear();
        self.pending.resize(count, 0);
        self.chain.clear();
        self.chain.resize(count, 0);
        self.reachable.clear();
        for rank in (0..count).filter(|&rank| !has(placed, end.tasks[rank])) {
            let chain = self.chain[rank] + end.times[rank];
            if chain <= cycle {
                self.reachable.push(rank);
            }
            if self.pending[rank] == 0 {
                flip(&mut self.ready, rank);
            }
            for next in end.after.of(rank) {
                self.pending[next] += 1;
                self.chain[next] = self.chain[next].max(chain);
            }
        }
    }

    /// Takes a ready task, or gives the last one back.
    #[inline]
    pub fn shift(&mut self, end: &End, rank: usize, is_taken: bool) {
        flip(&mut self.ready, rank);
        for next in end.after.of(rank) {
            let was = self.pending[next];
            self.pending[next] = if is_taken { was - 1 } else { was + 1 };
            if was == u32::from(is_taken) {
                flip(&mut self.ready, next);
            }
        }
    }
}
