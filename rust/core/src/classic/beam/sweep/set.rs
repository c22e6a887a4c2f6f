//! A set of the few units that one station chooses from, held by value.

use std::ops::{BitAnd, BitOr, Sub};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Set<const N: usize>([u64; N]);

impl<const N: usize> Set<N> {
    pub const EMPTY: Self = Self([0; N]);

    /// The `% N` here and in `put` changes nothing, and spares a check of the index.
    #[inline(always)]
    pub fn has(&self, unit: usize) -> bool {
        self.0[unit / 64 % N] >> (unit % 64) & 1 == 1
    }

    #[inline(always)]
    pub fn put(&mut self, unit: usize, is_in: bool) {
        let word = &mut self.0[unit / 64 % N];
        *word = *word & !(1 << (unit % 64)) | u64::from(is_in) << (unit % 64);
    }

    #[inline(always)]
    pub fn is_empty(&self) -> bool {
        self.0.iter().fold(0, |all, word| all | word) == 0
    }

    #[inline(always)]
    pub fn meets(self, other: Self) -> bool {
        !(self & other).is_empty()
    }

    #[inline(always)]
    pub fn members(self) -> Members<N> {
        Members { set: self, word: self.0[0], at: 0 }
    }
}

impl<const N: usize> Default for Set<N> {
    fn default() -> Self {
        Self::EMPTY
    }
}

pub struct Members<const N: usize> {
    set: Set<N>,
    word: u64,
    at: usize,
}

impl<const N: usize> Iterator for Members<N> {
    type Item = usize;

    #[inline(always)]
    fn next(&mut self) -> Option<usize> {
        while self.word == 0 {
            self.at += 1;
            self.word = *self.set.0.get(self.at)?;
        }
        let unit = self.at * 64 + self.word.trailing_zeros() as usize;
        self.word &= self.word - 1;
        Some(unit)
    }
}

impl<const N: usize> FromIterator<usize> for Set<N> {
    fn from_iter<I: IntoIterator<Item = usize>>(units: I) -> Self {
        let mut set = Self::EMPTY;
        units.into_iter().for_each(|unit| set.put(unit, true));
        set
    }
}

macro_rules! operator {
    ($name:ident, $method:ident, |$a:ident, $b:ident| $word:expr) => {
        impl<const N: usize> $name for Set<N> {
            type Output = Self;

            #[inline(always)]
            fn $method(mut self, other: Self) -> Self {
                for (word, $b) in self.0.iter_mut().zip(other.0) {
                    let $a = *word;
                    *word = $word;
                }
                self
            }
        }
    };
}

operator!(BitAnd, bitand, |a, b| a & b);
operator!(BitOr, bitor, |a, b| a | b);
operator!(Sub, sub, |a, b| a & !b);
