//! The turns of a search that cannot take the whole problem, and works on a line that stands in for it.
//!
//! What it refutes there is impossible for the problem too. What it finds is only a candidate: it is checked against
//! the whole problem, and otherwise seeds the searches that take every rule. So a search can be no more than weak on a
//! rule that it does not know.

use std::sync::Arc;

use super::{Entrant, Role, Turn, Turns};
use crate::balance::Balance;
use crate::budget::{Budget, Verdict};
use crate::prepare::Prepared;
use crate::question::{Caps, Measure, Value};
use crate::random::Random;
use crate::solve::problem::{Problem, StandIn};
use crate::solve::standing::Contest;

/// A search has this much of its usual share where it works on a stand-in.
const STAND_IN_SHARE: f64 = 0.1;

/// The search that `make` gives, on the stand-in if there is one, and otherwise on the problem itself.
pub fn on_stand_in<'a, T: Turns + 'a>(
    problem: &'a Problem,
    stand_in: Option<&'a StandIn>,
    role: Role,
    share: f64,
    make: impl FnOnce(&'a Prepared) -> T,
) -> Entrant<'a> {
    let Some(stand_in) = stand_in else { return Entrant { turns: Box::new(make(&problem.prepared)), role, share } };
    let turns = Box::new(Relaxed { inner: make(&stand_in.prepared), problem, stand_in, found: None });
    Entrant { turns, role, share: STAND_IN_SHARE * share }
}

struct Relaxed<'a, T> {
    inner: T,
    problem: &'a Problem,
    stand_in: &'a StandIn,
    /// The stand-in's latest balance, and its measures. There is no need to look for a worse one.
    found: Option<(Arc<Balance>, Caps)>,
}

impl<T> Relaxed<'_, T> {
    fn unit(&self, measure: Measure) -> Value {
        if measure == Measure::CycleTime { self.stand_in.unit } else { 1 }
    }

    /// The contest as it stands for the stand-in, if that leaves anything open.
    fn seen(&self, contest: &Contest) -> Option<Contest> {
        let cycle = contest.caps.most(Measure::CycleTime) / self.stand_in.unit;
        let caps = Caps { moves: None, ..contest.caps.with(Measure::CycleTime, cycle) };
        let (measure, bound, value) = match contest.measure {
            Measure::Moves if contest.best.is_some() => return None,
            // All that it can tell of moves is whether there is any balance.
            Measure::Moves => (Measure::CycleTime, cycle, cycle + 1),
            measure => (measure, contest.bound / self.unit(measure), (contest.value - 1) / self.unit(measure) + 1),
        };
        let mut seen = Contest { measure, caps, bound, value, best: None, seed: None, ..*contest };
        if let Some((balance, measures)) = self.found.as_ref().filter(|(_, measures)| caps.cover(measures)) {
            seen.value = value.min(measures.most(measure));
            seen.best = Some(balance.clone());
        }
        seen.is_open().then_some(seen)
    }

    fn remember(&mut self, balance: &Balance) {
        let measures = Caps {
            cycle_time: Some(balance.cycle_value(&self.stand_in.prepared.line)),
            stations: Some(balance.stations()),
            operators: Some(balance.operators()),
            moves: None,
        };
        self.found = Some((Arc::new(balance.clone()), measures));
    }
}

impl<T: Turns> Turns for Relaxed<'_, T> {
    fn aim(&mut self, contest: &Contest, random: &mut Random) -> Option<Value> {
        let seen = self.seen(contest)?;
        let aim = self.inner.aim(&seen, random)?.clamp(seen.bound, seen.value - 1);
        let is_same_measure = seen.measure == contest.measure;
        Some(if is_same_measure { (aim + 1) * self.unit(contest.measure) - 1 } else { contest.value - 1 })
    }

    fn run(&mut self, turn: Turn, random: &mut Random, budget: &mut Budget) -> Verdict<Balance> {
        let Some(seen) = self.seen(turn.contest) else { return Verdict::Unknown };
        let aim = if seen.measure == turn.contest.measure { turn.aim / self.unit(seen.measure) } else { seen.bound };
        match self.inner.run(Turn { contest: &seen, aim, ..turn }, random, budget) {
            Verdict::Found(balance) => {
                self.remember(&balance);
                Verdict::Found(balance.carried(&self.stand_in.prepared.line, self.problem.line()))
            }
            verdict => verdict,
        }
    }
}
