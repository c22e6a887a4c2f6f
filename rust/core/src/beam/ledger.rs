//! What a partial line must remember beyond its set of tasks, on a line with gaps or meters.
//!
//! Every load passes through [`Ledger::after`], which alone answers for those rules.

use std::ops::Range;

use super::level::Entry;
use super::stage::Stage;
use super::tuning::work::LEDGER_STEPS;
use super::usage::Usage;
use crate::bits::{flip, has, mix};
use crate::bounds::{Partial, Wide};
use crate::budget::Budget;
use crate::line::Line;
use crate::rules::Gap;
use crate::sides::{Direction, SideSet};

/// A gap of which one task is placed, and which still limits where the other may go.
#[derive(Clone, Copy, Debug)]
pub struct Pledge {
    /// The task that is not placed.
    pub task: usize,
    /// Its partner's mated-station, in the line's own numbers.
    anchor: usize,
    gap: Gap,
}

impl Pledge {
    pub fn allows(&self, station: usize) -> bool {
        self.gap.excess(self.anchor, station) == 0
    }

    /// How many of the `empty` mated-stations, from one end, reach to the last that it allows.
    fn reach(&self, direction: Direction, empty: &Range<usize>) -> usize {
        let within =
            self.anchor.saturating_sub(self.gap.max)..self.anchor.saturating_add(self.gap.max).saturating_add(1);
        let mut allowed = (within.start.max(empty.start)..within.end.min(empty.end)).filter(|&at| self.allows(at));
        match direction {
            Direction::Forward => allowed.next_back().map_or(0, |last| last + 1 - empty.start),
            Direction::Backward => allowed.next().map_or(0, |last| empty.end - last),
        }
    }
}

/// A spread of which some tasks are placed, and some are not.
#[derive(Clone, Copy, Debug)]
pub struct Stock {
    spread: usize,
    /// The stations that may still get one of its tasks, and the tasks that still need one.
    pub seats: usize,
    pub tasks: usize,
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
pub fn bytes(line: &Line) -> usize {
    let meters = &line.rules.meters;
    line.rules.gaps.all.len() * size_of::<Pledge>() / 2
        + meters.spreads.len() * size_of::<Stock>()
        + meters.sums.len() * size_of::<i64>()
}

/// The mated-stations that a partial line has not filled, in the line's own numbers.
fn empty_stations(stage: &Stage, partial: &Partial) -> Range<usize> {
    partial.filled[Direction::Forward]..stage.target.stations() - partial.filled[Direction::Backward]
}

impl Ledger {
    /// That of the empty line. `None` if the line needs no ledger.
    pub fn of_empty(line: &Line) -> Option<Self> {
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
    pub fn stock(&self, line: &Line, spread: usize) -> Stock {
        let whole = &line.rules.meters.spreads[spread];
        let begun = self.stocks.iter().find(|stock| stock.spread == spread);
        begun.copied().unwrap_or(Stock { spread, seats: whole.max, tasks: whole.tasks.len() })
    }

    /// The tasks that the pledges of a `partial` line bind to its next so many mated-stations.
    pub fn due_within(&self, stations: usize, stage: &Stage, partial: &Partial) -> impl Iterator<Item = usize> {
        let empty = empty_stations(stage, partial);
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
        let empty = empty_stations(stage, partial);
        next.book_gaps(stage, load, placed, &empty)?;
        next.strain = stage.style.for_pledge * next.pledged_work(stage, placed, &empty, budget)?;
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
            (seats >= least_seats(left().map(|&task| line.sides_of(task)))).then_some(())?;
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
        // The anchor lies outside the empty mated-stations, so what both their ends allow, all of them do.
        let binds = |pledge: &Pledge| !pledge.allows(empty.start) || !pledge.allows(empty.end.saturating_sub(1));
        self.pledges.retain(|pledge| !has(placed, pledge.task) && binds(pledge));
        let has_a_place = |pledge: &Pledge| {
            let first = stage.target.stations() - 1 - stage.target.views[Direction::Backward].last[pledge.task];
            let last = stage.target.views[Direction::Forward].last[pledge.task];
            pledge.reach(stage.direction, &(empty.start.max(first)..empty.end.min(last + 1))) > 0
        };
        self.pledges.iter().all(has_a_place).then_some(())
    }

    /// The work for each mated-station that the pledged tasks and all that they wait for make, up to the pledge where
    /// that is most. `None` if it cannot be done in time.
    fn pledged_work(&self, stage: &Stage, placed: &[u64], empty: &Range<usize>, budget: &mut Budget) -> Option<f32> {
        let reaches = self.pledges.iter().map(|pledge| (pledge.reach(stage.direction, empty), pledge.task));
        let mut pressing: Vec<_> = reaches.filter(|&(reach, _)| reach < empty.len()).collect();
        if pressing.is_empty() {
            return Some(0.0);
        }
        pressing.sort_unstable();
        let line = stage.line();
        let mut counted = placed.to_vec();
        let mut work: Wide = 0;
        let mut densest: f32 = 0.0;
        for (reach, task) in pressing {
            let edges = &stage.view().edges[stage.station + 1..];
            let room = (edges[reach] - edges[0]) * line.sides as Wide;
            let mut open = vec![task];
            while let Some(task) = open.pop() {
                if !has(&counted, task) {
                    flip(&mut counted, task);
                    work += Wide::from(line.times[task]);
                    (work <= room && budget.spend(1)).then_some(())?;
                    open.extend(stage.before().of(task).chain(line.rules.same.of(task)));
                }
            }
            densest = densest.max(work as f32 / reach as f32);
        }
        Some(densest)
    }

    /// Whether its counts are those of the tasks that are not `placed`.
    pub fn adds_up(&self, line: &Line, placed: &[u64]) -> bool {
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

/// The fewest stations that tasks of these sides need.
fn least_seats(mut sides: impl Iterator<Item = SideSet>) -> usize {
    let Some(first) = sides.next() else { return 0 };
    let shared = sides.fold(first, |shared, sides| shared & sides);
    if shared.is_empty() { 2 } else { 1 }
}
