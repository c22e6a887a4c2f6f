//! Mated-stations for the clusters, with time left aside.
//!
//! A long enough cycle fits any cluster, so this decides whether the restrictions can hold at all. Precedence and
//! places alone need no search. Negative zoning does: where a greedy pass puts two partners together, each is tried
//! strictly before the other.

use super::{BACKWARD, Prepared};
use crate::budget::{Budget, Verdict};
use crate::line::graph::Graph;

type Pair = (usize, usize);

/// A mated-station for each cluster, as near to its `ideal` one as is easy.
pub fn place(prepared: &Prepared, stations: usize, ideal: &[usize], budget: &mut Budget) -> Verdict<Vec<usize>> {
    let pairs: Vec<Pair> = prepared.cluster_apart.arcs().filter(|(a, b)| a < b).collect();
    if largest_clique(&prepared.cluster_apart, stations) > stations {
        return Verdict::Impossible;
    }
    let (mut failures, mut patience) = (vec![0u64; pairs.len()], 32);
    // Each choice is a pair's number, the order chosen, and whether that is its second try.
    let (mut choices, mut failed): (Vec<(usize, Pair, bool)>, u64) = (vec![], 0);
    loop {
        let ordered = prepared.strictly_before[BACKWARD].arcs().chain(choices.iter().map(|choice| choice.1));
        if let Some(station) = greedy(prepared, stations, ideal, &Graph::new(ideal.len(), ordered)) {
            let together = (0..pairs.len()).filter(|&pair| station[pairs[pair].0] == station[pairs[pair].1]);
            let Some(pair) = together.max_by_key(|&pair| failures[pair]) else { return Verdict::Found(station) };
            choices.push((pair, pairs[pair], false));
        } else {
            choices.last().inspect(|choice| failures[choice.0] += 1);
            while choices.pop_if(|choice| choice.2).is_some() {}
            let Some((_, (a, b), second)) = choices.last_mut() else { return Verdict::Impossible };
            (*a, *b, *second) = (*b, *a, true);
            failed += 1;
            if failed > patience {
                // Start again with the pairs that failed most, rather than thrash below choices that do not matter.
                (failed, patience) = (0, 2 * patience);
                choices.clear();
            }
        }
        if !budget.spend(4 * ideal.len() + prepared.cluster_arcs.arc_count()) {
            return Verdict::Unknown;
        }
    }
}

/// Keeps precedence, places and the `strict` order whenever they can be kept, and parts partners where it sees how.
pub fn greedy(prepared: &Prepared, stations: usize, ideal: &[usize], strict: &Graph) -> Option<Vec<usize>> {
    let (count, arcs) = (ideal.len(), &prepared.cluster_arcs);
    let order = if strict.arcs().all(|(a, b)| a < b) {
        (0..count).collect()
    } else {
        Graph::new(count, arcs.arcs().chain(strict.arcs())).sorted_by(|_| ())
    };
    if order.len() < count {
        return None;
    }
    let after = |cluster: usize| arcs.of(cluster).map(|next| (next, 0)).chain(strict.of(cluster).map(|next| (next, 1)));
    let mut last = vec![0; count];
    for &cluster in order.iter().rev() {
        let (first, own_last) = prepared.span(cluster);
        let end = after(cluster).map(|(next, gap)| last[next] + 1 - gap).fold(stations, usize::min);
        last[cluster] = (first..end.min(own_last.saturating_add(1))).rfind(|&k| prepared.admits(cluster, k))?;
    }
    let mut first: Vec<usize> = (0..count).map(|cluster| prepared.span(cluster).0).collect();
    let mut station = vec![usize::MAX; count];
    for &cluster in &order {
        let (low, high) = (first[cluster], last[cluster]);
        let near = ideal[cluster].clamp(low, high);
        let clashes = |k: usize| {
            let there = |other: usize| station[other] == k || (first[other], last[other]) == (k, k);
            prepared.cluster_apart.of(cluster).any(there)
        };
        let mut allowed = (near..=high).chain((low..near).rev()).filter(|&k| prepared.admits(cluster, k));
        station[cluster] = allowed.clone().find(|&k| !clashes(k)).or_else(|| allowed.next())?;
        after(cluster).for_each(|(next, gap)| first[next] = first[next].max(station[cluster] + gap));
    }
    Some(station)
}

/// The size of some set of clusters that are all apart from each other. Sets of up to `enough` are not looked for.
fn largest_clique(apart: &Graph, enough: usize) -> usize {
    let is_crowded = |&cluster: &usize| apart.degree(cluster) >= enough;
    let grown = |first: usize| {
        let mut clique = vec![first];
        for next in apart.of(first).filter(is_crowded) {
            if clique.iter().all(|&member| apart.row(next).binary_search(&(member as u32)).is_ok()) {
                clique.push(next);
            }
        }
        clique.len()
    };
    (0..apart.nodes()).filter(is_crowded).take(32).map(grown).max().unwrap_or(0)
}
