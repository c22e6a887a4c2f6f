//! Many orders of one line decoded side by side, one in each lane of a vector.
//!
//! A [`step`] scores every ready task of every lane, as the printed decoder does, but without a branch. That beats the
//! bitsets, whose branches no processor can predict, for as long as few tasks are ready at once. What follows from a
//! step is done lane by lane: the successors that get ready in [`arcs`], and the rarer [`events`].

mod arcs;
mod events;
mod step;

use fearless_simd::prelude::*;
use fearless_simd::{Level, dispatch, i16x32, i32x16};

use super::decoder::Decoder;
use super::fitness::Totals;
use super::restrictions::{Gains, Listener, RuleState};
use crate::classic::Side;
use crate::model::Time;
use arcs::Cell;

pub(super) use arcs::ARC_RUN;

/// The most lanes that a vector has.
pub(super) const LANES: usize = 32;
/// The most tasks that may be ready at once in one lane.
const SLOTS: usize = 256;
/// A tag has a bit for each side.
pub(super) const SIDE_BITS: u32 = 2;
/// Every step looks at every capacity.
const MOST_CAPACITIES: usize = 16;
/// The most tasks times models, each of which takes a number in every lane.
const MOST_RELEASES: usize = 1 << 19;

/// A whole number for each lane.
trait Row: Copy + Default {
    const LANES: usize;
    const MAX: i32;
    type Vector<S: Simd>: SimdInt<S, Element: Into<i32>>;

    fn at(&self, lane: usize) -> i32;
    /// Drops the bits that do not fit.
    fn put(&mut self, lane: usize, value: i32);
    /// The same at a slot times the number of lanes, plus a lane.
    fn put_in(column: &mut Column<Self>, index: usize, value: i32);
    fn all(value: i32) -> Self;
    fn load<S: Simd>(&self, simd: S) -> Self::Vector<S>;
    fn store<S: Simd>(&mut self, vector: Self::Vector<S>);
}

macro_rules! row {
    ($number:ty, $lanes:literal, $vector:ident) => {
        impl Row for [$number; $lanes] {
            const LANES: usize = $lanes;
            const MAX: i32 = <$number>::MAX as i32;
            type Vector<S: Simd> = $vector<S>;

            #[inline(always)]
            fn at(&self, lane: usize) -> i32 {
                self[lane % $lanes].into()
            }
            #[inline(always)]
            fn put(&mut self, lane: usize, value: i32) {
                self[lane % $lanes] = value as $number;
            }
            #[inline(always)]
            fn put_in(column: &mut Column<Self>, index: usize, value: i32) {
                column.0.as_flattened_mut()[index] = value as $number;
            }
            #[inline(always)]
            fn all(value: i32) -> Self {
                [value as $number; $lanes]
            }
            #[inline(always)]
            fn load<S: Simd>(&self, simd: S) -> $vector<S> {
                $vector::load_array_ref(simd, self)
            }
            #[inline(always)]
            fn store<S: Simd>(&mut self, vector: $vector<S>) {
                vector.store_array(self);
            }
        }
    };
}
row!(i16, 32, i16x32);
row!(i32, 16, i32x16);

/// One figure of the ready tasks, by slot. Each lane keeps its ready tasks in its first slots.
#[derive(Clone, Debug)]
#[repr(align(64))]
struct Column<R>([R; SLOTS + 1]);

impl<R: Row> Default for Column<R> {
    fn default() -> Self {
        Self([R::default(); SLOTS + 1])
    }
}

/// The ready tasks. An empty slot has no tag and no gains.
#[derive(Clone, Debug, Default)]
#[repr(C)]
struct Slots<R: Row> {
    /// The gains from restrictions on the left, above the rank. Ranks count down to 1, so that the best is the largest.
    priorities: Column<R>,
    /// Each task above [`SIDE_BITS`] for the sides that it is not barred from.
    tags: Column<R>,
    /// What the restrictions add on the right beyond that.
    right_gains: Column<R>,
    /// The first free slot of each lane times the number of lanes, plus the lane.
    free: R,
}

/// The open stations in one model.
#[derive(Clone, Debug, Default)]
#[repr(C)]
struct Model<R: Row> {
    /// The latest finish of a ready task's predecessors.
    releases: Column<R>,
    times: Column<R>,
    finish: [R; 2],
    work: [R; 2],
    /// The finish of the side that the step is for: before the step, and then with its task.
    now: R,
    weight: R,
}

