//! What the next step of a decode does.

use std::cmp::Reverse;

use super::decoder::Decoder;
use super::ranking::Ranking;
use super::state::State;
use crate::classic::Side;
use crate::model::Time;

/// The gain of a task that is assignable, starts without a wait, and ends between the mean load and the trial.
const TOP_GAIN: u32 = 3;
/// From this many tasks on, so many may be ready that it pays to try shortcuts near the end of a workplace.
const MANY_TASKS: usize = 2000;
/// One shortcut is for when at most one task in so many is short enough.
const FEW_FIT: usize = 8;
/// The other looks at so many of the best-ranked tasks.
const PROBED: usize = 64;

/// A task, with all that its priority gains.
#[derive(Clone, Copy, Debug)]
pub(super) struct Pick {
    pub task: u32,
    pub gain: u32,
}

#[derive(Clone, Copy, Debug)]
pub(super) enum Move {
    Single(Pick, Side),
    Pair([(usize, Side); 2]),
    /// The last station is stuck, and takes this task whatever it breaks.
    Forced(usize),
    Close,
}

impl State {
    /// The side that is free first.
    #[inline(always)]
    pub fn first_side(&self, decoder: &Decoder) -> Side {
        let [left, right] = self.front.finish;
        Side::numbered(usize::from((right < left) & decoder.is_two_sided))
    }

