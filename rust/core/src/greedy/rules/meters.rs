//! The meters of one decode. A sum or a variety bars a task that would take a station over its cap. A spread bars
//! nothing, as positive zoning does not: it draws its tasks to the stations that hold one.

use crate::bits::mix;
use crate::greedy::copy_list;
use crate::rules::Meters;
use crate::sides::Side;

/// By the side of the open mated-station.
#[derive(Clone, Debug, Default)]
pub(super) struct Readings {
    sums: Vec<[i64; 2]>,
    /// For each variety, how many of its groups are here.
    varieties: Vec<[usize; 2]>,
    /// For each group of a variety, whether it is here.
    groups: Vec<[bool; 2]>,
    /// For each spread that is here, how many stations had it before this one.
    spreads: Vec<[Option<usize>; 2]>,
    /// For each spread, how many stations have it so far.
    stations: Vec<usize>,
}

impl Readings {
    pub fn reset(&mut self, meters: &Meters) {
        refill(&mut self.stations, meters.spreads.len(), 0);
        self.open(meters);
    }

    pub fn open(&mut self, meters: &Meters) {
        refill(&mut self.sums, meters.sums.len(), [0; 2]);
        refill(&mut self.varieties, meters.varieties.len(), [0; 2]);
        refill(&mut self.groups, meters.variety_of_group.len(), [false; 2]);
        refill(&mut self.spreads, meters.spreads.len(), [None; 2]);
    }

    pub fn copy_from(&mut self, other: &Self) {
        copy_list(&mut self.sums, &other.sums);
        copy_list(&mut self.varieties, &other.varieties);
        copy_list(&mut self.groups, &other.groups);
        copy_list(&mut self.spreads, &other.spreads);
        copy_list(&mut self.stations, &other.stations);
    }

    /// A hash of all that later mated-stations inherit.
    pub fn history(&self) -> u64 {
        self.stations.iter().fold(0, |hash, &stations| mix(hash ^ stations as u64))
    }

    pub fn has_room(&self, meters: &Meters, task: usize, side: Side) -> bool {
        let fits = |(sum, amount): (usize, i64)| self.sums[sum][side] + amount <= meters.sums[sum].max;
        let variety_of = |group: usize| meters.variety_of_group[group];
        let admits = |variety: usize| {
            let is_new = |&group: &usize| variety_of(group) == variety && !self.groups[group][side];
            self.varieties[variety][side] + meters.groups_of(task).filter(is_new).count()
                <= meters.varieties[variety].max
        };
        meters.amounts_of(task).all(fits) && meters.groups_of(task).map(variety_of).all(admits)
    }

    /// How many of the task's spreads are here.
    pub fn pull(&self, meters: &Meters, task: usize, side: Side) -> i32 {
        meters.spreads_of(task).filter(|&spread| self.holds(spread, side)).count() as i32
    }

    pub fn holds(&self, spread: usize, side: Side) -> bool {
        self.spreads[spread][side].is_some()
    }

    /// Adds a task to the sums and varieties, and returns whether they had room for it.
    pub fn add(&mut self, meters: &Meters, task: usize, side: Side) -> bool {
        let had_room = self.has_room(meters, task, side);
        for (sum, amount) in meters.amounts_of(task) {
            self.sums[sum][side] += amount;
        }
        for group in meters.groups_of(task) {
            self.varieties[meters.variety_of_group[group]][side] += usize::from(!self.groups[group][side]);
            self.groups[group][side] = true;
        }
        had_room
    }

    /// Notes that a spread is here, and returns whether this station is one of those that it may have.
    pub fn add_spread(&mut self, meters: &Meters, spread: usize, side: Side) -> bool {
        let earlier = *self.spreads[spread][side].get_or_insert_with(|| {
            self.stations[spread] += 1;
            self.stations[spread] - 1
        });
        earlier < meters.spreads[spread].max
    }
}

fn refill<T: Copy>(list: &mut Vec<T>, count: usize, value: T) {
    list.clear();
    if count > 0 {
        list.resize(count, value);
    }
}
