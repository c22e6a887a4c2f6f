//! Runs of the complete search: from either end, now to raise the bound and now to prove the best balance.

use crate::balance::Balance;
use crate::bounds::Target;
use crate::budget::{Budget, Verdict};
use crate::line::{MAX_WORK, Time};
use crate::prepare::{BACKWARD, FORWARD, Prepared};
use crate::proof::{self, memory::Memory};
use crate::solve::standing::Standing;

const MEMORY_BYTES: usize = 48 << 20;

pub struct ProofTurns<'a> {
    prepared: &'a Prepared,
    memory: Memory,
    /// Counts the runs that refuted nothing. It sets the direction and the kind of aim, so what works is kept up.
    turn: usize,
    /// How far above the bound it aims.
    stride: Time,
}

impl<'a> ProofTurns<'a> {
    pub fn new(prepared: &'a Prepared, turn: usize) -> Self {
        Self { prepared, memory: Memory::new(MEMORY_BYTES), turn, stride: 0 }
    }

    fn raises_bound(&self) -> bool {
        self.turn % 4 < 2
    }

    pub fn aim(&self, standing: &Standing) -> Time {
        if self.raises_bound() { standing.bound + self.stride } else { standing.value - 1 }
    }

    pub fn run(&mut self, target: &Target, budget: &mut Budget) -> Verdict<Balance> {
        let direction = if proof::can_prove(self.prepared, BACKWARD) { self.turn % 2 } else { FORWARD };
        let verdict = proof::search(self.prepared, target, direction, &mut self.memory, budget);
        self.learn(verdict == Verdict::Impossible);
        verdict
    }

    pub fn learn(&mut self, has_refuted: bool) {
        if self.raises_bound() {
            self.stride = if has_refuted { (2 * self.stride + 1).min(MAX_WORK) } else { self.stride / 2 };
        }
        self.turn += usize::from(!has_refuted);
    }
}
