//! One question for a search: does the line fit these stations? Holds what is known before any search, which is each
//! task's window and the bounds that every partial line must meet.

mod heads;
pub(crate) mod packing;
#[cfg(test)]
mod tests;
mod view;

use crate::bits::has;
use crate::budget::Budget;
use crate::line::Time;
use crate::prepare::{BACKWARD, FORWARD, Prepared};
use heads::heads;
use packing::Packing;
pub use view::CHECKPOINTS;
pub use view::View;
use view::running_sums;

/// A time on the clock that runs through all mated-stations, which can outgrow 64 bits.
pub type Wide = i128;

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct StationCaps {
    /// The latest finish that each mated-station allows.
    pub cycles: Vec<Time>,
    /// The most stations that may hold a task, where that is limited.
    pub operators: Option<usize>,
}

impl StationCaps {
    pub fn within(caps: &crate::question::Caps) -> Self {
        Self { operators: caps.operators, ..Self::uniform(caps.cycle(), caps.most_stations()) }
    }

    pub fn uniform(cycle: Time, stations: usize) -> Self {
        Self { cycles: vec![cycle; stations], operators: None }
    }
}

#[derive(Debug)]
pub struct Target {
    pub goal: StationCaps,
    /// By direction.
    pub views: [View; 2],
    pub packing: Option<Packing>,
    longest_cycle: Time,
    pub is_uniform: bool,
    idle_share: f32,
}

/// A partial line: whole mated-stations from one end or both.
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
    /// `None` proves that no balance meets the goal. A budget that runs out leaves the windows wider.
    pub fn new(prepared: &Prepared, goal: StationCaps, budget: &mut Budget) -> Option<Self> {
        let (line, longest_cycle) = (&prepared.line, goal.cycles.iter().copied().max()?);
        budget.spend(8 * line.len() + goal.cycles.len() + line.successors.arc_count() / 4);
        if longest_cycle < prepared.least_cycle {
            return None;
        }
        let edges = [FORWARD, BACKWARD].map(|direction| {
            let cycles = (0..goal.cycles.len()).map(|station| goal.cycles[real(&goal, direction, station)]);
            running_sums(cycles.map(Wide::from), 0, |a, b| a + b)
        });
        let from_front = heads(prepared, FORWARD, &edges[FORWARD], budget)?;
        let from_back = heads(prepared, BACKWARD, &edges[BACKWARD], budget)?;
        let (stations, horizon) = (goal.cycles.len(), edges[FORWARD][goal.cycles.len()]);
        let squeezed = |task: usize| {
            from_front.station[task] + from_back.station[task] >= stations
                || from_front.start[task] + from_back.start[task] + Wide::from(line.times[task]) > horizon
        };
        if (0..line.len()).any(squeezed) {
            return None;
        }
        let [front, back] = edges;
        let views = [
            View::new(prepared, &goal, FORWARD, front, &from_back),
            View::new(prepared, &goal, BACKWARD, back, &from_front),
        ];
        let is_uniform = goal.cycles.iter().all(|&cycle| cycle == longest_cycle);
        let room: Wide = views[FORWARD].room[stations].iter().sum();
        let idle_share = (room - Wide::from(line.work)) as f32 / room.max(1) as f32;
        let target = Self {
            idle_share,
            packing: packing::strongest(line, longest_cycle),
            goal,
            views,
            longest_cycle,
            is_uniform,
        };
        let operators = target.seats(&target.root(prepared));
        let sides_need = |side: u8| {
            let own = (0..line.len()).filter(|&task| line.directions[task] == side).map(|task| line.times[task]);
            (own.sum::<Time>() as u64).div_ceil(longest_cycle.max(1) as u64) as usize
        };
        let empty = crate::bits::empty(line.len());
        let fits = sides_need(1) + sides_need(2) <= operators
            && packing::pigeonhole(line.times.iter().copied(), operators) <= longest_cycle
            && !packing::is_too_round(line, longest_cycle, operators)
            && [FORWARD, BACKWARD]
                .into_iter()
                .all(|direction| target.slack(direction, &empty, &target.root(prepared)).is_some());
        fits.then_some(target)
    }

    pub fn stations(&self) -> usize {
        self.goal.cycles.len()
    }

    /// The cycle time of a mated-station, by the line's own number.
    #[inline]
    pub fn cycle(&self, station: usize) -> Time {
        self.goal.cycles[station]
    }

    /// The most stations that may hold a task, where that is limited.
    #[inline]
    pub fn most_operators(&self) -> Option<usize> {
        self.goal.operators
    }

    /// The share of the open stations' time that is not work.
    pub fn idle_share(&self) -> f32 {
        self.idle_share
    }

    /// The line's own number for a mated-station that is counted from one end.
    pub fn real(&self, direction: crate::sides::Direction, station: usize) -> usize {
        real(&self.goal, direction, station)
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

    /// How many more stations may get a task.
    pub fn seats(&self, partial: &Partial) -> usize {
        let seats = &self.views[FORWARD].seats;
        let open = seats[self.stations() - partial.filled[BACKWARD]] - seats[partial.filled[FORWARD]];
        self.goal.operators.map_or(open, |most| open.min(most.saturating_sub(partial.operators)))
    }

    /// The most time for which the open sides of the next mated-station from this end may idle, or `None` if the tasks
    /// that are left cannot fit: those due by any moment must fit before it, on both sides together and on each.
    pub fn slack(&self, direction: crate::sides::Direction, placed: &[u64], partial: &Partial) -> Option<Time> {
        let (view, next) = (&self.views[direction], partial.filled[direction]);
        let (end, seats) = (self.stations() - partial.filled[direction.reversed()], self.seats(partial));
        let too_large = |packing: &Packing| partial.size > u64::from(packing.capacity) * seats as u64;
        let too_long = Wide::from(partial.work) > Wide::from(self.longest_cycle) * seats as Wide;
        if next == end || too_long || self.packing.as_ref().is_some_and(too_large) {
            return None;
        }
        if self.goal.operators.is_some_and(|most| partial.operators > most) {
            return None;
        }
        // Each sum starts from the room that the filled mated-stations took.
        let [left, right] = view.room[next];
        let (mut own, mut all) = ([0, left, right, 0], left + right);
        let (through_next, [far_left, far_right]) = (view.room[next + 1][0] + view.room[next + 1][1], view.room[end]);
        let mut slack = far_left + far_right - all - Wide::from(partial.work);
        for due in view.dues.iter().filter(|due| !has(placed, due.task as usize)) {
            own[due.sides as usize & 3] += Wide::from(due.time);
            all += Wide::from(due.time);
            let room = due.room[0] + due.room[1];
            if (all > room) | (own[1] > due.room[0]) | (own[2] > due.room[1]) | ((due.last as usize) < next) {
                return None;
            }
            slack = slack.min(room.max(through_next) - all);
        }
        (slack >= 0 && own[1] <= far_left && own[2] <= far_right).then(|| slack.min(1 << 60) as Time)
    }
}

fn real(goal: &StationCaps, direction: crate::sides::Direction, station: usize) -> usize {
    if direction == FORWARD { station } else { goal.cycles.len() - 1 - station }
}
