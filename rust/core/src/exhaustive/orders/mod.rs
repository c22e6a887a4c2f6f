//! Decides exactly whether the tasks of a mated-station, each on a given side, have working orders within a cycle time.
//!
//! Taking a task away never makes the rest end later, so a verdict of impossible also holds for every larger set.

mod known;
mod search;
mod steps;
mod tails;
#[cfg(test)]
mod tests;

use super::keys::{Key, KeyMap};
use crate::balance::{Balance, Slot};
use crate::budget::{Budget, Verdict};
use crate::line::{Line, Time};
use crate::question::Value;
use crate::sides::{Side, SideSet};
use known::Known;
use search::{Scratch, Search};
use steps::{Links, Steps};

/// Orders that are known to exist are found again with this many times the effort, as the cap may have changed.
const EFFORT_TO_REPEAT: u64 = 64;
const LEAST_STEPS: usize = 32;
const ABSENT: usize = usize::MAX;

/// A task of the mated-station.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Member {
    pub task: usize,
    pub side: Side,
}

impl Member {
    /// The keys of a mated-station's members add up to its own.
    #[inline]
    pub fn key(self) -> Key {
        Key::of((2 * self.task + self.side.number()) as u64)
    }
}

pub struct Orders<'a> {
    line: &'a Line,
    times: Vec<&'a [Time]>,
    /// By task: its place in an order that respects precedence, and its place among the members.
    rank: Vec<usize>,
    place: Vec<usize>,
    members: Vec<Member>,
    links: Links,
    steps: Steps,
    scratch: Scratch,
    known: KeyMap<Known>,
}

impl<'a> Orders<'a> {
    pub fn new(line: &'a Line) -> Self {
        let mut rank = vec![0; line.len()];
        line.order.iter().enumerate().for_each(|(place, &task)| rank[task] = place);
        Self {
            line,
            times: line.times_by_model(),
            rank,
            place: vec![ABSENT; line.len()],
            members: vec![],
            links: Links::default(),
            steps: Steps::default(),
            scratch: Scratch::default(),
            known: KeyMap::default(),
        }
    }

    /// Takes these as the members that the other methods speak of.
    pub fn load(&mut self, members: impl Iterator<Item = Member>) {
        self.members.drain(..).for_each(|member| self.place[member.task] = ABSENT);
        self.members.extend(members);
        self.members.sort_unstable_by_key(|member| self.rank[member.task]);
        self.members.iter().enumerate().for_each(|(place, member)| self.place[member.task] = place);
        self.links.arcs.clear();
        self.links.ties.clear();
        for (from, member) in self.members.iter().enumerate() {
            let link = |task: usize| Some((from, self.place[task])).filter(|&(_, to)| to != ABSENT);
            self.links.arcs.extend(self.line.successors.of(member.task).filter_map(link));
            self.links.ties.extend(self.line.rules.synchronous.of(member.task).filter_map(link));
        }
    }

    /// Like [`Self::arrange`], but the first task of each pair must also end before the second starts.
    pub fn arrange_with(
        &mut self,
        pairs: &[(usize, usize)],
        cap: Value,
        effort: u64,
        budget: &mut Budget,
    ) -> Verdict<Value> {
        let own_arcs = self.links.arcs.len();
        self.links.arcs.extend(pairs.iter().map(|&(a, b)| (self.place[a], self.place[b])));
        let verdict = self.arrange(cap, effort, budget);
        self.links.arcs.truncate(own_arcs);
        verdict
    }

    /// Looks for orders within the cap, and gives the cycle time that they need. An `effort` of 1 only looks at the first
    /// bound, and each unit more gives about the steps of going through the members once.
    pub fn arrange(&mut self, cap: Value, effort: u64, budget: &mut Budget) -> Verdict<Value> {
        let members = self.members.len();
        let once_through = LEAST_STEPS + members * (1 + members * self.times.len() / 4);
        let steps = (effort - 1).saturating_mul(once_through as u64);
        budget.part(steps, |budget| self.arrange_tied(&mut None, 0, cap, budget))
    }

