//! The priority decoder: a task order and a trial cycle time give a balance.

use std::sync::Arc;
use std::sync::atomic::AtomicU64;
use std::sync::atomic::Ordering::Relaxed;

use fearless_simd::Level;

use super::fitness::{Fitness, Score, Totals, Weights};
use super::insertion::{Endings, Trace};
use super::lanes::{ARC_RUN, LANES, Lanes, SIDE_BITS};
use super::models::Mix;
use super::ranking::Ranking;
use super::ready::ones;
use super::restrictions::Restricted;
use super::state::{NOWHERE, Node, State};
use crate::bits::mix;
use crate::classic::rules::{Feature, Features, NO_RESTRICTION, Primitive, Resources};
use crate::classic::{Balance, Side, Textbook};
use crate::error::{Error, ErrorKind, ensure};
use crate::model::{MAX_WORK, Time, ceil_div, ensure_stations};
use crate::question::Value;

const TAKES: Features =
    Features::TEXTBOOK.and(&[Feature::Gaps, Feature::Sums, Feature::Varieties, Feature::Spreads, Feature::Models]);
/// Fewer orders than this are decoded one by one.
const FEWEST_FOR_LANES: usize = 8;
/// Times are looked up in a table of at most two to this power.
const TIME_BITS: u32 = 11;
/// A decode asks whether to stop once it has looked at so many ready tasks for each task of the line, and in all.
const LOOKS_PER_TASK: usize = 32;
const FEWEST_LOOKS: usize = 200_000;

/// What one step needs to know of a task.
#[derive(Clone, Copy, Debug, Default)]
#[repr(align(64))]
pub(super) struct Info {
    pub time: Time,
    /// All ones for each side that may take it as soon as it is ready. For a restricted task, its gains decide.
    pub listed: [u64; 2],
    /// Its part in the hash of a set of tasks.
    pub key: u64,
    /// Its position among the tasks by rising time.
    pub length: u32,
    /// The number of its successors, and the first few.
    pub degree: u16,
    pub first_heads: [u32; ARC_RUN],
    /// For the lanes: the task, above a bit for each side that it is listed for.
    pub tag: i32,
    pub is_restricted: bool,
}

/// The memory that decoding works in, so that a decode allocates nothing.
#[derive(Clone, Debug, Default)]
pub struct Scratch {
    /// The decoder that `ranking` was loaded for, and that `trace` is of.
    pub(super) owner: Option<u64>,
    pub(crate) ranking: Ranking,
    pub(crate) trunk: State,
    pub(super) branch: State,
    pub(super) trace: Trace,
    pub(super) endings: Endings,
    lanes: Lanes,
}

