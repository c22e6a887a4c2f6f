//! The priority decoder: a task order and a trial cycle time give a balance.

use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use fearless_simd::Level;

use super::clocks::Mix;
use super::fitness::{Fitness, Score, Totals, Weights};
use super::guide::NO_RESTRICTION;
use super::info::{Info, describe};
use super::lanes::{LANES, Narrow};
use super::rules::Book;
pub use super::scratch::Scratch;
use super::state::Node;
use crate::balance::Balance;
use crate::error::{Error, ErrorKind, ensure};
use crate::line::{Line, Time, ceil_div, ensure_stations};
use crate::question::Value;
use crate::rules::{Feature, Primitive};

/// Fewer orders than this are decoded one by one.
const FEWEST_FOR_LANES: usize = 8;
/// Times are looked up in a table of at most two to this power.
const TIME_BITS: u32 = 11;
/// A decode asks whether to stop once it has looked at so many ready tasks for each task of the line, and in all.
const LOOKS_PER_TASK: usize = 32;
const FEWEST_LOOKS: usize = 200_000;

/// Turns task orders into balances, as Li, Tang and Zhang (2016) do. It holds no state of a decode, so threads can
/// share it; each brings its own [`Scratch`].
///
/// Trial cycle times and those of a [`Score`] are in ticks. On a line with models they are in [`Self::grain`]s.
///
/// ```
/// use std::sync::Arc;
/// use talbp_core::{Decoder, Line, Scratch, Weights};
///
/// let line = Line::new(&[4, 3, 2, 5], None, &[(0, 1)])?;
/// let decoder = Decoder::new(Arc::new(line), 2, Weights::default())?;
/// let (balance, score) = decoder.decode(&[0, 1, 2, 3], 7, &mut Scratch::default())?;
/// assert_eq!((balance.stations(), score.cycle_time, score.valid), (2, 7, true));
/// # Ok::<(), talbp_core::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Decoder {
    pub(super) line: Arc<Line>,
    pub(super) stations: usize,
    pub(crate) book: Book,
    pub(super) mix: Option<Mix>,
    pub(super) narrow: Option<Narrow>,
    pub(super) fitness: Fitness,
    /// Whether the line has one model and no restrictions.
    pub(super) is_plain: bool,
    pub(super) is_two_sided: bool,
    pub(crate) mean_load: Time,
    pub(super) longest: Time,
    pub(super) looks_between_stops: usize,
    pub(super) info: Vec<Info>,
    /// The successors of one task after another.
    heads: Vec<u32>,
    /// As they are before a decode.
    pub(super) nodes: Vec<Node>,
    pub(super) sources: Vec<u32>,
    /// The tasks by rising time, so that those that would fill a station are one run.
    pub(super) by_time: Vec<u32>,
    /// For each time, less its `shift` lowest bits, the first of them that is at least that long.
    first_from: Vec<u32>,
    shift: u32,
    /// Tells it from every other decoder but its copies.
    pub(super) identity: u64,
}

impl Decoder {
    /// [`Self::score_all`] is fastest on a multiple of this many orders.
    pub const BATCH: usize = LANES;

    /// A decoder onto this many mated-stations.
    pub fn new(line: Arc<Line>, stations: usize, weights: Weights) -> Result<Self, Error> {
        Self::build(line, stations, weights, false)
    }

    /// The published mean load and fitness count every station. With `skips_closed` they count the open ones.
    pub(super) fn build(line: Arc<Line>, stations: usize, weights: Weights, skips_closed: bool) -> Result<Self, Error> {
        static MADE: AtomicU64 = AtomicU64::new(0);
        ensure_stations(stations)?;
        ensure!(Book::TAKES.and(&[Feature::Models]).includes(line.features()), "the decoder cannot take this line");
        let (book, mix) = (Book::new(line.clone()), Mix::new(&line));
        let work = mix.as_ref().map_or(line.work, Mix::work);
        let per_tick = mix.as_ref().map_or(1.0, |mix| line.resolution() as f64 / mix.grain as f64);
        let seats = |station: usize| if skips_closed { line.rules.places.open(station).len() } else { line.sides };
        let fitness = Fitness::new(weights, (0..stations).map(seats), work, per_tick)?;
        let mut by_time: Vec<u32> = (0..line.len() as u32).collect();
        by_time.sort_by_key(|&task| line.times[task as usize]);
        let shift = (Time::BITS - line.longest().leading_zeros()).saturating_sub(TIME_BITS);
        let shorter =
            |bucket: Time| by_time.partition_point(|&task| line.times[task as usize] >> shift < bucket) as u32;
        Ok(Self {
            stations,
            is_plain: line.restrictions.is_empty() && mix.is_none(),
            is_two_sided: line.sides == 2,
            mean_load: ceil_div(work, fitness.stations as Time),
            fitness,
            longest: mix.as_ref().map_or(line.longest(), Mix::longest),
            looks_between_stops: FEWEST_LOOKS.max(LOOKS_PER_TASK * line.len()),
            info: describe(&line, &book, &by_time),
            heads: line.successors.arcs().map(|(_, next)| next as u32).collect(),
            nodes: (0..line.len()).map(|task| Node::unplaced(line.predecessors.degree(task))).collect(),
            sources: (0..line.len() as u32).filter(|&task| line.predecessors.degree(task as usize) == 0).collect(),
            first_from: (0..=(line.longest() >> shift) + 1).map(shorter).collect(),
            narrow: Narrow::new(&line, &book),
            identity: MADE.fetch_add(1, Relaxed),
            by_time,
            shift,
            book,
            mix,
            line,
        })
    }

    /// The line that it decodes.
    pub fn line(&self) -> &Line {
        &self.line
    }

