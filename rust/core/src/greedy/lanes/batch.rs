//! The steps of a batch of orders, and what follows from each in every lane: the successors that get ready.

use fearless_simd::prelude::*;

use super::release::{BITS, Cell, Cells, SLOTS, WORDS, count_down, fill_slots, list_arcs, pass_to_heirs, rank_lane};
use super::scan::{Fronts, Row, Slot, Step, Terms};
use super::{LANES, Number, Plan, RUN};
use crate::greedy::fitness::Totals;
use crate::greedy::rules::Ledger;
use crate::line::Time;

/// Why a batch gave no result.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Failure {
    /// A time outgrew the lanes' numbers.
    Overflow,
    TooWide,
    NoPermutation,
}

#[derive(Clone, Debug, Default)]
pub(super) struct Batch<N> {
    /// The last of each stands for none.
    pub cells: Vec<Cells>,
    pub slots: Vec<Slot<N>>,
    /// The slots of each lane that hold a task, as bits.
    pub occupied: [[u64; LANES]; WORDS],
    /// How many of those words have been used.
    pub words: usize,
    pub fronts: Fronts<N>,
    pub terms: Terms<N>,
    pub step: Step<N>,
    /// The running clock at the start of each lane's open mated-station, and at the end of its last task.
    pub opened: [i32; LANES],
    pub ends: [i32; LANES],
    pub stations: [usize; LANES],
    /// The cells of the successors of this step's tasks.
    pub released: Vec<Cell>,
    pub ledgers: Vec<Ledger>,
    /// The lanes that have tasks left, those that are not in the last mated-station, and those that may have a pair.
    pub running: u32,
    pub closable: u32,
    pub pairing: u32,
    pub totals: [Totals; LANES],
}

#[inline(always)]
pub(super) fn each_lane(mut lanes: u32) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let lane = (lanes != 0).then_some(lanes.trailing_zeros() as usize % LANES);
        lanes &= lanes.wrapping_sub(1);
        lane
    })
}

impl<N: Number> Batch<N> {
    #[inline(always)]
    pub fn run<S: Simd, V>(&mut self, simd: S, plan: Plan, orders: &[u32], trial: Time) -> Result<(), Failure>
    where
        V: SimdInt<S, Element = N>,
    {
        let is_plain = plan.0.is_plain;
        self.load(plan, orders)?;
        self.begin(plan, trial)?;
        while self.running != 0 {
            if self.pairing != 0 {
                self.place_pairs(plan)?;
            }
            let top = self.occupied[self.words - 1].iter().fold(0, |all, word| all | word);
            let used = BITS * self.words - top.leading_zeros() as usize;
            self.step.take::<S, V>(simd, &mut self.slots[..used], &mut self.fronts, &self.terms, self.closable);
            if self.step.is_unsafe {
                return Err(Failure::Overflow);
            }
            if is_plain { self.follow::<false>(plan) } else { self.follow::<true>(plan) }?;
            for lane in each_lane(self.running & !self.step.found) {
                self.unblock(plan, lane)?;
            }
        }
        Ok(())
    }

    #[inline(always)]
    fn load(&mut self, (decoder, _): Plan, orders: &[u32]) -> Result<(), Failure> {
        let count = decoder.line.len();
        self.cells.resize(count + 1, Cells::default());
        for (cells, node) in self.cells.iter_mut().zip(&decoder.nodes) {
            *cells = Cells { release: [0; LANES], rank: [0; LANES], pending: [node.pending as u16; LANES] };
        }
        for (order, lane) in orders.chunks_exact(count).zip(0..LANES) {
            rank_lane(&mut self.cells[..count], order, lane)?;
        }
        let mut lowest = [u16::MAX; LANES];
        for cells in &self.cells[..count] {
            lowest = std::array::from_fn(|lane| lowest[lane].min(cells.rank[lane]));
        }
        let rows = orders.len() / count;
        self.running = u32::MAX >> (LANES - rows);
        if lowest[..rows].contains(&0) { Err(Failure::NoPermutation) } else { Ok(()) }
    }

