//! The steps of a depth-first search for a load.

use super::station::Room;
use super::{CLAIMED, Candidate, Loads, PARTNERED, Progress, SYNCHRONOUS, Search};
use crate::beam::level::Entry;
use crate::line::Time;
use crate::prepare::FORWARD;
use crate::target::CUTS;

impl Search<'_, '_, '_> {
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

    #[inline(always)]
    fn allowed(&self, now: &Progress) -> Time {
        now.spare.into_iter().fold(self.most_idle, Time::min)
    }

    fn is_over(&self) -> bool {
        self.dead_ends == 0 || self.most_idle < 0
    }

    pub(super) fn descend(&mut self, parent: usize, mut now: Progress) {
        let (from, queue) = (self.loads.lists.len(), self.loads.queue.len());
        if !self.budget.spend(1 + (from - parent) / 16) {
            self.dead_ends = 0;
        }
        let mut is_leaf = true;
        if let Some(mut busy) = self.next_list(parent, &mut now) {
            let first = usize::from(now.finish[1] < now.finish[0]);
            for side in [first, 1 - first] {
                if busy >> side & 1 == 1 && !self.is_over() && self.idle(&now, busy) <= self.allowed(&now) {
                    is_leaf &= !self.branch(from, side, &now);
                }
                busy &= !(1 << side);
            }
        }
        let idle = self.room.time - now.work[0] - now.work[1];
        if now.owed.tasks == 0 && idle <= self.allowed(&now) {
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
        let (finish, mut went_on, list) = (now.finish[side], false, &self.loads.lists[from..]);
        // Synchronous tasks need no wait once this side has drawn level with the other.
        let first_pair =
            self.has_pairs.then(|| list.iter().find(|candidate| candidate.kind & SYNCHRONOUS != 0)).flatten();
        let level = first_pair.map_or(-1, |pair| self.level(pair, side, now));
        let is_pressed = 2 * now.owed.work.iter().sum::<Time>() > self.cycle - finish;
        let patience = [self.request.patience, if is_pressed { Time::MAX } else { 4 * self.request.patience }];
        let (mut untried, mut ranks) = (0u64, [0u64; 2]);
        for (at, candidate) in list.iter().enumerate() {
            let bit = u64::from(candidate.sides >> side & 1) << at;
            let (mut wait, end) = (candidate.release - finish, finish + candidate.time);
            let mut is_neat = (wait <= 0) & ((end == self.cycle) | (end == level));
            if candidate.kind & SYNCHRONOUS != 0 {
                wait = (self.level(candidate, side, now) - finish).abs();
                is_neat = wait == 0;
            }
            untried |= bit;
            ranks[0] |= if is_neat { bit } else { 0 };
            ranks[1] |= if !is_neat & (wait <= patience[usize::from(candidate.kind & CLAIMED)]) { bit } else { 0 };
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

    /// The finish of a side at which a synchronous pair would keep neither side waiting.
    fn level(&self, pair: &Candidate, side: usize, now: &Progress) -> Time {
        let prepared = self.loads.prepared;
        if self.room.direction == FORWARD {
            return now.finish[1 - side];
        }
        let partner = prepared.starts.with(pair.task.into()).skip(1).map(|task| prepared.line.times[task]).max();
        let ahead = partner.unwrap_or(0) - pair.time;
        now.finish[1 - side] + if pair.sides >> side & 1 == 1 { ahead } else { -ahead }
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
            let rank = self.request.ranks[task as usize];
            (0..CUTS).for_each(|cut| now.spare[cut] -= if rank >= self.loads.cuts[cut] { time } else { 0 });
            if claim != 0 {
                now.owed.tasks -= 1;
                now.owed.work[claim as usize & 3] -= time;
                fits &= start + time <= self.loads.deadline[task as usize];
            }
        }
        let (owed, free) = (now.owed.work, now.finish.map(|finish| self.cycle - finish));
        fits &= owed[1] <= free[0] && owed[2] <= free[1];
        fits &= owed[1] + owed[2] + owed[3] <= self.room.time - now.finish[0] - now.finish[1];
        fits = fits && self.idle(&now, 3) <= self.allowed(&now);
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
