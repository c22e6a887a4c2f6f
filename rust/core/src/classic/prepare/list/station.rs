//! The station that a list schedule is filling.

use crate::classic::rules::Usage;
use crate::classic::{Prepared, Side, SideSet, Slot};
use crate::model::Time;

pub struct Station<'a> {
    prepared: &'a Prepared,
    cycle: Time,
    pub number: usize,
    pub finish: [Time; 2],
    usages: [Usage<'a>; 2],
    /// By task of the cluster that is being placed, its side once that or a linked one is chosen.
    sides: Vec<Option<Side>>,
}

impl<'a> Station<'a> {
    pub fn new(prepared: &'a Prepared, cycle: Time) -> Self {
        let usages = Side::BOTH.map(|_| Usage::new(&prepared.line.rules.resources));
        Self { prepared, cycle, number: 0, finish: [0; 2], usages, sides: vec![None; prepared.line.len()] }
    }

    pub fn open(&mut self, number: usize) {
        self.number = number;
        self.finish = [0; 2];
        self.usages = Side::BOTH.map(|_| Usage::new(&self.prepared.line.rules.resources));
    }

    pub fn is_empty(&self) -> bool {
        self.finish == [0; 2]
    }

    /// Places the `tasks` of a cluster, and returns true, if they are due or break nothing. An empty station takes a
    /// cluster that runs over, since no other would do better.
    pub fn place(&mut self, tasks: &[usize], is_due: bool, slots: &mut [Slot]) -> bool {
        let prepared = self.prepared;
        if !is_due && !prepared.line.restrictions.is_empty() && !self.allows(tasks, slots) {
            return false;
        }
        let mut finish = self.finish;
        for together in tasks.chunk_by(|&a, &b| prepared.starts.part[a] == prepared.starts.part[b]) {
            self.schedule(together, &mut finish, slots);
        }
        let is_in_time = self.is_empty() || finish.iter().all(|&finish| finish <= self.cycle);
        let has_room = (is_due || is_in_time) && self.add_usage(tasks, slots);
        if has_room || is_due {
            self.finish = finish;
            return true;
        }
        for &task in tasks {
            slots[task] = Slot::UNPLACED;
            self.sides[task] = None;
        }
        false
    }

    /// Whether the cluster has a place here, far enough from the tasks that are placed.
    fn allows(&self, tasks: &[usize], slots: &[Slot]) -> bool {
        let rules = &self.prepared.line.rules;
        let is_within = |other: usize, min: usize| slots[other].is_placed() && self.number - slots[other].station < min;
        let is_too_near = |&task: &usize| {
            rules.apart.of(task).any(|other| is_within(other, 1))
                || rules.gaps.of(task).any(|gap| is_within(gap.partner_of(task), gap.min))
        };
        !tasks.iter().any(is_too_near) && self.prepared.admits(self.prepared.clusters.part[tasks[0]], self.number)
    }

    /// Gives the tasks of a start group their sides and their start.
    fn schedule(&mut self, together: &[usize], finish: &mut [Time; 2], slots: &mut [Slot]) {
        let line = &self.prepared.line;
        let mut start = 0;
        for &task in together {
            let side = self.side_for(task, *finish);
            let here = line.predecessors.of(task).filter(|&other| slots[other].station == self.number);
            start = here.map(|other| slots[other].start + line.times[other]).fold(start.max(finish[side]), Time::max);
        }
        for &task in together {
            let side = self.side_for(task, *finish);
            slots[task] = Slot { station: self.number, side: side.number(), start };
            finish[side] = finish[side].max(start + line.times[task]);
        }
    }

    /// Where there is a choice, a side that has the resources for the task goes first, and then the one that is free
    /// first.
    fn side_for(&mut self, task: usize, finish: [Time; 2]) -> Side {
        if let Some(side) = self.sides[task] {
            return side;
        }
        let prepared = self.prepared;
        let is_free = prepared.line.restrictions.is_empty();
        let allowed = (!is_free).then(|| prepared.sides_at(task, self.number)).filter(|sides| !sides.is_empty());
        let sides = allowed.unwrap_or(prepared.line.sides_of(task));
        let side = sides.iter().min_by_key(|&side| (!self.usages[side].admits(task), finish[side])).unwrap_or_default();
        for (linked, sides) in prepared.links.following(task, SideSet::only(side)) {
            self.sides[linked] = sides.single();
        }
        side
    }

    /// Adds the tasks to the usage of their workplaces, and returns true, unless they would exceed a limit.
    fn add_usage(&mut self, tasks: &[usize], slots: &[Slot]) -> bool {
        if self.prepared.line.rules.resources.is_empty() {
            return true;
        }
        let mut usages = self.usages.clone();
        for &task in tasks {
            let usage = &mut usages[slots[task].on()];
            if !usage.admits(task) {
                return false;
            }
            usage.add(task);
        }
        self.usages = usages;
        true
    }
}
