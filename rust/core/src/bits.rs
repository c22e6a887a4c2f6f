//! Sets of tasks as bits.

use crate::graph::Graph;

#[inline]
pub fn has(set: &[u64], task: usize) -> bool {
    set[task / 64] >> (task % 64) & 1 == 1
}

#[inline]
pub fn flip(set: &mut [u64], task: usize) {
    set[task / 64] ^= 1 << (task % 64);
}

pub fn empty(tasks: usize) -> Vec<u64> {
    vec![0; tasks.div_ceil(64)]
}

/// The members of a set that is given word by word.
#[inline]
pub fn members(words: impl Iterator<Item = u64>) -> impl Iterator<Item = usize> {
    words.enumerate().flat_map(|(number, mut word)| {
        std::iter::from_fn(move || {
            let bit = (word != 0).then(|| number * 64 + word.trailing_zeros() as usize);
            word &= word.wrapping_sub(1);
            bit
        })
    })
}

/// The members below a limit, from the highest down. `word` gives the set word by word.
#[inline]
pub fn members_below(limit: usize, word: impl Fn(usize) -> u64) -> impl Iterator<Item = usize> {
    let mut number = limit.div_ceil(64);
    let mut mask = u64::MAX >> (64 * number - limit);
    let mut rest = 0;
    std::iter::from_fn(move || {
        while rest == 0 {
            number = number.checked_sub(1)?;
            rest = word(number) & mask;
            mask = u64::MAX;
        }
        let bit = rest.ilog2() as usize;
        rest ^= 1 << bit;
        Some(number * 64 + bit)
    })
}

/// The lowest member of both sets that is not below `first`.
#[inline]
pub fn first_shared(a: &[u64], b: &[u64], first: usize) -> Option<usize> {
    let mut number = first / 64;
    let mut word = a.get(number)? & b[number] & u64::MAX << (first % 64);
    while word == 0 {
        number += 1;
        word = a.get(number)? & b[number];
    }
    Some(number * 64 + word.trailing_zeros() as usize)
}

/// Adds `by` to every member, and keeps the old ones too. What would lie past the last word is lost.
#[inline]
pub fn add_shifted(set: &mut [u64], by: usize) {
    let (words, bits) = (by / 64, by % 64);
    for at in (words..set.len()).rev() {
        let lower = if at > words { set[at - words - 1] } else { 0 };
        let pair = u128::from(set[at - words]) << 64 | u128::from(lower);
        set[at] |= (pair << bits >> 64) as u64;
    }
}

/// A set of tasks for each task.
#[derive(Clone, Debug)]
pub struct Matrix {
    words: usize,
    rows: Vec<u64>,
}

impl Matrix {
    pub fn new(tasks: usize) -> Self {
        let words = tasks.div_ceil(64);
        Self { words, rows: vec![0; words * tasks] }
    }

    /// For each task, all that its arcs lead to, directly or not. `last_first` has every task after those.
    pub fn closure(arcs: &Graph, last_first: impl Iterator<Item = usize>) -> Self {
        let Self { words, mut rows } = Self::new(arcs.nodes());
        for task in last_first {
            for next in arcs.of(task) {
                if !has(&rows[task * words..], next) {
                    (0..words).for_each(|word| rows[task * words + word] |= rows[next * words + word]);
                    flip(&mut rows[task * words..], next);
                }
            }
        }
        Self { words, rows }
    }

    #[inline]
    pub fn insert(&mut self, task: usize, member: usize) {
        self.rows[task * self.words + member / 64] |= 1 << (member % 64);
    }

    #[inline]
    pub fn of(&self, task: usize) -> &[u64] {
        &self.rows[task * self.words..][..self.words]
    }
}

/// A well-mixed hash of a number: the finaliser of SplitMix64.
#[inline]
pub fn mix(value: u64) -> u64 {
    let value = value.wrapping_add(0x9e37_79b9_7f4a_7c15);
    let value = (value ^ value >> 30).wrapping_mul(0xbf58_476d_1ce4_e5b9);
    let value = (value ^ value >> 27).wrapping_mul(0x94d0_49bb_1331_11eb);
    value ^ value >> 31
}
