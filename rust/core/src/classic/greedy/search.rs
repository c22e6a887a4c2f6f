//! The searches over orders: the modified NEH start, the two local searches, and the reconstruction.

use std::cmp::Reverse;
use std::collections::HashSet;
use std::ops::RangeInclusive;
use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::mpsc::{RecvTimeoutError, channel};
use std::time::Duration;

use super::decoder::{Decoder, Scratch};
use super::fitness::Score;
use super::insertion::Selector;
use super::state::Stop;
use crate::classic::Textbook;
use crate::error::{Error, ensure};
use crate::graph::{self, Graph};
use crate::model::Time;
use crate::random::Random;

/// Reading the clock costs as much as a decode of a small line, so it is read once in about so many tasks.
const TASKS_PER_LOOK: usize = 4096;
/// How often the calling thread asks whether to stop while it waits for the others.
const WAIT: Duration = Duration::from_millis(1);

/// The tasks by falling ranked positional weight, ties in precedence order. Beyond 1,024 tasks it is estimated.
pub fn weighted_order(line: &Textbook) -> Vec<u32> {
    let last_first: Vec<_> = line.order.iter().rev().copied().collect();
    let weights = graph::positional(&line.times, &line.successors, &last_first);
    let mut order: Vec<u32> = line.order.iter().map(|&task| task as u32).collect();
    order.sort_by_key(|&task| Reverse(weights[task as usize]));
    order
}

/// A way to improve an order.
#[derive(Clone, Copy, Debug)]
pub enum Improvement<'a> {
    /// The modified NEH: from the second task on, each moves to its best position before its own.
    Neh,
    /// Goes round the tasks as they stand in this order, each between its immediate predecessors and successors.
    LocalSearch(&'a [u32]),
    /// Tasks in random order, each at every position, until a whole round brings no gain.
    OlderLocalSearch,
    /// Moves each of so many tasks at the end, in turn, forward to its best position.
    Reconstruct(usize),
}

/// What became of an order.
#[derive(Clone, Debug)]
pub struct Searched {
    /// The order reached.
    pub order: Vec<u32>,
    /// Its fitness is infinite if the search was stopped in its first decode.
    pub score: Score,
    /// Of the orders adopted on the way, the valid one of the shortest cycle time, and that time.
    pub shortest: Option<(Vec<u32>, Time)>,
    /// How many orders it rated. Each position that a task was tried at counts, however cheaply it was rated.
    pub rated: u64,
}

impl Decoder {
    /// Improves any permutation of the tasks at one trial cycle time. The order is whole at every moment, so `stop`,
    /// which is asked after every decode, may end the search early.
    ///
    /// The `seed` draws among equally good moves. A search that `prunes` drops a decode as soon as it cannot match the
    /// order in hand. Each move is still to one of the best positions, but the seed draws others among them.
    pub fn improve(
        &self,
        order: &[u32],
        trial: Time,
        kind: Improvement,
        (seed, prunes): (u64, bool),
        stop: &mut dyn FnMut() -> bool,
    ) -> Result<Searched, Error> {
        let mut scratch = Scratch::default();
        self.load(order, trial, &mut scratch)?;
        let totals = scratch.trace.complete(self, &scratch.ranking, &mut scratch.trunk, stop);
        let unknown = Score { fitness: f64::INFINITY, cycle_time: Time::MAX, valid: false };
        let score = totals.map_or(unknown, |totals| self.weigh(&totals));
        let shortest = score.valid.then(|| (order.to_vec(), score.cycle_time));
        let (random, stopped) = (Random::new(seed), totals.is_none());
        let mut search = Search { decoder: self, scratch, score, random, stop, stopped, prunes, rated: 1, shortest };
        match kind {
            Improvement::Neh => search.neh(),
            Improvement::LocalSearch(tour) => search.local_search(tour)?,
            Improvement::OlderLocalSearch => search.older_local_search(),
            Improvement::Reconstruct(parked) => search.reconstruct(parked)?,
        }
        Ok(Searched { order: search.order(), score: search.score, shortest: search.shortest, rated: search.rated })
    }
}

