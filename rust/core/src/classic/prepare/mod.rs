//! What the restrictions imply at any cycle time, worked out once for every search.

pub(crate) mod list;
pub(crate) mod placement;
mod sides;
pub(crate) mod split;
#[cfg(test)]
mod tests;
mod tuning;

use std::sync::OnceLock;

use crate::bits::Matrix;
use crate::classic::{Direction, SideSet, Textbook};
use crate::graph::{self, Graph, Partition};
use crate::model::rules::ENDLESS;
use crate::model::{Time, ceil_div};
use sides::Links;

/// Lines of more tasks go without the bounds that take quadratic time.
const CLOSURE_TASKS: usize = 1500;

#[derive(Debug)]
pub struct Prepared {
    /// With each task's sides narrowed to those that its restrictions leave.
    pub line: Textbook,
    /// Tasks that share a station: chains of partners or of gaps of 0, and what precedence traps between them.
    pub clusters: Partition,
    /// Tasks that start together: chains of synchronous partners, and what precedence traps between them.
    pub starts: Partition,
    pub links: Links,
    /// By cluster and by start, with those of no time first. It respects precedence.
    pub order: Vec<usize>,
    pub cluster_arcs: Graph,
    pub cluster_apart: Graph,
    /// By direction: for each cluster, those that must lie in a station strictly before it.
    pub strictly_before: [Graph; 2],
    /// No balance has a shorter cycle time, however many stations it has.
    pub least_cycle: Time,
    weights: [OnceLock<Vec<Time>>; 2],
    ancestors: [OnceLock<Matrix>; 2],
}

impl Prepared {
    /// `None` if the restrictions contradict each other at any number of stations.
    pub fn new(mut line: Textbook) -> Option<Self> {
        let rules = &line.rules;
        let no_distance = rules.gaps.all.iter().filter(|gap| gap.max == 0).map(|gap| gap.tasks);
        let no_distance = no_distance.flat_map(|[a, b]| [(a, b), (b, a)]);
        let clusters = joined(&line, rules.same.arcs().chain(rules.synchronous.arcs()).chain(no_distance));
        let starts = joined(&line, rules.synchronous.arcs());
        let parts_a_cluster = |(a, b): (usize, usize)| clusters.part[a] == clusters.part[b];
        let delays_own_start = |(a, b): (usize, usize)| starts.part[a] == starts.part[b] && line.times[a] > 0;
        if rules.apart.arcs().any(parts_a_cluster) || line.successors.arcs().any(delays_own_start) {
            return None;
        }
        let cluster_arcs = clusters.contract(&line.successors);
        let cluster_apart = clusters.contract(&rules.apart);
        let links = Links::new(&line, &starts)?;
        line.task_sides = links.narrowed(&line)?;
        let mut order = line.order.clone();
        order.sort_by_key(|&task| (clusters.part[task], starts.part[task], line.times[task] > 0));
        let strictly_after = on_one_path(&cluster_arcs, &cluster_apart);
        let mut prepared = Self {
            strictly_before: [strictly_after.reversed(), strictly_after],
            least_cycle: 0,
            weights: Default::default(),
            ancestors: Default::default(),
            line,
            clusters,
            starts,
            links,
            order,
            cluster_arcs,
            cluster_apart,
        };
        prepared.least_cycle = prepared.longest_cluster();
        Some(prepared)
    }

    /// The tasks that must wait for each task, when stations are filled in this direction.
    pub fn after(&self, direction: Direction) -> &Graph {
        match direction {
            Direction::Forward => &self.line.successors,
            Direction::Backward => &self.line.predecessors,
        }
    }

    pub fn before(&self, direction: Direction) -> &Graph {
        self.after(direction.reversed())
    }

    pub fn order_in(&self, direction: Direction) -> Vec<usize> {
        match direction {
            Direction::Forward => self.order.clone(),
            Direction::Backward => self.order.iter().rev().copied().collect(),
        }
    }

    /// The tasks of each cluster in turn, in an order that respects precedence.
    pub fn ordered_clusters(&self) -> impl Iterator<Item = &[usize]> {
        self.order.chunk_by(|&a, &b| self.clusters.part[a] == self.clusters.part[b])
    }

    pub fn weights(&self, direction: Direction) -> &[Time] {
        self.weights[direction].get_or_init(|| {
            graph::positional(&self.line.times, self.after(direction), &self.order_in(direction.reversed()))
        })
    }

