//! What the restrictions imply at any cycle time, worked out once for every search.

mod closing;
pub(crate) mod placement;
pub(crate) mod schedule;
mod sides;
pub(crate) mod split;

use std::sync::OnceLock;

use crate::bits::Closure;
use crate::line::graph::{Graph, Partition};
use crate::line::{Line, Time, ceil_div, weights};
use sides::Links;

/// The direction in which stations are filled. Backwards, the arcs and the time inside each station are mirrored.
pub const FORWARD: usize = 0;
pub const BACKWARD: usize = 1;

/// Lines of more tasks go without the bounds that take quadratic time.
const CLOSURE_TASKS: usize = 1500;

#[derive(Debug)]
pub struct Prepared {
    /// With each task's sides narrowed to those that its restrictions leave.
    pub line: Line,
    /// Tasks that share a mated-station: chains of partners, and what precedence traps between them.
    pub clusters: Partition,
    /// Tasks that start together: chains of synchronous partners, and what precedence traps between them.
    pub starts: Partition,
    pub links: Links,
    /// By cluster and by start, with those of no time first. It respects precedence.
    pub order: Vec<usize>,
    pub cluster_arcs: Graph,
    pub cluster_apart: Graph,
    /// By direction: for each cluster, those that must lie in a mated-station strictly before it.
    pub strictly_before: [Graph; 2],
    /// No balance has a shorter cycle time, however many stations it has.
    pub least_cycle: Time,
    weights: [OnceLock<Vec<Time>>; 2],
    ancestors: [OnceLock<Closure>; 2],
}

impl Prepared {
    /// `None` if the restrictions contradict each other at any number of stations.
    pub fn new(mut line: Line) -> Option<Self> {
        let rules = &line.rules;
        let joined = |pairs: &[&Graph]| {
            if pairs.iter().all(|pairs| pairs.arc_count() == 0) {
                return Partition::singletons(&line.order);
            }
            Graph::new(line.len(), line.successors.arcs().chain(pairs.iter().flat_map(|pairs| pairs.arcs())))
                .components()
        };
        let (clusters, starts) = (joined(&[&rules.same, &rules.synchronous]), joined(&[&rules.synchronous]));
        let runs_into = |(a, b): (usize, usize)| starts.part[a] == starts.part[b] && line.times[a] > 0;
        if rules.apart.arcs().any(|(a, b)| clusters.part[a] == clusters.part[b])
            || line.successors.arcs().any(runs_into)
        {
            return None;
        }
        let (cluster_arcs, cluster_apart) = (clusters.contract(&line.successors), clusters.contract(&rules.apart));
        let links = Links::new(&line, &starts)?;
        line.directions = links.narrowed(&line)?;
        let mut order = line.order.clone();
        order.sort_by_key(|&task| (clusters.part[task], starts.part[task], line.times[task] > 0));
        let strict = on_one_path(&cluster_arcs, &cluster_apart);
        let mut prepared = Self {
            strictly_before: [strict.reversed(), strict],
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
    pub fn after(&self, direction: usize) -> &Graph {
        if direction == FORWARD { &self.line.successors } else { &self.line.predecessors }
    }

    pub fn before(&self, direction: usize) -> &Graph {
        self.after(1 - direction)
    }

    pub fn order_in(&self, direction: usize) -> Vec<usize> {
        if direction == FORWARD { self.order.clone() } else { self.order.iter().rev().copied().collect() }
    }

    pub fn weights(&self, direction: usize) -> &[Time] {
        let estimate = || weights::positional(&self.line.times, self.after(direction), &self.order_in(1 - direction));
        self.weights[direction].get_or_init(estimate)
    }

    /// All the tasks before each task in this direction, unless the line is too large to list them.
    pub fn ancestors(&self, direction: usize) -> Option<&Closure> {
        let list = || Closure::new(self.before(direction), self.order_in(direction).into_iter());
        (self.line.len() <= CLOSURE_TASKS).then(|| self.ancestors[direction].get_or_init(list))
    }

    /// The sides of a mated-station that a task may take, leaving its partners' sides aside.
    #[inline]
    pub fn own_sides(&self, task: usize, station: usize) -> u8 {
        self.line.directions[task] & self.line.rules.open_sides(station) & self.line.rules.fixed_sides(task, station)
    }

    /// The sides of a mated-station that a task may take with room for every task whose side hangs on it.
    pub fn sides_at(&self, task: usize, station: usize) -> u8 {
        self.links.agreed(task, |other| self.own_sides(other, station))
    }

    pub fn admits(&self, cluster: usize, station: usize) -> bool {
        station >= self.line.rules.reach
            && !self.clusters.members.of(cluster).any(|task| self.line.rules.is_fixed(task))
            || self
                .clusters
                .members
                .of(cluster)
                .all(|task| !self.links.leads(task) || self.sides_at(task, station) != 0)
    }

    /// The first and last mated-station of a cluster, as far as the outer ends of its fixed places tell.
    pub fn span(&self, cluster: usize) -> (usize, usize) {
        let spans = self.clusters.members.of(cluster).map(|task| self.line.rules.span(task));
        spans.fold((0, usize::MAX), |all, span| (all.0.max(span.0), all.1.min(span.1)))
    }

    /// The least time that the slowest cluster needs: for its longest chain, for its work, and for one side's work.
    fn longest_cluster(&self) -> Time {
        let (line, mut longest) = (&self.line, 0);
        let mut end = vec![0; line.len()];
        for cluster in self.order.chunk_by(|&a, &b| self.clusters.part[a] == self.clusters.part[b]) {
            let mut work = [0; 4];
            for start in cluster.chunk_by(|&a, &b| self.starts.part[a] == self.starts.part[b]) {
                let before = start.iter().flat_map(|&task| line.predecessors.of(task));
                let inside = before.filter(|&other| self.clusters.part[other] == self.clusters.part[start[0]]);
                let begin = inside.map(|other| end[other]).max().unwrap_or(0);
                for &task in start {
                    end[task] = begin + line.times[task];
                    work[line.directions[task] as usize] += line.times[task];
                    longest = longest.max(end[task]);
                }
            }
            longest = longest.max(work[1]).max(work[2]).max(ceil_div(work.iter().sum(), line.sides as Time));
        }
        longest.max(self.links.heaviest_side(line))
    }
}

/// The `pairs` whose first leads to their second along the `arcs`, which never lead to a lower number.
fn on_one_path(arcs: &Graph, pairs: &Graph) -> Graph {
    // Past this many steps the rest are taken for unrelated, which costs strength and no truth.
    let mut steps: usize = 4_000_000;
    let pairs: Vec<_> = pairs.arcs().filter(|(a, b)| a < b).collect();
    let (mut reached, mut found) = (vec![0u64; arcs.nodes()], vec![]);
    for batch in pairs.chunks(64) {
        let span = batch[0].0..batch.iter().map(|pair| pair.1 + 1).max().unwrap_or(0);
        reached[span.clone()].fill(0);
        batch.iter().zip(0..).for_each(|(&(from, _), bit)| reached[from] |= 1 << bit);
        for node in span {
            arcs.of(node).for_each(|next| reached[next] |= reached[node]);
            steps = steps.saturating_sub(1 + arcs.degree(node));
        }
        found.extend(
            batch.iter().zip(0..).filter(|&(&(_, to), bit)| reached[to] >> bit & 1 == 1).map(|(&pair, _)| pair),
        );
        if steps == 0 {
            break;
        }
    }
    Graph::new(arcs.nodes(), found)
}