#[derive(Clone, Debug, Default)]
#[repr(C)]
struct Capacity<R: Row> {
    amounts: Column<R>,
    /// What is left of it on each side, and on the side that the step is for.
    room: [R; 2],
    room_now: R,
}

/// Up to [`Row::LANES`] decodes in progress. Sets of lanes are bits.
#[derive(Clone, Debug, Default)]
struct Batch<R: Row> {
    slots: Slots<R>,
    models: Vec<Model<R>>,
    capacities: Vec<Capacity<R>>,
    /// By side, the latest finish that the open station allows. It is negative where the side is closed.
    limits: [R; 2],
    trial: i32,
    peak_weight: i32,
    /// What a gain adds to a priority: more than any rank.
    one_gain: i32,
    /// Up to this finish, one more task cannot overflow.
    safe_finish: i32,
    /// The task that the last step placed in each lane, or else the number of tasks.
    placed: R,
    on_right: u32,
    /// The lanes whose first side had no task, so that the next step is for the other.
    retrying: u32,
    running: u32,
    /// The lanes that have a new synchronous pair or a new station. No other can have a pair that fits.
    pairing: u32,
    /// By side, the lanes whose next step does not choose, but takes the task in their slot of `imposed_slots`.
    imposed: [u32; 2],
    imposed_slots: R,
    /// The right task of a pair whose left one is imposed, and the start of both.
    partners: [Option<usize>; LANES],
    starts: [Time; LANES],
    stations: [usize; LANES],
    /// The running clock at the start of the open station.
    opened: [i32; LANES],
    /// By task, then lane.
    cells: Vec<Cell>,
    /// With models, by cell and then model: the predecessors' latest finish on the running clock.
    releases: Vec<i32>,
    /// The cells of the successors of the tasks just placed.
    successors: Vec<u32>,
    rules: [RuleState; LANES],
    totals: [Totals; LANES],
}

/// Why a batch gave no result.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Failure {
    /// A number outgrew the lanes.
    Overflow,
    TooWide,
    NoPermutation,
}

/// The memory that the lanes work in.
#[derive(Clone, Debug, Default)]
pub(super) struct Lanes {
    short: Option<Box<Batch<[i16; 32]>>>,
    long: Option<Box<Batch<[i32; 16]>>>,
}

impl Lanes {
    /// Whether lanes can decode a line, if its numbers are small and few of its tasks are ready at once.
    pub fn take(decoder: &Decoder) -> bool {
        let (line, limits) = (&decoder.line, decoder.limits());
        let is_small = line.len() * decoder.model_count() <= MOST_RELEASES && limits.sums.len() <= MOST_CAPACITIES;
        is_small && limits.varieties.is_empty() && line.work <= Time::from(i32::MAX / 4) && decoder.grain() == 1
    }

    /// Tells the totals of up to [`LANES`] orders by their row, from the narrowest lanes that can hold them. `None` if
    /// none can, if too many tasks get ready at once, or if an order is no permutation.
    pub fn decode(
        &mut self,
        level: Level,
        decoder: &Decoder,
        (orders, trial): (&[impl Copy + Into<i64>], Time),
        mut tell: impl FnMut(usize, &Totals),
    ) -> Option<()> {
        match Batch::decode(&mut self.short, level, decoder, (orders, trial), &mut tell) {
            Err(Failure::Overflow) => Batch::decode(&mut self.long, level, decoder, (orders, trial), &mut tell).ok(),
            outcome => outcome.ok(),
        }
    }
}

#[inline(always)]
fn each_lane(mut lanes: u32) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let lane = (lanes != 0).then_some(lanes.trailing_zeros() as usize % LANES);
        lanes &= lanes.wrapping_sub(1);
        lane
    })
}

impl<R: Row> Slots<R> {
    fn count(&self, lane: usize) -> usize {
        self.free.at(lane) as usize / R::LANES
    }

    fn tasks(&self, lane: usize) -> impl DoubleEndedIterator<Item = usize> + ExactSizeIterator {
        self.tags.0[..self.count(lane)].iter().map(move |tags| tags.at(lane) as usize >> SIDE_BITS)
    }

    fn find(&self, lane: usize, task: usize) -> Option<usize> {
        self.tasks(lane).rposition(|ready| ready == task)
    }

    /// Keeps the bars and gains of a lane's restricted tasks up to date.
    #[inline(always)]
    fn listener(&mut self, lane: usize, one_gain: i32) -> impl Listener {
        #[inline(always)]
        move |task: usize, old: Gains, new: Gains| {
            if old != new
                && let Some(slot) = self.find(lane, task)
            {
                self.set_gains(slot, lane, task, new, one_gain);
            }
        }
    }

