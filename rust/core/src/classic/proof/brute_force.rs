//! The reference for the proofs: it tries every load of every station in every order, and knows no bound and no
//! dominance. It reads the list of primitives, and shares no code with the searches.

use std::collections::HashMap;

use crate::classic::Textbook;
use crate::classic::rules::Primitive;
use crate::model::Time;
use crate::model::rules::Within;

/// Tasks as bits.
pub type Set = u32;
/// The tasks of the left and of the right operator.
type Load = [Set; 2];

pub struct BruteForce<'a> {
    line: &'a Textbook,
    predecessors: Vec<Set>,
    /// The least time in which each load can be done, if it can be timed at all.
    lengths: HashMap<Load, Option<Time>>,
}

pub fn holds(set: Set, task: usize) -> bool {
    set >> task & 1 == 1
}

impl<'a> BruteForce<'a> {
    pub fn new(line: &'a Textbook) -> Self {
        let predecessors = (0..line.len()).map(|task| line.predecessors.of(task).map(|it| 1 << it).sum()).collect();
        Self { line, predecessors, lengths: HashMap::new() }
    }

    /// The fewest operators of a balance on stations with these cycle times, if there is one.
    pub fn operators(&mut self, cycles: &[Time]) -> Option<usize> {
        self.operators_to_finish(0, 0, cycles)
    }

    /// The same for the rest of a line whose stations before `first` hold the `placed` tasks.
    pub fn operators_to_finish(&mut self, placed: Set, first: usize, cycles: &[Time]) -> Option<usize> {
        let mut reached = HashMap::from([(placed, 0)]);
        for (station, &cycle) in cycles.iter().enumerate().skip(first) {
            let mut next = HashMap::new();
            for (&placed, &operators) in &reached {
                for load in self.loads(placed, station, cycle) {
                    let operators = operators + load.iter().filter(|&&side| side != 0).count();
                    let known = next.entry(placed | load[0] | load[1]).or_insert(operators);
                    *known = operators.min(*known);
                }
            }
            reached = next;
        }
        reached.get(&((1 << self.line.len()) - 1)).copied()
    }

    /// The shortest cycle time on these stations, if any will do.
    pub fn cycle_time(&mut self, stations: usize) -> Option<Time> {
        let work = self.line.work;
        // From below, since short cycle times have few loads.
        let mut low = self.line.longest().max(work / (stations * self.line.sides) as Time);
        let mut high = low;
        while self.operators(&vec![high; stations]).is_none() {
            if high >= work {
                return None;
            }
            low = high + 1;
            high += 1 + high / 4;
        }
        while low < high {
            let middle = low.midpoint(high);
            if self.operators(&vec![middle; stations]).is_some() { high = middle } else { low = middle + 1 }
        }
        Some(high)
    }

    /// Every load that a station can take after the `placed` tasks, the empty one included.
    pub fn loads(&mut self, placed: Set, station: usize, cycle: Time) -> Vec<Load> {
        let mut loads: Vec<Load> = vec![[0, 0]];
        for &task in self.line.order.iter().filter(|&&task| !holds(placed, task)) {
            for at in 0..loads.len() {
                let is_ready = self.predecessors[task] & !(placed | loads[at][0] | loads[at][1]) == 0;
                for side in self.line.sides_of(task).iter().filter(|_| is_ready) {
                    let mut load = loads[at];
                    load[side] |= 1 << task;
                    if self.work(load[side]) <= cycle {
                        loads.push(load);
                    }
                }
            }
        }
        loads.retain(|&load| self.is_allowed(load, station) && self.length(load).is_some_and(|time| time <= cycle));
        loads
    }

    pub fn work(&self, set: Set) -> Time {
        self.tasks(set).map(|task| self.line.times[task]).sum()
    }

    fn tasks(&self, set: Set) -> impl Iterator<Item = usize> + use<> {
        (0..self.line.len()).filter(move |&task| holds(set, task))
    }

