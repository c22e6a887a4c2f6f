//! A balance: where and when each task is done.

use crate::classic::{Side, SideSet, Textbook};
use crate::graph::Graph;
use crate::model::{LONGEST_LINE, MAX_WORK, Time};
use crate::question::Value;

/// Where and when one task is done.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Slot {
    /// The station, counted from 0.
    pub station: usize,
    /// 0 is the left, and 1 the right.
    pub side: usize,
    /// The time from the beginning of the cycle. Each model has its own, so on a line with models this only gives the
    /// order in which an operator works; [`Balance::timetables`] gives the times.
    pub start: Time,
}

impl Slot {
    /// That of a task which has no place yet, such as one that is new since today's balance.
    pub const UNPLACED: Self = Self { station: usize::MAX, side: 0, start: 0 };

    #[inline(always)]
    pub(crate) fn on(&self) -> Side {
        Side::numbered(self.side)
    }

    /// Its workplace as one number. The left and right of the first station are 0 and 1.
    #[inline(always)]
    pub(crate) fn workplace(&self) -> usize {
        2 * self.station + self.on().number()
    }

    #[inline(always)]
    pub(crate) fn is_placed(&self) -> bool {
        self.station != Self::UNPLACED.station
    }
}

/// Where and when every task is done.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Balance {
    /// By task number.
    pub slots: Vec<Slot>,
}

impl Balance {
    /// The latest finish. With models, the cycle time rounded up to whole ticks.
    pub fn cycle_time(&self, line: &Textbook) -> Time {
        let resolution = line.resolution();
        Time::try_from(self.cycle_value(line).saturating_add(resolution - 1) / resolution).unwrap_or(Time::MAX)
    }

    /// The exact cycle time, in ticks times [`Textbook::resolution`]. With models, an order that cannot be worked takes
    /// `Value::MAX`.
    pub fn cycle_value(&self, line: &Textbook) -> Value {
        let Some(models) = line.models() else {
            return self.latest_finish(line).into();
        };
        let Some(timetables) = self.timetables(line, &line.times_by_model()) else { return Value::MAX };
        // A task ends no earlier than those before it in any model, so the last of a workplace gives its cycle time.
        let until_end_of = |task: usize| {
            models.cycle_value(timetables.iter().zip(&models.list).map(|(starts, it)| starts[task] + it.times[task]))
        };
        (0..line.len()).map(until_end_of).max().unwrap_or(0)
    }

    /// With models, on each task's longest time.
    pub(crate) fn latest_finish(&self, line: &Textbook) -> Time {
        self.slots.iter().zip(&line.times).map(|(slot, time)| slot.start + time).max().unwrap_or(0)
    }

    /// The number of stations up to the last that holds a task.
    pub fn stations(&self) -> usize {
        self.slots.iter().map(|slot| slot.station + 1).max().unwrap_or(0)
    }

    /// The number of workplaces that hold a task.
    pub fn operators(&self) -> usize {
        self.manned().into_iter().map(SideSet::len).sum()
    }

    /// The sides of each station that hold a task.
    pub(crate) fn manned(&self) -> Vec<SideSet> {
        let mut manned = vec![SideSet::NONE; self.stations()];
        self.slots.iter().for_each(|slot| manned[slot.station] |= SideSet::only(slot.on()));
        manned
    }

    /// The numbers of the restrictions that it breaks.
    pub fn broken(&self, line: &Textbook) -> Vec<usize> {
        let manned = self.manned();
        let rules = line.restrictions.iter().filter(|rule| !rule.primitive.holds(line, self, &manned));
        let mut broken: Vec<usize> = rules.map(|rule| rule.restriction).collect();
        broken.dedup();
        broken
    }

    /// Whether it keeps every rule of the line.
    pub fn is_valid(&self, line: &Textbook) -> bool {
        let is_on_line = |(task, slot): (usize, &Slot)| {
            let has_side = slot.side < 2 && line.sides_of(task).has(slot.on());
            has_side && slot.station < LONGEST_LINE && (0..=2 * MAX_WORK).contains(&slot.start)
        };
        self.slots.len() == line.len()
            && self.slots.iter().enumerate().all(is_on_line)
            && line.successors.arcs().all(|(a, b)| self.slots[a].station <= self.slots[b].station)
            && self.broken(line).is_empty()
            && self.can_be_worked(line)
    }

