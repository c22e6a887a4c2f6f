//! Balances in about linear time: a first one from a priority order, and any one with its needless waits removed.

use std::cmp::Reverse;

use super::{FORWARD, Prepared};
use crate::balance::{Balance, Slot};
use crate::line::{Line, Time};

/// Where a first balance opens its mated-stations.
pub enum Cut<'a> {
    /// Each cluster's is given.
    Given(&'a [usize]),
    /// The next opens when a task would finish after this time. That may break restrictions.
    Full(Time),
}

/// For each cluster, the mated-station that an even split of the work in priority order gives it.
pub fn even_split(prepared: &Prepared, stations: usize) -> Vec<usize> {
    let (line, clusters, weights) = (&prepared.line, &prepared.clusters, prepared.weights(FORWARD));
    let mut last = vec![0; clusters.count()];
    for cluster in (0..clusters.count()).rev() {
        last[cluster] =
            prepared.cluster_arcs.of(cluster).map(|next| last[next]).fold(prepared.span(cluster).1, usize::min);
    }
    let key = |cluster: usize| (last[cluster], Reverse(clusters.members.of(cluster).map(|task| weights[task]).max()));
    let (mut ideal, mut done) = (vec![0; clusters.count()], 0);
    for cluster in prepared.cluster_arcs.sorted_by(key) {
        let work: Time = clusters.members.of(cluster).map(|task| line.times[task]).sum();
        ideal[cluster] = (i128::from(done + work / 2) * stations as i128 / i128::from(line.work + 1)) as usize;
        done += work;
    }
    ideal
}

/// Takes the tasks in priority order, each on the side where it can start first.
pub fn list_schedule(prepared: &Prepared, cut: Cut) -> Balance {
    let (line, starts, weights) = (&prepared.line, &prepared.starts, prepared.weights(FORWARD));
    let given = |task: usize| if let Cut::Given(stations) = cut { stations[prepared.clusters.part[task]] } else { 0 };
    let key = |start: usize| starts.members.of(start).map(|task| (given(task), Reverse(weights[task]))).min();
    let mut slots = vec![Slot::default(); line.len()];
    let mut decided = vec![0u8; line.len()];
    let (mut station, mut finish) = (0, [0; 2]);
    for start in starts.contract(&line.successors).sorted_by(key) {
        let tasks = starts.members.of(start);
        let (lead, longest) = (starts.members.row(start)[0] as usize, tasks.clone().map(|t| line.times[t]).max());
        if given(lead) > station {
            (station, finish) = (given(lead), [0; 2]);
        }
        let before = line.predecessors.of(lead).filter(|&other| slots[other].station == station);
        let release = before.map(|other| slots[other].start + line.times[other]).max().unwrap_or(0);
        for task in tasks.clone() {
            if decided[task] == 0 {
                let sides = Some(prepared.sides_at(task, station)).filter(|&sides| sides != 0);
                let sides = sides.unwrap_or(line.directions[task]);
                let side = if sides == 3 { 1 + u8::from(finish[1] < finish[0]) } else { sides };
                prepared.links.following(task, side).for_each(|(other, side)| decided[other] = side);
            }
        }
        let mut begin =
            if tasks.len() > 1 { finish[0].max(finish[1]) } else { release.max(finish[decided[lead] as usize - 1]) };
        if matches!(cut, Cut::Full(cycle) if begin + longest.unwrap_or(0) > cycle) {
            (station, finish, begin) = (station + 1, [0; 2], 0);
        }
        for task in tasks {
            slots[task] = Slot { station, side: decided[task] as usize - 1, start: begin };
            finish[slots[task].side] = finish[slots[task].side].max(begin + line.times[task]);
        }
    }
    Balance { slots }
}

/// Starts every task of a valid balance as early as its place in its station allows.
pub fn compact(line: &Line, balance: &mut Balance) {
    let (old, slots) = (balance.slots.clone(), &mut balance.slots);
    let mut order = line.order.clone();
    order.sort_by_key(|&task| (old[task].station, old[task].start, line.times[task] > 0));
    slots.iter_mut().for_each(|slot| slot.start = 0);
    for station in order.chunk_by(|&a, &b| old[a].station == old[b].station) {
        let mut settled = [0; 2];
        // Tasks that started together may be synchronous, and so hold each other up until nothing moves.
        for together in station.chunk_by(|&a, &b| old[a].start == old[b].start) {
            loop {
                let (mut finish, mut moved) = (settled, false);
                for &task in together {
                    let before = line.predecessors.of(task).filter(|&other| old[other].station == old[task].station);
                    let ends = before.map(|other| slots[other].start + line.times[other]);
                    let partners = line.rules.synchronous.of(task).map(|other| slots[other].start);
                    let start = ends.chain(partners).fold(finish[old[task].side], Time::max);
                    moved |= std::mem::replace(&mut slots[task].start, start) != start;
                    finish[old[task].side] = start + line.times[task];
                }
                if !moved || together.len() == 1 {
                    settled = finish;
                    break;
                }
            }
        }
    }
}
