//! The tasks that each level of a depth-first search chooses from.

use super::{CLAIMED, Candidate, Progress, Search};
use crate::bits::mix;

/// How many ready tasks a step chooses from. The rest queue behind them.
const SHORTLIST: usize = 40;

impl Search<'_, '_, '_> {
    /// Makes a ready task a candidate of the next level.
    #[inline]
    pub(super) fn offer(&mut self, task: usize) {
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
    pub(super) fn next_list(&mut self, from: usize, now: &mut Progress) -> Option<u8> {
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
}
