//! What is decided so far, and the trail by which it is taken back.

use super::orders::Member;
use super::setting::Setting;
use super::tally::Tally;
use crate::sides::{Side, SideSet, seat_at, station_of};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Status {
    /// It may still keep today's seat, and is expected to.
    AtHome,
    /// It has no home or must leave it, and has no seat yet.
    Afloat,
    Placed,
}

/// Where a task may still go. That of a placed task is one seat.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Domain {
    pub first: usize,
    pub last: usize,
    pub sides: SideSet,
    pub status: Status,
}

impl Domain {
    /// Its seat, once the task is placed.
    #[inline]
    pub fn seat(&self) -> usize {
        seat_at(self.first, self.sides.single().unwrap_or(Side::Left))
    }
}

enum Change {
    Narrowed { task: usize, old: Domain },
    Barred { task: usize },
}

pub struct State<'a> {
    pub setting: Setting<'a>,
    pub domains: Vec<Domain>,
    /// By task: the seats inside its domain that it may not take.
    pub barred: Vec<Vec<usize>>,
    /// Of the placed tasks, and of those together with the tasks at home.
    pub placed: Tally,
    pub expected: Tally,
    /// By seat: its placed tasks.
    seated: Vec<Vec<usize>>,
    pub afloat: Vec<usize>,
    place_in_afloat: Vec<usize>,
    /// The cost of the tasks that are sure to move.
    pub paid: u64,
    /// By mated-station: whether a task of it has changed its status since this was last reset.
    pub is_stale: Vec<bool>,
    /// The tasks whose neighbours have yet to learn of their domains.
    pub changed: Vec<usize>,
    /// Steps done and not yet charged to a budget.
    pub work: usize,
    trail: Vec<Change>,
}

impl<'a> State<'a> {
    /// Nothing is propagated yet.
    pub fn new(setting: Setting<'a>) -> Self {
        let line = setting.line;
        let status = |task: usize| if setting.homes[task].is_some() { Status::AtHome } else { Status::Afloat };
        let domain =
            |task| Domain { first: 0, last: setting.stations - 1, sides: line.sides_of(task), status: status(task) };
        let mut state = Self {
            domains: (0..line.len()).map(domain).collect(),
            barred: vec![vec![]; line.len()],
            placed: Tally::new(&setting),
            expected: Tally::new(&setting),
            seated: vec![vec![]; setting.seats()],
            afloat: vec![],
            place_in_afloat: vec![0; line.len()],
            paid: setting.evicted,
            is_stale: vec![true; setting.stations],
            changed: vec![],
            work: 0,
            trail: vec![],
            setting,
        };
        (0..line.len()).for_each(|task| state.enter(task));
        state
    }

    #[inline]
    pub fn is_at_home(&self, task: usize) -> bool {
        self.domains[task].status == Status::AtHome
    }

    #[inline]
    pub fn is_placed(&self, task: usize) -> bool {
        self.domains[task].status == Status::Placed
    }

    /// The tasks of a seat that may still leave it, the cheapest first.
    #[inline]
    pub fn at_home(&self, seat: usize) -> impl Iterator<Item = usize> + Clone {
        self.setting.residents[seat].iter().copied().filter(|&task| self.is_at_home(task))
    }

    /// The tasks that are expected in a mated-station.
    pub fn members(&self, station: usize) -> impl Iterator<Item = Member> {
        Side::BOTH.into_iter().flat_map(move |side| {
            let seat = seat_at(station, side);
            self.seated[seat].iter().copied().chain(self.at_home(seat)).map(move |task| Member { task, side })
        })
    }

    pub fn set(&mut self, task: usize, domain: Domain) {
        self.trail.push(Change::Narrowed { task, old: self.domains[task] });
        self.replace(task, domain);
    }

    pub fn bar(&mut self, task: usize, seat: usize) {
        self.trail.push(Change::Barred { task });
        self.barred[task].push(seat);
    }

    /// A point to come back to.
    pub fn mark(&self) -> usize {
        self.trail.len()
    }

    pub fn undo(&mut self, mark: usize) {
        self.changed.clear();
        while self.trail.len() > mark {
            match self.trail.pop() {
                Some(Change::Narrowed { task, old }) => self.replace(task, old),
                Some(Change::Barred { task }) => _ = self.barred[task].pop(),
                None => {}
            }
        }
    }

    fn replace(&mut self, task: usize, domain: Domain) {
        if domain.status == self.domains[task].status {
            self.domains[task] = domain;
        } else {
            self.leave(task);
            self.domains[task] = domain;
            self.enter(task);
        }
    }

    /// Books the task under its status.
    fn enter(&mut self, task: usize) {
        let domain = self.domains[task];
        match domain.status {
            Status::AtHome => self.setting.homes[task].into_iter().for_each(|home| self.expect(task, home, 1)),
            Status::Afloat => {
                self.place_in_afloat[task] = self.afloat.len();
                self.afloat.push(task);
                self.paid += self.setting.costs[task];
            }
            Status::Placed => {
                self.seated[domain.seat()].push(task);
                self.placed.count(&self.setting, task, domain.seat(), 1);
                self.expect(task, domain.seat(), 1);
                self.paid += self.setting.price(task, domain.seat());
            }
        }
    }

    fn leave(&mut self, task: usize) {
        let domain = self.domains[task];
        match domain.status {
            Status::AtHome => self.setting.homes[task].into_iter().for_each(|home| self.expect(task, home, -1)),
            Status::Afloat => {
                let place = self.place_in_afloat[task];
                self.afloat.swap_remove(place);
                self.afloat.get(place).inspect(|&&moved| self.place_in_afloat[moved] = place);
                self.paid -= self.setting.costs[task];
            }
            Status::Placed => {
                // A task is only ever unplaced by the trail, so it is the last that came.
                self.seated[domain.seat()].pop();
                self.placed.count(&self.setting, task, domain.seat(), -1);
                self.expect(task, domain.seat(), -1);
                self.paid -= self.setting.price(task, domain.seat());
            }
        }
    }

    fn expect(&mut self, task: usize, seat: usize, sign: i64) {
        self.expected.count(&self.setting, task, seat, sign);
        self.is_stale[station_of(seat)] = true;
        self.work += 1;
    }

    /// Whether the tallies and the cost are those that the domains give afresh.
    pub fn adds_up(&self) -> bool {
        let setting = &self.setting;
        let (mut placed, mut expected) = (Tally::new(setting), Tally::new(setting));
        let mut paid = setting.evicted;
        for (task, domain) in self.domains.iter().enumerate() {
            match domain.status {
                Status::AtHome => setting.homes[task].iter().for_each(|&home| expected.count(setting, task, home, 1)),
                Status::Afloat => paid += setting.costs[task],
                Status::Placed => {
                    placed.count(setting, task, domain.seat(), 1);
                    expected.count(setting, task, domain.seat(), 1);
                    paid += self.setting.price(task, domain.seat());
                }
            }
        }
        placed == self.placed && expected == self.expected && paid == self.paid
    }
}
