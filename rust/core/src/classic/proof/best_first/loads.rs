//! The loads that are worth giving to the next station of a partial line.

use std::ops::ControlFlow;

use super::end::{End, Frontier};
use crate::bits::{self, has};
use crate::classic::proof::pruning::{Pruning, Rule};
use crate::model::Time;

/// What the bounds ask of the next load.
pub struct Demand<'a> {
    pub cycle: Time,
    pub most_idle: Time,
    /// By task, and the least that they must add up to.
    pub sizes: &'a [u32],
    pub least_size: u64,
    /// By task: its last station. Those whose last is this `station` must be in the load.
    pub last: &'a [usize],
    pub station: usize,
}

/// What a load holds, or what some tasks could add to it.
#[derive(Clone, Copy, Debug, Default)]
pub struct Contents {
    pub work: Time,
    pub size: u64,
    due: u32,
    /// The tasks that another waits for.
    awaited: u32,
}

impl std::ops::Add for Contents {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        Self {
            work: self.work + other.work,
            size: self.size + other.size,
            due: self.due + other.due,
            awaited: self.awaited + other.awaited,
        }
    }
}

/// A load that is worth giving to the station.
#[derive(Clone, Copy)]
pub struct Load<'a> {
    pub ranks: &'a [usize],
    pub held: Contents,
    /// The ranks that are ready after it.
    pub ready: &'a [u64],
}

/// A depth-first search that takes tasks by rising rank. It can stop, and go on later from the load that it had.
pub struct Loads<'a, F> {
    end: &'a End,
    frontier: &'a mut Frontier,
    demand: Demand<'a>,
    pruning: Pruning,
    /// By rank: the task alone, and all reachable tasks from it on.
    own: Vec<Contents>,
    onwards: Vec<Contents>,
    /// What a load must hold at least.
    least: Contents,
    on_load: F,
    pub load: Vec<usize>,
    pub visits: usize,
    most_visits: usize,
}

impl<'a, F: FnMut(Load) -> usize> Loads<'a, F> {
    /// `on_load` returns how many visits its own work is worth.
    pub fn new(end: &'a End, frontier: &'a mut Frontier, demand: Demand<'a>, pruning: Pruning, on_load: F) -> Self {
        let mut own = vec![Contents::default(); end.tasks.len()];
        let mut onwards = own.clone();
        let mut all = Contents::default();
        for &rank in frontier.reachable.iter().rev() {
            let task = end.tasks[rank];
            own[rank] = Contents {
                work: end.times[rank],
                size: demand.sizes.get(task).map_or(0, |&size| size.into()),
                due: u32::from(demand.last[task] <= demand.station),
                awaited: u32::from(end.after.degree(rank) > 0),
            };
            all = all + own[rank];
            onwards[rank] = all;
        }
        let awaited = if pruning.has(Rule::Awaited) { all.awaited.min(1) } else { 0 };
        let least = Contents { work: demand.cycle - demand.most_idle, size: demand.least_size, due: all.due, awaited };
        Self { end, frontier, demand, pruning, own, onwards, least, on_load, load: vec![], visits: 0, most_visits: 0 }
    }

    /// Goes on from the load at which an earlier run stopped. If this one stops too, `self.load` is where.
    pub fn run(&mut self, from: &[usize], most_visits: usize) -> ControlFlow<()> {
        self.most_visits = most_visits;
        self.extend(0, Contents::default(), self.least.work, from)
    }

