//! The part that runs in vectors: each lane finds its task of highest priority for one side, and places it there.

use fearless_simd::prelude::*;

use super::{Batch, Capacity, Column, Failure, Model, Row, SIDE_BITS, SLOTS, Slots};
use crate::classic::greedy::decoder::Decoder;
use crate::classic::sides::Side::{Left, Right};

type Vector<R, S> = <R as Row>::Vector<S>;
type Mask<R, S> = <Vector<R, S> as SimdBase<S>>::Mask;

impl<R: Row> Batch<R> {
    /// Returns the lanes that have found no task for either side.
    #[inline(always)]
    pub(super) fn step<S: Simd, const MODELS: bool, const RULES: bool>(
        &mut self,
        simd: S,
        decoder: &Decoder,
    ) -> Result<u32, Failure> {
        let splat = |value: i32| R::all(value).load(simd);
        let mask = |lanes: u32| Mask::<R, S>::from_bitmask(simd, lanes.into());
        let used = (self.slots.free.load(simd).reduce_max().into() as usize / R::LANES).min(SLOTS);
        let models = if MODELS { self.models.len() } else { 1 };
        let capacities = if RULES { self.capacities.len() } else { 0 };
        let left = self.need::<S, MODELS>(simd, |model| model.finish[Left].load(simd));
        let right = self.need::<S, MODELS>(simd, |model| model.finish[Right].load(simd));
        let two_sided = if decoder.is_two_sided { u32::MAX } else { 0 };
        let imposed = if RULES { std::mem::take(&mut self.imposed) } else { [0; 2] };
        let chosen_right = (right.simd_lt(left).to_bitmask() as u32 & two_sided) ^ self.retrying;
        self.on_right = chosen_right & !imposed[Left] | imposed[Right];
        let on_right = mask(self.on_right);
        for model in &mut self.models[..models] {
            model.now.store(of_side(simd, &model.finish, on_right));
        }
        for capacity in &mut self.capacities[..capacities] {
            capacity.room_now.store(of_side(simd, &capacity.room, on_right));
        }

        // With the empty list written out, a line without capacities gets a loop of its own.
        let best = if capacities > 0 {
            self.best_slots::<S, MODELS, RULES>(simd, decoder, used, on_right, &self.capacities)
        } else {
            self.best_slots::<S, MODELS, RULES>(simd, decoder, used, on_right, &[])
        };
        let best = mask(imposed[Left] | imposed[Right]).select(self.imposed_slots.load(simd), best);
        let (found, zero) = (best.simd_lt(splat(SLOTS as i32)), splat(0));
        let free = self.slots.free.load(simd) - found.select(splat(R::LANES as i32), zero);
        self.slots.free.store(free);
        let mut removal = Removal { used, is_wide: MODELS && used > R::LANES, slot: R::default(), last: R::default() };
        removal.slot.store(best);
        removal.last.store(found.select(free >> R::LANES.ilog2(), best));

        let Slots { tags, priorities, right_gains, .. } = &mut self.slots;
        let tag = if RULES && decoder.has_restricted_tasks {
            removal.take(simd, [tags, priorities, right_gains])[0]
        } else {
            removal.take(simd, [tags, priorities])[0]
        };
        self.placed.store(found.select(tag >> SIDE_BITS, splat(decoder.line.len() as i32)));
        let mut latest = zero;
        for model in &mut self.models[..models] {
            let [release, time] = removal.take(simd, [&mut model.releases, &mut model.times]);
            let (end, work) = (model.now.load(simd).max(release) + time, of_side(simd, &model.work, on_right) + time);
            set_side(simd, &mut model.finish, on_right, end);
            set_side(simd, &mut model.work, on_right, work);
            model.now.store(end);
            latest = latest.max(end);
        }
        for capacity in &mut self.capacities[..capacities] {
            let [amount] = removal.take(simd, [&mut capacity.amounts]);
            set_side(simd, &mut capacity.room, on_right, (capacity.room_now.load(simd) - amount).max(zero));
        }
        let failed = self.running & !found.to_bitmask() as u32;
        self.retrying = failed & !self.retrying & two_sided;
        let overflows = latest.simd_gt(splat(self.safe_finish)).any_true();
        if overflows { Err(Failure::Overflow) } else { Ok(failed & !self.retrying) }
    }

