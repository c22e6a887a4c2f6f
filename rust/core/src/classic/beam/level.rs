//! The partial lines of one length: which loads extend their parents, and which of them are kept.

use std::collections::HashSet;
use std::ops::Range;

use super::line_usage::LineUsage;
use super::staffing::most_time;
use super::stage::Stage;
use super::tuning::run::{SPARE_CHILDREN, UNSORTED_WIDTHS};
use super::tuning::work::TASKS_PER_SCAN_STEP;
use crate::bits::{self, flip, mix};
use crate::budget::Budget;
use crate::classic::bounds::{Partial, Target, Wide};
use crate::classic::{Direction, Prepared, Side, SideSet};
use crate::model::Time;

/// A task in a load. Backwards, its start counts from the end of the cycle.
#[derive(Clone, Copy, Debug)]
pub struct Entry {
    pub start: Time,
    task: u32,
    pub side: Side,
}

impl Entry {
    pub fn new(task: usize, side: Side, start: Time) -> Self {
        Self { start, task: task as u32, side }
    }

    pub fn task(&self) -> usize {
        self.task as usize
    }
}

/// A partial line.
#[derive(Debug)]
pub struct Node {
    pub partial: Partial,
    /// How long the next station may idle.
    pub slack: Time,
    /// Of the set of its tasks.
    pub hash: u64,
    /// Its idle time, less what the tasks placed are worth.
    pub cost: f64,
    /// Its cost, with what lies ahead: the room before the next deadlines, and the work that its gaps bring forward.
    rank: f64,
    /// `None` on a line without gaps and resources.
    pub usage: Option<Box<LineUsage>>,
    pub parent: usize,
    /// Its last load, among the entries of its layer.
    load: Range<usize>,
}

/// The partial lines that a level kept, the best first.
pub struct Layer {
    pub nodes: Vec<Node>,
    /// The tasks that each has placed, one set after another.
    sets: Vec<u64>,
    words: usize,
    entries: Vec<Entry>,
}

impl Layer {
    /// The empty line, unless it fails the target's bounds.
    pub fn root(prepared: &Prepared, target: &Target, direction: Direction) -> Option<Self> {
        let sets = bits::empty(prepared.line.len());
        let partial = target.root(prepared);
        let slack = target.slack(direction, &sets, &partial)?;
        let usage = LineUsage::of_empty(&prepared.line).map(Box::new);
        let root = Node { partial, slack, hash: 0, cost: 0.0, rank: 0.0, usage, parent: 0, load: 0..0 };
        Some(Self { nodes: vec![root], words: sets.len(), sets, entries: vec![] })
    }

    pub fn placed_by(&self, node: usize) -> &[u64] {
        &self.sets[node * self.words..][..self.words]
    }

    pub fn load_of(&self, node: usize) -> &[Entry] {
        &self.entries[self.nodes[node].load.clone()]
    }

    /// Frees all that is not needed to trace a balance back.
    pub fn keep_only_loads(&mut self) {
        self.sets = vec![];
        self.nodes.iter_mut().for_each(|node| node.usage = None);
    }

    pub fn can_be_extended(&self) -> bool {
        !self.sets.is_empty()
    }
}

/// The sides of a station that get an operator, and how long those may idle.
#[derive(Clone, Copy)]
pub struct Manning {
    pub sides: SideSet,
    pub most_idle: Time,
}

pub struct Level<'a> {
    pub stage: &'a Stage<'a>,
    pub parents: &'a Layer,
    children: Vec<Node>,
    entries: Vec<Entry>,
    seen: HashSet<u64>,
    /// The tasks of the child that was offered last.
    placed: Vec<u64>,
    /// A parent, and the load that completes it.
    pub finished: Option<(usize, Vec<Entry>)>,
}

impl<'a> Level<'a> {
    pub fn new(stage: &'a Stage, parents: &'a Layer) -> Self {
        let placed = vec![0; parents.words];
        Self { stage, parents, children: vec![], entries: vec![], seen: HashSet::new(), placed, finished: None }
    }

    /// About the memory for each unit of width, with loads of this many tasks.
    pub fn bytes(load: usize) -> usize {
        (UNSORTED_WIDTHS + 1) * (size_of::<Node>() + load * size_of::<Entry>())
    }

