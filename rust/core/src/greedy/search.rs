//! The searches over orders: the modified NEH start, the two local searches, and the reconstruction.

use std::cmp::Reverse;
use std::collections::HashSet;
use std::ops::RangeInclusive;

use super::decoder::{Decoder, Scratch};
use super::fitness::Score;
use super::insertion::Judge;
use crate::error::{Error, ensure};
use crate::line::graph::Graph;
use crate::line::{Line, Time, weights};
use crate::random::Random;

/// The tasks by falling ranked positional weight, ties in precedence order. Beyond 1,024 tasks the weights are estimates.
pub fn weighted_order(line: &Line) -> Vec<u32> {
    let last_first: Vec<_> = line.order.iter().rev().copied().collect();
    let weights = weights::positional(&line.times, &line.successors, &last_first);
    let mut order: Vec<u32> = line.order.iter().map(|&task| task as u32).collect();
    order.sort_by_key(|&task| Reverse(weights[task as usize]));
    order
}

/// An order that is being improved at one trial cycle time. It is whole at every moment, so each search may end
/// early: `stop` is asked after every decode.
pub struct OrderSearch<'a, Stop> {
    decoder: &'a Decoder,
    scratch: Scratch,
    score: Score,
    random: Random,
    stop: Stop,
    stopped: bool,
    is_hasty: bool,
    rated: u64,
    shortest: Option<(Vec<u32>, Time)>,
}

impl<'a, Stop: FnMut() -> bool> OrderSearch<'a, Stop> {
    /// Begins from any permutation of the tasks. If `stop` ends even its decode, its fitness is infinite.
    pub fn new(decoder: &'a Decoder, order: &[u32], trial: Time, seed: u64, mut stop: Stop) -> Result<Self, Error> {
        let mut scratch = Scratch::default();
        decoder.load(order, trial, &mut scratch)?;
        let totals = scratch.trace.complete(decoder, &scratch.ranking, &mut scratch.trunk, &mut stop);
        let unknown = Score { fitness: f64::INFINITY, cycle_time: Time::MAX, valid: false };
        let score = totals.map_or(unknown, |totals| decoder.weigh(&totals));
        let shortest = score.valid.then(|| (order.to_vec(), score.cycle_time));
        let (random, stopped) = (Random::new(seed), totals.is_none());
        Ok(Self { decoder, scratch, score, random, stop, stopped, shortest, is_hasty: false, rated: 1 })
    }

    /// Drops a decode as soon as it cannot match the order in hand. Each move is still to one of the best positions,
    /// but a seed draws others among them.
    pub fn hasty(self) -> Self {
        Self { is_hasty: true, ..self }
    }

    /// The order as it stands.
    pub fn order(&self) -> Vec<u32> {
        self.scratch.ranking.order.clone()
    }

    /// Of the order as it stands.
    pub fn score(&self) -> Score {
        self.score
    }

    /// How many orders it has rated. Each position that a task was tried at counts, however cheaply it was rated.
    pub fn rated(&self) -> u64 {
        self.rated
    }

    /// Of the orders adopted so far, the valid one of the shortest cycle time, and that time.
    pub fn shortest(&self) -> Option<&(Vec<u32>, Time)> {
        self.shortest.as_ref()
    }

    /// Modified NEH: from the second task on, each moves to its best position before its own.
    pub fn neh(&mut self) {
        for task in self.order().into_iter().skip(1).map(|task| task as usize) {
            let first = *self.decoder.between_neighbours(&self.scratch.ranking, task).start();
            self.move_to_best(task, first..=self.rank(task));
        }
    }

    /// Goes round the tasks as they stand in `tour`, each between its immediate predecessors and successors.
    pub fn local_search(&mut self, tour: &[u32]) -> Result<(), Error> {
        self.ensure_tasks(tour)?;
        let (mut tasks, mut without_gain) = (tour.iter().cycle(), 0);
        while let Some(&task) = tasks.next().filter(|_| without_gain < tour.len() && !self.stopped) {
            let positions = self.decoder.between_neighbours(&self.scratch.ranking, task as usize);
            without_gain = if self.move_to_best(task as usize, positions) { 0 } else { without_gain + 1 };
        }
        Ok(())
    }

    /// The older search: tasks in random order, each at every position, until a whole round brings no gain.
    pub fn older_local_search(&mut self) {
        let mut tasks: Vec<usize> = (0..self.decoder.line.len()).collect();
        let mut gained = true;
        while std::mem::take(&mut gained) && !self.stopped {
            for done in 0..tasks.len() {
                let drawn = done + self.random.below(tasks.len() - done);
                tasks.swap(done, drawn);
                gained |= self.move_to_best(tasks[done], 0..=tasks.len() - 1);
            }
        }
    }

