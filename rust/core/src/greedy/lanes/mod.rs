//! Many orders of one line decoded side by side, one in each lane of a vector.
//!
//! A [`step`] scores every ready task of every lane, as the printed decoder does, but without a branch. That beats the
//! bitsets, whose branches no processor can predict, for as long as few tasks are ready at once. What follows from a
//! step is done lane by lane: the successors that get ready in [`arcs`], and the rarer events here.

mod arcs;
mod step;

use fearless_simd::{Level, dispatch, i16x32, i32x16, prelude::*};

use super::decoder::Decoder;
use super::fitness::Totals;
use super::restrictions::{Gains, Listener, RuleState};
use crate::line::Time;
use crate::sides::Side;
pub(super) use arcs::ARC_RUN;
use arcs::Cell;

/// The most lanes that a vector has.
pub(super) const LANES: usize = 32;
/// The most tasks that may be ready at once in one lane.
const SLOTS: usize = 256;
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
                column.as_flattened_mut()[index] = value as $number;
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

/// One figure of the ready tasks, by slot. Each lane keeps its ready tasks in its first slots, and the others have no tag and no gains.
type Column<R> = [R; SLOTS + 1];

/// The ready tasks.
#[derive(Clone, Debug)]
#[repr(C, align(64))]
struct Slots<R> {
    /// Turned over, so that the best is the largest and none is 0.
    ranks: Column<R>,
    /// Each task above [`SIDE_BITS`] for the sides that it is not barred from.
    tags: Column<R>,
    /// By side, what the restrictions add to a priority.
    gains: [Column<R>; 2],
    /// The first free slot of each lane times the number of lanes, plus the lane.
    free: R,
}

/// The open mated-stations in one model.
#[derive(Clone, Debug)]
#[repr(C, align(64))]
struct Model<R> {
    /// The latest finish of a ready task's predecessors.
    releases: Column<R>,
    times: Column<R>,
    finish: [R; 2],
    work: [R; 2],
    /// The finish of the side that the step is for: before the step, and then with its task.
    now: R,
    weight: R,
}

#[derive(Clone, Debug)]
#[repr(C, align(64))]
struct Capacity<R> {
    amounts: Column<R>,
    /// What is left of it on each side, and on the side that the step is for.
    room: [R; 2],
    room_now: R,
}

/// Up to [`Row::LANES`] decodes in progress. Sets of lanes are bits.
#[derive(Clone, Debug)]
struct Batch<R> {
    slots: Slots<R>,
    models: Vec<Model<R>>,
    capacities: Vec<Capacity<R>>,
    /// By side, the latest finish that the open mated-station allows. It is negative where the side is closed.
    limits: [R; 2],
    trial: i32,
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
    /// The lanes that have a new synchronous pair or a new mated-station. No other can have a pair that fits.
    pairing: u32,
    stations: [usize; LANES],
    /// The running clock at the start of the open mated-station.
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

/// Takes a lane's figure out of a slot, and moves its last one in.
#[inline(always)]
fn swap_remove<R: Row>(column: &mut Column<R>, lane: usize, slot: i32, last: i32) -> i32 {
    let (taken, moved) = (column[slot as usize].at(lane), column[last as usize].at(lane));
    column[slot as usize].put(lane, moved);
    column[last as usize].put(lane, 0);
    taken
}

impl<R: Row> Slots<R> {
    fn count(&self, lane: usize) -> usize {
        self.free.at(lane) as usize / R::LANES
    }

    fn tasks(&self, lane: usize) -> impl DoubleEndedIterator<Item = usize> + ExactSizeIterator {
        self.tags[..self.count(lane)].iter().map(move |tags| tags.at(lane) as usize >> SIDE_BITS)
    }

    /// Keeps the bars and gains of a lane's restricted tasks up to date.
    #[inline(always)]
    fn listener(&mut self, lane: usize, one_gain: i32) -> impl Listener {
        #[inline(always)]
        move |task: usize, old: Gains, new: Gains| {
            if old != new
                && let Some(slot) = { self.tasks(lane).rposition(|ready| ready == task) }
            {
                self.set_gains(slot, lane, task, new, one_gain);
            }
        }
    }