    /// The ways to man a parent's next station that leave room for the work.
    pub fn mannings(&self, parent: usize) -> impl Iterator<Item = Manning> + use<'a> {
        let stage = self.stage;
        let Node { partial, slack, .. } = self.parents.nodes[parent];
        let workplaces = stage.target.workplaces(&partial);
        let spare = stage.counts_operators().then(|| {
            most_time(stage.target, stage.empty_stations(&partial), stage.line().sides, workplaces)
                - Wide::from(partial.work)
        });
        let manning = move |&sides: &SideSet| {
            let most_idle = slack - stage.time_of(stage.open_sides().without(sides));
            Manning { sides, most_idle: spare.map_or(most_idle, |spare| spare.min(most_idle.into()) as Time) }
        };
        stage.sides_to_man.iter().map(manning).filter(move |it| it.most_idle >= 0 && it.sides.len() <= workplaces)
    }

    /// Keeps the partial line that a load makes of a parent, if it is new and can still meet the target.
    pub fn offer(&mut self, parent: usize, load: &[Entry], budget: &mut Budget) {
        let stage = self.stage;
        let mut child = self.extended(parent, load);
        let operators = if stage.counts_operators() { child.partial.operators } else { 0 };
        let mut key = child.hash ^ operators as u64;
        self.placed.copy_from_slice(self.parents.placed_by(parent));
        load.iter().for_each(|entry| flip(&mut self.placed, entry.task()));
        if let Some(usage) = &self.parents.nodes[parent].usage {
            let Some(next) = usage.after(stage, load, &self.placed, &child.partial, budget) else { return };
            key ^= next.key();
            child.cost +=
                f64::from(stage.rating.spread_price) * (next.spread_workplaces - usage.spread_workplaces) as f64;
            child.usage = Some(Box::new(next));
        }
        if !self.seen.insert(key) {
            return;
        }
        budget.spend(stage.line().len() / TASKS_PER_SCAN_STEP);
        let placed_count: usize = self.placed.iter().map(|word| word.count_ones() as usize).sum();
        if placed_count == stage.line().len() && stage.target.most_operators().is_none_or(|most| operators <= most) {
            self.finished = Some((parent, load.to_vec()));
        } else if let Some(child) = self.ranked(child) {
            self.children.push(Node { load: self.entries.len()..self.entries.len() + load.len(), ..child });
            self.entries.extend(load);
            if self.children.len() >= UNSORTED_WIDTHS * stage.width + SPARE_CHILDREN {
                self.keep_best();
            }
        }
    }

    pub fn survivors(mut self) -> Layer {
        self.keep_best();
        let words = self.parents.words;
        let mut sets = Vec::with_capacity(self.children.len() * words);
        for child in &self.children {
            let at = sets.len();
            sets.extend(self.parents.placed_by(child.parent));
            self.entries[child.load.clone()].iter().for_each(|entry| flip(&mut sets[at..], entry.task()));
            debug_assert!(self.adds_up(child, &sets[at..]));
        }
        Layer { nodes: self.children, sets, words, entries: self.entries }
    }

    /// The parent with one more load, but for what needs a look at the rest of the line.
    fn extended(&self, number: usize, load: &[Entry]) -> Node {
        let stage = self.stage;
        let mut child = Node { parent: number, usage: None, load: 0..0, ..self.parents.nodes[number] };
        let for_idle = stage.style.for_idle();
        let mut manned = SideSet::NONE;
        for entry in load {
            let task = entry.task();
            let time = stage.line().times[task];
            child.partial.work -= time;
            child.partial.size -= stage.target.size(task);
            child.cost -= f64::from(for_idle) * time as f64 + f64::from(stage.rating.worths[task]);
            child.hash ^= mix(task as u64);
            manned |= SideSet::only(entry.side);
        }
        child.partial.filled[stage.direction] += 1;
        child.partial.operators += manned.len();
        if stage.counts_operators() {
            child.cost += f64::from(for_idle + stage.style.for_operator) * stage.time_of(manned) as f64;
        }
        child
    }

    /// The child with its slack and its rank, unless the tasks that it leaves cannot fit.
    fn ranked(&self, child: Node) -> Option<Node> {
        let stage = self.stage;
        let slack_from = |direction: Direction| stage.target.slack(direction, &self.placed, &child.partial);
        let slack = slack_from(stage.next_direction)?;
        let turns = stage.next_direction != stage.direction;
        let tightest = if turns { slack.min(slack_from(stage.direction)?) } else { slack };
        let gap_cost = child.usage.as_ref().map_or(0.0, |usage| usage.gap_cost);
        let rank = child.cost + f64::from(gap_cost) - f64::from(stage.style.for_slack) * tightest as f64;
        Some(Node { slack, rank, ..child })
    }

    fn keep_best(&mut self) {
        self.children.sort_by(|a, b| a.rank.total_cmp(&b.rank));
        self.children.truncate(self.stage.width);
        let mut entries = Vec::with_capacity(self.children.iter().map(|child| child.load.len()).sum());
        for child in &mut self.children {
            let first = entries.len();
            entries.extend(&self.entries[child.load.clone()]);
            child.load = first..entries.len();
        }
        self.entries = entries;
    }

    /// Whether the values that a node carries along are those of its set of tasks.
    fn adds_up(&self, node: &Node, placed: &[u64]) -> bool {
        let line = self.stage.line();
        let left = || (0..line.len()).filter(|&task| !bits::has(placed, task));
        node.partial.work == left().map(|task| line.times[task]).sum::<Time>()
            && node.partial.size == left().map(|task| self.stage.target.size(task)).sum::<u64>()
            && node.hash == bits::members(placed.iter().copied()).fold(0, |hash, task| hash ^ mix(task as u64))
            && node.usage.as_ref().is_none_or(|usage| usage.adds_up(line, placed))
    }
}
