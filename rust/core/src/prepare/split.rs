//! An even split of the work over the mated-stations, from which a first balance under restrictions starts.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::collections::binary_heap::PeekMut;

use super::{FORWARD, Prepared};
use crate::line::Time;

/// A mated-station for each cluster. Each in turn takes its share of the work that is left, from the clusters whose
/// first place it has reached: those with the nearest last place first, and then by weight.
pub fn even_split(prepared: &Prepared, stations: usize) -> Vec<usize> {
    let (line, clusters, arcs) = (&prepared.line, &prepared.clusters, &prepared.cluster_arcs);
    let (mut last, mut pending) = (vec![0; clusters.count()], arcs.in_degrees());
    for cluster in (0..clusters.count()).rev() {
        let own = prepared.span(cluster).1.min(stations - 1);
        last[cluster] = arcs.of(cluster).map(|next| last[next]).fold(own, usize::min);
    }
    let weight = |cluster: usize| clusters.members.of(cluster).map(|task| prepared.weights(FORWARD)[task]).max();
    let by_first = |cluster: usize| (Reverse(prepared.span(cluster).0.min(stations - 1)), cluster);
    let mut early: BinaryHeap<_> = (0..clusters.count()).filter(|&it| pending[it] == 0).map(by_first).collect();
    let seats = |station: usize| Time::from(line.rules.open_sides(station).count_ones());
    let (mut work_left, mut seats_left) = (line.work, (0..stations).map(seats).sum::<Time>());
    let (mut ideal, mut ready) = (vec![0; clusters.count()], BinaryHeap::new());
    for station in 0..stations {
        let mut room = work_left * seats(station) / seats_left.max(1);
        seats_left -= seats(station);
        loop {
            while let Some(next) = early.peek_mut().filter(|next| next.0.0 <= station) {
                let (_, cluster) = PeekMut::pop(next);
                ready.push((Reverse(last[cluster]), weight(cluster), cluster));
            }
            let Some(&(_, _, cluster)) = ready.peek() else { break };
            let work: Time = clusters.members.of(cluster).map(|task| line.times[task]).sum();
            if work / 2 >= room && last[cluster] > station {
                break;
            }
            ready.pop();
            (ideal[cluster], room, work_left) = (station, room - work, work_left - work);
            for next in arcs.of(cluster) {
                pending[next] -= 1;
                early.extend((pending[next] == 0).then(|| by_first(next)));
            }
        }
    }
    ideal
}
