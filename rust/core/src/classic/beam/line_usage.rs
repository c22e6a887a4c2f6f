//! What a partial line must remember beyond its set of tasks: its resource usage, and the tasks that its gaps force.
//!
//! Every load passes through [`LineUsage::after`], which alone answers for those rules.

use std::ops::Range;

use super::forced_task::{ForcedTask, gap_work};
use super::level::Entry;
use super::stage::Stage;
use super::tuning::work::USAGE_STEPS;
use crate::bits::{has, mix};
use crate::budget::Budget;
use crate::classic::bounds::{Partial, Wide};
use crate::classic::rules::Usage;
use crate::classic::{SideSet, Textbook};

/// A spread of which some tasks are placed, and some are not.
#[derive(Clone, Copy, Debug)]
pub struct OpenSpread {
    spread: usize,
    /// The workplaces that may still get one of its tasks, and the tasks that still need one.
    pub workplaces: usize,
    tasks: usize,
}

#[derive(Clone, Debug)]
pub struct LineUsage {
    pub forced_tasks: Vec<ForcedTask>,
    open_spreads: Vec<OpenSpread>,
    /// By sum, the amounts of the tasks that are left.
    pub amounts: Vec<i64>,
    /// The workplaces that all spreads together have taken.
    pub spread_workplaces: usize,
    /// The price of the work that its forced tasks bring forward.
    pub gap_cost: f32,
}

/// About the memory of one [`LineUsage`].
pub fn bytes(line: &Textbook) -> usize {
    let resources = &line.rules.resources;
    line.rules.gaps.all.len() * size_of::<ForcedTask>() / 2
        + resources.spreads.len() * size_of::<OpenSpread>()
        + resources.sums.len() * size_of::<i64>()
}

impl LineUsage {
    /// That of the empty line. `None` if the line has no gap and no resource.
    pub fn of_empty(line: &Textbook) -> Option<Self> {
        let rules = &line.rules;
        if rules.resources.is_empty() && rules.gaps.all.is_empty() {
            return None;
        }
        let amounts =
            rules.resources.sums.iter().map(|sum| sum.amounts.iter().map(|&(_, amount)| amount).sum()).collect();
        Some(Self { forced_tasks: vec![], open_spreads: vec![], amounts, spread_workplaces: 0, gap_cost: 0.0 })
    }

    /// Partial lines of one set of tasks have the same completions if their keys agree.
    pub fn key(&self) -> u64 {
        let pair = |a: usize, b: usize| mix(mix(a as u64) ^ b as u64);
        let forced_tasks =
            self.forced_tasks.iter().map(|forced| pair(forced.gap.partner_of(forced.task), forced.anchor));
        let open_spreads =
            self.open_spreads.iter().map(|open_spread| pair(!open_spread.spread, open_spread.workplaces));
        forced_tasks.chain(open_spreads).fold(0, u64::wrapping_add)
    }

    /// What is left of a spread that has a task to place.
    pub fn open_spread(&self, line: &Textbook, spread: usize) -> OpenSpread {
        let whole = &line.rules.resources.spreads[spread];
        let begun = self.open_spreads.iter().find(|open_spread| open_spread.spread == spread);
        begun.copied().unwrap_or(OpenSpread { spread, workplaces: whole.max, tasks: whole.tasks.len() })
    }

    /// The tasks that the gaps of a `partial` line force into its next so many stations.
    pub fn due_within(&self, stations: usize, stage: &Stage, partial: &Partial) -> impl Iterator<Item = usize> {
        let empty = stage.empty_stations(partial);
        let direction = stage.direction;
        self.forced_tasks
            .iter()
            .filter(move |forced| forced.reach(direction, &empty) <= stations)
            .map(|forced| forced.task)
    }

    /// The usage after a load, which `placed` and `partial` already include. `None` if the load breaks a gap or a
    /// resource limit, or leaves one that cannot be kept.
    pub fn after(
        &self,
        stage: &Stage,
        load: &[Entry],
        placed: &[u64],
        partial: &Partial,
        budget: &mut Budget,
    ) -> Option<Self> {
        budget.spend(USAGE_STEPS + load.len() + self.forced_tasks.len());
        let mut next = self.clone();
        next.add_usage(stage, load, placed, stage.target.workplaces(partial))?;
        let empty = stage.empty_stations(partial);
        next.add_gaps(stage, load, placed, &empty)?;
        next.gap_cost = stage.style.for_gap_work * gap_work(&next.forced_tasks, stage, placed, &empty, budget)?;
        Some(next)
    }

