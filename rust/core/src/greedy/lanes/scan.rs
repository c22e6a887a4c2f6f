//! The part of a step that runs in vectors: each lane finds its task of highest priority, and gives it to a side.

use fearless_simd::prelude::*;

use super::{LANES, Number};
use crate::sides::Side;

/// A number for each lane.
#[derive(Clone, Copy, Debug, Default)]
#[repr(align(64))]
pub(super) struct Row<N>(pub [N; LANES]);

/// One ready task of each lane. An empty slot is barred on both sides.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Slot<N> {
    /// By side: the rank, the gains from restrictions, and the bar.
    pub priority: [Row<N>; 2],
    /// The latest finish of its predecessors in the open mated-station.
    pub release: Row<N>,
    pub time: Row<N>,
    pub task: Row<N>,
}

/// Where the open mated-station of each lane stands, by side.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Fronts<N> {
    pub finish: [Row<N>; 2],
    pub work: [Row<N>; 2],
    /// The latest finish that it allows. It is negative where the side is closed.
    pub limit: [Row<N>; 2],
}

/// What is the same in all lanes.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Terms<N> {
    pub mean_load: N,
    pub trial: N,
    /// Up to this finish, one more task cannot overflow.
    pub safe: N,
    pub one_gain: N,
    /// What a lane takes that finds no task, and from where.
    pub no_task: N,
    pub no_slot: N,
}

/// What each lane took in a step. Sets of lanes are bits.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Step<N> {
    pub task: Row<N>,
    pub slot: Row<N>,
    pub end: Row<N>,
    pub found: u32,
    pub on_right: u32,
    pub is_unsafe: bool,
}

impl<N: Number> Row<N> {
    #[inline(always)]
    fn get<S: Simd, V: SimdInt<S, Element = N>>(&self, simd: S, first: usize) -> V {
        V::from_slice(simd, &self.0[first..first + V::LEN])
    }

    #[inline(always)]
    fn set<S: Simd, V: SimdInt<S, Element = N>>(&mut self, first: usize, value: V) {
        value.store_slice(&mut self.0[first..first + V::LEN]);
    }
}

impl<N: Number> Step<N> {
    /// The lanes that find no task and are `closable` open their next mated-station, so their releases go back to 0.
    #[inline(always)]
    pub fn take<S: Simd, V: SimdInt<S, Element = N>>(
        &mut self,
        simd: S,
        slots: &mut [Slot<N>],
        fronts: &mut Fronts<N>,
        terms: &Terms<N>,
        closable: u32,
    ) {
        self.found = 0;
        self.on_right = 0;
        for vector in 0..LANES / V::LEN {
            let first = vector * V::LEN;
            let closable = V::Mask::from_bitmask(simd, (closable >> first).into());
            self.take_in_vector::<S, V>(simd, first, slots, fronts, terms, closable);
        }
    }

    /// In the lanes from `first` on that one vector holds.
    #[inline(always)]
    fn take_in_vector<S: Simd, V: SimdInt<S, Element = N>>(
        &mut self,
        simd: S,
        first: usize,
        slots: &mut [Slot<N>],
        fronts: &mut Fronts<N>,
        terms: &Terms<N>,
        closable: V::Mask,
    ) {
        let (zero, one) = (V::splat(simd, N::narrow(0)), V::splat(simd, N::narrow(1)));
        let finish: [V; 2] = [fronts.finish[Side::Left].get(simd, first), fronts.finish[Side::Right].get(simd, first)];
        let [left, right] = best_priorities::<S, V, N>(simd, first, slots, fronts, terms);
        let on_right = right.simd_gt(zero) & (finish[Side::Right].simd_lt(finish[Side::Left]) | left.simd_eq(zero));
        let best = on_right.select(right, left);
        let (found, ranks) = (best.simd_gt(zero), V::splat(simd, terms.one_gain) - one);
        let (rank, is_closing) = (found.select(best & ranks, zero - one), closable & !found);

        let (mut task, mut taken) = (V::splat(simd, terms.no_task), V::splat(simd, terms.no_slot));
        let (mut release, mut time, mut number) = (zero, zero, zero);
        for slot in slots {
            let (priority, own_release): (V, V) =
                (slot.priority[Side::Left].get(simd, first), slot.release.get(simd, first));
            let is_it = (priority & ranks).simd_eq(rank);
            task = is_it.select(slot.task.get(simd, first), task);
            time = is_it.select(slot.time.get(simd, first), time);
            release = is_it.select(own_release, release);
            taken = is_it.select(number, taken);
            slot.release.set(first, is_closing.select(zero, own_release));
            for priority in &mut slot.priority {
                priority.set(first, is_it.select(V::splat(simd, N::BARRED), priority.get(simd, first)));
            }
            number += one;
        }

        let end = on_right.select(finish[Side::Right], finish[Side::Left]).max(release) + time;
        for (side, is_own) in [(Side::Left, found & !on_right), (Side::Right, on_right)] {
            let work: V = fronts.work[side].get(simd, first);
            fronts.work[side].set(first, is_own.select(work + time, work));
            fronts.finish[side].set(first, is_own.select(end, finish[side]));
        }
        self.task.set(first, task);
        self.slot.set(first, taken);
        self.end.set(first, end);
        self.found |= (found.to_bitmask() as u32) << first;
        self.on_right |= (on_right.to_bitmask() as u32) << first;
        self.is_unsafe |= end.simd_gt(terms.safe).any_true();
    }
}

/// By side, the highest priority of a task that is assignable, or 0.
#[inline(always)]
fn best_priorities<S: Simd, V: SimdInt<S, Element = N>, N: Number>(
    simd: S,
    first: usize,
    slots: &[Slot<N>],
    fronts: &Fronts<N>,
    terms: &Terms<N>,
) -> [V; 2] {
    let (zero, gain) = (V::splat(simd, N::narrow(0)), V::splat(simd, terms.one_gain));
    let (mean_load, trial) = (V::splat(simd, terms.mean_load), V::splat(simd, terms.trial));
    let mut best = [zero; 2];
    for slot in slots {
        let (release, time): (V, V) = (slot.release.get(simd, first), slot.time.get(simd, first));
        for side in Side::BOTH {
            let (now, limit): (V, V) = (fronts.finish[side].get(simd, first), fronts.limit[side].get(simd, first));
            let end = release.max(now) + time;
            let mut priority: V = slot.priority[side].get(simd, first);
            priority = release.simd_le(now).select(priority + gain, priority);
            priority = (end.simd_ge(mean_load) & end.simd_le(trial)).select(priority + gain, priority);
            best[side] = end.simd_le(limit).select(best[side].max(priority), best[side]);
        }
    }
    best
}
