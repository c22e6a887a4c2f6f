//! Set-ups: the time that an operator needs between two tasks.

use std::collections::HashMap;

use super::Description;
use super::times::common_divisor;
use crate::error::{Error, ensure};
use crate::model::Time;

/// Times between classes are kept in a full matrix if it has no more cells than these, or than some for each listed.
const SMALL_MATRIX_CELLS: usize = 1 << 16;
const CELLS_PER_LISTED_TIME: usize = 8;
/// A matrix of more classes than these is not tested for the triangle inequality.
const MOST_TESTED_CLASSES: usize = 100;

/// Set-ups between listed pairs of tasks, each as the task before, the task after, and the time.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Setups {
    /// Between two tasks in a row.
    pub forward: Vec<(usize, usize, Time)>,
    /// From an operator's last task to the first, for the next product.
    pub backward: Vec<(usize, usize, Time)>,
}

/// Set-ups between different classes of tasks, forward and backward. Even where they take no time, a tidy balance has
/// few changes of class.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Changeover {
    /// By task.
    pub classes: Vec<usize>,
    /// From one class to another.
    pub times: Vec<(usize, usize, Time)>,
    /// For any change that is not listed.
    pub time: Time,
}

/// A time for each ordered pair of classes.
#[derive(Clone, Debug)]
struct Table {
    class_of: Vec<u32>,
    cells: Cells,
}

#[derive(Clone, Debug)]
enum Cells {
    /// Row by row, with the length of a row.
    Full(Vec<f64>, usize),
    /// With the time of any other change of class.
    Listed(HashMap<(u32, u32), f64>, f64),
}

impl Table {
    fn new(classes: &[usize], listed: &[(usize, usize, Time)], change: Time) -> Self {
        let size = classes.iter().max().map_or(0, |last| last + 1);
        let listed = listed.iter().filter(|&&(from, to, _)| from.max(to) < size);
        let cells = if size * size <= SMALL_MATRIX_CELLS.max(CELLS_PER_LISTED_TIME * listed.clone().count()) {
            let mut cells = vec![change as f64; size * size];
            (0..size).for_each(|class| cells[class * size + class] = 0.0);
            listed.for_each(|&(from, to, time)| cells[from * size + to] = time as f64);
            Cells::Full(cells, size)
        } else {
            let times = listed.map(|&(from, to, time)| ((from as u32, to as u32), time as f64));
            Cells::Listed(times.collect(), change as f64)
        };
        Self { class_of: classes.iter().map(|&class| class as u32).collect(), cells }
    }

    #[inline(always)]
    fn time(&self, before: usize, after: usize) -> f64 {
        let (from, to) = (self.class_of[before], self.class_of[after]);
        match &self.cells {
            Cells::Full(cells, size) => cells[from as usize * size + to as usize],
            Cells::Listed(times, change) => Self::listed(times, *change, from, to),
        }
    }

    #[inline(never)]
    fn listed(times: &HashMap<(u32, u32), f64>, change: f64, from: u32, to: u32) -> f64 {
        times.get(&(from, to)).copied().unwrap_or(if from == to { 0.0 } else { change })
    }
}

/// All of a line's set-ups, added up. They are whole numbers of ticks.
#[derive(Clone, Debug, Default)]
pub struct SetupTimes {
    forward: Vec<Table>,
    backward: Vec<Table>,
    /// No set-up takes longer.
    pub longest: Time,
    /// It divides every set-up.
    pub step: Time,
}

impl SetupTimes {
    pub(super) fn new(description: &Description) -> Result<Self, Error> {
        let (count, Setups { forward, backward }) = (description.tasks.len(), &description.setups);
        let mut all = Self::default();
        let pairs = forward.iter().chain(backward);
        ensure!(pairs.clone().all(|&(a, b, _)| a.max(b) < count), "a set-up names a task that does not exist");
        if all.note(pairs.map(|&(_, _, time)| time))? {
            let own_classes: Vec<usize> = (0..count).collect();
            all.forward.push(Table::new(&own_classes, forward, 0));
            all.backward.push(Table::new(&own_classes, backward, 0));
        }
        for Changeover { classes, times, time } in &description.changeovers {
            let has_classes = classes.len() == count && classes.iter().all(|&class| class <= u32::MAX as usize / 2);
            ensure!(has_classes, "a changeover must have a class for every task");
            let changes: Vec<_> = times.iter().copied().filter(|(from, to, _)| from != to).collect();
            if all.note(changes.iter().map(|&(_, _, time)| time).chain([*time]))? {
                let table = Table::new(classes, &changes, *time);
                all.forward.push(table.clone());
                all.backward.push(table);
            }
        }
        Ok(all)
    }

    /// Counts the times of one more term of the sum. Returns whether any is above 0.
    fn note(&mut self, times: impl Iterator<Item = Time> + Clone) -> Result<bool, Error> {
        ensure!(times.clone().all(|time| time >= 0), "a set-up time is negative");
        let longest = times.clone().max().unwrap_or(0);
        self.longest = self.longest.saturating_add(longest);
        self.step = times.fold(self.step, common_divisor);
        Ok(longest > 0)
    }

    /// Whether it is sure that no set-up is longer than the two by way of a third task.
    pub fn obey_triangle_inequality(&self) -> bool {
        self.forward.iter().zip(&self.backward).all(|tables| match (&tables.0.cells, &tables.1.cells) {
            (Cells::Full(forward, size), Cells::Full(backward, _)) if *size <= MOST_TESTED_CLASSES => {
                let holds = |first: &[f64], second: &[f64], direct: &[f64]| {
                    let by_way_of = |a: usize, b: usize, c: usize| first[a * size + b] + second[b * size + c];
                    (0..size * size).all(|at| (0..*size).all(|b| direct[at] <= by_way_of(at / size, b, at % size)))
                };
                holds(forward, forward, forward)
                    && holds(forward, backward, backward)
                    && holds(backward, forward, backward)
            }
            (Cells::Listed(forward, _), Cells::Listed(backward, _)) => forward.is_empty() && backward.is_empty(),
            _ => false,
        })
    }

    #[inline(always)]
    pub fn forward(&self, before: usize, after: usize) -> f64 {
        self.forward.iter().fold(0.0, |sum, table| sum + table.time(before, after))
    }

    #[inline(always)]
    pub fn backward(&self, last: usize, first: usize) -> f64 {
        self.backward.iter().fold(0.0, |sum, table| sum + table.time(last, first))
    }
}
