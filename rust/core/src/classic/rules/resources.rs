//! Resources: a sum or a set with a limit, for each workplace or for the line.

use std::collections::{HashMap, HashSet};

use super::Primitive;
use crate::classic::Balance;
use crate::graph::Graph;
use crate::model::rules::Within;

/// The amounts of the tasks in each workplace add up to at most `max`.
#[derive(Clone, Debug)]
pub struct Sum {
    pub max: i64,
    pub amounts: Vec<(usize, i64)>,
}

/// Each workplace holds tasks of at most `max` of the groups. A task may be in several.
#[derive(Clone, Debug)]
pub struct Variety {
    pub max: usize,
    pub groups: Vec<Vec<usize>>,
}

/// The tasks stand in at most `max` workplaces.
#[derive(Clone, Debug)]
pub struct Spread {
    pub max: usize,
    pub tasks: Vec<usize>,
}

/// A task that no workplace can take.
fn nowhere(task: usize) -> Primitive {
    Primitive::Within(Within { task, places: vec![] })
}

fn workplaces_of(balance: &Balance, tasks: &[usize]) -> HashSet<usize> {
    tasks.iter().map(|&task| balance.slots[task].workplace()).collect()
}

impl Sum {
    /// The same rule in the primitives that most searches take: none, if it cannot be broken.
    pub fn simplified(mut self) -> Vec<Primitive> {
        self.amounts.retain(|&(_, amount)| amount > 0);
        if let Some(&(task, _)) = self.amounts.iter().find(|&&(_, amount)| amount > self.max) {
            return vec![nowhere(task)];
        }
        let total: i64 = self.amounts.iter().map(|&(_, amount)| amount).sum();
        if total > self.max { vec![Primitive::Sum(self)] } else { vec![] }
    }

    pub(super) fn holds(&self, balance: &Balance) -> bool {
        let mut used = HashMap::new();
        for &(task, amount) in &self.amounts {
            *used.entry(balance.slots[task].workplace()).or_insert(0) += amount;
        }
        used.values().all(|&amount| amount <= self.max)
    }
}

impl Variety {
    /// The same rule in the primitives that most searches take: none, if it cannot be broken.
    pub fn simplified(mut self) -> Vec<Primitive> {
        self.groups.retain(|group| !group.is_empty());
        let mut members = self.groups.concat();
        members.sort_unstable();
        if let Some(repeats) = members.chunk_by(|a, b| a == b).find(|repeats| repeats.len() > self.max) {
            return vec![nowhere(repeats[0])];
        }
        if self.groups.len() > self.max { vec![Primitive::Variety(self)] } else { vec![] }
    }

    pub(super) fn holds(&self, balance: &Balance) -> bool {
        let mut held = HashMap::new();
        for workplace in self.groups.iter().flat_map(|group| workplaces_of(balance, group)) {
            *held.entry(workplace).or_insert(0) += 1;
        }
        held.values().all(|&groups: &usize| groups <= self.max)
    }
}

impl Spread {
    /// The same rule in the primitives that most searches take: none, if it cannot be broken.
    pub fn simplified(self) -> Vec<Primitive> {
        match self.max {
            max if max >= self.tasks.len() => vec![],
            0 => vec![nowhere(self.tasks[0])],
            1 => self.tasks.windows(2).map(|pair| Primitive::Same([pair[0], pair[1]])).collect(),
            _ => vec![Primitive::Spread(self)],
        }
    }

    pub(super) fn holds(&self, balance: &Balance) -> bool {
        workplaces_of(balance, &self.tasks).len() <= self.max
    }
}

/// A line's resources, and their look-up by task.
#[derive(Clone, Debug, Default)]
pub struct Resources {
    pub sums: Vec<Sum>,
    pub varieties: Vec<Variety>,
    pub spreads: Vec<Spread>,
    /// The groups of all varieties are numbered in one run. This is the variety of each.
    pub variety_of_group: Vec<usize>,
    /// Every amount of every sum, with the number of its sum.
    amounts: Vec<(usize, i64)>,
    amounts_by_task: Graph,
    groups_by_task: Graph,
    spreads_by_task: Graph,
}

