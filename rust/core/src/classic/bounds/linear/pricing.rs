//! Turns rough prices into sizes that are a proof, by finding the dearest load that each task is the longest of.
//!
//! The tasks are settled from the shortest up. Each is cut down until no load that it leads is over the capacity. All
//! of this is in whole numbers, so the result owes nothing to the accuracy of the prices.

use crate::bits::{self, has};
use crate::budget::Budget;
use crate::classic::bounds::company::Company;
use crate::model::Time;

/// The size of a full operator.
pub const CAPACITY: u32 = 1 << 20;
/// The knapsack table divides the cycle into at most this many parts.
const TABLE_PARTS: Time = 1024;
/// After this many partial loads of one task, the table's estimate stands in for the search.
const MOST_VISITS: usize = 2000;
/// About so many cells of the table are filled in one step.
const CELLS_A_STEP: usize = 128;

#[derive(Debug)]
pub struct Pricing {
    /// One row for each number of shortest tasks, and one cell for each room in parts: the most size that some of those
    /// tasks put into that room, whether or not they may share an operator.
    table: Vec<u32>,
    width: usize,
    part: Time,
}

impl Pricing {
    pub fn new(company: &Company) -> Self {
        let part = company.cycle / TABLE_PARTS.min(4 * company.len() as Time) + 1;
        let width = (company.cycle / part) as usize + 1;
        Self { table: vec![0; width * (company.len() + 1)], width, part }
    }

    /// Lowers the `sizes`, which go by rank, until no load is over the capacity. A task of size 0 is left out. Tells
    /// `on_load` of the loads that were over. When the budget is out, the tasks that are not settled get 0.
    pub fn settle(
        &mut self,
        company: &Company,
        sizes: &mut [u32],
        mut on_load: impl FnMut(&[usize]),
        budget: &mut Budget,
    ) {
        let mut priced = bits::empty(company.len());
        let mut search = Dearest::default();
        for leader in 0..company.len() {
            if sizes[leader] > 0 {
                search.run(&Shelf { pricing: self, company, sizes, priced: &priced }, leader);
                if !search.best_load.is_empty() {
                    on_load(&search.best_load);
                }
                sizes[leader] = CAPACITY - search.best.min(CAPACITY);
                bits::flip(&mut priced, leader);
                budget.spend(1 + search.visits / 4);
            }
            if !budget.spend(self.fill_row(company, leader, sizes[leader]) / CELLS_A_STEP) {
                return sizes[leader + 1..].fill(0);
            }
        }
    }

    /// Returns the number of cells. Longer tasks leave no more room than this one does, so the rest are never read.
    fn fill_row(&mut self, company: &Company, rank: usize, size: u32) -> usize {
        let cells = self.parts(company.cycle - company.times[rank]) + 1;
        let own = self.parts(company.times[rank]).min(cells);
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
struct Shelf<'a> {
    pricing: &'a Pricing,
    company: &'a Company,
    sizes: &'a [u32],
    priced: &'a [u64],
}

/// A branch and bound for the mates of one leader. The sizes here leave out the leader's own.
#[derive(Default)]
struct Dearest {
    load: Vec<usize>,
    /// Empty while no load is over the capacity.
    best_load: Vec<usize>,
    best: u32,
    visits: usize,
}

impl Dearest {
    fn run(&mut self, shelf: &Shelf, leader: usize) {
        let room = shelf.company.cycle - shelf.company.times[leader];
        self.load.clear();
        self.load.push(leader);
        self.best_load.clear();
        self.best = CAPACITY - shelf.sizes[leader].min(CAPACITY);
        self.visits = 0;
        self.extend(shelf, leader, room, 0);
    }

    /// Adds tasks below a rank, the longest first.
    fn extend(&mut self, shelf: &Shelf, below: usize, room: Time, size: u32) {
        let Shelf { pricing, company, sizes, priced } = *shelf;
        if size > self.best {
            self.best = size;
            self.best_load.clone_from(&self.load);
        }
        let fitting = company.times[..below].partition_point(|&time| time <= room);
        let mates = company.mates.of(self.load[0]);
        for rank in bits::members_below(fitting, |word| mates[word] & priced[word]) {
            let most = size + pricing.most(rank + 1, room);
            if most <= self.best {
                return;
            }
            self.visits += 1;
            if self.visits > MOST_VISITS {
                self.best = most;
                return;
            }
            let (room, size) = (room - company.times[rank], size + sizes[rank]);
            let may_join = || self.load[1..].iter().all(|&other| has(company.mates.of(other), rank));
            if size + pricing.most(rank, room) > self.best && may_join() {
                self.load.push(rank);
                self.extend(shelf, rank, room, size);
                self.load.pop();
            }
        }
    }
}
