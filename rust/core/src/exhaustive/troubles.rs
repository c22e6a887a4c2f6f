//! What would be wrong if every task at home stayed there, and a bound on the moves that it takes to put that right.

use super::orders::Orders;
use super::setting::Resource;
use super::state::State;
use crate::budget::{Budget, Verdict};
use crate::sides::{Side, seat_at, side_of, station_of};

/// More than any moves can cost, and small enough to be added up.
pub const HOPELESS: u64 = 1 << 55;

/// One of its suspects must move.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Trouble {
    /// A seat has too much of a resource, or too many groups of a variety.
    Seat(usize),
    /// A mated-station has no working orders within the cycle time.
    Timing(usize),
    Clash([usize; 2]),
    /// A spread takes too many seats.
    Spread(usize),
}

/// What the tasks that must leave a mated-station cost at least. `None` where nothing is wrong.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Debt {
    pub seats: [Option<u64>; 2],
    /// Looked into only once both seats are in order.
    pub timing: Option<u64>,
    is_timed: bool,
}

impl Debt {
    #[inline]
    pub fn total(&self) -> u64 {
        (self.seats[0].unwrap_or(0) + self.seats[1].unwrap_or(0)).max(self.timing.unwrap_or(0))
    }
}

pub struct Troubles {
    pub list: Vec<Trouble>,
    /// By mated-station.
    pub debts: Vec<Debt>,
    /// What is paid, and all the debts.
    pub owed: u64,
    /// For the orders of one mated-station.
    pub effort: u64,
    /// Whether a mated-station was taken to have no orders only because none was found.
    pub has_guessed: bool,
}

impl Troubles {
    pub fn new(stations: usize, effort: u64) -> Self {
        Self { list: vec![], debts: vec![Debt::default(); stations], owed: 0, effort, has_guessed: false }
    }

    /// Lists the troubles, and returns whether they might be put right at a cost of `most` in all. The answer means
    /// nothing if the budget has run out.
    pub fn survey(&mut self, state: &mut State, most: u64, orders: &mut Orders, budget: &mut Budget) -> bool {
        self.list.clear();
        self.owed = state.paid;
        state.work += self.debts.len() / 4;
        for (station, debt) in self.debts.iter_mut().enumerate() {
            if std::mem::take(&mut state.is_stale[station]) {
                let seats = Side::BOTH.map(|side| state.debt(seat_at(station, side), None, None));
                *debt = Debt { seats, timing: None, is_timed: seats != [None; 2] };
                state.work += 2;
            }
            self.owed = self.owed.saturating_add(debt.total());
        }
        for station in 0..self.debts.len() {
            if self.owed > most || (!self.debts[station].is_timed && !self.time(state, station, orders, budget)) {
                return false;
            }
            let Debt { seats, timing, .. } = self.debts[station];
            let overfull = Side::BOTH.into_iter().filter(|&side| seats[side].is_some());
            self.list.extend(overfull.map(|side| Trouble::Seat(seat_at(station, side))));
            self.list.extend(timing.map(|_| Trouble::Timing(station)));
        }
        self.owed + self.for_clashes(state).max(self.for_spreads(state)) <= most
    }

    /// Returns false if the budget ran out.
    fn time(&mut self, state: &State, station: usize, orders: &mut Orders, budget: &mut Budget) -> bool {
        let operators = state.setting.operators();
        let is_manned = |side: Side| state.expected.in_spread.at(seat_at(station, side))[operators] > 0;
        // One operator alone never waits, so the sums of times decide, unless they were rounded.
        if Side::BOTH.into_iter().all(is_manned) || state.setting.line.resolution() > 1 {
            let key = state.expected.keys[station];
            let verdict = orders.fit(key, state.members(station), state.setting.cycle, self.effort, budget);
            if verdict == Verdict::Unknown && budget.is_out() {
                return false;
            }
            if verdict != Verdict::Found(()) {
                let cheapest = Side::BOTH.into_iter().filter_map(|side| state.at_home(seat_at(station, side)).next());
                let cost = cheapest.map(|task| state.setting.costs[task]).min().unwrap_or(HOPELESS);
                self.debts[station].timing = Some(cost);
                self.owed += cost;
                self.has_guessed |= verdict == Verdict::Unknown;
            }
        }
        self.debts[station].is_timed = true;
        true
    }

    /// The cost of some clashes that share no task, in mated-stations that owe nothing else.
    fn for_clashes(&mut self, state: &State) -> u64 {
        const MOST_COUNTED: usize = 64;
        let setting = &state.setting;
        let mut counted: Vec<usize> = vec![];
        let mut cost = 0;
        for &tasks in setting.clashes.iter().filter(|tasks| tasks.iter().all(|&task| state.is_at_home(task))) {
            self.list.push(Trouble::Clash(tasks));
            let owes = |task: usize| setting.homes[task].is_some_and(|home| self.debts[station_of(home)].total() > 0);
            if counted.len() < MOST_COUNTED && tasks.iter().all(|task| !owes(*task) && !counted.contains(task)) {
                counted.extend(tasks);
                cost += setting.costs[tasks[0]].min(setting.costs[tasks[1]]);
            }
        }
        cost
    }

