//! A target as seen from one end of the line: each task's deadline, and the room before it.

use super::heads::Heads;
use super::{StationCaps, Wide, real};
use crate::bits::has;
use crate::line::Time;
use crate::prepare::Prepared;

/// Mated-stations count from that end.
#[derive(Debug)]
pub struct View {
    /// When each mated-station opens, and then the end.
    pub edges: Vec<Wide>,
    /// Each task's latest finish, and its last mated-station.
    pub deadline: Vec<Wide>,
    pub last: Vec<usize>,
    /// Each task's place in the order of deadlines.
    pub rank: Vec<u32>,
    /// The working time of each side before each edge.
    pub(super) room: Vec<[Wide; 2]>,
    /// The open stations before each edge.
    pub(super) seats: Vec<usize>,
    pub(super) dues: Vec<Due>,
}

/// A task with the working time of each side up to its deadline.
#[derive(Clone, Copy, Debug)]
pub(super) struct Due {
    pub(super) room: [Wide; 2],
    pub(super) time: Time,
    pub(super) task: u32,
    pub(super) last: u32,
    pub(super) sides: u8,
}

/// A deadline soon after the next mated-station, and how much of that station may go to idling and to work that is due
/// later than it.
#[derive(Clone, Copy, Debug)]
pub struct Checkpoint {
    /// The first task, in the order of deadlines, that is due later.
    pub rank: u32,
    pub slack: Time,
}

pub const CHECKPOINTS: usize = 4;

impl View {
    /// The tightest deadline in each of a few stretches that follow the mated-station `next`.
    pub fn cuts(&self, placed: &[u64], next: usize) -> [Checkpoint; CHECKPOINTS] {
        let both = |room: [Wide; 2]| room[0] + room[1];
        let (begin, end) = (both(self.room[next]), both(self.room[next + 1]));
        let stretches = [1, 3, 8].map(|quarters| end + (end - begin) * quarters / 4);
        let (mut cuts, mut all) = ([Checkpoint { rank: u32::MAX, slack: (end - begin) as Time }; CHECKPOINTS], begin);
        for (due, rank) in self.dues.iter().zip(1..).filter(|(due, _)| !has(placed, due.task as usize)) {
            all += Wide::from(due.time);
            let room = both(due.room);
            let cut = &mut cuts[stretches.iter().filter(|&&stretch| room > stretch).count()];
            if room > end && room - all < cut.slack.into() {
                *cut = Checkpoint { rank, slack: (room - all) as Time };
            }
        }
        cuts
    }

    /// The earliest starts from the `other` end are the deadlines from this one.
    pub(super) fn new(
        prepared: &Prepared,
        goal: &StationCaps,
        direction: crate::sides::Direction,
        edges: Vec<Wide>,
        other: &Heads,
    ) -> Self {
        let (line, stations) = (&prepared.line, goal.cycles.len());
        let open = |station: usize| line.rules.open_sides(real(goal, direction, station));
        let on_sides = |station: usize, time: Wide| [1, 2].map(|side| time * Wide::from(open(station) & side != 0));
        let add = |a: [Wide; 2], b: [Wide; 2]| [a[0] + b[0], a[1] + b[1]];
        let room = running_sums((0..stations).map(|k| on_sides(k, edges[k + 1] - edges[k])), [0; 2], add);
        let seats = running_sums((0..stations).map(|k| open(k).count_ones() as usize), 0, |a, b| a + b);
        let deadline: Vec<Wide> = other.start.iter().map(|head| edges[stations] - head).collect();
        let last: Vec<usize> = other.station.iter().map(|first| stations - 1 - first).collect();
        let mut order: Vec<usize> = (0..line.len()).collect();
        order.sort_unstable_by_key(|&task| (deadline[task], task));
        let due = |task: usize| Due {
            room: add(room[last[task]], on_sides(last[task], deadline[task] - edges[last[task]])),
            time: line.times[task],
            task: task as u32,
            last: last[task] as u32,
            sides: line.directions[task],
        };
        let mut rank = vec![0; line.len()];
        order.iter().zip(0..).for_each(|(&task, at)| rank[task] = at);
        Self { rank, dues: order.into_iter().map(due).collect(), edges, deadline, last, room, seats }
    }
}

pub(super) fn running_sums<T: Copy>(terms: impl Iterator<Item = T>, zero: T, add: impl Fn(T, T) -> T) -> Vec<T> {
    let mut sums = vec![zero];
    terms.for_each(|term| sums.push(add(sums[sums.len() - 1], term)));
    sums
}
