//! Brings a balance that nearly fits down to a cycle time, a window at a time.
//!
//! The balance is always valid; some mated-stations just run over. A move solves a window around one of them again,
//! with all its stations at the target but one, which may run over by no more than the window did. So the overrun
//! wanders along the line, and shrinks wherever it meets idle time that it can use.

use super::{Load, Window, loads};
use crate::balance::Balance;
use crate::beam::Beam;
use crate::beam::style::{Ends, Style};
use crate::budget::Budget;
use crate::line::Time;
use crate::prepare::{BACKWARD, FORWARD, Prepared};
use crate::random::Random;
use crate::target::{Goal, Target};

pub struct Repair<'a> {
    prepared: &'a Prepared,
    pub cycle: Time,
    pub balance: Balance,
    loads: Vec<Load>,
    /// Moves since the overrun last shrank.
    stalled: usize,
    least: Time,
}

impl<'a> Repair<'a> {
    pub fn new(prepared: &'a Prepared, balance: Balance, stations: usize, cycle: Time) -> Self {
        Self {
            prepared,
            cycle,
            loads: loads(&prepared.line, &balance, stations),
            balance,
            stalled: 0,
            least: Time::MAX,
        }
    }

    pub fn aim_at(&mut self, cycle: Time) {
        (self.cycle, self.stalled, self.least) = (cycle, 0, Time::MAX);
    }

    pub fn overrun(&self) -> Time {
        self.loads.iter().map(|load| self.over(load)).sum()
    }

    pub fn reached(&self) -> Time {
        self.loads.iter().map(Load::latest).max().unwrap_or(0)
    }

    fn over(&self, load: &Load) -> Time {
        (load.latest() - self.cycle).max(0)
    }

    /// Moves until the balance fits or the budget is out. Returns true, sooner, once `patience` moves in a row have
    /// brought nothing.
    pub fn run(&mut self, patience: usize, effort: f32, random: &mut Random, budget: &mut Budget) -> bool {
        while self.stalled <= patience {
            let late: Vec<usize> = (0..self.loads.len()).filter(|&at| self.over(&self.loads[at]) > 0).collect();
            if late.is_empty() || !budget.spend(1 + self.loads.len() / 8) {
                return false;
            }
            self.mend(random.pick(&late), effort, random, budget);
            let overrun = self.overrun();
            self.stalled = if overrun < self.least { 0 } else { self.stalled + 1 };
            self.least = self.least.min(overrun);
        }
        true
    }

    fn mend(&mut self, late: usize, effort: f32, random: &mut Random, budget: &mut Budget) {
        let (line, stations) = (&self.prepared.line, self.loads.len());
        let size = (random.pick(&[2, 2, 3, 3, 4, 6]) * 2 / line.sides).min(stations);
        let first = (late + 1).saturating_sub(1 + random.below(size)).min(stations - size);
        let Some(window) = Window::new(line, &self.balance, first..first + size, budget) else { return };
        let mut allowed: Time = self.loads[first..first + size].iter().map(|load| self.over(load)).sum();
        let (mut beam, mut step) = (Beam::new(&window.prepared), 1);
        let room = (size * line.sides) as f32 * self.cycle as f32;
        let idle_share = 1.0 - window.prepared.line.work as f32 / room.max(1.0);
        let ends = random.pick(&[
            Ends::One(FORWARD),
            Ends::One(BACKWARD),
            Ends::One(FORWARD),
            Ends::One(BACKWARD),
            Ends::Both,
        ]);
        let style = Style::drawn(ends, idle_share, random);
        let sink = style.last_filled(size);
        let effort = effort * random.pick(&[0.5, 1.0, 4.0]);
        let guide = window.part(&self.balance);
        while allowed >= 0 {
            let mut goal = Goal::uniform(self.cycle, size);
            goal.cycles[sink] += allowed;
            let Some(target) = Target::new(&window.prepared, goal, budget) else { break };
            let Some(part) = beam.run(&target, style, Some(&guide), effort, random, budget) else { break };
            window.paste(&part, &mut self.balance);
            self.loads[first..first + size].copy_from_slice(&loads(&window.prepared.line, &part, size));
            let over = self.over(&self.loads[first + sink]);
            step = step.max(over / 16);
            (allowed, step) = (if over == 0 { -1 } else { (over - step).max(0) }, 3 * step);
        }
    }
}
