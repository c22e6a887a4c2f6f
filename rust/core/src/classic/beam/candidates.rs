//! The tasks that one station chooses from, for all partial lines of a level.

use super::level::Level;
use super::stage::Stage;
use super::tuning::candidates::{FEW_JOINED, GAP_FORESIGHT, SMALL_GROUP};
use crate::bits::{self, flip, has};
use crate::classic::{Prepared, SideSet};
use crate::model::Time;

/// By cluster, its tasks in the order of precedence, if one operator could do them back to back.
///
/// Taken as one long task, such a *bundle* has fewer balances, but its fit is judged when it is chosen. Taken task by
/// task, it is judged when it is too late.
pub struct Bundles<'a>(Vec<Option<&'a [usize]>>);

impl<'a> Bundles<'a> {
    pub fn new(prepared: &'a Prepared) -> Self {
        let tasks = prepared.line.len();
        let are_few = prepared.clusters.count() as f32 > FEW_JOINED * tasks as f32;
        let is_in_large_group = |task: usize| prepared.links.following(task, SideSet::LEFT).nth(SMALL_GROUP).is_some();
        if are_few && !(0..tasks).any(is_in_large_group) {
            return Self(vec![]);
        }
        let is_bundle = |tasks: &&[usize]| {
            tasks.len() > 1 && tasks.iter().all(|&task| prepared.line.rules.synchronous.degree(task) == 0)
        };
        Self(prepared.ordered_clusters().map(|tasks| Some(tasks).filter(is_bundle)).collect())
    }

    pub fn are_offered(&self) -> bool {
        !self.0.is_empty()
    }

    /// The cluster's tasks, if this stage takes them as a bundle.
    pub fn of(&self, stage: &Stage, cluster: usize) -> Option<&'a [usize]> {
        let tasks = self.0.get(cluster).copied().flatten().filter(|_| stage.style.bundles)?;
        let time: Time = tasks.iter().map(|&task| stage.line().times[task]).sum();
        (time <= stage.cycle && !stage.sides_for_all(tasks).is_empty()).then_some(tasks)
    }
}

/// Whole clusters, the most urgent first, that some partial line has left and could reach in this station. Each comes
/// after all its predecessors that some partial line has left. They hold at most `most` tasks or bundles.
pub fn choose(level: &Level, most: usize) -> Vec<usize> {
    let mut candidates = Candidates::new(level, most);
    let stage = level.stage;
    let members = &stage.prepared.clusters.members;
    let forced = candidates.forced(level);
    let is_forced = |cluster: usize| forced.as_ref().is_some_and(|tasks| has(tasks, members.row(cluster)[0] as usize));
    let by_urgency = stage.rating.clusters.iter().copied();
    let first = by_urgency.clone().take_while(|_| forced.is_some()).filter(|&cluster| is_forced(cluster));
    for cluster in first.chain(by_urgency.filter(|&cluster| !is_forced(cluster))) {
        if !has(&candidates.placed_by_all, members.row(cluster)[0] as usize) && !candidates.consider(cluster) {
            break;
        }
    }
    candidates.clusters
}

/// The end of a task that is no candidate.
const OUT_OF_REACH: Time = Time::MAX;

struct Candidates<'a> {
    stage: &'a Stage<'a>,
    placed_by_all: Vec<u64>,
    placed_by_some: Vec<u64>,
    /// By task, a time before which it cannot end in this station.
    ends: Vec<Time>,
    clusters: Vec<usize>,
    room: usize,
}

impl<'a> Candidates<'a> {
    fn new(level: &Level<'a>, room: usize) -> Self {
        let mut placed_by_all = level.parents.placed_by(0).to_vec();
        let mut placed_by_some = placed_by_all.clone();
        for placed in (1..level.parents.nodes.len()).map(|parent| level.parents.placed_by(parent)) {
            placed_by_all.iter_mut().zip(placed).for_each(|(all, word)| *all &= word);
            placed_by_some.iter_mut().zip(placed).for_each(|(some, word)| *some |= word);
        }
        let ends = vec![OUT_OF_REACH; level.stage.line().len()];
        Self { stage: level.stage, placed_by_all, placed_by_some, ends, clusters: vec![], room }
    }

    /// The clusters, as a set of tasks, that some partial line is forced to take soon, with all that they wait for.
    fn forced(&self, level: &Level) -> Option<Vec<u64>> {
        let stage = self.stage;
        let mut open = vec![];
        for node in &level.parents.nodes {
            open.extend(node.usage.as_ref()?.due_within(GAP_FORESIGHT, stage, &node.partial));
        }
        let mut forced = bits::empty(stage.line().len());
        while let Some(task) = open.pop() {
            if !has(&self.placed_by_all, task) && !has(&forced, task) {
                for member in stage.prepared.clusters.with(task) {
                    flip(&mut forced, member);
                    open.extend(stage.before().of(member));
                }
            }
        }
        Some(forced)
    }

    /// Adds the cluster if it is within reach. Returns false if there is no room for it.
    fn consider(&mut self, cluster: usize) -> bool {
        let stage = self.stage;
        let members = stage.prepared.clusters.members.of(cluster);
        let size = if members.len() == 1 || stage.bundles.of(stage, cluster).is_some() { 1 } else { members.len() };
        if size > self.room {
            return false;
        }
        let start = members.clone().map(|task| self.release(task, cluster)).max().unwrap_or(0);
        let is_placed = members.clone().any(|task| has(&self.placed_by_some, task));
        let may_be_placed = || start <= stage.cycle && stage.prepared.admits(cluster, stage.real());
        if start != OUT_OF_REACH && (is_placed || may_be_placed()) {
            for task in members {
                self.ends[task] = if is_placed { 0 } else { self.release(task, cluster) + stage.line().times[task] };
            }
            self.clusters.push(cluster);
            self.room -= size;
        }
        true
    }

    /// The latest end of the task's predecessors outside its cluster.
    fn release(&self, task: usize, cluster: usize) -> Time {
        let part = &self.stage.prepared.clusters.part;
        let waits_for = |&other: &usize| !has(&self.placed_by_all, other) && part[other] != cluster;
        self.stage.before().of(task).filter(waits_for).map(|other| self.ends[other]).max().unwrap_or(0)
    }
}
