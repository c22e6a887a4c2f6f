//! The ready tasks of one decode. They are bits, once in rank order and once in time order, so that a step looks at a
//! few of them where the printed decoder scores them all.

use super::decoder::{Decoder, Info};
use super::ranking::Ranking;
use super::restrictions::{Gains, Listener};
use super::{copy_list, refill};
use crate::bits::members;
use crate::classic::Side;

const BITS: usize = u64::BITS as usize;

/// A word of a set of tasks for each side.
type Words = [u64; 2];

/// All ones where `is_set`.
#[inline(always)]
pub(super) fn ones(is_set: bool) -> u64 {
    u64::from(is_set).wrapping_neg()
}

#[derive(Clone, Debug, Default)]
pub(super) struct Ready {
    by_rank: Vec<Words>,
    by_time: Vec<Words>,
    /// `by_rank` is empty before this word.
    first_word: usize,
    /// The tasks that gain from a restriction on some side. They have no bits.
    pub favoured: Vec<u32>,
}

impl Ready {
    pub fn reset(&mut self, tasks: usize) {
        refill(&mut self.by_rank, tasks.div_ceil(BITS), [0; 2]);
        refill(&mut self.by_time, tasks.div_ceil(BITS), [0; 2]);
        self.first_word = 0;
        self.favoured.clear();
    }

    pub fn copy_from(&mut self, other: &Self) {
        self.by_rank.clone_from(&other.by_rank);
        self.by_time.clone_from(&other.by_time);
        self.first_word = other.first_word;
        copy_list(&mut self.favoured, &other.favoured);
    }

    /// Follows a change of the order.
    pub fn rerank(&mut self, decoder: &Decoder, ranking: &Ranking) {
        self.by_rank.fill([0; 2]);
        self.first_word = 0;
        for side in Side::BOTH {
            for at in members(self.by_time.iter().map(|words| words[side])) {
                let rank = ranking.position(decoder.by_time[at] as usize);
                self.by_rank[rank / BITS][side] |= 1 << (rank % BITS);
            }
        }
    }

    /// Flips a task's bits on the `sides` that are all ones.
    #[inline(always)]
    pub fn toggle(&mut self, info: &Info, rank: usize, sides: Words) {
        let length = info.length as usize;
        for (words, at) in [(&mut self.by_rank[rank / BITS], rank), (&mut self.by_time[length / BITS], length)] {
            let bit = 1 << (at % BITS);
            *words = Side::BOTH.map(|side| words[side] ^ (sides[side] & bit));
        }
        let is_flipped = sides[Side::Left] | sides[Side::Right] != 0;
        self.first_word = self.first_word.min(if is_flipped { rank / BITS } else { usize::MAX });
    }

    /// Keeps the restricted tasks where their gains put them.
    #[inline(always)]
    pub fn listener(&mut self, decoder: &Decoder, ranking: &Ranking) -> impl Listener {
        #[inline(always)]
        move |task: usize, old: Gains, new: Gains| {
            let is_listed = |gains: Gains, side: Side| gains.allows(side) & !gains.favours();
            let flipped = Side::BOTH.map(|side| ones(is_listed(old, side) != is_listed(new, side)));
            self.toggle(&decoder.info[task], ranking.position(task), flipped);
            match (old.favours(), new.favours()) {
                (false, true) => self.favoured.push(task as u32),
                (true, false) => self.favoured.retain(|&other| other as usize != task),
                (false, false) | (true, true) => {}
            }
        }
    }

    /// Visits the positions in time order, `from..to`, of the tasks that a side may take.
    #[inline(always)]
    pub fn for_lengths(&self, side: Side, (from, to): (usize, usize), mut visit: impl FnMut(usize)) {
        let mut mask = u64::MAX << (from % BITS);
        for word in from / BITS..to.div_ceil(BITS) {
            let beyond = if (word + 1) * BITS > to { u64::MAX << (to % BITS) } else { 0 };
            let mut bits = self.by_time[word][side] & mask & !beyond;
            while bits != 0 {
                visit(word * BITS + bits.trailing_zeros() as usize);
                bits &= bits - 1;
            }
            mask = u64::MAX;
        }
    }

    /// Drops the empty words at the front, so that a search from the best rank need not pass them again.
    #[inline(always)]
    pub fn skip_empty(&mut self) {
        while self.by_rank.get(self.first_word) == Some(&[0; 2]) {
            self.first_word += 1;
        }
    }

    /// Visits the ranks of the tasks that a side may take, the best first, until `is_found`.
    #[inline(always)]
    pub fn find_rank(&self, side: Side, mut is_found: impl FnMut(usize) -> bool) {
        for word in self.first_word..self.by_rank.len() {
            let mut bits = self.by_rank[word][side];
            while bits != 0 {
                if is_found(word * BITS + bits.trailing_zeros() as usize) {
                    return;
                }
                bits &= bits - 1;
            }
        }
    }

    /// Of the tasks that have a bit.
    pub fn best_rank(&self) -> Option<usize> {
        let words = self.by_rank[self.first_word..].iter().map(|words| words[Side::Left] | words[Side::Right]);
        members(words).next().map(|rank| self.first_word * BITS + rank)
    }
}