    /// What the dearest spread costs beyond the debts: some seats must lose all their tasks of it.
    fn for_spreads(&mut self, state: &State) -> u64 {
        let setting = &state.setting;
        let mut dearest = 0;
        for (spread, &limit) in setting.spread_limits.iter().enumerate() {
            let too_many = (state.expected.spread_seats[spread] as usize).saturating_sub(limit);
            if too_many > 0 {
                self.list.push(Trouble::Spread(spread));
                let further_cost = |seat: usize| {
                    let cost: u64 = state.in_spread(seat, spread).map(|task| setting.costs[task]).sum();
                    let debt = self.debts[station_of(seat)];
                    cost.saturating_sub(debt.seats[side_of(seat)].or(debt.timing).unwrap_or(0))
                };
                let mut costs: Vec<u64> = state.seats_to_spare(spread).map(further_cost).collect();
                costs.sort_unstable();
                dearest = dearest.max(costs.iter().take(too_many).sum());
            }
        }
        dearest
    }
}

impl State<'_> {
    /// The tasks at home of which one must move.
    pub fn suspects(&self, trouble: Trouble) -> Vec<usize> {
        match trouble {
            Trouble::Seat(seat) => {
                let mut loads = self.setting.resources.iter().zip(self.expected.loads.at(seat));
                let exceeded = loads.find(|&(resource, &load)| load > resource.limit);
                let is_in_a_group = |task: usize| self.setting.line.rules.meters.groups_of(task).len() > 0;
                let adds = |&task: &usize| exceeded.map_or(is_in_a_group(task), |(it, _)| it.amounts[task] > 0);
                self.at_home(seat).filter(adds).collect()
            }
            Trouble::Timing(station) => Side::BOTH.iter().flat_map(|&it| self.at_home(seat_at(station, it))).collect(),
            Trouble::Clash(tasks) => tasks.to_vec(),
            Trouble::Spread(spread) => {
                let longest = |seat| self.in_spread(seat, spread).max_by_key(|&task| self.setting.line.times[task]);
                self.seats_to_spare(spread).filter_map(longest).collect()
            }
        }
    }

    /// The seats that a spread takes only with tasks that may still leave.
    fn seats_to_spare(&self, spread: usize) -> impl Iterator<Item = usize> {
        let is_spare = move |&seat: &usize| {
            self.expected.in_spread.at(seat)[spread] > 0 && self.placed.in_spread.at(seat)[spread] == 0
        };
        (0..self.setting.seats()).filter(is_spare)
    }

    fn in_spread(&self, seat: usize, spread: usize) -> impl Iterator<Item = usize> {
        self.at_home(seat).filter(move |&task| self.setting.spreads_of(task).any(|other| other == spread))
    }

    /// The least cost of the tasks that must leave a seat, once one more has come or one at home has gone.
    #[inline]
    pub fn debt(&self, seat: usize, coming: Option<usize>, going: Option<usize>) -> Option<u64> {
        let setting = &self.setting;
        let mut debt = None;
        for (resource, load) in setting.resources.iter().zip(self.expected.loads.at(seat)) {
            let amount = |task: Option<usize>| task.map_or(0, |task| resource.amounts[task]);
            let excess = load + amount(coming) - amount(going) - resource.limit;
            if excess > 0 {
                debt = debt.max(Some(self.cost_to_shed(seat, resource, excess, going)));
            }
        }
        let varieties = &setting.line.rules.meters.varieties;
        if debt.is_none() && going.is_none() && !varieties.is_empty() {
            let is_over = varieties.iter().zip(self.expected.groups.at(seat)).any(|(it, &held)| held as usize > it.max);
            if is_over || coming.is_some_and(|task| !self.expected.keeps_varieties(setting, task, seat)) {
                debt = Some(self.at_home(seat).next().map_or(HOPELESS, |task| setting.costs[task]));
            }
        }
        debt
    }

    fn cost_to_shed(&self, seat: usize, resource: &Resource, excess: i64, going: Option<usize>) -> u64 {
        let costs = &self.setting.costs;
        let may_go = |&task: &usize| self.is_at_home(task) && Some(task) != going;
        let largest_first = resource.largest_first[seat].iter().copied().filter(may_go);
        let mut left = excess;
        let sheds_the_rest = |task: usize| {
            left -= resource.amounts[task];
            left <= 0
        };
        let Some(fewest) = largest_first.clone().position(sheds_the_rest).map(|last| last + 1) else { return HOPELESS };
        if let Some(cost) = self.setting.uniform_cost {
            return fewest as u64 * cost;
        }
        // Either one task sheds it all, or it takes at least two.
        let cheapest = self.at_home(seat).filter(may_go).filter(|&task| resource.amounts[task] > 0);
        let alone = cheapest.clone().find(|&task| resource.amounts[task] >= excess).map(|task| costs[task]);
        let together = cheapest.take(fewest.max(2)).map(|task| costs[task]).sum();
        alone.map_or(together, |alone| alone.min(together))
    }
}
