//! The search for any way to keep negative zoning, while no balance is known.

use super::{Turn, Turns};
use crate::balance::Balance;
use crate::budget::{Budget, Verdict};
use crate::prepare::placement::Placement;
use crate::question::Value;
use crate::random::Random;
use crate::solve::first_balance::{placed_balance, placement};
use crate::solve::problem::Problem;
use crate::solve::standing::Contest;

pub struct PlacementTurns<'a> {
    problem: &'a Problem,
    /// Begun at the first turn.
    placement: Option<Placement<'a>>,
    is_done: bool,
}

impl<'a> PlacementTurns<'a> {
    pub fn new(problem: &'a Problem) -> Self {
        Self { problem, placement: None, is_done: problem.prepared.cluster_apart.arc_count() == 0 }
    }
}

impl Turns for PlacementTurns<'_> {
    /// It leaves time aside, so what it refutes is impossible at the loosest value too.
    fn aim(&mut self, contest: &Contest, _: &mut Random) -> Option<Value> {
        (!self.is_done && contest.best.is_none()).then_some(contest.value - 1)
    }

    fn run(&mut self, turn: Turn, _: &mut Random, budget: &mut Budget) -> Verdict<Balance> {
        let placement = self.placement.get_or_insert_with(|| placement(self.problem));
        let verdict = budget.part(turn.steps, |budget| placed_balance(&self.problem.prepared, placement, budget));
        self.is_done = verdict != Verdict::Unknown;
        verdict
    }
}
