//! The best position of one task in an order, without decoding every position.
//!
//! A task's position matters only until it is placed, and only in a step where it ties with the winner on gains. So one
//! trunk decode runs with the task at its last position, and forks at each tie for the positions that would win it. A
//! fork that reaches a station with the same tasks placed as an earlier one takes over its ending, and one that can no
//! longer win is dropped.

use std::ops::RangeInclusive;

use super::choice::Move;
use super::decoder::{Decoder, Scratch};
use super::fitness::{Score, Totals};
use super::ranking::Ranking;
use super::state::{State, Stop};
use crate::error::{Error, ErrorKind, ensure};
use crate::model::{MAX_WORK, Time};

/// A checkpoint is as large as the line, so their number is capped.
const MOST_CHECKPOINTS: usize = 16;
/// How many endings are kept for each station.
const KEPT_ENDINGS: usize = 64;

/// Picks among the positions of a task.
pub(super) trait Selector {
    /// A fitness above this is of no interest.
    fn worst_wanted(&self) -> f64;
    /// Is told the score of a run of positions that decode alike. The runs rise, and may skip some of no interest.
    fn take(&mut self, run: RangeInclusive<usize>, score: Score);
}

/// The endings that the forks of one task have come to.
#[derive(Clone, Debug, Default)]
pub(super) struct Endings {
    /// By station.
    known: Vec<Vec<Ending>>,
    /// The stations of the fork in hand, each with its own totals.
    path: Vec<(usize, Ending)>,
}

/// The totals of a decode, or `None` if it was dropped because it cannot win.
type Fate = Option<Totals>;

/// The search for the positions of one task. Each of its steps gives `None` once it is told to stop.
struct Insertion<'a, S> {
    decoder: &'a Decoder,
    task: usize,
    trace: &'a Trace,
    endings: &'a mut Endings,
    selector: &'a mut S,
    stop: Stop<'a>,
}

/// Keeps the lowest position of the best fitness.
struct Lowest {
    best: Option<(usize, Score)>,
    worst_wanted: f64,
}

impl Selector for Lowest {
    fn worst_wanted(&self) -> f64 {
        self.worst_wanted
    }

    fn take(&mut self, run: RangeInclusive<usize>, score: Score) {
        if self.best.is_none_or(|(_, best)| score.fitness < best.fitness) {
            self.best = Some((*run.start(), score));
            self.worst_wanted = self.worst_wanted.min(score.fitness);
        }
    }
}

impl Decoder {
    /// The best position of a task between its predecessors and its successors: its index in the new order, the
    /// lowest on a tie. Calls in a row for one order share the work, through the `scratch`.
    pub fn best_insertion(
        &self,
        order: &[u32],
        task: usize,
        trial: Time,
        scratch: &mut Scratch,
    ) -> Result<(usize, Score), Error> {
        let mut selector = Lowest { best: None, worst_wanted: f64::INFINITY };
        let mut own = None;
        if scratch.owner == Some(self.identity)
            && scratch.ranking.trial == trial.min(MAX_WORK)
            && scratch.ranking.order == order
        {
            own = scratch.trace.complete(self, &scratch.ranking, &mut scratch.trunk, &mut || false);
        } else {
            self.load(order, trial, scratch)?;
        }
        ensure!(task < order.len(), "the tasks are 0 to {}, not {task}", order.len() - 1);
        let positions = self.between_neighbours(&scratch.ranking, task);
        if let Some(totals) = own.filter(|_| positions.contains(&scratch.ranking.position(task))) {
            selector.worst_wanted = self.weigh(&totals).fitness;
        }
        self.try_positions(task, positions, scratch, &mut selector, &mut || false);
        selector.best.ok_or_else(|| {
            Error::new(ErrorKind::Input, format!("a successor of task {task} stands before one of its predecessors"))
        })
    }

    /// The positions between the last immediate predecessor and the first immediate successor.
    pub(super) fn between_neighbours(&self, ranking: &Ranking, task: usize) -> RangeInclusive<usize> {
        let own = ranking.position(task);
        let without_task = |other: usize| ranking.position(other) - usize::from(ranking.position(other) > own);
        let first = self.line.predecessors.of(task).map(|before| without_task(before) + 1).max().unwrap_or(0);
        first..=self.line.successors.of(task).map(without_task).min().unwrap_or(self.line.len() - 1)
    }

