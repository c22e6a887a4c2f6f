//! The order of a day's products: first the least overrun, by annealing, and then the most even spread.
//!
//! A change swaps two products, moves one, or reverses a stretch. The day is timed again from the change on, until
//! the drifts are what they were.

use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::time::Instant;

use super::{Day, Operator, Product, ROUNDING, Timer};
use crate::budget::Budget;
use crate::error::{Error, ensure};
use crate::random::Random;
use crate::search::tuning::sequence as tuning;
use crate::solve::Options;

/// A smaller gain in unevenness is only rounding.
const LEAST_GAIN: f64 = 1e-6;

/// The best order found.
#[derive(Clone, Debug)]
pub struct Sequence {
    /// The numbers of the orders. Equal products stay in the order of their numbers.
    pub order: Vec<usize>,
    /// No sequence has less overrun.
    pub bound: f64,
    /// By operator: the mean time that a product takes, without the waits that drift would use up.
    pub loads: Vec<f64>,
}

impl Day {
    /// The search goes on until it meets its bound or a limit. Unless it `persists`, it also ends when it is stuck.
    pub fn sequence(
        &self,
        orders: &[Product],
        options: &Options,
        persists: bool,
        cancel: &AtomicBool,
    ) -> Result<Sequence, Error> {
        self.ensure_known(orders)?;
        ensure!(!orders.is_empty(), "a day needs an order");
        let began = Instant::now();
        let has_used = |part: f64| {
            cancel.load(Relaxed) || options.time_limit.is_some_and(|it| began.elapsed() >= it.mul_f64(part))
        };
        let mut sorted: Vec<usize> = (0..orders.len()).collect();
        sorted.sort_by_key(|&order| &orders[order]);
        let alike: Vec<&[usize]> = sorted.chunk_by(|&a, &b| orders[a] == orders[b]).collect();
        let Some(kinds) = Kinds::new(self, orders, &alike, || has_used(1.0)) else {
            return Ok(Sequence { order: (0..orders.len()).collect(), bound: 0.0, loads: vec![] });
        };
        let mut listed = vec![0; orders.len()];
        alike.iter().zip(0..).for_each(|(same, kind)| same.iter().for_each(|&order| listed[order] = kind));
        let [level, listed] = [level(&alike), listed].map(|order| Search::new(&kinds, order));
        let start = if listed.overrun < level.overrun - kinds.noise { listed } else { level };

        // Each thread anneals by itself, until one of them meets the bound. Under iterations that would not repeat.
        let steps = options.iterations.map_or(u64::MAX, |it| it.saturating_mul(tuning::STEPS_PER_ITERATION));
        let threads = if options.iterations.is_some() { 1 } else { options.threads as u64 };
        let unless_persisting = |steps: u64| if persists { u64::MAX } else { steps * orders.len() as u64 };
        let is_proven = AtomicBool::new(false);
        let must_stop = || is_proven.load(Relaxed) || has_used(tuning::OVERRUN_PART);
        let anneal = |thread: u64| {
            let mut budget = Budget::new((steps as f64 * tuning::OVERRUN_PART) as u64, &must_stop);
            let mut random = Random::new(options.seed ^ thread.reverse_bits());
            let best = start.clone().annealed(unless_persisting(tuning::PATIENCE), &mut random, &mut budget);
            is_proven.fetch_or(best.overrun <= kinds.bound + kinds.noise, Relaxed);
            (best, budget.spent())
        };
        let (mut best, spent) = std::thread::scope(|scope| {
            let spawn = |thread: u64| std::thread::Builder::new().spawn_scoped(scope, move || anneal(thread)).ok();
            let others: Vec<_> = (1..threads).map_while(spawn).collect();
            let found = others.into_iter().map(|it| it.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)));
            found.fold(anneal(0), |best, own| if own.0.overrun < best.0.overrun { own } else { best })
        });
        let steps_left = steps.saturating_sub(spent).min(unless_persisting(tuning::SPREAD_STEPS));
        best.spread(&mut Random::new(options.seed), &mut Budget::new(steps_left, &|| has_used(1.0)));

        let mut waiting: Vec<_> = alike.iter().map(|same| same.iter().copied()).collect();
        let order = best.order.iter().filter_map(|&kind| waiting[kind as usize].next()).collect();
        Ok(Sequence { order, bound: kinds.bound, loads: kinds.loads })
    }
}

/// Each kind at equal distances. The golden ratio keeps the first products of the kinds apart.
fn level(alike: &[&[usize]]) -> Vec<u32> {
    let mut due: Vec<(f64, u32)> = vec![];
    for (same, kind) in alike.iter().zip(0..) {
        let first = (0.5 + f64::from(kind) * (1.0 + 5f64.sqrt()) / 2.0).fract();
        due.extend((0..same.len()).map(|number| ((first + number as f64) / same.len() as f64, kind)));
    }
    due.sort_by(|a, b| a.0.total_cmp(&b.0));
    due.into_iter().map(|(_, kind)| kind).collect()
}

