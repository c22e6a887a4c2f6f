//! The complete search inside a station with two open sides.

use super::progress::Progress;
use super::{Move, Rule, Search, Searched, Station};
use crate::bits::members_below;
use crate::classic::{Side, SideSet};
use crate::model::Time;

impl Search<'_, '_> {
    pub(super) fn both_sides(&mut self, station: &Station) -> Searched {
        if let Some(pool) = self.pool(station) {
            return self.exact_fit(station, &pool);
        }
        self.list_dues(station);
        self.extend(station, Progress::default())?;
        self.dues.truncate(station.first_due);
        Ok(())
    }

    fn extend(&mut self, station: &Station, progress: Progress) -> Searched {
        let moment = progress.moment(station.number);
        let counts_operators = self.target.most_operators().is_some();
        let [shared, own] = progress.hashes(self.hash(&station.partial), moment, counts_operators);
        let hashes = [self.pruning.has(Rule::LaterFinish).then_some(shared), Some(own)];
        if progress.half_placed == 0 && hashes.iter().flatten().any(|&hash| self.has_failed(hash, moment)) {
            return Ok(());
        }
        self.spend(5 + (self.dues.len() - station.first_due) / 12)?;
        if !self.meets_deadlines(station, progress.free()) {
            return Ok(());
        }
        let from = self.moves.len();
        let may_close = self.list_moves(station, &progress);
        self.spend(4 + self.moves.len() - from)?;
        for at in from..self.moves.len() {
            let step = self.moves[at];
            let next = self.advanced(progress, step);
            self.with_move(station, step, |search| search.extend(station, next))?;
        }
        self.moves.truncate(from);
        if may_close && progress.idle_until(Side::Left, station.cycle) <= station.most_idle {
            self.close(station)?;
        }
        for hash in hashes.into_iter().flatten().filter(|_| progress.is_unbiased()) {
            self.memory.remember(hash, moment, self.target.cycle(0));
        }
        Ok(())
    }

    fn advanced(&self, mut progress: Progress, Move { start, rank, side }: Move) -> Progress {
        let line = &self.prepared.line;
        let task = self.path.order[rank as usize];
        progress.now = start;
        progress.finish[side] = start + line.times[task];
        progress.work[side] += line.times[task];
        progress.last[side] = task as u16;
        progress.manned |= SideSet::only(side);
        if line.rules.has_partner(task) {
            progress.add_partner(task, side);
            for partner in line.rules.synchronous.of(task) {
                if self.path.slots[partner].is_placed() { progress.half_placed -= 1 } else { progress.half_placed += 1 }
            }
        }
        progress
    }

    /// When the last predecessor of a ready task ends, if it is in the open station.
    #[inline]
    fn release(&self, station: &Station, task: usize) -> Time {
        let slots = &self.path.slots;
        let before = self.prepared.before(self.direction).of(task);
        let here = before.filter(|&other| slots[other].station == station.number);
        here.map(|other| slots[other].start + self.prepared.line.times[other]).max().unwrap_or(0)
    }

    /// Appends the moves that are worth making, the earliest first. Returns whether closing is worth it too.
    fn list_moves(&mut self, station: &Station, progress: &Progress) -> bool {
        let line = &self.prepared.line;
        let from = self.moves.len();
        // A free task that fits a gap belongs in it, unless that takes one more operator.
        let paid_for = if self.target.most_operators().is_some() { progress.manned } else { SideSet::BOTH };
        let mut too_late = if progress.half_placed > 0 { progress.now + 1 } else { Time::MAX };
        let mut may_close = true;
        for rank in self.path.ready_ranks() {
            let task = self.path.order[rank];
            let time = line.times[task];
            let due_by = self.due_by(station, task);
            let latest_start = due_by.unwrap_or(station.cycle) - time;
            let release = self.release(station, task);
            let mut fits = false;
            for side in self.sides(station, task).iter() {
                let earliest = progress.finish[side].max(release);
                fits |= earliest.max(progress.now) <= latest_start;
                let start = self.start(task, earliest, progress);
                if start > latest_start {
                    continue;
                }
                if !line.rules.has_partner(task) && paid_for.has(side) {
                    may_close &= !self.pruning.has(Rule::MaximalLoad);
                    if self.pruning.has(Rule::FilledGap) {
                        too_late = too_late.min(start + time.max(1));
                    }
                }
                let step = Move { start, rank: rank as u32, side };
                let is_in_time = (progress.now..too_late).contains(&start);
                if is_in_time && progress.idle_until(side, start) <= station.most_idle && !self.has_twin(station, step)
                {
                    self.moves.push(step);
                }
            }
            if due_by.is_some() {
                too_late = if fits { too_late.min(latest_start + 1) } else { 0 };
                may_close = false;
            }
        }
        self.moves[from..].sort_unstable();
        self.moves.truncate(from + self.moves[from..].partition_point(|step| step.start < too_late));
        may_close
    }

    /// The first of a synchronous pair waits for both sides. The second is placed at once or not at all.
    #[inline]
    fn start(&self, task: usize, earliest: Time, progress: &Progress) -> Time {
        let mut partners = self.prepared.line.rules.synchronous.of(task);
        match partners.len() {
            0 => earliest,
            _ if partners.any(|other| self.path.slots[other].is_placed()) => earliest.max(progress.now),
            _ => progress.finish[Side::Left].max(progress.finish[Side::Right]),
        }
    }

    /// Whether a ready task of lower rank could swap places with this one, wherever it would go otherwise.
    #[inline]
    fn has_twin(&self, station: &Station, step: Move) -> bool {
        let Some(dominators) = self.dominators.as_ref().filter(|_| self.pruning.has(Rule::Twins)) else { return false };
        let (line, path) = (&self.prepared.line, &self.path);
        let rank = step.rank as usize;
        let task = path.order[rank];
        let is_loose = |task: usize| !line.rules.has_partner(task) && !line.rules.places.binds(task);
        let is_twin = |other: usize| {
            let sides = line.sides_of(other);
            line.times[other] == line.times[task]
                && line.times[task] > 0
                && sides.has(step.side)
                && sides.without(line.sides_of(task)).is_empty()
                && is_loose(task)
                && is_loose(other)
                && self.release(station, other) <= step.start
        };
        members_below(rank, |word| dominators.of(rank)[word] & path.ready[word]).any(|rank| is_twin(path.order[rank]))
    }
}
