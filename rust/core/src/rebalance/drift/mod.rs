//! A local search over seats for a balance with few moves.
//!
//! It keeps no working orders. Near today's balance the same few mated-stations come up again and again, so their
//! orders are decided once and remembered. A mated-station that is over a limit is under strain, which has a price in
//! moves. The price rises where the strain lasts, and all prices fall while there are too many moves.

mod propose;
mod seating;
mod strain;
mod stretches;
#[cfg(any())]
mod tests;

use crate::balance::{Balance, Slot};
use crate::budget::Budget;
use crate::exhaustive::Today;
use crate::exhaustive::orders::Orders;
use crate::exhaustive::setting::Setting;
use crate::line::Line;
use crate::question::Caps;
use crate::random::Random;
use crate::rules::{Feature, Features};
use crate::sides::{Side, seat_at, side_of, station_of};
use seating::{Seating, Shift};
use strain::{EFFORT, felt};

/// In moves. It stays the same, since the changing prices keep the search from settling.
const TEMPERATURE: f32 = 0.22;
/// The prices change after this many proposals for each task, of which no more than so many count.
const PROPOSALS_PER_TASK: usize = 2;
const MOST_TASKS_PER_BATCH: usize = 2_000;
/// What one mean task of strain costs, in moves.
const LEAST_PRICE: f32 = 0.65;
const MOST_PRICE: f32 = 1000.0;
/// What a price is multiplied by under strain, without it, and while there are too many moves.
const PRICE_RISE: f32 = 1.35;
const PRICE_FALL: f32 = 0.97;
const PRICE_CUT: f32 = 0.87;
const STEPS_PER_SHIFT: usize = 4;

pub struct Drift<'a> {
    seating: Seating<'a>,
    mean_cost: f32,
    /// By mated-station, and last for the spreads of the whole line. A strain is in mean tasks.
    strains: Vec<f32>,
    prices: Vec<f32>,
    /// The mated-stations of the stretch that are under strain.
    strained: Vec<usize>,
    /// The mated-stations of the change, each with the least strain that it can have afterwards.
    touched: Vec<(usize, f32)>,
    /// By mated-station: the stretches that were laid around it for its strain.
    tries: Vec<usize>,
}

impl<'a> Drift<'a> {
    /// The rules that every change keeps, and with them those that have a price.
    pub const KEEPS: Features = Features::TEXTBOOK.and(&[Feature::Gaps]);
    pub const TAKES: Features =
        Self::KEEPS.and(&[Feature::Sums, Feature::Varieties, Feature::Spreads, Feature::Models, Feature::Moves]);

    /// `None` if the `origin` lacks a task, or breaks a rule that has no price, or if the budget runs out.
    pub fn new(
        line: &'a Line,
        today: &Today,
        caps: &Caps,
        origin: &Balance,
        orders: &mut Orders,
        budget: &mut Budget,
    ) -> Option<Self> {
        let seats = origin.slots.iter().map(|slot| slot.is_placed().then(|| slot.seat())).collect::<Option<_>>()?;
        let seating = Seating::new(Setting::new(line, caps, Some(today)), seats)?;
        let stations = seating.setting.stations;
        let mut drift = Self {
            mean_cost: today.costs.iter().sum::<u64>().max(1) as f32 / line.len() as f32,
            strains: vec![0.0; stations + 1],
            prices: vec![LEAST_PRICE; stations + 1],
            strained: vec![],
            touched: vec![],
            tries: vec![0; stations],
            seating,
        };
        for station in 0..stations {
            let strain = drift.seating.strain(station, orders, budget);
            if budget.is_out() {
                return None;
            }
            drift.set_strain(station, strain);
        }
        drift.strains[stations] = drift.seating.spread_strain();
        Some(drift)
    }

    /// Takes over the prices of a search under other caps.
    pub fn learn_from(&mut self, other: &Self) {
        self.prices.iter_mut().zip(&other.prices).for_each(|(price, &learnt)| *price = learnt);
    }

    /// Where the tasks are now, with no starts.
    pub fn seats(&self) -> Balance {
        let slot = |&seat: &usize| Slot { station: station_of(seat), side: side_of(seat).number(), start: 0 };
        Balance { slots: self.seating.seats.iter().map(slot).collect() }
    }

    fn cost(&self) -> u64 {
        self.seating.cost
    }

    fn fits(&self) -> bool {
        self.strained.is_empty() && self.strains.last() == Some(&0.0)
    }

    /// Whether the seats keep every rule and cap, and cost at most `most`.
    pub fn meets(&self, most: u64) -> bool {
        self.fits() && self.cost() <= most
    }

