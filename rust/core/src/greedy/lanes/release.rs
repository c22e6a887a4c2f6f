//! The loops that run lane by lane: which successors a step releases, and the slots that they take.
//!
//! Each is a function of its own over slices, so that the compiler knows them apart and keeps them in registers.

use std::hint::select_unpredictable;

use super::batch::Failure;
use super::scan::{Row, Slot, Step};
use super::{Entrant, LANES, Number, Plan, RUN, Task};
use crate::sides::Side;

pub(super) const BITS: usize = u64::BITS as usize;
/// The most tasks that may be ready at once in one lane.
pub(super) const SLOTS: usize = 256;
pub(super) const WORDS: usize = SLOTS / BITS;

/// One task in every lane.
#[derive(Clone, Copy, Debug, Default)]
#[repr(align(64))]
pub(super) struct Cells {
    /// Its predecessors' latest finish on the running clock.
    pub release: [i32; LANES],
    pub rank: [u16; LANES],
    /// How many of its predecessors are not placed. Once none is, on a line with restrictions, its slot.
    pub pending: [u16; LANES],
}

/// A task in a lane.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Cell(u32);

impl Cell {
    #[inline(always)]
    pub fn new(task: usize, lane: usize) -> Self {
        Self((task * LANES + lane) as u32)
    }

    /// The same task in another lane, given that of lane 0.
    #[inline(always)]
    fn in_lane(self, lane: usize) -> Self {
        Self(self.0 + lane as u32)
    }

    #[inline(always)]
    pub fn task(self) -> usize {
        self.0 as usize / LANES
    }

    #[inline(always)]
    pub fn lane(self) -> usize {
        self.0 as usize % LANES
    }
}

#[inline(never)]
pub(super) fn rank_lane(cells: &mut [Cells], order: &[u32], lane: usize) -> Result<(), Failure> {
    for (position, &task) in order.iter().enumerate() {
        cells.get_mut(task as usize).ok_or(Failure::NoPermutation)?.rank[lane % LANES] =
            (order.len() - position) as u16;
    }
    Ok(())
}

impl<N: Number> Slot<N> {
    #[inline(always)]
    fn put(&mut self, lane: usize, entrant: &Entrant, rank: u16, release: N) {
        self.release.0[lane] = release;
        self.time.0[lane] = N::narrow(entrant.time);
        self.task.0[lane] = N::narrow(entrant.task as i32);
        for side in Side::BOTH {
            self.priority[side].0[lane] = N::narrow(rank.into()) | (N::narrow(entrant.bars[side].into()) & N::BARRED);
        }
    }
}

/// Gives the slot of each lane's task to its heir. The step then frees only the slots that are left.
#[inline(never)]
pub(super) fn pass_to_heirs<N: Number>(tasks: &[Task], cells: &[Cells], step: &mut Step<N>, slots: &mut [Slot<N>]) {
    for lane in 0..LANES {
        let (task, slot) = (&tasks[step.task.0[lane].wide() as usize], step.slot.0[lane]);
        let rank = cells[task.left_behind.task as usize].rank[lane];
        slots[slot.wide() as usize].put(lane, &task.left_behind, rank, step.end.0[lane]);
        step.slot.0[lane] = select_unpredictable(task.heir.is_some(), N::narrow(SLOTS as i32), slot);
    }
}

/// Lists the successors of each lane's task. Returns their number, and the lanes whose task is restricted.
#[inline(never)]
pub(super) fn list_arcs<N: Number, const RULES: bool>(
    plan: Plan,
    placed: &Row<N>,
    released: &mut [Cell],
) -> (usize, u32) {
    let (tasks, mut arcs, mut restricted) = (&plan.1.tasks[..], 0u32, 0);
    for lane in 0..LANES {
        let number = placed.0[lane].wide() as usize;
        let (task, at) = (&tasks[number], arcs as usize);
        released[at..at + RUN].copy_from_slice(&task.heads.map(|head| head.in_lane(lane)));
        if task.degree as usize > RUN {
            list_successors(plan, number, task.heir, lane, &mut released[at..]);
        }
        arcs += task.degree;
        restricted |= u32::from(RULES && task.is_restricted) << lane;
    }
    (arcs as usize, restricted)
}

/// Tells each of the `released` that a predecessor has ended. Those that get ready move to the front, so that the
/// others cost no write to a slot. Returns their number.
#[inline(never)]
pub(super) fn count_down(cells: &mut [Cells], released: &mut [Cell], ends: &[i32; LANES]) -> usize {
    let mut fresh = 0;
    for arc in 0..released.len() {
        let cell = released[arc];
        let (cells, lane) = (&mut cells[cell.task()], cell.lane());
        cells.release[lane] = cells.release[lane].max(ends[lane]);
        cells.pending[lane] -= 1;
        released[fresh] = cell;
        fresh += usize::from(cells.pending[lane] == 0);
    }
    fresh
}

/// Gives each of the `fresh` its lane's first free slot. The restricted ones move to the front. Returns their number.
#[inline(never)]
pub(super) fn fill_slots<N: Number, const RULES: bool>(
    tasks: &[Task],
    cells: &mut [Cells],
    fresh: &mut [Cell],
    opened: &[i32; LANES],
    slots: &mut [Slot<N>],
    occupied: &mut [[u64; LANES]; WORDS],
    words: &mut usize,
) -> Result<usize, Failure> {
    let (slots, tasks, mut restricted) = (&mut slots[..SLOTS], &tasks[..cells.len()], 0);
    for at in 0..fresh.len() {
        let cell = fresh[at];
        let (cells, task, lane) = (&mut cells[cell.task()], &tasks[cell.task()], cell.lane());
        let word = occupied[0][lane];
        occupied[0][lane] = word | word.wrapping_add(1);
        let free =
            if word == u64::MAX { later_slot(occupied, words, slots, lane)? } else { word.trailing_ones() as usize };
        slots[free % SLOTS].put(lane, &task.own, cells.rank[lane], N::narrow(cells.release[lane] - opened[lane]));
        if RULES {
            cells.pending[lane] = free as u16;
            fresh[restricted] = cell;
            restricted += usize::from(task.is_restricted);
        }
    }
    Ok(restricted)
}

/// Takes a lane's first free slot beyond the first word of them.
#[cold]
#[inline(never)]
fn later_slot<N: Number>(
    occupied: &mut [[u64; LANES]; WORDS],
    words: &mut usize,
    slots: &mut [Slot<N>],
    lane: usize,
) -> Result<usize, Failure> {
    let word = (1..WORDS).find(|&word| occupied[word][lane] != u64::MAX).ok_or(Failure::TooWide)?;
    if word == *words {
        *words += 1;
        slots[word * BITS..][..BITS].iter_mut().for_each(|slot| slot.priority = [Row([N::BARRED; LANES]); 2]);
    }
    let bit = occupied[word][lane].trailing_ones() as usize;
    occupied[word][lane] |= 1 << bit;
    Ok(word * BITS + bit)
}

/// Lists all successors of a task but its `heir`.
#[inline(never)]
pub(super) fn list_successors((decoder, _): Plan, task: usize, heir: Option<u32>, lane: usize, released: &mut [Cell]) {
    let others = decoder.line.successors.of(task).filter(|&next| Some(next as u32) != heir);
    for (cell, next) in released.iter_mut().zip(others) {
        *cell = Cell::new(next, lane);
    }
}
