//! Sets of tasks as bits.

use crate::line::graph::Graph;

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

/// For each task, all that its arcs lead to, directly or not.
#[derive(Clone, Debug)]
pub struct Closure {
    words: usize,
    rows: Vec<u64>,
}

impl Closure {
    /// `last_first` has every task after those that its `arcs` lead to.
    pub fn new(arcs: &Graph, last_first: impl Iterator<Item = usize>) -> Self {
        let words = arcs.nodes().div_ceil(64);
        let mut rows = vec![0; words * arcs.nodes()];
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
