//! A partial line as the rules between stations see it: which tasks are done, and where.

use super::Key;
use crate::bits::mix;
use crate::model::groups::Groups;
use crate::model::rules::ENDLESS;
use crate::model::{Positions, Problem, Station, Step, Workplace};
use crate::question::{Caps, Today};

/// The key of a sequence that is one number longer.
#[inline(always)]
pub fn chained(key: Key, number: u64) -> Key {
    let low = mix(key as u64 ^ number);
    let high = mix((key >> u64::BITS) as u64 ^ number.rotate_left(u32::BITS) ^ 0x5851_f42d_4c95_7f2d);
    Key::from(high) << u64::BITS | Key::from(low)
}

pub struct Partial<'a> {
    problem: &'a Problem,
    groups: &'a Groups,
    today: Option<&'a Today>,
    caps: Caps,
    /// By task, and then by worker.
    keys: Vec<Key>,
    /// By task: where it is done.
    at: Vec<Option<Workplace>>,
    /// By task: its predecessors that are not done.
    awaited: Vec<u32>,
    /// The tasks that are not done and await none.
    pub ready: Vec<u32>,
    pub undone: usize,
    /// By cluster: its tasks that are done. A cluster that is begun must be ended in the same station.
    begun: Vec<u32>,
    unended: usize,
    /// By tool: the site of each of its tasks that is done.
    sites: Vec<Vec<Workplace>>,
    /// The tasks whose places end somewhere, with their last station.
    deadlines: Vec<(usize, usize)>,
    pub is_busy: Vec<bool>,
    pub operators: usize,
    pub moves: u64,
    /// Of the tasks that are done and the workers who are busy.
    key: Key,
}

impl<'a> Partial<'a> {
    pub fn new(problem: &'a Problem, today: Option<&'a Today>, caps: Caps) -> Self {
        let (groups, workers) = (problem.groups(), problem.workers().map_or(0, <[_]>::len));
        let deadlines = (0..problem.len()).map(|task| (task, groups.span_of(task).1));
        Self {
            problem,
            groups,
            today: today.filter(|_| caps.moves.is_some()),
            caps,
            keys: (0..problem.len() + workers).map(|number| chained(1, number as u64)).collect(),
            at: vec![None; problem.len()],
            awaited: vec![0; problem.len()],
            ready: vec![],
            undone: 0,
            begun: vec![0; groups.clusters.count()],
            unended: 0,
            sites: vec![vec![]; problem.rules.tools.all.len()],
            deadlines: deadlines.filter(|&(_, last)| last != ENDLESS).collect(),
            is_busy: vec![false; workers],
            operators: 0,
            moves: 0,
            key: 0,
        }
    }