    #[inline(always)]
    fn set_gains(&mut self, slot: usize, lane: usize, task: usize, gains: Gains, one_gain: i32) {
        let sides = i32::from(gains.allows(Side::Left)) | i32::from(gains.allows(Side::Right)) << 1;
        self.tags[slot].put(lane, (task as i32) << SIDE_BITS | sides);
        self.gains.iter_mut().zip(gains.0).for_each(|(column, gain)| column[slot].put(lane, gain * one_gain));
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
        // A task gains one for not waiting, and one for filling its station.
        let highest_priority = (one_gain * (decoder.restricted.most_gain + 3).max(1 << SIDE_BITS) - 1) as Time;
        let largest = decoder.limits().sums.iter().fold(highest_priority, |largest, sum| largest.max(sum.max));
        let safe_finish = most / line.resolution() as Time - line.longest();
        if largest > most
            || safe_finish * (line.resolution() as Time) < trial.min(decoder.work()).max(decoder.mean_load)
        {
            return Err(Failure::Overflow);
        }
        let batch = memory.get_or_insert_with(Self::empty);
        (batch.trial, batch.one_gain, batch.safe_finish) =
            (trial.min(most) as i32, one_gain as i32, safe_finish as i32);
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

    fn empty() -> Box<Self> {
        let (zero, column) = (R::default(), [R::default(); SLOTS + 1]);
        Box::new(Self {
            slots: Slots { ranks: column, tags: column, gains: [column; 2], free: zero },
            models: vec![],
            capacities: vec![],
            limits: [zero; 2],
            trial: 0,
            one_gain: 0,
            safe_finish: 0,
            placed: zero,
            on_right: 0,
            retrying: 0,
            running: 0,
            pairing: 0,
            stations: [0; LANES],
            opened: [0; LANES],
            cells: vec![],
            releases: vec![],
            successors: vec![],
            rules: Default::default(),
            totals: Default::default(),
        })
    }

    fn begin(&mut self, decoder: &Decoder, orders: &[impl Copy + Into<i64>]) -> Result<(), Failure> {
        let (zero, column) = (R::default(), || [R::default(); SLOTS + 1]);
        let (finish, work) = ([zero; 2], [zero; 2]);
        let model = || Model { releases: column(), times: column(), finish, work, now: zero, weight: zero };
        let capacity = || Capacity { amounts: column(), room: [zero; 2], room_now: zero };
        self.models.resize_with(decoder.model_count(), model);
        self.capacities.resize_with(decoder.limits().sums.len(), capacity);
        for (number, model) in self.models.iter_mut().enumerate() {
            (model.finish, model.work, model.now) = (finish, work, zero);
            model.weight = R::all(decoder.mix.as_ref().map_or(0, |mix| mix.weights[number] as i32));
        }
        // A batch that failed has left its ready tasks behind.
        if self.running != 0 {
            self.for_each_column(|column| column.fill(zero));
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
                self.place_pairs(decoder)?;
            }
            let stuck = self.step::<S, MODELS, RULES>(simd, decoder)?;
            self.follow_step::<MODELS, RULES>(decoder)?;
            for lane in each_lane(stuck) {
                let is_last = self.stations[lane] + 1 >= decoder.stations;
                if is_last && self.slots.count(lane) > 0 {
                    self.force(decoder, lane)?
                } else {
                    self.close::<MODELS, RULES>(decoder, lane)
                }
            }
        }
        Ok(())
    }

    /// Sets the limits of a lane's new mated-station.
    #[inline(always)]
    fn open(&mut self, decoder: &Decoder, lane: usize) {
        let limit = if self.stations[lane] + 1 >= decoder.stations { R::MAX } else { self.trial };
        let open_sides = decoder.line.rules.places.open(self.stations[lane]);
        for side in Side::BOTH {
            self.limits[side].put(lane, if open_sides.has(side) { limit } else { -1 });
            for (capacity, sum) in self.capacities.iter_mut().zip(&decoder.limits().sums) {
                capacity.room[side].put(lane, sum.max as i32);
            }
        }
    }

    #[inline(always)]
    fn close<const MODELS: bool, const RULES: bool>(&mut self, decoder: &Decoder, lane: usize) {
        let models = if MODELS { &mut self.models[..] } else { &mut self.models[..1] };
        for side in Side::BOTH {
            let finish = decoder.need(models.iter().map(|model| model.finish[side].at(lane).into()));
            let work = decoder.need(models.iter().map(|model| model.work[side].at(lane).into()));
            self.totals[lane].add_station(finish, work);
        }
        let (count, mut latest) = (self.slots.count(lane), 0);
        for model in models {
            latest = model.finish.iter().fold(latest, |latest, finish| finish.at(lane).max(latest));
            model.finish.iter_mut().for_each(|row| row.put(lane, 0));
            model.work.iter_mut().for_each(|row| row.put(lane, 0));
            model.releases[..count].iter_mut().for_each(|row| row.put(lane, 0));
        }
        if RULES && !decoder.line.restrictions.is_empty() {
            let listener = self.slots.listener(lane, self.one_gain);
            self.totals[lane].violations += self.rules[lane].close(&decoder.restricted, listener).0;
            self.pairing |= u32::from(self.rules[lane].ready_pairs() > 0) << lane;
        }
        self.opened[lane] += latest;
        self.stations[lane] += 1;
        self.running &= !(u32::from(count == 0) << lane);
        self.open(decoder, lane);
    }

