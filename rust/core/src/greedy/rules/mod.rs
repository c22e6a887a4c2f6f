//! What the primitives mean to a decode: where they bar a task, what they add to its priority, and what counts as a
//! breach of them.

mod book;
mod ledger;
mod meters;

use std::hint::select_unpredictable;

pub(crate) use book::Book;
pub(crate) use ledger::Ledger;

use crate::sides::{Side, SideSet};

/// What a decode has broken, counted as the fitness wants it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Breaches {
    /// The tasks off their position or on a closed side.
    pub misplaced: u32,
    /// The tasks that break a tie, a gap or a meter, once for each of these that they break.
    pub unzoned: u32,
}

impl std::ops::AddAssign for Breaches {
    #[inline]
    fn add_assign(&mut self, other: Self) {
        self.misplaced += other.misplaced;
        self.unzoned += other.unzoned;
    }
}

/// What the restrictions add to a ready task's priority on each side.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Offer([i32; 2]);

impl Offer {
    const BARRED: i32 = -1;
    /// That of a task which is not ready.
    pub const NONE: Self = Self([Self::BARRED; 2]);

    #[inline(always)]
    fn new(sides: SideSet, gains: [i32; 2]) -> Self {
        Self(Side::BOTH.map(|side| select_unpredictable(sides.has(side), gains[side], Self::BARRED)))
    }

    /// `None` where the task is barred.
    #[inline(always)]
    pub fn gain(self, side: Side) -> Option<u32> {
        u32::try_from(self.0[side]).ok()
    }

    #[inline(always)]
    pub fn allows(self, side: Side) -> bool {
        self.gain(side).is_some()
    }

    /// Whether the task gains on some side.
    #[inline(always)]
    pub fn draws(self) -> bool {
        self.0[Side::Left].max(self.0[Side::Right]) > 0
    }
}

/// Is told of a task that goes alone whenever its offer changes: the task, the old offer and the new.
pub(crate) trait Listener: FnMut(usize, Offer, Offer) {}
impl<F: FnMut(usize, Offer, Offer)> Listener for F {}