/// Runs each start on a thread of its own, or on the calling one if it gets none. Only that one asks `must_stop`.
pub(super) fn side_by_side<Start: Sync, T: Send>(
    starts: &[Start],
    tasks: usize,
    must_stop: &dyn Fn() -> bool,
    run: impl Fn(&Start, Stop) -> T + Sync,
) -> Vec<T> {
    let (halt, run) = (&AtomicBool::new(false), &run);
    let (running, all_done) = channel::<()>();
    std::thread::scope(|scope| {
        let spawn = |start| {
            let running = running.clone();
            let help = move || {
                let _held_to_the_end = running;
                run(start, &mut || halt.load(Relaxed))
            };
            std::thread::Builder::new().spawn_scoped(scope, help).ok()
        };
        let helpers: Vec<_> = starts.iter().skip(1).rev().map_while(spawn).collect();
        drop(running);
        let mut looks = (1..=(TASKS_PER_LOOK / tasks).max(1)).rev().cycle();
        let mut stop = || looks.next() == Some(1) && must_stop();
        let mut results: Vec<T> =
            starts[..starts.len() - helpers.len()].iter().map(|own| run(own, &mut stop)).collect();
        while !must_stop() && all_done.recv_timeout(WAIT) == Err(RecvTimeoutError::Timeout) {}
        halt.store(true, Relaxed);
        let joined = helpers.into_iter().rev().map(|helper| helper.join());
        results.extend(joined.map(|result| result.unwrap_or_else(|panic| std::panic::resume_unwind(panic))));
        results
    })
}

struct Search<'a> {
    decoder: &'a Decoder,
    scratch: Scratch,
    score: Score,
    random: Random,
    stop: Stop<'a>,
    stopped: bool,
    prunes: bool,
    rated: u64,
    shortest: Option<(Vec<u32>, Time)>,
}

impl Search<'_> {
    fn order(&self) -> Vec<u32> {
        self.scratch.ranking.order.clone()
    }

    fn neh(&mut self) {
        for task in self.order().into_iter().skip(1).map(|task| task as usize) {
            let first = *self.decoder.between_neighbours(&self.scratch.ranking, task).start();
            self.move_to_best(task, first..=self.rank(task));
        }
    }

    fn local_search(&mut self, tour: &[u32]) -> Result<(), Error> {
        ensure!(tour.iter().all(|&task| (task as usize) < self.decoder.line.len()), "a task does not exist");
        let (mut tasks, mut without_gain) = (tour.iter().cycle(), 0);
        while let Some(&task) = tasks.next().filter(|_| without_gain < tour.len() && !self.stopped) {
            let positions = self.decoder.between_neighbours(&self.scratch.ranking, task as usize);
            without_gain = if self.move_to_best(task as usize, positions) { 0 } else { without_gain + 1 };
        }
        Ok(())
    }

    fn older_local_search(&mut self) {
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

    fn reconstruct(&mut self, parked: usize) -> Result<(), Error> {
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
        let worst_wanted = if may_stay && self.prunes { before } else { f64::INFINITY };
        let mut selector = RandomBest { best: None, ties: 0, worst_wanted, random: &mut self.random };
        let mut stop = || {
            self.stopped = (self.stop)();
            self.stopped
        };
        let Scratch { trace, ranking, trunk, .. } = &mut self.scratch;
        if trace.complete(self.decoder, ranking, trunk, &mut stop).is_none() {
            return false;
        }
        self.rated += positions.clone().count() as u64;
        self.decoder.try_positions(task, positions, &mut self.scratch, &mut selector, &mut stop);
        let Some(Drawn { position, run, score }) =
            selector.best.filter(|best| !may_stay || best.score.fitness <= before)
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
struct RandomBest<'a> {
    best: Option<Drawn>,
    /// How many positions are as good.
    ties: usize,
    worst_wanted: f64,
    random: &'a mut Random,
}

impl Selector for RandomBest<'_> {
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
