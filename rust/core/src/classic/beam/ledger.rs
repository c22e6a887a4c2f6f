//! What a partial line must remember beyond its set of tasks, on a line with gaps or meters.
//!
//! Every load passes through [`Ledger::after`], which alone answers for those rules.

use std::ops::Range;

use super::level::Entry;
use super::pledge::{Pledge, pledged_work};
use super::stage::Stage;
use super::tuning::work::LEDGER_STEPS;
use crate::bits::{has, mix};
use crate::budget::Budget;
use crate::classic::bounds::{Partial, Wide};
use crate::classic::prepare::usage::Usage;
use crate::classic::{SideSet, Textbook};

/// A spread of which some tasks are placed, and some are not.
#[derive(Clone, Copy, Debug)]
pub struct Stock {
    spread: usize,
    /// The stations that may still get one of its tasks, and the tasks that still need one.
    pub seats: usize,
    tasks: usize,
}

#[derive(Clone, Debug)]
pub struct Ledger {
    pub pledges: Vec<Pledge>,
    stocks: Vec<Stock>,
    /// By sum, the amounts of the tasks that are left.
    pub amounts: Vec<i64>,
    /// The stations that all spreads together have taken.
    pub spread_seats: usize,
    /// The price of the work that its pledges bring forward.
    pub strain: f32,
}

/// About the memory of one ledger.
pub fn bytes(line: &Textbook) -> usize {
    let meters = &line.rules.meters;
    line.rules.gaps.all.len() * size_of::<Pledge>() / 2
        + meters.spreads.len() * size_of::<Stock>()
        + meters.sums.len() * size_of::<i64>()
}

impl Ledger {
    /// That of the empty line. `None` if the line needs no ledger.
    pub fn of_empty(line: &Textbook) -> Option<Self> {
        let rules = &line.rules;
        if rules.meters.is_empty() && rules.gaps.all.is_empty() {
            return None;
        }
        let amounts = rules.meters.sums.iter().map(|sum| sum.amounts.iter().map(|&(_, amount)| amount).sum()).collect();
        Some(Self { pledges: vec![], stocks: vec![], amounts, spread_seats: 0, strain: 0.0 })
    }

    /// Partial lines of one set of tasks have the same completions if their keys agree.
    pub fn key(&self) -> u64 {
        let pair = |a: usize, b: usize| mix(mix(a as u64) ^ b as u64);
        let pledges = self.pledges.iter().map(|pledge| pair(pledge.gap.partner_of(pledge.task), pledge.anchor));
        let stocks = self.stocks.iter().map(|stock| pair(!stock.spread, stock.seats));
        pledges.chain(stocks).fold(0, u64::wrapping_add)
    }

    /// What is left of a spread that has a task to place.
    pub fn stock(&self, line: &Textbook, spread: usize) -> Stock {
        let whole = &line.rules.meters.spreads[spread];
        let begun = self.stocks.iter().find(|stock| stock.spread == spread);
        begun.copied().unwrap_or(Stock { spread, seats: whole.max, tasks: whole.tasks.len() })
    }

    /// The tasks that the pledges of a `partial` line bind to its next so many mated-stations.
    pub fn due_within(&self, stations: usize, stage: &Stage, partial: &Partial) -> impl Iterator<Item = usize> {
        let empty = stage.empty_stations(partial);
        let direction = stage.direction;
        self.pledges.iter().filter(move |pledge| pledge.reach(direction, &empty) <= stations).map(|pledge| pledge.task)
    }

    /// The ledger after a load, which `placed` and `partial` already include. `None` if the load breaks a gap or a
    /// meter, or leaves one that cannot be kept.
    pub fn after(
        &self,
        stage: &Stage,
        load: &[Entry],
        placed: &[u64],
        partial: &Partial,
        budget: &mut Budget,
    ) -> Option<Self> {
        budget.spend(LEDGER_STEPS + load.len() + self.pledges.len());
        let mut next = self.clone();
        next.book_meters(stage, load, placed, stage.target.seats(partial))?;
        let empty = stage.empty_stations(partial);
        next.book_gaps(stage, load, placed, &empty)?;
        next.strain = stage.style.for_pledge * pledged_work(&next.pledges, stage, placed, &empty, budget)?;
        Some(next)
    }

