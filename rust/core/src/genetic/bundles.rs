//! The decoder of GA3: the published one, but positive-zoning tasks are bundled and placed back to back, and
//! positional tasks are only penalised.
//!
//! A bundle takes in the tasks that precedence puts between its members. Where those cannot all stand on one side,
//! or one is synchronous, the tasks go singly and draw their partners as in the published decoder.

use super::layout::Layout;
use crate::greedy::rules::Book;
use crate::line::graph::Graph;
use crate::sides::{Side, SideSet};
use crate::{Decoder, Line, Time};

/// A bundle, or a task on its own.
#[derive(Clone, Debug)]
struct Unit {
    /// In precedence order.
    tasks: Vec<usize>,
    time: Time,
    sides: SideSet,
    has_partner: bool,
    /// The number of arcs that enter it.
    entering: u32,
}

#[derive(Clone, Debug)]
pub(super) struct Bundles {
    units: Vec<Unit>,
    unit_of: Vec<usize>,
    longest: Time,
    /// The tasks that gain priority from a placed partner.
    drawn: Vec<usize>,
}

#[derive(Clone, Debug, Default)]
pub(super) struct Memory {
    pub rank: Vec<u32>,
    pending: Vec<u32>,
    /// The ready units after their best rank, best first.
    ready: Vec<(u32, u32)>,
}

impl Bundles {
    pub fn new(line: &Line) -> Self {
        let rules = &line.rules;
        let arcs = line.successors.arcs().chain(rules.same.arcs()).chain(rules.synchronous.arcs());
        let tied = Graph::new(line.len(), arcs).components();
        let mut sides = vec![SideSet::BOTH; tied.count()];
        for (task, &part) in tied.part.iter().enumerate() {
            let clashes = rules.synchronous.degree(task) > 0 || rules.apart.of(task).any(|b| tied.part[b] == part);
            sides[part] &= if clashes { SideSet::NONE } else { line.sides_of(task) };
        }
        let (mut units, mut unit_of, mut bundle_of) = (vec![], vec![0; line.len()], vec![None; tied.count()]);
        for &task in &line.order {
            let part = tied.part[task];
            unit_of[task] =
                if sides[part].is_empty() { units.len() } else { *bundle_of[part].get_or_insert(units.len()) };
            if unit_of[task] == units.len() {
                units.push(Unit { tasks: vec![], time: 0, sides: SideSet::BOTH, has_partner: false, entering: 0 });
            }
            let unit = &mut units[unit_of[task]];
            unit.tasks.push(task);
            unit.time += line.times[task];
            unit.sides &= line.sides_of(task);
            unit.has_partner |= rules.has_partner(task);
            unit.entering += line.predecessors.of(task).filter(|&other| unit_of[other] != unit_of[task]).count() as u32;
        }
        let drawn = (0..line.len()).filter(|&task| sides[tied.part[task]].is_empty() && rules.same.degree(task) > 0);
        Self { longest: units.iter().map(|unit| unit.time).max().unwrap_or(0), drawn: drawn.collect(), units, unit_of }
    }

    /// Decodes the order whose ranks are in `memory`.
    pub fn decode(&self, published: &Decoder, stations: usize, trial: Time, layout: &mut Layout, memory: &mut Memory) {
        let (line, book, mean_load) = (published.line(), &published.book, published.mean_load);
        layout.reset(book);
        memory.pending.clear();
        memory.pending.extend(self.units.iter().map(|unit| unit.entering));
        (0..self.units.len()).filter(|&unit| self.units[unit].entering == 0).for_each(|unit| self.admit(unit, memory));
        let mut decode =
            Decode { bundles: self, line, book, layout, memory, mean_load, trial, limit: trial, open: SideSet::NONE };
        while !decode.memory.ready.is_empty() {
            let is_last = decode.layout.station + 1 == stations;
            decode.limit = if is_last { Time::MAX } else { trial };
            decode.open = line.rules.places.open(decode.layout.station);
            while decode.step(is_last) {}
            decode.layout.close_station(book);
        }
    }

    fn admit(&self, unit: usize, memory: &mut Memory) {
        let rank = self.units[unit].tasks.iter().fold(u32::MAX, |best, &task| best.min(memory.rank[task]));
        memory.ready.insert(memory.ready.partition_point(|entry| entry.0 < rank), (rank, unit as u32));
    }
}

struct Decode<'a> {
    bundles: &'a Bundles,
    line: &'a Line,
    book: &'a Book,
    layout: &'a mut Layout,
    memory: &'a mut Memory,
    mean_load: Time,
    trial: Time,
    /// The latest finish that the open mated-station allows, and its sides that are not closed.
    limit: Time,
    open: SideSet,
}

