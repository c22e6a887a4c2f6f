//! The partial lines of one length: which loads extend their parents, and which of them are kept.

use std::collections::HashSet;
use std::ops::Range;

use super::Stage;
use crate::bits::{flip, mix};
use crate::budget::Budget;
use crate::line::Time;
use crate::target::{Partial, Wide};

/// A task in a load. Backwards, its start counts from the end of the cycle.
#[derive(Clone, Copy, Debug)]
pub struct Entry {
    pub start: Time,
    pub task: u32,
    pub side: u8,
}

#[derive(Clone, Debug)]
pub struct Node {
    pub partial: Partial,
    /// How long the next mated-station may idle.
    pub slack: Time,
    pub hash: u64,
    /// Its idle time, less what the tasks placed are worth. The rank also counts the room before the next deadlines.
    pub cost: f64,
    pub rank: f64,
    pub parent: usize,
    pub load: Range<usize>,
}

/// The partial lines that a level kept, their sets of tasks, and their last loads.
pub struct Layer {
    pub nodes: Vec<Node>,
    pub sets: Vec<u64>,
    pub entries: Vec<Entry>,
}

pub(super) struct Level<'a> {
    pub stage: &'a Stage<'a>,
    pub parents: &'a [Node],
    /// The tasks that each parent has placed, one set after another.
    sets: &'a [u64],
    /// The direction of the next level.
    then: usize,
    nodes: Vec<Node>,
    entries: Vec<Entry>,
    seen: HashSet<u64>,
    placed: Vec<u64>,
    /// A parent, and the load that completes it.
    pub finished: Option<(usize, Vec<Entry>)>,
}

impl<'a> Level<'a> {
    pub fn new(stage: &'a Stage, then: usize, parents: &'a Layer) -> Self {
        let (parents, sets) = (&parents.nodes[..], &parents.sets[..]);
        let (nodes, entries, seen, placed) = (vec![], vec![], HashSet::new(), vec![0; sets.len() / parents.len()]);
        Self { stage, parents, sets, then, nodes, entries, seen, placed, finished: None }
    }

    pub fn placed_by(&self, parent: usize) -> &'a [u64] {
        &self.sets[parent * self.placed.len()..][..self.placed.len()]
    }

    /// The sets of sides that a parent's next mated-station may man, each with how long those may idle. Only where
    /// operators count is it worth leaving a side empty.
    pub fn openings(&self, parent: usize) -> impl Iterator<Item = (u8, Time)> + use<> {
        let (target, cycle, open) = (self.stage.target, self.stage.cycle, self.stage.open_sides());
        let Node { partial, slack, .. } = self.parents[parent];
        let (may_skip, seats) =
            (target.goal.operators.is_some() && open == 3 && self.stage.may_skip, target.seats(&partial));
        let opening = move |sides: u8| {
            let most_idle = slack - cycle * Time::from((open & !sides).count_ones());
            // A side that is open but gets no task takes no seat.
            let spare = Wide::from(cycle) * (seats + usize::from(sides == 3)) as Wide - Wide::from(partial.work);
            (sides, if may_skip { spare.min(most_idle.into()) as Time } else { most_idle })
        };
        [open, 1, 2].into_iter().take(if may_skip { 3 } else { 1 }).map(opening).filter(|opening| opening.1 >= 0)
    }

    /// Returns whether the load makes a partial line that is new.
    pub fn offer(&mut self, parent: usize, load: &[Entry], budget: &mut Budget) -> bool {
        let Stage { prepared, target, style, direction, .. } = *self.stage;
        let mut child = self.extended(parent, load);
        let operators = target.goal.operators.map_or(0, |_| child.partial.operators);
        if !self.seen.insert(child.hash ^ operators as u64) {
            return false;
        }
        budget.spend(prepared.line.len() / 32);
        let before = self.placed_by(parent);
        self.placed.copy_from_slice(before);
        load.iter().for_each(|entry| flip(&mut self.placed, entry.task as usize));
        let count: usize = self.placed.iter().map(|word| word.count_ones() as usize).sum();
        if count == prepared.line.len() && target.goal.operators.is_none_or(|most| operators <= most) {
            self.finished = Some((parent, load.to_vec()));
            return true;
        }
        let slack_from = |direction: usize| target.slack(direction, &self.placed, &child.partial);
        let Some(slack) = slack_from(self.then) else { return true };
        let Some(other) = (if self.then == direction { Some(slack) } else { slack_from(direction) }) else {
            return true;
        };
        child.rank = child.cost - f64::from(style.for_slack) * slack.min(other) as f64;
        (child.slack, child.load) = (slack, self.entries.len()..self.entries.len() + load.len());
        self.entries.extend(load);
        self.nodes.push(child);
        if self.nodes.len() >= 3 * self.stage.width + 16 {
            self.keep_best();
        }
        true
    }

    pub fn survivors(mut self) -> Layer {
        self.keep_best();
        let mut sets = Vec::with_capacity(self.nodes.len() * self.placed.len());
        for node in &self.nodes {
            let at = sets.len();
            sets.extend(self.placed_by(node.parent));
            self.entries[node.load.clone()].iter().for_each(|entry| flip(&mut sets[at..], entry.task as usize));
        }
        Layer { nodes: self.nodes, sets, entries: self.entries }
    }

    fn extended(&self, parent: usize, load: &[Entry]) -> Node {
        let (stage, mut sides) = (self.stage, 0u8);
        let mut child = Node { parent, ..self.parents[parent].clone() };
        for (task, side) in load.iter().map(|entry| (entry.task as usize, entry.side)) {
            let time = stage.prepared.line.times[task];
            child.partial.work -= time;
            child.partial.size -= stage.target.size(task);
            child.cost -= f64::from(1.0 - stage.style.for_slack) * time as f64 + f64::from(stage.rating.worths[task]);
            child.hash ^= mix(task as u64);
            sides |= 1 << side;
        }
        child.partial.filled[stage.direction] += 1;
        child.partial.operators += sides.count_ones() as usize;
        if stage.target.goal.operators.is_some() {
            let price = 1.0 - stage.style.for_slack + stage.style.for_operator;
            child.cost += f64::from(price) * f64::from(sides.count_ones()) * stage.cycle as f64;
        }
        child
    }

    fn keep_best(&mut self) {
        self.nodes.sort_by(|a, b| a.rank.total_cmp(&b.rank));
        self.nodes.truncate(self.stage.width);
        let mut entries = Vec::with_capacity(self.nodes.iter().map(|node| node.load.len()).sum());
        for node in &mut self.nodes {
            entries.extend(&self.entries[node.load.clone()]);
            node.load = entries.len() - node.load.len()..entries.len();
        }
        self.entries = entries;
    }
}
