//! What the annealer needs to know of each task, worked out once.

use super::lanes::Lanes;
use crate::line::Line;
use crate::line::graph::{Graph, Partition};
use crate::prepare::Prepared;
use crate::sides::SideSet;

/// The arcs of one task in one direction. Most tasks have no more than two, and those are read without a branch.
#[derive(Clone, Copy, Debug)]
pub struct Arcs {
    /// Filled up with a task that does not exist, whose number is the number of tasks.
    pub first: [u32; 2],
    pub has_more: bool,
}

#[derive(Clone, Copy, Debug)]
pub struct Node {
    pub before: Arcs,
    pub after: Arcs,
    /// The task that stands for its start group in a mated-station's list.
    pub lead: u32,
    /// Whether other tasks start with it.
    pub is_joint: bool,
    /// Whether other tasks move with it.
    pub is_tied: bool,
    /// Whether it may change sides, with all that are tied to it.
    pub can_cross: bool,
}

pub struct Shape<'a, const N: usize> {
    pub line: &'a Line,
    pub prepared: &'a Prepared,
    pub times: Vec<Lanes<N>>,
    pub nodes: Vec<Node>,
    /// Tasks that are tied to each other. They change mated-stations and sides only together.
    pub bundles: Partition,
}

impl<'a, const N: usize> Shape<'a, N> {
    pub fn new(prepared: &'a Prepared) -> Self {
        let (line, starts) = (&prepared.line, &prepared.starts);
        let lead = |task: usize| starts.members.row(starts.part[task])[0];
        let to_leads = (0..line.len()).map(|task| (task, lead(task) as usize));
        let bundles = Graph::undirected(line.len(), line.rules.same.arcs().chain(to_leads)).components();
        let is_free = |bundle: usize| bundles.members.of(bundle).all(|task| line.sides_of(task) == SideSet::BOTH);
        let can_cross: Vec<bool> = (0..bundles.count()).map(is_free).collect();
        let arcs = |row: &[u32]| Arcs {
            first: [0, 1].map(|at| row.get(at).copied().unwrap_or(line.len() as u32)),
            has_more: row.len() > 2,
        };
        let node = |task: usize| Node {
            before: arcs(line.predecessors.row(task)),
            after: arcs(line.successors.row(task)),
            lead: lead(task),
            is_joint: starts.with(task).len() > 1,
            is_tied: bundles.with(task).len() > 1,
            can_cross: can_cross[bundles.part[task]],
        };
        let by_model = line.times_by_model();
        let times = (0..line.len()).map(|task| Lanes::of(by_model.iter().map(|times| times[task] as f32))).collect();
        Self { line, prepared, times, nodes: (0..line.len()).map(node).collect(), bundles }
    }

    /// The tasks that start with this one, itself included.
    #[inline]
    pub fn joined(&self, task: usize) -> impl Iterator<Item = usize> + Clone + use<'a, N> {
        self.prepared.starts.with(task)
    }

    /// Only an operator who faces another ever waits, so only then does the order of a list matter.
    #[inline]
    pub fn has_waits(&self) -> bool {
        self.line.sides == 2
    }
}
