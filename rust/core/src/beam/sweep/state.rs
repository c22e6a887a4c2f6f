//! A half-filled mated-station, and what one step does to it.

use super::pool::{NEVER, Pool};
use super::set::Set;
use crate::beam::Stage;
use crate::beam::level::Node;
use crate::bits::{has, mix};
use crate::line::Time;
use crate::prepare::FORWARD;
use crate::target::CUTS;

/// In place of a task: the side waits for the other, or both wait for the end of the cycle.
pub const WAIT: u16 = u16::MAX;

#[derive(Clone, Copy, Debug)]
pub struct Step {
    pub rank: f32,
    /// The number of the state that it starts from.
    pub from: u32,
    pub task: u16,
    pub side: u8,
}

#[derive(Clone, Copy, Debug)]
pub struct State<const N: usize> {
    pub unplaced: Set<N>,
    pub ready: Set<N>,
    /// The tasks that may not take each side.
    pub barred: [Set<N>; 2],
    /// The tasks that it is bound to take: their work on the left only, on the right only, and in all.
    pub owed: Set<N>,
    pub debt: [Time; 3],
    pub finish: [Time; 2],
    /// How long it may still idle.
    pub slack: Time,
    /// What is left of each cut's slack, and the first rank that is due after that cut.
    pub spare: [Time; CUTS],
    pub cuts: [u32; CUTS],
    pub hash: u64,
    /// A hash of only the tasks that shape a line: the long ones, and those with partners.
    pub niche: u32,
    pub cost: f32,
    pub parent: u32,
    /// The last task of each side.
    pub last: [u16; 2],
    /// How it came about.
    pub step: Step,
}

impl<const N: usize> State<N> {
    /// The empty mated-station after a partial line.
    pub fn new(stage: &Stage, pool: &Pool<N>, number: usize, parent: &Node, placed: &[u64]) -> Self {
        let unplaced: Set<N> =
            (0..pool.tasks.len()).filter(|&at| !has(placed, pool.tasks[at].number as usize)).collect();
        let cuts = stage.target.views[stage.direction].cuts(placed, stage.station);
        Self {
            unplaced,
            ready: unplaced.members().filter(|&at| (pool.before[at] & unplaced).is_empty()).collect(),
            barred: pool.barred,
            owed: pool.due & unplaced,
            debt: [0; 3],
            finish: [0; 2],
            slack: parent.slack,
            spare: cuts.map(|cut| if cut.rank == u32::MAX { NEVER } else { cut.slack }),
            cuts: cuts.map(|cut| cut.rank),
            hash: parent.hash,
            niche: unplaced.members().fold(0, |niche, at| niche ^ pool.tasks[at].niche),
            cost: 0.0,
            parent: number as u32,
            last: [WAIT; 2],
            step: Step { rank: 0.0, from: u32::MAX, task: WAIT, side: 0 },
        }
    }

    /// The empty mated-station with only these sides at work, after a partial line of so many operators.
    pub fn manned(mut self, stage: &Stage, pool: &Pool<N>, sides: u8, most_idle: Time, operators: usize) -> Self {
        let lost = stage.cycle * Time::from((stage.open_sides() & !sides).count_ones());
        (self.slack, self.spare) = (most_idle, self.spare.map(|spare| spare - lost));
        for side in (0..2).filter(|side| sides >> side & 1 == 0) {
            (self.finish[side], self.barred[side]) = (stage.cycle, self.unplaced);
        }
        if stage.target.goal.operators.is_some() {
            self.hash ^= mix(!(operators as u64 + u64::from(sides.count_ones())));
            self.cost += stage.style.for_operator * sides.count_ones() as f32 * stage.cycle as f32;
        }
        self.count_debt(pool);
        self
    }

    /// The tasks that wait for what the side opposite is busy with.
    #[inline(always)]
    pub fn held(&self, pool: &Pool<N>, side: usize) -> Set<N> {
        let is_busy = self.finish[!side & 1] > self.finish[side & 1];
        pool.after.get(usize::from(self.last[!side & 1])).filter(|_| is_busy).map_or(Set::EMPTY, |&after| after)
    }

