//! Bounds by counting: the tasks that are bound to a stretch of the line must fit what its seats have left.

use super::setting::{Resource, Setting};
use super::state::{State, Status};
use crate::line::ceil_div;
use crate::sides::{Side, SideSet, seat_at};

/// What tasks need of one resource, by the sides that they may take.
type Demand = [i64; 4];

/// What some seats have left of one resource, by side.
#[derive(Clone, Copy, Default)]
struct Supply {
    in_manned: [i64; 2],
    unmanned: [i64; 2],
}

impl Supply {
    fn covers(&self, demand: &Demand, limit: i64, spare_operators: i64) -> bool {
        let seats_for = |amount: i64| if amount > 0 { ceil_div(amount, limit.max(1)) } else { 0 };
        let left = seats_for(demand[SideSet::LEFT] - self.in_manned[Side::Left]);
        let right = seats_for(demand[SideSet::RIGHT] - self.in_manned[Side::Right]);
        let in_manned = self.in_manned[Side::Left].saturating_add(self.in_manned[Side::Right]);
        let both = seats_for(demand.iter().sum::<i64>() - in_manned).max(left + right);
        left <= self.unmanned[Side::Left]
            && right <= self.unmanned[Side::Right]
            && both <= spare_operators.min(self.unmanned.iter().sum())
    }
}

#[derive(Default)]
pub struct Room {
    /// By mated-station: the demand of the tasks that can go no later, and of those that can go no earlier.
    due: Vec<Demand>,
    released: Vec<Demand>,
}

impl Room {
    /// Whether every stretch from either end of the line has room for the tasks that cannot leave it.
    pub fn suffices(&mut self, state: &State) -> bool {
        state.setting.resources.iter().enumerate().all(|(number, resource)| self.suffices_for(state, number, resource))
    }

    fn suffices_for(&mut self, state: &State, number: usize, resource: &Resource) -> bool {
        let setting = &state.setting;
        for demands in [&mut self.due, &mut self.released] {
            demands.clear();
            demands.resize(setting.stations, Demand::default());
        }
        let mut smallest = i64::MAX;
        for (domain, &amount) in state.domains.iter().zip(&resource.amounts) {
            if domain.status != Status::Placed && amount > 0 {
                self.due[domain.last][domain.sides] += amount;
                self.released[domain.first][domain.sides] += amount;
                smallest = smallest.min(amount);
            }
        }
        let operators = setting.operators();
        let most_operators = setting.spread_limits[operators].min(setting.seats()) as i64;
        let spare_operators = most_operators - state.placed.spread_seats[operators];
        let holds_along = |stations: &mut dyn Iterator<Item = usize>, demands: &[Demand]| {
            let (mut supply, mut demand) = (Supply::default(), Demand::default());
            for station in stations {
                for side in setting.line.rules.places.open(station).iter() {
                    let seat = seat_at(station, side);
                    let rest = resource.limit - state.placed.loads.at(seat)[number];
                    if state.placed.in_spread.at(seat)[operators] == 0 {
                        supply.unmanned[side] += 1;
                    } else if rest >= smallest {
                        supply.in_manned[side] = supply.in_manned[side].saturating_add(rest);
                    }
                }
                demand.iter_mut().zip(demands[station]).for_each(|(sum, amount)| *sum += amount);
                if demands[station] != Demand::default() && !supply.covers(&demand, resource.limit, spare_operators) {
                    return false;
                }
            }
            true
        };
        holds_along(&mut (0..setting.stations), &self.due)
            && holds_along(&mut (0..setting.stations).rev(), &self.released)
    }
}

/// Whether each spread has the seats that its tasks fill, and each variety the seats that its groups fill.
pub fn meters_suffice(state: &State) -> bool {
    let Setting { line, stations, ref spread_limits, .. } = state.setting;
    let open: usize = (0..stations).map(|station| line.rules.places.open(station).len()).sum();
    let seats = open.min(spread_limits[state.setting.operators()]);
    let meters = &line.rules.meters;
    meters.spreads.iter().all(|spread| seats_filled(state, &spread.tasks) <= spread.max)
        && meters.varieties.iter().all(|variety| {
            variety.groups.iter().map(|group| seats_filled(state, group)).sum::<usize>() <= variety.max * seats
        })
}

/// The fewest seats that hold these tasks, of which there is at least one.
fn seats_filled(state: &State, tasks: &[usize]) -> usize {
    let for_resource = |resource: &Resource| {
        let mut demand = Demand::default();
        tasks.iter().for_each(|&task| demand[state.domains[task].sides] += resource.amounts[task]);
        let seats_for = |amount: i64| ceil_div(amount, resource.limit.max(1));
        seats_for(demand.iter().sum()).max(seats_for(demand[SideSet::LEFT]) + seats_for(demand[SideSet::RIGHT]))
    };
    state.setting.resources.iter().map(for_resource).fold(1, i64::max) as usize
}
