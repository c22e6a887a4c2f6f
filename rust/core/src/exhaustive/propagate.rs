//! Decisions, and what follows from them. Every method that returns a truth returns false on a contradiction, after
//! which the state must be taken back.
//!
//! A task is placed only in a seat that keeps every rule with the tasks placed before it, so placed tasks break no
//! rule but perhaps that of timing. Nor does a task at home break a rule between itself and one placed task.

use super::state::{Domain, State, Status};
use crate::rules::Gap;
use crate::sides::{SideSet, seat_at, side_of, station_of};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Decision {
    Take {
        task: usize,
        seat: usize,
    },
    Avoid {
        task: usize,
        seat: usize,
    },
    /// The task lies in a later mated-station than this.
    Pass {
        task: usize,
        station: usize,
    },
}

impl State<'_> {
    /// Draws what follows from the rules alone.
    pub fn begin(&mut self) -> bool {
        let line = self.setting.line;
        let keeps_to_its_places = |task: usize| {
            let (first, last) = line.rules.places.span(task);
            self.narrow(task, first, last, SideSet::BOTH) && self.revise(task)
        };
        if !(0..line.len()).all(keeps_to_its_places) {
            return false;
        }
        // In the right order precedence takes one pass each way, where settling could take one for each mated-station.
        for &task in &line.order {
            let first = self.domains[task].first;
            if !line.successors.of(task).all(|next| self.narrow(next, first, usize::MAX, SideSet::BOTH)) {
                return false;
            }
        }
        for &task in line.order.iter().rev() {
            let last = self.domains[task].last;
            if !line.predecessors.of(task).all(|previous| self.narrow(previous, 0, last, SideSet::BOTH)) {
                return false;
            }
        }
        self.changed.clone_from(&line.order);
        self.settle()
    }

    pub fn decide(&mut self, decision: Decision) -> bool {
        let holds = match decision {
            Decision::Take { task, seat } => {
                self.narrow(task, station_of(seat), station_of(seat), SideSet::only(side_of(seat)))
            }
            Decision::Avoid { task, seat } if self.is_placed(task) => self.domains[task].seat() != seat,
            Decision::Avoid { task, seat } => {
                self.bar(task, seat);
                self.revise(task)
            }
            Decision::Pass { task, station } => self.narrow(task, station + 1, usize::MAX, SideSet::BOTH),
        };
        holds && self.settle()
    }

    /// Takes from the tasks afloat the first and last mated-stations that have filled up.
    pub fn revise_afloat(&mut self) -> bool {
        // A task that gets placed gives its place in the list to the last, which has been seen.
        (0..self.afloat.len()).rev().all(|place| self.revise(self.afloat[place])) && self.settle()
    }

    /// The sides of a mated-station that are open to a task with this domain.
    #[inline]
    pub fn open_sides(&self, task: usize, domain: &Domain, station: usize) -> SideSet {
        let places = &self.setting.line.rules.places;
        if station < domain.first
            || station > domain.last
            || !self.setting.gaps_of(task).all(|it| self.keeps(it, task, station))
        {
            return SideSet::NONE;
        }
        let mut sides = domain.sides & places.open(station) & places.allowed(task, station);
        for side in sides.iter() {
            let seat = seat_at(station, side);
            if !self.placed.has_room(&self.setting, task, seat) || self.barred[task].contains(&seat) {
                sides = sides.without(SideSet::only(side));
            }
        }
        sides
    }

    /// Whether the task's partner has a mated-station at the right distance from this one.
    fn keeps(&self, gap: Gap, task: usize, station: usize) -> bool {
        let Domain { first, last, .. } = self.domains[gap.partner_of(task)];
        let nearest = station.abs_diff(station.clamp(first, last));
        let farthest = station.abs_diff(first).max(station.abs_diff(last));
        nearest <= gap.max && gap.min <= farthest
    }

    #[inline]
    fn narrow(&mut self, task: usize, first: usize, last: usize, sides: SideSet) -> bool {
        let old = self.domains[task];
        let new = Domain { first: old.first.max(first), last: old.last.min(last), sides: old.sides & sides, ..old };
        new == old || (old.status != Status::Placed && self.shrink(task, new))
    }

    fn revise(&mut self, task: usize) -> bool {
        self.is_placed(task) || self.shrink(task, self.domains[task])
    }

    /// Gives the task what is open of this domain, and the status that follows.
    fn shrink(&mut self, task: usize, mut domain: Domain) -> bool {
        let is_open = |&station: &usize| !self.open_sides(task, &domain, station).is_empty();
        let Some(first) = (domain.first..=domain.last).find(is_open) else { return false };
        let last = (first + 1..=domain.last).rfind(is_open).unwrap_or(first);
        self.work += 2 + (first - domain.first) + (domain.last - last);
        domain.first = first;
        domain.last = last;
        if first == last {
            domain.sides = self.open_sides(task, &domain, first);
        }
        let is_home_open = |home: usize| self.open_sides(task, &domain, station_of(home)).has(side_of(home));
        if first == last && domain.sides.len() == 1 {
            domain.status = Status::Placed;
        } else if domain.status == Status::AtHome && !self.setting.homes[task].is_some_and(is_home_open) {
            domain.status = Status::Afloat;
        }
        if domain != self.domains[task] {
            self.set(task, domain);
            self.changed.push(task);
        }
        true
    }

    /// Passes every change on, until nothing more follows.
    fn settle(&mut self) -> bool {
        let line = self.setting.line;
        while let Some(task) = self.changed.pop() {
            let Domain { first, last, sides, .. } = self.domains[task];
            self.work += (line.successors.degree(task) + line.predecessors.degree(task)) / 8;
            let holds = line.successors.of(task).all(|next| self.narrow(next, first, usize::MAX, SideSet::BOTH))
                && line.predecessors.of(task).all(|previous| self.narrow(previous, 0, last, SideSet::BOTH))
                && line.rules.same.of(task).all(|other| self.narrow(other, first, last, sides))
                && line.rules.synchronous.of(task).all(|other| self.narrow(other, first, last, sides.mirrored()))
                && self.setting.gaps_of(task).all(|gap| self.revise(gap.partner_of(task)));
            if !holds {
                return false;
            }
        }
        true
    }
}
