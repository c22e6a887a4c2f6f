//! What one station chooses from: a few *units*, each a task or a bundle, numbered by their latest starts.

use std::ops::Range;

use super::set::Set;
use crate::bits::mix;
use crate::classic::beam::stage::Stage;
use crate::classic::bounds::Wide;
use crate::classic::{Direction, Side, SideSet};
use crate::model::Time;

/// In place of the number of a unit.
pub const NO_UNIT: u16 = u16::MAX;
/// Later than any time in a station, with room to add to it.
pub const NEVER: Time = 1 << 60;

#[derive(Clone, Copy, Debug)]
pub struct Unit {
    pub time: Time,
    /// Counted from the opening of this station.
    pub latest_start: Time,
    /// Its part in the hash of a set of tasks.
    pub key: u64,
    /// Its part in a state's niche, or 0.
    pub niche: u32,
    pub worth: f32,
    /// The place of its first task in the line's order of deadlines.
    pub rank: u32,
    /// Where its tasks stand in the pool's list.
    first_task: u32,
    task_count: u32,
    /// Its synchronous partner, or `NO_UNIT`.
    pub partner: u16,
}

/// What placing a unit with partners binds its station to.
#[derive(Clone, Copy, Debug, Default)]
pub struct Ties<const N: usize> {
    /// Its cluster, and all that the cluster waits for.
    pub brings: Set<N>,
    /// The units that may not share its station.
    pub apart: Set<N>,
    /// Those that must take its side, and the side opposite.
    pub beside: Set<N>,
    pub opposite: Set<N>,
}

/// The units of some clusters, in the order of those.
pub struct Units {
    /// Unit by unit, in the order in which they are done.
    tasks: Vec<usize>,
    spans: Vec<Range<usize>>,
}

impl Units {
    pub fn len(&self) -> usize {
        self.spans.len()
    }
}

pub fn units(stage: &Stage, clusters: &[usize]) -> Units {
    let mut tasks = Vec::with_capacity(clusters.len());
    let mut spans = Vec::with_capacity(clusters.len());
    for &cluster in clusters {
        let first = tasks.len();
        if let Some(bundle) = stage.bundles.of(stage, cluster) {
            tasks.extend(bundle);
            if stage.direction == Direction::Backward {
                tasks[first..].reverse();
            }
            spans.push(first..tasks.len());
        } else {
            tasks.extend(stage.prepared.clusters.members.of(cluster));
            spans.extend((first..tasks.len()).map(|at| at..at + 1));
        }
    }
    Units { tasks, spans }
}

pub struct Pool<const N: usize> {
    pub units: Vec<Unit>,
    tasks: Vec<usize>,
    /// By the line's number for a task.
    unit_of_task: Vec<u16>,
    pub before: Vec<Set<N>>,
    pub after: Vec<Set<N>>,
    /// Empty on a line without restrictions.
    pub ties: Vec<Ties<N>>,
    /// The units that a rule ties to others. A step that takes one is made in full before it is ranked.
    pub tied: Set<N>,
    /// The units that may not take each side.
    pub barred: [Set<N>; 2],
    /// Those whose last station this is.
    pub due: Set<N>,
}

impl<const N: usize> Pool<N> {
    /// Each cluster of the `units` comes after those that it waits for.
    pub fn new(stage: &Stage, Units { tasks, spans }: Units) -> Self {
        let line = stage.line();
        let mut units: Vec<Unit> = spans.into_iter().map(|span| Unit::new(stage, &tasks, span)).collect();
        units.sort_unstable_by_key(|unit| (unit.latest_start, tasks[unit.first_task as usize]));
        let mut unit_of_task = vec![NO_UNIT; line.len()];
        for (unit, number) in units.iter().zip(0..) {
            tasks[unit.span()].iter().for_each(|&task| unit_of_task[task] = number);
        }
        for unit in &mut units {
            let partner = line.rules.synchronous.of(tasks[unit.first_task as usize]).next();
            unit.partner = partner.map_or(NO_UNIT, |task| unit_of_task[task]);
        }
        let none = Set::EMPTY;
        let mut pool = Self {
            units,
            tasks,
            unit_of_task,
            before: vec![],
            after: vec![],
            ties: vec![],
            tied: none,
            barred: [none; 2],
            due: none,
        };
        pool.before = (0..pool.units.len()).map(|at| pool.related(at, |task| stage.before().of(task))).collect();
        pool.after = (0..pool.units.len()).map(|at| pool.related(at, |task| stage.after().of(task))).collect();
        for at in 0..pool.units.len() {
            let sides = stage.sides_for_all(pool.tasks_of(&pool.units[at]));
            Side::BOTH.into_iter().for_each(|side| pool.barred[side].put(at, !sides.has(side)));
        }
        pool.due = pool.those_with(|task| stage.is_due(task));
        if !line.restrictions.is_empty() {
            pool.tie(stage);
        }
        pool
    }

