//! The decoder of GA3: the published one, but positive-zoning tasks are bundled and placed back to back, and
//! positional tasks are only penalised.
//!
//! A bundle takes in the tasks that precedence puts between its members. Where those cannot all stand on one side,
//! or one is synchronous, the tasks go singly and favour their partners as in the published decoder.

use crate::classic::greedy::fitness::Totals;
use crate::classic::greedy::ranking::Ranking;
use crate::classic::greedy::state::State;
use crate::classic::{Decoder, Side, SideSet, Textbook};
use crate::graph::Graph;
use crate::model::Time;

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
    unbundled: Vec<usize>,
}

#[derive(Clone, Debug, Default)]
pub(super) struct Memory {
    pending: Vec<u32>,
    /// The ready units after their best rank, best first.
    ready: Vec<(u32, u32)>,
}

impl Bundles {
    pub fn new(line: &Textbook) -> Self {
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
        let unbundled =
            (0..line.len()).filter(|&task| sides[tied.part[task]].is_empty() && rules.same.degree(task) > 0);
        Self {
            longest: units.iter().map(|unit| unit.time).max().unwrap_or(0),
            unbundled: unbundled.collect(),
            units,
            unit_of,
        }
    }

    pub fn decode(&self, decoder: &Decoder, ranking: &Ranking, state: &mut State, memory: &mut Memory) -> Totals {
        memory.pending.clear();
        memory.pending.extend(self.units.iter().map(|unit| unit.entering));
        (0..self.units.len())
            .filter(|&unit| self.units[unit].entering == 0)
            .for_each(|unit| self.admit(unit, ranking, memory));
        let mut decode = Decode { bundles: self, line: &decoder.line, decoder, ranking, state, memory };
        let mut totals = Totals::default();
        while !decode.memory.ready.is_empty() {
            while decode.step() {}
            totals.add(&decode.state.close(decoder, ranking));
        }
        totals
    }

    fn admit(&self, unit: usize, ranking: &Ranking, memory: &mut Memory) {
        let rank = self.units[unit].tasks.iter().fold(u32::MAX, |best, &task| best.min(ranking.rank[task]));
        memory.ready.insert(memory.ready.partition_point(|entry| entry.0 < rank), (rank, unit as u32));
    }
}

struct Decode<'a> {
    bundles: &'a Bundles,
    line: &'a Textbook,
    decoder: &'a Decoder,
    ranking: &'a Ranking,
    state: &'a mut State,
    memory: &'a mut Memory,
}

impl Decode<'_> {
    /// Returns false when the open station takes no more.
    fn step(&mut self) -> bool {
        let first = self.state.first_side(self.decoder);
        if let Some(pair) = self.best_pair(first) {
            let start = self.state.joint_start(&pair);
            pair.into_iter().for_each(|(task, side)| self.place(self.bundles.unit_of[task], side, start));
            return true;
        }
        let forced = || {
            let is_last = self.state.front.station + 1 == self.decoder.stations;
            let unit = self.memory.ready.first().filter(|_| is_last)?.1 as usize;
            Some((unit, self.bundles.units[unit].sides.single().unwrap_or(first)))
        };
        let best = [first, first.opposite()].into_iter().find_map(|side| Some((self.best_unit(side)?, side)));
        best.or_else(forced).map(|(unit, side)| self.place(unit, side, 0)).is_some()
    }

    fn is_barred(&self, unit: &Unit) -> bool {
        unit.tasks.iter().flat_map(|&task| self.line.rules.apart.of(task)).any(|b| self.state.side_of(b).is_some())
    }

    fn partners_on(&self, task: usize, side: Side) -> u32 {
        self.line.rules.same.of(task).filter(|&other| self.state.side_of(other) == Some(side)).count() as u32
    }

    fn best_unit(&self, side: Side) -> Option<usize> {
        let (bundles, finish) = (self.bundles, self.state.front.finish[side]);
        // No unit gains more than this, so the first that reaches it wins.
        let ready = bundles.unbundled.iter().filter(|&&task| self.memory.pending[bundles.unit_of[task]] == 0);
        let partners = ready.map(|&task| self.partners_on(task, side)).max().unwrap_or(0);
        let most = 2 + u32::from(finish + bundles.longest >= self.decoder.mean_load) + partners;
        let (mut best, mut best_gain) = (None, 0);
        for &(_, number) in &self.memory.ready {
            let unit = &bundles.units[number as usize];
            if !(unit.sides & self.state.front.open_sides).has(side) || finish + unit.time > self.state.front.limit {
                continue;
            }
            let end =
                unit.tasks.iter().fold(finish, |at, &task| at.max(self.state.release(task)) + self.line.times[task]);
            let mut gain = self.state.gain(self.decoder, self.ranking, (end, end > finish + unit.time));
            if unit.has_partner && gain > 0 {
                if self.line.rules.synchronous.degree(unit.tasks[0]) > 0 || self.is_barred(unit) {
                    continue;
                }
                gain += self.partners_on(unit.tasks[0], side);
            }
            if gain > best_gain {
                (best, best_gain) = (Some(number as usize), gain);
                if gain == most {
                    break;
                }
            }
        }
        best
    }

    /// The best-ranked synchronous pair that is assignable.
    fn best_pair(&self, first: Side) -> Option<[(usize, Side); 2]> {
        let (Bundles { units, unit_of, .. }, rank, front) = (self.bundles, &self.ranking.rank, &self.state.front);
        if self.line.rules.synchronous.arc_count() == 0 || front.open_sides != SideSet::BOTH {
            return None;
        }
        let partnered = self.memory.ready.iter().map(|entry| &units[entry.1 as usize]).filter(|unit| unit.has_partner);
        let pairs =
            partnered.flat_map(|unit| self.line.rules.synchronous.of(unit.tasks[0]).map(|b| (unit.tasks[0], b)));
        let assignable = |(a, b): (usize, usize)| {
            let (one, other) = (&units[unit_of[a]], &units[unit_of[b]]);
            let suits = |side: &Side| one.sides.has(*side) && other.sides.has(side.opposite());
            let side = [first, first.opposite()].into_iter().find(suits)?;
            let pair = [(a, side), (b, side.opposite())];
            let is_due = rank[a] < rank[b] && self.memory.pending[unit_of[b]] == 0;
            let fits = || self.state.joint_start(&pair) + one.time.max(other.time) <= front.limit;
            (is_due && fits() && !self.is_barred(one) && !self.is_barred(other)).then_some(pair)
        };
        pairs.filter_map(assignable).min_by_key(|pair| pair.map(|(task, _)| rank[task]))
    }

    fn place(&mut self, unit: usize, side: Side, not_before: Time) {
        let (bundles, memory) = (self.bundles, &mut *self.memory);
        memory.ready.retain(|entry| entry.1 as usize != unit);
        memory.pending[unit] = u32::MAX;
        for &task in &bundles.units[unit].tasks {
            let start = self.state.start(task, side).max(not_before);
            self.state.record(self.decoder, (task, side), start, |successor, _| {
                let next = bundles.unit_of[successor];
                memory.pending[next] -= 1;
                if memory.pending[next] == 0 {
                    bundles.admit(next, self.ranking, memory);
                }
            });
        }
    }
}