    /// The finishes after a step, and how long it idles.
    #[inline(always)]
    pub fn timed(&self, stage: &Stage, pool: &Pool<N>, step: Step) -> ([Time; 2], Time) {
        let (mut finish, side, mut times) = (self.finish, usize::from(step.side) & 1, [0; 2]);
        let later = finish[0].max(finish[1]);
        match pool.tasks.get(usize::from(step.task)) {
            None => finish = [if finish[0] == finish[1] { stage.cycle } else { later }; 2],
            Some(task) if task.partner == WAIT => {
                finish[side] += task.time;
                return (finish, 0);
            }
            Some(task) => {
                let mut pair = [usize::from(task.partner); 2];
                pair[side] = step.task.into();
                times = pair.map(|at| pool.tasks[at].time);
                // Seen from the back, synchronous tasks end together.
                let end = |side: usize| {
                    times[side] + if self.held(pool, side).has(pair[side]) { later } else { finish[side] }
                };
                finish =
                    if stage.direction == FORWARD { times.map(|time| later + time) } else { [end(0).max(end(1)); 2] };
            }
        }
        (finish, finish[0] + finish[1] - self.finish[0] - self.finish[1] - times[0] - times[1])
    }

    #[inline(always)]
    pub fn take(&mut self, stage: &Stage, pool: &Pool<N>, step: Step) {
        let (finish, idle) = self.timed(stage, pool, step);
        (self.finish, self.step, self.slack) = (finish, step, self.slack - idle);
        self.spare = self.spare.map(|spare| spare - idle);
        self.cost += (1.0 - stage.style.for_slack) * idle as f32;
        let Some(task) = pool.tasks.get(usize::from(step.task)) else { return };
        self.place(pool, step.task.into(), step.side.into());
        if task.partner != WAIT {
            self.place(pool, task.partner.into(), usize::from(1 - step.side));
        }
        if pool.partnered.has(step.task.into()) {
            self.count_debt(pool);
        }
    }

    #[inline(always)]
    fn place(&mut self, pool: &Pool<N>, at: usize, side: usize) {
        let task = &pool.tasks[at];
        self.debt = self.debt_without(at, task.time, side);
        self.unplaced.put(at, false);
        for next in pool.after[at].members() {
            self.ready.put(next, (pool.before[next] & self.unplaced).is_empty());
        }
        if pool.partnered.has(at) {
            let ties = &pool.ties[at];
            self.owed = self.owed | ties.brings;
            self.barred[side & 1] = self.barred[side & 1] | ties.bars[0];
            self.barred[!side & 1] = self.barred[!side & 1] | ties.bars[1];
        }
        (self.ready, self.owed) = (self.ready & self.unplaced, self.owed & self.unplaced);
        (0..CUTS).for_each(|cut| self.spare[cut] -= if task.rank >= self.cuts[cut] { task.time } else { 0 });
        self.niche ^= task.niche;
        (self.hash, self.cost, self.last[side & 1]) = (self.hash ^ task.key, self.cost - task.worth, at as u16);
    }

    /// The debt once a task is placed on a side.
    #[inline(always)]
    pub fn debt_without(&self, at: usize, time: Time, side: usize) -> [Time; 3] {
        let paid = if self.owed.has(at) { time } else { 0 };
        let own = if self.barred[!side & 1].has(at) { paid } else { 0 };
        let [left, right, all] = self.debt;
        if side & 1 == 0 { [left - own, right, all - paid] } else { [left, right - own, all - paid] }
    }

    fn count_debt(&mut self, pool: &Pool<N>) {
        let work = |tasks: Set<N>| tasks.members().map(|at| pool.tasks[at].time).sum();
        let [left, right] = [self.owed & self.barred[1], self.owed & self.barred[0]];
        self.debt = [work(left), work(right), if (left & right).is_empty() { work(self.owed) } else { NEVER }];
    }

    /// How long it may still idle, as far as its tightest cut allows.
    #[inline(always)]
    pub fn tightest(&self) -> Time {
        self.spare.into_iter().fold(self.slack, Time::min)
    }
}