/// The different products of a day, timed once.
///
/// A finish is the longest of some sums of times, and each sum begins at the drift of one operator of the station. So
/// it is the largest of those drifts, each plus a *span* that depends on the product alone.
struct Kinds {
    /// Those of the stations that can fall behind, numbered anew.
    operators: Vec<Operator>,
    /// By kind: for each operator, the span from each operator of the station.
    spans: Vec<Vec<f64>>,
    /// By kind, and by model and then option: 1 if the kind has it, less the share of the orders that do.
    surpluses: Vec<Vec<f64>>,
    most_copies: usize,
    bound: f64,
    loads: Vec<f64>,
    /// The most drift, and the overrun that is only rounding.
    leeway: f64,
    noise: f64,
}

impl Kinds {
    /// `None` if that takes long, and the time is up.
    fn new(day: &Day, orders: &[Product], alike: &[&[usize]], must_stop: impl Fn() -> bool) -> Option<Self> {
        let (all, conditions, count) = (&day.operators, &day.conditions, orders.len() as f64);
        let (mut timer, models) = (Timer::new(day), conditions.models.len());
        let (mut spans, mut marks, mut shares) = (vec![], vec![], vec![0.0; models + conditions.options.len()]);
        let (mut work, mut certain, mut is_late) = (vec![0.0; all.len()], vec![0.0; all.len()], vec![false; all.len()]);
        for same in alike {
            if spans.len() * day.parts.len() > tuning::UNWATCHED_TASKS && must_stop() {
                return None;
            }
            let ((model, options), amount) = (&orders[same[0]], same.len() as f64);
            timer.fit_options(options);
            timer.take_model(*model);
            let own = spans_of(&timer);
            for (at, (operator, own)) in all.iter().zip(&own).enumerate() {
                let finish = own.iter().copied().fold(0.0, f64::max);
                work[at] += amount * own[at - operator.station.start];
                certain[at] += amount * operator.settle(finish).0;
                is_late[operator.station.clone()].iter_mut().for_each(|late| *late |= finish > operator.cycle);
            }
            let mut has = vec![0.0; shares.len()];
            options.iter().map(|option| models + option).chain([*model]).for_each(|mark| has[mark] = 1.0);
            shares.iter_mut().zip(&has).for_each(|(share, has)| *share += has * amount / count);
            marks.push(has);
            spans.push(own.concat());
        }
        let is_kept: Vec<bool> =
            all.iter().zip(&is_late).flat_map(|(it, &late)| vec![late; it.station.len()]).collect();
        let kept = |own: Vec<f64>| own.into_iter().zip(&is_kept).filter(|it| *it.1).map(|it| it.0).collect();
        let mut operators: Vec<Operator> = vec![];
        for (at, operator) in all.iter().enumerate().filter(|&(at, _)| is_late[at]) {
            let first = operators.len() - (at - operator.station.start);
            operators.push(Operator { station: first..first + operator.station.len(), ..*operator });
        }
        // Work beyond the operator's cycles is overrun, but for the drift with which each copy ends the day.
        let leeway = conditions.window - conditions.takt;
        let excess = |at: usize| work[at] - count * all[at].cycle - count.min(all[at].copies as f64) * leeway;
        Some(Self {
            most_copies: operators.iter().map(|operator| operator.copies).max().unwrap_or(1),
            operators,
            spans: spans.into_iter().map(kept).collect(),
            surpluses: marks.iter().map(|has| has.iter().zip(&shares).map(|(a, b)| a - b).collect()).collect(),
            bound: (0..all.len()).map(|at| excess(at).max(certain[at])).sum(),
            loads: work.iter().map(|work| work / count).collect(),
            leeway,
            noise: ROUNDING * conditions.window * count,
        })
    }
}

/// By operator, and by operator of the same station. A drift that outlasts all work shows the sums that begin at it.
fn spans_of(timer: &Timer) -> Vec<Vec<f64>> {
    let operators = &timer.day.operators;
    let long = timer.finishes(&vec![0.0; operators.len()]).into_iter().fold(0.0, f64::max) + 1.0;
    let mut spans = vec![vec![]; operators.len()];
    for rank in 0..operators.iter().map(|operator| operator.station.len()).max().unwrap_or(0) {
        let drift = |(at, operator): (usize, &Operator)| if at == operator.station.start + rank { long } else { 0.0 };
        let finishes = timer.finishes(&operators.iter().enumerate().map(drift).collect::<Vec<_>>());
        for (at, finish) in finishes.into_iter().enumerate().filter(|&(at, _)| rank < operators[at].station.len()) {
            spans[at].push(if finish < long { f64::NEG_INFINITY } else { finish - long });
        }
    }
    spans
}

