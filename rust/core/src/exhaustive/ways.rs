//! The seats to which a task could go within the cap on moves, with the most promising first.

use super::state::{State, Status};
use super::troubles::Troubles;
use crate::sides::{Direction, seat_at, side_of, station_of};

/// What a way's rank gains for each mean task of excess that it leaves in a seat, in moves.
const EXCESS_WEIGHT: f32 = 0.5;
/// What it gains for each move that it forces on other tasks, which must find seats too.
const DRAG_WEIGHT: f32 = 0.5;
/// What it gains for each mean task of room that it leaves unused where it goes.
const LOOSE_FIT_WEIGHT: f32 = 0.02;

#[derive(Clone, Copy, Debug)]
pub struct Way {
    pub task: usize,
    pub seat: usize,
    /// The lower the better.
    pub rank: f32,
}

/// Scratch memory, and the cost of a typical move.
pub struct Ways {
    mean_cost: f32,
    /// By mated-station: what the tasks that precedence drags along cost beyond the debts, if the task goes there.
    drag: Vec<u64>,
    /// By mated-station: the cost of the tasks that are dragged out of it.
    dragged_out: Vec<u64>,
    /// By task: the last walk that reached it.
    reached_in: Vec<u64>,
    walk: u64,
    frontier: Vec<usize>,
    touched: Vec<usize>,
}

impl Ways {
    pub fn new(state: &State) -> Self {
        let setting = &state.setting;
        let housed = setting.homes.iter().flatten().count();
        Self {
            mean_cost: setting.costs.iter().sum::<u64>().max(1) as f32 / housed.max(1) as f32,
            drag: vec![0; setting.stations],
            dragged_out: vec![0; setting.stations],
            reached_in: vec![0; setting.line.len()],
            walk: 0,
            frontier: vec![],
            touched: vec![],
        }
    }

    /// Adds the ways of a task that is afloat, or those by which one leaves its home. Returns the steps taken.
    pub fn list(&mut self, state: &State, troubles: &Troubles, task: usize, most: u64, ways: &mut Vec<Way>) -> usize {
        let domain = state.domains[task];
        let home = state.setting.homes[task].filter(|_| domain.status == Status::AtHome);
        // The debts and the excess as they stand once the task has gone.
        let mut owed = troubles.owed;
        let mut relief = 0.0;
        let mut home_debt = None;
        if let Some(home) = home {
            let mut debt = troubles.debts[station_of(home)];
            owed -= debt.total();
            debt.seats[side_of(home)] = state.debt(home, None, Some(task));
            debt.timing = None;
            owed += debt.total() + state.setting.costs[task];
            relief = excess(state, home, task, 0) - excess(state, home, task, -1);
            home_debt = Some((station_of(home), debt));
        }
        if owed > most {
            return 1;
        }
        let debt_of =
            |station: usize| home_debt.filter(|it| it.0 == station).map_or(troubles.debts[station], |it| it.1);
        let total_of = |station: usize| debt_of(station).total();
        self.drag[domain.first..=domain.last].fill(0);
        let last = self.add_drag(state, task, Direction::Forward, most - owed, total_of);
        let first = self.add_drag(state, task, Direction::Backward, most - owed, total_of);
        for station in first..=last {
            for side in state.open_sides(task, &domain, station).iter() {
                let seat = seat_at(station, side);
                let mut debt = debt_of(station);
                debt.seats[side] = state.debt(seat, Some(task), None);
                let owed = owed - total_of(station) + debt.total() + self.drag[station];
                if owed <= most && Some(seat) != home {
                    let moves = owed.saturating_sub(troubles.owed) as f32 + DRAG_WEIGHT * self.drag[station] as f32;
                    let strain = excess(state, seat, task, 1) - excess(state, seat, task, 0) - relief;
                    let rank =
                        moves / self.mean_cost + EXCESS_WEIGHT * strain + LOOSE_FIT_WEIGHT * rest(state, seat, task);
                    ways.push(Way { task, seat, rank });
                }
            }
        }
        4 + 2 * (last + 1).saturating_sub(first) + (domain.last - domain.first) / 8
    }

    /// Takes the task along its domain in one direction, and adds the cost of the tasks at home that it would overtake.
    /// Returns the furthest mated-station at which that is within the `allowance`.
    fn add_drag(
        &mut self,
        state: &State,
        task: usize,
        direction: Direction,
        allowance: u64,
        debt_of: impl Fn(usize) -> u64,
    ) -> usize {
        let (line, domain) = (state.setting.line, state.domains[task]);
        let is_forward = direction == Direction::Forward;
        let arcs = if is_forward { &line.successors } else { &line.predecessors };
        let station_after = |steps: usize| if is_forward { domain.first + steps } else { domain.last - steps };
        let length = domain.last - domain.first;
        if state.setting.uniform_cost.is_none() && state.afloat.len() == line.len() {
            return station_after(length);
        }
        self.walk += 1;
        self.frontier.clear();
        self.touched.drain(..).for_each(|station| self.dragged_out[station] = 0);
        self.reach(arcs.of(task));
        let mut cost = 0;
        for steps in 0..=length {
            let station = station_after(steps);
            let mut place = 0;
            while let Some(&other) = self.frontier.get(place) {
                let home = state.setting.homes[other].filter(|_| state.is_at_home(other)).map(station_of);
                if home.is_some_and(|home| if is_forward { home >= station } else { home <= station }) {
                    place += 1;
                    continue;
                }
                self.frontier.swap_remove(place);
                if let Some(home) = home {
                    cost -= self.dragged_out[home].saturating_sub(debt_of(home));
                    self.dragged_out[home] += state.setting.costs[other];
                    cost += self.dragged_out[home].saturating_sub(debt_of(home));
                    self.touched.push(home);
                    self.reach(arcs.of(other));
                }
            }
            if cost > allowance && steps > 0 {
                return station_after(steps - 1);
            }
            self.drag[station] += cost;
        }
        station_after(length)
    }

    fn reach(&mut self, tasks: impl Iterator<Item = usize>) {
        for task in tasks {
            if std::mem::replace(&mut self.reached_in[task], self.walk) != self.walk {
                self.frontier.push(task);
            }
        }
    }
}

/// By how many mean tasks the seat is over its worst limit, with `sign` times the task added.
#[inline]
fn excess(state: &State, seat: usize, task: usize, sign: i64) -> f32 {
    let loads = state.setting.resources.iter().zip(state.expected.loads.at(seat));
    state.setting.excess(loads.map(|(resource, load)| load + sign * resource.amounts[task]))
}

/// How many mean tasks would still fit the seat after this one.
#[inline]
fn rest(state: &State, seat: usize, task: usize) -> f32 {
    let time = &state.setting.resources[0];
    ((time.limit - state.expected.loads.at(seat)[0] - time.amounts[task]) as f32 / time.mean_amount).clamp(0.0, 4.0)
}
