//! Stations for the clusters, with time, gaps and resources left aside.
//!
//! A long enough cycle fits any cluster, so this decides whether places, ties and negative zoning can hold at all.
//! Precedence and places alone need no search. Negative zoning does: where a greedy pass puts two partners together,
//! each is tried strictly before the other.

use super::Prepared;
use super::tuning::placement::{CLIQUE_SEEDS, FIRST_PATIENCE, STEPS_PER_CLUSTER};
use crate::budget::{Budget, Verdict};
use crate::classic::Direction;
use crate::graph::Graph;

/// That one cluster of a pair lies strictly before the other.
struct Decision {
    pair: usize,
    order: (usize, usize),
    is_second_try: bool,
}

/// A search that can be stopped and taken up again.
pub struct Placement<'a> {
    prepared: &'a Prepared,
    stations: usize,
    /// By cluster, the station that it keeps as near to as is easy.
    ideal: Vec<usize>,
    /// Those that must be apart, and how often a decision on each has failed.
    pairs: Vec<(usize, usize)>,
    failures: Vec<u64>,
    decisions: Vec<Decision>,
    /// The failures that it still bears before it starts again, and those that it will bear then.
    patience: u64,
    next_patience: u64,
}

impl<'a> Placement<'a> {
    pub fn new(prepared: &'a Prepared, stations: usize, ideal: Vec<usize>) -> Self {
        let pairs: Vec<_> = prepared.cluster_apart.arcs().filter(|(a, b)| a < b).collect();
        Self {
            prepared,
            stations,
            ideal,
            failures: vec![0; pairs.len()],
            pairs,
            decisions: vec![],
            patience: FIRST_PATIENCE,
            next_patience: 2 * FIRST_PATIENCE,
        }
    }

    /// A station for each cluster. It makes one greedy pass however little budget is left.
    pub fn run(&mut self, budget: &mut Budget) -> Verdict<Vec<usize>> {
        let prepared = self.prepared;
        if has_clique_above(&prepared.cluster_apart, self.stations) {
            return Verdict::Impossible;
        }
        loop {
            if let Some(stations) = self.greedy() {
                let is_together = |&pair: &usize| stations[self.pairs[pair].0] == stations[self.pairs[pair].1];
                let worst = (0..self.pairs.len()).filter(is_together).max_by_key(|&pair| self.failures[pair]);
                let Some(pair) = worst else { return Verdict::Found(stations) };
                self.decisions.push(Decision { pair, order: self.pairs[pair], is_second_try: false });
            } else if !self.backtrack() {
                return Verdict::Impossible;
            }
            let arcs = prepared.cluster_arcs.arc_count() + self.pairs.len();
            if !budget.spend(STEPS_PER_CLUSTER * self.ideal.len() + arcs) {
                return Verdict::Unknown;
            }
        }
    }

    /// Turns the last decision round that has not been. Returns false if there is none.
    fn backtrack(&mut self) -> bool {
        if let Some(last) = self.decisions.last() {
            self.failures[last.pair] += 1;
        }
        while self.decisions.pop_if(|decision| decision.is_second_try).is_some() {}
        let Some(decision) = self.decisions.last_mut() else { return false };
        let (before, after) = decision.order;
        decision.order = (after, before);
        decision.is_second_try = true;
        self.patience -= 1;
        if self.patience == 0 {
            // Start again with the pairs that failed most, rather than thrash below decisions that do not matter.
            self.decisions.clear();
            self.patience = self.next_patience;
            self.next_patience *= 2;
        }
        true
    }

    /// Keeps precedence, places and the decisions whenever they can be kept, and parts partners where it sees how.
    pub fn greedy(&self) -> Option<Vec<usize>> {
        let prepared = self.prepared;
        let count = self.ideal.len();
        let decided = self.decisions.iter().map(|decision| decision.order);
        let strict = Graph::new(count, prepared.strictly_before[Direction::Backward].arcs().chain(decided));
        let order = order_with(prepared, &strict)?;
        let last = last_along(prepared, self.stations, &strict, &order)?;
        let mut first: Vec<usize> = (0..count).map(|cluster| prepared.span(cluster).0).collect();
        let mut placed: Vec<Option<usize>> = vec![None; count];
        for &cluster in &order {
            let station_of = |other: usize| placed[other].or((first[other] == last[other]).then_some(last[other]));
            let mut taken: Vec<usize> = prepared.cluster_apart.of(cluster).filter_map(station_of).collect();
            taken.sort_unstable();
            let near = self.ideal[cluster].clamp(first[cluster], last[cluster]);
            let by_nearness = (near..=last[cluster]).chain((first[cluster]..near).rev());
            let mut allowed = by_nearness.filter(|&station| prepared.admits(cluster, station));
            let free = allowed.clone().find(|station| taken.binary_search(station).is_err());
            let station = free.or_else(|| allowed.next())?;
            placed[cluster] = Some(station);
            for (next, distance) in followers(prepared, &strict, cluster) {
                first[next] = first[next].max(station + distance);
            }
        }
        placed.into_iter().collect()
    }
}

/// Each cluster's last station that leaves a place for all that follow it. `None` if one has none.
pub fn last_stations(prepared: &Prepared, stations: usize) -> Option<Vec<usize>> {
    let strict = &prepared.strictly_before[Direction::Backward];
    last_along(prepared, stations, strict, &order_with(prepared, strict)?)
}

/// The clusters in the order of precedence and of the `strict` arcs. `None` if they make a loop.
fn order_with(prepared: &Prepared, strict: &Graph) -> Option<Vec<usize>> {
    let count = prepared.clusters.count();
    if strict.arcs().all(|(before, after)| before < after) {
        return Some((0..count).collect());
    }
    let order = Graph::new(count, prepared.cluster_arcs.arcs().chain(strict.arcs())).sorted_by(|_| ());
    (order.len() == count).then_some(order)
}

fn last_along(prepared: &Prepared, stations: usize, strict: &Graph, order: &[usize]) -> Option<Vec<usize>> {
    let mut last = vec![0; order.len()];
    for &cluster in order.iter().rev() {
        let (first, own_last) = prepared.span(cluster);
        let ends = followers(prepared, strict, cluster).map(|(next, distance)| last[next] + 1 - distance);
        let end = ends.fold(stations.min(own_last.saturating_add(1)), usize::min);
        last[cluster] = (first..end).rfind(|&station| prepared.admits(cluster, station))?;
    }
    Some(last)
}

/// The clusters that directly follow one, each with the least number of stations by which it does.
fn followers<'a>(
    prepared: &'a Prepared,
    strict: &'a Graph,
    cluster: usize,
) -> impl Iterator<Item = (usize, usize)> + 'a {
    prepared.cluster_arcs.of(cluster).map(|next| (next, 0)).chain(strict.of(cluster).map(|next| (next, 1)))
}

/// Whether a quick look finds more than `size` clusters that are all apart from each other.
fn has_clique_above(apart: &Graph, size: usize) -> bool {
    let is_crowded = |&cluster: &usize| apart.degree(cluster) >= size;
    let grows_above = |seed: usize| {
        let mut clique = vec![seed as u32];
        for next in apart.of(seed).filter(is_crowded) {
            if clique.iter().all(|member| apart.row(next).binary_search(member).is_ok()) {
                clique.push(next as u32);
            }
        }
        clique.len() > size
    };
    (0..apart.nodes()).filter(is_crowded).take(CLIQUE_SEEDS).any(grows_above)
}