    /// A stuck last mated-station takes the best-ranked ready task, whatever it breaks.
    #[cold]
    fn force(&mut self, decoder: &Decoder, lane: usize) -> Result<(), Failure> {
        let Some(task) = self.slots.tasks(lane).max_by_key(|&task| self.cell(task, lane).rank) else { return Ok(()) };
        let side = decoder.line.sides_of(task).single().unwrap_or(self.first_side(decoder, lane));
        self.rules[lane].violations.unzoned += u32::from(!self.has_room(decoder, lane, task, side));
        self.place(decoder, lane, &[(task, side)])
    }

    /// A pair goes before single tasks, so every one that is assignable is placed before the next step.
    #[inline(never)]
    fn place_pairs(&mut self, decoder: &Decoder) -> Result<(), Failure> {
        for lane in each_lane(self.pairing) {
            while let Some(pair) = self.best_pair(decoder, lane) {
                self.place(decoder, lane, &pair)?;
            }
            self.pairing &= !(1 << lane);
        }
        Ok(())
    }

    fn best_pair(&self, decoder: &Decoder, lane: usize) -> Option<[(usize, Side); 2]> {
        let rank = |task: usize| u32::from(!self.cell(task, lane).rank);
        let fits = |pair: &[(usize, Side); 2]| {
            pair.iter().all(|&(task, side)| {
                let end = |model| Time::from(self.start(lane, pair, model)) + decoder.time(task, model);
                let need = decoder.need((0..self.models.len()).map(end));
                need <= self.limits[side].at(lane).into() && self.has_room(decoder, lane, task, side)
            })
        };
        self.rules[lane].best_pair(&decoder.restricted, self.first_side(decoder, lane), rank, fits)
    }

    fn has_room(&self, decoder: &Decoder, lane: usize, task: usize, side: Side) -> bool {
        self.capacities.iter().zip(decoder.amounts(task)).all(|(capacity, &own)| own <= capacity.room[side].at(lane))
    }

    #[inline(always)]
    fn need(&self, decoder: &Decoder, lane: usize, side: Side) -> Time {
        decoder.need(self.models.iter().map(|model| model.finish[side].at(lane).into()))
    }

    fn first_side(&self, decoder: &Decoder, lane: usize) -> Side {
        Side::numbered(usize::from(self.need(decoder, lane, Side::Right) < self.need(decoder, lane, Side::Left)))
    }

    /// When one task, or two on opposite sides, can start in a model.
    #[inline(always)]
    fn start(&self, lane: usize, tasks: &[(usize, Side)], model: usize) -> i32 {
        let earliest = |&(task, side): &(usize, Side)| {
            self.models[model].finish[side].at(lane).max(self.release(task, lane, model) - self.opened[lane])
        };
        tasks.iter().map(earliest).max().unwrap_or(0)
    }

    /// Places one task, or two on opposite sides, outside the steps.
    fn place(&mut self, decoder: &Decoder, lane: usize, tasks: &[(usize, Side)]) -> Result<(), Failure> {
        // With models, tasks count as starting together only if they are placed at once.
        let shared_start = if decoder.mix.is_some() { tasks[0].0 as Time } else { self.start(lane, tasks, 0).into() };
        for number in 0..self.models.len() {
            let (start, model) = (self.start(lane, tasks, number), &mut self.models[number]);
            for &(task, side) in tasks {
                let time = decoder.time(task, number) as i32;
                if start + time > self.safe_finish {
                    return Err(Failure::Overflow);
                }
                model.finish[side].put(lane, start + time);
                let work = &mut model.work[side];
                work.put(lane, work.at(lane) + time);
            }
        }
        for &(task, side) in tasks {
            for (capacity, amount) in self.capacities.iter_mut().zip(decoder.amounts(task)) {
                let room = &mut capacity.room[side];
                room.put(lane, (room.at(lane) - amount).max(0));
            }
            self.models.iter_mut().for_each(|model| model.now.put(lane, model.finish[side].at(lane)));
            self.vacate(lane, task);
            self.rules[lane].place(
                &decoder.restricted,
                task,
                side,
                shared_start,
                self.slots.listener(lane, self.one_gain),
            );
            self.follow_task(decoder, lane, task)?;
        }
        Ok(())
    }

    /// Moves a lane's last ready task into the slot of this one.
    fn vacate(&mut self, lane: usize, task: usize) {
        let Some(slot) = self.slots.tasks(lane).position(|ready| ready == task) else { return };
        let last = self.slots.count(lane) - 1;
        self.slots.free.put(lane, (last * R::LANES + lane) as i32);
        self.for_each_column(|column| _ = swap_remove(column, lane, slot as i32, last as i32));
    }

    #[inline(always)]
    fn for_each_column(&mut self, mut visit: impl FnMut(&mut Column<R>)) {
        let Slots { ranks, tags, gains: [left, right], .. } = &mut self.slots;
        for column in [ranks, tags, left, right] {
            visit(column);
        }
        for model in &mut self.models {
            visit(&mut model.releases);
            visit(&mut model.times);
        }
        self.capacities.iter_mut().for_each(|capacity| visit(&mut capacity.amounts));
    }
}
