//! Resource usage in the open station: the capacities, and the limits on tools per workplace.

use super::{copy_list, refill};
use crate::classic::Side;
use crate::classic::rules::Resources;

/// By side.
#[derive(Clone, Debug, Default)]
pub(super) struct Usage {
    sums: Vec<[i64; 2]>,
    /// For each variety, how many of its groups are here.
    varieties: Vec<[usize; 2]>,
    /// For each group of a variety, whether it is here.
    groups: Vec<[bool; 2]>,
}

impl Usage {
    pub fn reset(&mut self, limits: &Resources) {
        refill(&mut self.sums, limits.sums.len(), [0; 2]);
        refill(&mut self.varieties, limits.varieties.len(), [0; 2]);
        refill(&mut self.groups, limits.variety_of_group.len(), [false; 2]);
    }

    pub fn copy_from(&mut self, other: &Self) {
        copy_list(&mut self.sums, &other.sums);
        copy_list(&mut self.varieties, &other.varieties);
        copy_list(&mut self.groups, &other.groups);
    }

    pub fn has_room(&self, limits: &Resources, task: usize, side: Side) -> bool {
        let fits = |(sum, amount): (usize, i64)| self.sums[sum][side] + amount <= limits.sums[sum].max;
        let variety_of = |group: usize| limits.variety_of_group[group];
        let admits = |variety: usize| {
            let is_new = |&group: &usize| variety_of(group) == variety && !self.groups[group][side];
            let added = limits.groups_of(task).filter(is_new).count();
            self.varieties[variety][side] + added <= limits.varieties[variety].max
        };
        limits.amounts_of(task).all(fits) && limits.groups_of(task).map(variety_of).all(admits)
    }

    pub fn add(&mut self, limits: &Resources, task: usize, side: Side) {
        for (sum, amount) in limits.amounts_of(task) {
            self.sums[sum][side] += amount;
        }
        for group in limits.groups_of(task) {
            self.varieties[limits.variety_of_group[group]][side] += usize::from(!self.groups[group][side]);
            self.groups[group][side] = true;
        }
    }
}
