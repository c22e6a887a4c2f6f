//! The task of highest priority on a side, found in the bitsets of the ready tasks.

use std::cmp::Reverse;

use super::choice::Pick;
use super::decoder::Decoder;
use super::ranking::Ranking;
use super::state::State;
use crate::line::Time;
use crate::sides::Side;

/// The gain of a task that is assignable, starts without a wait, and ends between the mean load and the trial.
const TOP_GAIN: u32 = 3;
/// From this many tasks on, so many may be ready that it pays to try shortcuts near the end of a station.
const MANY_TASKS: usize = 2000;
/// One shortcut is for when at most one task in so many is short enough.
const FEW_FIT: usize = 8;
/// The other looks at so many of the best-ranked tasks.
const PROBED: usize = 64;

impl State {
    #[inline(never)]
    pub fn best_listed_with_room(&mut self, decoder: &Decoder, ranking: &Ranking, side: Side) -> Option<Pick> {
        self.best_listed::<true>(decoder, ranking, side)
    }

    /// The task of highest priority on a side, of those that gain nothing from restrictions. With `ROOM`, of those
    /// that the side has room for.
    #[inline(always)]
    pub fn best_listed<const ROOM: bool>(&mut self, decoder: &Decoder, ranking: &Ranking, side: Side) -> Option<Pick> {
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

    #[inline(never)]
    pub fn best_listed_of_models(&mut self, decoder: &Decoder, ranking: &Ranking, side: Side) -> Option<Pick> {
        let mix = decoder.mix.as_ref()?;
        let may_fill = self.front.finish[side] + decoder.longest >= decoder.mean_load;
        let most = TOP_GAIN - u32::from(!may_fill);
        let looks = self.looks;
        let pick =
            self.first_with::<true>(decoder, ranking, side, most, |state, task| state.clocks.timing(mix, task, side));
        self.looks += (self.looks - looks) * mix.count();
        pick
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
            let (end, waits) = timing(self, task as usize);
            let gain = self.gain(decoder, ranking, end, waits);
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
        let pick = |task: u32| Pick { task, gain: self.full_gain(decoder, ranking, task as usize, side) };
        if short_enough * FEW_FIT <= decoder.by_time.len() {
            let priority = |pick: &Pick| (pick.gain, Reverse(ranking.rank[pick.task()]));
            self.ready.for_lengths(side, (0, short_enough), |length| {
                best = best.into_iter().chain([pick(decoder.by_time[length])]).max_by_key(priority);
                looks += 1;
            });
            self.looks += looks;
            return Some(best.filter(|pick| pick.gain > 0));
        }
        self.ready.find_rank(side, |rank| {
            best = Some(pick(ranking.order[rank])).filter(|pick| pick.gain == TOP_GAIN);
            looks += 1;
            best.is_some() || looks == PROBED
        });
        best.map(Some)
    }
}
