//! One decode in progress. The ready tasks are bits, once in rank order and once in time order, so that a step looks
//! at a few of them where the printed decoder scores them all.

use super::decoder::Decoder;
use super::fitness::Totals;
use crate::line::Time;

pub(super) const NONE: u32 = u32::MAX;

/// The input of a decode, in the decoder's own task numbers.
#[derive(Clone, Debug, Default)]
pub(super) struct Ranking {
    pub order: Vec<u32>,
    pub rank: Vec<u32>,
    pub trial: Time,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Node {
    /// Until the task is placed, its predecessors' latest finish on the running clock; then its start.
    pub moment: Time,
    pub pending: u32,
    /// Twice the mated-station plus the side, or `NONE`.
    pub place: u32,
}

/// The task that a step chose.
#[derive(Clone, Copy, Debug)]
pub(super) struct Pick {
    pub task: u32,
    pub gain: u32,
}

pub(super) const NO_PICK: Pick = Pick { task: NONE, gain: 0 };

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
    pub open_sides: u8,
    /// No ready task has its bit of rank order in a word before this one.
    pub first_word: usize,
    /// Of the set of tasks placed.
    pub hash: u64,
    /// Whether the last mated-station has been stuck.
    pub forced: bool,
}

#[derive(Clone, Debug, Default)]
pub(super) struct State {
    pub front: Front,
    pub left: usize,
    pub nodes: Vec<Node>,
    by_rank: Vec<[u64; 2]>,
    by_time: Vec<[u64; 2]>,
    /// The restricted tasks that are ready.
    pub ready: Vec<u32>,
    /// The tasks of the open mated-station that may break a restriction.
    pub suspects: Vec<u32>,
}

impl State {
    pub fn reset(&mut self, decoder: &Decoder, ranking: &Ranking) {
        self.left = decoder.pending.len();
        self.nodes.clear();
        self.nodes.extend(decoder.pending.iter().map(|&pending| Node { moment: 0, pending, place: NONE }));
        for bits in [&mut self.by_rank, &mut self.by_time] {
            bits.clear();
            bits.resize(self.left.div_ceil(64), [0; 2]);
        }
        self.ready.clear();
        self.suspects.clear();
        self.front = Front::default();
        self.open(decoder, ranking, 0);
        for &task in &decoder.sources {
            self.toggle(decoder, ranking, task as usize, u64::MAX);
            if decoder.restricted[task as usize] {
                self.ready.push(task);
            }
        }
    }

    pub fn copy_from(&mut self, other: &Self) {
        (self.front, self.left) = (other.front, other.left);
        self.nodes.clone_from(&other.nodes);
        self.by_rank.clone_from(&other.by_rank);
        self.by_time.clone_from(&other.by_time);
        self.ready.clone_from(&other.ready);
        self.suspects.clone_from(&other.suspects);
    }

    fn open(&mut self, decoder: &Decoder, ranking: &Ranking, station: usize) {
        let front = &mut self.front;
        front.clock += front.finish[0].max(front.finish[1]);
        (front.station, front.finish, front.work) = (station, [0; 2], [0; 2]);
        front.limit = if station + 1 >= decoder.stations { Time::MAX } else { ranking.trial };
        front.open_sides = decoder.line.rules.open_sides(station);
    }

    /// Fills the rest of the open mated-station, and opens the next.
    pub fn finish_station(&mut self, decoder: &Decoder, ranking: &Ranking) -> Totals {
        if decoder.line.restrictions.is_empty() {
            while self.step(decoder, ranking) {}
        } else {
            while self.restricted_step(decoder, ranking) {}
        }
        self.close(decoder, ranking)
    }

    pub fn close(&mut self, decoder: &Decoder, ranking: &Ranking) -> Totals {
        let mut totals = self.breaches(decoder);
        totals.add_station(self.front.finish[0], self.front.work[0]);
        totals.add_station(self.front.finish[1], self.front.work[1]);
        self.open(decoder, ranking, self.front.station + 1);
        totals
    }

    #[inline(always)]
    pub fn first_side(&self, decoder: &Decoder) -> usize {
        usize::from(self.front.finish[1] < self.front.finish[0]) & (decoder.line.sides - 1)
    }

    #[inline(always)]
    pub fn step(&mut self, decoder: &Decoder, ranking: &Ranking) -> bool {
        let mut side = self.first_side(decoder);
        let mut pick = self.best_free(decoder, ranking, side);
        if pick.task == NONE {
            side ^= 1;
            pick = self.best_free(decoder, ranking, side);
            if pick.task == NONE {
                return false;
            }
        }
        self.place::<false>(decoder, ranking, pick.task as usize, side, self.start(pick.task as usize, side));
        true
    }

    #[inline(always)]
    pub fn start(&self, task: usize, side: usize) -> Time {
        self.front.finish[side & 1].max(self.nodes[task].moment - self.front.clock)
    }

