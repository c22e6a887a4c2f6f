//! Turns of repair. Where the cycle time is minimised, the best balance is pressed towards a shorter one, which eases
//! until it fits. Where it is given, the best balance loses a station or an operator, and is pressed back into it.

use crate::budget::{Budget, Verdict};
use crate::classic::window::repair::Repair;
use crate::classic::window::shrink::{closed_up, shrunk};
use crate::classic::window::tuning::turns::{
    EASING_DIVISOR, FEWEST_STATIONS, LEAST_EFFORT, LEAST_PATIENCE, LEAST_STEPS_PER_TASK, MOST_EFFORT,
    PATIENCE_PER_STATION, USUAL_EFFORT, USUAL_STEPS,
};
use crate::classic::{Balance, Prepared};
use crate::model::Time;
use crate::question::{Measure, Value};
use crate::random::Random;
use crate::search::{Interval, Search, Turn};

pub struct RepairTurns<'a> {
    prepared: &'a Prepared,
    repair: Option<Repair<'a>>,
}

impl<'a> RepairTurns<'a> {
    pub fn new(prepared: &'a Prepared) -> Self {
        Self { prepared, repair: None }
    }

    /// Goes on with the last repair if that would still beat the best balance, or else begins one.
    fn taken_up(
        &mut self,
        interval: &Interval<Balance>,
        random: &mut Random,
        budget: &mut Budget,
    ) -> Option<Repair<'a>> {
        let needed = interval.caps_at(interval.value - 1);
        if let Some(repair) = self.repair.take().filter(|repair| needed.cover(&repair.caps())) {
            return Some(repair);
        }
        let best = interval.best.as_deref()?;
        if interval.measure == Measure::CycleTime {
            let depth = (interval.value - interval.bound) as f64 * random.unit() * random.unit();
            return Some(Repair::new(
                self.prepared,
                best.clone(),
                interval.caps_at(interval.value - 1 - depth as Value),
            ));
        }
        Some(
            Repair::new(self.prepared, shrunk(&self.prepared.line, best, needed, random, budget)?, needed)
                .for_packing(),
        )
    }

    fn press(
        &mut self,
        interval: &Interval<Balance>,
        effort: f32,
        random: &mut Random,
        budget: &mut Budget,
    ) -> Option<Balance> {
        let mut repair = self.taken_up(interval, random, budget)?;
        let stations = repair.caps().most_stations();
        let is_stalled = repair.run(PATIENCE_PER_STATION * stations + LEAST_PATIENCE, effort, random, budget);
        let needed = interval.caps_at(interval.value - 1).cycle();
        let found = (repair.reached() <= needed).then(|| repair.balance().clone());
        let counts_stations = interval.measure == Measure::Stations;
        let found = if counts_stations { found.map(|it| closed_up(&self.prepared.line, it)) } else { found };
        let cycle = repair.caps().cycle();
        let easiest = needed.min(repair.reached() - 1);
        if repair.overrun() == 0 || (is_stalled && cycle >= easiest) {
            return found;
        }
        if is_stalled {
            let ease = (repair.overrun() / stations as Time).max((easiest - cycle) / EASING_DIVISOR).max(1);
            repair.set_trial((cycle + ease).min(easiest));
        }
        self.repair = Some(repair);
        found
    }
}

impl Search<Balance> for RepairTurns<'_> {
    fn trial(&mut self, interval: &Interval<Balance>, _: &mut Random) -> Option<Value> {
        let trial = interval.value - 1;
        let knows_measure = match interval.measure {
            Measure::CycleTime | Measure::Stations | Measure::Operators => true,
            Measure::Moves => false,
        };
        let has_windows = interval.best.is_some() && interval.caps_at(trial).most_stations() >= FEWEST_STATIONS;
        (knows_measure && has_windows).then_some(trial)
    }

    fn run(&mut self, turn: Turn<Balance>, random: &mut Random, budget: &mut Budget) -> Verdict<Balance> {
        let effort = (USUAL_EFFORT * (turn.steps as f32 / USUAL_STEPS).sqrt()).clamp(LEAST_EFFORT, MOST_EFFORT);
        let load = self.prepared.line.len() / turn.caps().most_stations();
        let steps = turn.steps.max(LEAST_STEPS_PER_TASK * load as u64);
        budget.part(steps, |budget| self.press(turn.interval, effort, random, budget)).into()
    }
}
