//! What the next step of a decode does.

use super::decoder::Decoder;
use super::ranking::Ranking;
use super::state::State;
use crate::line::Time;
use crate::sides::Side;

/// A task, with all that its priority gains.
#[derive(Clone, Copy, Debug)]
pub(super) struct Pick {
    pub task: u32,
    pub gain: u32,
}

impl Pick {
    #[inline(always)]
    pub fn task(self) -> usize {
        self.task as usize
    }
}

#[derive(Clone, Copy, Debug)]
pub(super) enum Move {
    Single(Pick, Side),
    /// Two synchronous tasks, left then right.
    Pair([usize; 2]),
    /// The last mated-station is stuck, and takes this task whatever it breaks.
    Forced(usize),
    Close,
}

impl State {
    /// The side that is free first.
    #[inline(always)]
    pub fn first_side(&self, decoder: &Decoder) -> Side {
        Side::numbered(usize::from(
            (self.front.finish[Side::Right] < self.front.finish[Side::Left]) & decoder.is_two_sided,
        ))
    }

    #[inline(always)]
    pub fn choose(&mut self, decoder: &Decoder, ranking: &Ranking) -> Move {
        let first = self.first_side(decoder);
        if self.ledger.has_pairs()
            && let Some(pair) = self.best_pair(decoder, ranking, first)
        {
            return Move::Pair(pair);
        }
        let mut side = first;
        loop {
            match self.best_single(decoder, ranking, side) {
                Some(pick) => return Move::Single(pick, side),
                None if side == first => side = first.opposite(),
                None if self.front.station + 1 < decoder.stations || self.front.left == 0 => return Move::Close,
                None => return self.forced(decoder, ranking),
            }
        }
    }

    /// Whether a side's meters can take a task, and it has time for the task's reserve.
    #[inline(always)]
    pub fn has_room(&self, decoder: &Decoder, task: usize, side: Side) -> bool {
        let has_time = || {
            let reserve = self.ledger.reserve(&decoder.book, task);
            reserve == 0 || self.end_with(decoder, task, side, reserve) <= self.front.limit
        };
        !decoder.book.checks_room
            || !decoder.info[task].is_restricted
            || (self.ledger.has_room(&decoder.book, task, side) && has_time())
    }

    /// When a side would end that does a task, and then works for some more ticks.
    fn end_with(&self, decoder: &Decoder, task: usize, side: Side, more: Time) -> Time {
        match &decoder.mix {
            None => self.timing(decoder, task, side).0 + more,
            Some(mix) => mix.need(self.clocks.ends(mix, task, side).map(|end| end + more)),
        }
    }

    #[inline(never)]
    fn best_pair(&mut self, decoder: &Decoder, ranking: &Ranking, first: Side) -> Option<[usize; 2]> {
        self.looks += self.ledger.looks().0;
        let fits = |[left, right]: [usize; 2]| {
            if let Some(mix) = &decoder.mix {
                return self.clocks.pair_finish(mix, [left, right]) <= self.front.limit;
            }
            let start = self.start(left, Side::Left).max(self.start(right, Side::Right));
            let time = |task: usize| decoder.info[task].time + self.ledger.reserve(&decoder.book, task);
            start + time(left).max(time(right)) <= self.front.limit
        };
        self.ledger.best_pair(&decoder.book, first, |task| ranking.rank[task], fits)
    }

    #[cold]
    fn forced(&mut self, decoder: &Decoder, ranking: &Ranking) -> Move {
        self.looks += self.ledger.looks().1;
        let unsettled = self.ledger.unsettled_tasks(&decoder.book).map(|task| ranking.position(task));
        let rank = unsettled.chain(self.ready.best_rank()).min();
        rank.map_or(Move::Close, |rank| Move::Forced(ranking.order[rank] as usize))
    }

    /// The task of highest priority on a side.
    #[inline(always)]
    fn best_single(&mut self, decoder: &Decoder, ranking: &Ranking, side: Side) -> Option<Pick> {
        if !self.ledger.open_sides.has(side) {
            return None;
        }
        let listed = match decoder.mix {
            None if decoder.book.checks_room => self.best_listed_with_room(decoder, ranking, side),
            None => self.best_listed::<false>(decoder, ranking, side),
            Some(_) => self.best_listed_of_models(decoder, ranking, side),
        };
        if self.ready.drawn.is_empty() { listed } else { self.best_drawn(decoder, ranking, side, listed) }
    }

    /// The best of the drawn tasks and a `rival`.
    #[inline(never)]
    fn best_drawn(&mut self, decoder: &Decoder, ranking: &Ranking, side: Side, rival: Option<Pick>) -> Option<Pick> {
        self.looks += self.ready.drawn.len();
        let picks = self
            .ready
            .drawn
            .iter()
            .map(|&task| Pick { task, gain: self.full_gain(decoder, ranking, task as usize, side) });
        let priority = |pick: &Pick| (pick.gain, std::cmp::Reverse(ranking.rank[pick.task()]));
        picks.filter(|pick| pick.gain > 0).chain(rival).max_by_key(priority)
    }

    /// All that the priority of a ready task that goes alone gains on an open side, or 0 if it is not assignable.
    #[inline]
    pub fn full_gain(&self, decoder: &Decoder, ranking: &Ranking, task: usize, side: Side) -> u32 {
        let Some(offered) = self.ledger.offer(&decoder.book, task).gain(side) else { return 0 };
        let (end, waits) = match &decoder.mix {
            None => self.timing(decoder, task, side),
            Some(mix) => self.clocks.timing(mix, task, side),
        };
        let gain = self.gain(decoder, ranking, end, waits);
        if gain > 0 && self.has_room(decoder, task, side) { gain + offered } else { 0 }
    }

    #[inline(always)]
    pub fn start(&self, task: usize, side: Side) -> Time {
        self.front.finish[side].max(self.nodes[task].moment - self.front.clock)
    }

    /// When a ready task would end on a side, and whether the side would wait for it.
    #[inline(always)]
    pub fn timing(&self, decoder: &Decoder, task: usize, side: Side) -> (Time, bool) {
        let start = self.start(task, side);
        (start + decoder.info[task].time, start != self.front.finish[side])
    }

    /// What a priority gains by its timing, or 0 if the task would end too late.
    #[inline(always)]
    pub fn gain(&self, decoder: &Decoder, ranking: &Ranking, end: Time, waits: bool) -> u32 {
        let fills = (end >= decoder.mean_load) & (end <= ranking.trial);
        u32::from(end <= self.front.limit) * (1 + u32::from(!waits) + u32::from(fills))
    }
}
