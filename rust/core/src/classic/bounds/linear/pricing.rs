//! Turns rough prices into sizes that are a proof, by finding the dearest load that each task is the longest of.
//!
//! The tasks are settled from the shortest up. Each is cut down until no load that it leads is over the capacity. All
//! of this is in whole numbers, so the result does not depend on the accuracy of the prices.

use crate::bits::{self, has};
use crate::budget::Budget;
use crate::classic::bounds::compatibility::CompatibilityGraph;
use crate::classic::bounds::tuning::pricing::{CELLS_A_STEP, MOST_VISITS, TABLE_PARTS};
use crate::model::Time;

/// The size of a full operator.
pub const CAPACITY: u32 = 1 << 20;

#[derive(Debug)]
pub struct Pricing {
    /// One row for each number of shortest tasks, and one cell for each room in parts: the most size that some of those
    /// tasks put into that room, whether or not they may share an operator.
    table: Vec<u32>,
    width: usize,
    part: Time,
}

impl Pricing {
    pub fn new(graph: &CompatibilityGraph) -> Self {
        let part = graph.cycle / TABLE_PARTS.min(4 * graph.len() as Time) + 1;
        let width = (graph.cycle / part) as usize + 1;
        Self { table: vec![0; width * (graph.len() + 1)], width, part }
    }

    /// Lowers the `sizes`, which go by rank, until no load is over the capacity. A task of size 0 is left out. Tells
    /// `on_load` of the loads that were over. When the budget is out, the tasks that are not settled get 0.
    pub fn settle(
        &mut self,
        graph: &CompatibilityGraph,
        sizes: &mut [u32],
        mut on_load: impl FnMut(&[usize]),
        budget: &mut Budget,
    ) {
        let mut priced = bits::empty(graph.len());
        let mut search = Dearest::default();
        for leader in 0..graph.len() {
            if sizes[leader] > 0 {
                search.run(&Settled { pricing: self, graph, sizes, priced: &priced }, leader);
                if !search.best_load.is_empty() {
                    on_load(&search.best_load);
                }
                sizes[leader] = CAPACITY - search.best.min(CAPACITY);
                bits::flip(&mut priced, leader);
                budget.spend(1 + search.visits / 4);
            }
            if !budget.spend(self.fill_row(graph, leader, sizes[leader]) / CELLS_A_STEP) {
                return sizes[leader + 1..].fill(0);
            }
        }
    }

    /// Returns the number of cells. Longer tasks leave no more room than this one does, so the rest are never read.
    fn fill_row(&mut self, graph: &CompatibilityGraph, rank: usize, size: u32) -> usize {
        let cells = self.parts(graph.cycle - graph.times[rank]) + 1;
        let own = self.parts(graph.times[rank]).min(cells);
        let (without, with) = self.table[rank * self.width..].split_at_mut(self.width);
        with[..own].copy_from_slice(&without[..own]);
        for ((cell, same), rest) in with[own..cells].iter_mut().zip(&without[own..]).zip(&*without) {
            *cell = (rest + size).max(*same).min(CAPACITY);
        }
        cells
    }

    /// Rounded down, so that what fits in ticks fits in parts.
    #[inline]
    fn parts(&self, time: Time) -> usize {
        (if self.part == 1 { time } else { time / self.part }) as usize
    }

    /// The most size that the tasks below a rank can put into this room.
    #[inline]
    fn most(&self, below: usize, room: Time) -> u32 {
        self.table[below * self.width + self.parts(room)]
    }
}

/// The settled tasks, from which a leader's load is filled.
struct Settled<'a> {
    pricing: &'a Pricing,
    graph: &'a CompatibilityGraph,
    sizes: &'a [u32],
    priced: &'a [u64],
}

/// A branch and bound for the tasks that may join one leader. The sizes here leave out the leader's own.
#[derive(Default)]
struct Dearest {
    load: Vec<usize>,
    /// Empty while no load is over the capacity.
    best_load: Vec<usize>,
    best: u32,
    visits: usize,
}

impl Dearest {
    fn run(&mut self, settled: &Settled, leader: usize) {
        let room = settled.graph.cycle - settled.graph.times[leader];
        self.load.clear();
        self.load.push(leader);
        self.best_load.clear();
        self.best = CAPACITY - settled.sizes[leader].min(CAPACITY);
        self.visits = 0;
        self.extend(settled, leader, room, 0);
    }

    /// Adds tasks below a rank, the longest first.
    fn extend(&mut self, settled: &Settled, below: usize, room: Time, size: u32) {
        let Settled { pricing, graph, sizes, priced } = *settled;
        if size > self.best {
            self.best = size;
            self.best_load.clone_from(&self.load);
        }
        let fitting = graph.times[..below].partition_point(|&time| time <= room);
        let compatible = graph.compatible.of(self.load[0]);
        for rank in bits::members_below(fitting, |word| compatible[word] & priced[word]) {
            let most = size + pricing.most(rank + 1, room);
            if most <= self.best {
                return;
            }
            self.visits += 1;
            if self.visits > MOST_VISITS {
                self.best = most;
                return;
            }
            let (room, size) = (room - graph.times[rank], size + sizes[rank]);
            let may_join = || self.load[1..].iter().all(|&other| has(graph.compatible.of(other), rank));
            if size + pricing.most(rank, room) > self.best && may_join() {
                self.load.push(rank);
                self.extend(settled, rank, room, size);
                self.load.pop();
            }
        }
    }
}
