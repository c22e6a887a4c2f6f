//! The complete search inside a mated-station with two open sides.

use super::{Rule, Search, Searched, Station, UNPLACED, key};
use crate::balance::Slot;
use crate::bits::members;
use crate::line::Time;

#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Progress {
    finish: [Time; 2],
    work: [Time; 2],
    /// The last task of each side.
    last: [usize; 2],
    /// The latest start so far. No task that follows starts before it.
    now: Time,
    used_sides: u8,
    /// Synchronous pairs of which one task is placed. While there are any, the clock stands still.
    half_placed: usize,
    /// Of the sides that the tasks with partners took.
    partners: u128,
}

impl Search<'_, '_> {
    pub(super) fn both_sides(&mut self, station: &Station, progress: Progress) -> Searched {
        let (hash, level) = (self.state(station, &progress), self.target.cycle(0));
        if hash.is_some_and(|hash| self.memory.fails(hash, 0, level)) {
            return Ok(());
        }
        let from = self.moves.len();
        let may_close = self.list_moves(station, &progress);
        self.spend(3 + (self.moves.len() - from) / 2)?;
        for at in from..self.moves.len() {
            let (start, rank, side) = self.moves[at];
            let (task, side) = (self.order[rank as usize], side as usize);
            let next = self.advanced(progress, task, side, start);
            self.with_placed(task, Slot { station: station.number, side, start }, |search| {
                search.both_sides(station, next)
            })?;
        }
        self.moves.truncate(from);
        if may_close && 2 * station.cycle - progress.work[0] - progress.work[1] <= station.most_idle {
            self.close(station)?;
        }
        hash.inspect(|&hash| self.memory.remember(hash, 0, level));
        Ok(())
    }

    /// All that the future depends on, where that is little: neither side lags behind the clock, so at most one task
    /// is running, and no partner is waiting to start.
    fn state(&self, station: &Station, progress: &Progress) -> Option<u128> {
        let [left, right] = progress.finish;
        (self.pruning.has(Rule::Memory) && left.min(right) >= progress.now && progress.half_placed == 0).then(|| {
            let running = if left == right { 0 } else { 1 + progress.last[usize::from(right > left)] };
            let used = self.target.most_operators().map_or(0, |_| usize::from(progress.used_sides));
            let marks = key((running << 2 | used) as u64 | (station.number as u64) << 32, 3);
            let operators = self.operators_left(station.partial.operators);
            self.hash ^ progress.partners ^ marks ^ operators ^ key(left as u64, 4) ^ key(right as u64, 5)
        })
    }

    fn advanced(&self, mut progress: Progress, task: usize, side: usize, start: Time) -> Progress {
        let line = &self.prepared.line;
        (progress.finish[side], progress.last[side], progress.now) = (start + line.times[task], task, start);
        progress.work[side] += line.times[task];
        progress.used_sides |= 1 << side;
        if line.rules.has_partner(task) {
            progress.partners ^= key((2 * task + side) as u64, 6);
            let placed = line.rules.synchronous.of(task).filter(|&other| self.slots[other] != UNPLACED).count();
            progress.half_placed = progress.half_placed + line.rules.synchronous.degree(task) - 2 * placed;
        }
        progress
    }

    /// Appends the moves that are worth making, the earliest first. Returns whether closing is worth it too.
    fn list_moves(&mut self, station: &Station, progress: &Progress) -> bool {
        let (line, from, finish) = (&self.prepared.line, self.moves.len(), progress.finish);
        // A task with no partner that fits a gap belongs in it, unless that takes one more operator.
        let free_sides = if self.target.most_operators().is_some() { progress.used_sides } else { 3 };
        let (mut too_late, mut may_close) = (if progress.half_placed > 0 { progress.now + 1 } else { Time::MAX }, true);
        for rank in members(self.ready.iter().copied()) {
            let task = self.order[rank];
            let (time, sides, (deadline, is_due)) =
                (line.times[task], self.sides(station, task), self.deadline(station, task));
            let here = self
                .prepared
                .before(self.direction)
                .of(task)
                .filter(|&other| self.slots[other].station == station.number);
            let release = here.map(|other| self.slots[other].start + line.times[other]).max().unwrap_or(0);
            let partners = line.rules.synchronous.of(task);
            let mut fits = false;
            for side in (0..2).filter(|side| sides >> side & 1 == 1) {
                let earliest = finish[side].max(release);
                fits |= earliest.max(progress.now) + time <= deadline;
                let start = match partners.len() {
                    0 => earliest,
                    _ if partners.clone().all(|other| self.slots[other] == UNPLACED) => finish[0].max(finish[1]),
                    _ => earliest.max(progress.now),
                };
                if start + time > deadline {
                    continue;
                }
                if !line.rules.has_partner(task) && free_sides >> side & 1 == 1 {
                    may_close &= !self.pruning.has(Rule::MaximalLoad);
                    if self.pruning.has(Rule::FilledGap) {
                        too_late = too_late.min(start + time.max(1));
                    }
                }
                let idle = start - progress.work[side] + finish[1 - side].max(start) - progress.work[1 - side];
                if start >= progress.now && idle <= station.most_idle {
                    self.moves.push((start, rank as u32, side as u8));
                }
            }
            if is_due {
                (too_late, may_close) = (if fits { too_late.min(deadline - time + 1) } else { 0 }, false);
            }
        }
        self.moves[from..].sort_unstable();
        self.moves.truncate(from + self.moves[from..].partition_point(|&(start, ..)| start < too_late));
        may_close
    }
}
