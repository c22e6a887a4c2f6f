//! One decode in progress.

use super::choice::Move;
use super::clocks::Clocks;
use super::decoder::Decoder;
use super::fitness::Totals;
use super::ranking::Ranking;
use super::ready::{Ready, ones};
use super::rules::Ledger;
use crate::balance::Slot;
use crate::line::Time;
use crate::sides::Side;

/// The seat of a task that is not placed.
const NOWHERE: u32 = u32::MAX;

/// Says whether to give a decode up. It is asked only when the work has outgrown the size of the line.
pub(super) type Stop<'a> = &'a mut dyn FnMut() -> bool;

#[derive(Clone, Copy, Debug)]
pub(super) struct Node {
    /// Until the task is placed, its predecessors' latest finish on the running clock; then its start.
    pub moment: Time,
    /// How many of its predecessors are not placed.
    pub pending: u32,
    /// Twice the mated-station plus the side.
    seat: u32,
}

impl Node {
    pub fn unplaced(pending: usize) -> Self {
        Self { moment: 0, pending: pending as u32, seat: NOWHERE }
    }

    pub fn is_placed(&self) -> bool {
        self.seat != NOWHERE
    }

    pub fn slot(&self) -> Slot {
        Slot { station: self.seat as usize / 2, side: self.seat as usize % 2, start: self.moment }
    }
}

/// Where the open mated-station stands.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Front {
    pub station: usize,
    /// The running clock at its start: later than every finish before it, so that no release needs resetting.
    pub clock: Time,
    pub finish: [Time; 2],
    pub work: [Time; 2],
    /// The latest finish that it allows.
    pub limit: Time,
    /// How many tasks of the line are not placed.
    pub left: usize,
    /// Of the set of tasks placed.
    hash: u64,
    /// Whether it is the last, and has been stuck.
    was_stuck: bool,
}

#[derive(Clone, Debug, Default)]
pub(super) struct State {
    pub front: Front,
    pub nodes: Vec<Node>,
    pub ready: Ready,
    pub ledger: Ledger,
    pub clocks: Clocks,
    /// How many ready tasks it has looked at since it last asked whether to stop.
    pub looks: usize,
}

impl State {
    pub fn reset(&mut self, decoder: &Decoder, ranking: &Ranking) {
        self.nodes.clone_from(&decoder.nodes);
        self.ready.reset(self.nodes.len());
        self.ledger.reset(&decoder.book);
        if let Some(mix) = &decoder.mix {
            self.clocks.reset(mix);
        }
        self.looks = 0;
        self.front = Front { left: self.nodes.len(), limit: decoder.limit(0, ranking.trial), ..Front::default() };
        for task in decoder.sources.iter().map(|&task| task as usize) {
            self.ready.toggle(&decoder.info[task], ranking.position(task), decoder.info[task].listed);
            if decoder.info[task].is_restricted {
                self.ledger.admit(&decoder.book, task, self.ready.listener(decoder, ranking));
            }
        }
    }

    pub fn copy_from(&mut self, decoder: &Decoder, other: &Self) {
        self.front = other.front;
        self.nodes.clone_from(&other.nodes);
        self.ready.copy_from(&other.ready);
        if decoder.is_plain {
            self.ledger.open_sides = other.ledger.open_sides;
        } else {
            self.ledger.copy_from(&decoder.book, &other.ledger);
        }
        if decoder.mix.is_some() {
            self.clocks.copy_from(&other.clocks);
        }
    }

    /// Two decodes that open a mated-station with the same key go on alike.
    pub fn key(&self, decoder: &Decoder) -> u64 {
        self.front.hash ^ if decoder.is_plain { 0 } else { self.ledger.history(&decoder.book) }
    }

    /// Fills the rest of the open mated-station, and opens the next. `None` if it was told to stop.
    pub fn finish_station(&mut self, decoder: &Decoder, ranking: &Ranking, stop: Stop) -> Option<Totals> {
        if decoder.is_plain {
            while self.plain_step(decoder, ranking) {}
            return self.may_go_on(decoder, stop).then(|| self.close(decoder, ranking));
        }
        while self.may_go_on(decoder, stop) {
            let chosen = self.choose(decoder, ranking);
            if !self.make(decoder, ranking, chosen) {
                return Some(self.close(decoder, ranking));
            }
        }
        None
    }

    #[inline(always)]
    pub fn may_go_on(&mut self, decoder: &Decoder, stop: Stop) -> bool {
        if self.looks <= decoder.looks_between_stops {
            return true;
        }
        self.looks = 0;
        !stop()
    }

