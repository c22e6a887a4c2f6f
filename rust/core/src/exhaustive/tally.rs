//! What some tasks, each in a seat, use of every resource and meter.

use super::keys::Key;
use super::orders::Member;
use super::setting::Setting;
use crate::sides::{side_of, station_of};

/// Counts or amounts by seat, and then by column.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Table {
    columns: usize,
    cells: Vec<i64>,
}

impl Table {
    fn new(seats: usize, columns: usize) -> Self {
        Self { columns, cells: vec![0; seats * columns] }
    }

    #[inline]
    pub fn at(&self, seat: usize) -> &[i64] {
        &self.cells[seat * self.columns..][..self.columns]
    }

    /// Returns 1 if the cell was 0 before, -1 if it is 0 now, and otherwise 0.
    #[inline]
    fn add(&mut self, seat: usize, column: usize, amount: i64) -> i64 {
        let cell = &mut self.cells[seat * self.columns + column];
        let was_zero = *cell == 0;
        *cell += amount;
        i64::from(was_zero) - i64::from(*cell == 0)
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Tally {
    /// By resource.
    pub loads: Table,
    /// The tasks in each group of a variety, and the groups of each variety that have one.
    pub in_group: Table,
    pub groups: Table,
    /// The tasks in each spread, and by spread the seats that have one.
    pub in_spread: Table,
    pub spread_seats: Vec<i64>,
    /// By mated-station: the key of its members.
    pub keys: Vec<Key>,
}

impl Tally {
    pub fn new(setting: &Setting) -> Self {
        let meters = &setting.line.rules.meters;
        let table = |columns| Table::new(setting.seats(), columns);
        Self {
            loads: table(setting.resources.len()),
            in_group: table(meters.variety_of_group.len()),
            groups: table(meters.varieties.len()),
            in_spread: table(setting.spread_limits.len()),
            spread_seats: vec![0; setting.spread_limits.len()],
            keys: vec![Key::EMPTY; setting.stations],
        }
    }

    /// A `sign` of 1 puts the task in the seat, and -1 takes it out.
    pub fn count(&mut self, setting: &Setting, task: usize, seat: usize, sign: i64) {
        let meters = &setting.line.rules.meters;
        for (number, resource) in setting.resources.iter().enumerate() {
            self.loads.add(seat, number, sign * resource.amounts[task]);
        }
        for group in meters.groups_of(task) {
            let change = self.in_group.add(seat, group, sign);
            self.groups.add(seat, meters.variety_of_group[group], change);
        }
        for spread in setting.spreads_of(task) {
            self.spread_seats[spread] += self.in_spread.add(seat, spread, sign);
        }
        self.keys[station_of(seat)] ^= Member { task, side: side_of(seat) }.key();
    }

    /// Whether every limit would still hold with one more task in the seat.
    #[inline]
    pub fn has_room(&self, setting: &Setting, task: usize, seat: usize) -> bool {
        let mut loads = setting.resources.iter().zip(self.loads.at(seat));
        let keeps_spread = |spread: usize| {
            (self.spread_seats[spread] as usize) < setting.spread_limits[spread] || self.in_spread.at(seat)[spread] > 0
        };
        loads.all(|(resource, load)| load + resource.amounts[task] <= resource.limit)
            && setting.spreads_of(task).all(keeps_spread)
            && self.keeps_varieties(setting, task, seat)
    }

    #[inline]
    pub fn keeps_varieties(&self, setting: &Setting, task: usize, seat: usize) -> bool {
        let meters = &setting.line.rules.meters;
        let is_new = |&group: &usize| self.in_group.at(seat)[group] == 0;
        let gaining = meters.groups_of(task).filter(is_new).map(|group| meters.variety_of_group[group]);
        gaining.clone().all(|variety| {
            let gained = gaining.clone().filter(|&other| other == variety).count();
            self.groups.at(seat)[variety] as usize + gained <= meters.varieties[variety].max
        })
    }
}
