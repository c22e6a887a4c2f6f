//! A few neighbouring stations of a valid balance, as a small line of their own.

mod clip;
pub(crate) mod even;
pub(crate) mod repair;
pub(crate) mod shrink;
#[cfg(test)]
mod tests;
pub(crate) mod tuning;

use std::ops::Range;

use crate::budget::Budget;
use crate::classic::rules::Rule;
use crate::classic::{Balance, Prepared, Side, SideSet, Slot, Textbook};
use crate::model::Time;
use clip::Frame;
use tuning::work::{RULES_PER_STEP, STEPS_PER_ARC, STEPS_PER_TASK, TASKS_PER_SCAN_STEP};

/// What each side of a station holds.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Load {
    pub work: [Time; 2],
    pub finish: [Time; 2],
    pub manned: SideSet,
}

impl Load {
    pub fn latest(&self) -> Time {
        self.finish[Side::Left].max(self.finish[Side::Right])
    }
}

pub fn loads(line: &Textbook, balance: &Balance, stations: usize) -> Vec<Load> {
    let mut loads = vec![Load::default(); stations];
    for (slot, time) in balance.slots.iter().zip(&line.times) {
        let load = &mut loads[slot.station];
        load.work[slot.on()] += time;
        load.finish[slot.on()] = load.finish[slot.on()].max(slot.start + time);
        load.manned |= SideSet::only(slot.on());
    }
    loads
}

fn operators(loads: &[Load]) -> usize {
    loads.iter().map(|load| load.manned.len()).sum()
}

pub struct Window {
    pub prepared: Prepared,
    /// The whole line's number for each of its tasks.
    tasks: Vec<usize>,
    first: usize,
}

impl Window {
    /// Its balances are just those that, pasted back, leave the whole valid. `None` if the window holds no task.
    pub fn new(line: &Textbook, balance: &Balance, stations: Range<usize>, budget: &mut Budget) -> Option<Self> {
        let first = stations.start;
        let frame = Frame::new(balance, stations);
        let part = line.part(&frame.tasks, &line.successors);
        let arcs = part.as_ref().map_or(0, |part| part.successors.arc_count());
        let of_line = line.len() / TASKS_PER_SCAN_STEP + line.restrictions.len() / RULES_PER_STEP;
        budget.spend(of_line + STEPS_PER_TASK * frame.tasks.len() + STEPS_PER_ARC * arcs);
        let mut rules = vec![];
        for &Rule { restriction, ref primitive } in &line.restrictions {
            rules.extend(frame.clipped(primitive).into_iter().map(|primitive| Rule { restriction, primitive }));
        }
        Some(Self { prepared: Prepared::new(part?.under(rules))?, tasks: frame.tasks, first })
    }

    pub fn line(&self) -> &Textbook {
        &self.prepared.line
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
