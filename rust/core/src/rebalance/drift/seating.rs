//! Tasks in seats, and the changes that keep precedence, places, ties and gaps.

use std::ops::Range;

use crate::exhaustive::orders::Member;
use crate::exhaustive::setting::Setting;
use crate::exhaustive::tally::Tally;
use crate::sides::{Side, seat_at, side_of, station_of};

/// One task's part in a change.
#[derive(Clone, Copy, Debug)]
pub struct Shift {
    pub task: usize,
    pub from: usize,
    pub to: usize,
}

pub struct Seating<'a> {
    pub setting: Setting<'a>,
    /// By task. While a change is being made up, these alone are already the new ones.
    pub seats: Vec<usize>,
    pub change: Vec<Shift>,
    /// By seat.
    pub tasks: Vec<Vec<usize>>,
    pub tally: Tally,
    /// The mated-stations within which changes are made, and their tasks.
    pub stretch: Range<usize>,
    pub movable: Vec<usize>,
    /// Those of them that have a home and are not there.
    pub away: Vec<usize>,
    /// Of all moves.
    pub cost: u64,
    /// The most tasks in one change.
    largest_change: usize,
}

impl<'a> Seating<'a> {
    /// `None` if the seats break a rule that the changes keep.
    pub fn new(setting: Setting<'a>, seats: Vec<usize>) -> Option<Self> {
        const MOST_DRAGGED: usize = 6;
        let rules = &setting.line.rules;
        let ties = (rules.same.arc_count() + rules.synchronous.arc_count()) / 2;
        let mut seating = Self {
            change: vec![],
            tasks: vec![vec![]; setting.seats()],
            tally: Tally::new(&setting),
            stretch: 0..setting.stations,
            movable: (0..seats.len()).collect(),
            away: vec![],
            cost: setting.evicted,
            largest_change: MOST_DRAGGED + ties.min(4 * MOST_DRAGGED),
            seats,
            setting,
        };
        let tasks = 0..seating.seats.len();
        let is_on_line = seating.seats.iter().all(|&seat| seat < seating.setting.seats());
        if !is_on_line || !tasks.clone().all(|task| seating.may_stay(task) && seating.next_forced(task).is_none()) {
            return None;
        }
        tasks.for_each(|task| seating.enter(task, seating.seats[task]));
        Some(seating)
    }

    pub fn focus_on(&mut self, stretch: Range<usize>) {
        self.movable = self.tasks[seat_at(stretch.start, Side::Left)..seat_at(stretch.end, Side::Left)].concat();
        let is_away = |&task: &usize| self.setting.homes[task].is_some_and(|home| home != self.seats[task]);
        self.away = self.movable.iter().copied().filter(is_away).collect();
        self.stretch = stretch;
    }

    pub fn movable_seats(&self) -> Vec<usize> {
        self.movable.iter().map(|&task| self.seats[task]).collect()
    }

    /// Puts the movable tasks back into seats that they have had.
    pub fn return_to(&mut self, seats: Vec<usize>) {
        for (&task, to) in self.movable.iter().zip(seats) {
            let from = std::mem::replace(&mut self.seats[task], to);
            self.change.extend((from != to).then_some(Shift { task, from, to }));
        }
        self.book();
        self.change.clear();
    }

    pub fn members(&self, station: usize) -> impl Iterator<Item = Member> {
        let on = move |side| self.tasks[seat_at(station, side)].iter().map(move |&task| Member { task, side });
        Side::BOTH.into_iter().flat_map(on)
    }

    /// The first and last mated-station of the stretch that the task could take if no other moved.
    #[inline]
    pub fn reach(&self, task: usize) -> (usize, usize) {
        let line = self.setting.line;
        let station = |other: usize| station_of(self.seats[other]);
        let first = line.predecessors.of(task).map(station).fold(self.stretch.start, usize::max);
        let last = line.successors.of(task).map(station).fold(self.stretch.end - 1, usize::min);
        (first, last)
    }

    #[inline]
    pub fn is_shifted(&self, task: usize) -> bool {
        self.change.iter().any(|shift| shift.task == task)
    }

