//! The clusters that a list schedule has yet to place.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::Plan;
use super::closing::{Choice, Closers, Release};
use super::station::Station;
use crate::classic::{Direction, Prepared, SideSet, Slot};
use crate::model::Time;

/// Clusters by a station, the lowest first, and then by weight.
type Heap = BinaryHeap<(Reverse<usize>, Time, usize)>;

/// A cluster may stay behind in a heap, so this is what counts.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Status {
    /// For so many other clusters.
    Waiting(u32),
    Queued,
    Drawn,
    /// Until the next station.
    PutOff,
    Placed,
}

pub struct Queue<'a> {
    prepared: &'a Prepared,
    plan: &'a Plan<'a>,
    /// By cluster.
    tasks: Vec<&'a [usize]>,
    status: Vec<Status>,
    releases: Vec<Release>,
    /// The ready clusters: by their first station while that lies ahead, and then by priority and by their last.
    early: Heap,
    by_priority: Heap,
    by_last: Heap,
    /// The end of the line, at which all that is left is due anyway.
    last_of_all: usize,
    /// The few that are drawn from the heaps: those whose last station this is, and others.
    due: Vec<Choice>,
    choices: Vec<Choice>,
    put_off: Vec<usize>,
    pub closers: Closers,
}

impl<'a> Queue<'a> {
    pub fn new(prepared: &'a Prepared, plan: &'a Plan) -> Self {
        let count = prepared.clusters.count();
        let mut queue = Self {
            prepared,
            plan,
            tasks: prepared.ordered_clusters().collect(),
            status: prepared.cluster_arcs.in_degrees().into_iter().map(Status::Waiting).collect(),
            releases: vec![Release::default(); count],
            early: Heap::new(),
            by_priority: Heap::new(),
            by_last: Heap::new(),
            last_of_all: plan.last.iter().copied().max().unwrap_or(0),
            due: vec![],
            choices: vec![],
            put_off: vec![],
            closers: Closers::default(),
        };
        for cluster in 0..count {
            if queue.status[cluster] == Status::Waiting(0) {
                queue.enter(cluster, 0);
            }
        }
        queue
    }

    /// In an order that respects precedence.
    pub fn tasks_of(&self, cluster: usize) -> &'a [usize] {
        self.tasks[cluster]
    }

    pub fn choices(&self) -> impl Iterator<Item = Choice> {
        self.choices.iter().copied()
    }

    /// Goes on to the first station from this one on for which a cluster is ready. `None` once all are placed.
    pub fn advance(&mut self, mut station: usize) -> Option<usize> {
        for cluster in std::mem::take(&mut self.put_off) {
            self.enter(cluster, station);
        }
        if self.choices.is_empty() && self.by_priority.is_empty() {
            let &(Reverse(first), ..) = self.early.peek()?;
            station = station.max(first);
        }
        while let Some(cluster) = pop_up_to(&mut self.early, station) {
            self.enter(cluster, station);
        }
        self.due.extend(self.choices.extract_if(.., |choice| self.plan.last[choice.cluster] <= station));
        Some(station)
    }

    /// Tops up the clusters that are due, and the other choices, to `most` each.
    pub fn fill(&mut self, station: usize, most: usize) {
        while self.due.len() < most
            && let Some(cluster) = pop_up_to(&mut self.by_last, station)
        {
            self.draw(cluster, station);
        }
        while self.choices.len().max(self.due.len()) < most
            && let Some((.., cluster)) = self.by_priority.pop()
        {
            self.draw(cluster, station);
        }
    }

    /// Of the clusters whose last station this is, the one that can start first.
    pub fn soonest_due(&self, station: &Station) -> Option<Choice> {
        self.due.iter().copied().min_by_key(|choice| choice.begin(station.number, station.finish))
    }

    pub fn put_off(&mut self, choice: Choice) {
        self.take_out(choice, Status::PutOff);
        self.put_off.push(choice.cluster);
    }

    pub fn note_placed(&mut self, choice: Choice, slots: &[Slot]) {
        self.take_out(choice, Status::Placed);
        let prepared = self.prepared;
        let tasks = self.tasks[choice.cluster];
        let station = slots[tasks[0]].station;
        for &task in tasks {
            let end = Release { station, time: slots[task].start + prepared.line.times[task] };
            for next in prepared.line.successors.of(task).map(|next| prepared.clusters.part[next]) {
                self.releases[next] = self.releases[next].max(end);
            }
        }
        for next in prepared.cluster_arcs.of(choice.cluster) {
            match self.status[next] {
                Status::Waiting(1) => self.enter(next, station),
                Status::Waiting(count) => self.status[next] = Status::Waiting(count - 1),
                _ => unreachable!("a cluster waits for all its predecessors"),
            }
        }
    }

    fn enter(&mut self, cluster: usize, station: usize) {
        let weights = self.prepared.weights(Direction::Forward);
        let weight = self.tasks[cluster].iter().map(|&task| weights[task]).max().unwrap_or(0);
        let entry = |key: &[usize]| (Reverse(key[cluster]), weight, cluster);
        self.status[cluster] = Status::Queued;
        if self.plan.first[cluster] > station {
            return self.early.push(entry(self.plan.first));
        }
        self.by_priority.push(entry(self.plan.priority));
        if self.plan.last[cluster] < self.last_of_all {
            self.by_last.push(entry(self.plan.last));
        }
        if self.plan.last[cluster] > station {
            self.closers.insert(self.choice_of(cluster));
        }
    }

    fn draw(&mut self, cluster: usize, station: usize) {
        if self.status[cluster] == Status::Queued {
            self.status[cluster] = Status::Drawn;
            let choice = self.choice_of(cluster);
            if self.plan.last[cluster] <= station { self.due.push(choice) } else { self.choices.push(choice) }
        }
    }

    fn take_out(&mut self, choice: Choice, status: Status) {
        self.status[choice.cluster] = status;
        for drawn in [&mut self.due, &mut self.choices] {
            drawn.retain(|other| other.cluster != choice.cluster);
        }
        self.closers.remove(choice);
    }

    fn choice_of(&self, cluster: usize) -> Choice {
        let line = &self.prepared.line;
        let tasks = self.tasks[cluster];
        let times = tasks.iter().map(|&task| line.times[task]);
        let is_on_one_side =
            |&task: &usize| self.prepared.links.implied(tasks[0], SideSet::LEFT, task) == SideSet::LEFT;
        let release = self.releases[cluster];
        if tasks.len() == 1 || tasks.iter().all(is_on_one_side) {
            return Choice { time: times.sum(), cluster, release, sides: line.sides_of(tasks[0]) };
        }
        let shared = times.clone().sum::<Time>() / line.sides as Time;
        Choice { time: times.fold(shared, Time::max), cluster, release, sides: SideSet::NONE }
    }
}

/// The first cluster of a heap, if its station is no later than this one.
fn pop_up_to(heap: &mut Heap, station: usize) -> Option<usize> {
    heap.peek().filter(|&&(Reverse(own), ..)| own <= station)?;
    heap.pop().map(|(.., cluster)| cluster)
}