    /// Opens the next mated-station, and returns the totals of the one that is full.
    pub fn close(&mut self, decoder: &Decoder, ranking: &Ranking) -> Totals {
        let (front, mut totals) = (&mut self.front, Totals::default());
        Side::BOTH.into_iter().for_each(|side| totals.add_station(front.finish[side], front.work[side]));
        totals.lag = front.station as i128 * i128::from(front.work[Side::Left] + front.work[Side::Right]);
        totals.was_stuck = front.was_stuck;
        front.clock += front.finish[Side::Left].max(front.finish[Side::Right]);
        front.station += 1;
        front.finish = [0; 2];
        front.work = [0; 2];
        front.limit = decoder.limit(front.station, ranking.trial);
        if !decoder.is_plain {
            debug_assert!(self.ledger.is_up_to_date(&decoder.book));
            self.looks += self.ledger.looks().1;
            totals.breaches = self.ledger.close(&decoder.book, self.ready.listener(decoder, ranking));
        }
        if decoder.mix.is_some() {
            self.clocks.open();
        }
        debug_assert_eq!(self.front.hash, self.placed().fold(0, |hash, task| hash ^ decoder.info[task].key));
        debug_assert_eq!(self.front.left, self.nodes.len() - self.placed().count());
        totals
    }

    fn placed(&self) -> impl Iterator<Item = usize> {
        (0..self.nodes.len()).filter(|&task| self.nodes[task].is_placed())
    }

    /// A step on a line with one model and no restrictions. Returns false if the mated-station is full.
    #[inline(always)]
    fn plain_step(&mut self, decoder: &Decoder, ranking: &Ranking) -> bool {
        let mut side = self.first_side(decoder);
        let mut pick = self.best_listed::<false>(decoder, ranking, side);
        if pick.is_none() {
            side = side.opposite();
            pick = self.best_listed::<false>(decoder, ranking, side);
        }
        let Some(pick) = pick else { return false };
        self.place::<false>(decoder, ranking, pick.task(), side, self.start(pick.task(), side));
        true
    }

    /// Returns false, having done nothing, if the move is to close the mated-station.
    #[inline(always)]
    pub fn make(&mut self, decoder: &Decoder, ranking: &Ranking, chosen: Move) -> bool {
        match chosen {
            Move::Single(pick, side) if decoder.mix.is_none() => {
                self.place::<true>(decoder, ranking, pick.task(), side, self.start(pick.task(), side));
            }
            Move::Single(pick, side) => self.place_together(decoder, ranking, &[(pick.task(), side)]),
            Move::Pair([left, right]) => {
                self.place_together(decoder, ranking, &[(left, Side::Left), (right, Side::Right)])
            }
            Move::Forced(task) => {
                let side = decoder.line.sides_of(task).single().unwrap_or(self.first_side(decoder));
                self.front.was_stuck = true;
                self.place_together(decoder, ranking, &[(task, side)]);
                if !decoder.book.is_restricted(task) {
                    self.ledger.place(&decoder.book, task, side, self.nodes[task].moment, |_, _, _| {});
                }
            }
            Move::Close => return false,
        }
        true
    }

    /// Starts one task, or two on opposite sides, as early as all of them can.
    #[inline(never)]
    fn place_together(&mut self, decoder: &Decoder, ranking: &Ranking, tasks: &[(usize, Side)]) {
        let Some(mix) = &decoder.mix else {
            let start = tasks.iter().fold(0, |start, &(task, side)| self.start(task, side).max(start));
            tasks.iter().for_each(|&(task, side)| self.place::<true>(decoder, ranking, task, side, start));
            return;
        };
        // Each model has its own start, so the balance gives the order of work instead.
        let turn = (self.nodes.len() - self.front.left) as Time;
        self.clocks.place(mix, &decoder.line, tasks);
        for &(task, side) in tasks {
            self.front.finish[side] = self.clocks.finish(mix, side);
            self.front.work[side] = self.clocks.work(mix, side);
            self.settle::<true>(decoder, ranking, task, side, turn);
        }
    }

    #[inline(always)]
    fn place<const RULES: bool>(&mut self, decoder: &Decoder, ranking: &Ranking, task: usize, side: Side, start: Time) {
        let time = decoder.info[task].time;
        self.front.finish[side] = start + time;
        self.front.work[side] += time;
        self.settle::<RULES>(decoder, ranking, task, side, start);
    }

    /// All that follows once a side's finish is that of its new task.
    #[inline(always)]
    fn settle<const RULES: bool>(
        &mut self,
        decoder: &Decoder,
        ranking: &Ranking,
        task: usize,
        side: Side,
        start: Time,
    ) {
        let (info, front) = (&decoder.info[task], &mut self.front);
        let end = front.clock + front.finish[side];
        front.hash ^= info.key;
        front.left -= 1;
        let node = &mut self.nodes[task];
        node.moment = start;
        node.seat = (2 * front.station + side.number()) as u32;
        self.ready.toggle(info, ranking.position(task), info.listed);
        if RULES && info.is_restricted {
            self.ledger.place(&decoder.book, task, side, start, self.ready.listener(decoder, ranking));
        }
        for next in decoder.successors(info) {
            let (node, info) = (&mut self.nodes[next], &decoder.info[next]);
            node.moment = node.moment.max(end);
            node.pending -= 1;
            let is_ready = node.pending == 0;
            self.ready.toggle(info, ranking.position(next), info.listed.map(|side| side & ones(is_ready)));
            if RULES && is_ready & info.is_restricted {
                self.ledger.admit(&decoder.book, next, self.ready.listener(decoder, ranking));
            }
        }
    }
}
