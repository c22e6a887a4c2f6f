//! Spells of repair: the best balance is pressed towards a shorter cycle time, which eases until it fits.

use super::{Turn, Turns};
use crate::balance::Balance;
use crate::budget::{Budget, Verdict};
use crate::line::Time;
use crate::prepare::Prepared;
use crate::question::{Measure, Value};
use crate::random::Random;
use crate::solve::standing::Contest;
use crate::window::repair::Repair;

pub struct RepairTurns<'a> {
    prepared: &'a Prepared,
    repair: Option<Repair<'a>>,
}

impl<'a> RepairTurns<'a> {
    pub fn new(prepared: &'a Prepared) -> Self {
        Self { prepared, repair: None }
    }

    fn press(&mut self, standing: &Contest, effort: f32, random: &mut Random, budget: &mut Budget) -> Option<Balance> {
        let (best, goal) = (standing.best.as_deref()?, standing.value as Time - 1);
        let stations = standing.caps.most_stations();
        let repair = match &mut self.repair {
            Some(repair) if repair.cycle <= goal => repair,
            repair => {
                let depth = (standing.value - standing.bound) as f64 * random.unit() * random.unit();
                repair.insert(Repair::new(self.prepared, best.clone(), stations, goal - depth as Time))
            }
        };
        let is_stalled = repair.run(4 * stations + 8, effort, random, budget);
        let found = (repair.reached() <= goal).then(|| repair.balance.clone());
        let easiest = goal.min(repair.reached() - 1);
        if repair.overrun() == 0 || (is_stalled && repair.cycle >= easiest) {
            self.repair = None;
        } else if is_stalled {
            let ease = (repair.overrun() / stations as Time).max((easiest - repair.cycle) / 3).max(1);
            repair.aim_at((repair.cycle + ease).min(easiest));
        }
        found
    }
}

impl Turns for RepairTurns<'_> {
    fn aim(&mut self, contest: &Contest, _: &mut Random) -> Option<Value> {
        let applies = contest.measure == Measure::CycleTime && contest.caps.operators.is_none();
        (applies && contest.caps.most_stations() > 2).then_some(contest.value - 1)
    }

    fn run(&mut self, turn: Turn, random: &mut Random, budget: &mut Budget) -> Verdict<Balance> {
        let effort = (4.0 * (turn.steps as f32 / 1e5).sqrt()).clamp(2.0, 64.0);
        let steps = turn.steps.max(500 * (self.prepared.line.len() / turn.contest.caps.most_stations()) as u64);
        budget.part(steps, |budget| self.press(turn.contest, effort, random, budget)).into()
    }
}
