//! Many orders of one line decoded side by side, one in each lane.
//!
//! A step scores every ready task of every lane, as the printed decoder does, but in vectors and without a branch. That
//! beats the bitsets, whose branches no processor can predict, for as long as the ready tasks fit the slots. What
//! follows from a step is done lane by lane, in loops that have no branch either.

mod batch;
mod events;
mod release;
mod scan;

use fearless_simd::{Level, SimdIntElement, dispatch, prelude::*};

use super::decoder::Decoder;
use super::fitness::Totals;
use super::rules::Book;
use crate::line::{Line, Time};
use crate::rules::{Feature, Features};
use crate::sides::Side;
use batch::{Batch, Failure};
use release::Cell;

pub(super) const LANES: usize = 32;
/// How many arcs are copied at a time, whatever a task's real number.
const RUN: usize = 4;

/// Looking for an heir after every task pays if there is one for so many tasks.
const TASKS_PER_HEIR: usize = 3;

/// A sum or a variety would change the bars of all ready tasks at every step.
const TAKES: Features = Features::TEXTBOOK.and(&[Feature::Gaps, Feature::Spreads]);

/// A signed whole number that a lane can hold.
trait Number: SimdIntElement + Into<i32> {
    const MAX: Self;
    /// The sign bit, which bars a task when it is set in its priority.
    const BARRED: Self;

    /// Drops the bits that do not fit.
    fn narrow(value: i32) -> Self;

    #[inline(always)]
    fn wide(self) -> i32 {
        self.into()
    }
}

macro_rules! number {
    ($type:ty) => {
        impl Number for $type {
            const MAX: Self = <$type>::MAX;
            const BARRED: Self = <$type>::MIN;

            #[inline(always)]
            fn narrow(value: i32) -> Self {
                value as Self
            }
        }
    };
}
number!(i16);
number!(i32);

/// What a slot holds of a task that is the same in every lane.
#[derive(Clone, Copy, Debug, Default)]
struct Entrant {
    task: u32,
    time: i32,
    /// By side, all ones unless the task may go there as soon as it is ready.
    bars: [i16; 2],
}

#[derive(Clone, Copy, Debug, Default)]
#[repr(align(64))]
struct Task {
    /// The cells in lane 0 of its first successors, and the number of all. Its heir is not among them.
    heads: [Cell; RUN],
    degree: u32,
    own: Entrant,
    is_restricted: bool,
    /// An unrestricted successor that waits for no other task, and so takes over the slot at once.
    heir: Option<u32>,
    /// What the slot then holds. Without an heir it is barred.
    left_behind: Entrant,
}

/// The line as the lanes want it.
#[derive(Clone, Debug)]
pub(super) struct Narrow {
    /// One more than the line has, which stands for no task.
    tasks: Vec<Task>,
    has_heirs: bool,
    /// A priority holds the gains above the rank, which is turned over so that the best is the largest and none is 0.
    one_gain: i32,
    highest_priority: i64,
}

/// The memory that the lanes work in.
#[derive(Clone, Debug, Default)]
pub(super) struct Lanes {
    short: Option<Box<Batch<i16>>>,
    long: Option<Box<Batch<i32>>>,
}

impl Narrow {
    /// `None` if lanes cannot decode this line.
    pub fn new(line: &Line, book: &Book) -> Option<Self> {
        if !TAKES.includes(line.features()) || line.work > Time::from(i32::MAX / 4) {
            return None;
        }
        let entrant = |task: usize| {
            let bars = Side::BOTH.map(|side| -i16::from(book.is_restricted(task) || !line.sides_of(task).has(side)));
            Entrant { task: task as u32, time: line.times[task] as i32, bars }
        };
        let is_heir = |&next: &usize| line.predecessors.degree(next) == 1 && !book.is_restricted(next);
        let heir_of = |task: usize| line.successors.of(task).find(is_heir);
        let has_heirs = (0..line.len()).filter_map(heir_of).count() * TASKS_PER_HEIR >= line.len();
        let describe = |task: usize| {
            let heir = heir_of(task).filter(|_| has_heirs);
            let others = line.successors.of(task).filter(|&next| Some(next) != heir);
            let mut heads = [Cell::default(); RUN];
            heads.iter_mut().zip(others.clone()).for_each(|(head, next)| *head = Cell::new(next, 0));
            Task {
                heads,
                degree: others.count() as u32,
                own: entrant(task),
                is_restricted: book.is_restricted(task),
                heir: heir.map(|heir| heir as u32),
                left_behind: heir.map_or(Entrant { bars: [-1; 2], ..entrant(task) }, entrant),
            }
        };
        let one_gain = (line.len() + 1).next_power_of_two() as i32;
        // A task gains one for not waiting, and one for filling its station.
        let highest_priority = i64::from(one_gain) * i64::from(book.most_gain + 3) - 1;
        let tasks = (0..line.len()).map(describe).chain([Task::default()]).collect();
        Some(Self { tasks, has_heirs, one_gain, highest_priority })
    }

    /// Whether priorities and times fit such numbers, unless the last mated-station runs far over.
    fn fits<N: Number>(&self, decoder: &Decoder, trial: Time) -> bool {
        let longest_time = trial.max(decoder.mean_load) + decoder.longest;
        self.highest_priority.max(longest_time) <= N::MAX.wide().into()
    }
}

impl Lanes {
    /// The totals of up to [`LANES`] orders, from the narrowest lanes that can hold them. `None` if none can, if too
    /// many tasks get ready at once, or if an order is no permutation.
    pub fn decode(&mut self, level: Level, decoder: &Decoder, orders: &[u32], trial: Time) -> Option<&[Totals]> {
        let (narrow, trial) = (decoder.narrow.as_ref()?, trial.min(decoder.line.work));
        let rows = orders.len() / decoder.line.len();
        if narrow.fits::<i16>(decoder, trial) {
            let batch = self.short.get_or_insert_default();
            match dispatch!(level, simd => in_16_bits(simd, batch, (decoder, narrow), orders, trial)) {
                Ok(()) => return Some(&batch.totals[..rows]),
                Err(Failure::Overflow) => {}
                Err(Failure::TooWide | Failure::NoPermutation) => return None,
            }
        }
        let batch = narrow.fits::<i32>(decoder, trial).then(|| self.long.get_or_insert_default())?;
        dispatch!(level, simd => in_32_bits(simd, batch, (decoder, narrow), orders, trial)).ok()?;
        Some(&batch.totals[..rows])
    }
}

/// A decoder with its narrow line.
type Plan<'a> = (&'a Decoder, &'a Narrow);

#[inline(always)]
fn in_16_bits<S: Simd>(
    simd: S,
    batch: &mut Batch<i16>,
    plan: Plan,
    orders: &[u32],
    trial: Time,
) -> Result<(), Failure> {
    batch.run::<S, S::i16s>(simd, plan, orders, trial)
}

#[inline(always)]
fn in_32_bits<S: Simd>(
    simd: S,
    batch: &mut Batch<i32>,
    plan: Plan,
    orders: &[u32],
    trial: Time,
) -> Result<(), Failure> {
    batch.run::<S, S::i32s>(simd, plan, orders, trial)
}