    #[inline(always)]
    pub(super) fn choose(&mut self, decoder: &Decoder, ranking: &Ranking) -> Move {
        let first = self.first_side(decoder);
        if self.rules.ready_pairs() > 0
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

    #[inline(never)]
    fn best_pair(&mut self, decoder: &Decoder, ranking: &Ranking, first: Side) -> Option<[(usize, Side); 2]> {
        self.looks += self.rules.ready_pairs();
        let end = |pair: &[(usize, Side)], task: usize| match &decoder.mix {
            None => self.joint_start(pair) + decoder.info[task].time + self.rules.reserve(&decoder.restricted, task),
            Some(mix) => {
                let times = mix.row(&mix.times, task).iter().enumerate();
                mix.need(times.map(|(model, time)| self.models.start(mix, pair, model) + time))
            }
        };
        let fits = |pair: &[(usize, Side); 2]| {
            let has_room = |task, side| !decoder.has_capacities || self.usage.has_room(decoder.limits(), task, side);
            pair.iter().all(|&(task, side)| end(pair, task) <= self.front.limit && has_room(task, side))
        };
        self.rules.best_pair(&decoder.restricted, first, |task| ranking.rank[task], fits)
    }

    #[cold]
    fn forced(&mut self, decoder: &Decoder, ranking: &Ranking) -> Move {
        let volatile = self.rules.volatile_tasks(&decoder.restricted);
        self.looks += volatile.len();
        let rank = volatile.map(|task| ranking.position(task)).chain(self.ready.best_rank()).min();
        rank.map_or(Move::Close, |rank| Move::Forced(ranking.order[rank] as usize))
    }

    /// The task of highest priority on a side.
    #[inline(always)]
    fn best_single(&mut self, decoder: &Decoder, ranking: &Ranking, side: Side) -> Option<Pick> {
        if !self.front.open_sides.has(side) {
            return None;
        }
        let listed = if decoder.checks_room || decoder.mix.is_some() {
            self.best_listed_with_room(decoder, ranking, side)
        } else {
            self.best_listed::<false>(decoder, ranking, side)
        };
        if self.ready.favoured.is_empty() { listed } else { self.best_favoured(decoder, ranking, side, listed) }
    }

    /// The best of the favoured tasks and a `rival`.
    #[inline(never)]
    fn best_favoured(&mut self, decoder: &Decoder, ranking: &Ranking, side: Side, rival: Option<Pick>) -> Option<Pick> {
        self.looks += self.ready.favoured.len();
        let picks = self.ready.favoured.iter().map(|&task| self.pick(decoder, ranking, task, side));
        picks.filter(|pick| pick.gain > 0).chain(rival).max_by_key(|pick| priority(ranking, pick))
    }

    #[inline(never)]
    fn best_listed_with_room(&mut self, decoder: &Decoder, ranking: &Ranking, side: Side) -> Option<Pick> {
        let Some(mix) = &decoder.mix else { return self.best_listed::<true>(decoder, ranking, side) };
        let may_fill = self.front.finish[side] + decoder.longest >= decoder.mean_load;
        let (most, looks) = (TOP_GAIN - u32::from(!may_fill), self.looks);
        let timing = |state: &Self, task| state.models.timing(mix, task, side, 0);
        let pick = self.first_with::<true>(decoder, ranking, side, most, timing);
        self.looks += (self.looks - looks) * mix.weights.len();
        pick
    }

    /// On a line with one model, the task of highest priority on a side among those that gain nothing from
    /// restrictions. With `ROOM`, among those that the side has room for.
    #[inline(always)]
    pub(super) fn best_listed<const ROOM: bool>(
        &mut self,
        decoder: &Decoder,
        ranking: &Ranking,
        side: Side,
    ) -> Option<Pick> {
        let finish = self.front.finish[side];
        // The top gain needs a time within a narrow range, and no wait.
        let (least, most) = (decoder.mean_load - finish, ranking.trial - finish);
        if least <= decoder.longest {
            if decoder.by_time.len() >= MANY_TASKS
                && let Some(settled) = self.best_of_many(decoder, ranking, side)
            {
                return settled;
            }
            let (now, mut best, mut looks) = (self.front.clock + finish, u32::MAX, 0);
            self.ready.for_lengths(side, decoder.with_time(least, most), |length| {
                let task = decoder.by_time[length] as usize;
                let time = decoder.info[task].time;
                let tops = (self.nodes[task].moment <= now) & (least <= time) & (time <= most);
                let tops = tops && (!ROOM || (ranking.rank[task] < best && self.has_room(decoder, task, side)));
                best = best.min(if tops { ranking.rank[task] } else { u32::MAX });
                looks += 1;
            });
            self.looks += looks;
            if let Some(&task) = ranking.order.get(best as usize) {
                return Some(Pick { task, gain: TOP_GAIN });
            }
        }
        self.first_with::<ROOM>(decoder, ranking, side, TOP_GAIN - 1, |state, task| state.timing(decoder, task, side))
    }

    /// The best-ranked task of the highest gain on a side, where none gains more than `most`.
    #[inline(always)]
    fn first_with<const ROOM: bool>(
        &mut self,
        decoder: &Decoder,
        ranking: &Ranking,
        side: Side,
        most: u32,
        timing: impl Fn(&Self, usize) -> (Time, bool),
    ) -> Option<Pick> {
        let (mut best, mut looks) = (Pick { task: 0, gain: 0 }, 0);
        self.ready.skip_empty();
        self.ready.find_rank(side, |rank| {
            let task = ranking.order[rank];
            let gain = self.gain(decoder, ranking, timing(self, task as usize));
            if gain > best.gain && (!ROOM || self.has_room(decoder, task as usize, side)) {
                best = Pick { task, gain };
            }
            looks += 1;
            best.gain == most
        });
        self.looks += looks;
        (best.gain > 0).then_some(best)
    }

    /// Shortcuts where thousands of tasks may be ready. `None` if neither settles the choice.
    #[inline(never)]
    fn best_of_many(&mut self, decoder: &Decoder, ranking: &Ranking, side: Side) -> Option<Option<Pick>> {
        let (_, short_enough) = decoder.with_time(0, self.front.limit - self.front.finish[side]);
        let (mut best, mut looks) = (None::<Pick>, 0);
        if short_enough * FEW_FIT <= decoder.by_time.len() {
            self.ready.for_lengths(side, (0, short_enough), |length| {
                let pick = self.pick(decoder, ranking, decoder.by_time[length], side);
                best = best.into_iter().chain([pick]).max_by_key(|pick| priority(ranking, pick));
                looks += 1;
            });
            self.looks += looks;
            return Some(best.filter(|pick| pick.gain > 0));
        }
        self.ready.find_rank(side, |rank| {
            best = Some(self.pick(decoder, ranking, ranking.order[rank], side)).filter(|pick| pick.gain == TOP_GAIN);
            looks += 1;
            best.is_some() || looks == PROBED
        });
        best.map(Some)
    }

    /// A ready task that goes alone on an open side. Its gain is 0 if it is not assignable.
    #[inline]
    pub(super) fn pick(&self, decoder: &Decoder, ranking: &Ranking, task: u32, side: Side) -> Pick {
        let from_rules = self.rules.gains(&decoder.restricted, task as usize).0[side];
        let Ok(from_rules) = u32::try_from(from_rules) else { return Pick { task, gain: 0 } };
        let timing = match &decoder.mix {
            None => self.timing(decoder, task as usize, side),
            Some(mix) => self.models.timing(mix, task as usize, side, 0),
        };
        let gain = self.gain(decoder, ranking, timing);
        Pick { task, gain: if gain > 0 && self.has_room(decoder, task as usize, side) { gain + from_rules } else { 0 } }
    }

    /// Whether a side's capacities can take a task, and it has time for the task's reserve.
    #[inline(always)]
    fn has_room(&self, decoder: &Decoder, task: usize, side: Side) -> bool {
        let has_time = || match (self.rules.reserve(&decoder.restricted, task), &decoder.mix) {
            (0, _) => true,
            (reserve, None) => self.timing(decoder, task, side).0 + reserve <= self.front.limit,
            (reserve, Some(mix)) => self.models.timing(mix, task, side, reserve).0 <= self.front.limit,
        };
        let has_capacity = || !decoder.has_capacities || self.usage.has_room(decoder.limits(), task, side);
        !decoder.checks_room || (has_capacity() && has_time())
    }

    /// When a ready task would end on a side, and whether the side would wait for it.
    #[inline(always)]
    fn timing(&self, decoder: &Decoder, task: usize, side: Side) -> (Time, bool) {
        let start = self.start(task, side);
        (start + decoder.info[task].time, start != self.front.finish[side])
    }

    /// What a priority gains by its timing, or 0 if the task would end too late.
    #[inline(always)]
    pub fn gain(&self, decoder: &Decoder, ranking: &Ranking, (end, waits): (Time, bool)) -> u32 {
        let fills = (end >= decoder.mean_load) & (end <= ranking.trial);
        u32::from(end <= self.front.limit) * (1 + u32::from(!waits) + u32::from(fills))
    }
}

fn priority(ranking: &Ranking, pick: &Pick) -> (u32, Reverse<u32>) {
    (pick.gain, Reverse(ranking.rank[pick.task as usize]))
}
