//! One round of annealing, from hot to cold.
//!
//! A line of many stations never fits its cycle time while it is hot, however loose that is. So a round does not wait
//! for a fit before it asks for less: it presses the cycle time down while the overrun is small for the temperature,
//! and eases it while the overrun is large. Once it is cold it works on the faulty stations alone, and raises their
//! prices until they give way.

use super::Annealer;
use crate::budget::Budget;
use crate::question::{Caps, Measure, Value};
use crate::random::Random;
use crate::search::tuning::anneal::{BATCH, BATCH_PER_STATION};
use crate::search::tuning::round as tuning;

/// How a round cools.
#[derive(Clone, Copy, Debug)]
pub struct Schedule {
    pub hot: f64,
    /// In steps: until it is cold, and from then on since it last had fewer faults.
    pub length: u64,
    pub patience: u64,
    /// Whether it presses for the shortest cycle time from the start.
    pub begins_pressed: bool,
}

pub struct Round<'a, const N: usize> {
    pub annealer: Annealer<'a, N>,
    /// What a balance must keep to count.
    pub caps: Caps,
    pub schedule: Schedule,
    /// The shortest and the longest cycle time to press for, which are no longer than that of the caps.
    floor: Value,
    ceiling: Value,
    pressed: f64,
    spent: u64,
    /// The fewest faults since it got cold, and the steps that it had spent by then.
    fewest_faults: (usize, u64),
}

impl<'a, const N: usize> Round<'a, N> {
    pub fn new(annealer: Annealer<'a, N>, caps: Caps, schedule: Schedule) -> Self {
        let cycle = caps.most(Measure::CycleTime);
        let pressed = if schedule.begins_pressed { 0.0 } else { f64::MAX };
        Self {
            annealer,
            caps,
            schedule,
            floor: cycle,
            ceiling: cycle,
            pressed,
            spent: 0,
            fewest_faults: (usize::MAX, 0),
        }
    }

    pub fn is_over(&self) -> bool {
        self.spent >= self.schedule.length.max(self.fewest_faults.1) + self.schedule.patience
    }

    pub fn cycle(&self) -> Value {
        self.caps.most(Measure::CycleTime)
    }

    /// From now on a balance must keep this cycle time. It presses for those `between` two, as far as they are shorter.
    pub fn aim_at(&mut self, cycle: Value, between: [Value; 2]) {
        if self.caps.cycle_time.replace(cycle) != Some(cycle) {
            self.fewest_faults.0 = usize::MAX;
        }
        [self.floor, self.ceiling] = between.map(|value| value.min(cycle));
        self.press(0.0);
    }

    fn press(&mut self, change: f64) {
        self.pressed = (self.pressed + change).clamp(self.floor as f64, self.ceiling as f64);
        self.annealer.state.press((self.pressed.round() as Value).clamp(self.floor, self.ceiling));
    }

    /// Runs one batch. Returns whether the state now keeps the caps.
    pub fn advance(&mut self, random: &mut Random, budget: &mut Budget) -> bool {
        let Schedule { hot, length, .. } = self.schedule;
        let progress = (self.spent as f64 / length as f64).min(1.0);
        // The temperature falls about geometrically, by arithmetic that is the same on every machine.
        let cooling = 1.0 + progress * ((hot / tuning::COLD).sqrt() - 1.0);
        let temperature = hot / (cooling * cooling);
        let (before, stations) = (budget.spent(), self.annealer.state.stations.len());
        let batch = BATCH.max(BATCH_PER_STATION * stations);
        let fits = self.annealer.run(batch, temperature, &|state| state.fits(), random, budget);
        let steps = budget.spent() - before;
        self.spent += steps;
        if fits {
            return true;
        }
        self.annealer.adapt_rule_prices(tuning::LEAST_HOT_PRICE + tuning::LEAST_COLD_PRICE * progress * progress);
        if progress < 1.0 {
            self.press_the_bottleneck(progress, random);
        } else {
            self.work_on_faults();
        }
        if self.floor == self.cycle() {
            return false;
        }
        let state = &self.annealer.state;
        let overrun: f64 = state.faulty.iter().map(|&station| state.stations[station].overrun).sum();
        let wanted = tuning::WANTED_OVERRUN * temperature * state.units.mean_time * (1.0 - progress) * stations as f64;
        let stride = (self.ceiling - self.floor) as f64 * steps as f64 / length as f64;
        self.press(if overrun < wanted { -stride / tuning::PRESSING } else { stride / tuning::EASING });
        self.annealer.state.keeps_rules() && self.annealer.state.cycle() <= self.cycle()
    }

    /// A station that keeps running over more than any other is made dearer, and at last loses a unit by force.
    fn press_the_bottleneck(&mut self, progress: f64, random: &mut Random) {
        let Annealer { state, proposer, .. } = &mut self.annealer;
        let worst = state.faulty.iter().copied().max_by_key(|&station| state.stations[station].overrun.to_bits());
        for (number, station) in state.stations.iter_mut().enumerate() {
            let factor = if Some(number) == worst { tuning::BOTTLENECK_RISE } else { tuning::BOTTLENECK_FALL };
            station.time_price = (station.time_price * factor).clamp(1.0, tuning::EVICTION_PRICE);
        }
        let is_stuck = |&station: &usize| state.stations[station].time_price == tuning::EVICTION_PRICE;
        if let Some(worst) = worst.filter(is_stuck).filter(|_| progress < tuning::LAST_EVICTION) {
            proposer.evict(state, worst, random);
            // It stays dear, so that the unit does not come straight back.
            state.stations[worst].time_price = tuning::EVICTION_PRICE / 2.0;
        }
    }

    fn work_on_faults(&mut self) {
        let Annealer { state, proposer, .. } = &mut self.annealer;
        proposer.faulty_odds = tuning::COLD_FAULTY_ODDS;
        for station in &mut state.stations {
            let factor = if station.overrun > 0.0 { tuning::COLD_RISE } else { tuning::COLD_FALL };
            station.time_price = (station.time_price * factor).clamp(1.0, tuning::MOST_COLD_PRICE);
        }
        let faults = state.faulty.len() + state.penalties.culprits().count();
        if faults < self.fewest_faults.0 {
            self.fewest_faults = (faults, self.spent);
        }
    }
}
