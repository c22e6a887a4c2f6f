//! What a list schedule can place next, and what it prefers.

use std::collections::HashSet;

use super::Listing;
use crate::classic::beam::level::Entry;
use crate::classic::beam::tuning::listing::CHOICES;
use crate::classic::{Direction, Side, SideSet};
use crate::model::Time;

impl Listing<'_> {
    /// Of the few choices of highest priority, the one that can start first.
    pub(super) fn soonest(&self) -> Option<(usize, Side)> {
        let starts = self.choices().take(CHOICES);
        starts.min_by_key(|&(_, _, start)| start).map(|(lead, side, _)| (lead, side))
    }

    /// A task that needs no wait and fills the side that is free first, or leaves just the time of another.
    pub(super) fn exact_fit(&self) -> Option<(usize, Side)> {
        let side = if self.finish[Side::Right] < self.finish[Side::Left] { Side::Right } else { Side::Left };
        let free = self.stage.cycle - self.finish[side];
        if free > 2 * self.longest || self.owed > 0 {
            return None;
        }
        let mut times = HashSet::from([0]);
        let mut at_once = self.choices().filter(|&(_, on, start)| on == side && start == self.finish[side]);
        let (lead, ..) = at_once.find(|&(lead, ..)| {
            let time = self.stage.line().times[lead];
            let completes = times.contains(&(free - time));
            times.insert(time);
            completes
        })?;
        Some((lead, side))
    }

    /// The ready start groups that fit, by priority: each one's first task, with a side for it and its start there.
    fn choices(&self) -> impl Iterator<Item = (usize, Side, Time)> {
        let leads = self.ready.iter().rev().filter(|&&lead| self.tasks[lead].is_owed || self.may_begin_cluster(lead));
        let on_sides = leads.flat_map(|&lead| self.tasks[lead].sides.iter().map(move |side| (lead, side)));
        on_sides.filter_map(|(lead, side)| {
            let fits = |entry: &Entry| {
                self.tasks[entry.task()].sides.has(entry.side)
                    && entry.start + self.stage.line().times[entry.task()] <= self.stage.cycle
                    && self.usages[entry.side].admits(entry.task())
            };
            let start = self.timed(lead, side).try_fold(Time::MAX, |all, it| fits(&it).then_some(all.min(it.start)))?;
            Some((lead, side, start))
        })
    }

    fn may_begin_cluster(&self, lead: usize) -> bool {
        let members = self.stage.prepared.clusters.with(lead);
        if self.debt == 0 && members.len() == self.stage.prepared.starts.with(lead).len() {
            return true;
        }
        let work: Time = members.map(|task| self.stage.line().times[task]).sum();
        let [left, right] = self.finish.map(|finish| self.stage.cycle - finish);
        self.debt + work <= if self.is_bold { left + right } else { left.max(right) }
    }

    /// The entries of a start group whose first task takes this side.
    pub(super) fn timed(&self, lead: usize, side: Side) -> impl Iterator<Item = Entry> {
        let prepared = self.stage.prepared;
        let side_of = move |task: usize| {
            // Of the group's tasks that are linked, the first chooses for all.
            let by_link = |first: usize| {
                let own = self.tasks[first].sides.single().unwrap_or(side);
                prepared.links.implied(first, SideSet::only(own), task).single()
            };
            prepared.starts.with(lead).find_map(by_link).unwrap_or(side)
        };
        // Seen from the back, synchronous tasks end together.
        let ahead = move |task: usize| match self.stage.direction {
            Direction::Forward => 0,
            Direction::Backward => prepared.line.times[task],
        };
        let earliest = |task: usize| self.finish[side_of(task)].max(self.tasks[task].release) + ahead(task);
        let shared = prepared.starts.with(lead).map(earliest).max().unwrap_or(0);
        prepared.starts.with(lead).map(move |task| Entry::new(task, side_of(task), shared - ahead(task)))
    }
}
