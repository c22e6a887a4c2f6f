//! The tasks of one mated-station as steps. A step is a task, or several that start together.

use super::Member;
use crate::line::graph::Graph;
use crate::line::{Line, Time};
use crate::sides::{Side, SideSet};

/// The rules between the members of a mated-station, which are given by their places in its list.
#[derive(Clone, Debug, Default)]
pub struct Links {
    /// The second starts once the first has ended.
    pub arcs: Vec<(usize, usize)>,
    /// The two start together.
    pub ties: Vec<(usize, usize)>,
}

/// One step starts no earlier than another.
#[derive(Clone, Copy, Debug)]
pub struct Wait {
    from: usize,
    pub to: usize,
    /// The side whose work in the earlier step must have ended, unless the awaited task takes no time.
    side: Option<Side>,
}

/// Each step is numbered after those that it waits for.
#[derive(Debug, Default)]
pub struct Steps {
    pub models: usize,
    pub of_member: Vec<usize>,
    /// By step: the sides on which it has a task, and those on which it takes time in some model.
    pub takes: Vec<SideSet>,
    pub timed: Vec<SideSet>,
    /// By step and then by model: the time on each side.
    times: Vec<[Time; 2]>,
    /// Sorted by the earlier step.
    pub waits: Vec<Wait>,
    first_wait: Vec<usize>,
}

impl Steps {
    /// Returns false if no order can be worked: a step would wait for itself, or give an operator two tasks at once.
    pub fn build(&mut self, line: &Line, times: &[&[Time]], members: &[Member], links: &Links) -> bool {
        let count = self.group(members.len(), links);
        self.models = times.len();
        refill(&mut self.takes, count, SideSet::NONE);
        refill(&mut self.timed, count, SideSet::NONE);
        refill(&mut self.times, count * self.models, [0; 2]);
        for (&Member { task, side }, &step) in members.iter().zip(&self.of_member) {
            self.takes[step] |= SideSet::only(side);
            if line.times[task] > 0 {
                if self.timed[step].has(side) {
                    return false;
                }
                self.timed[step] |= SideSet::only(side);
                for (model, times) in times.iter().enumerate() {
                    self.times[step * self.models + model][side] = times[task];
                }
            }
        }
        self.waits.clear();
        for &(before, after) in &links.arcs {
            let side = (line.times[members[before].task] > 0).then_some(members[before].side);
            let wait = Wait { from: self.of_member[before], to: self.of_member[after], side };
            if wait.from != wait.to {
                self.waits.push(wait);
            } else if side.is_some() {
                return false;
            }
        }
        self.waits.sort_unstable_by_key(|wait| wait.from);
        refill(&mut self.first_wait, count + 1, 0);
        self.waits.iter().for_each(|wait| self.first_wait[wait.from + 1] += 1);
        (0..count).for_each(|step| self.first_wait[step + 1] += self.first_wait[step]);
        true
    }

    /// Members that are tied, or that lie on a loop of ties and arcs, share a step. Returns the number of steps.
    fn group(&mut self, members: usize, links: &Links) -> usize {
        self.of_member.clear();
        if links.ties.is_empty() && links.arcs.iter().all(|&(before, after)| before < after) {
            self.of_member.extend(0..members);
            return members;
        }
        let ties = links.ties.iter().flat_map(|&(a, b)| [(a, b), (b, a)]);
        let loops = Graph::new(members, links.arcs.iter().copied().chain(ties)).components();
        self.of_member.extend(&loops.part);
        loops.count()
    }

    #[inline]
    pub fn len(&self) -> usize {
        self.takes.len()
    }

    #[inline]
    pub fn time(&self, step: usize, model: usize) -> [Time; 2] {
        self.times[step * self.models + model]
    }

    #[inline]
    pub fn waits_for(&self, step: usize) -> &[Wait] {
        &self.waits[self.first_wait[step]..self.first_wait[step + 1]]
    }

    /// The least time between the starts of the two steps.
    #[inline]
    pub fn lag(&self, wait: &Wait, model: usize) -> Time {
        wait.side.map_or(0, |side| self.time(wait.from, model)[side])
    }
}

/// Makes a list of equal values in the memory that it has.
pub fn refill<T: Clone>(list: &mut Vec<T>, length: usize, value: T) {
    list.clear();
    list.resize(length, value);
}
