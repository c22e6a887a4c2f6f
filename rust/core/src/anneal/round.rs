//! One round of annealing, from hot to cold.
//!
//! A line of many mated-stations never fits its cycle time while it is hot, however loose that is. So a round does not
//! wait for a fit before it asks for less: it presses the cycle time down while the overrun is small for the
//! temperature, and eases it while the overrun is large. Towards the end no overrun is small enough.

use super::{Annealer, tuning};
use crate::budget::Budget;
use crate::question::{Caps, Measure, Value};
use crate::random::Random;

pub struct Round<'a, const N: usize> {
    pub annealer: Annealer<'a, N>,
    /// What a balance must keep to count.
    aim: Caps,
    /// The shortest and the longest cycle time to press for, which are no longer than that of the aim.
    floor: Value,
    ceiling: Value,
    /// The cycle time that is pressed for.
    pressed: f64,
    /// In ticks.
    hot: f32,
    cold: f32,
    /// In steps.
    length: u64,
    spent: u64,
}

impl<'a, const N: usize> Round<'a, N> {
    /// It is longer than the `last`, if that ran to its end.
    pub fn new(annealer: Annealer<'a, N>, last: Option<&Self>, random: &mut Random) -> Self {
        let (line, aim) = (annealer.layout.shape.line, annealer.caps);
        let length = match last {
            Some(last) if last.is_over() => last.length as f32 * tuning::ROUND_GROWTH,
            Some(last) => last.length as f32,
            None => tuning::FIRST_ROUND + tuning::FIRST_ROUND_PER_TASK * line.len() as f32,
        };
        let longest = tuning::FIRST_ROUND + tuning::LONGEST_ROUND_PER_TASK * line.len() as f32;
        let length = length.min(longest);
        let usual_heat = (length / line.len() as f32 / tuning::FULL_HEAT_STEPS).sqrt().clamp(tuning::LEAST_HEAT, 1.0);
        let may_melt = length == longest || (usual_heat == 1.0 && !line.restrictions.is_empty());
        let heat = if may_melt && random.chance(tuning::MELT_ODDS) { tuning::MELT } else { usual_heat };
        Self {
            annealer,
            aim,
            floor: aim.most(Measure::CycleTime),
            ceiling: aim.most(Measure::CycleTime),
            pressed: f64::MAX,
            hot: heat * tuning::HOT * line.mean_time(),
            cold: tuning::COLD * line.mean_time(),
            length: length as u64,
            spent: 0,
        }
    }

    /// It begins cooler, and at the floor.
    pub fn pressed_from_the_start(self) -> Self {
        Self { pressed: 0.0, hot: self.hot * tuning::WARM / tuning::HOT, ..self }
    }

    pub fn is_over(&self) -> bool {
        self.spent >= self.length
    }

    pub fn stations(&self) -> Value {
        self.aim.most(Measure::Stations)
    }

    /// It presses for the cycle times `between` two, as far as they are below that of the aim.
    pub fn aim_at(&mut self, aim: Caps, between: [Value; 2]) {
        self.aim = aim;
        [self.floor, self.ceiling] = between.map(|cycle| cycle.min(self.cycle()));
        self.press(0.0);
    }

    /// Runs one batch. Returns whether the balance now keeps the aim.
    pub fn advance(&mut self, random: &mut Random, budget: &mut Budget) -> bool {
        let (before, temperature) = (budget.spent(), self.temperature());
        let fits = self.annealer.run_batch(temperature, random, budget);
        let steps = budget.spent() - before;
        self.spent += steps;
        if fits || self.floor == self.cycle() {
            return fits;
        }
        let stride = (self.ceiling - self.floor) as f32 * steps as f32 / self.length as f32;
        let is_slack = self.annealer.mean_overrun() < tuning::WANTED_OVERRUN * temperature * (1.0 - self.progress());
        self.press(if is_slack { -stride / tuning::PRESSING } else { stride / tuning::EASING });
        self.annealer.keeps_rules() && self.annealer.cycle() <= self.cycle()
    }

    fn cycle(&self) -> Value {
        self.aim.most(Measure::CycleTime)
    }

    fn press(&mut self, change: f32) {
        self.pressed = (self.pressed + f64::from(change)).clamp(self.floor as f64, self.ceiling as f64);
        let pressed = (self.pressed.round() as Value).clamp(self.floor, self.ceiling);
        self.annealer.aim_at(self.aim.with(Measure::CycleTime, pressed));
    }

    fn progress(&self) -> f32 {
        self.spent as f32 / self.length as f32
    }

    /// It falls about geometrically, by arithmetic that is the same on every machine.
    fn temperature(&self) -> f32 {
        let cooling = 1.0 + self.progress() * ((self.hot / self.cold).sqrt() - 1.0);
        self.hot / (cooling * cooling)
    }
}
