//! An even split of the work over the stations, from which a first balance under restrictions starts.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::Prepared;
use crate::classic::Direction;
use crate::model::Time;

/// A station for each cluster. Each in turn takes its share of the work that is left, from the clusters whose first
/// place it has reached: those with the nearest last place first, and then by weight.
pub fn even_split(prepared: &Prepared, stations: usize) -> Vec<usize> {
    let line = &prepared.line;
    let arcs = &prepared.cluster_arcs;
    let count = prepared.clusters.count();
    let mut last = vec![0; count];
    for cluster in (0..count).rev() {
        let (_, own_last) = prepared.span(cluster);
        last[cluster] = arcs.of(cluster).map(|next| last[next]).fold(own_last.min(stations - 1), usize::min);
    }
    let members = |cluster: usize| prepared.clusters.members.of(cluster);
    let weights = prepared.weights(Direction::Forward);
    let works: Vec<Time> = (0..count).map(|cluster| members(cluster).map(|task| line.times[task]).sum()).collect();
    let by_first = |cluster: usize| {
        let (first, _) = prepared.span(cluster);
        (Reverse(first.min(stations - 1)), cluster)
    };
    let by_urgency =
        |cluster: usize| (Reverse(last[cluster]), members(cluster).map(|task| weights[task]).max(), cluster);
    let workplaces = |station: usize| line.rules.places.open(station).len() as Time;

    let mut pending = arcs.in_degrees();
    let mut early: BinaryHeap<_> = (0..count).filter(|&cluster| pending[cluster] == 0).map(by_first).collect();
    let mut ready = BinaryHeap::new();
    let mut work_left = line.work;
    let mut workplaces_left: Time = (0..stations).map(workplaces).sum();
    let mut split = vec![0; count];
    for station in 0..stations {
        let mut room = work_left * workplaces(station) / workplaces_left.max(1);
        workplaces_left -= workplaces(station);
        loop {
            while let Some(&(_, cluster)) = early.peek().filter(|&&(Reverse(first), _)| first <= station) {
                early.pop();
                ready.push(by_urgency(cluster));
            }
            let Some(&(.., cluster)) = ready.peek() else { break };
            let mostly_fits = works[cluster] / 2 < room;
            if !mostly_fits && last[cluster] > station {
                break;
            }
            ready.pop();
            split[cluster] = station;
            room -= works[cluster];
            work_left -= works[cluster];
            for next in arcs.of(cluster) {
                pending[next] -= 1;
                early.extend((pending[next] == 0).then(|| by_first(next)));
            }
        }
    }
    split
}
