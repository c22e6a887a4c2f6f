//! The tasks that the rules hold together, in a workplace, in a station, or in time.

use super::rules::ENDLESS;
use super::{Positions, Problem};
use crate::graph::{Graph, Partition};

/// All partitions but `bundles` and `ties` are numbered so that no arc leads to a lower number.
#[derive(Debug)]
pub struct Groups {
    /// Tasks that share a workplace: operations and positive zoning.
    pub bundles: Partition,
    /// By bundle: the positions that all its tasks may take somewhere.
    pub positions: Vec<Positions>,
    /// Tasks that start together: synchronous partners, and what precedence traps between them.
    pub starts: Partition,
    /// Tasks that follow each other in their station's list: operations, starts, and what is trapped between them.
    pub units: Partition,
    pub unit_successors: Graph,
    pub unit_predecessors: Graph,
    /// Units that some rule keeps in one station.
    pub ties: Partition,
    /// Tasks that share a station: ties, and what is trapped between them.
    pub clusters: Partition,
    pub cluster_successors: Graph,
    /// By cluster: its first and last station, as far as its places and those of the clusters around it tell.
    pub spans: Vec<(usize, usize)>,
}

impl Groups {
    pub(super) fn new(problem: &Problem) -> Self {
        let (rules, count) = (&problem.rules, problem.len());
        let mut first_of_operation = vec![None; count];
        let with_first =
            |task: usize| Some((task, *first_of_operation[problem.task(task).operation?].get_or_insert(task)));
        let operations = Graph::undirected(count, (0..count).filter_map(with_first).filter(|(a, b)| a != b));
        let no_distance = rules.gaps.all.iter().filter(|gap| gap.max == 0).map(|gap| gap.tasks.into());
        let tied = Graph::undirected(count, rules.same.arcs().chain(no_distance));

        let bundles = Graph::new(count, operations.arcs().chain(rules.same.arcs())).components();
        let units = joined(problem, &[&operations, &rules.synchronous]);
        let clusters = joined(problem, &[&operations, &rules.synchronous, &tied]);
        let own_positions = |task: usize| problem.task(task).positions & rules.allowed_anywhere(task);
        let positions = |bundle| bundles.members.of(bundle).fold(Positions::ALL, |all, task| all & own_positions(task));
        let unit_successors = units.contract(&problem.successors);
        let cluster_successors = clusters.contract(&problem.successors);
        Self {
            positions: (0..bundles.count()).map(positions).collect(),
            starts: joined(problem, &[&rules.synchronous]),
            unit_predecessors: unit_successors.reversed(),
            ties: units.contract(&tied).components(),
            spans: spans(problem, &clusters, &cluster_successors),
            bundles,
            units,
            unit_successors,
            clusters,
            cluster_successors,
        }
    }

    /// The positions that a task may take somewhere, with the tasks that must share its workplace.
    #[inline]
    pub fn positions_of(&self, task: usize) -> Positions {
        self.positions[self.bundles.part[task]]
    }

    pub fn span_of(&self, task: usize) -> (usize, usize) {
        self.spans[self.clusters.part[task]]
    }

    /// Whether the rules plainly contradict each other, whatever the cycle time and the stations.
    pub fn contradict(&self, problem: &Problem) -> bool {
        let (rules, times) = (&problem.rules, &problem.times);
        let most_positions = (0..=rules.reach).map(|station| rules.open(station).len()).max().unwrap_or(0);
        let lacks_a_crew = |task: usize| {
            let able = |workers: &[_]| (0..workers.len()).filter(|&it| !times.cannot(times.skill(it))[task]).count();
            problem.task(task).crew > problem.workers().map_or(usize::MAX, able).min(most_positions)
        };
        let in_one = |groups: &Partition, a: usize, b: usize| groups.part[a] == groups.part[b];
        let takes_time = |task: usize| (0..times.weights.len()).any(|model| times.least(task, model) > 0);
        self.positions.iter().any(|positions| positions.is_empty())
            || self.spans.iter().any(|(first, last)| first > last)
            || (0..problem.len()).any(lacks_a_crew)
            || rules.synchronous.arcs().any(|(a, b)| in_one(&self.bundles, a, b) || most_positions < 2)
            || rules.gaps.all.iter().any(|gap| gap.min > 0 && in_one(&self.clusters, gap.tasks[0], gap.tasks[1]))
            || problem.successors.arcs().any(|(a, b)| in_one(&self.starts, a, b) && takes_time(a))
            || self.traps_an_operation(problem)
    }

    /// Whether a task lies on a path between two tasks of an operation, and can only be done by the same operator.
    fn traps_an_operation(&self, problem: &Problem) -> bool {
        let is_trapped = |unit: usize| {
            let mut tasks = self.units.members.of(unit);
            let positions = tasks.clone().fold(Positions::NONE, |all, task| all | self.positions_of(task));
            let operation = tasks.next().map(|first| problem.task(first).operation);
            positions.len() == 1 && tasks.any(|task| Some(problem.task(task).operation) != operation)
        };
        (0..self.units.count()).any(is_trapped)
    }
}

/// The tasks that lie on a loop of precedence and the arcs of these further graphs.
fn joined(problem: &Problem, graphs: &[&Graph]) -> Partition {
    if graphs.iter().all(|graph| graph.arc_count() == 0) {
        return Partition::singletons(&problem.order);
    }
    let further = graphs.iter().flat_map(|graph| graph.arcs());
    Graph::new(problem.len(), problem.successors.arcs().chain(further)).components()
}

fn spans(problem: &Problem, clusters: &Partition, successors: &Graph) -> Vec<(usize, usize)> {
    let mut spans = vec![(0, ENDLESS); clusters.count()];
    for (cluster, task) in clusters.members.arcs() {
        let (first, last) = problem.rules.span(task);
        spans[cluster] = (spans[cluster].0.max(first), spans[cluster].1.min(last));
    }
    for (cluster, next) in successors.arcs() {
        spans[next].0 = spans[next].0.max(spans[cluster].0);
    }
    for cluster in (0..clusters.count()).rev() {
        spans[cluster].1 = successors.of(cluster).map(|next| spans[next].1).fold(spans[cluster].1, usize::min);
    }
    spans
}
