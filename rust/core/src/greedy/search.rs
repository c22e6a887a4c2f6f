//! The searches over orders: the modified NEH start, the two local searches, and the reconstruction.

use std::cmp::Reverse;
use std::ops::RangeInclusive;

use super::decoder::{Decoder, Scratch};
use super::fitness::Score;
use crate::error::{Error, ensure};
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
    shortest: Option<(Vec<u32>, Time)>,
}

impl<'a, Stop: FnMut() -> bool> OrderSearch<'a, Stop> {
    pub fn new(decoder: &'a Decoder, order: &[u32], trial: Time, seed: u64, stop: Stop) -> Result<Self, Error> {
        let mut scratch = Scratch::default();
        let score = decoder.score(order, trial, &mut scratch)?;
        let shortest = score.valid.then(|| (order.to_vec(), score.cycle_time));
        Ok(Self { decoder, scratch, score, random: Random::new(seed), stop, stopped: false, shortest })
    }

    pub fn order(&self) -> Vec<u32> {
        self.scratch.ranking.order.iter().map(|&task| self.decoder.outer[task as usize] as u32).collect()
    }

    pub fn score(&self) -> Score {
        self.score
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
            // The nearest settled tasks on each path, looking through those that are still parked.
            let [before, after] = [&line.predecessors, &line.successors].map(|arcs| {
                let (mut through, mut ranks) = (vec![task as usize], vec![]);
                for seen in 0.. {
                    let Some(&from) = through.get(seen) else { break };
                    for other in arcs.of(from) {
                        match is_parked[other] {
                            false => ranks.push(self.rank(other)),
                            true if !through.contains(&other) => through.push(other),
                            true => {}
                        }
                    }
                }
                ranks
            });
            let first = before.into_iter().max().map_or(0, |rank| rank + 1);
            // After the older local search an order may go against precedence, and leave no position between them.
            let last = after.into_iter().min().unwrap_or(settled).max(first);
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
        self.scratch.ranking.rank[self.decoder.inner[task] as usize] as usize
    }

    /// Takes any one of the best positions, so that an equal result moves the search on. Returns whether it gained.
    fn move_to_best(&mut self, task: usize, positions: RangeInclusive<usize>) -> bool {
        let (home, inner, before) = (self.rank(task), self.decoder.inner[task] as usize, self.score.fitness);
        if self.stopped || positions == (home..=home) {
            return false;
        }
        let may_stay = positions.contains(&home);
        let (mut best, mut ties) = (None::<(usize, Score)>, 0);
        self.decoder.try_positions(inner, positions, &mut self.scratch, |run, score| {
            let lowest = best.map_or(f64::INFINITY, |(_, best)| best.fitness);
            if score.fitness <= lowest {
                let count = run.end() + 1 - run.start();
                ties = if score.fitness < lowest { count } else { ties + count };
                let drawn = self.random.below(ties);
                if drawn < count {
                    best = Some((run.start() + drawn, score));
                }
            }
            self.stopped = (self.stop)();
            !self.stopped
        });
        let (position, score) = best.filter(|(_, s)| !may_stay || s.fitness <= before).unwrap_or((home, self.score));
        self.scratch.ranking.shift(inner, position);
        self.score = score;
        if score.valid && self.shortest.as_ref().is_none_or(|(_, time)| score.cycle_time < *time) {
            self.shortest = Some((self.order(), score.cycle_time));
        }
        score.fitness < before
    }
}
