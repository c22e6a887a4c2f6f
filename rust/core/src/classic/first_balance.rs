//! A first balance, in about linear time, from list schedules. It may break gaps, resources and caps.

use crate::budget::{Budget, Verdict};
use crate::classic::prepare::list::trials::{Lister, keeps_listed_rules};
use crate::classic::prepare::list::{Plan, list_schedule};
use crate::classic::prepare::placement::Placement;
use crate::classic::prepare::split::even_split;
use crate::classic::relaxations::Relaxation;
use crate::classic::{Balance, Prepared};
use crate::model::{Time, ceil_div};
use crate::question::{Measure, Question, Value};
use crate::random::Random;
use crate::search::{Interval, Search, Turn};

/// The search for a placement gets this many steps here, and goes on in turns with the other searches.
const PLACEMENT_STEPS: u64 = 50_000;

/// `Impossible` means that no cycle time would do.
pub fn first_balance(whole: &Relaxation, question: &Question, budget: &mut Budget) -> Verdict<Balance> {
    let prepared = &whole.prepared;
    let line = &prepared.line;
    let Some(lister) = lister(whole, question) else { return Verdict::Impossible };
    let cycle = cycle_to_fill(whole, question);
    let filled = cycle.map(|cycle| lister.filled_to(cycle));
    if let Some(balance) = filled.filter(|balance| keeps_listed_rules(line, balance)) {
        return Verdict::Found(balance);
    }
    let mut placed = None;
    if !line.restrictions.is_empty() {
        let mut placement = Placement::new(prepared, question.caps.most_stations(), lister.priority.clone());
        match budget.part(PLACEMENT_STEPS, |budget| placed_balance(prepared, &mut placement, budget)) {
            Verdict::Found(balance) => placed = Some(balance),
            Verdict::Impossible => return Verdict::Impossible,
            Verdict::Unknown => {}
        }
    }
    if cycle.is_some() {
        return placed.into();
    }
    let to_beat = placed.as_ref().filter(|balance| keeps_listed_rules(line, balance));
    lister.bisected(to_beat.map(|balance| balance.latest_finish(line)), budget).or(placed).into()
}

fn placement<'a>(whole: &'a Relaxation, question: &Question) -> Placement<'a> {
    let ideal = even_split(&whole.prepared, expected_stations(whole, question));
    Placement::new(&whole.prepared, question.caps.most_stations(), ideal)
}

/// A balance that keeps places, ties and negative zoning, however long it takes.
fn placed_balance(prepared: &Prepared, placement: &mut Placement, budget: &mut Budget) -> Verdict<Balance> {
    match placement.run(budget) {
        Verdict::Found(stations) => Verdict::Found(list_schedule(prepared, &Plan::placed(&stations))),
        Verdict::Impossible => Verdict::Impossible,
        Verdict::Unknown => Verdict::Unknown,
    }
}

/// `None` if some cluster has no place on the line.
fn lister<'a>(whole: &'a Relaxation, question: &Question) -> Option<Lister<'a>> {
    let expected = expected_stations(whole, question);
    let most = question.caps.most_stations();
    let on = |stations: usize| Lister::new(&whole.prepared, stations, expected);
    if cycle_to_fill(whole, question).is_some() { on(most) } else { on(expected).or_else(|| on(most)) }
}

/// The time to which each station is filled, unless the work is to be spread over all of them.
fn cycle_to_fill(whole: &Relaxation, question: &Question) -> Option<Time> {
    let cycle = question.caps.most(Measure::CycleTime) / whole.unit / whole.prepared.line.resolution();
    (question.objective != Measure::CycleTime).then_some(cycle as Time)
}

/// The stations that the work is spread over: those that it fills, or that can have an operator on every side.
fn expected_stations(whole: &Relaxation, question: &Question) -> usize {
    let line = &whole.prepared.line;
    let caps = &question.caps;
    let stations = match cycle_to_fill(whole, question) {
        Some(cycle) => (ceil_div(line.work, cycle.max(1) * line.sides as Time) as usize).max(line.rules.reach),
        None => caps.operators.map_or(usize::MAX, |most| most / line.sides),
    };
    stations.min(caps.most_stations()).max(1)
}

/// The search for any way to keep negative zoning, while no balance is known.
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