    /// Becomes the partial line of so many `stations`, which are given from the last to the first.
    pub fn set<'s>(&mut self, length: usize, stations: impl Iterator<Item = &'s Station>) {
        self.at.fill(None);
        self.begun.fill(0);
        self.is_busy.fill(false);
        self.sites.iter_mut().for_each(Vec::clear);
        (self.undone, self.unended, self.operators, self.moves, self.key) = (self.problem.len(), 0, 0, 0, 0);
        for (number, station) in (0..length).rev().zip(stations) {
            station.steps.iter().for_each(|step| self.note(step.task(), step.at(number)));
            station.workers.iter().for_each(|&(_, worker)| self.toggle_worker(worker));
            self.operators += station.manned().len() * station.copies;
        }
        self.ready.clear();
        for task in (0..self.problem.len()).filter(|&task| self.at[task].is_none()) {
            self.awaited[task] =
                self.problem.predecessors.of(task).filter(|&other| self.at[other].is_none()).count() as u32;
            self.ready.extend((self.awaited[task] == 0).then_some(task as u32));
        }
    }

    #[inline]
    pub fn is_done(&self, task: usize) -> bool {
        self.at[task].is_some()
    }

    /// Whether all that comes before a task's unit is done.
    #[inline]
    pub fn has_a_ready_unit(&self, task: usize) -> bool {
        let Groups { units, unit_predecessors, .. } = self.groups;
        let is_done = |unit: usize| self.is_done(units.members.row(unit)[0] as usize);
        units.count() == self.at.len() || unit_predecessors.of(units.part[task]).all(is_done)
    }

    pub fn free_workers(&self) -> impl Iterator<Item = usize> {
        (0..self.is_busy.len()).filter(|&worker| !self.is_busy[worker])
    }

    /// Makes a free worker busy, or a busy one free.
    pub fn toggle_worker(&mut self, worker: usize) {
        self.is_busy[worker] = !self.is_busy[worker];
        self.key ^= self.keys[self.problem.len() + worker];
    }

    #[inline(always)]
    fn note(&mut self, task: usize, workplace: Workplace) {
        self.at[task] = Some(workplace);
        self.undone -= 1;
        self.key ^= self.keys[task];
        self.moves += self.today.map_or(0, |today| today.cost(task, workplace));
        let cluster = self.groups.clusters.part[task];
        self.unended += usize::from(self.begun[cluster] == 0);
        self.begun[cluster] += 1;
        self.unended -= usize::from(self.begun[cluster] as usize == self.groups.clusters.members.degree(cluster));
        for tool in self.problem.rules.tools.numbers(task) {
            self.sites[tool].push(self.problem.rules.tools.all[tool].site(workplace));
        }
    }

    /// Does the ready task of a step. Returns what [`Self::undo`] needs.
    #[inline]
    pub fn add(&mut self, station: usize, step: Step) -> (usize, usize) {
        let task = step.task();
        let place = self.ready.iter().position(|&other| other as usize == task).unwrap_or(0);
        self.ready.swap_remove(place);
        let still_ready = self.ready.len();
        self.note(task, step.at(station));
        for next in self.problem.successors.of(task) {
            self.awaited[next] -= 1;
            self.ready.extend((self.awaited[next] == 0).then_some(next as u32));
        }
        (place, still_ready)
    }

    /// Takes back the latest step.
    #[inline]
    pub fn undo(&mut self, station: usize, step: Step, (place, still_ready): (usize, usize)) {
        let task = step.task();
        self.problem.successors.of(task).for_each(|next| self.awaited[next] += 1);
        self.ready.truncate(still_ready);
        self.ready.push(task as u32);
        self.ready.swap(place, still_ready);
        self.at[task] = None;
        self.undone += 1;
        self.key ^= self.keys[task];
        self.moves -= self.today.map_or(0, |today| today.cost(task, step.at(station)));
        let cluster = self.groups.clusters.part[task];
        self.unended += usize::from(self.begun[cluster] as usize == self.groups.clusters.members.degree(cluster));
        self.begun[cluster] -= 1;
        self.unended -= usize::from(self.begun[cluster] == 0);
        self.problem.rules.tools.numbers(task).for_each(|tool| _ = self.sites[tool].pop());
    }

    /// Those of some positions of a station at which the rules allow a task, given the tasks that are done.
    #[inline]
    pub fn positions_for(&self, task: usize, station: usize, among: Positions) -> Positions {
        let (rules, groups) = (&self.problem.rules, self.groups);
        let mut positions = among & groups.positions_of(task);
        if rules.all.is_empty() && self.today.is_none() && groups.bundles.count() == self.at.len() {
            return positions;
        }
        let keeps_gaps = rules
            .gaps
            .of(task)
            .all(|gap| self.at[gap.partner_of(task)].is_none_or(|other| gap.excess(station, other.station) == 0));
        if !keeps_gaps || station < groups.span_of(task).0 {
            return Positions::NONE;
        }
        positions = positions & rules.allowed(task, station);
        if let Some(bundle) = groups.bundles.with(task).find_map(|other| self.at[other]) {
            positions = positions & Positions::only(bundle.position);
        }
        let is_allowed = |&position: &usize| {
            let workplace = Workplace { station, position };
            let has_tool = |tool: usize| {
                let (sites, tool) = (&self.sites[tool], &rules.tools.all[tool]);
                sites.contains(&tool.site(workplace)) || distinct(sites) < tool.count
            };
            let moves = self.moves + self.today.map_or(0, |today| today.cost(task, workplace));
            rules.tools.numbers(task).all(has_tool) && self.caps.moves.is_none_or(|most| moves <= most)
        };
        positions.iter().filter(is_allowed).collect()
    }

    /// Whether no cluster is left half done.
    #[inline]
    pub fn has_whole_clusters(&self) -> bool {
        self.unended == 0
    }

    /// The key of the partial line that ends with this station. `None` if some task that is
    /// not done could take no later station.
    pub fn key_after(&self, station: usize) -> Option<Key> {
        if self.deadlines.iter().any(|&(task, last)| last <= station && !self.is_done(task)) {
            return None;
        }
        let mut key = self.key;
        if let Some(today) = self.today {
            let is_left_behind =
                |&task: &usize| !self.is_done(task) && today.homes[task].is_some_and(|home| home.station <= station);
            let due: u64 = (0..self.at.len()).filter(is_left_behind).map(|task| today.costs[task]).sum();
            self.caps.moves.filter(|&most| self.moves + due <= most)?;
            key = chained(key, self.moves);
        }
        for gap in &self.problem.rules.gaps.all {
            if let [Some(done), None] | [None, Some(done)] = gap.tasks.map(|task| self.at[task]) {
                let distance = Some(station + 1 - done.station).filter(|&distance| distance <= gap.max)?;
                key = chained(key, if gap.max == ENDLESS { distance.min(gap.min) } else { distance } as u64);
            }
        }
        for (sites, tool) in self.sites.iter().zip(&self.problem.rules.tools.all) {
            if sites.len() < tool.tasks.len() {
                key = chained(key, Some(distinct(sites)).filter(|&used| used < tool.count)? as u64);
            }
        }
        Some(key)
    }

    /// The stations from this one on are all alike.
    pub fn alike_from(&self) -> usize {
        let homes = self.today.iter().flat_map(|today| today.homes.iter().flatten());
        homes.map(|home| home.station + 1).fold(self.problem.rules.reach, usize::max)
    }
}

fn distinct(sites: &[Workplace]) -> usize {
    (0..sites.len()).filter(|&at| !sites[..at].contains(&sites[at])).count()
}
