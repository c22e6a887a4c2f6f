//! The input of a decode.

use super::refill;
use crate::error::{Error, ensure};
use crate::model::{MAX_WORK, Time};

/// An order of the tasks, each task's position in it, and a trial cycle time.
#[derive(Clone, Debug, Default)]
pub(crate) struct Ranking {
    pub order: Vec<u32>,
    pub rank: Vec<u32>,
    pub trial: Time,
}

impl Ranking {
    /// The order must be a permutation of `count` tasks.
    pub fn load(&mut self, count: usize, order: &[impl Copy + Into<i64>], trial: Time) -> Result<(), Error> {
        const UNRANKED: u32 = u32::MAX;
        ensure!(trial >= 0, "the cycle time is negative");
        ensure!(order.len() == count, "an order holds all {count} tasks, not {}", order.len());
        self.trial = trial.min(MAX_WORK);
        self.order.clear();
        refill(&mut self.rank, count, UNRANKED);
        let last = count as i64 - 1;
        for (task, rank) in order.iter().map(|&task| task.into()).zip(0..) {
            ensure!(
                (0..=last).contains(&task),
                "an order holds the tasks 0 to {last}, but its entry {rank} is none of them"
            );
            let earlier = std::mem::replace(&mut self.rank[task as usize], rank);
            ensure!(earlier == UNRANKED, "the order is not a permutation: it holds task {task} twice");
        }
        self.order.extend(order.iter().map(|&task| task.into() as u32));
        Ok(())
    }

    #[inline(always)]
    pub fn position(&self, task: usize) -> usize {
        self.rank[task] as usize
    }

    /// Moves a task to another position.
    pub fn shift(&mut self, task: usize, to: usize) {
        let from = self.position(task);
        let span = from.min(to)..from.max(to) + 1;
        if from < to {
            self.order.copy_within(from + 1..=to, from);
        } else {
            self.order.copy_within(to..from, to + 1);
        }
        self.order[to] = task as u32;
        span.for_each(|rank| self.rank[self.order[rank] as usize] = rank as u32);
    }
}
