//! A rebalancing as questions for the searches, each of which is asked under every renumbering of the mated-stations.

use super::heats::Heats;
use super::purse::Purse;
use super::renumbering::{Renumbering, likeliest, renumbered};
use super::{Rebalanced, Rebalancing};
use crate::balance::Balance;
use crate::error::Error;
use crate::exhaustive;
use crate::line::Line;
use crate::question::{Caps, Measure, Question, Today, Value};
use crate::rules::{Primitive, Region, Rule};
use crate::sides::SideSet;
use crate::solve::{Outcome, Status};

/// The tie-break is sure of one in so many parts of the time. It needs more after a search that ignored the moves.
const TIE_BREAK_PARTS: u32 = 12;
const TIE_BREAK_PARTS_AFRESH: u32 = 2;

pub struct Race<'a> {
    pub line: &'a Line,
    pub rebalancing: &'a Rebalancing,
    pub renumberings: Vec<Renumbering>,
    are_all: bool,
    pub on_best: &'a (dyn Fn(Rebalanced) + Sync),
}

impl<'a> Race<'a> {
    pub fn new(line: &'a Line, rebalancing: &'a Rebalancing, on_best: &'a (dyn Fn(Rebalanced) + Sync)) -> Self {
        let (renumberings, are_all) = likeliest(line, rebalancing);
        Self { line, rebalancing, renumberings, are_all, on_best }
    }

    pub fn today(&self, renumbering: &[Option<usize>]) -> Today {
        renumbered(&self.rebalancing.today, renumbering, self.rebalancing.stations())
    }

    /// The least of the objective, which is the moves or the cycle time, and then the least of the other.
    pub fn best(&self, mut caps: Caps, objective: Measure, mut purse: Purse) -> Result<Rebalanced, Error> {
        // A cap that cannot bind would only keep out the faster searches, which know nothing of moves.
        caps.moves = caps.moves.filter(|&most| most < self.rebalancing.today.costs.iter().sum());
        let is_afresh = objective == Measure::CycleTime && caps.moves.is_none();
        let for_tie_break = purse.set_aside(if is_afresh { TIE_BREAK_PARTS_AFRESH } else { TIE_BREAK_PARTS });
        let first = self.least(caps, objective, purse)?;
        let mut purse = for_tie_break;
        let Some(balance) = &first.outcome.balance else {
            let is_final = first.outcome.status == Status::Infeasible || purse.is_empty();
            return if is_final { Ok(first) } else { self.least(caps, objective, purse) };
        };
        if purse.is_empty() {
            return Ok(first);
        }
        purse.start_from(Some(balance));
        let value = |found: &Rebalanced, balance: &Balance| match objective {
            Measure::Moves => self.today(&found.renumbering).moves(balance).into(),
            _ => balance.cycle_value(self.line),
        };
        let as_tie_break = |second: Rebalanced| {
            let reached = value(&second, second.outcome.balance.as_ref()?);
            let status = if first.outcome.bound >= reached { Status::Optimal } else { Status::Feasible };
            let Outcome { balance, bound: tie_break_bound, .. } = second.outcome;
            Some(Rebalanced {
                outcome: Outcome { status, balance, tie_break_bound, ..first.outcome.clone() },
                ..second
            })
        };
        let on_best = |second: Rebalanced| {
            let is_new = second.outcome.balance.as_ref().is_some_and(|it| !has_same_seats(it, balance));
            as_tie_break(second).filter(|_| is_new).into_iter().for_each(self.on_best);
        };
        let mut second = Race { on_best: &on_best, renumberings: self.renumberings.clone(), ..*self };
        second.renumberings.sort_by_key(|renumbering| *renumbering != first.renumbering);
        let tie_break = if objective == Measure::Moves { Measure::CycleTime } else { Measure::Moves };
        let found = second.least(caps.with(objective, value(&first, balance)), tie_break, purse)?;
        Ok(as_tie_break(found).unwrap_or(first))
    }

    /// The least of one measure.
    pub fn least(&self, caps: Caps, objective: Measure, purse: Purse) -> Result<Rebalanced, Error> {
        let caps = Caps { stations: Some(self.rebalancing.stations()), ..caps };
        let question = Question { caps, ..Question::minimising(objective) };
        // Only moves and locks tell renumberings apart.
        let are_alike = !question.counts(Measure::Moves) && self.rebalancing.locked.is_empty();
        let count = if are_alike { 1 } else { self.renumberings.len() };
        let are_all = self.are_all || are_alike;
        let bound = if are_all && count == 1 { 0 } else { self.bound_for_all(&question) };
        let mut heats = Heats::new(self, question, count, are_all, bound);
        heats.run(purse)?;
        Ok(heats.result())
    }

    /// A bound on the objective that no renumbering changes.
    fn bound_for_all(&self, question: &Question) -> Value {
        let Rebalancing { today, today_stations, .. } = self.rebalancing;
        if question.objective != Measure::Moves {
            let operators = (question.caps.most_stations() * self.line.sides) as Value;
            let times = self.line.times_by_model();
            let works = times.iter().map(|times| times.iter().sum());
            let work = self.line.models().map_or(self.line.work.into(), |models| models.cycle_value(works));
            return work / operators;
        }
        let caps = Caps { stations: Some(*today_stations), ..question.caps };
        let debts = exhaustive::debts(self.line, &caps, today);
        let mut to_close = vec![0; *today_stations];
        for (slot, cost) in today.balance.slots.iter().zip(&today.costs).filter(|(slot, _)| slot.is_placed()) {
            to_close[slot.station] += cost;
        }
        to_close.iter_mut().zip(&debts).for_each(|(cost, debt)| *cost = cost.saturating_sub(*debt));
        to_close.sort_unstable();
        to_close.truncate(today_stations.saturating_sub(self.rebalancing.stations()));
        debts.into_iter().chain(to_close).map(Value::from).sum()
    }

    /// The number that the first lock has among the restrictions.
    fn first_lock(&self) -> usize {
        self.line.restrictions.last().map_or(0, |rule| rule.restriction + 1)
    }

    pub fn with_locks(&self, today: &Today) -> Line {
        let lock = |(number, &task): (usize, &usize)| {
            let slot = today.balance.slots[task];
            let regions = vec![Region { first: slot.station, last: slot.station, sides: SideSet::only(slot.on()) }];
            Rule { restriction: self.first_lock() + number, primitive: Primitive::Within { task, regions } }
        };
        let locks = self.rebalancing.locked.iter().enumerate().map(lock);
        self.line.clone().under(self.line.restrictions.iter().cloned().chain(locks).collect())
    }

    pub fn rebalanced(&self, mut outcome: Outcome, renumbering: &Renumbering) -> Rebalanced {
        let locks = outcome.restrictions.iter().filter_map(|number| number.checked_sub(self.first_lock())).collect();
        outcome.restrictions.retain(|&number| number < self.first_lock());
        Rebalanced { outcome, renumbering: renumbering.clone(), locks }
    }
}

fn has_same_seats(a: &Balance, b: &Balance) -> bool {
    a.slots.iter().zip(&b.slots).all(|(a, b)| a.seat() == b.seat())
}