/// Turns task orders into balances, as Li, Tang and Zhang (2016) do. It holds no state of a decode, so threads can
/// share it; each brings its own [`Scratch`].
///
/// Trial cycle times and those of a [`Score`] are in ticks. On a line with models they are in [`Self::grain`]s.
///
/// ```
/// use std::sync::Arc;
/// use talbp_core::classic::{Decoder, Scratch, Textbook, Weights};
/// use talbp_core::{Description, Problem};
///
/// let problem = Problem::new(Description::new(&[4, 3, 2, 5], None, &[(0, 1)]))?;
/// let line = Textbook::relaxing(&problem).unwrap();
/// let decoder = Decoder::new(Arc::new(line), 2, Weights::default())?;
/// let (balance, score) = decoder.decode(&[0, 1, 2, 3], 7, &mut Scratch::default())?;
/// assert_eq!((balance.stations(), score.cycle_time, score.valid), (2, 7, true));
/// # Ok::<(), talbp_core::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Decoder {
    pub(crate) line: Arc<Textbook>,
    pub(crate) stations: usize,
    pub(super) restricted: Restricted,
    pub(super) mix: Option<Mix>,
    pub(super) fitness: Fitness,
    /// Whether the line has one model and no restrictions.
    pub(super) is_plain: bool,
    pub(super) is_two_sided: bool,
    pub(super) has_restricted_tasks: bool,
    /// Whether it has a capacity or a limit on tools per workplace.
    pub(super) has_capacities: bool,
    /// Whether a task that is not barred may still find no room on a side.
    pub(super) checks_room: bool,
    pub(super) uses_lanes: bool,
    /// For the lanes: by task, then capacity.
    amounts: Vec<i32>,
    pub(crate) mean_load: Time,
    pub(super) longest: Time,
    pub(super) looks_between_stops: usize,
    /// One more than the line has, which stands for no task.
    pub(super) info: Vec<Info>,
    /// As they are before a decode.
    pub(super) nodes: Vec<Node>,
    pub(super) sources: Vec<u32>,
    /// The tasks by rising time, so that those that would fill a workplace are one run.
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

    /// A decoder onto this many stations.
    pub fn new(line: Arc<Textbook>, stations: usize, weights: Weights) -> Result<Self, Error> {
        Self::build(line, stations, weights, false)
    }

    /// The published mean load and fitness count every workplace. With `skips_closed` they count the open ones.
    pub(super) fn build(
        line: Arc<Textbook>,
        stations: usize,
        weights: Weights,
        skips_closed: bool,
    ) -> Result<Self, Error> {
        static MADE: AtomicU64 = AtomicU64::new(0);
        ensure_stations(stations)?;
        ensure!(TAKES.includes(line.features()), "the decoder cannot take this line");
        let (restricted, mix) = (Restricted::new(line.clone()), Mix::new(&line));
        let work = mix.as_ref().map_or(line.work, Mix::work);
        let per_tick = mix.as_ref().map_or(1.0, |mix| line.resolution() as f64 / mix.grain as f64);
        let counted = |station: usize| if skips_closed { line.rules.places.open(station).len() } else { line.sides };
        let fitness = Fitness::new(weights, (0..stations).map(counted), work, per_tick)?;
        let mut by_time: Vec<u32> = (0..line.len() as u32).collect();
        by_time.sort_by_key(|&task| line.times[task as usize]);
        let shift = (Time::BITS - line.longest().leading_zeros()).saturating_sub(TIME_BITS);
        let shorter =
            |bucket: Time| by_time.partition_point(|&task| line.times[task as usize] >> shift < bucket) as u32;
        let limits = &line.rules.resources;
        let has_capacities = !limits.sums.is_empty() || !limits.varieties.is_empty();
        let unplaced = |task| Node { moment: 0, pending: line.predecessors.degree(task) as u32, workplace: NOWHERE };
        let mut decoder = Self {
            stations,
            is_plain: line.restrictions.is_empty() && mix.is_none(),
            is_two_sided: line.sides == 2,
            has_restricted_tasks: (0..line.len()).any(|task| restricted.entry(task).is_some()),
            has_capacities,
            checks_room: has_capacities,
            uses_lanes: false,
            amounts: vec![],
            mean_load: ceil_div(work, fitness.workplaces as Time),
            fitness,
            longest: mix.as_ref().map_or(line.longest(), Mix::longest),
            looks_between_stops: FEWEST_LOOKS.max(LOOKS_PER_TASK * line.len()),
            info: describe(&line, &restricted, &by_time),
            nodes: (0..line.len()).map(unplaced).collect(),
            sources: (0..line.len() as u32).filter(|&task| line.predecessors.degree(task as usize) == 0).collect(),
            first_from: (0..=(line.longest() >> shift) + 1).map(shorter).collect(),
            identity: MADE.fetch_add(1, Relaxed),
            by_time,
            shift,
            restricted,
            mix,
            line: line.clone(),
        };
        decoder.uses_lanes = Lanes::take(&decoder);
        if decoder.uses_lanes {
            decoder.amounts = vec![0; line.len() * limits.sums.len()];
            for (number, sum) in limits.sums.iter().enumerate() {
                for &(task, amount) in &sum.amounts {
                    decoder.amounts[task * limits.sums.len() + number] = amount as i32;
                }
            }
        }
        Ok(decoder)
    }

    /// The line that it decodes.
    pub fn line(&self) -> &Textbook {
        &self.line
    }

    /// The stations that it decodes onto.
    pub fn stations(&self) -> usize {
        self.stations
    }

    /// How many [`Value`]s make one unit of its cycle times. It is 1 unless the models' weights are huge.
    pub fn grain(&self) -> Value {
        self.mix.as_ref().map_or(1, |mix| mix.grain)
    }

    /// One of its cycle times as a [`Value`].
    pub fn value(&self, time: Time) -> Value {
        Value::from(time) * self.grain()
    }

    /// A [`Value`] as a trial cycle time. A negative one stays so, to be refused.
    pub fn units(&self, value: Value) -> Time {
        let grains = if self.grain() == 1 { value } else { value.div_euclid(self.grain()) };
        grains.clamp(-1, MAX_WORK.into()) as Time
    }

    /// The cycle time of a workplace that does the whole line.
    pub fn work(&self) -> Time {
        self.fitness.work
    }

    /// The fitness of any permutation of the tasks.
    pub fn score(&self, order: &[impl Copy + Into<i64>], trial: Time, scratch: &mut Scratch) -> Result<Score, Error> {
        self.load(order, trial, scratch)?;
        Ok(self.run(scratch, &mut || false).unwrap_or_default())
    }

    /// Fills `scores` with those of as many orders, which stand one after another. An error comes with its row.
    pub fn score_all(
        &self,
        orders: &[impl Copy + Into<i64>],
        trial: Time,
        scratch: &mut Scratch,
        scores: &mut [Score],
    ) -> Result<(), (usize, Error)> {
        let count = self.line.len();
        if orders.len() != count * scores.len() {
            return Err((0, Error::new(ErrorKind::Input, format!("each row must be an order of all {count} tasks"))));
        }
        // Once lanes have failed, by a bad order or too many ready tasks, they are not tried again.
        let (level, mut has_lanes) = (Level::new(), self.uses_lanes && trial >= 0);
        for (batch, (orders, scores)) in orders.chunks(LANES * count).zip(scores.chunks_mut(LANES)).enumerate() {
            has_lanes &= scores.len() >= FEWEST_FOR_LANES;
            let keep = |row: usize, totals: &Totals| scores[row] = self.weigh(totals);
            has_lanes = has_lanes && scratch.lanes.decode(level, self, (orders, trial), keep).is_some();
            if has_lanes {
                continue;
            }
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
        order: &[impl Copy + Into<i64>],
        trial: Time,
        scratch: &mut Scratch,
        mut stop: impl FnMut() -> bool,
    ) -> Result<Option<(Balance, Score)>, Error> {
        self.load(order, trial, scratch)?;
        let score = self.run(scratch, &mut stop);
        Ok(score.map(|score| (scratch.trunk.balance(), score)))
    }

    /// The numbers of the restrictions that a decoded balance breaks. With models, they include each synchronous pair
    /// that was not placed in one step.
    pub fn broken(&self, balance: &Balance) -> Vec<usize> {
        let is_parted = |primitive: &Primitive| match *primitive {
            Primitive::Synchronous([a, b]) => balance.slots[a].start != balance.slots[b].start,
            _ => false,
        };
        let parted = self.line.restrictions.iter().filter(|rule| is_parted(&rule.primitive));
        let mut broken = balance.broken(&self.line);
        broken.extend(parted.map(|rule| rule.restriction));
        broken.retain(|&restriction| restriction != NO_RESTRICTION);
        broken.sort_unstable();
        broken.dedup();
        broken
    }

    pub(crate) fn load(
        &self,
        order: &[impl Copy + Into<i64>],
        trial: Time,
        scratch: &mut Scratch,
    ) -> Result<(), Error> {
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

    /// No decode has a lower fitness whose first `full` stations have these totals.
    #[inline]
    pub(super) fn least_fitness(&self, closed: &Totals, full: usize, trial: Time) -> f64 {
        match self.mix {
            None => self.fitness.least(closed, full, trial),
            Some(_) => self.fitness.penalties(closed),
        }
    }

    #[inline(always)]
    pub(super) fn limits(&self) -> &Resources {
        &self.line.rules.resources
    }

    #[inline(always)]
    pub(super) fn amounts(&self, task: usize) -> &[i32] {
        &self.amounts[task * self.limits().sums.len()..][..self.limits().sums.len()]
    }

    pub(super) fn model_count(&self) -> usize {
        self.mix.as_ref().map_or(1, |mix| mix.weights.len())
    }

    #[inline(always)]
    pub(super) fn time(&self, task: usize, model: usize) -> Time {
        self.mix.as_ref().map_or(self.info[task].time, |mix| mix.row(&mix.times, task)[model])
    }

    /// The cycle time that a workplace needs whose models finish at these times.
    #[inline(always)]
    pub(super) fn need(&self, mut finishes: impl Iterator<Item = Time>) -> Time {
        if let Some(mix) = &self.mix { mix.need(finishes) } else { finishes.next().unwrap_or(0) }
    }

    #[inline(always)]
    pub(super) fn successors(&self, task: usize) -> impl Iterator<Item = usize> {
        let few = self.info[task].first_heads.get(..self.info[task].degree.into());
        few.unwrap_or_else(|| self.line.successors.row(task)).iter().map(|&next| next as usize)
    }

    /// A run of `by_time` that holds all tasks with a time from `least` to `most`.
    #[inline]
    pub(super) fn with_time(&self, least: Time, most: Time) -> (usize, usize) {
        let bucket = |time: Time| (time.clamp(0, self.longest) >> self.shift) as usize;
        (self.first_from[bucket(least)] as usize, self.first_from[bucket(most) + 1] as usize)
    }
}

fn describe(line: &Textbook, restricted: &Restricted, by_time: &[u32]) -> Vec<Info> {
    let mut all = vec![Info::default(); line.len() + 1];
    for (task, info) in all[..line.len()].iter_mut().enumerate() {
        let successors = line.successors.row(task);
        info.is_restricted = restricted.entry(task).is_some();
        info.listed = Side::BOTH.map(|side| ones(line.sides_of(task).has(side) && !info.is_restricted));
        info.tag = (task as i32) << SIDE_BITS | if info.is_restricted { 0 } else { line.sides_of(task).bits().into() };
        (info.time, info.key) = (line.times[task], mix(task as u64));
        info.degree = successors.len() as u16;
        info.first_heads.iter_mut().zip(successors).for_each(|(head, &next)| *head = next);
    }
    by_time.iter().zip(0..).for_each(|(&task, length)| all[task as usize].length = length);
    all
}
