//! What the tasks of one station use of the meters that hold for each station.

use crate::classic::rules::Meters;

#[derive(Clone)]
pub struct Usage<'a> {
    meters: &'a Meters,
    /// By sum.
    pub amounts: Vec<i64>,
    /// The groups of varieties, and the spreads, that have a task here.
    groups: Vec<usize>,
    pub spreads: Vec<usize>,
}

impl<'a> Usage<'a> {
    pub fn new(meters: &'a Meters) -> Self {
        Self { meters, amounts: vec![0; meters.sums.len()], groups: vec![], spreads: vec![] }
    }

    /// Whether the sums and varieties leave room for the task.
    pub fn admits(&self, task: usize) -> bool {
        let meters = self.meters;
        let new_groups = meters.groups_of(task).filter(|group| !self.groups.contains(group));
        let has_room = |variety: usize| {
            let groups = self.groups.iter().copied().chain(new_groups.clone());
            groups.filter(|&group| meters.variety_of_group[group] == variety).count() <= meters.varieties[variety].max
        };
        meters.amounts_of(task).all(|(sum, amount)| self.amounts[sum] + amount <= meters.sums[sum].max)
            && new_groups.clone().all(|group| has_room(meters.variety_of_group[group]))
    }

    pub fn add(&mut self, task: usize) {
        for (sum, amount) in self.meters.amounts_of(task) {
            self.amounts[sum] += amount;
        }
        self.meters.groups_of(task).for_each(|group| include(&mut self.groups, group));
        self.meters.spreads_of(task).for_each(|spread| include(&mut self.spreads, spread));
    }
}

fn include(set: &mut Vec<usize>, member: usize) {
    if !set.contains(&member) {
        set.push(member);
    }
}