    fn book_meters(&mut self, stage: &Stage, load: &[Entry], placed: &[u64], seats_left: usize) -> Option<()> {
        let line = stage.line();
        let meters = &line.rules.meters;
        let mut usages = [Usage::new(meters), Usage::new(meters)];
        for entry in load {
            usages[entry.side].admits(entry.task()).then_some(())?;
            usages[entry.side].add(entry.task());
        }
        for (number, (left, sum)) in self.amounts.iter_mut().zip(&meters.sums).enumerate() {
            *left -= usages.iter().map(|usage| usage.amounts[number]).sum::<i64>();
            (Wide::from(*left) <= Wide::from(sum.max) * seats_left as Wide).then_some(())?;
        }
        for &spread in usages.iter().flat_map(|usage| &usage.spreads) {
            let left = || meters.spreads[spread].tasks.iter().filter(|&&task| !has(placed, task));
            let seats = self.stock(line, spread).seats.checked_sub(1)?;
            (seats >= least_seats(stage, left().copied())).then_some(())?;
            self.stocks.retain(|stock| stock.spread != spread);
            self.stocks.push(Stock { spread, seats, tasks: left().count() });
            self.spread_seats += 1;
        }
        self.stocks.retain(|stock| stock.tasks > 0);
        Some(())
    }

    fn book_gaps(&mut self, stage: &Stage, load: &[Entry], placed: &[u64], empty: &Range<usize>) -> Option<()> {
        let here = stage.real();
        self.pledges.iter().all(|pledge| !has(placed, pledge.task) || pledge.allows(here)).then_some(())?;
        for task in load.iter().map(Entry::task) {
            for &gap in stage.line().rules.gaps.of(task) {
                let partner = gap.partner_of(task);
                if !has(placed, partner) {
                    self.pledges.push(Pledge { task: partner, anchor: here, gap });
                } else if gap.min > 0 && load.iter().any(|entry| entry.task() == partner) {
                    return None;
                }
            }
        }
        self.pledges.retain(|pledge| !has(placed, pledge.task) && pledge.binds(empty));
        self.pledges.iter().all(|pledge| pledge.has_a_place(stage, empty)).then_some(())
    }

    /// Whether its counts are those of the tasks that are not `placed`.
    pub fn adds_up(&self, line: &Textbook, placed: &[u64]) -> bool {
        let meters = &line.rules.meters;
        let amounts = meters.sums.iter().map(|sum| {
            sum.amounts.iter().filter(|&&(task, _)| !has(placed, task)).map(|&(_, amount)| amount).sum::<i64>()
        });
        let tasks_left =
            |spread: usize| meters.spreads[spread].tasks.iter().filter(|&&task| !has(placed, task)).count();
        amounts.eq(self.amounts.iter().copied())
            && self.stocks.iter().all(|stock| stock.tasks == tasks_left(stock.spread))
            && self.pledges.iter().all(|it| !has(placed, it.task) && has(placed, it.gap.partner_of(it.task)))
    }
}

/// A bound on the stations that these tasks need, by their windows and their sides.
pub fn least_seats(stage: &Stage, tasks: impl Iterator<Item = usize>) -> usize {
    let mut tasks: Vec<_> = tasks.map(|task| (stage.window_of(task), stage.line().sides_of(task))).collect();
    tasks.sort_unstable_by_key(|(window, _)| window.end);
    // Each station is put as late as the first window allows that the others miss.
    let seats_within = |sides: SideSet| {
        let mut seats = 0;
        let mut covered_up_to = 0;
        for (window, _) in tasks.iter().filter(|&&(_, own)| own & sides == own) {
            if window.start >= covered_up_to {
                seats += 1;
                covered_up_to = window.end;
            }
        }
        seats
    };
    seats_within(SideSet::BOTH).max(seats_within(SideSet::LEFT) + seats_within(SideSet::RIGHT))
}
