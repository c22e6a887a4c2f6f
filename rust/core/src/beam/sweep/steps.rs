//! The steps that a half-filled mated-station can take, and their ranks.

use super::Sweep;
use super::pool::NEVER;
use super::set::Set;
use super::state::{State, Step, WAIT};
use crate::bits::mix;
use crate::line::Time;
use crate::target::CUTS;

impl<const N: usize> Sweep<'_, N> {
    /// Offers the steps that a state can take, and returns the work that this was.
    #[inline(always)]
    pub(super) fn expand(&mut self, state: &State<N>, from: u32) -> usize {
        let (cycle, style, tightest) = (self.stage.cycle, self.stage.style, state.tightest());
        let mut urgent = state.ready.members().map(|at| (at, self.pool.tasks[at].latest_start));
        let urgent = [urgent.next(), urgent.next()].map(|task| task.unwrap_or((usize::MAX, NEVER)));
        let (is_level, first) = (state.finish[0] == state.finish[1], usize::from(state.finish[1] < state.finish[0]));
        let until = if is_level { cycle } else { state.finish[1 - first] };
        let (mut may_wait, mut work, is_in_debt) = (true, 24, !state.owed.is_empty());
        let least = state.cost - style.for_slack * tightest as f32;
        for side in first..=first + usize::from(is_level) {
            let (now, other, held) = (state.finish[side & 1], state.finish[!side & 1], state.held(&self.pool, side));
            let (candidates, opposite) = (state.ready - state.barred[side & 1], state.ready - state.barred[!side & 1]);
            let (outlook, lost) = (self.outlook(other, opposite), self.lost(other));
            let step = |at: usize, rank: f32| Step { rank, from, task: at as u16, side: side as u8 };
            for at in (candidates - held - self.pool.partnered).members() {
                let task = self.pool.tasks[at];
                let end = now + task.time;
                (may_wait, work) = (may_wait & (end > until), work + 1);
                let (bucket, lead) = self.bucket(end + other);
                if (end > cycle) | (least + outlook + lead - task.worth >= self.buckets[bucket].cutoff) {
                    continue;
                }
                work += 3;
                let left = |cut: usize| if task.rank >= state.cuts[cut] { state.spare[cut] - task.time } else { NEVER };
                let spare = (0..CUTS).map(left).fold(tightest, Time::min);
                let chain = (urgent[usize::from(urgent[0].0 == at)].1 - end.min(other)).min(task.latest_start - now);
                let finish = if side == 0 { [end, other] } else { [other, end] };
                let pressure =
                    if is_in_debt { self.pressure(state.debt_without(at, task.time, side), finish) } else { 0.0 };
                if (chain >= 0) & (spare >= lost + self.lost(end)) {
                    let mut next = (state.ready | self.pool.after[at]) - state.barred[side & 1];
                    next.put(at, false);
                    let rank = state.cost + outlook + lead - task.worth + pressure + self.outlook(end, next)
                        - style.for_slack * spare.min(2 * chain) as f32;
                    self.offer(bucket, step(at, rank), finish, state.hash ^ task.key, state.niche ^ task.niche);
                }
            }
            for at in (candidates & self.pool.partnered).members() {
                let partner = self.pool.tasks[at].partner;
                if if partner == WAIT { !held.has(at) } else { opposite.has(partner.into()) } {
                    work += self.try_step(state, step(at, least), urgent);
                }
            }
        }
        let (step, idle) =
            (Step { rank: least, from, task: WAIT, side: 0 }, 2 * until - state.finish[0] - state.finish[1]);
        if may_wait && idle <= tightest && until < cycle {
            work += self.try_step(state, step, urgent);
        } else if may_wait && idle <= tightest && !is_in_debt {
            let spare = (tightest - idle).min(2 * (urgent[0].1 - cycle));
            let rank = state.cost + (1.0 - style.for_slack) * idle as f32 - style.for_slack * spare as f32;
            if rank < self.closed.cutoff {
                self.closed.push(self.kind(state.niche, mix(state.hash), self.closed.width), Step { rank, ..step });
            }
        }
        work / 16
    }

    /// Offers a wait or a task with partners, by making the step. It comes with the least rank of its state.
    fn try_step(&mut self, state: &State<N>, step: Step, urgent: [(usize, Time); 2]) -> usize {
        let (stage, pool) = (self.stage, &self.pool);
        let (finish, idle) = state.timed(stage, pool, step);
        let (task, (bucket, lead)) = (pool.tasks.get(usize::from(step.task)), self.bucket(finish[0] + finish[1]));
        let partner = task.and_then(|task| pool.tasks.get(usize::from(task.partner)));
        let least = step.rank + lead + idle as f32 - task.iter().chain(&partner).map(|task| task.worth).sum::<f32>();
        if finish[0].max(finish[1]) > stage.cycle || idle > state.slack || least >= self.buckets[bucket].cutoff {
            return 3;
        }
        let mut state = *state;
        state.take(stage, pool, step);
        let next = urgent.into_iter().find(|&(at, _)| state.unplaced.has(at)).map_or(NEVER, |task| task.1);
        let own = task.map_or(NEVER, |task| task.latest_start + task.time - finish[usize::from(step.side) & 1]);
        let (spare, chain) = (state.tightest(), own.min(next - finish[0].min(finish[1])));
        if chain >= 0 && spare >= self.lost(finish[0]) + self.lost(finish[1]) {
            let outlook = |side: usize| self.outlook(finish[side], state.ready - state.barred[side]);
            let rank = state.cost + lead + outlook(0) + outlook(1) + self.pressure(state.debt, finish)
                - stage.style.for_slack * spare.min(2 * chain) as f32;
            self.offer(bucket, Step { rank, ..step }, finish, state.hash, state.niche);
        }
        20
    }

    /// The bucket for a sum of finishes, and what a state gains merely by lying further on in it.
    #[inline(always)]
    fn bucket(&self, finishes: Time) -> (usize, f32) {
        let used = (finishes - self.origin) as f32;
        let at = ((used * self.per_tick) as i32 as usize).max(self.current + 1).min(self.buckets.len() - 1);
        (at, self.rate * (used - at as i32 as f32 * self.stretch))
    }

    #[inline(always)]
    fn offer(&mut self, bucket: usize, mut step: Step, finish: [Time; 2], hash: u64, niche: u32) {
        if step.rank < self.buckets[bucket].cutoff {
            let times = self.salt.wrapping_add(finish[0] as u64).wrapping_mul(0x9e37_79b9_7f4a_7c15);
            let hash = mix(hash ^ times.wrapping_add(finish[1] as u64));
            step.rank += self.scatter * f32::from((hash >> 48) as u16);
            if step.rank < self.buckets[bucket].cutoff {
                let kind = self.kind(niche, hash, self.buckets[bucket].width);
                self.buckets[bucket].push(kind, step);
            }
        }
    }

    /// The states of one niche fall into only so many kinds, which leaves room in a bucket for other niches.
    #[inline(always)]
    fn kind(&self, niche: u32, hash: u64, width: usize) -> u32 {
        let kinds = self.stage.style.niches.map_or(u32::MAX, |niches| 1 + width as u32 / niches);
        niche ^ ((u64::from(hash as u32) * u64::from(kinds)) >> 32) as u32
    }

    /// What a side that is free from this moment is likely to idle at the end of the cycle, with these tasks to take.
    #[inline(always)]
    fn outlook(&self, finish: Time, tasks: Set<N>) -> f32 {
        let (gap, lengths) = (self.stage.cycle - finish, &self.pool.lengths);
        if gap >= self.horizon {
            return 0.0;
        }
        let fitting = lengths.up_to(gap) & tasks;
        let filling = fitting - lengths.up_to(gap - self.tolerance - 1);
        let likely = self.stage.style.caution * (self.horizon - gap) as f32;
        match (fitting.is_empty(), filling.is_empty()) {
            (true, _) => gap as f32,
            (_, true) => likely.min(gap as f32),
            _ => likely.min(self.tolerance.min(gap) as f32 / 2.0),
        }
    }

    /// The idle time that is certain at the end of a side.
    #[inline(always)]
    fn lost(&self, finish: Time) -> Time {
        let gap = self.stage.cycle - finish;
        if gap < self.pool.lengths.shortest { gap } else { 0 }
    }

    /// How hard the owed work presses on what is left of the cycle. It is infinite if the work no longer fits.
    #[inline(always)]
    fn pressure(&self, debt: [Time; 3], finish: [Time; 2]) -> f32 {
        let free = finish.map(|finish| self.stage.cycle - finish);
        if (debt[0] > free[0]) | (debt[1] > free[1]) | (debt[2] > free[0] + free[1]) {
            return f32::INFINITY;
        }
        0.1 * debt[2] as f32 * debt[2] as f32 / (1 + free[0] + free[1]) as f32
    }
}
