//! What is known of some caps before any search: each task's window, and the bounds that every partial line must meet.
//!
//! Every bound here is sound for any line with one model. Each rests on rules that a balance must keep, and a rule that
//! it does not look at can only take balances away.

pub mod compatibility;
mod counting;
mod heads;
pub mod linear;
pub mod packing;
#[cfg(test)]
mod tests;
pub mod tuning;
mod view;

use std::ops::Range;

use crate::bits::{self, has};
use crate::budget::Budget;
use crate::classic::sides::Direction::{Backward, Forward};
use crate::classic::{Direction, Prepared, Side, SideSet, Textbook};
use crate::model::Time;
use crate::question::Caps;
use heads::heads;
use packing::Packing;
use view::Clock;
pub use view::{CHECKPOINTS, Due, View};

/// A time on the clock that runs through all stations, which can outgrow 64 bits.
pub type Wide = i128;

/// More time than any station has, and yet safe to add to.
pub const AMPLE: Time = 1 << 60;

/// Caps with a cycle time for each station.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct StationCaps {
    /// The latest finish that each station allows.
    pub cycles: Vec<Time>,
    /// The most workplaces that may hold a task, where that is limited.
    pub operators: Option<usize>,
}

impl StationCaps {
    pub fn within(caps: &Caps) -> Self {
        Self { operators: caps.operators, ..Self::uniform(caps.cycle(), caps.most_stations()) }
    }

    pub fn uniform(cycle: Time, stations: usize) -> Self {
        Self { cycles: vec![cycle; stations], operators: None }
    }

    /// The line's own number for a station that is counted from one end.
    fn real(&self, direction: Direction, station: usize) -> usize {
        match direction {
            Forward => station,
            Backward => self.cycles.len() - 1 - station,
        }
    }
}

/// What slower bounds have found out about some caps. The default knows nothing.
#[derive(Clone, Debug, Default)]
pub struct Findings {
    /// It must hold for the longest cycle time of the caps.
    pub packing: Option<Packing>,
    /// By direction and task: it starts no earlier, on the clock from that end. A list may be empty.
    pub earliest: [Vec<Wide>; 2],
}

/// Caps laid over a line: what a search must meet.
#[derive(Debug)]
pub struct Target {
    pub caps: StationCaps,
    /// By direction.
    pub views: [View; 2],
    pub packing: Option<Packing>,
    longest_cycle: Time,
    pub is_uniform: bool,
    idle_share: f32,
}

/// A partial line: whole stations from one end or both.
#[derive(Clone, Copy, Debug)]
pub struct Partial {
    /// How many are filled, by direction.
    pub filled: [usize; 2],
    pub operators: usize,
    /// Of the tasks that are left: their time, and their size in the packing bound.
    pub work: Time,
    pub size: u64,
}

impl Target {
    /// `None` proves that no balance keeps the caps. A budget that runs out leaves the windows wider.
    pub fn new(prepared: &Prepared, caps: StationCaps, budget: &mut Budget) -> Option<Self> {
        Self::knowing(prepared, caps, &Findings::default(), budget)
    }

    /// Like [`Self::new`], and as tight as the findings make it.
    pub fn knowing(prepared: &Prepared, caps: StationCaps, findings: &Findings, budget: &mut Budget) -> Option<Self> {
        let line = &prepared.line;
        let longest_cycle = caps.cycles.iter().copied().max()?;
        budget.spend(8 * line.len() + caps.cycles.len() + line.successors.arc_count() / 4);
        if longest_cycle < prepared.least_cycle {
            return None;
        }
        let [front, back] = Direction::BOTH.map(|direction| Clock::new(line, &caps, direction));
        let from_front = heads(prepared, Forward, &front, findings, budget)?;
        let from_back = heads(prepared, Backward, &back, findings, budget)?;
        let stations = caps.cycles.len();
        let is_squeezed = |task: usize| {
            let span = from_front.start[task] + Wide::from(line.times[task]) + from_back.start[task];
            from_front.station[task] + from_back.station[task] >= stations || span > front.edges[stations]
        };
        if (0..line.len()).any(is_squeezed) {
            return None;
        }
        let room: Wide = front.room[stations].iter().sum();
        let target = Self {
            views: [View::new(line, front, &from_back), View::new(line, back, &from_front)],
            packing: findings.packing.clone().or_else(|| packing::rounded(&line.times, longest_cycle)),
            is_uniform: caps.cycles.iter().all(|&cycle| cycle == longest_cycle),
            idle_share: (room - Wide::from(line.work)) as f32 / room.max(1) as f32,
            caps,
            longest_cycle,
        };
        let root = target.root(prepared);
        let has_slack = |direction| target.slack(direction, &bits::empty(line.len()), &root).is_some();
        let fits = counting::may_fit(line, longest_cycle, target.workplaces(&root));
        (fits && Direction::BOTH.into_iter().all(has_slack)).then_some(target)
    }

