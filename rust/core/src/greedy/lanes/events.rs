//! What happens in one lane now and then: a restricted task gets ready or is placed, a synchronous pair is due, or a
//! mated-station is full.

use std::hint::select_unpredictable;

use super::batch::{Batch, Failure, each_lane};
use super::release::{Cells, list_successors};
use super::scan::Slot;
use super::{LANES, Number, Plan};
use crate::bits::members;
use crate::greedy::decoder::Decoder;
use crate::greedy::rules::{Listener, Offer};
use crate::sides::{Side, SideSet};

/// Keeps the priorities of a lane's restricted tasks as their offers say.
#[inline(always)]
fn listener<N: Number>(cells: &[Cells], slots: &mut [Slot<N>], one_gain: N, lane: usize) -> impl Listener {
    #[inline(always)]
    move |task: usize, _: Offer, offer: Offer| {
        let (cells, lane) = (&cells[task], lane % LANES);
        let slot = &mut slots[usize::from(cells.pending[lane])];
        for side in Side::BOTH {
            let gains = select_unpredictable(
                offer.allows(side),
                offer.gain(side).unwrap_or(0) as i32 * one_gain.wide(),
                N::BARRED.wide(),
            );
            slot.priority[side].0[lane] = N::narrow(i32::from(cells.rank[lane]) | gains);
        }
    }
}

impl<N: Number> Batch<N> {
    /// Tells the ledgers that the first `count` cells of `released` are ready.
    #[inline(never)]
    pub fn offer(&mut self, (decoder, _): Plan, count: usize) {
        for &cell in &self.released[..count] {
            let (task, lane) = (cell.task(), cell.lane());
            let ledger = &mut self.ledgers[lane];
            ledger.admit(&decoder.book, task, listener(&self.cells, &mut self.slots, self.terms.one_gain, lane));
            self.pairing |= u32::from(ledger.has_pairs()) << lane;
        }
    }

    /// Tells the ledgers of these lanes where the step put their tasks.
    #[inline(never)]
    pub fn record(&mut self, (decoder, narrow): Plan, lanes: u32) {
        for lane in each_lane(lanes) {
            let task = self.step.task.0[lane].wide() as usize;
            let side = Side::numbered((self.step.on_right >> lane & 1) as usize);
            let start = self.step.end.0[lane].wide() - narrow.tasks[task].own.time;
            self.tell_ledger(decoder, lane, task, side, start);
        }
    }

    #[inline(always)]
    fn tell_ledger(&mut self, decoder: &Decoder, lane: usize, placed: usize, side: Side, start: i32) {
        let mut listener = listener(&self.cells, &mut self.slots, self.terms.one_gain, lane);
        // The slot of the task that is placed may be another's by now.
        let of_others = |task: usize, old: Offer, new: Offer| {
            if task != placed {
                listener(task, old, new);
            }
        };
        self.ledgers[lane].place(&decoder.book, placed, side, start.into(), of_others);
    }

    /// Sets the limits of a lane's new mated-station.
    #[inline(always)]
    pub fn open(&mut self, (decoder, _): Plan, lane: usize) {
        let is_last = self.stations[lane] + 1 >= decoder.stations;
        let limit = if is_last { N::MAX } else { self.terms.trial };
        let open_sides = if decoder.is_plain { SideSet::BOTH } else { self.ledgers[lane].open_sides };
        for side in Side::BOTH {
            self.fronts.limit[side].0[lane] = if open_sides.has(side) { limit } else { N::narrow(-1) };
        }
        self.closable = self.closable & !(1 << lane) | u32::from(!is_last) << lane;
    }

