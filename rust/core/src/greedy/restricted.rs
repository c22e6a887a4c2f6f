//! The decoder's step under restrictions.

use super::decoder::Decoder;
use super::fitness::Totals;
use super::state::{NO_PICK, NONE, Pick, Ranking, State};
use crate::line::Time;

/// What a step does.
#[derive(Clone, Copy, Debug)]
pub(super) enum Move {
    Single(Pick, usize),
    /// Two synchronous tasks, left then right, and their start.
    Pair([usize; 2], Time),
    /// The last mated-station is stuck, and takes this task whatever it breaks.
    Forced(usize),
    Close,
}

impl State {
    pub fn restricted_step(&mut self, decoder: &Decoder, ranking: &Ranking) -> bool {
        let chosen = self.choose(decoder, ranking);
        self.make(decoder, ranking, chosen)
    }

    /// Returns false, having done nothing, if the move is to close the mated-station.
    #[inline(always)]
    pub fn make(&mut self, decoder: &Decoder, ranking: &Ranking, chosen: Move) -> bool {
        let (task, side) = match chosen {
            Move::Single(pick, side) => (pick.task as usize, side),
            Move::Pair(tasks, start) => {
                (0..2).for_each(|side| self.place::<true>(decoder, ranking, tasks[side], side, start));
                return true;
            }
            Move::Forced(task) => {
                self.front.forced = true;
                let first = self.first_side(decoder);
                (task, first ^ usize::from(decoder.line.directions[decoder.outer[task]] >> first & 1 == 0))
            }
            Move::Close => return false,
        };
        self.place::<true>(decoder, ranking, task, side, self.start(task, side));
        true
    }

    #[inline(always)]
    pub fn choose(&mut self, decoder: &Decoder, ranking: &Ranking) -> Move {
        let first = self.first_side(decoder);
        if let Some(pair) = self.best_pair(decoder, ranking, first) {
            return pair;
        }
        for side in [first, first ^ 1] {
            let mut pick = NO_PICK;
            if self.front.open_sides >> side & 1 == 1 {
                pick = self.best_free(decoder, ranking, side);
            }
            for &task in &self.ready {
                let gain = self.full_gain(decoder, ranking, task as usize, side);
                let rank = |task: u32| ranking.rank[task as usize];
                if gain > pick.gain || (gain > 0 && gain == pick.gain && rank(task) < rank(pick.task)) {
                    pick = Pick { task, gain };
                }
            }
            if pick.task != NONE {
                return Move::Single(pick, side);
            }
        }
        if self.front.station + 1 < decoder.stations {
            return Move::Close;
        }
        let ready = self.ready.iter().copied().chain(self.first_free(ranking));
        ready.min_by_key(|&task| ranking.rank[task as usize]).map_or(Move::Close, |task| Move::Forced(task as usize))
    }

    /// Where a task is placed, given the line's number for it.
    fn place_of(&self, decoder: &Decoder, task: usize) -> usize {
        self.nodes[decoder.inner[task] as usize].place as usize
    }

    /// The sides of the open mated-station from which a task is not barred, and whether they are its fixed place.
    #[inline]
    fn unbarred(&self, decoder: &Decoder, task: usize) -> (u8, bool) {
        let (rules, station, task) = (&decoder.line.rules, self.front.station, decoder.outer[task]);
        let sides = decoder.line.directions[task] & self.front.open_sides;
        if rules.apart.of(task).any(|partner| self.place_of(decoder, partner) / 2 == station) {
            (0, false)
        } else if rules.is_fixed(task) && station <= rules.span(task).1 {
            (sides & rules.fixed_sides(task, station), true)
        } else {
            (sides, false)
        }
    }

    /// All that a ready task's priority gains on a side, or 0 if it cannot be assigned there on its own.
    #[inline]
    pub fn full_gain(&self, decoder: &Decoder, ranking: &Ranking, task: usize, side: usize) -> u32 {
        let (rules, outer) = (&decoder.line.rules, decoder.outer[task]);
        if decoder.line.directions[outer] >> side & 1 == 0 || rules.synchronous.degree(outer) > 0 {
            return 0;
        }
        let (gain, (sides, at_place)) = (self.gain(decoder, ranking, task, side), self.unbarred(decoder, task));
        if gain == 0 || sides >> side & 1 == 0 {
            return 0;
        }
        let here = |&partner: &usize| self.place_of(decoder, partner) == 2 * self.front.station + side;
        gain + u32::from(at_place) + rules.same.of(outer).filter(here).count() as u32
    }

    #[inline]
    fn best_pair(&self, decoder: &Decoder, ranking: &Ranking, first: usize) -> Option<Move> {
        let mut best: Option<((u32, u32), Move)> = None;
        for a in self.ready.iter().map(|&task| task as usize) {
            for b in decoder.line.rules.synchronous.of(decoder.outer[a]).map(|b| decoder.inner[b] as usize) {
                let ranks = (ranking.rank[a], ranking.rank[b]);
                if self.nodes[b].pending != 0 || ranks.0 > ranks.1 || best.is_some_and(|(best, _)| best < ranks) {
                    continue;
                }
                let start = self.start(a, 0).max(self.start(b, 1));
                if start + decoder.info[a].time.max(decoder.info[b].time) > self.front.limit {
                    continue;
                }
                let (for_a, for_b) = (self.unbarred(decoder, a).0, self.unbarred(decoder, b).0);
                if let Some(side) =
                    [first, first ^ 1].into_iter().find(|side| for_a >> side & for_b >> (side ^ 1) & 1 == 1)
                {
                    best = Some((ranks, Move::Pair(if side == 0 { [a, b] } else { [b, a] }, start)));
                }
            }
        }
        best.map(|(_, pair)| pair)
    }

    /// The penalties of the open mated-station, once it is full. A partner that is not here by now never will be.
    #[inline]
    pub fn breaches(&mut self, decoder: &Decoder) -> Totals {
        let (rules, station, mut totals) = (&decoder.line.rules, self.front.station, Totals::default());
        for &task in &self.suspects {
            let (node, task) = (self.nodes[task as usize], decoder.outer[task as usize]);
            let partner = |partner: usize| self.nodes[decoder.inner[partner] as usize];
            let allowed = rules.fixed_sides(task, station) & self.front.open_sides;
            totals.misplaced += u32::from(allowed >> (node.place % 2) & 1 == 0);
            totals.unzoned += u32::from(rules.same.of(task).map(partner).any(|other| other.place != node.place));
            totals.unzoned +=
                u32::from(rules.apart.of(task).map(partner).any(|other| other.place / 2 == node.place / 2));
            let mut opposite = rules.synchronous.of(task).map(partner);
            totals.unzoned +=
                u32::from(opposite.any(|other| (other.place ^ 1, other.moment) != (node.place, node.moment)));
        }
        self.suspects.clear();
        totals
    }
}
