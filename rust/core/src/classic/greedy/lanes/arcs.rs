//! The loops that follow every step, lane by lane and without a branch: which successors get ready, and their slots.

use std::hint::select_unpredictable;

use super::{Batch, Failure, LANES, Model, Row, SIDE_BITS, SLOTS, each_lane};
use crate::classic::Side;
use crate::classic::greedy::decoder::Decoder;
use crate::classic::greedy::refill;
use crate::model::Time;

/// How many arcs are copied at a time, whatever a task's real number.
pub(in crate::classic::greedy) const ARC_RUN: usize = 4;

/// A task in a lane.
#[derive(Clone, Copy, Debug, Default)]
#[repr(align(8))]
pub(super) struct Cell {
    /// Without models, its predecessors' latest finish on the running clock.
    release: i32,
    pub rank: u16,
    /// How many of its predecessors are not placed.
    pending: u16,
}

impl<R: Row> Batch<R> {
    pub(super) fn cell(&self, task: usize, lane: usize) -> Cell {
        self.cells[task * R::LANES + lane]
    }

    pub(super) fn release(&self, task: usize, lane: usize, model: usize) -> i32 {
        match self.models.len() {
            1 => self.cell(task, lane).release,
            count => self.releases[(task * R::LANES + lane) * count + model],
        }
    }

    /// Ranks the tasks of each lane, and admits those that wait for none.
    pub(super) fn load(&mut self, decoder: &Decoder, orders: &[impl Copy + Into<i64>]) -> Result<(), Failure> {
        let count = decoder.line.len();
        self.cells.resize(count * R::LANES, Cell::default());
        for (cells, node) in self.cells.chunks_exact_mut(R::LANES).zip(&decoder.nodes) {
            // The head of the line counts as the predecessor of a task that has none.
            cells.fill(Cell { release: 0, rank: 0, pending: node.pending.max(1) as u16 });
        }
        for (lane, order) in orders.chunks_exact(count).enumerate() {
            rank_tasks::<R>(&mut self.cells[lane..], order)?;
        }
        refill(&mut self.releases, decoder.mix.as_ref().map_or(0, |mix| mix.times.len() * R::LANES), 0);
        self.successors.resize(self.cells.len() + ARC_RUN, 0);
        let mut arcs = 0;
        for lane in each_lane(self.running) {
            arcs += list_cells::<R>(&decoder.sources, lane, &mut self.successors[arcs..]);
        }
        match decoder.mix {
            None => self.follow_arcs::<false, true>(decoder, arcs),
            Some(_) => self.follow_arcs::<true, true>(decoder, arcs),
        }
    }

    #[inline(always)]
    pub(super) fn follow_step<const MODELS: bool, const RULES: bool>(
        &mut self,
        decoder: &Decoder,
    ) -> Result<(), Failure> {
        let (arcs, restricted) = list_successors::<R, RULES>(decoder, &self.placed, &mut self.successors);
        if restricted != 0 {
            self.record_restricted(decoder, restricted);
        }
        self.follow_arcs::<MODELS, RULES>(decoder, arcs)
    }

    #[inline(never)]
    fn record_restricted(&mut self, decoder: &Decoder, lanes: u32) {
        for lane in each_lane(lanes) {
            let (placed, side) = (self.placed.at(lane) as usize, Side::numbered((self.on_right >> lane & 1) as usize));
            let mut listener = self.slots.listener(lane, self.one_gain);
            let of_others = |task, old, new| {
                if task != placed {
                    listener(task, old, new);
                }
            };
            // Only the start of a synchronous task matters, and such a task is always imposed.
            self.rules[lane].place(&decoder.restricted, placed, side, self.starts[lane], of_others);
        }
    }

    /// Tells the first `arcs` successors that a predecessor has ended, and gives a slot to those that get ready.
    #[inline(always)]
    fn follow_arcs<const MODELS: bool, const RULES: bool>(
        &mut self,
        decoder: &Decoder,
        arcs: usize,
    ) -> Result<(), Failure> {
        if MODELS {
            let count = self.models.len();
            for &cell in &self.successors[..arcs] {
                let (lane, releases) = (cell as usize % R::LANES, &mut self.releases[cell as usize * count..]);
                for (release, model) in releases.iter_mut().zip(&self.models) {
                    *release = (self.opened[lane] + model.now.at(lane)).max(*release);
                }
            }
        }
        let now = &self.models[0].now;
        let ends = std::array::from_fn(|lane| self.opened[lane] + now.at(lane));
        let fresh = count_down::<R>(&mut self.cells, &mut self.successors[..arcs], &ends);
        let restricted = self.fill_slots::<MODELS, RULES>(decoder, fresh)?;
        if restricted > 0 {
            self.admit_restricted(decoder, restricted);
        }
        Ok(())
    }