    /// Adds a task to the change, with all that must go with it. After false the change must be dropped.
    #[inline]
    pub fn shift(&mut self, task: usize, to: usize) -> bool {
        let mut next = self.change.len();
        if !self.shift_alone(task, to) {
            return false;
        }
        while let Some(&Shift { task, .. }) = self.change.get(next) {
            match self.next_forced(task) {
                Some((other, seat)) if !self.shift_alone(other, seat) => return false,
                Some(_) => {}
                None => next += 1,
            }
        }
        true
    }

    #[inline]
    fn shift_alone(&mut self, task: usize, to: usize) -> bool {
        let from = self.seats[task];
        let is_possible = from != to && self.change.len() < self.largest_change && !self.is_shifted(task);
        if is_possible {
            self.change.push(Shift { task, from, to });
            self.seats[task] = to;
        }
        is_possible
    }

    /// A task that precedence or a tie does not let stay where it is beside this one, and its new seat.
    #[inline]
    fn next_forced(&self, task: usize) -> Option<(usize, usize)> {
        let line = self.setting.line;
        let (seat, station) = (self.seats[task], station_of(self.seats[task]));
        let successor = line.successors.of(task).find(|&other| station_of(self.seats[other]) < station);
        let passed = successor.or_else(|| line.predecessors.of(task).find(|&it| station_of(self.seats[it]) > station));
        if let Some(other) = passed {
            let home = self.setting.homes[other].filter(|&home| station_of(home) == station);
            return Some((other, home.unwrap_or(seat_at(station, side_of(self.seats[other])))));
        }
        let opposite = seat_at(station, side_of(seat).opposite());
        let beside = line.rules.same.of(task).map(|other| (other, seat));
        let facing = line.rules.synchronous.of(task).map(|other| (other, opposite));
        beside.chain(facing).find(|&(other, seat)| self.seats[other] != seat)
    }

    /// Whether the task's side, places and gaps allow its seat.
    pub fn may_stay(&self, task: usize) -> bool {
        let line = self.setting.line;
        let (station, side) = (station_of(self.seats[task]), side_of(self.seats[task]));
        let sides = line.sides_of(task) & line.rules.places.open(station) & line.rules.places.allowed(task, station);
        let mut gaps = self.setting.gaps_of(task);
        sides.has(side) && gaps.all(|gap| gap.excess(station, station_of(self.seats[gap.partner_of(task)])) == 0)
    }

    /// Forgets a change that is not booked.
    #[inline]
    pub fn drop_change(&mut self) {
        self.change.drain(..).for_each(|shift| self.seats[shift.task] = shift.from);
    }

    pub fn book(&mut self) {
        for place in 0..self.change.len() {
            let Shift { task, from, to } = self.change[place];
            self.leave(task, from);
            self.enter(task, to);
        }
    }

    pub fn unbook(&mut self) {
        for place in 0..self.change.len() {
            let Shift { task, from, to } = self.change[place];
            self.leave(task, to);
            self.enter(task, from);
        }
    }

    /// Whether the tally and the cost are those that the seats give afresh.
    pub fn adds_up(&self) -> bool {
        let mut tally = Tally::new(&self.setting);
        let seated = self.seats.iter().copied().enumerate();
        seated.clone().for_each(|(task, seat)| tally.count(&self.setting, task, seat, 1));
        let cost: u64 = seated.map(|(task, seat)| self.setting.price(task, seat)).sum();
        tally == self.tally && self.setting.evicted + cost == self.cost
    }

    fn enter(&mut self, task: usize, seat: usize) {
        self.tasks[seat].push(task);
        self.tally.count(&self.setting, task, seat, 1);
        self.cost += self.setting.price(task, seat);
        if self.setting.homes[task].is_some_and(|home| home != seat) {
            self.away.push(task);
        }
    }

    fn leave(&mut self, task: usize, seat: usize) {
        let remove = |list: &mut Vec<usize>| list.iter().rposition(|&it| it == task).map(|at| list.swap_remove(at));
        remove(&mut self.tasks[seat]);
        self.tally.count(&self.setting, task, seat, -1);
        self.cost -= self.setting.price(task, seat);
        if self.setting.homes[task].is_some_and(|home| home != seat) {
            remove(&mut self.away);
        }
    }
}
