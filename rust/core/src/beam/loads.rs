//! A good load for one mated-station, from a short depth-first search under random priorities.
//!
//! The side that is free first takes a task: one that fills it exactly, else one that needs no wait, else any. A task
//! that was tried on a side is left off it in the branches that follow, so no set is tried in a second order. A side
//! with nothing to do stays open for whatever the other side releases.

use super::station::{Claims, Cursor, Owed, Room};
use crate::bits::{has, mix};
use crate::budget::Budget;
use crate::line::{MAX_TASKS, Time};
use crate::prepare::{FORWARD, Prepared};
use crate::target::{Target, Wide};

/// How many ready tasks a step chooses from. The rest queue behind them.
const SHORTLIST: usize = 48;
const _: () = assert!(MAX_TASKS <= u16::MAX as usize);

/// A task in a load. Backwards, its start counts from the end of the cycle.
#[derive(Clone, Copy, Debug)]
pub struct Entry {
    pub start: Time,
    pub task: u32,
    pub side: u8,
}

#[derive(Clone, Copy, Debug)]
struct Candidate {
    time: Time,
    release: Time,
    priority: f32,
    task: u16,
    sides: u8,
    kind: u8,
}

const CLAIMED: u8 = 1;
const PARTNERED: u8 = 2;
const SYNCHRONOUS: u8 = 4;

#[derive(Clone, Copy, Debug, Default)]
struct Progress {
    finish: [Time; 2],
    work: [Time; 2],
    owed: Owed,
    /// How many of the queue have been looked at.
    queued: usize,
}

/// What one search is asked for.
pub struct Request<'a> {
    pub priorities: &'a [f32],
    pub noise: f32,
    pub salt: u64,
    pub dead_ends: usize,
    pub most_idle: Time,
}

#[derive(Debug)]
pub struct Loads<'a> {
    prepared: &'a Prepared,
    pub cursor: Cursor,
    claims: Claims,
    kinds: Vec<u8>,
    shortest: Time,
    short: Time,
    release: Vec<Time>,
    /// The latest finish of each claimed task.
    deadline: Vec<Time>,
    ready: Vec<u32>,
    /// The candidates of every level of the search, one list after another.
    lists: Vec<Candidate>,
    queue: Vec<Candidate>,
    fresh: Vec<Candidate>,
    releases: Vec<(u32, Time)>,
    path: Vec<Entry>,
    pub best: Vec<Entry>,
    root: Progress,
}

/// One search in progress.
struct Search<'s, 'a, 'b> {
    loads: &'s mut Loads<'a>,
    request: &'s Request<'s>,
    budget: &'s mut Budget<'b>,
    room: Room,
    cycle: Time,
    most_idle: Time,
    dead_ends: usize,
    found: bool,
}

impl<'a> Loads<'a> {
    pub fn new(prepared: &'a Prepared) -> Self {
        let (line, count) = (&prepared.line, prepared.line.len());
        let kind = |task: usize| match prepared.starts.with(task).len() {
            1 if line.rules.has_partner(task) => PARTNERED,
            1 => 0,
            _ => PARTNERED | SYNCHRONOUS,
        };
        Self {
            prepared,
            cursor: Cursor::new(prepared),
            claims: Claims::new(count),
            kinds: (0..count).map(kind).collect(),
            shortest: line.times.iter().copied().filter(|&time| time > 0).min().unwrap_or(0),
            short: line.work / count as Time / 2,
            release: vec![0; count],
            deadline: vec![Time::MAX; count],
            ready: vec![],
            lists: vec![],
            queue: vec![],
            fresh: vec![],
            releases: vec![],
            path: vec![],
            best: vec![],
            root: Progress::default(),
        }
    }

    /// Opens the `station`-th mated-station from one end, after the cursor's partial line. Returns `None` if the tasks
    /// that are due there cannot all be in it.
    pub fn open(&mut self, target: &Target, direction: usize, station: usize, sides: u8) -> Option<Room> {
        let (view, real) = (&target.views[direction], target.real(direction, station));
        let open_sides = sides & self.prepared.line.rules.open_sides(real);
        let time = target.goal.cycles[real] * Time::from(open_sides.count_ones());
        let room = Room { direction, station: real, open_sides, time };
        self.claims.trail.iter().for_each(|&(task, _)| self.deadline[task as usize] = Time::MAX);
        self.claims.undo(0);
        self.root = Progress::default();
        self.ready.clear();
        for (task, (&pending, &last)) in self.cursor.flows[direction].pending.iter().zip(&view.last).enumerate() {
            if pending == 0 {
                self.ready.push(task as u32);
            }
            if last <= station && !has(&self.cursor.placed, task) {
                if !self.claims.claim(self.prepared, &self.cursor.placed, room, (task, 3), &mut self.root.owed) {
                    return None;
                }
                self.deadline[task] = (view.deadline[task] - view.edges[station]).max(Wide::from(-1)) as Time;
            }
        }
        Some(room)
    }