    fn is_allowed(&self, load: Load, station: usize) -> bool {
        let side = |task: usize| (0..2).find(|&side| holds(load[side], task));
        self.line.restrictions.iter().all(|rule| match rule.primitive {
            Primitive::Gap(_) | Primitive::Sum(_) | Primitive::Variety(_) | Primitive::Spread(_) => {
                unreachable!("the proof does not take it")
            }
            Primitive::Within(Within { task, ref places }) => side(task).is_none_or(|side| {
                places.iter().any(|it| (it.first..=it.last).contains(&station) && it.positions.0 >> side & 1 == 1)
            }),
            Primitive::Same([a, b]) => side(a) == side(b),
            Primitive::Apart([a, b]) => side(a).is_none() || side(b).is_none(),
            Primitive::Synchronous([a, b]) => side(a) == side(b).map(|side| 1 - side),
            Primitive::Closed { station: at, sides } => {
                at != station || (0..2).all(|it| load[it] == 0 || sides.bits() >> it & 1 == 0)
            }
        })
    }

    fn length(&mut self, load: Load) -> Option<Time> {
        if let Some(&known) = self.lengths.get(&load) {
            return known;
        }
        let least = self.work(load[0]).max(self.work(load[1]));
        let length = if load.contains(&0) { Some(least) } else { self.length_in_best_order(load, least) };
        self.lengths.insert(load, length);
        length
    }

    fn length_in_best_order(&self, load: Load, least: Time) -> Option<Time> {
        let right_orders = self.orders(load[1]);
        let mut best = None;
        for left in self.orders(load[0]) {
            let lengths = right_orders.iter().filter_map(|right| self.length_in_order(load, [&left, right]));
            best = lengths.chain(best).min();
            if best == Some(least) {
                break;
            }
        }
        best
    }

    /// Every order of a set in which no task comes before a direct predecessor.
    fn orders(&self, set: Set) -> Vec<Vec<usize>> {
        if set == 0 {
            return vec![vec![]];
        }
        let mut orders = vec![];
        for first in self.tasks(set).filter(|&task| self.predecessors[task] & set == 0) {
            orders.extend(self.orders(set ^ 1 << first).into_iter().map(|rest| [vec![first], rest].concat()));
        }
        orders
    }

    /// By Bellman and Ford's longest paths. `None` if the orders wait for each other.
    fn length_in_order(&self, load: Load, orders: [&[usize]; 2]) -> Option<Time> {
        let (times, all) = (&self.line.times, load[0] | load[1]);
        let in_turn = orders.into_iter().flat_map(|order| order.windows(2).map(|pair| (pair[0], pair[1])));
        let arcs = self.line.successors.arcs().filter(|&(a, b)| holds(all, a) && holds(all, b));
        let mut lags: Vec<_> = in_turn.chain(arcs).map(|(a, b)| (a, b, times[a])).collect();
        for rule in &self.line.restrictions {
            if let Primitive::Synchronous([a, b]) = rule.primitive {
                lags.extend([(a, b, 0), (b, a, 0)]);
            }
        }
        let mut start = [0; Set::BITS as usize];
        for _ in 0..=all.count_ones() {
            let before = start;
            lags.iter().for_each(|&(a, b, lag)| start[b] = start[b].max(start[a] + lag));
            if start == before {
                return self.tasks(all).map(|task| start[task] + times[task]).max();
            }
        }
        None
    }
}

#[test]
fn it_counts_the_wait_across_the_line() {
    use crate::classic::samples::{LEFT, RIGHT, textbook};
    let line = textbook(&[3, 4, 2], Some(&[LEFT, RIGHT, RIGHT]), &[(0, 1)]);
    let mut brute = BruteForce::new(&line);
    assert_eq!([1, 2].map(|stations| brute.cycle_time(stations)), [Some(7), Some(4)]);
    assert_eq!(
        [[7, 7], [4, 4], [3, 4], [4, 3]].map(|cycles| brute.operators(&cycles)),
        [Some(2), Some(3), Some(3), None]
    );
}
