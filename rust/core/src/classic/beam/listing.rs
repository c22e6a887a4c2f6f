//! Loads from list schedules under random priorities, for the lines that the sweep does not suit.
//!
//! Of the first few start groups that are ready, the one that can begin soonest is placed. Near the end of the cycle,
//! any ready task goes before them that fills its side exactly, alone or with one more.

use std::collections::HashSet;

use super::candidates;
use super::level::{Level, Manning};
use super::rating::chance;
use super::stage::Stage;
use super::tuning::listing::{FEWEST_TASKS, LOADS_LISTED, MOST_TRIES, NOISE, TRIES};
use super::tuning::work::{STEPS_PER_LISTED_TASK, TASKS_PER_SCAN_STEP};
use crate::bits::has;
use crate::budget::Budget;
use crate::classic::beam::level::Entry;
use crate::classic::beam::tuning::listing::CHOICES;
use crate::classic::rules::Usage;
use crate::classic::{Direction, Side, SideSet};
use crate::model::Time;
use crate::random::Random;

/// Offers the level some loads for each of its parents.
pub fn extend(level: &mut Level, random: &mut Random, budget: &mut Budget) {
    let stage = level.stage;
    let line = stage.line();
    let clusters = candidates::choose(level, (LOADS_LISTED * line.len() / stage.target.stations()).max(FEWEST_TASKS));
    let parents = level.parents.nodes.len();
    // A level that has few parents can afford more loads for each.
    let tries = (TRIES * stage.width / parents).clamp(TRIES, MOST_TRIES);
    let mut tasks = vec![Task::default(); line.len()];
    for parent in 0..parents {
        for manning in level.mannings(parent) {
            for _ in 0..tries {
                let mut listing = Listing::new(level, parent, manning.sides, &clusters, &mut tasks, random);
                budget.spend(line.len() / TASKS_PER_SCAN_STEP + clusters.len());
                while budget.spend(STEPS_PER_LISTED_TASK) && listing.place_next() {}
                if listing.is_whole(manning) {
                    level.offer(parent, &listing.load, budget);
                }
                if budget.is_out() || level.finished.is_some() {
                    return;
                }
            }
        }
    }
}

/// What a list schedule knows of a task. The first task of a start group stands for the group.
#[derive(Clone, Copy, Default)]
struct Task {
    /// The lowest goes first.
    priority: f32,
    /// The arcs from tasks that are not placed: into its start group from its cluster, with one more while there are
    /// any into its cluster from outside. The first task of the cluster counts those.
    pending: u32,
    from_outside: u32,
    release: Time,
    /// Those that it may still take. None, if it is no candidate.
    sides: SideSet,
    /// Whether its cluster has a task in the load.
    is_forced: bool,
}

struct Listing<'a> {
    stage: &'a Stage<'a>,
    tasks: &'a mut [Task],
    /// The first tasks of the start groups that wait for nothing, the highest priority last.
    ready: Vec<usize>,
    load: Vec<Entry>,
    finish: [Time; 2],
    usages: [Usage<'a>; 2],
    /// The forced tasks that are not yet in the load, and their work.
    forced: usize,
    forced_work: Time,
    /// Whether a cluster is begun that needs both sides to fit.
    is_bold: bool,
    longest: Time,
}