    /// Scores the positions of a task in the loaded order, which it leaves as it is. `stop` is asked after each decode.
    pub(super) fn try_positions(
        &self,
        task: usize,
        positions: RangeInclusive<usize>,
        scratch: &mut Scratch,
        selector: &mut impl Selector,
        stop: Stop,
    ) {
        if positions.is_empty() {
            return;
        }
        let Scratch { ranking, trunk, branch, trace, endings, .. } = scratch;
        let home = ranking.position(task);
        endings.known.iter_mut().for_each(Vec::clear);
        let mut insertion = Insertion { decoder: self, task, trace, endings, selector, stop };
        if self.restricted.is_synchronous(task) {
            insertion.try_runs(positions, ranking, trunk);
        } else {
            insertion.try_forks(positions, ranking, trunk, branch);
        }
        ranking.shift(task, home);
    }
}

impl<S: Selector> Insertion<'_, S> {
    fn try_forks(
        &mut self,
        positions: RangeInclusive<usize>,
        ranking: &mut Ranking,
        trunk: &mut State,
        branch: &mut State,
    ) -> Option<()> {
        let (decoder, task) = (self.decoder, self.task);
        let (mut first, last) = positions.into_inner();
        ranking.shift(task, last);
        let mut closed = self.trace.resume(decoder, ranking, task, trunk);
        while first < last && !trunk.is_placed(task) {
            trunk.may_go_on(decoder, self.stop).then_some(())?;
            let chosen = trunk.choose(decoder, ranking);
            if trunk.nodes[task].pending == 0
                && let Some((through, instead)) = self.fork(trunk, ranking, chosen, first..last)
            {
                branch.copy_from(decoder, trunk);
                branch.make(decoder, ranking, instead);
                let fate = self.finish(branch, ranking, closed)?;
                self.report(first..=through, fate)?;
                first = through + 1;
            }
            if !trunk.make(decoder, ranking, chosen) {
                closed.add(&trunk.close(decoder, ranking));
            }
        }
        let fate = self.finish(trunk, ranking, closed)?;
        self.report(first..=last, fate)
    }

    /// If the task would win this step from one of the `open` positions: the last of them, and the move that it makes.
    #[inline(always)]
    fn fork(
        &self,
        trunk: &State,
        ranking: &Ranking,
        chosen: Move,
        open: std::ops::Range<usize>,
    ) -> Option<(usize, Move)> {
        let contested = |winner: usize| Some(ranking.position(winner)).filter(|position| open.contains(position));
        match chosen {
            Move::Single(winner, side) => {
                let through = contested(winner.task as usize)?;
                let own = trunk.pick(self.decoder, ranking, self.task as u32, side);
                (own.gain == winner.gain).then_some((through, Move::Single(own, side)))
            }
            Move::Forced(winner) => Some((contested(winner)?, Move::Forced(self.task))),
            Move::Pair(_) | Move::Close => None,
        }
    }

    /// A synchronous task never competes with single tasks. Its rank counts only against other synchronous tasks, and
    /// where a stuck station forces a task.
    fn try_runs(&mut self, positions: RangeInclusive<usize>, ranking: &mut Ranking, state: &mut State) -> Option<()> {
        let (mut first, last) = positions.into_inner();
        while first <= last {
            ranking.shift(self.task, first);
            let closed = self.trace.resume(self.decoder, ranking, self.task, state);
            let fate = self.finish(state, ranking, closed)?;
            let was_stuck = fate.is_some_and(|totals| totals.was_stuck);
            let is_passed = |&position: &usize| {
                !was_stuck && !self.decoder.restricted.is_synchronous(ranking.order[position] as usize)
            };
            let through = first + (first + 1..=last).take_while(is_passed).count();
            self.report(first..=through, fate)?;
            first = through + 1;
        }
        Some(())
    }

    fn report(&mut self, run: RangeInclusive<usize>, fate: Fate) -> Option<()> {
        if let Some(totals) = fate {
            self.selector.take(run, self.decoder.weigh(&totals));
        }
        (!(self.stop)()).then_some(())
    }

    /// Decodes the rest of the line, after stations with the totals `closed`.
    fn finish(&mut self, state: &mut State, ranking: &Ranking, mut closed: Totals) -> Option<Fate> {
        let decoder = self.decoder;
        closed.add(&state.finish_station(decoder, ranking, self.stop)?);
        while !state.is_placed(self.task) {
            closed.add(&state.finish_station(decoder, ranking, self.stop)?);
        }
        self.endings.path.clear();
        let mut rest = Totals::default();
        while state.front.left > 0 {
            let (station, key) = (state.front.station, state.key(decoder));
            let known = self
                .trace
                .endings
                .get(station)
                .into_iter()
                .chain(self.endings.known.get(station).into_iter().flatten());
            if let Some(ending) = known.into_iter().find(|ending| ending.key == key) {
                rest = ending.totals;
                break;
            }
            if decoder.least_fitness(&closed, station, ranking.trial) > self.selector.worst_wanted() {
                return Some(None);
            }
            let totals = state.finish_station(decoder, ranking, self.stop)?;
            closed.add(&totals);
            self.endings.path.push((station, Ending { key, totals }));
        }
        closed.add(&rest);
        self.endings.keep_path(rest);
        Some(Some(closed))
    }
}

