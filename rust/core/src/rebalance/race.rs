//! A rebalancing as questions for the searches, each of which is asked under every renumbering of the mated-stations.

use super::heats::Heats;
use super::purse::Purse;
use super::renumbering::{Renumbering, likeliest, renumbered};
use super::{Rebalanced, Rebalancing};
use crate::error::Error;
use crate::exhaustive;
use crate::line::Line;
use crate::question::{Caps, Measure, Question, Today, Value};
use crate::rules::{Primitive, Region, Rule};
use crate::sides::SideSet;
use crate::solve::{Outcome, Status};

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

    /// The shortest cycle time, and then the fewest moves.
    pub fn shortest_cycle(&self, caps: Caps, mut purse: Purse) -> Result<Rebalanced, Error> {
        if caps.moves.is_some_and(|most| most < self.rebalancing.today.costs.iter().sum()) {
            return self.run(caps, Measure::CycleTime, Some(Measure::Moves), purse);
        }
        // With no cap that binds, the cycle time is left to the faster searches that know nothing of moves.
        let caps = Caps { moves: None, ..caps };
        let fresh = self.run(caps, Measure::CycleTime, None, purse.take(2))?;
        let Some(balance) = &fresh.outcome.balance else {
            let is_final = fresh.outcome.status == Status::Infeasible || purse.is_empty();
            return if is_final { Ok(fresh) } else { self.run(caps, Measure::CycleTime, None, purse) };
        };
        purse.start_from(Some(balance));
        let caps = caps.with(Measure::CycleTime, balance.cycle_value(self.line));
        let closer = Race { on_best: &|_| {}, renumberings: self.renumberings.clone(), ..*self };
        let closer = closer.run(caps, Measure::Moves, None, purse)?;
        let Some(balance) = closer.outcome.balance else { return Ok(fresh) };
        let mut outcome = Outcome { tie_break_bound: closer.outcome.bound, ..fresh.outcome };
        if outcome.bound >= balance.cycle_value(self.line) {
            outcome.status = Status::Optimal;
        }
        Ok(Rebalanced { outcome: Outcome { balance: Some(balance), ..outcome }, ..closer })
    }

    pub fn run(
        &self,
        caps: Caps,
        objective: Measure,
        tie_break: Option<Measure>,
        purse: Purse,
    ) -> Result<Rebalanced, Error> {
        let caps = Caps { stations: Some(self.rebalancing.stations()), ..caps };
        let question = Question { caps, objective, tie_break, today: None };
        // Only moves and locks tell renumberings apart.
        let are_alike = !question.counts(Measure::Moves) && self.rebalancing.locked.is_empty();
        let count = if are_alike { 1 } else { self.renumberings.len() };
        let unlisted_bound = if self.are_all || are_alike { Value::MAX } else { self.bound_for_all(&question) };
        let mut heats = Heats::new(self, question, count, unlisted_bound);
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