    /// How many [`Value`]s make one unit of its cycle times. It is 1 unless the models' weights are huge.
    pub fn grain(&self) -> Value {
        self.mix.as_ref().map_or(1, |mix| mix.grain)
    }

    /// The cycle time of a station that does the whole line.
    pub fn work(&self) -> Time {
        self.fitness.work
    }

    /// The fitness of any permutation of the tasks.
    pub fn score(&self, order: &[u32], trial: Time, scratch: &mut Scratch) -> Result<Score, Error> {
        self.load(order, trial, scratch)?;
        Ok(self.run(scratch, &mut || false).unwrap_or_default())
    }

    /// Fills `scores` with those of as many orders, which stand one after another. An error comes with its row.
    pub fn score_all(
        &self,
        orders: &[u32],
        trial: Time,
        scratch: &mut Scratch,
        scores: &mut [Score],
    ) -> Result<(), (usize, Error)> {
        let count = self.line.len();
        if orders.len() != count * scores.len() {
            return Err((0, Error::new(ErrorKind::Input, format!("each row must be an order of all {count} tasks"))));
        }
        // Once lanes have failed, by a bad order or too many ready tasks, they are not tried again.
        let (level, mut has_lanes) = (Level::new(), trial >= 0);
        for (batch, (orders, scores)) in orders.chunks(LANES * count).zip(scores.chunks_mut(LANES)).enumerate() {
            if has_lanes
                && scores.len() >= FEWEST_FOR_LANES
                && let Some(totals) = scratch.lanes.decode(level, self, orders, trial)
            {
                scores.iter_mut().zip(totals).for_each(|(score, totals)| *score = self.weigh(totals));
                continue;
            }
            has_lanes = false;
            for (row, (order, score)) in orders.chunks(count).zip(scores).enumerate() {
                *score = self.score(order, trial, scratch).map_err(|error| (batch * LANES + row, error))?;
            }
        }
        Ok(())
    }

    /// The balance of any permutation of the tasks. It may break restrictions: see [`Score::valid`].
    pub fn decode(&self, order: &[u32], trial: Time, scratch: &mut Scratch) -> Result<(Balance, Score), Error> {
        self.decode_until(order, trial, scratch, || false).map(Option::unwrap_or_default)
    }

    /// [`Self::decode`], or `None` if `stop` says so. That is asked only where so many tasks are ready at once that the
    /// work outgrows the size of the line.
    pub fn decode_until(
        &self,
        order: &[u32],
        trial: Time,
        scratch: &mut Scratch,
        mut stop: impl FnMut() -> bool,
    ) -> Result<Option<(Balance, Score)>, Error> {
        self.load(order, trial, scratch)?;
        let score = self.run(scratch, &mut stop);
        Ok(score.map(|score| (Balance { slots: scratch.trunk.nodes.iter().map(Node::slot).collect() }, score)))
    }

    /// The numbers of the restrictions that a decoded balance breaks. With models, they include each synchronous pair
    /// that was not placed in one step.
    pub fn broken(&self, balance: &Balance) -> Vec<usize> {
        let is_parted = |primitive: &Primitive| matches!(*primitive, Primitive::Synchronous([a, b]) if balance.slots[a].start != balance.slots[b].start);
        let mut broken = balance.broken(&self.line);
        broken.extend(
            self.line.restrictions.iter().filter(|rule| is_parted(&rule.primitive)).map(|rule| rule.restriction),
        );
        broken.retain(|&restriction| restriction != NO_RESTRICTION);
        broken.sort_unstable();
        broken.dedup();
        broken
    }

    pub(super) fn load(&self, order: &[u32], trial: Time, scratch: &mut Scratch) -> Result<(), Error> {
        scratch.owner = Some(self.identity);
        scratch.trace.forget();
        scratch.ranking.load(self.line.len(), order, trial).inspect_err(|_| scratch.owner = None)
    }

    /// Decodes the order that is loaded.
    fn run(&self, scratch: &mut Scratch, stop: &mut dyn FnMut() -> bool) -> Option<Score> {
        let Scratch { ranking, trunk, .. } = scratch;
        trunk.reset(self, ranking);
        let mut totals = Totals::default();
        while trunk.front.left > 0 {
            totals.add(&trunk.finish_station(self, ranking, stop)?);
        }
        Some(self.weigh(&totals))
    }

    pub(crate) fn weigh(&self, totals: &Totals) -> Score {
        self.fitness.score(totals)
    }

    /// No decode has a lower fitness whose first `full` mated-stations have these totals.
    #[inline]
    pub(super) fn least_fitness(&self, closed: &Totals, full: usize, trial: Time) -> f64 {
        match self.mix {
            None => self.fitness.least(closed, full, trial),
            Some(_) => self.fitness.penalties(closed),
        }
    }

    /// The latest finish that a mated-station allows.
    #[inline]
    pub(super) fn limit(&self, station: usize, trial: Time) -> Time {
        if station + 1 >= self.stations { Time::MAX } else { trial }
    }

    #[inline(always)]
    pub(super) fn successors(&self, info: &Info) -> impl Iterator<Item = usize> {
        self.heads[info.arcs[0] as usize..info.arcs[1] as usize].iter().map(|&next| next as usize)
    }

    /// A run of `by_time` that holds all tasks with a time from `least` to `most`.
    #[inline]
    pub(super) fn with_time(&self, least: Time, most: Time) -> (usize, usize) {
        let bucket = |time: Time| (time.clamp(0, self.longest) >> self.shift) as usize;
        (self.first_from[bucket(least)] as usize, self.first_from[bucket(most) + 1] as usize)
    }
}
