//! Many orders of an unrestricted line decoded side by side, one in each lane of a vector.
//!
//! A step scores every ready task of every lane, as the printed decoder does, but without a branch. That beats the
//! bitsets, whose branches no processor can predict, for as long as the ready tasks fit the slots.

use fearless_simd::{Level, dispatch, i32x16, mask32x16, prelude::*};

use super::decoder::Decoder;
use super::fitness::Totals;
use crate::line::{Line, Time};

pub(super) const LANES: usize = 16;
/// Ready tasks stand in slots from 1 on. Slot 0 takes the writes of a lane that has nothing to do.
const SLOTS: usize = 256;
/// How many arcs are copied at a time, whatever a task's real number.
const RUN: usize = 8;

/// A priority holds, from the top: the gains, the rank turned over, the slot, and the task's sides.
const GAIN: i32 = 1 << 26;
const RANK_SHIFT: u32 = 10;
const SLOT_SHIFT: u32 = 2;

type Vector = [i32; LANES];

/// The line in 32 bits, in its own task numbers.
#[derive(Clone, Debug)]
pub(super) struct Narrow {
    tasks: Vec<Task>,
    /// For each task the number of its successors, then each as an index of [`Lanes::tasks`]. It begins with an empty
    /// row and ends in padding.
    rows: Vec<u32>,
    sources: Vec<u32>,
}

#[derive(Clone, Copy, Debug, Default)]
struct Task {
    /// On the running clock.
    release: i32,
    time: i32,
    priority: i32,
    pending: u32,
    row: i32,
}

/// One ready task of each lane. A priority of 0 marks an empty slot.
#[derive(Clone, Copy, Debug, Default)]
#[repr(align(64))]
struct Slot {
    release: Vector,
    time: Vector,
    priority: Vector,
    row: Vector,
}

#[derive(Clone, Debug, Default)]
pub(super) struct Lanes {
    /// By task, then lane.
    tasks: Vec<Task>,
    slots: Vec<Slot>,
    /// The successors of this step's tasks, as indexes of `tasks`.
    released: Vec<u32>,
}

/// Where the open mated-station of each lane stands, on the running clock.
struct Fronts<S: Simd> {
    station: i32x16<S>,
    opened: i32x16<S>,
    finish: [i32x16<S>; 2],
    work: [i32x16<S>; 2],
}

impl Narrow {
    /// `None` if lanes cannot decode this line.
    pub fn new(line: &Line) -> Option<Self> {
        let sources: Vec<u32> = (0..line.len() as u32).filter(|&t| line.predecessors.degree(t as usize) == 0).collect();
        if !line.restrictions.is_empty() || line.work >= 1 << 29 || sources.len() >= SLOTS {
            return None;
        }
        let (mut tasks, mut rows) = (vec![], vec![0]);
        for (task, (&time, &sides)) in line.times.iter().zip(&line.directions).enumerate() {
            let (pending, row) = (line.predecessors.degree(task) as u32, rows.len() as i32);
            tasks.push(Task { release: 0, time: time as i32, priority: sides.into(), pending, row });
            rows.push(line.successors.degree(task) as u32);
            rows.extend(line.successors.of(task).map(|next| (next * LANES) as u32));
        }
        rows.extend([0; RUN]);
        Some(Self { tasks, rows, sources })
    }
}

impl Lanes {
    /// Returns false unless there is a permutation for each lane.
    #[inline(always)]
    fn load(&mut self, line: &Narrow, orders: &[u32]) -> bool {
        let count = line.tasks.len();
        self.tasks.resize(count * LANES, Task::default());
        self.tasks.chunks_exact_mut(LANES).zip(&line.tasks).for_each(|(lanes, &task)| lanes.fill(task));
        let mut seen = 0;
        for (lane, order) in orders.chunks_exact(count).enumerate() {
            for (rank, &task) in order.iter().enumerate() {
                let Some(task) = self.tasks.get_mut(task as usize * LANES + lane) else { return false };
                seen |= task.priority;
                task.priority |= ((count - rank) as i32) << RANK_SHIFT;
            }
        }
        self.slots.resize(SLOTS, Slot::default());
        self.released.resize(LANES * count + RUN, 0);
        seen >> RANK_SHIFT == 0 && orders.len() == count * LANES
    }
}

/// The totals of each order, or `None` if one is no permutation or too many tasks get ready at once.
pub(super) fn decode(
    level: Level,
    decoder: &Decoder,
    line: &Narrow,
    orders: &[u32],
    trial: Time,
    lanes: &mut Lanes,
) -> Option<[Totals; LANES]> {
    lanes.load(line, orders).then(|| dispatch!(level, simd => run(simd, decoder, line, trial, lanes)))?
}

