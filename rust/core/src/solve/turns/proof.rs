//! Runs of the complete search: from either end, now to raise the bound and now to prove the best balance.

use super::targets::Targets;
use super::{Turn, Turns};
use crate::balance::Balance;
use crate::budget::{Budget, Verdict};
use crate::line::{MAX_WORK, Time};
use crate::prepare::{BACKWARD, FORWARD, Prepared};
use crate::proof::{self, memory::Memory};
use crate::question::Value;
use crate::random::Random;
use crate::solve::standing::Contest;

const MEMORY_BYTES: usize = 48 << 20;

pub struct ProofTurns<'a> {
    prepared: &'a Prepared,
    targets: Targets<'a>,
    memory: Memory,
    /// Counts the runs that refuted nothing. It sets the direction and the kind of aim, so what works is kept up.
    turn: usize,
    /// How far above the bound it aims.
    stride: Time,
}

impl<'a> ProofTurns<'a> {
    pub fn new(prepared: &'a Prepared, turn: usize) -> Self {
        Self { prepared, targets: Targets::new(prepared), memory: Memory::new(MEMORY_BYTES), turn, stride: 0 }
    }

    fn raises_bound(&self) -> bool {
        self.turn % 4 < 2
    }

    fn learn(&mut self, has_refuted: bool) {
        if self.raises_bound() {
            self.stride = if has_refuted { (2 * self.stride + 1).min(MAX_WORK) } else { self.stride / 2 };
        }
        self.turn += usize::from(!has_refuted);
    }
}

impl Turns for ProofTurns<'_> {
    fn aim(&mut self, contest: &Contest, _: &mut Random) -> Option<Value> {
        let raises_bound = self.raises_bound() && !contest.is_tie_break;
        Some(if raises_bound { contest.bound + Value::from(self.stride) } else { contest.value - 1 })
    }

    fn run(&mut self, turn: Turn, _: &mut Random, budget: &mut Budget) -> Verdict<Balance> {
        let direction =
            if proof::can_prove(self.prepared, BACKWARD) { [FORWARD, BACKWARD][self.turn % 2] } else { FORWARD };
        let verdict = match self.targets.within(turn.contest.caps_at(turn.aim), budget) {
            Some(target) => budget
                .part(turn.steps, |budget| proof::search(self.prepared, target, direction, &mut self.memory, budget)),
            None => Verdict::Impossible,
        };
        self.learn(verdict == Verdict::Impossible);
        verdict
    }
}