    /// Every ready task that is passed over raises `least_work` to where it would no longer fit.
    fn extend(&mut self, first: usize, held: Contents, mut least_work: Time, from: &[usize]) -> ControlFlow<()> {
        if from.is_empty() && self.visits >= self.most_visits {
            return ControlFlow::Break(());
        }
        let cycle = self.demand.cycle;
        let fitting = self.end.fitting(cycle - held.work).unwrap_or(&[]);
        let mut next = first;
        while let Some(rank) = bits::first_shared(fitting, &self.frontier.ready, next) {
            next = rank + 1;
            let (with, most) = (held + self.own[rank], held + self.onwards[rank]);
            if most.work < least_work || most.size < self.least.size || most.due < self.least.due {
                return ControlFlow::Continue(());
            }
            let (is_done, from) = match from {
                [resumed, rest @ ..] if rank == *resumed => (false, rest),
                [resumed, ..] => (rank < *resumed, &[][..]),
                [] => (false, from),
            };
            self.visits += usize::from(!is_done && from.is_empty());
            if !is_done {
                let least_work = least_work.max(self.work_to_keep(rank));
                if least_work <= cycle {
                    self.load.push(rank);
                    self.frontier.shift(self.end, rank, true);
                    self.extend(next, with, least_work, from)?;
                    self.frontier.shift(self.end, rank, false);
                    self.load.pop();
                }
            }
            if self.pruning.has(Rule::MaximalLoad) {
                least_work = least_work.max(cycle + 1 - self.own[rank].work);
            }
        }
        let Contents { size, due, awaited, .. } = self.least;
        let is_enough = held.work >= least_work && held.size >= size && held.due >= due && held.awaited >= awaited;
        if is_enough && !self.load.is_empty() && !self.is_dominated(cycle - held.work) {
            self.visits += (self.on_load)(Load { ranks: &self.load, held, ready: &self.frontier.ready });
        }
        ControlFlow::Continue(())
    }

    /// The least work of a load with this task in which none that was passed over would fit in its place.
    fn work_to_keep(&self, rank: usize) -> Time {
        if !self.pruning.has(Rule::Jackson) {
            return 0;
        }
        let (times, dominators) = (&self.end.times, self.end.dominators.of(rank));
        let passed_over = bits::members_below(rank, |word| dominators[word] & self.frontier.ready[word]);
        passed_over.map(|other| self.demand.cycle + 1 - (times[other] - times[rank])).max().unwrap_or(0)
    }

    /// Whether a ready task would fit in place of one task of the load, or of two.
    fn is_dominated(&self, idle: Time) -> bool {
        let (times, dominators) = (&self.end.times, &self.end.dominators);
        let replaces_two = |other: usize, first: usize, second: usize| {
            let gain = times[other] - times[first] - times[second];
            (0..=idle).contains(&gain) && has(dominators.of(second), other)
        };
        self.load.iter().enumerate().any(|(at, &rank)| {
            let ready = dominators.of(rank).iter().zip(&self.frontier.ready).map(|(better, ready)| better & ready);
            bits::members(ready).any(|other| {
                let mut earlier = self.load[..at].iter();
                self.pruning.has(Rule::Jackson) && times[other] - times[rank] <= idle
                    || self.pruning.has(Rule::TwoForOne) && earlier.any(|&second| replaces_two(other, rank, second))
            })
        })
    }
}

#[test]
fn a_search_in_many_runs_gives_the_loads_of_one_run() {
    use crate::classic::proof::small_lines::{ONE_SIDED, small_line};
    use crate::classic::{Direction, Prepared, samples::unlimited};
    for seed in 0..50 {
        let (line, _) = small_line(ONE_SIDED, &mut crate::random::Random::new(seed));
        let (cycle, last) = (line.work / 2, vec![1; line.len()]);
        let end = End::new(&Prepared::new(line).unwrap(), Direction::Forward, &mut unlimited());
        let [whole, in_parts] = [usize::MAX, 2].map(|visits| {
            let mut loads = vec![];
            let mut from = Some(vec![]);
            while let Some(resumed) = from {
                let mut frontier = Frontier::default();
                frontier.set(&end, &[0], cycle);
                let demand = Demand { cycle, most_idle: cycle, sizes: &[], least_size: 0, last: &last, station: 0 };
                let mut search = Loads::new(&end, &mut frontier, demand, Pruning::ALL, |load: Load| {
                    loads.push(load.ranks.to_vec());
                    0
                });
                from = search.run(&resumed, visits).is_break().then_some(search.load);
            }
            loads
        });
        assert_eq!(whole, in_parts);
    }
}
