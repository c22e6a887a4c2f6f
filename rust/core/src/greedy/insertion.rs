//! The best position of one task in an order, without decoding every position.
//!
//! A task's position matters only until it is placed, and only in a step where it ties with the winner on gains. So
//! one trunk decode runs with the task at its last position, and forks at each tie for the positions that would win
//! it. A fork that reaches a mated-station with the same tasks placed as an earlier one takes over its ending.

use std::ops::RangeInclusive;

use super::decoder::{Decoder, Scratch};
use super::fitness::{Score, Totals};
use super::restricted::Move;
use super::state::{NONE, Pick, Ranking, State};
use crate::error::{Error, ensure};
use crate::line::Time;

/// The totals from a mated-station to the end of the line, by the set of tasks placed before it.
#[derive(Clone, Debug, Default)]
pub(super) struct Suffixes {
    known: Vec<Vec<(u64, Totals)>>,
    path: Vec<(usize, u64, Totals)>,
}

impl Suffixes {
    fn clear(&mut self, stations: usize) {
        self.known.resize(stations, vec![]);
        self.known.iter_mut().for_each(Vec::clear);
    }

    /// The totals from the open mated-station on.
    fn finish(&mut self, state: &mut State, decoder: &Decoder, ranking: &Ranking) -> Totals {
        const KEPT: usize = 64;
        let mut totals = state.finish_station(decoder, ranking);
        let mut rest = Totals::default();
        while state.left > 0 {
            let (station, hash) = (state.front.station, state.front.hash);
            if let Some((_, known)) = self.known[station].iter().find(|(seen, _)| *seen == hash) {
                rest = *known;
                break;
            }
            self.path.push((station, hash, state.finish_station(decoder, ranking)));
        }
        for (station, hash, own) in self.path.drain(..).rev() {
            rest.add(&own);
            if self.known[station].len() < KEPT {
                self.known[station].push((hash, rest));
            }
        }
        totals.add(&rest);
        totals
    }
}

impl Ranking {
    pub fn shift(&mut self, task: usize, to: usize) {
        let from = self.rank[task] as usize;
        let span = from.min(to)..from.max(to) + 1;
        if from < to {
            self.order[span.clone()].rotate_left(1)
        } else {
            self.order[span.clone()].rotate_right(1)
        }
        span.for_each(|rank| self.rank[self.order[rank] as usize] = rank as u32);
    }
}

/// Is told the score of each run of positions, in rising order, and returns false to end the search.
pub(super) trait Visit: FnMut(RangeInclusive<usize>, Score) -> bool {}
impl<F: FnMut(RangeInclusive<usize>, Score) -> bool> Visit for F {}

impl Decoder {
    /// The best position of a task between its predecessors and its successors: its index in the new order, the
    /// lowest on a tie.
    pub fn best_insertion(
        &self,
        order: &[u32],
        task: usize,
        trial: Time,
        scratch: &mut Scratch,
    ) -> Result<(usize, Score), Error> {
        self.load(order, trial, scratch)?;
        ensure!(task < order.len(), "the tasks are 0 to {}, not {task}", order.len() - 1);
        let positions = self.between_neighbours(&scratch.ranking, task);
        let mut best: Option<(usize, Score)> = None;
        self.try_positions(self.inner[task] as usize, positions, scratch, |run, score| {
            if best.is_none_or(|(_, best)| score.fitness < best.fitness) {
                best = Some((*run.start(), score));
            }
            true
        });
        best.ok_or_else(|| {
            Error::new(
                crate::ErrorKind::Input,
                format!("a successor of task {task} stands before one of its predecessors"),
            )
        })
    }

    /// The positions between the last immediate predecessor and the first immediate successor.
    pub(super) fn between_neighbours(&self, ranking: &Ranking, task: usize) -> RangeInclusive<usize> {
        let rank = |task: usize| ranking.rank[self.inner[task] as usize] as usize;
        let without_task = |other: usize| rank(other) - usize::from(rank(other) > rank(task));
        let first = self.line.predecessors.of(task).map(|before| without_task(before) + 1).max().unwrap_or(0);
        first..=self.line.successors.of(task).map(without_task).min().unwrap_or(self.line.len() - 1)
    }

    /// Scores every position of a task in the loaded order, and leaves the task at any of them.
    pub(super) fn try_positions(
        &self,
        task: usize,
        positions: RangeInclusive<usize>,
        scratch: &mut Scratch,
        mut visit: impl Visit,
    ) {
        if positions.is_empty() {
            return;
        }
        let (mut first, last) = positions.into_inner();
        if self.line.rules.synchronous.degree(self.outer[task]) > 0 {
            return self.try_synchronous(task, first, last, scratch, visit);
        }
        let Scratch { ranking, trunk, branch, suffixes, .. } = scratch;
        ranking.shift(task, last);
        trunk.reset(self, ranking);
        suffixes.clear(self.stations);
        let mut closed = Totals::default();
        let mut ending = |state: &mut State, mut totals: Totals| {
            totals.add(&suffixes.finish(state, self, ranking));
            self.weigh(&totals)
        };
        let restricted = !self.line.restrictions.is_empty();
        while trunk.nodes[task].pending != 0 {
            if !(if restricted { trunk.restricted_step(self, ranking) } else { trunk.step(self, ranking) }) {
                closed.add(&trunk.close(self, ranking));
            }
        }
        while first < last && trunk.nodes[task].place == NONE {
            let chosen = trunk.choose(self, ranking);
            let contested = |winner: usize| (first..last).contains(&(ranking.rank[winner] as usize));
            let fork = match chosen {
                Move::Single(Pick { task: winner, gain }, side) if contested(winner as usize) => {
                    let ties = trunk.full_gain(self, ranking, task, side) == gain;
                    ties.then_some((winner as usize, Move::Single(Pick { task: task as u32, gain }, side)))
                }
                Move::Forced(winner) if contested(winner) => Some((winner, Move::Forced(task))),
                _ => None,
            };
            if let Some((winner, instead)) = fork {
                branch.copy_from(trunk);
                branch.make(self, ranking, instead);
                let through = ranking.rank[winner] as usize;
                if !visit(first..=through, ending(branch, closed)) {
                    return;
                }
                first = through + 1;
            }
            if !trunk.make(self, ranking, chosen) {
                closed.add(&trunk.close(self, ranking));
            }
        }
        visit(first..=last, ending(trunk, closed));
    }

    /// A synchronous task never competes with single tasks. Its rank counts only against other synchronous tasks, and
    /// where a stuck station forces a task.
    fn try_synchronous(
        &self,
        task: usize,
        mut first: usize,
        last: usize,
        scratch: &mut Scratch,
        mut visit: impl Visit,
    ) {
        while first <= last {
            scratch.ranking.shift(task, first);
            let score = self.run(scratch);
            let is_single =
                |rank: usize| self.line.rules.synchronous.degree(self.outer[scratch.ranking.order[rank] as usize]) == 0;
            let through = (first + 1..=last)
                .take_while(|&rank| !scratch.trunk.front.forced && is_single(rank))
                .last()
                .unwrap_or(first);
            if !visit(first..=through, score) {
                return;
            }
            first = through + 1;
        }
    }
}
