//! The line to balance, validated once.

pub(crate) mod graph;
pub(crate) mod restriction;
pub(crate) mod weights;

use crate::error::{Error, ensure};
use graph::Graph;
use restriction::{Restriction, Rules};

/// A time in whole ticks.
pub type Time = i64;

pub const MAX_TASKS: usize = 50_000;
pub const MAX_ARCS: usize = 1_000_000;
pub const MAX_STATIONS: usize = 10_000;
/// The most that all task times may add up to.
pub const MAX_WORK: Time = 1 << 53;

/// The sides on which a task may be done.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Sides {
    Left = 1,
    Right = 2,
    Either = 3,
}

#[derive(Clone, Debug)]
pub struct Line {
    pub(crate) times: Vec<Time>,
    /// Each task's sides as a bit mask: 1 is left, 2 is right. A one-sided line is all left.
    pub(crate) directions: Vec<u8>,
    pub(crate) sides: usize,
    pub(crate) successors: Graph,
    pub(crate) predecessors: Graph,
    /// The tasks in an order that respects precedence.
    pub(crate) order: Vec<usize>,
    pub(crate) restrictions: Vec<Restriction>,
    pub(crate) rules: Rules,
    pub(crate) work: Time,
}

impl Line {
    /// Tasks are numbered from 0. Without `sides` the line is one-sided.
    pub fn new(times: &[Time], sides: Option<&[Sides]>, precedence: &[(usize, usize)]) -> Result<Self, Error> {
        let count = times.len();
        ensure!((1..=MAX_TASKS).contains(&count), "a line has 1 to {MAX_TASKS} tasks, not {count}");
        ensure!(precedence.len() <= MAX_ARCS, "a line has at most {MAX_ARCS} arcs");
        ensure!(sides.is_none_or(|sides| sides.len() == count), "there must be as many sides as times");
        ensure!(times.iter().all(|&time| time >= 0), "a task time is negative");
        let work = times.iter().fold(0, |sum: Time, &time| sum.saturating_add(time));
        ensure!(work <= MAX_WORK, "the task times add up to more than 2^53");
        ensure!(precedence.iter().all(|&(a, b)| a.max(b) < count), "an arc names a task that does not exist");
        let successors = Graph::new(count, precedence.iter().copied());
        let order = successors.sorted_by(|_| ());
        ensure!(order.len() == count, "the precedence relations hold a loop");
        let line = Self {
            times: times.to_vec(),
            directions: sides.map_or(vec![1; count], |sides| sides.iter().map(|&side| side as u8).collect()),
            sides: 1 + usize::from(sides.is_some()),
            predecessors: successors.reversed(),
            successors,
            order,
            restrictions: vec![],
            rules: Rules::default(),
            work,
        };
        Ok(line.under(vec![]))
    }

    /// The same line under these restrictions.
    pub fn with_restrictions(self, restrictions: Vec<Restriction>) -> Result<Self, Error> {
        for (number, rule) in restrictions.iter().enumerate() {
            let tasks: Vec<usize> = rule.tasks().collect();
            ensure!(tasks.iter().all(|&task| task < self.len()), "restriction {number} names an unknown task");
            ensure!(tasks.len() < 2 || tasks[0] != tasks[1], "restriction {number} pairs a task with itself");
            ensure!(rule.reach() <= MAX_STATIONS, "restriction {number} lies beyond station {MAX_STATIONS}");
            if let Restriction::Fixed(_, places) = rule {
                let named = !places.is_empty() && places.iter().all(|place| place.first <= place.last);
                ensure!(named, "restriction {number} has an empty range of stations");
            }
            let needs_two = matches!(rule, Restriction::Synchronous(..));
            ensure!(self.sides == 2 || !needs_two, "a synchronous pair needs a two-sided line");
        }
        Ok(self.under(restrictions))
    }

    pub(crate) fn under(mut self, restrictions: Vec<Restriction>) -> Self {
        self.restrictions = restrictions;
        self.rules = Rules::new(&self);
        self
    }

    pub fn times(&self) -> &[Time] {
        &self.times
    }

    /// The number of mated-stations up to the last that a restriction names.
    pub fn reach(&self) -> usize {
        self.rules.reach
    }

    pub(crate) fn len(&self) -> usize {
        self.times.len()
    }

    /// At least one tick.
    pub(crate) fn mean_time(&self) -> f32 {
        (self.work as f32 / self.len() as f32).max(1.0)
    }

    pub(crate) fn longest(&self) -> Time {
        self.times.iter().copied().max().unwrap_or(0)
    }

    /// The greatest common divisor of the times, and so of every cycle time worth trying.
    pub fn step(&self) -> Time {
        let divisor = |mut a: Time, &(mut b): &Time| {
            while a != 0 {
                (a, b) = (b % a, a);
            }
            b
        };
        self.times.iter().fold(0, divisor).max(1)
    }
}

pub(crate) fn ensure_stations(stations: usize) -> Result<(), Error> {
    // The fewest stations for a cycle time can be more than anyone may ask for: one a task, after every closed one.
    ensure!((1..=MAX_STATIONS + MAX_TASKS + 1).contains(&stations), "{stations} is not a possible number of stations");
    Ok(())
}

/// Division of a time that is not negative, rounded up.
pub(crate) fn ceil_div(time: Time, by: Time) -> Time {
    (time + by - 1) / by
}