impl Decode<'_> {
    /// Returns false when the open mated-station takes no more.
    fn step(&mut self, is_last: bool) -> bool {
        let [left, right] = self.layout.finish;
        let first = if self.line.sides == 2 && right < left { Side::Right } else { Side::Left };
        if let Some((a, b, side, start)) = self.best_pair(first) {
            self.place(a, side, start);
            self.place(b, side.opposite(), start);
            return true;
        }
        let forced = || {
            let unit = self.memory.ready.first().filter(|_| is_last)?.1 as usize;
            Some((unit, self.bundles.units[unit].sides.single().unwrap_or(first)))
        };
        let chosen =
            [first, first.opposite()].into_iter().find_map(|side| Some((self.best_unit(side)?, side))).or_else(forced);
        chosen.map(|(unit, side)| self.place(unit, side, 0)).is_some()
    }

    fn is_barred(&self, unit: &Unit) -> bool {
        unit.tasks.iter().flat_map(|&task| self.line.rules.apart.of(task)).any(|b| self.layout.side_of(b).is_some())
    }

    fn partners_on(&self, task: usize, side: Side) -> u32 {
        self.line.rules.same.of(task).filter(|&other| self.layout.side_of(other) == Some(side)).count() as u32
    }

    fn best_unit(&self, side: Side) -> Option<usize> {
        let (bundles, finish) = (self.bundles, self.layout.finish[side]);
        // No unit gains more than this, so the first that reaches it wins.
        let ready = bundles.drawn.iter().filter(|&&task| self.memory.pending[bundles.unit_of[task]] == 0);
        let pull = ready.map(|&task| self.partners_on(task, side)).max().unwrap_or(0);
        let most = 2 + u32::from(finish + bundles.longest >= self.mean_load) + pull;
        let (mut best, mut best_gain) = (None, 0);
        for &(_, number) in &self.memory.ready {
            let unit = &bundles.units[number as usize];
            if !(unit.sides & self.open).has(side) || finish + unit.time > self.limit {
                continue;
            }
            let end =
                unit.tasks.iter().fold(finish, |at, &task| at.max(self.layout.release(task)) + self.line.times[task]);
            let mut gain =
                1 + u32::from(end == finish + unit.time) + u32::from(self.mean_load <= end && end <= self.trial);
            if unit.has_partner {
                if self.line.rules.synchronous.degree(unit.tasks[0]) > 0 || self.is_barred(unit) {
                    continue;
                }
                gain += self.partners_on(unit.tasks[0], side);
            }
            if end <= self.limit && gain > best_gain {
                (best, best_gain) = (Some(number as usize), gain);
                if gain == most {
                    break;
                }
            }
        }
        best
    }

    /// The best-ranked synchronous pair that is assignable: its units, the side of the first, and their start.
    fn best_pair(&self, first: Side) -> Option<(usize, usize, Side, Time)> {
        let (Bundles { units, unit_of, .. }, rank) = (self.bundles, &self.memory.rank);
        if self.line.rules.synchronous.arc_count() == 0 || self.open != SideSet::BOTH {
            return None;
        }
        let partnered = self.memory.ready.iter().map(|entry| &units[entry.1 as usize]).filter(|unit| unit.has_partner);
        let pairs =
            partnered.flat_map(|unit| self.line.rules.synchronous.of(unit.tasks[0]).map(|b| (unit.tasks[0], b)));
        let assignable = |(a, b): (usize, usize)| {
            let (one, other, start) = (&units[unit_of[a]], &units[unit_of[b]], self.layout.pair_start(a, b));
            let is_due = rank[a] < rank[b] && self.memory.pending[unit_of[b]] == 0;
            if !is_due || start + one.time.max(other.time) > self.limit || self.is_barred(one) || self.is_barred(other)
            {
                return None;
            }
            let side = [first, first.opposite()]
                .into_iter()
                .find(|&side| one.sides.has(side) && other.sides.has(side.opposite()))?;
            Some(((rank[a], rank[b]), (unit_of[a], unit_of[b], side, start)))
        };
        pairs.filter_map(assignable).min().map(|(_, pair)| pair)
    }

    fn place(&mut self, unit: usize, side: Side, not_before: Time) {
        let (bundles, memory) = (self.bundles, &mut *self.memory);
        memory.ready.retain(|entry| entry.1 as usize != unit);
        memory.pending[unit] = u32::MAX;
        for &task in &bundles.units[unit].tasks {
            let start = self.layout.start(task, side).max(not_before);
            self.layout.place(self.book, task, side, start, |follower| {
                let next = bundles.unit_of[follower];
                memory.pending[next] -= 1;
                if memory.pending[next] == 0 {
                    bundles.admit(next, memory);
                }
            });
        }
    }
}
