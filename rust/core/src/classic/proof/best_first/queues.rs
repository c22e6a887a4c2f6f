//! The states that wait to be taken up: a queue for each number of stations, which take turns.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::states::Id;

/// Costs are in stations, and are told apart to this part of one.
const PARTS: f32 = 16_384.0;

/// The lowest cost first, and then the latest.
type Entry = (Reverse<i32>, Id);

#[derive(Debug, Default)]
pub struct Queues {
    by_stations: Vec<BinaryHeap<Entry>>,
    waiting: usize,
    turn: usize,
}

impl Queues {
    pub fn bytes(&self) -> usize {
        self.waiting * size_of::<Entry>()
    }

    pub fn push(&mut self, stations: usize, cost: f32, id: Id) {
        if stations >= self.by_stations.len() {
            self.by_stations.resize_with(stations + 1, BinaryHeap::new);
        }
        self.by_stations[stations].push((Reverse((cost * PARTS) as i32), id));
        self.waiting += 1;
    }

    /// The best state of the queue whose turn it is, or of the next that has any.
    pub fn pop(&mut self) -> Option<(f32, Id)> {
        self.waiting = self.waiting.checked_sub(1)?;
        loop {
            self.turn %= self.by_stations.len();
            if let Some((Reverse(cost), id)) = self.by_stations[self.turn].pop() {
                return Some((cost as f32 / PARTS, id));
            }
            self.turn += 1;
        }
    }

    pub fn pass_on(&mut self) {
        self.turn += 1;
    }

    /// Drops the states that have this many stations or more.
    pub fn truncate(&mut self, stations: usize) {
        self.by_stations.truncate(stations);
        self.waiting = self.by_stations.iter().map(BinaryHeap::len).sum();
    }
}
