//! Spells of repair. Where the cycle time is minimised, the best balance is pressed towards a shorter one, which eases
//! until it fits. Where it is given, the best balance loses a mated-station or an operator, and is pressed back into it.

use super::{Turn, Turns};
use crate::balance::Balance;
use crate::budget::{Budget, Verdict};
use crate::line::Time;
use crate::prepare::Prepared;
use crate::question::{Measure, Value};
use crate::random::Random;
use crate::solve::standing::Contest;
use crate::window::repair::Repair;
use crate::window::shrink::{closed_up, shrunk};
use crate::window::tuning::turns::{
    EASING_DIVISOR, FEWEST_STATIONS, LEAST_EFFORT, LEAST_PATIENCE, LEAST_STEPS_PER_TASK, MOST_EFFORT,
    PATIENCE_PER_STATION, USUAL_EFFORT, USUAL_STEPS,
};

pub struct RepairTurns<'a> {
    prepared: &'a Prepared,
    repair: Option<Repair<'a>>,
}

impl<'a> RepairTurns<'a> {
    pub fn new(prepared: &'a Prepared) -> Self {
        Self { prepared, repair: None }
    }

    /// Goes on with the last repair if that would still beat the best balance, or else begins one.
    fn taken_up(&mut self, contest: &Contest, random: &mut Random, budget: &mut Budget) -> Option<Repair<'a>> {
        let needed = contest.caps_at(contest.value - 1);
        if let Some(repair) = self.repair.take().filter(|repair| needed.cover(&repair.caps())) {
            return Some(repair);
        }
        let best = contest.best.as_deref()?;
        if contest.measure == Measure::CycleTime {
            let depth = (contest.value - contest.bound) as f64 * random.unit() * random.unit();
            return Some(Repair::new(self.prepared, best.clone(), contest.caps_at(contest.value - 1 - depth as Value)));
        }
        Some(
            Repair::new(self.prepared, shrunk(&self.prepared.line, best, needed, random, budget)?, needed)
                .for_packing(),
        )
    }

    fn press(&mut self, contest: &Contest, effort: f32, random: &mut Random, budget: &mut Budget) -> Option<Balance> {
        let mut repair = self.taken_up(contest, random, budget)?;
        let stations = repair.caps().most_stations();
        let is_stalled = repair.run(PATIENCE_PER_STATION * stations + LEAST_PATIENCE, effort, random, budget);
        let needed = contest.caps_at(contest.value - 1).cycle();
        let found = (repair.reached() <= needed).then(|| repair.balance().clone());
        let counts_stations = contest.measure == Measure::Stations;
        let found = if counts_stations { found.map(|it| closed_up(&self.prepared.line, it)) } else { found };
        let cycle = repair.caps().cycle();
        let easiest = needed.min(repair.reached() - 1);
        if repair.overrun() == 0 || (is_stalled && cycle >= easiest) {
            return found;
        }
        if is_stalled {
            let ease = (repair.overrun() / stations as Time).max((easiest - cycle) / EASING_DIVISOR).max(1);
            repair.aim_at((cycle + ease).min(easiest));
        }
        self.repair = Some(repair);
        found
    }
}

impl Turns for RepairTurns<'_> {
    fn aim(&mut self, contest: &Contest, _: &mut Random) -> Option<Value> {
        let aim = contest.value - 1;
        let knows_measure = match contest.measure {
            Measure::CycleTime | Measure::Stations | Measure::Operators => true,
            Measure::Moves => false,
        };
        let has_windows = contest.best.is_some() && contest.caps_at(aim).most_stations() >= FEWEST_STATIONS;
        (knows_measure && has_windows).then_some(aim)
    }

    fn run(&mut self, turn: Turn, random: &mut Random, budget: &mut Budget) -> Verdict<Balance> {
        let effort = (USUAL_EFFORT * (turn.steps as f32 / USUAL_STEPS).sqrt()).clamp(LEAST_EFFORT, MOST_EFFORT);
        let load = self.prepared.line.len() / turn.contest.caps_at(turn.aim).most_stations();
        let steps = turn.steps.max(LEAST_STEPS_PER_TASK * load as u64);
        budget.part(steps, |budget| self.press(turn.contest, effort, random, budget)).into()
    }
}
