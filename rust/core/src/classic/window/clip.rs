//! What each primitive asks of a window, while every task outside it stays where it is.

use std::collections::HashSet;
use std::ops::Range;

use crate::classic::Balance;
use crate::classic::rules::{Primitive, Spread, Sum, Variety};
use crate::model::rules::{Gap, Within};
use crate::model::{Place, Positions};

/// The stations of a window, in a valid balance.
pub struct Frame<'a> {
    balance: &'a Balance,
    stations: Range<usize>,
    /// Those that are in the window, ascending.
    pub tasks: Vec<usize>,
}

impl<'a> Frame<'a> {
    pub fn new(balance: &'a Balance, stations: Range<usize>) -> Self {
        let tasks = (0..balance.slots.len()).filter(|&task| stations.contains(&balance.slots[task].station)).collect();
        Self { balance, stations, tasks }
    }

    /// The window's number for a task, if the task is in it.
    #[inline]
    pub fn number_of(&self, task: usize) -> Option<usize> {
        self.stations.contains(&self.balance.slots[task].station).then(|| self.tasks.partition_point(|&it| it < task))
    }

    /// The primitives, in the window's own numbers, that keep this one.
    #[inline]
    pub fn clipped(&self, primitive: &Primitive) -> Vec<Primitive> {
        let single = match primitive {
            Primitive::Within(Within { task, places }) => self.within(*task, places),
            &Primitive::Closed { station, sides } => self
                .stations
                .contains(&station)
                .then(|| Primitive::Closed { station: station - self.stations.start, sides }),
            // Tied tasks are both inside or both outside, and tasks on either side of the frame are apart.
            Primitive::Same(tasks) => self.pair(tasks).map(Primitive::Same),
            Primitive::Synchronous(tasks) => self.pair(tasks).map(Primitive::Synchronous),
            Primitive::Apart(tasks) => self.pair(tasks).map(Primitive::Apart),
            Primitive::Gap(gap) => self.gap(gap),
            Primitive::Sum(sum) => {
                let amounts = sum.amounts.iter().filter_map(|&(task, amount)| Some((self.number_of(task)?, amount)));
                return Sum { max: sum.max, amounts: amounts.collect() }.simplified();
            }
            Primitive::Variety(variety) => {
                let groups = variety.groups.iter().map(|group| self.numbers_of(group));
                return Variety { max: variety.max, groups: groups.collect() }.simplified();
            }
            Primitive::Spread(spread) => return self.spread(spread),
        };
        single.into_iter().collect()
    }

    fn numbers_of(&self, tasks: &[usize]) -> Vec<usize> {
        tasks.iter().filter_map(|&task| self.number_of(task)).collect()
    }

    fn pair(&self, &[a, b]: &[usize; 2]) -> Option<[usize; 2]> {
        Some([self.number_of(a)?, self.number_of(b)?])
    }

    fn within(&self, task: usize, places: &[Place]) -> Option<Primitive> {
        let Range { start, end } = self.stations;
        let task = self.number_of(task)?;
        let inside = places.iter().filter(|place| place.first < end && place.last >= start);
        let clipped = inside.map(|place| Place {
            first: place.first.saturating_sub(start),
            last: place.last.min(end - 1) - start,
            positions: place.positions,
        });
        Some(Primitive::Within(Within { task, places: clipped.collect() }))
    }

    /// A partner outside the window leaves a task some of its stations.
    fn gap(&self, gap: &Gap) -> Option<Primitive> {
        if let Some(tasks) = self.pair(&gap.tasks) {
            return Some(Primitive::Gap(Gap { tasks, ..*gap }));
        }
        let task = gap.tasks.into_iter().find(|&task| self.number_of(task).is_some())?;
        let anchor = self.balance.slots[gap.partner_of(task)].station;
        let mut allowed = self.stations.clone().filter(|&station| gap.excess(anchor, station) == 0);
        let first = allowed.next()?;
        let last = allowed.next_back().unwrap_or(first);
        let binds = last + 1 - first < self.stations.len();
        self.within(task, &[Place { first, last, positions: Positions::EITHER }]).filter(|_| binds)
    }

    /// The window has the workplaces that the tasks outside it leave.
    fn spread(&self, spread: &Spread) -> Vec<Primitive> {
        let tasks = self.numbers_of(&spread.tasks);
        if tasks.is_empty() {
            return vec![];
        }
        let slots = spread.tasks.iter().map(|&task| self.balance.slots[task]);
        let outside: HashSet<usize> =
            slots.filter(|slot| !self.stations.contains(&slot.station)).map(|it| it.workplace()).collect();
        Spread { max: spread.max - outside.len(), tasks }.simplified()
    }
}
