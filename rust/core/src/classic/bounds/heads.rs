//! How early each task can start, on a clock that runs through all stations from one end of the line.

use super::packing::Packing;
use super::view::Clock;
use super::{Findings, Wide};
use crate::bits::{self, has};
use crate::budget::Budget;
use crate::classic::{Direction, Prepared, SideSet, Textbook};
use crate::model::rules::Gap;
use crate::model::{Time, ceil_div};

pub struct Heads {
    /// The first station of each task, counted from this end.
    pub station: Vec<usize>,
    pub start: Vec<Wide>,
}

/// `None` if some task finds no room.
///
/// A task starts after its longest chain, in which no task straddles two stations; at a place that its whole cluster
/// may take; and after the operators have had time for all its ancestors. The last of these is what finds the idle time
/// that bottleneck tasks and the ends of the line force.
pub(super) fn heads(
    prepared: &Prepared,
    direction: Direction,
    clock: &Clock,
    findings: &Findings,
    budget: &mut Budget,
) -> Option<Heads> {
    let (line, clusters) = (&prepared.line, &prepared.clusters);
    let heads = Heads { station: vec![0; line.len()], start: vec![0; line.len()] };
    let mut pass = Pass { prepared, direction, clock, heads };
    let mut settled = Settled::default();
    for members in prepared.order_in(direction).chunk_by(|&a, &b| clusters.part[a] == clusters.part[b]) {
        let steps = 1 + settled.0.len() * members.len() / 32;
        let ancestors = prepared.ancestors(direction).filter(|_| budget.spend(steps));
        let mut first = pass.first_by_rules(members);
        for &task in members {
            let mut start = findings.earliest[direction].get(task).copied().unwrap_or(0);
            if let Some(ancestors) = ancestors.map(|all| all.of(task)) {
                start = start.max(settled.time_for(ancestors, line.sides));
                first = first.max(findings.packing.as_ref().map_or(0, |it| first_by_size(it, task, ancestors, clock)));
            }
            pass.heads.start[task] = start;
        }
        pass.place(members, first)?;
        for &task in members.iter().filter(|_| ancestors.is_some()) {
            settled.insert(line, task, pass.heads.start[task]);
        }
    }
    Some(pass.heads)
}

/// The first station up to which there are operators enough for a task and its ancestors.
fn first_by_size(packing: &Packing, task: usize, ancestors: &[u64], clock: &Clock) -> usize {
    let all = bits::members(ancestors.iter().copied()).chain([task]);
    let size: u64 = all.map(|task| u64::from(packing.sizes[task])).sum();
    let operators = size.div_ceil(packing.capacity.into()) as usize;
    clock.workplaces[1..].partition_point(|&workplaces| workplaces < operators)
}

/// Goes through the clusters in their order.
struct Pass<'a> {
    prepared: &'a Prepared,
    direction: Direction,
    clock: &'a Clock,
    heads: Heads,
}

impl Pass<'_> {
    fn stations(&self) -> usize {
        self.clock.edges.len() - 1
    }

    fn end_of(&self, task: usize) -> Wide {
        self.heads.start[task] + Wide::from(self.prepared.line.times[task])
    }

    /// The first station of a cluster by its places, and by the tasks that it must follow or keep away from.
    fn first_by_rules(&self, members: &[usize]) -> usize {
        let Self { prepared, direction, heads, .. } = self;
        let cluster = prepared.clusters.part[members[0]];
        let by_places = match direction {
            Direction::Forward => prepared.span(cluster).0,
            Direction::Backward => (self.stations() - 1).saturating_sub(prepared.span(cluster).1),
        };
        let apart = prepared.strictly_before[*direction].of(cluster);
        let by_zoning = apart.map(|earlier| heads.station[prepared.clusters.members.row(earlier)[0] as usize] + 1);
        let by_arcs = members.iter().flat_map(|&task| prepared.before(*direction).of(task));
        let by_gaps = members.iter().map(|&task| self.first_by_gaps(task));
        by_zoning.chain(by_arcs.map(|other| heads.station[other])).chain(by_gaps).fold(by_places, usize::max)
    }

    /// A partner that is not settled yet counts as being at the first station, which it is no earlier than.
    fn first_by_gaps(&self, task: usize) -> usize {
        let by_gap = |gap: &Gap| {
            let partner = gap.partner_of(task);
            let ancestors = self.prepared.ancestors(self.direction);
            let follows = ancestors.is_some_and(|all| has(all.of(task), partner));
            let theirs = self.heads.station[partner];
            if follows { theirs + gap.min } else { theirs.saturating_sub(gap.max) }
        };
        self.prepared.line.rules.gaps.of(task).map(by_gap).max().unwrap_or(0)
    }

    /// Puts a cluster into the first station from this one on that admits it and has time for it.
    fn place(&mut self, members: &[usize], mut station: usize) -> Option<()> {
        let (prepared, edges) = (self.prepared, &self.clock.edges);
        let cluster = prepared.clusters.part[members[0]];
        loop {
            station = (station..self.stations()).find(|&station| prepared.admits(cluster, self.real(station)))?;
            for together in members.chunk_by(|&a, &b| prepared.starts.part[a] == prepared.starts.part[b]) {
                self.start_together(together, edges[station]);
            }
            let end = members.iter().map(|&task| self.end_of(task)).max().unwrap_or(0);
            if end <= edges[station + 1] {
                members.iter().for_each(|&task| self.heads.station[task] = station);
                return Some(());
            }
            station += edges[station + 1..].partition_point(|&edge| edge < end);
        }
    }

    fn real(&self, station: usize) -> usize {
        if self.direction == Direction::Forward { station } else { self.stations() - 1 - station }
    }

    fn start_together(&mut self, tasks: &[usize], opening: Wide) {
        let (prepared, direction) = (self.prepared, self.direction);
        // Seen from the back, synchronous tasks end together.
        let lead = |task: usize| if direction == Direction::Forward { 0 } else { prepared.line.times[task].into() };
        let earliest = |&task: &usize| {
            let ends = prepared.before(direction).of(task).map(|other| self.end_of(other));
            ends.fold(self.heads.start[task].max(opening), Wide::max) + lead(task)
        };
        let shared = tasks.iter().map(earliest).max().unwrap_or(0);
        tasks.iter().for_each(|&task| self.heads.start[task] = shared - lead(task));
    }
}

struct Head {
    start: Wide,
    time: Time,
    task: u32,
    sides: SideSet,
}

/// The tasks whose heads are known, by rising head.
#[derive(Default)]
struct Settled(Vec<Head>);

impl Settled {
    fn insert(&mut self, line: &Textbook, task: usize, start: Wide) {
        let head = Head { start, time: line.times[task], task: task as u32, sides: line.sides_of(task) };
        self.0.insert(self.0.partition_point(|other| other.start <= start), head);
    }

    /// The earliest time at which all these tasks can be done: from any moment on, those that cannot start before it
    /// need their share of the operators, and those of one side need that side.
    fn time_for(&self, tasks: &[u64], sides: usize) -> Wide {
        let mut bound_to = [0; 4];
        let mut all = 0;
        let mut end = 0;
        for head in self.0.iter().rev().filter(|head| has(tasks, head.task as usize)) {
            bound_to[head.sides] += head.time;
            all += head.time;
            let shared = if sides == 2 { ceil_div(all, 2) } else { all };
            end = end.max(head.start + Wide::from(shared.max(bound_to[SideSet::LEFT]).max(bound_to[SideSet::RIGHT])));
        }
        end
    }
}
