//! The portfolio: which searches take turns at an instance, and with what share of the steps.

use super::Method;
use super::instance::Instance;
use crate::classic::first_balance::PlacementTurns;
use crate::classic::proof::can_prove;
use crate::classic::relaxations::{Relaxation, Relaxations};
use crate::classic::rules::Features;
use crate::classic::turns::{BeamTurns, ProofTurns, Relaxed, RepairTurns};
use crate::classic::{Balance, Direction};
use crate::model::Problem;
use crate::question::Measure;
use crate::search::anneal::{Cooling, Repair};
use crate::search::beam::Beam;
use crate::search::exhaustive::Exhaustive;
use crate::search::{Search, tuning};
use crate::station::with_lanes;

/// Each search's share of a searcher's steps at the outset.
const TEXTBOOK_BEAM_SHARE: f64 = 1.0;
const WINDOW_SHARE: f64 = 0.3;
const PLACEMENT_SHARE: f64 = 0.5;
const COOLING_SHARE: f64 = 1.0;
const TEXTBOOK_COOLING_SHARE: f64 = 0.2;
const BEAM_SHARE: f64 = 1.0;
const REPAIR_SHARE: f64 = 4.0;
const EXHAUSTIVE_BEAM_SHARE: f64 = 3.0;
/// A search has this much of its usual share where its line is not the whole problem.
const INEXACT_SHARE: f64 = 0.1;
/// More searchers than these would only repeat each other's proofs.
const PROVING_SEARCHERS: usize = 2;

/// Finders compete for one pool of steps by the balances that they find. Provers have a share of their own.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    Finder,
    Prover,
}

pub struct Member<'a> {
    pub search: Box<dyn Search + 'a>,
    pub role: Role,
    pub share: f64,
}

/// The searches of the searcher with this number.
pub fn members<'a>(instance: &'a Instance, method: Method, number: usize, searchers: usize) -> Vec<Member<'a>> {
    let proves = method == Method::Auto && number < PROVING_SEARCHERS;
    let textbook = instance.textbook.iter();
    let mut members: Vec<Member> =
        textbook.flat_map(|it| of_textbook(instance, it, proves, number, searchers)).collect();
    members.extend(proves.then(|| exhaustive(instance, number)).flatten());
    if !instance.suits(Features::default()) {
        with_lanes!(instance.problem, N => add_general::<N>(instance, number, &mut members));
    }
    members
}

/// It is not needed where the textbook's own complete searches take the whole problem.
fn exhaustive<'a>(instance: &'a Instance, number: usize) -> Option<Member<'a>> {
    let is_textbook = |textbook: &Relaxations| {
        textbook.whole.is_exact
            && textbook.for_proof.is_none()
            && can_prove(&textbook.whole.prepared, Direction::Forward)
    };
    if instance.textbook.as_ref().is_some_and(is_textbook) {
        return None;
    }
    let search = Exhaustive::new(instance.problem, instance.without_workers()?, &instance.question, number == 0)?;
    Some(Member { role: Role::Prover, share: search.share(), search: Box::new(search) })
}

fn add_general<'a, const N: usize>(instance: &'a Instance, number: usize, members: &mut Vec<Member<'a>>) {
    let (problem, question) = (instance.problem, &instance.question);
    let today = question.today.as_ref().filter(|_| question.counts(Measure::Moves));
    let finder = |search: Box<dyn Search + 'a>, share: f64| Member { search, role: Role::Finder, share };
    if let Some(today) = today {
        members.insert(0, finder(Box::new(Repair::<N>::new(problem, today)), REPAIR_SHARE));
    }
    if question.caps.moves.is_none() {
        // Under the textbook's restrictions alone its beam mostly does better, and on a long line always.
        let is_textbook = instance.suits(Features::TEXTBOOK);
        let is_long = question.caps.most_stations() > tuning::cooling::LONG_LINE;
        let is_only_for_a_first_balance = today.is_some() || (is_textbook && is_long);
        let share = if is_textbook && !is_long { TEXTBOOK_COOLING_SHARE } else { COOLING_SHARE };
        members.push(finder(Box::new(Cooling::<N>::new(problem, is_only_for_a_first_balance)), share));
    }
    let is_small = problem.len() <= tuning::beam::PROVABLE_TASKS;
    if (instance.exact_line().is_none() || is_small) && Beam::<N>::suits(problem, today.is_some()) {
        let search = Box::new(Beam::<N>::new(problem, instance.reversed(), today, number % 2 == 1));
        members.push(if is_small {
            Member { search, role: Role::Prover, share: EXHAUSTIVE_BEAM_SHARE }
        } else {
            finder(search, BEAM_SHARE)
        });
    }
}

/// A search gets the textbook line itself only if it takes all its features.
fn of_textbook<'a>(
    instance: &'a Instance,
    textbook: &'a Relaxations,
    proves: bool,
    number: usize,
    searchers: usize,
) -> Vec<Member<'a>> {
    let (problem, question, whole) = (instance.problem, &instance.question, &textbook.whole);
    let mut members = vec![];
    if proves && can_prove(&whole.prepared, Direction::Forward) {
        let relaxation = textbook.for_proof.as_ref().unwrap_or(whole);
        let search = ProofTurns::new(&relaxation.prepared, number, searchers);
        members.push(on_relaxation(problem, relaxation, search, Role::Prover, ProofTurns::share(&whole.prepared.line)));
    }
    if number == 0 {
        members.push(on_relaxation(
            problem,
            whole,
            PlacementTurns::new(whole, question),
            Role::Prover,
            PLACEMENT_SHARE,
        ));
    }
    if whole.is_exact {
        let relaxation = textbook.for_beam.as_ref().unwrap_or(whole);
        let search = BeamTurns::new(&relaxation.prepared, number);
        members.push(on_relaxation(problem, relaxation, search, Role::Finder, TEXTBOOK_BEAM_SHARE));
    }
    if instance.suits(crate::classic::beam::TAKES) {
        members.push(on_relaxation(problem, whole, RepairTurns::new(&whole.prepared), Role::Finder, WINDOW_SHARE));
    }
    members
}

fn on_relaxation<'a>(
    problem: &'a Problem,
    relaxation: &'a Relaxation,
    inner: impl Search<Balance> + 'a,
    role: Role,
    share: f64,
) -> Member<'a> {
    let search = Box::new(Relaxed::new(problem, relaxation, inner));
    Member { search, role, share: if relaxation.is_exact { share } else { INEXACT_SHARE * share } }
}