    /// For the first `fresh` successors, which stand lane by lane. Lists the slots of the restricted ones in their
    /// place, and returns how many those are.
    #[inline(never)]
    fn fill_slots<const MODELS: bool, const RULES: bool>(
        &mut self,
        decoder: &Decoder,
        fresh: usize,
    ) -> Result<usize, Failure> {
        let (slots, cells, fresh) = (&mut self.slots, &self.cells[..], &mut self.successors[..fresh]);
        let models = if MODELS { &mut self.models[..] } else { &mut self.models[..1] };
        let (tasks, mut restricted) = (&decoder.info[..], 0);
        // To read a free slot that was just written would stall the whole loop.
        let (first_free, mut last_lane, mut free) = (slots.free, LANES, 0);
        for at in 0..fresh.len() {
            let number = fresh[at] as usize;
            let (task, lane) = (number / R::LANES, number % R::LANES);
            let (cell, info, opened) = (cells[number], &tasks[task], self.opened[lane]);
            let slot = select_unpredictable(lane == last_lane, free, first_free.at(lane) as usize);
            if slot >= SLOTS * R::LANES {
                return Err(Failure::TooWide);
            }
            (last_lane, free) = (lane, slot + R::LANES);
            slots.free.put(lane, free as i32);
            R::put_in(&mut slots.priorities, slot, cell.rank.into());
            R::put_in(&mut slots.tags, slot, info.tag);
            let put = |model: &mut Model<R>, release: i32, time: Time| {
                R::put_in(&mut model.releases, slot, release - opened);
                R::put_in(&mut model.times, slot, time as i32);
            };
            if MODELS && let Some(mix) = &decoder.mix {
                let figures = self.releases[number * models.len()..].iter().zip(mix.row(&mix.times, task));
                models.iter_mut().zip(figures).for_each(|(model, (&release, &time))| put(model, release, time));
            } else {
                put(&mut models[0], cell.release, info.time);
            }
            if RULES && decoder.has_capacities {
                for (capacity, &amount) in self.capacities.iter_mut().zip(decoder.amounts(task)) {
                    R::put_in(&mut capacity.amounts, slot, amount);
                }
            }
            if RULES {
                fresh[restricted] = slot as u32;
                restricted += usize::from(info.is_restricted);
            }
        }
        Ok(restricted)
    }

    #[inline(never)]
    fn admit_restricted(&mut self, decoder: &Decoder, count: usize) {
        for &index in &self.successors[..count] {
            let (slot, lane) = (index as usize / R::LANES, index as usize % R::LANES);
            let task = self.slots.tags.0[slot].at(lane) as usize >> SIDE_BITS;
            let listener = |task, _, gains| self.slots.set_gains(slot, lane, task, gains, self.one_gain);
            let completes_pair = self.rules[lane].admit(&decoder.restricted, task, listener);
            self.pairing |= u32::from(completes_pair) << lane;
        }
    }
}

/// Moves the `successors` that get ready to the front, and returns their number.
#[inline(never)]
fn count_down<R: Row>(cells: &mut [Cell], successors: &mut [u32], ends: &[i32; LANES]) -> usize {
    let mut fresh = 0;
    for arc in 0..successors.len() {
        let number = successors[arc];
        let cell = &mut cells[number as usize];
        cell.release = cell.release.max(ends[number as usize % R::LANES]);
        cell.pending -= 1;
        successors[fresh] = number;
        fresh += usize::from(cell.pending == 0);
    }
    fresh
}

#[inline(never)]
fn rank_tasks<R: Row>(cells: &mut [Cell], order: &[impl Copy + Into<i64>]) -> Result<(), Failure> {
    let (mut rank, mut earlier) = (order.len() as u16, 0);
    for &task in order {
        let task = usize::try_from(task.into()).ok().filter(|&task| task < order.len());
        let cell = &mut cells[task.ok_or(Failure::NoPermutation)? * R::LANES];
        earlier |= std::mem::replace(&mut cell.rank, rank);
        rank -= 1;
    }
    if earlier == 0 { Ok(()) } else { Err(Failure::NoPermutation) }
}

/// Lists the successors of each lane's task. Returns their number, and the lanes whose task is restricted.
#[inline(never)]
fn list_successors<R: Row, const RULES: bool>(decoder: &Decoder, placed: &R, cells: &mut [u32]) -> (usize, u32) {
    let (tasks, mut count, mut restricted) = (&decoder.info[..], 0u32, 0);
    let mut lanes = [0; ARC_RUN];
    for lane in 0..R::LANES {
        let task = placed.at(lane) as usize;
        let (info, at) = (&tasks[task], count as usize);
        let run: [u32; ARC_RUN] = std::array::from_fn(|arc| info.first_heads[arc] * R::LANES as u32 + lanes[arc]);
        cells[at..at + ARC_RUN].copy_from_slice(&run);
        if info.degree as usize > ARC_RUN {
            list_cells::<R>(decoder.line.successors.row(task), lane, &mut cells[at..]);
        }
        count += u32::from(info.degree);
        restricted |= u32::from(RULES && info.is_restricted) << lane;
        lanes = lanes.map(|lane| lane + 1);
    }
    (count as usize, restricted)
}

#[inline(never)]
fn list_cells<R: Row>(tasks: &[u32], lane: usize, cells: &mut [u32]) -> usize {
    cells.iter_mut().zip(tasks).for_each(|(cell, task)| *cell = task * R::LANES as u32 + lane as u32);
    tasks.len()
}
