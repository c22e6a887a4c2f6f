//! The searches that a worker takes turns at. Each chooses its own aims, and learns from how its turns went.

mod anneal;
mod beam;
mod drift;
mod exhaustive;
mod placement;
mod proof;
mod relaxed;
mod repair;
mod targets;

use super::Method;
use super::problem::Problem;
use super::standing::Contest;
use crate::balance::Balance;
use crate::budget::{Budget, Verdict};
use crate::question::Value;
use crate::random::Random;
use crate::rules::Features;
use crate::sides::Direction;
use beam::BeamTurns;
use drift::DriftTurns;
use exhaustive::ExhaustiveTurns;
use placement::PlacementTurns;
use proof::ProofTurns;
use relaxed::on_stand_in;
use repair::RepairTurns;

/// Each search's share of a worker's steps at the outset.
const BEAM_SHARE: f64 = 1.0;
const REPAIR_SHARE: f64 = 0.3;
const ANNEAL_SHARE: f64 = 1.0;
const PLACEMENT_SHARE: f64 = 0.5;
/// More workers than these would only repeat each other's proofs.
const PROVING_WORKERS: usize = 2;

/// A search that can be stopped and taken up again.
pub trait Turns: Send {
    /// The value that it would try next in an open contest, or `None` if it has nothing to offer there.
    fn aim(&mut self, contest: &Contest, random: &mut Random) -> Option<Value>;

    /// Looks for a balance within `contest.caps_at(aim)`, for about `steps`. It may also return one that misses the aim
    /// but beats the best.
    fn run(&mut self, turn: Turn, random: &mut Random, budget: &mut Budget) -> Verdict<Balance>;

    /// Whether its next turn goes before all others, and is not held against its share.
    fn is_urgent(&mut self, _contest: &Contest) -> bool {
        false
    }
}

#[derive(Clone, Copy)]
pub struct Turn<'a> {
    pub contest: &'a Contest,
    pub aim: Value,
    pub steps: u64,
}

/// Finders compete for one pool of steps by the balances that they find. Provers have a share of their own.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    Finder,
    Prover,
}

pub struct Entrant<'a> {
    pub turns: Box<dyn Turns + 'a>,
    pub role: Role,
    pub share: f64,
}

/// The searches of the worker with this number. A search gets the problem itself only if it takes all its features.
pub fn entrants(problem: &Problem, method: Method, number: usize, workers: usize) -> Vec<Entrant<'_>> {
    let mut entrants = vec![];
    let proves = method == Method::Auto && number < PROVING_WORKERS;
    if proves && crate::proof::can_prove(&problem.prepared, Direction::Forward) {
        let proof = |prepared| ProofTurns::new(prepared, number, workers);
        let share = ProofTurns::share(problem.line());
        entrants.push(on_stand_in(problem, problem.for_proof.as_ref(), Role::Prover, share, proof));
    }
    if proves && ExhaustiveTurns::is_needed(problem) {
        let turns = Box::new(ExhaustiveTurns::new(problem, number));
        entrants.push(Entrant { turns, role: Role::Prover, share: ExhaustiveTurns::share(problem) });
    }
    if let Some(turns) = DriftTurns::new(problem) {
        entrants.push(Entrant { turns: Box::new(turns), role: Role::Finder, share: drift::SHARE });
    }
    if number == 0 {
        let turns = Box::new(PlacementTurns::new(problem));
        entrants.push(Entrant { turns, role: Role::Prover, share: PLACEMENT_SHARE });
    }
    let beam = |prepared| BeamTurns::new(prepared, number);
    entrants.push(on_stand_in(problem, problem.for_beam.as_ref(), Role::Finder, BEAM_SHARE, beam));
    if problem.for_beam.is_none() {
        let turns = Box::new(RepairTurns::new(&problem.prepared));
        entrants.push(Entrant { turns, role: Role::Finder, share: REPAIR_SHARE });
    }
    let is_plain = problem.suits(Features::default());
    if !is_plain && problem.suits(crate::anneal::TAKES) {
        entrants.push(Entrant { turns: anneal::turns(problem), role: Role::Finder, share: ANNEAL_SHARE });
    }
    entrants
}
