//! A beam search over mated-stations: each level gives every partial line some loads, and keeps the best few.

mod loads;
mod station;
pub(crate) mod style;

use std::collections::HashSet;
use std::ops::Range;

use crate::balance::{Balance, Slot};
use crate::bits::{self, flip, mix};
use crate::budget::Budget;
use crate::line::Time;
use crate::prepare::{FORWARD, Prepared, schedule};
use crate::random::Random;
use crate::target::{Partial, Target, Wide};
use loads::{Entry, Loads, Request};
use style::Style;

#[derive(Clone, Debug)]
struct Node {
    partial: Partial,
    /// How long the next mated-station may idle.
    slack: Time,
    hash: u64,
    /// What the tasks placed are worth beyond their time.
    worth: f64,
    rank: f64,
    parent: usize,
    load: Range<usize>,
}

/// The partial lines of one length, with their last loads.
#[derive(Default)]
struct Level {
    nodes: Vec<Node>,
    entries: Vec<Entry>,
}

/// What is kept of a level to trace a finished line back: for each node its parent and the end of its load.
struct Trace {
    steps: Vec<(u32, u32)>,
    entries: Vec<Entry>,
}

pub struct Beam<'a> {
    prepared: &'a Prepared,
    loads: Loads<'a>,
    /// The least work that the last run left unplaced.
    pub shortfall: Time,
}

impl<'a> Beam<'a> {
    pub fn new(prepared: &'a Prepared) -> Self {
        Self { prepared, loads: Loads::new(prepared), shortfall: 0 }
    }

    /// The width at which a run takes about 24 MB.
    pub fn widest(&self, stations: usize) -> usize {
        let tasks = self.prepared.line.len();
        (24_000_000 / (17 * tasks + 8 * stations + 4 * (size_of::<Node>() + 16 * tasks / stations))).max(1)
    }

    pub fn run(
        &mut self,
        target: &Target,
        style: &Style,
        width: usize,
        random: &mut Random,
        budget: &mut Budget,
    ) -> Option<Balance> {
        let (line, stations) = (&self.prepared.line, target.stations());
        let rates = [0, 1].map(|direction| style.rate(self.prepared, target, direction));
        let (mut sets, partial) = (bits::empty(line.len()), target.root(self.prepared));
        let (words, slack) = (sets.len(), target.slack(style.direction(0, stations), &sets, &partial)?);
        let mut nodes = vec![Node { partial, slack, hash: 0, worth: 0.0, rank: 0.0, parent: 0, load: 0..0 }];
        let (mut traces, mut seen) = (vec![], HashSet::new());
        self.shortfall = line.work;
        for level in 0..stations {
            let (direction, then) = (style.direction(level, stations), style.direction(level + 1, stations));
            let (mut children, (priorities, worths)) = (Level::default(), &rates[direction]);
            // A level that has few parents can afford more loads for each.
            let tries = style.loads * (width / nodes.len()).clamp(1, 16);
            seen.clear();
            for (number, (parent, placed)) in nodes.iter().zip(sets.chunks_mut(words)).enumerate() {
                self.loads.cursor.move_to(placed);
                let unplaced = line.len() - placed.iter().map(|word| word.count_ones() as usize).sum::<usize>();
                let station = parent.partial.filled[direction];
                let cycle = target.goal.cycles[target.real(direction, station)];
                let open = line.rules.open_sides(target.real(direction, station));
                let may_skip = target.goal.operators.is_some() && open == 3;
                for &sides in if may_skip { &[3, 1, 2][..] } else { &[3] } {
                    budget.spend(line.len() / 16);
                    let Some(room) = self.loads.open(target, direction, station, sides) else { continue };
                    let mut most_idle = parent.slack - cycle * Time::from((open & !sides).count_ones());
                    if may_skip {
                        let seats =
                            Wide::from(cycle) * target.seats(&parent.partial).max(sides.count_ones() as usize) as Wide;
                        most_idle = most_idle.min(
                            (seats - Wide::from(parent.partial.work) + Wide::from(cycle) * Wide::from(sides == 3))
                                .min(1 << 60) as Time,
                        );
                    }
                    let mut misses = 0;
                    for attempt in 0..tries {
                        let noise = style.noise * (1.0 + misses as f32 / 2.0) * if attempt == 0 { 0.3 } else { 1.0 };
                        let request =
                            Request { priorities, noise, salt: random.bits(), dead_ends: style.dead_ends, most_idle };
                        if most_idle < 0 || misses > 4 + tries / 4 {
                            break;
                        }
                        misses += 1;
                        let found = self.loads.search(room, cycle, &request, budget);
                        if budget.is_out() {
                            return None;
                        }
                        if !found {
                            continue;
                        }
                        let load = &self.loads.best;
                        let mut child = parent.extended(self.prepared, target, direction, load, worths);
                        child.parent = number;
                        if load.len() == unplaced
                            && target.goal.operators.is_none_or(|most| child.partial.operators <= most)
                        {
                            return Some(self.traced(target, style, &traces, number, load));
                        }
                        if !seen
                            .insert(child.hash ^ target.goal.operators.map_or(0, |_| child.partial.operators as u64))
                        {
                            continue;
                        }
                        misses = 0;
                        budget.spend(line.len() / 16);
                        load.iter().for_each(|entry| flip(placed, entry.task as usize));
                        let mut slack = target.slack(then, placed, &child.partial);
                        let mut tightest = slack;
                        if then != direction {
                            tightest = tightest.min(target.slack(direction, placed, &child.partial));
                            slack = slack.filter(|_| tightest.is_some());
                        }
                        load.iter().for_each(|entry| flip(placed, entry.task as usize));
                        self.shortfall = self.shortfall.min(child.partial.work);
                        let (Some(slack), Some(tightest)) = (slack, tightest) else { continue };
                        let empty_sides = target.goal.operators.map_or(0.0, |_| child.partial.operators as f64);
                        let for_slack = f64::from(style.for_slack);
                        let seats = target.goal.operators.map_or(0.0, |_| target.seats(&child.partial) as f64);
                        child.rank = (1.0 - for_slack) * (child.partial.work as f64 - seats * cycle as f64)
                            - for_slack * tightest as f64
                            - child.worth
                            + f64::from(style.for_empty_side) * empty_sides * cycle as f64;
                        child.slack = slack;
                        child.load = children.entries.len()..children.entries.len() + load.len();
                        children.entries.extend(load);
                        children.nodes.push(child);
                        if children.nodes.len() >= 3 * width + 16 {
                            children.keep_best(width);
                        }
                    }
                }
            }
            children.keep_best(width);
            nodes = children.nodes;
            let mut next_sets = Vec::with_capacity(nodes.len() * words);
            for node in &nodes {
                let at = next_sets.len();
                next_sets.extend(&sets[node.parent * words..][..words]);
                children.entries[node.load.clone()]
                    .iter()
                    .for_each(|entry| flip(&mut next_sets[at..], entry.task as usize));
            }
            sets = next_sets;
            let steps = nodes.iter().map(|node| (node.parent as u32, node.load.end as u32)).collect();
            traces.push(Trace { steps, entries: children.entries });
            if nodes.is_empty() {
                break;
            }
        }
        None
    }