    fn can_be_worked(&self, line: &Textbook) -> bool {
        if line.models().is_some() {
            return self.timetables(line, &[&line.times]).is_some();
        }
        let ends_before = |a: usize, b: usize| self.slots[a].start + line.times[a] <= self.slots[b].start;
        self.waits(line).all(|(a, b)| ends_before(a, b))
    }

    /// The tasks by workplace and then by start. Of those that start together, any that takes time comes last.
    fn working_order(&self, line: &Textbook) -> Vec<usize> {
        let mut order = line.order.clone();
        order.sort_by_key(|&task| (self.slots[task].workplace(), self.slots[task].start, line.times[task] > 0));
        order
    }

    /// The pairs of tasks in one station of which the second must wait for the end of the first.
    fn waits(&self, line: &Textbook) -> impl Iterator<Item = (usize, usize)> {
        let order = self.working_order(line);
        let neighbours = (1..order.len()).map(move |at| (order[at - 1], order[at]));
        let in_turn = neighbours.filter(|&(a, b)| self.slots[a].workplace() == self.slots[b].workplace());
        in_turn.chain(line.successors.arcs().filter(|&(a, b)| self.slots[a].station == self.slots[b].station))
    }

    /// For each list of task `times`, the earliest start of every task that the operators' orders allow. `None` if
    /// the operators would wait for each other for ever.
    pub fn timetables(&self, line: &Textbook, times: &[&[Time]]) -> Option<Vec<Vec<Time>>> {
        let waits = Graph::new(line.len(), self.waits(line));
        let in_step = line.rules.synchronous.arcs().filter(|&(a, b)| self.slots[a].station == self.slots[b].station);
        // The tasks on a loop start together, which they can if none that is waited for takes time.
        let loops = Graph::new(line.len(), waits.arcs().chain(in_step)).components();
        let timetable = |times: &&[Time]| {
            let mut starts = vec![0; loops.count()];
            for (together, task) in loops.members.arcs() {
                let end = starts[together] + times[task];
                for next in waits.of(task).map(|next| loops.part[next]) {
                    if next == together && times[task] > 0 {
                        return None;
                    }
                    starts[next] = starts[next].max(end);
                }
            }
            Some(loops.part.iter().map(|&together| starts[together]).collect())
        };
        times.iter().map(timetable).collect()
    }
}

/// Starts every task of a valid balance as early as its place in its workplace allows.
pub fn compact(line: &Textbook, balance: &mut Balance) {
    let old = balance.slots.clone();
    let mut order = line.order.clone();
    order.sort_by_key(|&task| (old[task].station, old[task].start, line.times[task] > 0));
    balance.slots.iter_mut().for_each(|slot| slot.start = 0);
    for station in order.chunk_by(|&a, &b| old[a].station == old[b].station) {
        let mut finish = [0; 2];
        for together in station.chunk_by(|&a, &b| old[a].start == old[b].start) {
            finish = settle(line, together, finish, &mut balance.slots);
        }
    }
}

/// Times tasks that started together, on sides that are free from `free`, and returns the sides' finishes. They may be
/// synchronous, and so hold each other up until nothing moves.
fn settle(line: &Textbook, together: &[usize], free: [Time; 2], slots: &mut [Slot]) -> [Time; 2] {
    loop {
        let mut finish = free;
        let mut has_moved = false;
        for &task in together {
            let slot = slots[task];
            let before = line.predecessors.of(task).filter(|&other| slots[other].station == slot.station);
            let ends = before.map(|other| slots[other].start + line.times[other]);
            let partners = line.rules.synchronous.of(task).map(|other| slots[other].start);
            let start = ends.chain(partners).fold(finish[slot.on()], Time::max);
            has_moved |= start != slot.start;
            slots[task].start = start;
            finish[slot.on()] = start + line.times[task];
        }
        if !has_moved || together.len() == 1 {
            return finish;
        }
    }
}
