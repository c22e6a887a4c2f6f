//! The linear programme over the loads that are known: the fewest loads, in fractions, that cover every task.
//!
//! It is solved by the method of multipliers, with one sweep of coordinate descent between updates. That needs no basis
//! and can stop at any time, and its prices lie in the middle of the optimal ones, where they prune most.

use std::collections::HashSet;

use crate::bits::mix;
use crate::classic::bounds::tuning::cover::{DAMPING, MARGIN, MEMBERS_A_STEP, PENALTY};

#[derive(Clone, Copy, Debug)]
struct Load {
    /// The fraction of it that is used, times the penalty.
    amount: f32,
    /// Its tasks in `members`.
    first: u32,
    count: u32,
}

#[derive(Clone, Copy, Debug, Default)]
struct Row {
    is_needed: bool,
    multiplier: f32,
    /// By how much the task is covered more than once, times the penalty.
    surplus: f32,
    /// The amount of the load that holds only this task.
    alone: f32,
}

#[derive(Clone, Debug, Default)]
pub struct Cover {
    loads: Vec<Load>,
    members: Vec<u16>,
    known: HashSet<u64>,
    rows: Vec<Row>,
    /// Each task's multiplier, plus the penalty times what it lacks of being covered.
    pressures: Vec<f32>,
}

fn key(tasks: &[u16]) -> u64 {
    tasks.iter().fold(0, |hash, &task| hash ^ mix(task.into()))
}

impl Cover {
    pub fn new(prices: impl Iterator<Item = f32>) -> Self {
        let rows: Vec<Row> = prices.map(|multiplier| Row { is_needed: true, multiplier, ..Row::default() }).collect();
        Self { pressures: rows.iter().map(|row| row.multiplier + PENALTY).collect(), rows, ..Self::default() }
    }

    /// Becomes the `whole` programme without some tasks, and without the loads that hold one of them. Returns
    /// the steps that it took.
    pub fn narrow(&mut self, whole: &Self, is_needed: impl Fn(usize) -> bool) -> usize {
        self.rows.clone_from(&whole.rows);
        self.pressures.clone_from(&whole.pressures);
        for (task, row) in self.rows.iter_mut().enumerate().filter(|(task, _)| !is_needed(*task)) {
            *row = Row::default();
            self.pressures[task] = 0.0;
        }
        self.loads.clear();
        self.members.clear();
        self.known.clear();
        for load in &whole.loads {
            let tasks = whole.tasks(load);
            if tasks.iter().all(|&task| self.rows[usize::from(task)].is_needed) {
                self.push(tasks, load.amount);
            } else {
                tasks.iter().for_each(|&task| self.pressures[usize::from(task)] += load.amount);
            }
        }
        whole.loads.len()
    }

    pub fn add(&mut self, tasks: &[usize]) {
        let tasks: Vec<u16> = tasks.iter().map(|&task| task as u16).collect();
        self.push(&tasks, 0.0);
    }

    fn push(&mut self, tasks: &[u16], amount: f32) {
        if self.known.insert(key(tasks)) {
            self.loads.push(Load { amount, first: self.members.len() as u32, count: tasks.len() as u32 });
            self.members.extend(tasks);
        }
    }

    fn tasks(&self, load: &Load) -> &[u16] {
        &self.members[load.first as usize..][..load.count as usize]
    }

    /// Forgets the loads that are unused and far from paying. Returns the steps that it took.
    pub fn weed(&mut self) -> usize {
        let old = Self {
            loads: std::mem::take(&mut self.loads),
            members: std::mem::take(&mut self.members),
            ..Self::default()
        };
        self.known.clear();
        for load in &old.loads {
            let price: f32 = old.tasks(load).iter().map(|&task| self.rows[usize::from(task)].multiplier).sum();
            if load.amount > 0.0 || price > 1.0 - MARGIN {
                self.push(old.tasks(load), load.amount);
            }
        }
        old.loads.len()
    }

    /// Amounts are kept times the penalty, so they grow with it.
    pub fn raise_penalty(&mut self, factor: f32) {
        self.loads.iter_mut().for_each(|load| load.amount *= factor);
        for (row, pressure) in self.rows.iter_mut().zip(&mut self.pressures) {
            row.alone *= factor;
            row.surplus *= factor;
            *pressure = row.multiplier + factor * (*pressure - row.multiplier);
        }
    }

    /// Returns the steps that it took.
    pub fn sweep(&mut self) -> usize {
        for load in &mut self.loads {
            let tasks = &self.members[load.first as usize..][..load.count as usize];
            let price: f32 = tasks.iter().map(|&task| self.pressures[usize::from(task)]).sum();
            if load.amount > 0.0 || price > 1.0 {
                let change = ((price - 1.0) / load.count as f32).max(-load.amount);
                load.amount += change;
                tasks.iter().for_each(|&task| self.pressures[usize::from(task)] -= change);
            }
        }
        for (row, pressure) in self.rows.iter_mut().zip(&mut self.pressures).filter(|(row, _)| row.is_needed) {
            // Between them, the task's own load and its surplus keep the price within 0 and 1.
            let bare = *pressure + row.alone - row.surplus;
            row.alone = (bare - 1.0).max(0.0);
            row.surplus = (-bare).max(0.0);
            let price = bare.clamp(0.0, 1.0);
            let step = DAMPING * (price - row.multiplier);
            row.multiplier += step;
            *pressure = price + step;
        }
        1 + (self.members.len() + self.rows.len()) / MEMBERS_A_STEP
    }

    /// The operators that the known loads seem to need.
    pub fn value(&self) -> f32 {
        self.prices().sum()
    }

    /// By task, between 0 and 1.
    pub fn prices(&self) -> impl Iterator<Item = f32> {
        self.rows.iter().map(|row| row.multiplier)
    }
}
