//! The changes that are tried: a task takes another seat, and perhaps one from there makes room for it.

use super::seating::Seating;
use crate::random::Random;
use crate::sides::{Side, seat_at, side_of, station_of};

/// The odds that the task is one that has moved already, and otherwise that it is one of a strained mated-station.
const AWAY_ODDS: f32 = 0.35;
const STRAINED_ODDS: f32 = 0.75;
/// The odds that no task makes room for it, and otherwise that the two change places.
const ALONE_ODDS: f32 = 0.3;
const SWAP_ODDS: f32 = 0.55;
/// The odds that a task which has moved goes home, and otherwise that it goes next door, whatever it must drag along.
const HOME_ODDS: f32 = 0.55;
const DRAG_ODDS: f32 = 0.22;

impl Seating<'_> {
    /// Makes up a change, given the mated-stations that are over a limit. After false it must be dropped.
    #[inline]
    pub fn propose(&mut self, strained: &[usize], random: &mut Random) -> bool {
        let task = if !self.away.is_empty() && random.chance(AWAY_ODDS) {
            random.pick(&self.away)
        } else if !strained.is_empty() && random.chance(STRAINED_ODDS) {
            let seat = seat_at(random.pick(strained), self.any_open_side(random));
            let Some(task) = self.any_in(seat, random) else { return false };
            task
        } else {
            random.pick(&self.movable)
        };
        let from = self.seats[task];
        let to = self.any_seat(task, random);
        if !self.shift(task, to) {
            return false;
        }
        if random.chance(ALONE_ODDS) {
            return true;
        }
        let Some(other) = self.any_in(to, random).filter(|&other| !self.is_shifted(other)) else { return true };
        let can_swap = self.setting.line.sides_of(other).has(side_of(from));
        let onward = if can_swap && random.chance(SWAP_ODDS) { from } else { self.any_seat(other, random) };
        self.shift(other, onward)
    }

    #[inline]
    fn any_in(&self, seat: usize, random: &mut Random) -> Option<usize> {
        self.tasks[seat].get(random.below(self.tasks[seat].len())).copied()
    }

    #[inline]
    fn any_open_side(&self, random: &mut Random) -> Side {
        Side::numbered(random.below(self.setting.line.sides))
    }

    /// Its home, or one within its reach, or one just beyond that.
    #[inline]
    fn any_seat(&self, task: usize, random: &mut Random) -> usize {
        let home = self.setting.homes[task].filter(|&home| home != self.seats[task]);
        let home = home.filter(|&home| self.stretch.contains(&station_of(home)));
        if let Some(home) = home.filter(|_| random.chance(HOME_ODDS)) {
            return home;
        }
        let (mut first, mut last) = self.reach(task);
        if random.chance(DRAG_ODDS) {
            let station = station_of(self.seats[task]);
            first = station.saturating_sub(1).max(self.stretch.start);
            last = (station + 1).min(self.stretch.end - 1);
        }
        let side = self.setting.line.sides_of(task).single().unwrap_or_else(|| self.any_open_side(random));
        seat_at(first + random.below(last + 1 - first), side)
    }
}
