//! The priority decoder: a task order and a trial cycle time give a balance.

use std::sync::Arc;

use fearless_simd::Level;

use super::fitness::{Score, Totals, Weights};
use super::insertion::Suffixes;
use super::lanes::{self, LANES, Lanes, Narrow};
use super::state::{Ranking, State};
use crate::balance::{Balance, Slot};
use crate::error::{Error, ensure};
use crate::line::graph::Graph;
use crate::line::{Line, MAX_WORK, Time, ceil_div, ensure_stations};
use crate::random::Random;

/// What one step needs to know of a task.
#[derive(Clone, Copy, Debug)]
pub(super) struct Info {
    pub time: Time,
    /// All ones for each side on whose ready sets it stands. A restricted task stands on neither.
    pub listed: [u64; 2],
    /// Its part in the hash of a set of tasks.
    pub key: u64,
}

/// Holds no state of a decode, so threads can share it; each brings its own [`Scratch`].
///
/// Inside, tasks are numbered by rising time, so that those that would finish between the mean load and the trial
/// cycle time are one run of bits.
#[derive(Clone, Debug)]
pub struct Decoder {
    pub(super) line: Arc<Line>,
    pub(super) stations: usize,
    pub(super) weights: Weights,
    pub(super) mean_load: Time,
    pub(super) longest: Time,
    pub(super) info: Vec<Info>,
    pub(super) successors: Graph,
    pub(super) pending: Vec<u32>,
    pub(super) sources: Vec<u32>,
    pub(super) restricted: Vec<bool>,
    pub(super) outer: Vec<usize>,
    pub(super) inner: Vec<u32>,
    /// For each time, less its `shift` lowest bits, the first task that is at least that long.
    first_from: Vec<u32>,
    shift: u32,
    narrow: Option<Narrow>,
}

/// The memory that decoding works in, so that a decode allocates nothing.
#[derive(Clone, Debug, Default)]
pub struct Scratch {
    pub(super) ranking: Ranking,
    pub(super) trunk: State,
    pub(super) branch: State,
    pub(super) suffixes: Suffixes,
    lanes: Lanes,
}

impl Decoder {
    /// [`Self::score_all`] is fastest on a multiple of this many orders.
    pub const BATCH: usize = LANES;

    pub fn new(line: Arc<Line>, stations: usize, weights: Weights) -> Result<Self, Error> {
        ensure_stations(stations)?;
        let penalties = [weights.position_penalty, weights.zoning_penalty].map(|penalty| penalty.unwrap_or(0.0));
        let mut all =
            [weights.idle, weights.wait, weights.idle_spread, weights.wait_spread].into_iter().chain(penalties);
        ensure!(all.all(|weight| (0.0..=1e100).contains(&weight)), "a weight is negative or not a finite number");
        let mut outer: Vec<usize> = (0..line.len()).collect();
        outer.sort_by_key(|&task| line.times[task]);
        let mut inner = vec![0; line.len()];
        outer.iter().zip(0..).for_each(|(&task, number)| inner[task] = number);
        let restricted: Vec<_> = outer.iter().map(|&t| line.rules.is_fixed(t) || line.rules.has_partner(t)).collect();
        let mut random = Random::new(0);
        let describe = |(&task, &restricted): (&usize, &bool)| Info {
            time: line.times[task],
            listed: [1, 2].map(|side| if line.directions[task] & side != 0 && !restricted { u64::MAX } else { 0 }),
            key: random.bits(),
        };
        let info: Vec<Info> = outer.iter().zip(&restricted).map(describe).collect();
        let longest = line.longest();
        let shift = (Time::BITS - longest.leading_zeros()).saturating_sub(11);
        let first_from = (0..=(longest >> shift) + 1).map(|b| info.partition_point(|i| i.time >> shift < b) as u32);
        let pending: Vec<u32> = outer.iter().map(|&task| line.predecessors.degree(task) as u32).collect();
        let arcs = line.successors.arcs().map(|(a, b)| (inner[a] as usize, inner[b] as usize));
        Ok(Self {
            stations,
            weights,
            mean_load: ceil_div(line.work, (stations * line.sides) as Time),
            longest,
            first_from: first_from.collect(),
            successors: Graph::new(line.len(), arcs),
            sources: (0..line.len() as u32).filter(|&task| pending[task as usize] == 0).collect(),
            info,
            pending,
            restricted,
            outer,
            inner,
            shift,
            narrow: Narrow::new(&line),
            line,
        })
    }

