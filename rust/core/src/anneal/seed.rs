//! Makes any balance one that the annealer can hold: it keeps precedence, sides and ties, and fits the stations.

use crate::balance::{Balance, Slot};
use crate::line::Time;
use crate::prepare::Prepared;
use crate::sides::{Side, SideSet};

/// A balance as near to the `seed` as is easy, whose starts are ranks in one order of all tasks. In that order each
/// task follows its predecessors, and those that start together are neighbours.
pub fn conformed(prepared: &Prepared, seed: &Balance, stations: usize) -> Balance {
    let (line, starts) = (&prepared.line, &prepared.starts);
    let station_of_cluster = cluster_stations(prepared, &squeezed(prepared, seed, stations));
    let station = |task: usize| station_of_cluster[prepared.clusters.part[task]];
    let mut slots: Vec<Slot> = (0..line.len()).map(|task| Slot { station: station(task), side: 0, start: 0 }).collect();
    for first in (0..line.len()).filter(|&task| prepared.links.leads(task)) {
        let side = line.sides_of(first).single().unwrap_or(seed.slots[first].on());
        for (task, sides) in prepared.links.following(first, SideSet::only(side)) {
            slots[task].side = sides.single().map_or(0, Side::number);
        }
    }
    let turn = |start: usize| {
        let moment = |task: usize| (station(task), seed.slots[task].station, seed.slots[task].start, line.times[task]);
        starts.members.of(start).map(moment).max()
    };
    for (start, rank) in starts.contract(&line.successors).sorted_by(turn).into_iter().zip(0..) {
        starts.members.of(start).for_each(|task| slots[task].start = rank);
    }
    Balance { slots }
}

/// Each task's mated-station, if it has one. Where the seed has too many, its work is cut anew into equal parts.
fn squeezed(prepared: &Prepared, seed: &Balance, stations: usize) -> Vec<Option<usize>> {
    let line = &prepared.line;
    let mut wishes: Vec<_> = seed.slots.iter().map(|slot| slot.is_placed().then_some(slot.station)).collect();
    if wishes.iter().flatten().all(|&station| station < stations) {
        return wishes;
    }
    let mut order: Vec<usize> = line.order.iter().copied().filter(|&task| wishes[task].is_some()).collect();
    order.sort_by_key(|&task| (wishes[task], seed.slots[task].start));
    let mut done: Time = 0;
    for task in order {
        let middle = i128::from(done + line.times[task] / 2);
        wishes[task] = Some((middle * stations as i128 / i128::from(line.work + 1)) as usize);
        done += line.times[task];
    }
    wishes
}

/// Each cluster goes where the middle one of its tasks wishes, but not before its predecessors.
fn cluster_stations(prepared: &Prepared, wishes: &[Option<usize>]) -> Vec<usize> {
    let mut stations = vec![0; prepared.clusters.count()];
    for cluster in 0..stations.len() {
        let mut own: Vec<usize> = prepared.clusters.members.of(cluster).filter_map(|task| wishes[task]).collect();
        own.sort_unstable();
        let station = stations[cluster].max(own.get(own.len() / 2).copied().unwrap_or(0));
        stations[cluster] = station;
        prepared.cluster_arcs.of(cluster).for_each(|next| stations[next] = stations[next].max(station));
    }
    stations
}
