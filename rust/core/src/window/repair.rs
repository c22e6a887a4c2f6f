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
use crate::line::{Line, Time};
use crate::prepare::Prepared;
use crate::random::Random;
use crate::target::{Goal, Target};

pub struct Repair {
    pub cycle: Time,
    pub balance: Balance,
    loads: Vec<Load>,
    /// Moves since the overrun last shrank.
    pub stalled: usize,
    least: Time,
}

impl Repair {
    pub fn new(line: &Line, balance: Balance, stations: usize, cycle: Time) -> Self {
        Self { cycle, loads: loads(line, &balance, stations), balance, stalled: 0, least: Time::MAX }
    }

    pub fn overrun(&self) -> Time {
        self.loads.iter().map(|load| self.over(load)).sum()
    }

    fn over(&self, load: &Load) -> Time {
        (load.latest() - self.cycle).max(0)
    }

    /// Returns whether the balance now meets the cycle time.
    pub fn run(&mut self, prepared: &Prepared, random: &mut Random, budget: &mut Budget) -> bool {
        loop {
            let late: Vec<usize> = (0..self.loads.len()).filter(|&at| self.over(&self.loads[at]) > 0).collect();
            if late.is_empty() || !budget.spend(1 + self.loads.len() / 8) {
                return late.is_empty();
            }
            self.mend(prepared, random.pick(&late), random, budget);
            let overrun = self.overrun();
            self.stalled = if overrun < self.least { 0 } else { self.stalled + 1 };
            self.least = self.least.min(overrun);
        }
    }

    fn mend(&mut self, prepared: &Prepared, late: usize, random: &mut Random, budget: &mut Budget) {
        let (line, stations) = (&prepared.line, self.loads.len());
        let size = (random.pick(&[2, 2, 3, 3, 4, 5]) * 2 / line.sides).min(stations);
        let first = (late + 1).saturating_sub(1 + random.below(size)).min(stations - size);
        let Some(window) = Window::new(line, &self.balance, first..first + size, budget) else { return };
        let mut allowed: Time = self.loads[first..first + size].iter().map(|load| self.over(load)).sum();
        let sink = random.pick(&[0, size - 1, 0, size - 1, size / 2]);
        let (mut beam, mut step) = (Beam::new(&window.prepared), 1);
        let mut style = Style::drawn(random);
        style.ends = match sink {
            0 => Ends::Back,
            _ if sink == size - 1 => Ends::Front,
            _ => Ends::Both,
        };
        let width = random.pick(&[1, 2, 4]);
        while allowed >= 0 {
            let mut goal = Goal::uniform(self.cycle, size);
            goal.cycles[sink] += allowed;
            let Some(target) = Target::new(&window.prepared, goal, budget) else { break };
            let Some(part) = beam.run(&target, &style, width, random, budget) else { break };
            window.paste(&part, &mut self.balance);
            self.loads[first..first + size].copy_from_slice(&loads(&window.prepared.line, &part, size));
            let over = self.over(&self.loads[first + sink]);
            (allowed, step) = (if over == 0 { -1 } else { (over - step).max(0) }, 3 * step);
        }
    }
}
