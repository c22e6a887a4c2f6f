//! Times the list of one mated-station, for all models at once, and finds the best place in it for one more task.

use super::lanes::{Lanes, Limits};
use super::shape::{Arcs, Shape};
use crate::line::graph::Graph;
use crate::random::Random;
use crate::sides::Side;

pub struct Clock<const N: usize> {
    /// For the tasks of the list that is being timed: their ends, or, from the back, their times to the list's end.
    /// It is zero for all other tasks, so that an arc from another mated-station needs no test.
    marks: Vec<Lanes<N>>,
    /// By place in the list: the time to its end from there, on the side of the task that is being placed.
    tails: Vec<Lanes<N>>,
    relations: Vec<Relation>,
}

/// Of a task in the list to the one that is being placed.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Relation {
    Unrelated,
    Before,
    After,
}

impl<const N: usize> Clock<N> {
    pub fn new(tasks: usize) -> Self {
        Self { marks: vec![Lanes::ZERO; tasks + 1], tails: vec![], relations: vec![Relation::Unrelated; tasks] }
    }

    /// When each side is done.
    #[inline]
    pub fn finishes(&mut self, shape: &Shape<N>, sides: &[Side], list: &[u32]) -> [Lanes<N>; 2] {
        let mut finishes = [Lanes::ZERO; 2];
        for &task in list {
            self.advance(shape, sides, task as usize, &mut finishes);
        }
        self.clear(shape, list);
        finishes
    }

    #[inline(always)]
    fn latest(&self, arcs: Arcs, graph: &Graph, task: usize) -> Lanes<N> {
        let latest = self.marks[arcs.first[0] as usize].max(self.marks[arcs.first[1] as usize]);
        if arcs.has_more { graph.of(task).skip(2).map(|it| self.marks[it]).fold(latest, Lanes::max) } else { latest }
    }

    #[inline(always)]
    fn release(&self, shape: &Shape<N>, task: usize) -> Lanes<N> {
        self.latest(shape.nodes[task].before, &shape.line.predecessors, task)
    }

    /// The time from the task's end to the list's end that its successors need.
    #[inline(always)]
    fn remainder(&self, shape: &Shape<N>, task: usize) -> Lanes<N> {
        self.latest(shape.nodes[task].after, &shape.line.successors, task)
    }

    #[inline(always)]
    fn advance(&mut self, shape: &Shape<N>, sides: &[Side], lead: usize, finishes: &mut [Lanes<N>; 2]) {
        if !shape.nodes[lead].is_joint {
            let end = finishes[sides[lead]].max(self.release(shape, lead)) + shape.times[lead];
            finishes[sides[lead]] = end;
            self.marks[lead] = end;
            return;
        }
        let both_free = finishes[0].max(finishes[1]);
        let start = shape.joined(lead).map(|task| self.release(shape, task)).fold(both_free, Lanes::max);
        for task in shape.joined(lead) {
            self.marks[task] = start + shape.times[task];
            finishes[sides[task]] = finishes[sides[task]].max(self.marks[task]);
        }
    }

    /// The mirror image of `advance`.
    #[inline(always)]
    fn retreat(&mut self, shape: &Shape<N>, sides: &[Side], lead: usize, tails: &mut [Lanes<N>; 2]) {
        let tail_of = |task: usize| tails[sides[task]].max(self.remainder(shape, task)) + shape.times[task];
        if !shape.nodes[lead].is_joint {
            let tail = tail_of(lead);
            tails[sides[lead]] = tail;
            self.marks[lead] = tail;
            return;
        }
        let tail = shape.joined(lead).map(tail_of).fold(Lanes::ZERO, Lanes::max);
        shape.joined(lead).for_each(|task| self.marks[task] = tail);
        *tails = [tail; 2];
    }

    #[inline(always)]
    fn clear(&mut self, shape: &Shape<N>, list: &[u32]) {
        for &lead in list {
            self.marks[lead as usize] = Lanes::ZERO;
            if shape.nodes[lead as usize].is_joint {
                shape.joined(lead as usize).for_each(|task| self.marks[task] = Lanes::ZERO);
            }
        }
    }

    /// The first and last place in the list at which precedence allows a start group.
    #[inline]
    pub fn window(&mut self, shape: &Shape<N>, list: &[u32], lead: usize) -> Option<(usize, usize)> {
        self.relate(shape, lead, Relation::Before, Relation::After);
        let (mut first, mut last) = (0, list.len());
        for (at, &other) in list.iter().enumerate() {
            let relation = self.relations[other as usize];
            first = if relation == Relation::Before { at + 1 } else { first };
            last = if relation == Relation::After { last.min(at) } else { last };
        }
        self.relate(shape, lead, Relation::Unrelated, Relation::Unrelated);
        (first <= last).then_some((first, last))
    }

    #[inline(always)]
    fn relate(&mut self, shape: &Shape<N>, lead: usize, before: Relation, after: Relation) {
        for task in shape.joined(lead) {
            for &other in shape.line.predecessors.row(task) {
                self.relations[shape.nodes[other as usize].lead as usize] = before;
            }
            for &other in shape.line.successors.row(task) {
                self.relations[shape.nodes[other as usize].lead as usize] = after;
            }
        }
    }

    /// The place within the window at which the longest path through a single task runs over least, and by how much.
    /// The mated-station then runs over by at least about as much. Ties are drawn.
    #[inline]
    pub fn best_place(
        &mut self,
        (shape, sides, list): (&Shape<N>, &[Side], &[u32]),
        task: usize,
        (first, last): (usize, usize),
        limits: &Limits<N>,
        random: &mut Random,
    ) -> (usize, f32) {
        let side = sides[task];
        self.tails.resize(self.tails.len().max(list.len() + 1), Lanes::ZERO);
        self.tails[list.len()] = Lanes::ZERO;
        let mut tails = [Lanes::ZERO; 2];
        for at in (first..list.len()).rev() {
            self.retreat(shape, sides, list[at] as usize, &mut tails);
            self.tails[at] = tails[side];
        }
        let remainder = self.remainder(shape, task);
        self.clear(shape, &list[first..]);

        let mut finishes = [Lanes::ZERO; 2];
        for &other in &list[..first] {
            self.advance(shape, sides, other as usize, &mut finishes);
        }
        let release = self.release(shape, task);
        // Of equal places the last up to this one wins, or else the first after it.
        let drawn = first + random.below(last - first + 1);
        let mut best = (first, f32::MAX);
        for at in first..=last {
            let through = finishes[side].max(release) + shape.times[task] + self.tails[at].max(remainder);
            let overrun = limits.overrun(through);
            if overrun < best.1 || (overrun == best.1 && at <= drawn) {
                best = (at, overrun);
            }
            if let Some(&next) = list[..last].get(at) {
                self.advance(shape, sides, next as usize, &mut finishes);
            }
        }
        self.clear(shape, &list[..last]);
        best
    }
}