    /// Moves on a lane that has found no task.
    #[inline(never)]
    pub fn unblock(&mut self, plan: Plan, lane: usize) -> Result<(), Failure> {
        let is_done = self.occupied[..self.words].iter().all(|words| words[lane] == 0);
        if !is_done && self.closable >> lane & 1 == 0 {
            return self.force(plan, lane);
        }
        let (decoder, totals) = (plan.0, &mut self.totals[lane]);
        let finishes = Side::BOTH.map(|side| std::mem::take(&mut self.fronts.finish[side].0[lane]).wide());
        for side in Side::BOTH {
            totals
                .add_station(finishes[side].into(), std::mem::take(&mut self.fronts.work[side].0[lane]).wide().into());
        }
        if !decoder.is_plain {
            let listener = listener(&self.cells, &mut self.slots, self.terms.one_gain, lane);
            totals.breaches += self.ledgers[lane].close(&decoder.book, listener);
        }
        self.opened[lane] += finishes[Side::Left].max(finishes[Side::Right]);
        self.stations[lane] += 1;
        self.running &= !(u32::from(is_done) << lane);
        self.open(plan, lane);
        Ok(())
    }

    /// A stuck last mated-station takes the best-ranked ready task, whatever it breaks.
    #[cold]
    fn force(&mut self, plan: Plan, lane: usize) -> Result<(), Failure> {
        let slots = members(self.occupied[..self.words].iter().map(|words| words[lane]));
        let task_in = |slot: usize| self.slots[slot].task.0[lane].wide() as usize;
        let Some(slot) = slots.max_by_key(|&slot| self.cells[task_in(slot)].rank[lane]) else { return Ok(()) };
        let side = plan.0.line.sides_of(task_in(slot)).single().unwrap_or(self.first_side(lane));
        let start = self.fronts.finish[side].0[lane].max(self.slots[slot].release.0[lane]);
        self.place(plan, lane, slot, side, start.wide())
    }

    /// A pair goes before single tasks, so every one that is assignable is placed before the next step.
    #[inline(never)]
    pub fn place_pairs(&mut self, plan: Plan) -> Result<(), Failure> {
        for lane in each_lane(self.pairing) {
            while let Some(tasks) = self.best_pair(plan, lane) {
                let start = self.pair_start(lane, tasks);
                for side in Side::BOTH {
                    self.place(plan, lane, self.cells[tasks[side]].pending[lane].into(), side, start)?;
                }
            }
            self.pairing &= !(u32::from(!self.ledgers[lane].has_pairs()) << lane);
        }
        Ok(())
    }

    fn best_pair(&self, (decoder, narrow): Plan, lane: usize) -> Option<[usize; 2]> {
        let rank = |task: usize| u32::from(!self.cells[task].rank[lane]);
        let fits = |tasks: [usize; 2]| {
            let start = self.pair_start(lane, tasks);
            let ends_in_time =
                |side: Side| start + narrow.tasks[tasks[side]].own.time <= self.fronts.limit[side].0[lane].wide();
            Side::BOTH.into_iter().all(ends_in_time)
        };
        let ledger = &self.ledgers[lane];
        ledger.has_pairs().then(|| ledger.best_pair(&decoder.book, self.first_side(lane), rank, fits))?
    }

    fn pair_start(&self, lane: usize, [left, right]: [usize; 2]) -> i32 {
        self.start(lane, left, Side::Left).max(self.start(lane, right, Side::Right))
    }

    fn start(&self, lane: usize, task: usize, side: Side) -> i32 {
        self.fronts.finish[side].0[lane].wide().max(self.cells[task].release[lane] - self.opened[lane])
    }

    fn first_side(&self, lane: usize) -> Side {
        let [left, right] = Side::BOTH.map(|side| self.fronts.finish[side].0[lane]);
        if right < left { Side::Right } else { Side::Left }
    }

    /// Places the task of a slot outside the steps.
    fn place(&mut self, plan: Plan, lane: usize, slot: usize, side: Side, start: i32) -> Result<(), Failure> {
        let (decoder, narrow) = plan;
        let task = self.slots[slot].task.0[lane].wide() as usize;
        let time = narrow.tasks[task].own.time;
        if start + time > self.terms.safe.wide() {
            return Err(Failure::Overflow);
        }
        self.fronts.finish[side].0[lane] = N::narrow(start + time);
        self.fronts.work[side].0[lane] += N::narrow(time);
        self.ends[lane] = self.opened[lane] + start + time;
        self.vacate(slot, lane);
        self.tell_ledger(decoder, lane, task, side, start);
        list_successors(plan, task, None, lane, &mut self.released);
        self.release::<true>(plan, decoder.line.successors.degree(task))
    }
}
