//! The search for any way to keep negative zoning, while no balance is known.

use crate::budget::{Budget, Verdict};
use crate::classic::Balance;
use crate::classic::first_balance::{placed_balance, placement};
use crate::classic::prepare::placement::Placement;
use crate::classic::relaxations::Relaxation;
use crate::question::{Question, Value};
use crate::random::Random;
use crate::search::{Interval, Search, Turn};

pub struct PlacementTurns<'a> {
    whole: &'a Relaxation,
    question: &'a Question,
    /// Begun at the first turn.
    placement: Option<Placement<'a>>,
    is_done: bool,
}

impl<'a> PlacementTurns<'a> {
    pub fn new(whole: &'a Relaxation, question: &'a Question) -> Self {
        Self { whole, question, placement: None, is_done: whole.prepared.cluster_apart.arc_count() == 0 }
    }
}

impl Search<Balance> for PlacementTurns<'_> {
    /// It leaves time aside, so what it refutes is impossible at the loosest value too.
    fn trial(&mut self, interval: &Interval<Balance>, _: &mut Random) -> Option<Value> {
        (!self.is_done && interval.best.is_none()).then_some(interval.value - 1)
    }

    fn run(&mut self, turn: Turn<Balance>, _: &mut Random, budget: &mut Budget) -> Verdict<Balance> {
        let placement = self.placement.get_or_insert_with(|| placement(self.whole, self.question));
        let verdict = budget.part(turn.steps, |budget| placed_balance(&self.whole.prepared, placement, budget));
        self.is_done = verdict != Verdict::Unknown;
        verdict
    }
}