impl<'a> Listing<'a> {
    fn new<'l: 'a>(
        level: &Level<'l>,
        parent: usize,
        manned: SideSet,
        clusters: &[usize],
        tasks: &'a mut [Task],
        random: &mut Random,
    ) -> Self {
        let stage = level.stage;
        let prepared = stage.prepared;
        let placed = level.parents.placed_by(parent);
        let salt = random.bits();
        let noise = random.pick(NOISE) * clusters.len() as f32;
        let mut ready = vec![];
        let mut longest = 0;
        for (position, &cluster) in clusters.iter().enumerate() {
            let members = prepared.clusters.members.of(cluster);
            let waits_for = |task: usize| stage.before().of(task).filter(|&other| !has(placed, other));
            let outside = members.clone().flat_map(waits_for).filter(|&other| prepared.clusters.part[other] != cluster);
            let from_outside = outside.count() as u32;
            for task in members.clone().filter(|&task| prepared.links.leads(task)) {
                let sides = if has(placed, task) { SideSet::NONE } else { stage.sides_for(task) };
                prepared.links.following(task, sides).for_each(|(linked, sides)| tasks[linked].sides = sides & manned);
            }
            for task in members {
                let is_inside = |&other: &usize| {
                    prepared.clusters.part[other] == cluster
                        && prepared.starts.part[other] != prepared.starts.part[task]
                };
                let from_inside = prepared.starts.with(task).flat_map(waits_for).filter(is_inside).count();
                let pending = from_inside as u32 + u32::from(from_outside > 0);
                let sides = tasks[task].sides;
                let priority = position as f32 + if stage.is_due(task) { 0.0 } else { noise * chance(salt, task) };
                tasks[task] = Task { priority, pending, from_outside, release: 0, sides, is_forced: false };
                longest = longest.max(stage.line().times[task]);
                if pending == 0 && !sides.is_empty() && prepared.starts.with(task).next() == Some(task) {
                    ready.push(task);
                }
            }
        }
        for forced in level.parents.nodes[parent].usage.iter().flat_map(|usage| &usage.forced_tasks) {
            if !forced.allows(stage.real()) {
                prepared.clusters.with(forced.task).for_each(|task| tasks[task].sides = SideSet::NONE);
            }
        }
        ready.sort_unstable_by(|&a, &b| tasks[b].priority.total_cmp(&tasks[a].priority));
        let resources = &stage.line().rules.resources;
        Self {
            stage,
            tasks,
            ready,
            load: vec![],
            finish: Side::BOTH.map(|side| if manned.has(side) { 0 } else { stage.cycle }),
            usages: [Usage::new(resources), Usage::new(resources)],
            forced: 0,
            forced_work: 0,
            is_bold: random.pick(&[false, true]),
            longest,
        }
    }

    /// Whether the load holds its clusters whole, and idles little enough.
    fn is_whole(&self, manning: Manning) -> bool {
        let work: Time = self.load.iter().map(|entry| self.stage.line().times[entry.task()]).sum();
        self.forced == 0 && self.stage.time_of(manning.sides) - work <= manning.most_idle
    }

    /// Returns false if nothing more fits.
    fn place_next(&mut self) -> bool {
        let Some((lead, side)) = self.exact_fit().or_else(|| self.soonest()) else { return false };
        self.ready.retain(|&other| other != lead);
        let stage = self.stage;
        if !self.tasks[lead].is_forced {
            self.begin_cluster(lead);
        }
        let entries: Vec<Entry> = self.timed(lead, side).collect();
        for entry in entries {
            let task = entry.task();
            let time = stage.line().times[task];
            if self.tasks[task].sides == SideSet::BOTH {
                for (linked, sides) in stage.prepared.links.following(task, SideSet::only(entry.side)) {
                    self.tasks[linked].sides &= sides;
                }
            }
            self.finish[entry.side] = self.finish[entry.side].max(entry.start + time);
            self.usages[entry.side].add(task);
            self.forced -= 1;
            self.forced_work -= time;
            self.load.push(entry);
            stage.after().of(task).for_each(|next| self.release(task, next, entry.start + time));
        }
        true
    }

    /// Makes the cluster's tasks forced and the most urgent of all, and bars those that must be apart from them.
    fn begin_cluster(&mut self, lead: usize) {
        let prepared = self.stage.prepared;
        for task in prepared.clusters.with(lead) {
            self.tasks[task].is_forced = true;
            self.tasks[task].priority = f32::MIN;
            self.forced += 1;
            self.forced_work += prepared.line.times[task];
            for barred in prepared.line.rules.apart.of(task).flat_map(|other| prepared.clusters.with(other)) {
                self.tasks[barred].sides = SideSet::NONE;
            }
        }
        if prepared.clusters.with(lead).len() > 1 {
            self.ready.sort_by_key(|&task| self.tasks[task].is_forced);
        }
    }

