//! Sets of the positions at which an operator can stand. Left is 0 and right is 1, and a line numbers any others.

use std::ops::{BitAnd, BitOr};

/// The most positions that the stations of one line may have between them.
pub const MAX_POSITIONS: usize = u16::BITS as usize;

/// A set of positions, one bit for each.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Positions(pub u16);

impl Positions {
    /// No position.
    pub const NONE: Self = Self(0);
    /// The left side, which is also the only position of a one-sided line.
    pub const LEFT: Self = Self(1);
    /// The right side.
    pub const RIGHT: Self = Self(2);
    /// Left or right.
    pub const EITHER: Self = Self(3);
    /// Every position.
    pub const ALL: Self = Self(u16::MAX);

    /// This position alone.
    #[inline(always)]
    pub const fn only(position: usize) -> Self {
        Self(1 << position)
    }

    #[inline(always)]
    pub(crate) const fn has(self, position: usize) -> bool {
        self.0 >> position & 1 == 1
    }

    #[inline(always)]
    pub(crate) const fn is_empty(self) -> bool {
        self.0 == 0
    }

    #[inline(always)]
    pub(crate) const fn len(self) -> usize {
        self.0.count_ones() as usize
    }

    /// One more than the highest position.
    pub(crate) const fn width(self) -> usize {
        (u16::BITS - self.0.leading_zeros()) as usize
    }

    #[inline(always)]
    pub(crate) const fn without(self, other: Self) -> Self {
        Self(self.0 & !other.0)
    }

    /// The set itself, or the other if it is empty.
    #[inline(always)]
    pub(crate) const fn or(self, other: Self) -> Self {
        if self.is_empty() { other } else { self }
    }

    /// Ascending.
    #[inline(always)]
    pub fn iter(self) -> impl Iterator<Item = usize> + Clone {
        let mut rest = self.0;
        std::iter::from_fn(move || {
            let position = (rest != 0).then(|| rest.trailing_zeros() as usize);
            rest &= rest.wrapping_sub(1);
            position
        })
    }

    /// Every subset of this size.
    pub(crate) fn subsets(self, size: usize) -> impl Iterator<Item = Self> {
        let first = if size == 0 { 0 } else { self.0 };
        let all = std::iter::successors(Some(first), move |&bits| (bits != 0).then(|| (bits - 1) & self.0));
        all.map(Self).filter(move |subset| subset.len() == size)
    }
}

impl FromIterator<usize> for Positions {
    fn from_iter<I: IntoIterator<Item = usize>>(positions: I) -> Self {
        positions.into_iter().fold(Self::NONE, |set, position| set | Self::only(position))
    }
}

impl BitAnd for Positions {
    type Output = Self;

    #[inline(always)]
    fn bitand(self, other: Self) -> Self {
        Self(self.0 & other.0)
    }
}

impl BitOr for Positions {
    type Output = Self;

    #[inline(always)]
    fn bitor(self, other: Self) -> Self {
        Self(self.0 | other.0)
    }
}
