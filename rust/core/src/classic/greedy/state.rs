//! One decode in progress.

use super::choice::Move;
use super::decoder::Decoder;
use super::fitness::Totals;
use super::models::ModelTimes;
use super::ranking::Ranking;
use super::ready::{Ready, ones};
use super::restrictions::RuleState;
use super::usage::Usage;
use crate::classic::{Balance, Side, SideSet, Slot};
use crate::model::Time;

/// The workplace of a task that is not placed. Any other is twice the station plus the side.
pub(super) const NOWHERE: u32 = u32::MAX;

/// Says whether to give a decode up. It is asked only when the work has outgrown the size of the line.
pub(super) type Stop<'a> = &'a mut dyn FnMut() -> bool;

#[derive(Clone, Copy, Debug)]
pub(crate) struct Node {
    /// Until the task is placed, its predecessors' latest finish on the running clock; then its start.
    pub moment: Time,
    /// How many of its predecessors are not placed.
    pub pending: u32,
    pub workplace: u32,
}

/// Where the open station stands.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Front {
    pub station: usize,
    /// The running clock at its start: later than every finish before it, so that no release needs resetting.
    pub clock: Time,
    pub finish: [Time; 2],
    work: [Time; 2],
    /// The latest finish that it allows.
    pub limit: Time,
    pub open_sides: SideSet,
    /// How many tasks of the line are not placed.
    pub left: usize,
    /// Of the set of tasks placed.
    hash: u64,
    /// Whether it is the last, and has been stuck.
    was_stuck: bool,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct State {
    pub front: Front,
    pub nodes: Vec<Node>,
    pub(super) ready: Ready,
    pub(super) rules: RuleState,
    pub(super) usage: Usage,
    pub(super) models: ModelTimes,
    /// How many ready tasks it has looked at since it last asked whether to stop.
    pub(super) looks: usize,
}

impl State {
    pub fn reset(&mut self, decoder: &Decoder, ranking: &Ranking) {
        self.nodes.clone_from(&decoder.nodes);
        self.ready.reset(self.nodes.len());
        self.rules.reset(&decoder.restricted);
        if let Some(mix) = &decoder.mix {
            self.models.reset(mix);
        }
        self.looks = 0;
        self.front = Front { left: self.nodes.len(), ..Front::default() };
        self.open(decoder, ranking);
        for task in decoder.sources.iter().map(|&task| task as usize) {
            self.ready.toggle(&decoder.info[task], ranking.position(task), decoder.info[task].listed);
            if decoder.info[task].is_restricted {
                self.rules.admit(&decoder.restricted, task, self.ready.listener(decoder, ranking));
            }
        }
    }

    pub fn copy_from(&mut self, decoder: &Decoder, other: &Self) {
        self.front = other.front;
        self.nodes.clone_from(&other.nodes);
        self.ready.copy_from(&other.ready);
        if !decoder.is_plain {
            self.rules.copy_from(&other.rules);
            self.usage.copy_from(&other.usage);
        }
        if decoder.mix.is_some() {
            self.models.copy_from(&other.models);
        }
    }

    /// Two decodes that open a station with the same key go on alike.
    pub fn key(&self, decoder: &Decoder) -> u64 {
        self.front.hash ^ if decoder.is_plain { 0 } else { self.rules.history }
    }

    pub fn is_placed(&self, task: usize) -> bool {
        self.nodes[task].workplace != NOWHERE
    }

    /// A task's side, if it is in the open station.
    pub fn side_of(&self, task: usize) -> Option<Side> {
        let workplace = self.nodes[task].workplace as usize;
        (workplace / 2 == self.front.station).then_some(Side::numbered(workplace % 2))
    }

    pub fn balance(&self) -> Balance {
        let slot = |node: &Node| Slot {
            station: node.workplace as usize / 2,
            side: node.workplace as usize % 2,
            start: node.moment,
        };
        Balance { slots: self.nodes.iter().map(slot).collect() }
    }