/// What is done to a stretch of the sequence.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Change {
    SwapEnds,
    Reverse,
    FirstToEnd,
    LastToFront,
}

impl Change {
    const ALL: [Self; 8] = {
        use Change::*;
        [SwapEnds, SwapEnds, SwapEnds, SwapEnds, Reverse, Reverse, FirstToEnd, LastToFront]
    };

    /// Returns the change that undoes it.
    fn apply(self, stretch: &mut [u32]) -> Self {
        match self {
            Self::SwapEnds => stretch.swap(0, stretch.len() - 1),
            Self::Reverse => stretch.reverse(),
            Self::FirstToEnd => stretch.rotate_left(1),
            Self::LastToFront => stretch.rotate_right(1),
        }
        match self {
            Self::FirstToEnd => Self::LastToFront,
            Self::LastToFront => Self::FirstToEnd,
            same => same,
        }
    }
}

/// A sequence with its timing. A *slot* is a place in the sequence.
#[derive(Clone)]
struct Search<'a> {
    kinds: &'a Kinds,
    /// By slot.
    order: Vec<u32>,
    overruns: Vec<f64>,
    /// By slot and operator: the drift that is left, after rows of zeros for the copies to begin with.
    drifts: Vec<f64>,
    overrun: f64,
    /// The slots that the latest change timed anew with their former overruns, and their former drifts.
    former: Vec<(usize, f64)>,
    former_drifts: Vec<f64>,
}

impl<'a> Search<'a> {
    fn new(kinds: &'a Kinds, order: Vec<u32>) -> Self {
        let drifts = vec![0.0; (kinds.most_copies + order.len()) * kinds.operators.len()];
        let overruns = vec![0.0; order.len()];
        let mut search = Self { kinds, order, overruns, drifts, overrun: 0.0, former: vec![], former_drifts: vec![] };
        (0..search.order.len()).for_each(|slot| _ = search.time(slot));
        Self { overrun: search.overruns.iter().sum(), former: vec![], former_drifts: vec![], ..search }
    }

    /// Returns by how much the slot's overrun grew, and whether its drifts changed.
    #[inline(always)]
    fn time(&mut self, slot: usize) -> (f64, bool) {
        let Kinds { operators, spans, most_copies, .. } = self.kinds;
        let (earlier, own) = self.drifts.split_at_mut((most_copies + slot) * operators.len());
        let (mut spans, mut total, mut has_changed) = (spans[self.order[slot] as usize].iter(), 0.0, false);
        self.former_drifts.extend_from_slice(&own[..operators.len()]);
        for (operator, left) in operators.iter().zip(own) {
            let drifts = &earlier[earlier.len() - operator.copies * operators.len()..][operator.station.clone()];
            let sums = drifts.iter().zip(&mut spans).map(|(drift, span)| drift + span);
            let (overrun, drift) = operator.settle(sums.fold(0.0, |most, sum| if sum > most { sum } else { most }));
            total += overrun;
            has_changed |= std::mem::replace(left, drift) != drift;
        }
        let former = std::mem::replace(&mut self.overruns[slot], total);
        self.former.push((slot, former));
        (total - former, has_changed)
    }

    /// Times the day after a change of the slots from `first` to `last`, and keeps that timing if the overrun grew by
    /// no more than is `allowed`. It gives up once the overrun near the two ends could no longer make up for the loss.
    fn admits(&mut self, change: Change, (first, last): (usize, usize), allowed: f64, budget: &mut Budget) -> bool {
        let near = |slot: usize| self.overruns[slot..].iter().take(tuning::NEAR * self.kinds.most_copies).sum::<f64>();
        let allowed = allowed + self.kinds.noise;
        let hopeless = allowed + near(first) + near(last);
        let (mut slot, mut loss, mut unchanged) = (first, 0.0, 0);
        self.former.clear();
        self.former_drifts.clear();
        while slot < self.order.len() && loss <= hopeless {
            let (more, has_changed) = self.time(slot);
            (slot, loss, unchanged) = (slot + 1, loss + more, if has_changed { 0 } else { unchanged + 1 });
            if unchanged >= self.kinds.most_copies && slot > last {
                break;
            } else if unchanged >= self.kinds.most_copies && change == Change::SwapEnds {
                slot = last;
            }
        }
        budget.spend(self.former.len() + self.former_drifts.len());
        if loss <= allowed {
            self.overrun += loss;
            return true;
        }
        let width = self.kinds.operators.len();
        for (&(slot, overrun), drifts) in self.former.iter().zip(self.former_drifts.chunks(width)) {
            self.overruns[slot] = overrun;
            self.drifts[(self.kinds.most_copies + slot) * width..][..width].copy_from_slice(drifts);
        }
        false
    }

