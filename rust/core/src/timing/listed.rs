//! The jobs that start together where each operator's order is given.

use std::collections::VecDeque;

use super::station::Work;
use crate::line::graph::Graph;

/// Disjoint groups that hold every job, each after all that it waits for. Each job gains its operator's previous job
/// as a predecessor, and loses the predecessors for which it would wait for ever.
pub fn groups(work: &mut Work) -> Vec<Vec<usize>> {
    let count = work.jobs.len();
    let mut previous = [None; 2];
    for job in 0..count {
        let before = previous[work.side(job)].replace(job);
        work.predecessors[job].extend(before);
    }
    let partners = Graph::undirected(count, work.pairs.iter().copied());
    let arcs = (0..count).flat_map(|job| work.predecessors[job].iter().map(move |&before| (before, job)));
    let knots = Graph::new(count, arcs.chain(partners.arcs())).components();
    let mut is_done = vec![false; count];
    let mut groups = vec![];
    for knot in 0..knots.count() {
        let jobs: Vec<usize> = knots.members.of(knot).collect();
        let is_waited_for = |&before: &usize| knots.part[before] == knot && work.takes_time(before);
        if jobs.iter().flat_map(|&job| &work.predecessors[job]).any(is_waited_for) {
            untie(&jobs, work, &partners, &mut is_done, &mut groups);
        } else {
            // Jobs that wait for each other in a loop that takes no time all start together.
            jobs.iter().for_each(|&job| is_done[job] = true);
            groups.push(jobs);
        }
    }
    groups
}

/// Works through jobs that wait for each other. Whenever both operators are stuck, one goes on without waiting.
fn untie(jobs: &[usize], work: &mut Work, partners: &Graph, is_done: &mut [bool], groups: &mut Vec<Vec<usize>>) {
    let mut queues: [VecDeque<usize>; 2] = Default::default();
    jobs.iter().for_each(|&job| queues[work.side(job)].push_back(job));
    loop {
        let heads: Vec<usize> = queues.iter().filter_map(|queue| queue.front().copied()).collect();
        let hindrance = |job: usize| Hindrance::of(job, work, partners, is_done);
        let group = match heads[..] {
            [] => return,
            [left, right]
                if partners.of(left).any(|partner| partner == right)
                    && hindrance(left).max(hindrance(right)) <= Hindrance::Partner =>
            {
                heads
            }
            _ => heads.into_iter().min_by_key(|&job| (hindrance(job), job)).into_iter().collect(),
        };
        for &job in &group {
            work.predecessors[job].retain(|&before| is_done[before]);
            queues[work.side(job)].pop_front();
        }
        group.iter().for_each(|&job| is_done[job] = true);
        groups.push(group);
    }
}

/// What keeps an operator from the next job. The sooner it stands here, the sooner the operator goes on regardless.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Hindrance {
    None,
    Partner,
    /// A later job of the same operator, for which no waiting would help.
    OwnPredecessor,
    OppositePredecessor,
}

impl Hindrance {
    fn of(job: usize, work: &Work, partners: &Graph, is_done: &[bool]) -> Self {
        let by_side = |&before: &usize| {
            if work.side(before) == work.side(job) { Self::OwnPredecessor } else { Self::OppositePredecessor }
        };
        let awaited = work.predecessors[job].iter().filter(|&&before| !is_done[before]).map(by_side);
        let partner = partners.of(job).filter(|&partner| !is_done[partner]).map(|_| Self::Partner);
        awaited.chain(partner).max().unwrap_or(Self::None)
    }
}