    /// Returns true, at once, when the seats meet `most`.
    pub fn run(&mut self, most: u64, orders: &mut Orders, random: &mut Random, budget: &mut Budget) -> bool {
        let batch = PROPOSALS_PER_TASK * self.seating.movable.len().min(MOST_TASKS_PER_BATCH);
        while !budget.is_out() {
            for _ in 0..batch {
                if !budget.spend(1) {
                    return false;
                }
                if self.meets(most) {
                    return true;
                }
                if self.seating.propose(&self.strained, random) {
                    self.try_change(TEMPERATURE * random.exponential(), orders, budget);
                }
                self.seating.drop_change();
            }
            debug_assert!(self.adds_up());
            self.adapt_prices(most);
        }
        false
    }

    fn adapt_prices(&mut self, most: u64) {
        let has_too_many_moves = self.cost() > most;
        for at in self.seating.stretch.clone().chain([self.seating.setting.stations]) {
            let factor = match (has_too_many_moves, self.strains[at] > 0.0) {
                (true, _) => PRICE_CUT,
                (false, true) => PRICE_RISE,
                (false, false) => PRICE_FALL,
            };
            self.prices[at] = (self.prices[at] * factor).clamp(LEAST_PRICE, MOST_PRICE);
        }
    }

    /// Keeps the change unless it costs more than `allowed`, in moves.
    #[inline]
    fn try_change(&mut self, allowed: f32, orders: &mut Orders, budget: &mut Budget) {
        let seating = &self.seating;
        let spreads = seating.setting.stations;
        let mut room = allowed + self.prices[spreads] * self.strains[spreads];
        self.touched.clear();
        for shift in &seating.change {
            let [before, after] = [shift.from, shift.to].map(|seat| seating.setting.price(shift.task, seat) as f32);
            room -= (after - before) / self.mean_cost;
            for station in [shift.from, shift.to].map(station_of) {
                if self.touched.iter().all(|&(known, _)| known != station) {
                    self.touched.push((station, 0.0));
                    room += self.prices[station] * self.strains[station];
                }
            }
        }
        if room < 0.0 {
            return;
        }
        let time = &seating.setting.resources[0];
        for (station, least) in &mut self.touched {
            let excess = |side: Side| {
                let seat = seat_at(*station, side);
                let sign = |shift: &Shift| i64::from(shift.to == seat) - i64::from(shift.from == seat);
                let gained: i64 = seating.change.iter().map(|shift| sign(shift) * time.amounts[shift.task]).sum();
                (seating.tally.loads.at(seat)[0] + gained - time.limit).max(0)
            };
            *least = felt((excess(Side::Left) + excess(Side::Right)) as f32 / time.mean_amount);
            room -= self.prices[*station] * *least;
        }
        if room >= 0.0 && seating.change.iter().all(|shift| seating.may_stay(shift.task)) {
            self.try_in_full(room, orders, budget);
        }
    }

    /// `room` is what the change may cost beyond the least strains.
    fn try_in_full(&mut self, mut room: f32, orders: &mut Orders, budget: &mut Budget) {
        budget.spend(STEPS_PER_SHIFT * self.seating.change.len());
        self.seating.book();
        let spreads = self.seating.setting.stations;
        let spread_strain = self.seating.spread_strain();
        room -= self.prices[spreads] * spread_strain;
        for place in 0..self.touched.len() {
            if room >= 0.0 {
                let (station, least) = self.touched[place];
                self.touched[place].1 = self.seating.strain(station, orders, budget);
                room -= self.prices[station] * (self.touched[place].1 - least);
            }
        }
        if room < 0.0 || budget.is_out() {
            return self.seating.unbook();
        }
        self.seating.change.clear();
        self.strains[spreads] = spread_strain;
        while let Some((station, strain)) = self.touched.pop() {
            self.set_strain(station, strain);
        }
    }

    fn set_strain(&mut self, station: usize, strain: f32) {
        let was_strained = std::mem::replace(&mut self.strains[station], strain) > 0.0;
        if strain > 0.0 && !was_strained {
            self.strained.push(station);
        } else if strain == 0.0 && was_strained {
            self.strained.retain(|&other| other != station);
        }
    }

    /// Whether all that is kept up change by change is what a fresh count gives.
    fn adds_up(&self) -> bool {
        let strained = self.seating.stretch.clone().filter(|&station| self.strains[station] > 0.0);
        self.seating.adds_up()
            && strained.clone().count() == self.strained.len()
            && strained.into_iter().all(|station| self.strained.contains(&station))
    }

    /// The balance, once the seats fit.
    pub fn balance(&self, orders: &mut Orders, budget: &mut Budget) -> Option<Balance> {
        let setting = &self.seating.setting;
        orders.balance(
            (0..setting.stations).map(|station| self.seating.members(station)),
            setting.cycle,
            EFFORT,
            budget,
        )
    }
}
