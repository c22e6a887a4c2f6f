//! Guesses at the idle time that a half-filled station still has before it.

use super::lookup::{BySize, RoughlyBySize};
use super::pool::Pool;
use super::set::Set;
use super::state::ForcedWork;
use crate::classic::Side;
use crate::classic::beam::level::Node;
use crate::classic::beam::stage::Stage;
use crate::classic::beam::tuning::sweep::{FORESIGHT_TASKS, MOST_TOLERANCE, TOLERATED_SHARES};
use crate::model::Time;

pub struct Outlook<const N: usize> {
    cycle: Time,
    by_time: RoughlyBySize<N>,
    /// Of the units that take any time.
    shortest: Time,
    /// The rest of a side is looked into once it is this short, and counts as filled to within the tolerance.
    foresight: Time,
    tolerance: Time,
    caution: f32,
    for_forced_work: f32,
}

impl<const N: usize> Outlook<N> {
    pub fn new(stage: &Stage, pool: &Pool<N>, best: &Node) -> Self {
        let mean = stage.line().mean_time();
        let by_time = BySize::new(pool.units.iter().map(|unit| unit.time));
        let share_of_slack = best.slack as f32 / stage.target.workplaces(&best.partial).max(1) as f32;
        Self {
            cycle: stage.cycle,
            shortest: by_time.least().unwrap_or(0),
            by_time: RoughlyBySize::new(by_time),
            foresight: (FORESIGHT_TASKS * mean) as Time,
            tolerance: (TOLERATED_SHARES * share_of_slack).min(MOST_TOLERANCE * mean) as Time,
            caution: stage.style.caution,
            for_forced_work: stage.style.for_forced_work,
        }
    }

    /// What a side that is free from this moment is likely to idle at the end of the cycle, with these units to take.
    #[inline(always)]
    pub fn likely_idle(&self, finish: Time, units: Set<N>) -> f32 {
        let rest = self.cycle - finish;
        if rest >= self.foresight {
            return 0.0;
        }
        let fitting = self.by_time.up_to(rest) & units;
        let filling = fitting - self.by_time.up_to(rest - self.tolerance - 1);
        let guess = self.caution * (self.foresight - rest) as f32;
        if fitting.is_empty() {
            rest as f32
        } else if filling.is_empty() {
            guess.min(rest as f32)
        } else {
            guess.min(self.tolerance.min(rest) as f32 / 2.0)
        }
    }

    /// The idle time that is certain at the end of a side.
    #[inline(always)]
    pub fn certain_idle(&self, finish: Time) -> Time {
        let rest = self.cycle - finish;
        if rest < self.shortest { rest } else { 0 }
    }

    /// How hard the forced work presses on what is left of the cycle. It is infinite if the work no longer fits.
    #[inline(always)]
    pub fn pressure(&self, forced_work: ForcedWork, finish: [Time; 2]) -> f32 {
        let [left, right] = finish.map(|finish| self.cycle - finish);
        if (forced_work.bound_to[Side::Left] > left)
            | (forced_work.bound_to[Side::Right] > right)
            | (forced_work.all > left + right)
        {
            return f32::INFINITY;
        }
        self.for_forced_work * forced_work.all as f32 * forced_work.all as f32 / (1 + left + right) as f32
    }
}