    /// All the tasks before each task in this direction, unless the line is too large to list them.
    pub fn ancestors(&self, direction: Direction) -> Option<&Matrix> {
        let list = || Matrix::closure(self.before(direction), self.order_in(direction).into_iter());
        (self.line.len() <= CLOSURE_TASKS).then(|| self.ancestors[direction].get_or_init(list))
    }

    /// The sides of a station that a task may take, leaving its partners' sides aside.
    #[inline]
    pub fn own_sides(&self, task: usize, station: usize) -> SideSet {
        let places = &self.line.rules.places;
        self.line.sides_of(task) & places.open(station) & places.allowed(task, station)
    }

    /// The sides of a station that a task may take with room for every task whose side hangs on it.
    pub fn sides_at(&self, task: usize, station: usize) -> SideSet {
        self.links.agreed(task, |other| self.own_sides(other, station))
    }

    /// Whether every task of the cluster has a side in this station.
    pub fn admits(&self, cluster: usize, station: usize) -> bool {
        let rules = &self.line.rules;
        let mut members = self.clusters.members.of(cluster);
        let is_free = station >= rules.reach && !members.clone().any(|task| rules.places.binds(task));
        is_free || members.all(|task| !self.links.leads(task) || !self.sides_at(task, station).is_empty())
    }

    /// The first and last station of a cluster, as far as the outer ends of its fixed places tell.
    pub fn span(&self, cluster: usize) -> (usize, usize) {
        let spans = self.clusters.members.of(cluster).map(|task| self.line.rules.places.span(task));
        spans.fold((0, ENDLESS), |(first, last), (own_first, own_last)| (first.max(own_first), last.min(own_last)))
    }

    /// The least time that the slowest cluster needs: for its longest chain, for its work, and for one side's work.
    fn longest_cluster(&self) -> Time {
        let line = &self.line;
        let mut longest = self.links.heaviest_side(line);
        let mut end = vec![0; line.len()];
        for cluster in self.ordered_clusters() {
            let mut work = [0; 4];
            for start in cluster.chunk_by(|&a, &b| self.starts.part[a] == self.starts.part[b]) {
                let before = start.iter().flat_map(|&task| line.predecessors.of(task));
                let inside = before.filter(|&other| self.clusters.part[other] == self.clusters.part[start[0]]);
                let begin = inside.map(|other| end[other]).max().unwrap_or(0);
                for &task in start {
                    end[task] = begin + line.times[task];
                    work[line.sides_of(task)] += line.times[task];
                    longest = longest.max(end[task]);
                }
            }
            let shared = ceil_div(work.iter().sum(), line.sides as Time);
            longest = longest.max(work[SideSet::LEFT]).max(work[SideSet::RIGHT]).max(shared);
        }
        longest
    }
}

/// The tasks that lie on a loop of precedence and these further arcs.
fn joined(line: &Textbook, arcs: impl Iterator<Item = (usize, usize)>) -> Partition {
    let mut arcs = arcs.peekable();
    if arcs.peek().is_none() {
        return Partition::singletons(&line.order);
    }
    Graph::new(line.len(), line.successors.arcs().chain(arcs)).components()
}

/// Past this many steps the other pairs are taken for unrelated, which costs strength and no truth.
const MOST_PATH_STEPS: usize = 4_000_000;

/// The `pairs` whose first leads to their second along the `arcs`, which never lead to a lower number.
fn on_one_path(arcs: &Graph, pairs: &Graph) -> Graph {
    let pairs: Vec<_> = pairs.arcs().filter(|(from, to)| from < to).collect();
    let mut found = vec![];
    // For each node, a bit for each pair of the batch whose first leads to it.
    let mut reached = vec![0u64; arcs.nodes()];
    let mut steps = 0;
    for batch in pairs.chunks(u64::BITS as usize) {
        let span = batch[0].0..batch.iter().map(|&(_, to)| to + 1).max().unwrap_or(0);
        reached[span.clone()].fill(0);
        for (bit, &(from, _)) in batch.iter().enumerate() {
            reached[from] |= 1 << bit;
        }
        for node in span {
            arcs.of(node).for_each(|next| reached[next] |= reached[node]);
            steps += 1 + arcs.degree(node);
        }
        for (bit, &(from, to)) in batch.iter().enumerate() {
            if reached[to] & (1 << bit) != 0 {
                found.push((from, to));
            }
        }
        if steps >= MOST_PATH_STEPS {
            break;
        }
    }
    Graph::new(arcs.nodes(), found)
}