    /// Counts off the arc from a task that ends at this time.
    fn release(&mut self, task: usize, next: usize, end: Time) {
        let prepared = self.stage.prepared;
        if self.tasks[next].sides.is_empty() || prepared.starts.part[task] == prepared.starts.part[next] {
            return;
        }
        self.tasks[next].release = self.tasks[next].release.max(end);
        let is_inside = prepared.clusters.part[task] == prepared.clusters.part[next];
        if !is_inside {
            let first = &mut self.tasks[prepared.clusters.members.row(prepared.clusters.part[next])[0] as usize];
            first.from_outside -= 1;
            if first.from_outside > 0 {
                return;
            }
        }
        for waiting in if is_inside { prepared.starts.with(next) } else { prepared.clusters.with(next) } {
            self.tasks[waiting].pending -= 1;
            if self.tasks[waiting].pending == 0 && prepared.starts.with(waiting).next() == Some(waiting) {
                let priority = self.tasks[waiting].priority;
                self.ready.insert(self.ready.partition_point(|&other| self.tasks[other].priority > priority), waiting);
            }
        }
    }
}

/// What a list schedule can place next, and what it prefers.
impl Listing<'_> {
    /// Of the few choices of highest priority, the one that can start first.
    fn soonest(&self) -> Option<(usize, Side)> {
        let starts = self.choices().take(CHOICES);
        starts.min_by_key(|&(_, _, start)| start).map(|(lead, side, _)| (lead, side))
    }

    /// A task that needs no wait and fills the side that is free first, or leaves just the time of another.
    fn exact_fit(&self) -> Option<(usize, Side)> {
        let side = if self.finish[Side::Right] < self.finish[Side::Left] { Side::Right } else { Side::Left };
        let free = self.stage.cycle - self.finish[side];
        if free > 2 * self.longest || self.forced > 0 {
            return None;
        }
        let mut times = HashSet::from([0]);
        let mut at_once = self.choices().filter(|&(_, on, start)| on == side && start == self.finish[side]);
        let (lead, ..) = at_once.find(|&(lead, ..)| {
            let time = self.stage.line().times[lead];
            let completes = times.contains(&(free - time));
            times.insert(time);
            completes
        })?;
        Some((lead, side))
    }

    /// The ready start groups that fit, by priority: each one's first task, with a side for it and its start there.
    fn choices(&self) -> impl Iterator<Item = (usize, Side, Time)> {
        let leads = self.ready.iter().rev().filter(|&&lead| self.tasks[lead].is_forced || self.may_begin_cluster(lead));
        let on_sides = leads.flat_map(|&lead| self.tasks[lead].sides.iter().map(move |side| (lead, side)));
        on_sides.filter_map(|(lead, side)| {
            let fits = |entry: &Entry| {
                self.tasks[entry.task()].sides.has(entry.side)
                    && entry.start + self.stage.line().times[entry.task()] <= self.stage.cycle
                    && self.usages[entry.side].admits(entry.task())
            };
            let start = self.timed(lead, side).try_fold(Time::MAX, |all, it| fits(&it).then_some(all.min(it.start)))?;
            Some((lead, side, start))
        })
    }

    fn may_begin_cluster(&self, lead: usize) -> bool {
        let members = self.stage.prepared.clusters.with(lead);
        if self.forced_work == 0 && members.len() == self.stage.prepared.starts.with(lead).len() {
            return true;
        }
        let work: Time = members.map(|task| self.stage.line().times[task]).sum();
        let [left, right] = self.finish.map(|finish| self.stage.cycle - finish);
        self.forced_work + work <= if self.is_bold { left + right } else { left.max(right) }
    }

    /// The entries of a start group whose first task takes this side.
    fn timed(&self, lead: usize, side: Side) -> impl Iterator<Item = Entry> {
        let prepared = self.stage.prepared;
        let side_of = move |task: usize| {
            // Of the group's tasks that are linked, the first chooses for all.
            let by_link = |first: usize| {
                let own = self.tasks[first].sides.single().unwrap_or(side);
                prepared.links.implied(first, SideSet::only(own), task).single()
            };
            prepared.starts.with(lead).find_map(by_link).unwrap_or(side)
        };
        // Seen from the back, synchronous tasks end together.
        let ahead = move |task: usize| match self.stage.direction {
            Direction::Forward => 0,
            Direction::Backward => prepared.line.times[task],
        };
        let earliest = |task: usize| self.finish[side_of(task)].max(self.tasks[task].release) + ahead(task);
        let shared = prepared.starts.with(lead).map(earliest).max().unwrap_or(0);
        prepared.starts.with(lead).map(move |task| Entry::new(task, side_of(task), shared - ahead(task)))
    }
}