    pub fn line(&self) -> &Line {
        &self.line
    }

    /// The fitness of any permutation of the tasks.
    pub fn score(&self, order: &[u32], trial: Time, scratch: &mut Scratch) -> Result<Score, Error> {
        self.load(order, trial, scratch)?;
        Ok(self.run(scratch))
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
            return Err((
                0,
                Error::new(crate::ErrorKind::Input, format!("each row must be an order of all {count} tasks")),
            ));
        }
        // Once lanes have failed, by a bad order or too many ready tasks, they are not tried again.
        let (level, mut narrow) = (Level::new(), self.narrow.as_ref().filter(|_| trial >= 0));
        for (batch, (orders, scores)) in orders.chunks(LANES * count).zip(scores.chunks_mut(LANES)).enumerate() {
            narrow = narrow.filter(|_| scores.len() == LANES);
            if let Some(totals) =
                narrow.and_then(|line| lanes::decode(level, self, line, orders, trial, &mut scratch.lanes))
            {
                scores.iter_mut().zip(&totals).for_each(|(score, totals)| *score = self.weigh(totals));
                continue;
            }
            narrow = None;
            for (row, (order, score)) in orders.chunks(count).zip(scores).enumerate() {
                *score = self.score(order, trial, scratch).map_err(|error| (batch * LANES + row, error))?;
            }
        }
        Ok(())
    }

    /// The balance of any permutation of the tasks. It may break restrictions: see [`Score::valid`].
    pub fn decode(&self, order: &[u32], trial: Time, scratch: &mut Scratch) -> Result<(Balance, Score), Error> {
        let score = self.score(order, trial, scratch)?;
        let slot = |&task: &u32| {
            let node = scratch.trunk.nodes[task as usize];
            Slot { station: node.place as usize / 2, side: node.place as usize % 2, start: node.moment }
        };
        Ok((Balance { slots: self.inner.iter().map(slot).collect() }, score))
    }

    pub(super) fn load(&self, order: &[u32], trial: Time, scratch: &mut Scratch) -> Result<(), Error> {
        let (count, ranking) = (self.inner.len(), &mut scratch.ranking);
        ensure!(trial >= 0, "the cycle time is negative");
        ensure!(order.len() == count, "an order holds all {count} tasks, not {}", order.len());
        ranking.trial = trial.min(MAX_WORK);
        ranking.order.resize(count, 0);
        ranking.rank.clear();
        ranking.rank.resize(count, u32::MAX);
        for ((&task, entry), rank) in order.iter().zip(&mut ranking.order).zip(0..) {
            ensure!(
                (task as usize) < count,
                "an order holds the tasks 0 to {}, but its entry {rank} is none of them",
                count - 1
            );
            *entry = self.inner[task as usize];
            let earlier = std::mem::replace(&mut ranking.rank[*entry as usize], rank);
            ensure!(earlier == u32::MAX, "the order is not a permutation: it holds task {task} twice");
        }
        Ok(())
    }

    /// Decodes the order that is loaded.
    pub(super) fn run(&self, scratch: &mut Scratch) -> Score {
        let Scratch { ranking, trunk, .. } = scratch;
        trunk.reset(self, ranking);
        let mut totals = Totals::default();
        while trunk.left > 0 {
            totals.add(&trunk.finish_station(self, ranking));
        }
        self.weigh(&totals)
    }

    pub(super) fn weigh(&self, totals: &Totals) -> Score {
        totals.score(&self.weights, self.stations * self.line.sides, self.line.work)
    }

    /// A run of tasks that holds all those with a time from `least` to `most`.
    #[inline]
    pub(super) fn with_time(&self, least: Time, most: Time) -> (usize, usize) {
        let bucket = |time: Time| (time.clamp(0, self.longest) >> self.shift) as usize;
        (self.first_from[bucket(least)] as usize, self.first_from[bucket(most) + 1] as usize)
    }
}