#[inline(always)]
fn run<S: Simd>(simd: S, decoder: &Decoder, line: &Narrow, trial: Time, lanes: &mut Lanes) -> Option<[Totals; LANES]> {
    let (tasks, released) = (&mut lanes.tasks[..], &mut lanes.released[..]);
    let slots: &mut [Slot; SLOTS] = lanes.slots.as_mut_slice().try_into().ok()?;
    let (trial, zero) = (trial.min(decoder.line.work) as i32, i32x16::splat(simd, 0));
    let mut fronts = Fronts { station: zero, opened: zero, finish: [zero; 2], work: [zero; 2] };
    let mut totals = [Totals::default(); LANES];
    // Where the side that is free first has found no task.
    let mut second_try = mask32x16::splat(simd, false);
    // Each lane's free slots are a stack, whose top is at its count of ready tasks.
    let mut free: [[u8; LANES]; SLOTS] = std::array::from_fn(|count| [(count + 1) as u8; LANES]);
    let (mut ready, mut used) = (zero + line.sources.len() as i32, line.sources.len());
    slots.iter_mut().for_each(|slot| slot.priority = [0; LANES]);
    for (&task, at) in line.sources.iter().zip(1..) {
        (0..LANES).for_each(|lane| slots[at].put(lane, at, &tasks[task as usize * LANES + lane]));
    }
    while ready.simd_gt(0).any_true() {
        let is_two_sided = mask32x16::splat(simd, decoder.line.sides == 2);
        let is_right = (fronts.finish[1].simd_lt(fronts.finish[0]) & is_two_sided) ^ second_try;
        let (now, side) = (is_right.select(fronts.finish[1], fronts.finish[0]), is_right.select(zero + 2, zero + 1));
        let (least, most) = (fronts.opened + decoder.mean_load as i32, fronts.opened + trial);
        let limit = fronts.station.simd_lt(decoder.stations as i32 - 1).select(most, zero + i32::MAX);
        let [mut best, mut best_end, mut best_time, mut best_row] = [zero; 4];
        for slot in slots.get(1..=used)? {
            let (release, time) = (i32x16::from_slice(simd, &slot.release), i32x16::from_slice(simd, &slot.time));
            let (priority, end) = (i32x16::from_slice(simd, &slot.priority), release.max(now) + time);
            let fits = end.simd_le(limit) & (priority & side).simd_gt(0);
            let priority = release.simd_le(now).select(priority + GAIN, priority);
            let priority = (end.simd_ge(least) & end.simd_le(most)).select(priority + GAIN, priority);
            let priority = fits.select(priority, zero);
            let wins = priority.simd_gt(best);
            (best, best_end, best_time) =
                (best.max(priority), wins.select(end, best_end), wins.select(time, best_time));
            best_row = wins.select(i32x16::from_slice(simd, &slot.row), best_row);
        }

        let found = best.simd_gt(0);
        for (own, is_own) in [!is_right, is_right].into_iter().enumerate() {
            fronts.finish[own] = (found & is_own).select(best_end, fronts.finish[own]);
            fronts.work[own] += is_own.select(best_time, zero);
        }
        let failed = !found & ready.simd_gt(0);
        if (failed & second_try).any_true() {
            fronts.close(failed & second_try, &mut totals);
        }
        second_try = failed & !second_try;

        // A lane that found nothing frees slot 0, at a place of its stack that is never read.
        let tops: Vector = found.select(ready - 1, zero + (SLOTS as i32 - 1)).into();
        let mut counts: Vector = found.select(ready - 1, ready).into();
        let [best, ends, rows]: [Vector; 3] = [best.into(), best_end.into(), best_row.into()];
        let mut arcs = 0;
        for lane in 0..LANES {
            let at = (best[lane] >> SLOT_SHIFT) as u8;
            slots[usize::from(at)].priority[lane] = 0;
            free[tops[lane] as usize % SLOTS][lane] = at;
            let row = line.rows.get(rows[lane] as usize..)?;
            let [degree, heads @ ..] = row.first_chunk::<{ RUN + 1 }>()?;
            *released.get_mut(arcs..)?.first_chunk_mut()? = heads.map(|head| head + lane as u32);
            if *degree as usize > RUN {
                copy_row(&row[1..=*degree as usize], lane as u32, &mut released[arcs..]);
            }
            arcs += *degree as usize;
        }
        // The successors that get ready move to the front, so that the others cost no write to a slot.
        let mut fresh = 0;
        for arc in 0..arcs {
            let entry = released[arc];
            let task = &mut tasks[entry as usize];
            task.release = task.release.max(ends[entry as usize % LANES]);
            task.pending -= 1;
            released[fresh] = entry;
            fresh += usize::from(task.pending == 0);
        }
        for &entry in &released[..fresh] {
            let lane = entry as usize % LANES;
            let at = usize::from(free[counts[lane] as usize % SLOTS][lane]);
            slots[at].put(lane, at, &tasks[entry as usize]);
            counts[lane] += 1;
            used = used.max(counts[lane] as usize);
        }
        ready = i32x16::from_slice(simd, &counts);
    }
    fronts.close(mask32x16::splat(simd, true), &mut totals);
    Some(totals)
}

#[cold]
fn copy_row(heads: &[u32], lane: u32, released: &mut [u32]) {
    released.iter_mut().zip(heads).for_each(|(entry, head)| *entry = head + lane);
}

impl Slot {
    #[inline(always)]
    fn put(&mut self, lane: usize, at: usize, task: &Task) {
        (self.release[lane], self.time[lane], self.row[lane]) = (task.release, task.time, task.row);
        self.priority[lane] = task.priority | (at as i32) << SLOT_SHIFT;
    }
}

impl<S: Simd> Fronts<S> {
    /// Adds the open mated-station of some lanes to their totals, and opens the next.
    #[inline(always)]
    fn close(&mut self, lanes: mask32x16<S>, totals: &mut [Totals; LANES]) {
        let (next, zero) = (self.finish[0].max(self.finish[1]), i32x16::splat(self.opened.simd, 0));
        for side in 0..2 {
            let [finish, work]: [Vector; 2] = [(self.finish[side] - self.opened).into(), self.work[side].into()];
            for lane in crate::bits::members([lanes.to_bitmask()].into_iter()) {
                totals[lane].add_station(finish[lane].into(), work[lane].into());
            }
            self.finish[side] = lanes.select(next, self.finish[side]);
            self.work[side] = lanes.select(zero, self.work[side]);
        }
        self.opened = lanes.select(next, self.opened);
        self.station = lanes.select(self.station + 1, self.station);
    }
}