    #[inline(always)]
    fn set_gains(&mut self, slot: usize, lane: usize, task: usize, gains: Gains, one_gain: i32) {
        let sides = i32::from(gains.allows(Side::Left)) | i32::from(gains.allows(Side::Right)) << 1;
        self.tags.0[slot].put(lane, (task as i32) << SIDE_BITS | sides);
        let [left, right] = gains.0.map(|gain| gain * one_gain);
        let rank = self.priorities.0[slot].at(lane) & (one_gain - 1);
        self.priorities.0[slot].put(lane, rank + left);
        self.right_gains.0[slot].put(lane, right - left);
    }
}

impl<R: Row> Batch<R> {
    fn decode(
        memory: &mut Option<Box<Self>>,
        level: Level,
        decoder: &Decoder,
        (orders, trial): (&[impl Copy + Into<i64>], Time),
        tell: &mut dyn FnMut(usize, &Totals),
    ) -> Result<(), Failure> {
        let (line, most) = (&decoder.line, Time::from(R::MAX));
        let one_gain = (line.len() + 1).next_power_of_two();
        // A task gains one for not waiting, and one for filling its workplace.
        let highest_priority = (one_gain * (decoder.restricted.most_gain + 3).max(1 << SIDE_BITS) - 1) as Time;
        let largest = decoder.limits().sums.iter().fold(highest_priority, |largest, sum| largest.max(sum.max));
        let safe_finish = most / line.resolution() as Time - line.longest();
        let usual_need = trial.min(decoder.work()).max(decoder.mean_load);
        if largest > most || usual_need > safe_finish * line.resolution() as Time {
            return Err(Failure::Overflow);
        }
        let batch = memory.get_or_insert_default();
        batch.peak_weight = decoder.mix.as_ref().map_or(1, |mix| mix.peak_weight as i32);
        batch.trial = trial.min(most) as i32;
        (batch.one_gain, batch.safe_finish) = (one_gain as i32, safe_finish as i32);
        for (number, orders) in orders.chunks(R::LANES * line.len()).enumerate() {
            batch.begin(decoder, orders)?;
            match (&decoder.mix, decoder.is_plain) {
                (_, true) => dispatch!(level, simd => batch.run::<_, false, false>(simd, decoder)),
                (None, _) => dispatch!(level, simd => batch.run::<_, false, true>(simd, decoder)),
                (Some(_), _) => dispatch!(level, simd => batch.run::<_, true, true>(simd, decoder)),
            }?;
            (0..orders.len() / line.len()).for_each(|lane| tell(number * R::LANES + lane, &batch.totals[lane]));
        }
        Ok(())
    }

    fn begin(&mut self, decoder: &Decoder, orders: &[impl Copy + Into<i64>]) -> Result<(), Failure> {
        // A batch that failed has left its ready tasks behind.
        if self.running != 0 {
            (self.slots, self.imposed, self.partners) = Default::default();
        }
        self.models.resize_with(decoder.model_count(), Model::default);
        self.capacities.resize_with(decoder.limits().sums.len(), Capacity::default);
        for (number, model) in self.models.iter_mut().enumerate() {
            (model.finish, model.work, model.now) = Default::default();
            model.weight = R::all(decoder.mix.as_ref().map_or(0, |mix| mix.weights[number] as i32));
        }
        (0..R::LANES).for_each(|lane| self.slots.free.put(lane, lane as i32));
        (self.stations, self.opened, self.totals, self.retrying, self.pairing) = Default::default();
        self.running = u32::MAX >> (LANES - orders.len() / decoder.line.len());
        for lane in each_lane(self.running) {
            self.rules[lane].reset(&decoder.restricted);
            self.open(decoder, lane);
        }
        self.load(decoder, orders)
    }

    #[inline(always)]
    fn run<S: Simd, const MODELS: bool, const RULES: bool>(
        &mut self,
        simd: S,
        decoder: &Decoder,
    ) -> Result<(), Failure> {
        while self.running != 0 {
            if RULES && self.pairing != 0 {
                self.choose_pairs(decoder);
            }
            let stuck = self.step::<S, MODELS, RULES>(simd, decoder)?;
            self.follow_step::<MODELS, RULES>(decoder)?;
            for lane in each_lane(stuck) {
                if RULES && self.stations[lane] + 1 >= decoder.stations && self.slots.count(lane) > 0 {
                    self.force(decoder, lane);
                } else {
                    self.close::<MODELS, RULES>(decoder, lane);
                }
            }
        }
        Ok(())
    }
}
