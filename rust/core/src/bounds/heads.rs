//! How early each task can start, on a clock that runs through all mated-stations from one end of the line.

use super::Wide;
use crate::bits::has;
use crate::budget::Budget;
use crate::line::{Time, ceil_div};
use crate::prepare::{FORWARD, Prepared};

pub struct Heads {
    /// The first mated-station of each task, counted from this end.
    pub station: Vec<usize>,
    pub start: Vec<Wide>,
}

/// `edges` holds the time at which each mated-station opens, and then the end. `None` if some task finds no room.
///
/// A task starts after its longest chain, in which no task straddles two mated-stations; at a place that its whole
/// cluster may take; and after the operators have had time for all its ancestors. The last of these is what finds the
/// idle time that bottleneck tasks and the ends of the line force.
pub fn heads(
    prepared: &Prepared,
    direction: crate::sides::Direction,
    edges: &[Wide],
    budget: &mut Budget,
) -> Option<Heads> {
    let (line, clusters, stations) = (&prepared.line, &prepared.clusters, edges.len() - 1);
    let real = |station: usize| if direction == FORWARD { station } else { stations - 1 - station };
    let time = |task: usize| Wide::from(line.times[task]);
    let mut heads = Heads { station: vec![0; line.len()], start: vec![0; line.len()] };
    let mut settled = Settled::default();
    for members in prepared.order_in(direction).chunk_by(|&a, &b| clusters.part[a] == clusters.part[b]) {
        let cluster = clusters.part[members[0]];
        let (first, last) = prepared.span(cluster);
        let mut station = if direction == FORWARD { first } else { (stations - 1).saturating_sub(last) };
        for earlier in prepared.strictly_before[direction].of(cluster) {
            station = station.max(heads.station[clusters.members.row(earlier)[0] as usize] + 1);
        }
        let ancestors =
            prepared.ancestors(direction).filter(|_| budget.spend(1 + settled.0.len() * members.len() / 32));
        for &task in members {
            station = prepared.before(direction).of(task).map(|other| heads.station[other]).fold(station, usize::max);
            heads.start[task] = ancestors.map_or(0, |all| settled.time_for(all.of(task), line.sides));
        }
        loop {
            station = (station..stations).find(|&station| prepared.admits(cluster, real(station)))?;
            for together in members.chunk_by(|&a, &b| prepared.starts.part[a] == prepared.starts.part[b]) {
                // Seen from the back, synchronous tasks end together.
                let lead = |task: usize| if direction == FORWARD { 0 } else { time(task) };
                let earliest = |&task: &usize| {
                    let ends = prepared.before(direction).of(task).map(|other| heads.start[other] + time(other));
                    ends.fold(heads.start[task].max(edges[station]), Wide::max) + lead(task)
                };
                let shared = together.iter().map(earliest).max().unwrap_or(0);
                together.iter().for_each(|&task| heads.start[task] = shared - lead(task));
            }
            let end = members.iter().map(|&task| heads.start[task] + time(task)).max().unwrap_or(0);
            if end <= edges[station + 1] {
                break;
            }
            station += edges[station + 1..].partition_point(|&edge| edge < end);
        }
        for &task in members {
            heads.station[task] = station;
            if ancestors.is_some() {
                settled.insert(heads.start[task], task, line.times[task], line.directions[task]);
            }
        }
    }
    Some(heads)
}

/// The tasks whose heads are known, by rising head.
#[derive(Default)]
struct Settled(Vec<(Wide, Time, u32, u8)>);

impl Settled {
    fn insert(&mut self, head: Wide, task: usize, time: Time, sides: u8) {
        self.0.insert(self.0.partition_point(|entry| entry.0 <= head), (head, time, task as u32, sides));
    }

    /// The earliest time at which all these tasks can be done: from any moment on, those that cannot start before it
    /// need their share of the operators, and those of one side need that side.
    fn time_for(&self, tasks: &[u64], sides: usize) -> Wide {
        let (mut work, mut all, mut end) = ([0; 4], 0, 0);
        for &(head, time, _, on) in self.0.iter().rev().filter(|entry| has(tasks, entry.2 as usize)) {
            work[on as usize & 3] += time;
            all += time;
            let shared = if sides == 2 { ceil_div(all, 2) } else { all };
            end = end.max(head + Wide::from(shared.max(work[1]).max(work[2])));
        }
        end
    }
}