    /// When a task's placed predecessors let it start in the open station. It may be negative.
    #[inline(always)]
    pub fn release(&self, task: usize) -> Time {
        self.nodes[task].moment - self.front.clock
    }

    #[inline(always)]
    pub fn start(&self, task: usize, side: Side) -> Time {
        self.front.finish[side].max(self.release(task))
    }

    /// When one task, or two on opposite sides, can start.
    pub fn joint_start(&self, tasks: &[(usize, Side)]) -> Time {
        tasks.iter().fold(0, |start, &(task, side)| self.start(task, side).max(start))
    }

    /// Fills the rest of the open station, and opens the next. `None` if it was told to stop.
    pub(super) fn finish_station(&mut self, decoder: &Decoder, ranking: &Ranking, stop: Stop) -> Option<Totals> {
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
    pub(super) fn may_go_on(&mut self, decoder: &Decoder, stop: Stop) -> bool {
        if self.looks <= decoder.looks_between_stops {
            return true;
        }
        self.looks = 0;
        !stop()
    }

    /// Opens the next station, and returns the totals of the one that is full.
    pub fn close(&mut self, decoder: &Decoder, ranking: &Ranking) -> Totals {
        let (front, mut totals) = (&mut self.front, Totals::default());
        Side::BOTH.into_iter().for_each(|side| totals.add_workplace(front.finish[side], front.work[side]));
        totals.lag = front.station as i128 * i128::from(front.work[Side::Left] + front.work[Side::Right]);
        totals.was_stuck = front.was_stuck;
        front.clock += front.finish[Side::Left].max(front.finish[Side::Right]);
        front.station += 1;
        (front.finish, front.work) = Default::default();
        self.open(decoder, ranking);
        if !decoder.is_plain {
            debug_assert!(self.rules.is_up_to_date(&decoder.restricted));
            let (violations, revised) = self.rules.close(&decoder.restricted, self.ready.listener(decoder, ranking));
            totals.violations = violations;
            self.looks += revised;
        }
        if decoder.mix.is_some() {
            self.models.open();
        }
        totals
    }

    #[inline(always)]
    fn open(&mut self, decoder: &Decoder, ranking: &Ranking) {
        self.front.limit = if self.front.station + 1 >= decoder.stations { Time::MAX } else { ranking.trial };
        self.front.open_sides = decoder.line.rules.places.open(self.front.station);
        if decoder.has_capacities {
            self.usage.reset(decoder.limits());
        }
    }

    /// A step on a line with one model and no restrictions. Returns false if the station is full.
    #[inline(always)]
    fn plain_step(&mut self, decoder: &Decoder, ranking: &Ranking) -> bool {
        let mut side = self.first_side(decoder);
        let mut pick = self.best_listed::<false>(decoder, ranking, side);
        if pick.is_none() {
            side = side.opposite();
            pick = self.best_listed::<false>(decoder, ranking, side);
        }
        let Some(task) = pick.map(|pick| pick.task as usize) else { return false };
        self.place::<false>(decoder, ranking, task, side, self.start(task, side));
        true
    }

    /// Returns false, having done nothing, if the move is to close the station.
    #[inline(always)]
    pub(super) fn make(&mut self, decoder: &Decoder, ranking: &Ranking, chosen: Move) -> bool {
        match chosen {
            Move::Single(pick, side) if decoder.mix.is_none() => {
                self.place::<true>(decoder, ranking, pick.task as usize, side, self.start(pick.task as usize, side));
            }
            Move::Single(pick, side) => self.place_together(decoder, ranking, &[(pick.task as usize, side)]),
            Move::Pair(pair) => self.place_together(decoder, ranking, &pair),
            Move::Forced(task) => {
                let side = decoder.line.sides_of(task).single().unwrap_or(self.first_side(decoder));
                self.front.was_stuck = true;
                let has_room = !decoder.has_capacities || self.usage.has_room(decoder.limits(), task, side);
                let is_closed = !self.front.open_sides.has(side);
                self.rules.violations.unzoned += u32::from(!has_room);
                self.rules.violations.misplaced += u32::from(is_closed && !decoder.info[task].is_restricted);
                self.place_together(decoder, ranking, &[(task, side)]);
            }
            Move::Close => return false,
        }
        true
    }

    /// Places a task for a decoder that keeps its own ready tasks, on a line with one model and no capacity. It is told
    /// of each successor, and whether that is ready.
    #[inline]
    pub fn record(
        &mut self,
        decoder: &Decoder,
        (task, side): (usize, Side),
        start: Time,
        mut follows: impl FnMut(usize, bool),
    ) {
        let time = decoder.info[task].time;
        self.front.finish[side] = start + time;
        self.front.work[side] += time;
        self.nodes[task] =
            Node { moment: start, pending: 0, workplace: (2 * self.front.station + side.number()) as u32 };
        self.rules.place(&decoder.restricted, task, side, start, |_, _, _| {});
        for next in decoder.successors(task) {
            let node = &mut self.nodes[next];
            node.moment = node.moment.max(self.front.clock + start + time);
            node.pending -= 1;
            follows(next, node.pending == 0);
        }
    }

    /// Starts one task, or two on opposite sides, as early as all of them can.
    #[inline(never)]
    fn place_together(&mut self, decoder: &Decoder, ranking: &Ranking, tasks: &[(usize, Side)]) {
        let Some(mix) = &decoder.mix else {
            let start = self.joint_start(tasks);
            tasks.iter().for_each(|&(task, side)| self.place::<true>(decoder, ranking, task, side, start));
            return;
        };
        // Each model has its own start, so the balance gives the order of work instead.
        let turn = (self.nodes.len() - self.front.left) as Time;
        self.models.place(mix, &decoder.line, tasks);
        for &(task, side) in tasks {
            self.front.finish[side] = mix.need(self.models.finishes[side].iter().copied());
            self.front.work[side] = mix.need(self.models.loads[side].iter().copied());
            self.settle::<true>(decoder, ranking, (task, side), turn);
        }
    }

    #[inline(always)]
    fn place<const RULES: bool>(&mut self, decoder: &Decoder, ranking: &Ranking, task: usize, side: Side, start: Time) {
        let time = decoder.info[task].time;
        self.front.finish[side] = start + time;
        self.front.work[side] += time;
        self.settle::<RULES>(decoder, ranking, (task, side), start);
    }

    /// All that follows once a side's finish is that of its new task.
    #[inline(always)]
    fn settle<const RULES: bool>(&mut self, decoder: &Decoder, ranking: &Ranking, placed: (usize, Side), start: Time) {
        let (task, side) = placed;
        let (info, front) = (&decoder.info[task], &mut self.front);
        let end = front.clock + front.finish[side];
        front.hash ^= info.key;
        front.left -= 1;
        let node = &mut self.nodes[task];
        node.moment = start;
        node.workplace = (2 * front.station + side.number()) as u32;
        self.ready.toggle(info, ranking.position(task), info.listed);
        if RULES && decoder.has_capacities {
            self.usage.add(decoder.limits(), task, side);
        }
        if RULES && info.is_restricted {
            self.rules.place(&decoder.restricted, task, side, start, self.ready.listener(decoder, ranking));
        }
        for next in decoder.successors(task) {
            let (node, info) = (&mut self.nodes[next], &decoder.info[next]);
            node.moment = node.moment.max(end);
            node.pending -= 1;
            let is_ready = node.pending == 0;
            self.ready.toggle(info, ranking.position(next), info.listed.map(|side| side & ones(is_ready)));
            if RULES && is_ready & info.is_restricted {
                self.rules.admit(&decoder.restricted, next, self.ready.listener(decoder, ranking));
            }
        }
    }
}
