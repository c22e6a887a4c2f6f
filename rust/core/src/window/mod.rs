//! A few neighbouring mated-stations of a valid balance, as a small line of their own.

pub(crate) mod even;
pub(crate) mod repair;

use std::ops::Range;

use crate::balance::{Balance, Slot};
use crate::budget::Budget;
use crate::line::{Line, Sides, Time};
use crate::prepare::Prepared;
use crate::rules::{Primitive, Region, Rule};

/// What each side of a mated-station holds.
#[derive(Clone, Copy, Debug, Default)]
pub struct Load {
    pub work: [Time; 2],
    pub finish: [Time; 2],
    pub used: u8,
}

impl Load {
    pub fn latest(&self) -> Time {
        self.finish[0].max(self.finish[1])
    }
}

pub fn loads(line: &Line, balance: &Balance, stations: usize) -> Vec<Load> {
    let mut loads = vec![Load::default(); stations];
    for (slot, time) in balance.slots.iter().zip(&line.times) {
        let load = &mut loads[slot.station];
        load.work[slot.side] += time;
        load.finish[slot.side] = load.finish[slot.side].max(slot.start + time);
        load.used |= 1 << slot.side;
    }
    loads
}

pub struct Window {
    pub prepared: Prepared,
    /// The whole line's number for each of its tasks.
    tasks: Vec<usize>,
    first: usize,
}

impl Window {
    /// Any valid balance of the window, pasted back, leaves the whole valid. `None` if the window holds no task.
    pub fn new(line: &Line, balance: &Balance, stations: Range<usize>, budget: &mut Budget) -> Option<Self> {
        let tasks: Vec<usize> =
            (0..line.len()).filter(|&task| stations.contains(&balance.slots[task].station)).collect();
        let local = |task: usize| tasks.binary_search(&task).ok();
        let inside =
            |(a, &task): (usize, &usize)| line.successors.of(task).filter_map(move |next| Some((a, local(next)?)));
        let arcs: Vec<_> = tasks.iter().enumerate().flat_map(inside).collect();
        budget.spend(line.len() / 16 + line.restrictions.len() / 2 + 16 * tasks.len() + 2 * arcs.len());
        let times: Vec<Time> = tasks.iter().map(|&task| line.times[task]).collect();
        let side = |&task: &usize| [Sides::Left, Sides::Right, Sides::Either][line.directions[task] as usize - 1];
        let sides: Option<Vec<Sides>> = (line.sides == 2).then(|| tasks.iter().map(side).collect());
        let clipped = |region: &Region| {
            let (first, last) = (region.first.max(stations.start), region.last.min(stations.end - 1));
            (first <= last).then(|| Region { first: first - stations.start, last: last - stations.start, ..*region })
        };
        let pair = |&[a, b]: &[usize; 2]| Some([local(a)?, local(b)?]);
        let moved = |rule: &Rule| {
            let primitive = match &rule.primitive {
                Primitive::Within { task, regions } => {
                    Primitive::Within { task: local(*task)?, regions: regions.iter().filter_map(clipped).collect() }
                }
                Primitive::Closed { station, .. } if !stations.contains(station) => return None,
                &Primitive::Closed { station, sides } => Primitive::Closed { station: station - stations.start, sides },
                Primitive::Same(tasks) => Primitive::Same(pair(tasks)?),
                Primitive::Apart(tasks) => Primitive::Apart(pair(tasks)?),
                Primitive::Synchronous(tasks) => Primitive::Synchronous(pair(tasks)?),
                Primitive::Gap(_) | Primitive::Sum(_) | Primitive::Variety(_) | Primitive::Spread(_) => {
                    unreachable!("the beam does not take it")
                }
            };
            Some(Rule { restriction: rule.restriction, primitive })
        };
        let part = Line::new(&times, sides.as_deref(), &arcs)
            .ok()?
            .under(line.restrictions.iter().filter_map(moved).collect());
        Some(Self { prepared: Prepared::new(part)?, tasks, first: stations.start })
    }

    /// The window's own share of the balance that it was cut from.
    pub fn part(&self, whole: &Balance) -> Balance {
        let slot = |&task: &usize| Slot { station: whole.slots[task].station - self.first, ..whole.slots[task] };
        Balance { slots: self.tasks.iter().map(slot).collect() }
    }

    pub fn paste(&self, part: &Balance, whole: &mut Balance) {
        for (&task, slot) in self.tasks.iter().zip(&part.slots) {
            whole.slots[task] = Slot { station: self.first + slot.station, ..*slot };
        }
    }
}