    /// Leaves the fullest load that it finds in `best`. Returns false if it finds none that idles little enough.
    pub fn search(&mut self, room: Room, cycle: Time, request: &Request, budget: &mut Budget) -> bool {
        let (most_idle, dead_ends, root) = (request.most_idle.min(room.time), request.dead_ends, self.root);
        let mut search = Search { loads: self, request, budget, room, cycle, most_idle, dead_ends, found: false };
        search.loads.fresh.clear();
        search.loads.queue.clear();
        search.loads.lists.clear();
        (0..search.loads.ready.len()).for_each(|at| search.offer(search.loads.ready[at] as usize));
        search.budget.spend(search.loads.ready.len());
        search.descend(0, root);
        search.found
    }
}

impl Search<'_, '_, '_> {
    /// Makes a ready task a candidate of the next level.
    #[inline]
    fn offer(&mut self, task: usize) {
        let (loads, request) = (&mut *self.loads, self.request);
        let noise = (mix(request.salt ^ task as u64) >> 40) as u32 as f32 / (1 << 24) as f32;
        let mut candidate = Candidate {
            time: loads.prepared.line.times[task],
            release: loads.release[task],
            priority: request.priorities[task] + request.noise * noise,
            task: task as u16,
            sides: loads.claims.sides[task],
            kind: loads.kinds[task],
        };
        if candidate.sides == 0 {
            candidate.sides = loads.prepared.own_sides(task, self.room.station) & self.room.open_sides;
        } else {
            candidate.kind |= CLAIMED;
            candidate.priority += 1e3;
        }
        loads.fresh.push(candidate);
    }

    /// The candidate with only the sides on which it still fits.
    #[inline(always)]
    fn fitted(&self, mut candidate: Candidate, now: &Progress) -> Candidate {
        let mut latest = self.cycle;
        if self.loads.claims.trail.is_empty() {
        } else if candidate.kind & CLAIMED != 0 {
            latest = latest.min(self.loads.deadline[candidate.task as usize]);
            candidate.sides &= self.loads.claims.sides[candidate.task as usize];
        } else if self.loads.claims.sides[candidate.task as usize] != 0 {
            // It has been offered again since, as a claimed task.
            candidate.sides = 0;
        }
        let start = latest - candidate.time;
        let fits = u8::from(now.finish[0] <= start) | u8::from(now.finish[1] <= start) << 1;
        candidate.sides &= if candidate.release <= start { fits } else { 0 };
        candidate
    }

    /// Appends the next level's list: the one from `from` on, with the fresh candidates merged in. Returns the sides
    /// that have a candidate, or `None` if a claimed task is lost.
    #[inline(always)]
    fn next_list(&mut self, from: usize, now: &mut Progress) -> Option<u8> {
        let (end, mut sides, mut lost) = (self.loads.lists.len(), 0, false);
        for at in from..end {
            let old = self.loads.lists[at];
            let candidate = self.fitted(old, now);
            if candidate.sides != 0 {
                self.loads.lists.push(candidate);
            }
            sides |= candidate.sides;
            lost |= (candidate.sides == 0) & (old.sides != 0) & (old.kind & CLAIMED != 0);
        }
        if self.loads.fresh.len() > 4 {
            self.loads.fresh.sort_unstable_by(|a, b| b.priority.total_cmp(&a.priority).then(a.task.cmp(&b.task)));
        }
        let waiting = (self.loads.queue.len() - now.queued).min(4);
        for at in 0..self.loads.fresh.len() + waiting {
            let is_full = self.loads.lists.len() - end >= SHORTLIST;
            let offered = match self.loads.fresh.get(at) {
                Some(&fresh) => fresh,
                None if is_full && sides == self.room.open_sides => break,
                None => {
                    now.queued += 1;
                    self.loads.queue[now.queued - 1]
                }
            };
            let (candidate, lists) = (self.fitted(offered, now), &mut self.loads.lists);
            if candidate.sides == 0 {
                lost |= candidate.kind & CLAIMED != 0;
                continue;
            }
            let behind = lists[end..].iter().rev().take_while(|other| other.priority < candidate.priority).count();
            lists.insert(lists.len() - behind, candidate);
            sides |= candidate.sides;
            if lists.len() - end > SHORTLIST + SHORTLIST / 2 {
                self.loads.queue.extend(lists.pop());
            }
        }
        (!lost).then_some(sides)
    }

    /// The idle time that is certain or all but certain, given the sides that have a candidate.
    #[inline(always)]
    fn idle(&self, now: &Progress, busy: u8) -> Time {
        let of_side = |side: usize| {
            let stuck = busy >> side & 1 == 0;
            let from = if stuck { now.finish[0].max(now.finish[1]) } else { now.finish[side] };
            let is_over =
                self.cycle - from < if stuck { self.loads.short.max(self.loads.shortest) } else { self.loads.shortest };
            Time::from(self.room.open_sides >> side & 1) * (if is_over { self.cycle } else { from } - now.work[side])
        };
        of_side(0) + of_side(1)
    }

    fn is_over(&self) -> bool {
        self.dead_ends == 0 || self.most_idle < 0
    }

    fn descend(&mut self, parent: usize, mut now: Progress) {
        let (from, queue) = (self.loads.lists.len(), self.loads.queue.len());
        if !self.budget.spend(1 + (from - parent) / 16) {
            self.dead_ends = 0;
        }
        let mut is_leaf = true;
        if let Some(mut busy) = self.next_list(parent, &mut now) {
            let first = usize::from(now.finish[1] < now.finish[0]);
            for side in [first, 1 - first] {
                if busy >> side & 1 == 1 && !self.is_over() && self.idle(&now, busy) <= self.most_idle {
                    is_leaf &= !self.branch(from, side, &now);
                }
                busy &= !(1 << side);
            }
        }
        let idle = self.room.time - now.work[0] - now.work[1];
        if now.owed.tasks == 0 && idle <= self.most_idle {
            (self.found, self.most_idle) = (true, idle - 1);
            self.loads.best.clone_from(&self.loads.path);
        }
        self.dead_ends = self.dead_ends.saturating_sub(usize::from(is_leaf));
        self.loads.lists.truncate(from);
        self.loads.queue.truncate(queue);
    }

    /// Tries the candidates of a side in turn. Returns whether any led to a deeper level.
    #[inline(always)]
    fn branch(&mut self, from: usize, side: usize, now: &Progress) -> bool {
        let (finish, mut went_on) = (now.finish[side], false);
        let mut untried = 0u128;
        let mut ranks = [0u128; 2];
        for (at, candidate) in self.loads.lists[from..].iter().enumerate() {
            let bit = u128::from(candidate.sides >> side & 1) << at;
            untried |= bit;
            if candidate.kind & SYNCHRONOUS != 0 {
                ranks[0] |= if self.is_in_step(candidate.task as usize, side, now) { bit } else { 0 };
            } else if candidate.release <= finish {
                ranks[usize::from(finish + candidate.time != self.cycle)] |= bit;
            }
        }
        for mut rank in [ranks[0], ranks[1], untried & !ranks[0] & !ranks[1]] {
            while rank != 0 && !self.is_over() {
                let at = from + rank.trailing_zeros() as usize;
                rank &= rank - 1;
                let candidate = self.loads.lists[at];
                self.loads.lists[at].sides = 0;
                went_on |= self.take(from, candidate, side, *now);
                // Across two sides the order matters, so a task that must be here may still come later.
                let may_wait = candidate.kind & (CLAIMED | SYNCHRONOUS) != 0 && self.room.open_sides == 3;
                self.loads.lists[at].sides = if may_wait { candidate.sides } else { candidate.sides & !(1 << side) };
                if candidate.kind & CLAIMED != 0 && !may_wait {
                    return went_on;
                }
            }
        }
        went_on
    }

    /// Whether a synchronous group could start now with neither side waiting.
    fn is_in_step(&self, lead: usize, side: usize, now: &Progress) -> bool {
        let (prepared, mut free) = (self.loads.prepared, now.finish);
        if self.room.direction != FORWARD {
            prepared
                .starts
                .with(lead)
                .for_each(|task| free[side ^ usize::from(task != lead)] += prepared.line.times[task]);
        }
        free[0] == free[1]
    }

    /// Places a candidate, searches on, and takes it back. Returns whether it could be placed.
    #[inline(always)]
    fn take(&mut self, list: usize, candidate: Candidate, side: usize, mut now: Progress) -> bool {
        let (task, loads) = (candidate.task as usize, &mut *self.loads);
        let (depth, claimed, released) = (loads.path.len(), loads.claims.trail.len(), loads.releases.len());
        let mut fits = true;
        if candidate.kind & PARTNERED != 0 {
            fits = self.bind(task, side, &mut now);
        } else {
            loads.path.push(Entry {
                start: now.finish[side].max(candidate.release),
                task: task as u32,
                side: side as u8,
            });
        }
        for &Entry { start, task, side } in &self.loads.path[depth..] {
            let (time, claim) = (self.loads.prepared.line.times[task as usize], self.loads.claims.sides[task as usize]);
            now.finish[side as usize & 1] = now.finish[side as usize & 1].max(start + time);
            now.work[side as usize & 1] += time;
            if claim != 0 {
                now.owed.tasks -= 1;
                now.owed.work[claim as usize & 3] -= time;
                fits &= start + time <= self.loads.deadline[task as usize];
            }
        }
        let (owed, free) = (now.owed.work, now.finish.map(|finish| self.cycle - finish));
        fits &= owed[1] <= free[0] && owed[2] <= free[1];
        fits &= owed[1] + owed[2] + owed[3] <= self.room.time - now.finish[0] - now.finish[1];
        fits = fits && self.idle(&now, 3) <= self.most_idle;
        if fits {
            self.release(depth, claimed);
            self.descend(list, now);
            self.unrelease(depth, released);
        }
        self.loads.path.truncate(depth);
        self.loads.claims.undo(claimed);
        fits
    }

    /// Claims what a task with partners brings along, and puts its start group on the path.
    fn bind(&mut self, lead: usize, side: usize, now: &mut Progress) -> bool {
        let Loads { prepared, cursor, claims, path, release, .. } = &mut *self.loads;
        let (group, times) = (prepared.starts.with(lead), &prepared.line.times);
        let room = Room { time: self.room.time - now.finish[0] - now.finish[1], ..self.room };
        self.budget.spend(2);
        for task in [lead].into_iter().chain(group.clone().skip(1)) {
            let sides = if task == lead || claims.sides[task] == 3 { 1 << side } else { 3 };
            if !claims.claim(prepared, &cursor.placed, room, (task, sides), &mut now.owed) {
                return false;
            }
        }
        // Seen from the back, synchronous tasks end together.
        let ahead = |task: usize| if room.direction == FORWARD { 0 } else { times[task] };
        let side_of = |task: usize| claims.sides[task] >> 1;
        let earliest = |task: usize| now.finish[side_of(task) as usize].max(release[task]) + ahead(task);
        let shared = group.clone().map(earliest).max().unwrap_or(0);
        path.extend(group.clone().map(|task| Entry {
            start: shared - ahead(task),
            task: task as u32,
            side: side_of(task),
        }));
        group.into_iter().all(|task| claims.sides[task] != 3)
    }

    /// Marks the path from `depth` on as placed, and offers what became ready or was claimed by it.
    #[inline(always)]
    fn release(&mut self, depth: usize, claimed: usize) {
        let direction = self.room.direction;
        self.loads.fresh.clear();
        for at in depth..self.loads.path.len() {
            self.loads.cursor.toggle(direction, self.loads.path[at].task as usize);
        }
        for at in claimed..self.loads.claims.trail.len() {
            let (task, old) = self.loads.claims.trail[at];
            if old == 0 && self.loads.cursor.flows[direction].pending[task as usize] == 0 {
                self.offer(task as usize);
            }
        }
        for at in depth..self.loads.path.len() {
            let Entry { start, task, .. } = self.loads.path[at];
            let end = start + self.loads.prepared.line.times[task as usize];
            for arc in 0..self.loads.cursor.flows[direction].arcs.degree(task as usize) {
                let Loads { cursor, release, releases, .. } = &mut *self.loads;
                let next = cursor.flows[direction].arcs.row(task as usize)[arc] as usize;
                releases.push((next as u32, release[next]));
                release[next] = release[next].max(end);
                let lead = cursor.lead[next] as usize;
                cursor.flows[direction].pending[lead] -= 1;
                if cursor.flows[direction].pending[lead] == 0 {
                    self.offer(lead);
                }
            }
        }
    }

    #[inline(always)]
    fn unrelease(&mut self, depth: usize, released: usize) {
        let (Loads { cursor, release, releases, path, .. }, direction) = (&mut *self.loads, self.room.direction);
        for (next, old) in releases.drain(released..).rev() {
            release[next as usize] = old;
            cursor.flows[direction].pending[cursor.lead[next as usize] as usize] += 1;
        }
        path[depth..].iter().for_each(|entry| cursor.toggle(direction, entry.task as usize));
    }
}
