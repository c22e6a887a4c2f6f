//! Turns of the local search for few moves.

use super::Exact;
use crate::balance::Balance;
use crate::budget::{Budget, Verdict};
use crate::exhaustive::Today;
use crate::exhaustive::orders::Orders;
use crate::exhaustive::{self, Strategy};
use crate::question::{Caps, Measure, Value};
use crate::random::Random;
use crate::rebalance::drift::Drift;
use crate::search::{Interval, Search, Turn};

/// Of a searcher's steps at the outset.
pub const SHARE: f64 = 4.0;
/// The steps for each task that go into mending the rules which today's balance breaks.
const MENDING_STEPS_PER_TASK: u64 = 300;
const SET_UP_STEPS_PER_TASK: usize = 4;
/// A turn ends by checking its best balance, which must stay a small part of it.
const LEAST_TURN_STEPS_PER_TASK: u64 = 200;
/// A cycle time is aimed at that lies one in so many parts of the way from the best to the bound. Each turn without a
/// balance makes the parts so many times finer.
const FIRST_PARTS: Value = 4;
const FINER_PARTS: Value = 3;
/// At the outset it gains faster than any other search, so it goes first until so many turns have brought nothing.
const URGENT_TURNS_IN_VAIN: usize = 4;
/// It starts afresh after so many steps in vain for each task, and waits that much longer each time.
const PATIENCE_PER_TASK: u64 = 3_000;

pub struct DriftTurns<'a> {
    problem: Exact<'a>,
    today: &'a Today,
    orders: Orders<'a>,
    /// With the caps that it was made for, but for that on moves.
    drift: Option<(Caps, Drift<'a>)>,
    has_tried_today: bool,
    parts: Value,
    turns_in_vain: usize,
    /// Since the last gain or fresh start.
    steps_in_vain: u64,
    restarts: u64,
}

impl<'a> DriftTurns<'a> {
    /// `None` unless moves count.
    pub fn new(problem: Exact<'a>) -> Option<Self> {
        let (line, question) = (problem.line(), &problem.question);
        let today = problem.today.filter(|_| question.counts(Measure::Moves))?;
        if !exhaustive::is_in_reach(line, &question.caps) {
            return None;
        }
        Some(Self {
            problem,
            today,
            orders: Orders::new(line),
            drift: None,
            has_tried_today: false,
            parts: FIRST_PARTS,
            turns_in_vain: 0,
            steps_in_vain: 0,
            restarts: 0,
        })
    }

    /// Goes on from where it is, or else from as close to today's balance as it can.
    fn drift_for(&mut self, caps: Caps, interval: &Interval<Balance>, budget: &mut Budget) -> Option<Drift<'a>> {
        let old = match self.drift.take() {
            Some((known, drift)) if known == caps => return Some(drift),
            old => old.map(|(_, drift)| drift),
        };
        let (line, today) = (self.problem.line(), self.today);
        budget.spend(SET_UP_STEPS_PER_TASK * line.len());
        let best = interval.best.as_deref();
        let mut origins: Vec<Balance> = old.iter().map(Drift::seats).collect();
        // Fresh starts take turns between today's balance and the best. For the cycle time the best goes first.
        let is_first_from_best = interval.measure == Measure::CycleTime;
        origins.extend(best.filter(|_| self.restarts.is_multiple_of(2) == is_first_from_best).cloned());
        if origins.is_empty() && !self.has_tried_today {
            origins.push(today.balance.clone());
            origins.extend(self.mended(caps, budget));
        }
        origins.extend(best.or(interval.seed.as_deref()).cloned());
        let drift = origins.iter().find_map(|it| Drift::new(line, today, &caps, it, &mut self.orders, budget));
        self.has_tried_today = drift.is_none() && (self.has_tried_today || !budget.is_out());
        let mut drift = drift?;
        old.inspect(|old| drift.learn_from(old));
        Some(drift)
    }

    /// Today's balance with the rules mended that the local search never breaks, at any cycle time.
    fn mended(&mut self, caps: Caps, budget: &mut Budget) -> Option<Balance> {
        let line = self.problem.line().relaxed(Drift::KEEPS);
        let caps = Caps { stations: caps.stations, moves: Some(u64::MAX), ..Caps::default() };
        let mut search = exhaustive::Search::new(&line, &caps, Some(self.today), Strategy::HardestFirst);
        let steps = MENDING_STEPS_PER_TASK * line.len() as u64;
        match budget.part(steps, |budget| search.run(&mut Orders::new(&line), budget)) {
            Verdict::Found(balance) => Some(balance),
            Verdict::Impossible | Verdict::Unknown => None,
        }
    }
}

impl Search<Balance> for DriftTurns<'_> {
    fn trial(&mut self, interval: &Interval<Balance>, _: &mut Random) -> Option<Value> {
        let highest = interval.value - 1;
        match interval.measure {
            _ if interval.is_tie_break => None,
            Measure::CycleTime if interval.best.is_some() => Some(highest - (highest - interval.bound) / self.parts),
            Measure::CycleTime | Measure::Moves => Some(highest),
            Measure::Stations | Measure::Operators => None,
        }
    }

    fn run(&mut self, turn: Turn<Balance>, random: &mut Random, budget: &mut Budget) -> Verdict<Balance> {
        let caps = turn.caps();
        let but_for_moves = Caps { moves: None, ..caps };
        let Some(mut drift) = self.drift_for(but_for_moves, turn.interval, budget) else {
            budget.spend(turn.steps as usize);
            self.turns_in_vain = URGENT_TURNS_IN_VAIN;
            return Verdict::Unknown;
        };
        let steps = turn.steps.max(LEAST_TURN_STEPS_PER_TASK * self.problem.line().len() as u64);
        let most = caps.moves.unwrap_or(u64::MAX);
        let has_gained = if drift.is_long() {
            let enough = if turn.interval.measure == Measure::Moves { turn.interval.bound as u64 } else { most };
            drift.run_in_stretches(enough, steps, &mut self.orders, random, budget) || drift.meets(most)
        } else {
            budget.part(steps, |budget| drift.run(most, &mut self.orders, random, budget))
        };
        let fits = has_gained && drift.meets(most);
        let found = if fits { drift.balance(&mut self.orders, budget) } else { None };
        self.parts = if fits { (self.parts / 2).max(FIRST_PARTS) } else { self.parts.saturating_mul(FINER_PARTS) };
        self.steps_in_vain = if has_gained { 0 } else { self.steps_in_vain + steps };
        if self.steps_in_vain > PATIENCE_PER_TASK * self.problem.line().len() as u64 * (1 + self.restarts) {
            self.steps_in_vain = 0;
            self.restarts += 1;
        } else {
            self.drift = Some((but_for_moves, drift));
        }
        self.turns_in_vain += usize::from(!has_gained);
        found.into()
    }

    fn is_urgent(&mut self, interval: &Interval<Balance>) -> bool {
        self.turns_in_vain < URGENT_TURNS_IN_VAIN && matches!(interval.measure, Measure::CycleTime | Measure::Moves)
    }
}
