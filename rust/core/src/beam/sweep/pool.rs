//! The tasks that one mated-station chooses from, numbered by their latest starts.

use super::lengths::Lengths;
use super::set::Set;
use super::state::WAIT;
use crate::beam::Stage;
use crate::beam::level::Level;
use crate::bits::{has, mix};
use crate::line::Time;
use crate::target::Wide;

/// The most tasks in a pool.
pub const MOST: usize = 256;
/// Later than any time in a mated-station, with room to add to it.
pub const NEVER: Time = 1 << 60;

#[derive(Clone, Copy, Debug)]
pub struct Task {
    pub time: Time,
    /// Counted from the opening of this mated-station.
    pub latest_start: Time,
    pub key: u64,
    /// Its part in a state's niche, or 0.
    pub niche: u32,
    pub worth: f32,
    /// Its place in the line's order of deadlines, and its number in the line.
    pub rank: u32,
    pub number: u32,
    /// Its synchronous partner, or `WAIT`.
    pub partner: u16,
}

/// What placing a task with partners binds its mated-station to.
#[derive(Clone, Copy, Debug)]
pub struct Ties<const N: usize> {
    /// Its cluster, and all that the cluster waits for.
    pub brings: Set<N>,
    /// The tasks that may then no longer take its side, and the side opposite.
    pub bars: [Set<N>; 2],
}

pub struct Pool<const N: usize> {
    pub tasks: Vec<Task>,
    pub before: Vec<Set<N>>,
    pub after: Vec<Set<N>>,
    /// Empty on a line without restrictions.
    pub ties: Vec<Ties<N>>,
    pub partnered: Set<N>,
    /// The tasks that may not take each side.
    pub barred: [Set<N>; 2],
    /// Those whose last mated-station this is.
    pub due: Set<N>,
    pub lengths: Lengths<N>,
}

/// Whole clusters, the most urgent first, that some partial line has left and could reach in this mated-station. With
/// each come all its predecessors that some partial line has left.
pub fn choose(level: &Level) -> Vec<usize> {
    let (stage, mut common, mut any) = (level.stage, level.placed_by(0).to_vec(), level.placed_by(0).to_vec());
    for placed in (1..level.parents.len()).map(|parent| level.placed_by(parent)) {
        common.iter_mut().zip(placed).for_each(|(all, word)| *all &= word);
        any.iter_mut().zip(placed).for_each(|(some, word)| *some |= word);
    }
    let most = (5 * stage.prepared.line.len() / stage.target.stations()).next_power_of_two().clamp(64, MOST);
    let (prepared, real) = (stage.prepared, stage.real());
    let (line, before) = (&prepared.line, prepared.before(stage.direction));
    let (mut chosen, mut ends) = (vec![], vec![NEVER; line.len()]);
    for &cluster in &stage.rating.clusters {
        let members = prepared.clusters.members.of(cluster);
        if members.clone().any(|task| has(&common, task)) {
            continue;
        }
        if chosen.len() + members.len() > most {
            break;
        }
        let outside = |&other: &usize| !has(&common, other) && prepared.clusters.part[other] != cluster;
        let earliest =
            |ends: &[Time], task| before.of(task).filter(outside).map(|other| ends[other]).max().unwrap_or(0);
        let start = members.clone().map(|task| earliest(&ends, task)).max().unwrap_or(0);
        let is_placed = members.clone().any(|task| has(&any, task));
        if start < NEVER && (is_placed || (start <= stage.cycle && prepared.admits(cluster, real))) {
            members
                .clone()
                .for_each(|task| ends[task] = if is_placed { 0 } else { earliest(&ends, task) + line.times[task] });
            chosen.extend(members);
        }
    }
    chosen
}

impl<const N: usize> Pool<N> {
    /// `chosen` has each cluster after those that it waits for.
    pub fn new(stage: &Stage, chosen: &[usize]) -> Self {
        let (prepared, view) = (stage.prepared, &stage.target.views[stage.direction]);
        let (line, real) = (&prepared.line, stage.real());
        let latest_start = |task: usize| view.deadline[task] - Wide::from(line.times[task]) - view.edges[stage.station];
        let mut sorted = chosen.to_vec();
        sorted.sort_unstable_by_key(|&task| (latest_start(task), task));
        let mut local = vec![u16::MAX; line.len()];
        sorted.iter().zip(0..).for_each(|(&task, at)| local[task] = at);
        let local = |task: usize| (local[task] != u16::MAX).then_some(usize::from(local[task]));
        let those = |test: &dyn Fn(usize) -> bool| (0..sorted.len()).filter(|&at| test(sorted[at])).collect();
        let describe = |&task: &usize| Task {
            time: line.times[task],
            latest_start: latest_start(task).clamp(-1, NEVER.into()) as Time,
            key: mix(task as u64),
            niche: if line.times[task] as f32 >= stage.style.long * line.mean_time() || line.rules.has_partner(task) {
                (mix(task as u64) >> 32) as u32
            } else {
                0
            },
            worth: stage.rating.worths[task],
            rank: view.rank[task],
            number: task as u32,
            partner: line.rules.synchronous.of(task).find_map(local).map_or(WAIT, |at| at as u16),
        };
        let neighbours = |direction: usize| -> Vec<Set<N>> {
            sorted.iter().map(|&task| prepared.after(direction).of(task).filter_map(local).collect()).collect()
        };
        let mut pool = Self {
            tasks: sorted.iter().map(describe).collect(),
            before: neighbours(1 - stage.direction),
            after: neighbours(stage.direction),
            ties: vec![],
            lengths: Lengths::new(sorted.iter().map(|&task| line.times[task])),
            partnered: those(&|task| line.rules.has_partner(task)),
            barred: [1, 2].map(|side| those(&|task| prepared.sides_at(task, real) & side == 0)),
            due: those(&|task| view.last[task] <= stage.station),
        };
        if !line.restrictions.is_empty() {
            pool.ties = vec![Ties { brings: Set::EMPTY, bars: [Set::EMPTY; 2] }; sorted.len()];
            for cluster in chosen.chunk_by(|&a, &b| prepared.clusters.part[a] == prepared.clusters.part[b]) {
                let members: Set<N> = cluster.iter().filter_map(|&task| local(task)).collect();
                let waits_for = members.members().flat_map(|at| pool.before[at].members());
                let brings = waits_for.fold(members, |all, other| all | pool.ties[other].brings);
                for at in members.members() {
                    let apart: Set<N> = line.rules.apart.of(sorted[at]).filter_map(local).collect();
                    let linked = |sides: u8| {
                        let following = prepared.links.following(sorted[at], 1).filter(move |link| link.1 == sides);
                        apart | following.filter_map(|(other, _)| local(other)).collect()
                    };
                    pool.ties[at] = Ties { brings, bars: [linked(2), linked(1)] };
                }
            }
        }
        pool
    }
}