    /// Moves each of the last `parked` tasks, in turn, forward to its best position.
    pub fn reconstruct(&mut self, parked: usize) -> Result<(), Error> {
        let (line, order) = (self.decoder.line(), self.order());
        ensure!(parked <= order.len(), "{parked} tasks cannot be parked in an order of {}", order.len());
        let mut is_parked = vec![false; order.len()];
        order[order.len() - parked..].iter().for_each(|&task| is_parked[task as usize] = true);
        for (settled, &task) in order.iter().enumerate().skip(order.len() - parked) {
            if self.stopped {
                break;
            }
            let [before, after] =
                [&line.predecessors, &line.successors].map(|arcs| nearest_settled(arcs, task, &is_parked));
            let first = before.into_iter().map(|other| self.rank(other) + 1).max().unwrap_or(0);
            // After the older local search an order may go against precedence, and leave no position between them.
            let last = after.into_iter().map(|other| self.rank(other)).min().unwrap_or(settled).max(first);
            self.move_to_best(task as usize, first..=last);
            is_parked[task as usize] = false;
        }
        Ok(())
    }

    fn ensure_tasks(&self, tasks: &[u32]) -> Result<(), Error> {
        ensure!(tasks.iter().all(|&task| (task as usize) < self.decoder.line.len()), "a task does not exist");
        Ok(())
    }

    fn rank(&self, task: usize) -> usize {
        self.scratch.ranking.position(task)
    }

    /// Returns whether it gained.
    fn move_to_best(&mut self, task: usize, positions: RangeInclusive<usize>) -> bool {
        let (home, before) = (self.rank(task), self.score.fitness);
        if self.stopped || positions == (home..=home) {
            return false;
        }
        let may_stay = positions.contains(&home);
        let worst_wanted = if may_stay && self.is_hasty { before } else { f64::INFINITY };
        let mut lottery = Lottery { best: None, ties: 0, worst_wanted, random: &mut self.random };
        let mut stop = || {
            self.stopped = (self.stop)();
            self.stopped
        };
        if self
            .scratch
            .trace
            .complete(self.decoder, &self.scratch.ranking, &mut self.scratch.trunk, &mut stop)
            .is_none()
        {
            return false;
        }
        self.rated += positions.clone().count() as u64;
        self.decoder.try_positions(task, positions, &mut self.scratch, &mut lottery, &mut stop);
        let Some(Drawn { position, run, score }) =
            lottery.best.filter(|best| !may_stay || best.score.fitness <= before)
        else {
            return false;
        };
        self.scratch.ranking.shift(task, position);
        if !run.contains(&home) {
            self.scratch.trace.forget_from(task);
        }
        self.score = score;
        if score.valid && self.shortest.as_ref().is_none_or(|(_, time)| score.cycle_time < *time) {
            self.shortest = Some((self.order(), score.cycle_time));
        }
        score.fitness < before
    }
}

/// The first task that is not parked on each path from a task.
fn nearest_settled(arcs: &Graph, task: u32, is_parked: &[bool]) -> Vec<usize> {
    let (mut open, mut seen, mut settled) = (vec![task as usize], HashSet::new(), vec![]);
    while let Some(from) = open.pop() {
        settled.extend(arcs.of(from).filter(|&other| !is_parked[other]));
        open.extend(arcs.of(from).filter(|&other| is_parked[other] && seen.insert(other)));
    }
    settled
}

/// A position, the run of those that decode like it, and their score.
struct Drawn {
    position: usize,
    run: RangeInclusive<usize>,
    score: Score,
}

/// Draws any one of the best positions, so that an equal result moves the search on.
struct Lottery<'a> {
    best: Option<Drawn>,
    /// How many positions are as good.
    ties: usize,
    worst_wanted: f64,
    random: &'a mut Random,
}

impl Judge for Lottery<'_> {
    fn worst_wanted(&self) -> f64 {
        self.worst_wanted
    }

    fn take(&mut self, run: RangeInclusive<usize>, score: Score) {
        if score.fitness > self.worst_wanted {
            return;
        }
        let count = run.end() + 1 - run.start();
        self.ties = if score.fitness < self.worst_wanted { count } else { self.ties + count };
        self.worst_wanted = score.fitness;
        let drawn = self.random.below(self.ties);
        if drawn < count {
            self.best = Some(Drawn { position: run.start() + drawn, run, score });
        }
    }
}
