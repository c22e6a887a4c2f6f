//! The tasks that a partial line leaves, and those of them that its next station could take.

use super::end::End;
use crate::bits::{flip, has};
use crate::model::Time;

/// All goes by rank.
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