    /// Steps follow each other whole, which loses some orders where a synchronous task takes no time and its partner
    /// does: other steps can then slip in and start with them. So where the steps fail, such `Extras` are tied to each
    /// other in every way, from the `next` of them on.
    fn arrange_tied(
        &mut self,
        extras: &mut Option<Extras>,
        next: usize,
        cap: Value,
        budget: &mut Budget,
    ) -> Verdict<Value> {
        budget.spend(self.members.len());
        if !self.steps.build(self.line, &self.times, &self.members, &self.links) {
            self.scratch.first_bound = cap.saturating_mul(2);
            return Verdict::Impossible;
        }
        let verdict = Search { steps: &self.steps, models: self.line.models(), cap, at: &mut self.scratch }.run(budget);
        if verdict != Verdict::Impossible || self.links.ties.is_empty() {
            return verdict;
        }
        let Extras { hosts, guests } = extras.get_or_insert_with(|| self.extras()).clone();
        for (number, &guest) in guests.iter().enumerate().skip(next) {
            for &host in hosts.iter().take_while(|&&host| host != guest) {
                if budget.is_out() {
                    return Verdict::Unknown;
                }
                self.links.ties.push((guest, host));
                let verdict = self.arrange_tied(extras, number + 1, cap, budget);
                self.links.ties.pop();
                if verdict != Verdict::Impossible {
                    return verdict;
                }
            }
        }
        Verdict::Impossible
    }

    fn extras(&self) -> Extras {
        let steps = &self.steps;
        let mut extras = Extras::default();
        let mut is_seen = vec![false; steps.len()];
        let mut is_waiting = vec![false; steps.len()];
        steps.waits.iter().for_each(|wait| is_waiting[wait.to] = true);
        for (place, &step) in steps.of_member.iter().enumerate() {
            if self.line.times[self.members[place].task] > 0 || std::mem::replace(&mut is_seen[step], true) {
                continue;
            }
            if steps.timed[step] != SideSet::NONE {
                extras.hosts.push(place);
                extras.guests.push(place);
            } else if is_waiting[step] {
                extras.guests.push(place);
            }
        }
        extras
    }

    /// A balance of mated-stations whose members were found to fit the cap, each with this `effort`.
    pub fn balance(
        &mut self,
        stations: impl Iterator<Item = impl Iterator<Item = Member>>,
        cap: Value,
        effort: u64,
        budget: &mut Budget,
    ) -> Option<Balance> {
        let mut balance = Balance { slots: vec![Slot::default(); self.line.len()] };
        for (station, members) in stations.enumerate() {
            self.load(members);
            let Verdict::Found(_) = self.arrange(cap, effort.saturating_mul(EFFORT_TO_REPEAT), budget) else {
                return None;
            };
            self.write(station, &mut balance);
        }
        Some(balance)
    }

    /// Writes the orders that were last found into a balance.
    pub fn write(&self, station: usize, balance: &mut Balance) {
        let mut taken = vec![(0, 0); self.steps.len()];
        self.scratch.order.iter().enumerate().for_each(|(turn, &(step, start))| taken[step] = (turn, start));
        let taken = |place: usize| taken[self.steps.of_member[place]];
        let mut places: Vec<usize> = (0..self.members.len()).collect();
        places.sort_by_key(|&place| (taken(place), self.line.times[self.members[place].task] > 0));
        for (rank, place) in places.into_iter().enumerate() {
            let Member { task, side } = self.members[place];
            let start = if self.line.models().is_some() { rank as Time } else { taken(place).1 };
            balance.slots[task] = Slot { station, side: side.number(), start };
        }
    }
}

/// Steps that may have to start together though no rule says so, each given by one of its members.
#[derive(Clone, Debug, Default)]
struct Extras {
    /// Those that hold both a task that takes time and one that takes none.
    hosts: Vec<usize>,
    /// The hosts, and the steps of no time that wait for another. One that waits for none can always go just before.
    guests: Vec<usize>,
}