    fn add_usage(&mut self, stage: &Stage, load: &[Entry], placed: &[u64], workplaces_left: usize) -> Option<()> {
        let line = stage.line();
        let resources = &line.rules.resources;
        let mut usages = [Usage::new(resources), Usage::new(resources)];
        for entry in load {
            usages[entry.side].admits(entry.task()).then_some(())?;
            usages[entry.side].add(entry.task());
        }
        for (number, (left, sum)) in self.amounts.iter_mut().zip(&resources.sums).enumerate() {
            *left -= usages.iter().map(|usage| usage.amounts[number]).sum::<i64>();
            (Wide::from(*left) <= Wide::from(sum.max) * workplaces_left as Wide).then_some(())?;
        }
        for &spread in usages.iter().flat_map(|usage| &usage.spreads) {
            let left = || resources.spreads[spread].tasks.iter().filter(|&&task| !has(placed, task));
            let workplaces = self.open_spread(line, spread).workplaces.checked_sub(1)?;
            (workplaces >= least_workplaces(stage, left().copied())).then_some(())?;
            self.open_spreads.retain(|open_spread| open_spread.spread != spread);
            self.open_spreads.push(OpenSpread { spread, workplaces, tasks: left().count() });
            self.spread_workplaces += 1;
        }
        self.open_spreads.retain(|open_spread| open_spread.tasks > 0);
        Some(())
    }

    fn add_gaps(&mut self, stage: &Stage, load: &[Entry], placed: &[u64], empty: &Range<usize>) -> Option<()> {
        let here = stage.real();
        self.forced_tasks.iter().all(|forced| !has(placed, forced.task) || forced.allows(here)).then_some(())?;
        for task in load.iter().map(Entry::task) {
            for &gap in stage.line().rules.gaps.of(task) {
                let partner = gap.partner_of(task);
                if !has(placed, partner) {
                    self.forced_tasks.push(ForcedTask { task: partner, anchor: here, gap });
                } else if gap.min > 0 && load.iter().any(|entry| entry.task() == partner) {
                    return None;
                }
            }
        }
        self.forced_tasks.retain(|forced| !has(placed, forced.task) && forced.binds(empty));
        self.forced_tasks.iter().all(|forced| forced.has_a_place(stage, empty)).then_some(())
    }

    /// Whether its counts are those of the tasks that are not `placed`.
    pub fn adds_up(&self, line: &Textbook, placed: &[u64]) -> bool {
        let resources = &line.rules.resources;
        let amounts = resources.sums.iter().map(|sum| {
            sum.amounts.iter().filter(|&&(task, _)| !has(placed, task)).map(|&(_, amount)| amount).sum::<i64>()
        });
        let tasks_left =
            |spread: usize| resources.spreads[spread].tasks.iter().filter(|&&task| !has(placed, task)).count();
        amounts.eq(self.amounts.iter().copied())
            && self.open_spreads.iter().all(|open_spread| open_spread.tasks == tasks_left(open_spread.spread))
            && self.forced_tasks.iter().all(|it| !has(placed, it.task) && has(placed, it.gap.partner_of(it.task)))
    }
}

/// A bound on the workplaces that these tasks need, by their windows and their sides.
pub fn least_workplaces(stage: &Stage, tasks: impl Iterator<Item = usize>) -> usize {
    let mut tasks: Vec<_> = tasks.map(|task| (stage.window_of(task), stage.line().sides_of(task))).collect();
    tasks.sort_unstable_by_key(|(window, _)| window.end);
    // Each workplace is put as late as the first window allows that the others miss.
    let workplaces_within = |sides: SideSet| {
        let mut workplaces = 0;
        let mut covered_up_to = 0;
        for (window, _) in tasks.iter().filter(|&&(_, own)| own & sides == own) {
            if window.start >= covered_up_to {
                workplaces += 1;
                covered_up_to = window.end;
            }
        }
        workplaces
    };
    workplaces_within(SideSet::BOTH).max(workplaces_within(SideSet::LEFT) + workplaces_within(SideSet::RIGHT))
}
