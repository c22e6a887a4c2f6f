//! Branching that fills the mated-stations in turn, and remembers the sets of tasks from which there is no way on.

use std::cmp::Reverse;

use super::keys::{Key, KeyMap};
use super::propagate::Decision;
use super::search::Branch;
use super::setting::Setting;
use super::state::{State, Status};
use crate::rules::Gap;
use crate::sides::seat_at;

/// The most dead ends that are remembered, at about 50 bytes each.
const MEMORY: usize = 400_000;

/// The point at which every mated-station before one is filled. The rest of the line hangs on nothing else.
#[derive(Clone, Copy, Debug)]
pub struct Border {
    key: Key,
    /// With more of either, the rest is no easier.
    station: usize,
    paid: u64,
}

pub struct Sweep {
    /// It respects precedence, and takes long tasks early.
    order: Vec<usize>,
    dead_ends: KeyMap<(usize, u64)>,
}

impl Sweep {
    pub fn new(setting: &Setting) -> Self {
        let order = setting.line.successors.sorted_by(|task| Reverse(setting.resources[0].amounts[task]));
        Self { order, dead_ends: KeyMap::default() }
    }

    /// The first mated-station that is not filled, and a task that could still join it.
    pub fn next(&self, state: &State) -> Option<(usize, usize)> {
        let open = self.order.iter().filter(|&&task| !state.is_placed(task));
        open.map(|&task| (state.domains[task].first, task)).min_by_key(|&(station, _)| station)
    }

    pub fn branches(state: &State, station: usize, task: usize, branches: &mut Vec<Branch>) {
        let sides = state.open_sides(task, &state.domains[task], station);
        let mut seats: Vec<usize> = sides.iter().map(|side| seat_at(station, side)).collect();
        seats.sort_by_key(|&seat| (state.setting.price(task, seat), state.expected.loads.at(seat)[0]));
        branches.extend(seats.into_iter().map(|seat| Branch::Try(Decision::Take { task, seat })));
        branches.push(Branch::Try(Decision::Pass { task, station }));
    }

    /// The border before a mated-station, unless it leads to nothing that is not found elsewhere.
    pub fn border(&self, state: &State, station: usize) -> Option<Border> {
        let setting = &state.setting;
        let is_behind =
            |task: usize| state.domains[task].status == Status::Placed && state.domains[task].first < station;
        let mut key = Key::EMPTY;
        let mut paid = 0;
        for task in (0..setting.line.len()).filter(|&task| is_behind(task)) {
            key ^= Key::of(task as u64);
            paid += state.setting.price(task, state.domains[task].seat());
        }
        for (spread, _) in setting.spread_limits.iter().enumerate().filter(|&(_, &limit)| limit < usize::MAX) {
            let used = (0..2 * station).filter(|&seat| state.placed.in_spread.at(seat)[spread] > 0).count();
            key = key.then(used as u64);
        }
        let crosses = |gap: &&Gap| is_behind(gap.tasks[0]) != is_behind(gap.tasks[1]);
        let mut needs_distance = false;
        for gap in setting.line.rules.gaps.all.iter().filter(crosses) {
            let distance = station - state.domains[gap.tasks[0]].first.min(state.domains[gap.tasks[1]].first);
            key = key.then(if gap.max == usize::MAX { distance.min(gap.min) } else { distance } as u64);
            needs_distance |= distance <= gap.min;
        }
        // An empty mated-station among those that are alike can be cut out, unless it keeps two tasks far enough apart.
        if station > setting.alike_from && state.placed.keys[station - 1] == Key::EMPTY && !needs_distance {
            return None;
        }
        let border = Border { key: key.then(station.min(setting.alike_from) as u64), station, paid };
        let covers = |&(known_station, known_paid): &(usize, u64)| known_station <= station && known_paid <= paid;
        (!self.dead_ends.get(&border.key).is_some_and(covers)).then_some(border)
    }

    pub fn remember(&mut self, border: Border) {
        if self.dead_ends.len() < MEMORY {
            self.dead_ends.insert(border.key, (border.station, border.paid));
        }
    }
}