    #[inline(always)]
    pub fn get(&self, unit: u16) -> Option<&Unit> {
        self.units.get(usize::from(unit))
    }

    pub fn tasks_of(&self, unit: &Unit) -> &[usize] {
        &self.tasks[unit.span()]
    }

    pub fn unit_of(&self, task: usize) -> Option<usize> {
        Some(self.unit_of_task[task]).filter(|&unit| unit != NO_UNIT).map(usize::from)
    }

    /// The units of those of these tasks that are in the pool.
    pub fn units_of(&self, tasks: impl IntoIterator<Item = usize>) -> Set<N> {
        tasks.into_iter().filter_map(|task| self.unit_of(task)).collect()
    }

    /// The units that hold a task which passes the test.
    pub fn those_with(&self, test: impl Fn(usize) -> bool) -> Set<N> {
        self.units_of(self.tasks.iter().copied().filter(|&task| test(task)))
    }

    /// The units, and all that they bring with them.
    pub fn with_all_they_bring(&self, units: Set<N>) -> Set<N> {
        units.members().fold(units, |all, at| all | self.ties[at].brings)
    }

    /// The other units that a relation leads to from the tasks of this one.
    fn related<I: Iterator<Item = usize>>(&self, at: usize, relation: impl Fn(usize) -> I) -> Set<N> {
        let mut related = Set::EMPTY;
        for &task in self.tasks_of(&self.units[at]) {
            related = related | self.units_of(relation(task));
        }
        related.put(at, false);
        related
    }

    fn tie(&mut self, stage: &Stage) {
        let prepared = stage.prepared;
        let rules = &prepared.line.rules;
        let mut ties = vec![Ties::default(); self.units.len()];
        for cluster in self.tasks.chunk_by(|&a, &b| prepared.clusters.part[a] == prepared.clusters.part[b]) {
            let members = self.units_of(cluster.iter().copied());
            let waits_for = members.members().flat_map(|at| self.before[at].members());
            let brings = waits_for.fold(members, |all, other| all | ties[other].brings);
            for at in members.members() {
                let apart = self.related(at, |task| rules.apart.of(task));
                // Were the unit on the left, these are the units that would have to be on a side.
                let linked_to = |side: SideSet| {
                    let linked = prepared.links.following(self.tasks_of(&self.units[at])[0], SideSet::LEFT);
                    self.units_of(linked.filter(|&(_, sides)| sides == side).map(|(task, _)| task))
                };
                ties[at] =
                    Ties { brings, apart, beside: linked_to(SideSet::LEFT), opposite: linked_to(SideSet::RIGHT) };
                let is_bound = |&task: &usize| rules.has_partner(task) || rules.gaps.of(task).any(|gap| gap.max == 0);
                let binds_cluster =
                    cluster.len() > self.units[at].span().len() && self.tasks_of(&self.units[at]).iter().any(is_bound);
                self.tied.put(at, binds_cluster || !apart.is_empty());
            }
        }
        self.ties = ties;
    }
}

impl Unit {
    fn new(stage: &Stage, tasks: &[usize], span: Range<usize>) -> Self {
        let line = stage.line();
        let view = stage.view();
        let mut unit = Self {
            time: 0,
            latest_start: NEVER,
            key: 0,
            niche: 0,
            worth: 0.0,
            rank: u32::MAX,
            first_task: span.start as u32,
            task_count: span.len() as u32,
            partner: NO_UNIT,
        };
        let mut has_partner = false;
        for &task in &tasks[span] {
            unit.time += line.times[task];
            let latest_start = view.deadline[task] - view.edges[stage.station] - Wide::from(unit.time);
            unit.latest_start = latest_start.clamp(-1, unit.latest_start.into()) as Time;
            unit.key ^= mix(task as u64);
            unit.worth += stage.rating.worths[task];
            unit.rank = unit.rank.min(view.rank[task]);
            let rules = &line.rules;
            has_partner |= !line.restrictions.is_empty()
                && (rules.has_partner(task) || rules.gaps.of(task).len() + rules.resources.spreads_of(task).len() > 0);
        }
        if has_partner || unit.time as f32 >= stage.style.long * line.mean_time() {
            unit.niche = (unit.key >> u32::BITS) as u32;
        }
        unit
    }

    fn span(&self) -> Range<usize> {
        self.first_task as usize..(self.first_task + self.task_count) as usize
    }
}
