//! Spells of repair: the best balance is pressed towards a shorter cycle time, which eases until it fits.

use crate::balance::Balance;
use crate::budget::Budget;
use crate::line::Time;
use crate::prepare::Prepared;
use crate::random::Random;
use crate::solve::standing::Standing;
use crate::window::repair::Repair;

pub struct RepairTurns<'a> {
    prepared: &'a Prepared,
    stations: usize,
    repair: Option<Repair<'a>>,
}

impl<'a> RepairTurns<'a> {
    pub fn new(prepared: &'a Prepared, stations: usize) -> Self {
        Self { prepared, stations, repair: None }
    }

    pub fn run(
        &mut self,
        standing: &Standing,
        effort: f32,
        random: &mut Random,
        budget: &mut Budget,
    ) -> Option<Balance> {
        let (best, goal) = (standing.best.as_deref()?, standing.value - 1);
        let repair = match &mut self.repair {
            Some(repair) if repair.cycle <= goal => repair,
            repair => {
                let depth = (standing.value - standing.bound) as f64 * random.unit() * random.unit();
                repair.insert(Repair::new(self.prepared, best.clone(), self.stations, goal - depth as Time))
            }
        };
        let is_stalled = repair.run(4 * self.stations + 8, effort, random, budget);
        let found = (repair.reached() <= goal).then(|| repair.balance.clone());
        let easiest = goal.min(repair.reached() - 1);
        if repair.overrun() == 0 || (is_stalled && repair.cycle >= easiest) {
            self.repair = None;
        } else if is_stalled {
            let ease = (repair.overrun() / self.stations as Time).max((easiest - repair.cycle) / 3).max(1);
            repair.aim_at((repair.cycle + ease).min(easiest));
        }
        found
    }
}