    /// What a ready task's priority gains on a side by its timing, or 0 if it would finish too late.
    #[inline(always)]
    pub fn gain(&self, decoder: &Decoder, ranking: &Ranking, task: usize, side: usize) -> u32 {
        let start = self.start(task, side);
        let end = start + decoder.info[task].time;
        let fills = (end >= decoder.mean_load) & (end <= ranking.trial);
        u32::from(end <= self.front.limit) * (1 + u32::from(start == self.front.finish[side & 1]) + u32::from(fills))
    }

    /// The unrestricted task of highest priority on a side.
    #[inline(always)]
    pub fn best_free(&mut self, decoder: &Decoder, ranking: &Ranking, side: usize) -> Pick {
        let side = side & 1;
        let finish = self.front.finish[side];
        let now = self.front.clock + finish;
        // The top gain needs a time within a narrow range, and no wait.
        let (least, most) = (decoder.mean_load - finish, ranking.trial - finish);
        if least <= decoder.longest {
            let (from, to) = decoder.with_time(least, most);
            let (mut best, mut mask) = (NONE, u64::MAX << (from % 64));
            for word in from / 64..to.div_ceil(64) {
                let beyond = if (word + 1) * 64 > to { u64::MAX << (to % 64) } else { 0 };
                let mut bits = self.by_time[word][side] & mask & !beyond;
                while bits != 0 {
                    let task = word * 64 + bits.trailing_zeros() as usize;
                    let time = decoder.info[task].time;
                    let tops = (self.nodes[task].moment <= now) & (least <= time) & (time <= most);
                    best = best.min(if tops { ranking.rank[task] } else { NONE });
                    bits &= bits - 1;
                }
                mask = u64::MAX;
            }
            if best != NONE {
                return Pick { task: ranking.order[best as usize], gain: 3 };
            }
        }
        // Otherwise the best-ranked task with the next gain wins.
        let mut pick = NO_PICK;
        for word in self.front.first_word..self.by_rank.len() {
            let both = self.by_rank[word];
            self.front.first_word += usize::from((both[0] | both[1] == 0) & (word == self.front.first_word));
            let mut bits = both[side];
            while bits != 0 {
                let task = ranking.order[word * 64 + bits.trailing_zeros() as usize];
                let gain = self.gain(decoder, ranking, task as usize, side);
                if gain == 2 {
                    return Pick { task, gain };
                }
                if gain > pick.gain {
                    pick = Pick { task, gain };
                }
                bits &= bits - 1;
            }
        }
        pick
    }

    /// The best-ranked unrestricted task that is ready, whether or not it can be assigned.
    pub fn first_free(&self, ranking: &Ranking) -> Option<u32> {
        let mut words = self.by_rank.iter().map(|both| both[0] | both[1]).enumerate().skip(self.front.first_word);
        words.find(|&(_, bits)| bits != 0).map(|(word, bits)| ranking.order[word * 64 + bits.trailing_zeros() as usize])
    }

    /// Flips a task's ready bits where `flip` is all ones.
    #[inline(always)]
    fn toggle(&mut self, decoder: &Decoder, ranking: &Ranking, task: usize, flip: u64) {
        let (rank, listed) = (ranking.rank[task] as usize, decoder.info[task].listed);
        for (bits, at) in [(&mut self.by_rank[rank / 64], rank), (&mut self.by_time[task / 64], task)] {
            let bit = flip & 1 << (at % 64);
            *bits = [bits[0] ^ listed[0] & bit, bits[1] ^ listed[1] & bit];
        }
        self.front.first_word = self.front.first_word.min((rank / 64) | !flip as usize);
    }

    #[inline(always)]
    pub fn place<const RESTRICTED: bool>(
        &mut self,
        decoder: &Decoder,
        ranking: &Ranking,
        task: usize,
        side: usize,
        start: Time,
    ) {
        let (info, front, side) = (&decoder.info[task], &mut self.front, side & 1);
        front.finish[side] = start + info.time;
        front.work[side] += info.time;
        front.hash ^= info.key;
        let end = front.clock + front.finish[side];
        self.nodes[task] = Node { moment: start, pending: NONE, place: (2 * front.station + side) as u32 };
        self.left -= 1;
        if RESTRICTED && (decoder.restricted[task] || self.front.open_sides >> side & 1 == 0) {
            self.ready.retain(|&other| other as usize != task);
            self.suspects.push(task as u32);
        }
        self.toggle(decoder, ranking, task, u64::MAX);
        for next in decoder.successors.of(task) {
            let node = &mut self.nodes[next];
            node.moment = node.moment.max(end);
            node.pending -= 1;
            let is_ready = node.pending == 0;
            self.toggle(decoder, ranking, next, u64::from(is_ready).wrapping_neg());
            if RESTRICTED && is_ready && decoder.restricted[next] {
                self.ready.push(next as u32);
            }
        }
    }
}
