//! The sides of a station, and the ends of the line.

use std::ops::{BitAnd, BitAndAssign, BitOr, BitOrAssign, Index, IndexMut};

use crate::model::Positions;

/// One side of a station. It indexes an array of two. A one-sided line is all left.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[repr(u8)]
pub enum Side {
    #[default]
    Left = 0,
    Right = 1,
}

impl Side {
    pub const BOTH: [Self; 2] = [Self::Left, Self::Right];

    /// The side that a [`Slot`](super::Slot) gives as a number.
    #[inline(always)]
    pub const fn numbered(number: usize) -> Self {
        if number == 0 { Self::Left } else { Self::Right }
    }

    #[inline(always)]
    pub const fn number(self) -> usize {
        self as usize
    }

    #[inline(always)]
    pub const fn opposite(self) -> Self {
        match self {
            Self::Left => Self::Right,
            Self::Right => Self::Left,
        }
    }
}

/// None, one or both of the sides. It indexes an array of four.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct SideSet(u8);

impl SideSet {
    pub const NONE: Self = Self(0);
    pub const LEFT: Self = Self(1);
    pub const RIGHT: Self = Self(2);
    pub const BOTH: Self = Self(3);

    /// 1 is left and 2 is right.
    #[inline(always)]
    pub const fn from_bits(bits: u8) -> Self {
        Self(bits & 3)
    }

    #[inline(always)]
    pub const fn bits(self) -> u8 {
        self.0
    }

    #[inline(always)]
    pub const fn only(side: Side) -> Self {
        Self(1 << side as u8)
    }

    #[inline(always)]
    pub const fn has(self, side: Side) -> bool {
        self.0 >> side as u8 & 1 == 1
    }

    #[inline(always)]
    pub const fn is_empty(self) -> bool {
        self.0 == 0
    }

    #[inline(always)]
    pub const fn len(self) -> usize {
        self.0.count_ones() as usize
    }

    #[inline(always)]
    pub const fn without(self, other: Self) -> Self {
        Self(self.0 & !other.0)
    }

    /// Left for right, and right for left.
    #[inline(always)]
    pub const fn mirrored(self) -> Self {
        Self(self.0 >> 1 | (self.0 & 1) << 1)
    }

    /// Its side, if it has exactly one.
    #[inline(always)]
    pub const fn single(self) -> Option<Side> {
        match self {
            Self::LEFT => Some(Side::Left),
            Self::RIGHT => Some(Side::Right),
            _ => None,
        }
    }

    #[inline(always)]
    pub fn iter(self) -> impl Iterator<Item = Side> + Clone {
        Side::BOTH.into_iter().filter(move |&side| self.has(side))
    }
}

/// The left and the right among some positions.
impl From<Positions> for SideSet {
    #[inline(always)]
    fn from(positions: Positions) -> Self {
        Self::from_bits(positions.0 as u8)
    }
}

macro_rules! operator {
    ($name:ident, $method:ident, $assign:ident, $assign_method:ident) => {
        impl $name for SideSet {
            type Output = Self;

            #[inline(always)]
            fn $method(self, other: Self) -> Self {
                Self(self.0.$method(other.0))
            }
        }

        impl $assign for SideSet {
            #[inline(always)]
            fn $assign_method(&mut self, other: Self) {
                self.0.$assign_method(other.0);
            }
        }
    };
}

operator!(BitAnd, bitand, BitAndAssign, bitand_assign);
operator!(BitOr, bitor, BitOrAssign, bitor_assign);

/// The direction in which stations are filled. Backwards, the arcs and the time inside each are mirrored. It indexes an
/// array of two.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Direction {
    Forward = 0,
    Backward = 1,
}

impl Direction {
    pub const BOTH: [Self; 2] = [Self::Forward, Self::Backward];

    #[inline(always)]
    pub const fn reversed(self) -> Self {
        match self {
            Self::Forward => Self::Backward,
            Self::Backward => Self::Forward,
        }
    }
}

macro_rules! indexes_arrays {
    ($key:ty, $length:literal, $position:expr) => {
        impl<T> Index<$key> for [T; $length] {
            type Output = T;

            #[inline(always)]
            fn index(&self, key: $key) -> &T {
                &self[$position(key)]
            }
        }

        impl<T> IndexMut<$key> for [T; $length] {
            #[inline(always)]
            fn index_mut(&mut self, key: $key) -> &mut T {
                &mut self[$position(key)]
            }
        }
    };
}

indexes_arrays!(Side, 2, Side::number);
indexes_arrays!(Direction, 2, |direction: Direction| direction as usize);
indexes_arrays!(SideSet, 4, |sides: SideSet| usize::from(sides.0 & 3));