    /// The balance that ends with this load after a node of the last level.
    fn traced(&self, target: &Target, style: &Style, traces: &[Trace], mut node: usize, last: &[Entry]) -> Balance {
        let line = &self.prepared.line;
        let mut loads = vec![last];
        for trace in traces.iter().rev() {
            let begin = node.checked_sub(1).map_or(0, |before| trace.steps[before].1);
            loads.push(&trace.entries[begin as usize..trace.steps[node].1 as usize]);
            node = trace.steps[node].0 as usize;
        }
        let (mut slots, mut filled) = (vec![Slot::default(); line.len()], [0; 2]);
        for (level, load) in loads.into_iter().rev().enumerate() {
            let direction = style.direction(level, target.stations());
            let station = target.real(direction, filled[direction]);
            filled[direction] += 1;
            for &Entry { start, task, side } in load {
                let mirrored = target.goal.cycles[station] - start - line.times[task as usize];
                slots[task as usize] =
                    Slot { station, side: side.into(), start: if direction == FORWARD { start } else { mirrored } };
            }
        }
        let mut balance = Balance { slots };
        schedule::compact(line, &mut balance);
        debug_assert!(balance.is_valid(line));
        balance
    }
}

impl Node {
    fn extended(&self, prepared: &Prepared, target: &Target, direction: usize, load: &[Entry], worths: &[f32]) -> Self {
        let (mut child, mut sides) = (self.clone(), 0u8);
        for (task, side) in load.iter().map(|entry| (entry.task as usize, entry.side)) {
            child.partial.work -= prepared.line.times[task];
            child.partial.size -= target.size(task);
            child.worth += f64::from(worths[task]);
            child.hash ^= mix(task as u64);
            sides |= 1 << side;
        }
        child.partial.filled[direction] += 1;
        child.partial.operators += sides.count_ones() as usize;
        child
    }
}

impl Level {
    fn keep_best(&mut self, width: usize) {
        self.nodes.sort_by(|a, b| a.rank.total_cmp(&b.rank));
        self.nodes.truncate(width);
        let mut entries = Vec::with_capacity(self.nodes.iter().map(|node| node.load.len()).sum());
        for node in &mut self.nodes {
            entries.extend(&self.entries[node.load.clone()]);
            node.load = entries.len() - node.load.len()..entries.len();
        }
        self.entries = entries;
    }
}