impl Resources {
    pub(super) fn new(tasks: usize, sums: Vec<Sum>, varieties: Vec<Variety>, spreads: Vec<Spread>) -> Self {
        let by_task = |sets: &mut dyn Iterator<Item = &Vec<usize>>| {
            Graph::new(tasks, sets.enumerate().flat_map(|(number, set)| set.iter().map(move |&task| (task, number))))
        };
        let (mut amounts, mut owners, mut variety_of_group) = (vec![], vec![], vec![]);
        for (number, sum) in sums.iter().enumerate() {
            amounts.extend(sum.amounts.iter().map(|&(_, amount)| (number, amount)));
            owners.extend(sum.amounts.iter().map(|&(task, _)| task));
        }
        for (number, variety) in varieties.iter().enumerate() {
            variety_of_group.extend(variety.groups.iter().map(|_| number));
        }
        Self {
            amounts_by_task: Graph::new(tasks, owners.into_iter().zip(0..)),
            groups_by_task: by_task(&mut varieties.iter().flat_map(|variety| &variety.groups)),
            spreads_by_task: by_task(&mut spreads.iter().map(|spread| &spread.tasks)),
            amounts,
            variety_of_group,
            sums,
            varieties,
            spreads,
        }
    }

    pub fn is_empty(&self) -> bool {
        self.sums.is_empty() && self.varieties.is_empty() && self.spreads.is_empty()
    }

    /// The number of each sum that the task adds to, with its amount.
    #[inline]
    pub fn amounts_of(&self, task: usize) -> impl ExactSizeIterator<Item = (usize, i64)> + Clone {
        self.amounts_by_task.of(task).map(|entry| self.amounts[entry])
    }

    /// The groups of varieties that the task is in.
    #[inline]
    pub fn groups_of(&self, task: usize) -> impl ExactSizeIterator<Item = usize> + Clone {
        self.groups_by_task.of(task)
    }

    #[inline]
    pub fn spreads_of(&self, task: usize) -> impl ExactSizeIterator<Item = usize> + Clone {
        self.spreads_by_task.of(task)
    }
}

/// What the tasks of one workplace use of the resources.
#[derive(Clone)]
pub struct Usage<'a> {
    resources: &'a Resources,
    /// By sum.
    pub amounts: Vec<i64>,
    /// The groups of varieties, and the spreads, that have a task here.
    groups: Vec<usize>,
    pub spreads: Vec<usize>,
}

impl<'a> Usage<'a> {
    pub fn new(resources: &'a Resources) -> Self {
        Self { resources, amounts: vec![0; resources.sums.len()], groups: vec![], spreads: vec![] }
    }

    /// Whether the sums and varieties leave room for the task.
    pub fn admits(&self, task: usize) -> bool {
        let resources = self.resources;
        let new_groups = resources.groups_of(task).filter(|group| !self.groups.contains(group));
        let has_room = |variety: usize| {
            let groups = self.groups.iter().copied().chain(new_groups.clone());
            groups.filter(|&group| resources.variety_of_group[group] == variety).count()
                <= resources.varieties[variety].max
        };
        resources.amounts_of(task).all(|(sum, amount)| self.amounts[sum] + amount <= resources.sums[sum].max)
            && new_groups.clone().all(|group| has_room(resources.variety_of_group[group]))
    }

    pub fn add(&mut self, task: usize) {
        for (sum, amount) in self.resources.amounts_of(task) {
            self.amounts[sum] += amount;
        }
        self.resources.groups_of(task).for_each(|group| include(&mut self.groups, group));
        self.resources.spreads_of(task).for_each(|spread| include(&mut self.spreads, spread));
    }
}

fn include(set: &mut Vec<usize>, member: usize) {
    if !set.contains(&member) {
        set.push(member);
    }
}
