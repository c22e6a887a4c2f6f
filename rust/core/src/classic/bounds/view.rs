//! A target as seen from one end of the line: each task's deadline, and the room before it.

use super::heads::Heads;
use super::{AMPLE, StationCaps, Wide, both};
use crate::bits::has;
use crate::classic::{Direction, Side, SideSet, Textbook};
use crate::model::Time;

/// The stations one after another from one end. An *edge* is where one opens, or the last closes.
pub(super) struct Clock {
    pub edges: Vec<Wide>,
    /// Before each edge: the working time of each side, and the open workplaces.
    pub room: Vec<[Wide; 2]>,
    pub workplaces: Vec<usize>,
    open: Vec<SideSet>,
}

impl Clock {
    pub fn new(line: &Textbook, caps: &StationCaps, direction: Direction) -> Self {
        let mut clock = Self { edges: vec![0], room: vec![[0; 2]], workplaces: vec![0], open: vec![] };
        for station in 0..caps.cycles.len() {
            let real = caps.real(direction, station);
            let end = clock.edges[station] + Wide::from(caps.cycles[real]);
            clock.open.push(line.rules.places.open(real));
            clock.edges.push(end);
            clock.room.push(clock.room_until(station, end));
            clock.workplaces.push(clock.workplaces[station] + clock.open[station].len());
        }
        clock
    }

    /// The working time of each side up to a moment in this station.
    fn room_until(&self, station: usize, moment: Wide) -> [Wide; 2] {
        let inside = |side: Side| if self.open[station].has(side) { moment - self.edges[station] } else { 0 };
        Side::BOTH.map(|side| self.room[station][side] + inside(side))
    }
}

/// Stations count from that end.
#[derive(Debug)]
pub struct View {
    /// When each station opens, and then the end.
    pub edges: Vec<Wide>,
    /// Each task's latest finish, and its last station.
    pub deadline: Vec<Wide>,
    pub last: Vec<usize>,
    /// Each task's place in the order of deadlines.
    pub rank: Vec<u32>,
    pub(super) room: Vec<[Wide; 2]>,
    pub(super) workplaces: Vec<usize>,
    /// In the order of deadlines.
    pub(super) dues: Vec<Due<Wide>>,
}

/// A task with the working time of each side up to its deadline.
#[derive(Clone, Copy, Debug)]
pub struct Due<Room> {
    pub room: [Room; 2],
    pub time: Time,
    pub task: u32,
    pub last: u32,
    pub sides: SideSet,
}

/// A deadline soon after the next station, and how much of that station may go to idling and to work that is due later
/// than it.
#[derive(Clone, Copy, Debug)]
pub struct Checkpoint {
    /// The first task, in the order of deadlines, that is due later.
    pub rank: u32,
    pub slack: Time,
}

/// Each checkpoint but the last has a stretch that ends this many quarters of a cycle after the next station.
const STRETCH_QUARTERS: [Wide; 3] = [1, 3, 8];
pub const CHECKPOINTS: usize = STRETCH_QUARTERS.len() + 1;

impl View {
    /// The earliest starts from the `other` end are the deadlines from this one.
    pub(super) fn new(line: &Textbook, clock: Clock, other: &Heads) -> Self {
        let stations = clock.open.len();
        let deadline: Vec<Wide> = other.start.iter().map(|head| clock.edges[stations] - head).collect();
        let last: Vec<usize> = other.station.iter().map(|first| stations - 1 - first).collect();
        let mut order: Vec<usize> = (0..line.len()).collect();
        order.sort_unstable_by_key(|&task| (deadline[task], task));
        let mut rank = vec![0; line.len()];
        order.iter().zip(0..).for_each(|(&task, at)| rank[task] = at);
        let due = |task: usize| Due {
            room: clock.room_until(last[task], deadline[task]),
            time: line.times[task],
            task: task as u32,
            last: last[task] as u32,
            sides: line.sides_of(task),
        };
        let dues = order.into_iter().map(due).collect();
        Self { edges: clock.edges, room: clock.room, workplaces: clock.workplaces, deadline, last, rank, dues }
    }

    /// The tightest deadline in each of a few stretches that follow the station `next`.
    pub fn checkpoints(&self, placed: &[u64], next: usize) -> [Checkpoint; CHECKPOINTS] {
        let begin = both(self.room[next]);
        let end = both(self.room[next + 1]);
        let stretches = STRETCH_QUARTERS.map(|quarters| end + (end - begin) * quarters / 4);
        let mut checkpoints = [Checkpoint { rank: u32::MAX, slack: (end - begin) as Time }; CHECKPOINTS];
        let mut all = begin;
        for (due, rank) in self.dues.iter().zip(1..).filter(|(due, _)| !has(placed, due.task as usize)) {
            all += Wide::from(due.time);
            let room = both(due.room);
            let tightest = &mut checkpoints[stretches.iter().filter(|&&stretch| room > stretch).count()];
            if room > end && room - all < tightest.slack.into() {
                *tightest = Checkpoint { rank, slack: (room - all) as Time };
            }
        }
        checkpoints
    }

    /// The unplaced tasks in the order of their deadlines, with the room counted from the station `next` on.
    pub fn dues_from(&self, placed: &[u64], next: usize) -> impl Iterator<Item = Due<Time>> {
        self.dues.iter().filter(|due| !has(placed, due.task as usize)).map(move |due| {
            let room = Side::BOTH.map(|side| (due.room[side] - self.room[next][side]).min(AMPLE.into()) as Time);
            Due { room, time: due.time, task: due.task, last: due.last, sides: due.sides }
        })
    }
}