impl Endings {
    /// Keeps the ending of each station of the path, after which came the `rest`.
    fn keep_path(&mut self, mut rest: Totals) {
        for (station, own) in self.path.drain(..).rev() {
            rest.add(&own.totals);
            if self.known.len() <= station {
                self.known.resize(station + 1, vec![]);
            }
            if self.known[station].len() < KEPT_ENDINGS {
                self.known[station].push(Ending { key: own.key, totals: rest });
            }
        }
    }
}

/// A decode that is about to fill a station.
#[derive(Clone, Debug, Default)]
struct Checkpoint {
    state: State,
    /// Of the stations before it.
    closed: Totals,
}

/// The totals from a station to the end of the line.
#[derive(Clone, Copy, Debug)]
struct Ending {
    /// The key of the state that opened the station.
    key: u64,
    totals: Totals,
}

/// What one decode can spare the decodes of orders that differ from its own in the position of one task. They are the
/// same decode until that task gets ready, so they start from a checkpoint. Once they have placed the task and open a
/// station with the same tasks placed, they are the same decode again, and take over its ending.
#[derive(Clone, Debug, Default)]
pub(super) struct Trace {
    /// Holds memory beyond the `taken` ones.
    checkpoints: Vec<Checkpoint>,
    taken: usize,
    /// By station. There are none unless the trace is whole.
    endings: Vec<Ending>,
    /// The totals of each station by itself.
    stations: Vec<Ending>,
}

impl Trace {
    pub fn forget(&mut self) {
        self.taken = 0;
        self.endings.clear();
    }

    /// Forgets all that the position of a task may have changed.
    pub fn forget_from(&mut self, task: usize) {
        self.taken = self.usable(task);
        self.endings.clear();
    }

    /// How many checkpoints lie before every step at which a task is ready.
    fn usable(&self, task: usize) -> usize {
        let before_ready = self.checkpoints[..self.taken].partition_point(|kept| kept.state.nodes[task].pending > 0);
        before_ready.max(1).min(self.taken)
    }

    /// Puts a state as far on as the position of a task cannot matter, and returns the totals up to there.
    fn resume(&self, decoder: &Decoder, ranking: &Ranking, task: usize, state: &mut State) -> Totals {
        self.restore(decoder, ranking, self.usable(task), state)
    }

    /// From the last of the first `count` checkpoints.
    fn restore(&self, decoder: &Decoder, ranking: &Ranking, count: usize, state: &mut State) -> Totals {
        let Some(checkpoint) = self.checkpoints[..count].last() else {
            state.reset(decoder, ranking);
            return Totals::default();
        };
        state.copy_from(decoder, &checkpoint.state);
        state.ready.rerank(decoder, ranking);
        checkpoint.closed
    }

    /// Decodes what the trace lacks. `None` if it was told to stop.
    pub fn complete(&mut self, decoder: &Decoder, ranking: &Ranking, state: &mut State, stop: Stop) -> Option<Totals> {
        if let Some(whole) = self.endings.first() {
            return Some(whole.totals);
        }
        let spacing = decoder.stations.min(decoder.line.len()).div_ceil(MOST_CHECKPOINTS);
        let mut closed = self.restore(decoder, ranking, self.taken, state);
        self.stations.truncate(state.front.station);
        while state.front.left > 0 {
            if state.front.station == self.taken * spacing && self.taken < MOST_CHECKPOINTS {
                self.take(decoder, state, closed);
            }
            let key = state.key(decoder);
            let totals = state.finish_station(decoder, ranking, stop)?;
            self.stations.push(Ending { key, totals });
            closed.add(&totals);
        }
        self.endings.clone_from(&self.stations);
        for station in (1..self.endings.len()).rev() {
            let later = self.endings[station].totals;
            self.endings[station - 1].totals.add(&later);
        }
        Some(closed)
    }

    fn take(&mut self, decoder: &Decoder, state: &State, closed: Totals) {
        if self.checkpoints.len() == self.taken {
            self.checkpoints.push(Checkpoint::default());
        }
        let checkpoint = &mut self.checkpoints[self.taken];
        checkpoint.state.copy_from(decoder, state);
        checkpoint.closed = closed;
        self.taken += 1;
    }
}