    fn begin(&mut self, plan: Plan, trial: Time) -> Result<(), Failure> {
        let (decoder, narrow) = plan;
        self.terms = Terms {
            mean_load: N::narrow(decoder.mean_load as i32),
            trial: N::narrow(trial as i32),
            safe: N::MAX - N::narrow(decoder.longest as i32),
            one_gain: N::narrow(narrow.one_gain),
            no_task: N::narrow(decoder.line.len() as i32),
            no_slot: N::narrow(SLOTS as i32),
        };
        self.slots.resize(SLOTS + 1, Slot::default());
        for slot in &mut self.slots[..BITS] {
            slot.priority = [Row([N::BARRED; LANES]); 2];
        }
        self.occupied = Default::default();
        self.words = 1;
        self.step = Step::default();
        self.fronts = Fronts::default();
        self.totals = [Totals::default(); LANES];
        self.opened = [0; LANES];
        self.stations = [0; LANES];
        self.pairing = 0;
        self.released.resize(LANES * decoder.line.len() + RUN, Cell::default());
        self.ledgers.resize_with(LANES, Ledger::default);
        let mut fresh = 0;
        for lane in each_lane(self.running) {
            if !decoder.is_plain {
                self.ledgers[lane].reset(&decoder.book);
            }
            self.open(plan, lane);
            for &task in decoder.sources.iter().take(SLOTS + 1) {
                self.released[fresh] = Cell::new(task as usize, lane);
                fresh += 1;
            }
        }
        if decoder.is_plain { self.admit::<false>(plan, fresh) } else { self.admit::<true>(plan, fresh) }
    }

    /// Frees the slots of this step's tasks, and fills those of the successors that get ready.
    #[inline(always)]
    fn follow<const RULES: bool>(&mut self, plan: Plan) -> Result<(), Failure> {
        for lane in 0..LANES {
            self.ends[lane] = self.opened[lane] + self.step.end.0[lane].wide();
        }
        if plan.1.has_heirs {
            pass_to_heirs(&plan.1.tasks, &self.cells, &mut self.step, &mut self.slots);
        }
        for (word, occupied) in self.occupied[..self.words].iter_mut().enumerate() {
            for (bits, slot) in occupied.iter_mut().zip(&self.step.slot.0) {
                *bits ^= 1u64.unbounded_shl((slot.wide() as u32).wrapping_sub((word * BITS) as u32));
            }
        }
        let (arcs, restricted) = list_arcs::<N, RULES>(plan, &self.step.task, &mut self.released);
        if restricted != 0 {
            self.record(plan, restricted);
        }
        self.release::<RULES>(plan, arcs)
    }

    pub fn vacate(&mut self, slot: usize, lane: usize) {
        self.occupied[slot / BITS][lane] ^= 1 << (slot % BITS);
        self.slots[slot].priority.iter_mut().for_each(|priority| priority.0[lane] = N::BARRED);
    }

    /// Tells the first `arcs` cells of `released` that a predecessor has ended.
    #[inline(always)]
    pub fn release<const RULES: bool>(&mut self, plan: Plan, arcs: usize) -> Result<(), Failure> {
        let fresh = count_down(&mut self.cells, &mut self.released[..arcs], &self.ends);
        self.admit::<RULES>(plan, fresh)
    }

    /// Gives the first `fresh` cells of `released` a slot.
    #[inline(always)]
    fn admit<const RULES: bool>(&mut self, plan: Plan, fresh: usize) -> Result<(), Failure> {
        let (cells, released) = (&mut self.cells[..], &mut self.released[..fresh]);
        let restricted = fill_slots::<N, RULES>(
            &plan.1.tasks,
            cells,
            released,
            &self.opened,
            &mut self.slots,
            &mut self.occupied,
            &mut self.words,
        )?;
        if restricted > 0 {
            self.offer(plan, restricted);
        }
        Ok(())
    }
}