    /// A stretch with one end at a slot. `None` if its ends hold the same kind.
    fn stretch(&self, slot: usize, reach: usize, random: &mut Random) -> Option<(usize, usize)> {
        let (lowest, end) = (slot.saturating_sub(reach), self.order.len().min(slot + reach + 1));
        let other = lowest + random.below(end - lowest);
        (self.order[slot] != self.order[other]).then(|| (slot.min(other), slot.max(other)))
    }

    /// The order of least overrun. Each round cools down to 0, and is longer than the one before.
    fn annealed(mut self, patience: u64, random: &mut Random, budget: &mut Budget) -> Self {
        let (Kinds { bound, leeway, noise, spans, .. }, count) = (self.kinds, self.order.len());
        let (mut best, mut least) = (self.order.clone(), self.overrun);
        let (mut gap, mut narrowed_at) = (least - bound, 0);
        let (mut round, mut heat) = (0..tuning::FIRST_ROUND * count as u64, 0.0);
        let can_improve = spans.len() > 1 && *leeway > 0.0;
        while can_improve && least > bound + noise && budget.spent() - narrowed_at < patience && budget.spend(1) {
            if !round.contains(&budget.spent()) {
                (round, heat) = (budget.spent()..2 * budget.spent(), tuning::HEAT * leeway);
            }
            let temperature = heat * (round.end - budget.spent()) as f64 / (round.end - round.start) as f64;
            let from = random.below(count);
            let late = (from..count).chain(0..from).find(|&slot| self.overruns[slot] > 0.0).unwrap_or(from);
            for _ in 0..tuning::CHANGES_PER_FOCUS {
                let is_focused = random.chance(tuning::FOCUS);
                let slot =
                    if is_focused { late.saturating_sub(random.below(tuning::NEAR)) } else { random.below(count) };
                let change = random.pick(&Change::ALL);
                let reach = if change == Change::SwapEnds { count } else { tuning::REACH };
                let Some((first, last)) = self.stretch(slot, reach, random) else { continue };
                let undo = change.apply(&mut self.order[first..=last]);
                if !self.admits(change, (first, last), temperature * f64::from(random.exponential()), budget) {
                    undo.apply(&mut self.order[first..=last]);
                } else if self.overrun < least - noise {
                    best.clone_from(&self.order);
                    least = self.overrun;
                }
            }
            if least - bound < tuning::KEPT_GAP * gap {
                (gap, narrowed_at) = (least - bound, budget.spent());
            }
        }
        Self::new(self.kinds, best)
    }

    /// Adds no overrun, and lowers the unevenness: the squares of how far each model and option is ahead of its share
    /// of the products so far, summed over all slots.
    fn spread(&mut self, random: &mut Random, budget: &mut Budget) {
        let (surpluses, count) = (&self.kinds.surpluses, self.order.len());
        let width = surpluses[0].len();
        // Writes how far each mark is ahead after each of some slots, and returns their unevenness.
        let count_on = |before: &[f64], order: &[u32], after: &mut Vec<f64>| {
            after.clear();
            after.extend(before);
            for &surplus in order.iter().flat_map(|&kind| &surpluses[kind as usize]) {
                after.push(after[after.len() - width] + surplus);
            }
            squares(after)
        };
        let (mut ahead, mut trial, mut stuck) = (vec![], vec![], 0);
        count_on(&vec![0.0; width], &self.order, &mut ahead);
        while stuck < tuning::SPREAD_PATIENCE * count && budget.spend(1) {
            stuck += 1;
            let (change, reach) = (random.pick(&Change::ALL), random.pick(&tuning::SPREAD_REACHES));
            let Some((first, last)) = self.stretch(random.below(count), reach, random) else { continue };
            let (undo, own) = (change.apply(&mut self.order[first..=last]), &mut ahead[first * width..]);
            let unevenness = count_on(&own[..width], &self.order[first..=last], &mut trial);
            let gain = squares(&own[..trial.len()]) - unevenness;
            budget.spend(trial.len());
            if gain > -LEAST_GAIN && self.admits(change, (first, last), 0.0, budget) {
                own[..trial.len()].copy_from_slice(&trial);
                stuck = if gain > LEAST_GAIN { 0 } else { stuck };
            } else {
                undo.apply(&mut self.order[first..=last]);
            }
        }
    }
}

fn squares(values: &[f64]) -> f64 {
    values.iter().map(|value| value * value).sum()
}