    /// For each lane, the slot of the assignable task of highest priority, or else [`SLOTS`].
    #[inline(always)]
    fn best_slots<S: Simd, const MODELS: bool, const RULES: bool>(
        &self,
        simd: S,
        decoder: &Decoder,
        used: usize,
        on_right: Mask<R, S>,
        capacities: &[Capacity<R>],
    ) -> Vector<R, S> {
        let splat = |value: i32| R::all(value).load(simd);
        let (zero, one_gain, limit) = (splat(0), splat(self.one_gain), of_side(simd, &self.limits, on_right));
        let (below_mean_load, trial) = (splat(decoder.mean_load as i32 - 1), splat(self.trial));
        let side_bit = on_right.select(splat(2), splat(1));
        let (mut best, mut best_slot, mut number) = (zero, splat(SLOTS as i32), zero);
        for slot in 0..used {
            let mut wait = zero;
            let end = self.need::<S, MODELS>(
                simd,
                #[inline(always)]
                |model| {
                    let now = model.now.load(simd);
                    let start = model.releases.0[slot].load(simd).max(now);
                    wait |= start ^ now;
                    start + model.times.0[slot].load(simd)
                },
            );
            let mut priority = self.slots.priorities.0[slot].load(simd);
            if RULES {
                priority += on_right.select(self.slots.right_gains.0[slot].load(simd), zero);
            }
            priority += wait.simd_eq(zero).select(one_gain, zero);
            priority += (end.simd_gt(below_mean_load) & !end.simd_gt(trial)).select(one_gain, zero);
            let mut is_barred = end.simd_gt(limit) | (self.slots.tags.0[slot].load(simd) & side_bit).simd_eq(zero);
            for capacity in capacities {
                is_barred |= capacity.amounts.0[slot].load(simd).simd_gt(capacity.room_now.load(simd));
            }
            priority = is_barred.select(zero, priority);
            best_slot = priority.simd_gt(best).select(number, best_slot);
            best = best.max(priority);
            number += splat(1);
        }
        best_slot
    }

    /// The cycle time that a side needs whose models have these finishes.
    #[inline(always)]
    fn need<S: Simd, const MODELS: bool>(
        &self,
        simd: S,
        mut finish: impl FnMut(&Model<R>) -> Vector<R, S>,
    ) -> Vector<R, S> {
        if !MODELS {
            return finish(&self.models[0]);
        }
        let [mut sum, mut peak] = [R::default().load(simd); 2];
        for model in &self.models {
            let finish = finish(model);
            sum += finish * model.weight.load(simd);
            peak = peak.max(finish);
        }
        sum.max(peak * R::all(self.peak_weight).load(simd))
    }
}

/// The slot that each lane empties in a step, and its last one. Both are beyond the `used` ones if it empties none.
struct Removal<R> {
    used: usize,
    /// Whether moving all slots in vectors would take longer than moving one in each lane.
    is_wide: bool,
    slot: R,
    last: R,
}

impl<R: Row> Removal<R> {
    /// Takes each lane's figures out of its slot. The later ones move up, or where they are many, the last moves in.
    #[inline(always)]
    fn take<S: Simd, const COUNT: usize>(
        &self,
        simd: S,
        mut columns: [&mut Column<R>; COUNT],
    ) -> [Vector<R, S>; COUNT] {
        let (slot, mut number) = (self.slot.load(simd), R::default().load(simd));
        let mut taken = [number; COUNT];
        if self.is_wide {
            for (column, taken) in columns.iter_mut().zip(&mut taken) {
                *taken = self.swap_remove(column).load(simd);
            }
            return taken;
        }
        for at in 0..self.used {
            let (stays, is_taken) = (slot.simd_gt(number), slot.simd_eq(number));
            for (column, taken) in columns.iter_mut().zip(&mut taken) {
                let (own, next) = (column.0[at].load(simd), column.0[at + 1].load(simd));
                *taken = is_taken.select(own, *taken);
                column.0[at].store(stays.select(own, next));
            }
            number += R::all(1).load(simd);
        }
        taken
    }

    #[inline(never)]
    fn swap_remove(&self, column: &mut Column<R>) -> R {
        let mut taken = R::default();
        for lane in 0..R::LANES {
            let (slot, last) = (self.slot.at(lane) as usize, self.last.at(lane) as usize);
            let moved = column.0[last].at(lane);
            taken.put(lane, column.0[slot].at(lane));
            column.0[slot].put(lane, moved);
            column.0[last].put(lane, 0);
        }
        taken
    }
}

#[inline(always)]
fn of_side<R: Row, S: Simd>(simd: S, rows: &[R; 2], on_right: Mask<R, S>) -> Vector<R, S> {
    on_right.select(rows[Right].load(simd), rows[Left].load(simd))
}

#[inline(always)]
fn set_side<R: Row, S: Simd>(simd: S, rows: &mut [R; 2], on_right: Mask<R, S>, value: Vector<R, S>) {
    let [left, right] = rows;
    left.store(on_right.select(left.load(simd), value));
    right.store(on_right.select(value, right.load(simd)));
}