    pub fn stations(&self) -> usize {
        self.caps.cycles.len()
    }

    /// The cycle time of a station, by the line's own number.
    #[inline]
    pub fn cycle(&self, station: usize) -> Time {
        self.caps.cycles[station]
    }

    /// The most workplaces that may hold a task, where that is limited.
    #[inline]
    pub fn most_operators(&self) -> Option<usize> {
        self.caps.operators
    }

    /// The earliest start of a task, on the clock from one end.
    pub fn head(&self, direction: Direction, task: usize) -> Wide {
        let opposite = &self.views[direction.reversed()];
        opposite.edges[self.stations()] - opposite.deadline[task]
    }

    /// The share of the open workplaces' time that is not work.
    pub fn idle_share(&self) -> f32 {
        self.idle_share
    }

    /// The line's own number for a station that is counted from one end.
    pub fn real(&self, direction: Direction, station: usize) -> usize {
        self.caps.real(direction, station)
    }

    /// The partial line with nothing in it.
    pub fn root(&self, prepared: &Prepared) -> Partial {
        let size = self.packing.as_ref().map_or(0, |packing| packing.total);
        Partial { filled: [0; 2], operators: 0, work: prepared.line.work, size }
    }

    #[inline]
    pub fn size(&self, task: usize) -> u64 {
        self.packing.as_ref().map_or(0, |packing| packing.sizes[task].into())
    }

    /// How many more workplaces may get a task.
    pub fn workplaces(&self, partial: &Partial) -> usize {
        let workplaces = &self.views[Forward].workplaces;
        let open = workplaces[self.stations() - partial.filled[Backward]] - workplaces[partial.filled[Forward]];
        self.most_operators().map_or(open, |most| open.min(most.saturating_sub(partial.operators)))
    }

    /// The most time for which the open sides of the next station from this end may idle, or `None` if the tasks that
    /// are left cannot fit: those due by any moment must fit before it, on both sides together and on each.
    pub fn slack(&self, direction: Direction, placed: &[u64], partial: &Partial) -> Option<Time> {
        let view = &self.views[direction];
        let next = partial.filled[direction];
        let end = self.stations() - partial.filled[direction.reversed()];
        if next == end || !self.has_operators_for(partial) {
            return None;
        }
        // Each sum starts from the room that the filled stations took.
        let [left, right] = view.room[next];
        let mut bound_to = [0, left, right, 0];
        let mut all = left + right;
        let overflows = |bound_to: &[Wide; 4], room: [Wide; 2]| {
            (bound_to[SideSet::LEFT] > room[Side::Left]) | (bound_to[SideSet::RIGHT] > room[Side::Right])
        };
        let through_next = both(view.room[next + 1]);
        let mut slack = both(view.room[end]) - all - Wide::from(partial.work);
        for due in view.dues.iter().filter(|due| !has(placed, due.task as usize)) {
            bound_to[due.sides] += Wide::from(due.time);
            all += Wide::from(due.time);
            let is_late = (due.last as usize) < next;
            if (all > both(due.room)) | overflows(&bound_to, due.room) | is_late {
                return None;
            }
            slack = slack.min(both(due.room).max(through_next) - all);
        }
        (slack >= 0 && !overflows(&bound_to, view.room[end])).then(|| slack.min(AMPLE.into()) as Time)
    }

    fn has_operators_for(&self, partial: &Partial) -> bool {
        let workplaces = self.workplaces(partial);
        Wide::from(partial.work) <= Wide::from(self.longest_cycle) * workplaces as Wide
            && self
                .packing
                .as_ref()
                .is_none_or(|packing| partial.size <= u64::from(packing.capacity) * workplaces as u64)
            && self.most_operators().is_none_or(|most| partial.operators <= most)
    }
}

/// The room of the two sides together.
#[inline]
fn both([left, right]: [Wide; 2]) -> Wide {
    left + right
}

/// Enough for the exact windows of a few thousand tasks. Beyond it, they are wider.
const REACHABLE_STEPS: u64 = 20_000_000;

impl Textbook {
    /// For integer models that are solved elsewhere, on a line of one model: no balance within this cycle time and
    /// these stations has a task outside its range. `None` proves that there is no such balance.
    #[doc(hidden)]
    pub fn reachable_stations(&self, cycle: Time, stations: usize) -> Option<Vec<Range<usize>>> {
        let prepared = Prepared::new(self.clone())?;
        let target = Target::new(
            &prepared,
            StationCaps::uniform(cycle, stations),
            &mut Budget::new(REACHABLE_STEPS, &|| false),
        )?;
        let from_the_front = &target.views[Forward].last;
        let from_the_back = &target.views[Backward].last;
        Some((0..self.len()).map(|task| stations - 1 - from_the_back[task]..from_the_front[task] + 1).collect())
    }
}
