//! Brings a balance that nearly fits down to a cycle time, a window at a time.
//!
//! The balance is always valid, and within the caps on stations and operators; some stations just run over. A move
//! solves a window around one of them again, with all its stations at the target but one, the *sink*, which may run
//! over by no more than the window did. So the overrun wanders along the line, and shrinks wherever it meets idle time
//! that it can use.

use super::tuning::repair::{
    EFFORTS, ENDS, FALL_GROWTH, FIRST_FALL_DIVISOR, MOST_SCALE, PACKING_TASKS_PER_WORKPLACE, WORKPLACES,
};
use super::tuning::work::LOADS_PER_STEP;
use super::{Load, Window, loads, operators};
use crate::budget::Budget;
use crate::classic::beam::Beam;
use crate::classic::beam::style::Style;
use crate::classic::bounds::{StationCaps, Target};
use crate::classic::{Balance, Prepared};
use crate::model::Time;
use crate::question::Caps;
use crate::random::{Random, around};

pub struct Repair<'a> {
    prepared: &'a Prepared,
    /// The balance keeps them all but the cycle time.
    caps: Caps,
    balance: Balance,
    loads: Vec<Load>,
    /// The least overrun so far, and the moves since it was reached.
    least_overrun: Time,
    stalled: usize,
    /// How many times the usual size its windows have.
    scale: usize,
}

impl<'a> Repair<'a> {
    pub fn new(prepared: &'a Prepared, balance: Balance, caps: Caps) -> Self {
        let loads = loads(&prepared.line, &balance, caps.most_stations());
        Self { prepared, caps, balance, loads, least_overrun: Time::MAX, stalled: 0, scale: 1 }
    }

    /// The same with windows that hold enough tasks to save a whole station, however few each operator has.
    pub fn for_packing(self) -> Self {
        let line = &self.prepared.line;
        let scale = PACKING_TASKS_PER_WORKPLACE * self.loads.len() * line.sides / self.prepared.clusters.count();
        Self { scale: scale.clamp(1, MOST_SCALE), ..self }
    }

    pub fn caps(&self) -> Caps {
        self.caps
    }

    pub fn balance(&self) -> &Balance {
        &self.balance
    }

    pub fn set_trial(&mut self, cycle: Time) {
        self.caps.cycle_time = Some(cycle.into());
        self.least_overrun = Time::MAX;
        self.stalled = 0;
    }

    pub fn overrun(&self) -> Time {
        self.overrun_of(&self.loads)
    }

    /// The cycle time of the balance.
    pub fn reached(&self) -> Time {
        self.loads.iter().map(Load::latest).max().unwrap_or(0)
    }

    fn overrun_of(&self, loads: &[Load]) -> Time {
        let cycle = self.caps.cycle();
        loads.iter().map(|load| (load.latest() - cycle).max(0)).sum()
    }

    /// Moves until the balance fits or the budget is out. Returns true, sooner, once `patience` moves in a row have
    /// brought nothing.
    pub fn run(&mut self, patience: usize, effort: f32, random: &mut Random, budget: &mut Budget) -> bool {
        let cycle = self.caps.cycle();
        while self.stalled <= patience {
            let late: Vec<usize> = (0..self.loads.len()).filter(|&at| self.loads[at].latest() > cycle).collect();
            if late.is_empty() || !budget.spend(1 + self.loads.len() / LOADS_PER_STEP) {
                return false;
            }
            self.mend(random.pick(&late), effort, random, budget);
            debug_assert_eq!(self.loads, loads(&self.prepared.line, &self.balance, self.loads.len()));
            let overrun = self.overrun();
            self.stalled = if overrun < self.least_overrun { 0 } else { self.stalled + 1 };
            self.least_overrun = self.least_overrun.min(overrun);
        }
        true
    }

    fn mend(&mut self, late: usize, effort: f32, random: &mut Random, budget: &mut Budget) {
        let line = &self.prepared.line;
        let cycle = self.caps.cycle();
        let stations = around(late, self.scale * random.pick(WORKPLACES) / line.sides, self.loads.len(), random);
        let Some(window) = Window::new(line, &self.balance, stations.clone(), budget) else { return };
        let size = stations.len();
        let operators_outside = || operators(&self.loads) - operators(&self.loads[stations.clone()]);
        let most_operators = self.caps.operators.map(|most| most - operators_outside());
        let most_operators = most_operators.filter(|&most| most < size * line.sides);
        let room = most_operators.unwrap_or(size * line.sides) as f32 * cycle as f32;
        let idle_share = 1.0 - window.line().work as f32 / room.max(1.0);
        let style = Style::drawn(random.pick(ENDS), idle_share, random);
        let style = if self.scale > 1 { style.for_packing(&window.prepared, size) } else { style };
        let effort = effort * random.pick(EFFORTS);
        let sink = style.last_filled(size);
        let guide = window.part(&self.balance);
        let beam = Beam::new(&window.prepared);
        let mut allowed = self.overrun_of(&self.loads[stations.clone()]);
        let mut fall = 1;
        loop {
            let mut caps = StationCaps { operators: most_operators, ..StationCaps::uniform(cycle, size) };
            caps.cycles[sink] += allowed;
            let Some(target) = Target::new(&window.prepared, caps, budget) else { return };
            let Some(part) = beam.run(&target, style, Some(&guide), effort, random, budget) else { return };
            window.paste(&part, &mut self.balance);
            self.loads[stations.clone()].copy_from_slice(&loads(window.line(), &part, size));
            let overrun = self.overrun_of(&self.loads[stations.clone()]);
            if overrun == 0 {
                return;
            }
            fall = fall.max(overrun / FIRST_FALL_DIVISOR);
            allowed = (overrun - fall).max(0);
            fall *= FALL_GROWTH;
        }
    }
}
