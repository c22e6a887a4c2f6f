//! What a search over task orders stands on: its decoder, its trial cycle time, and the incumbent.
//!
//! The loop that destroys, rebuilds and accepts orders is the caller's. Cycle times are [`Value`]s here.

use std::sync::Arc;
use std::time::Instant;

use super::decoder::{Decoder, Scratch};
use super::fitness::{Score, Weights};
use super::guide::Guide;
use super::search::{Improvement, Searched, side_by_side};
use super::turns::Turns;
use crate::classic::{Balance, Textbook};
use crate::error::{Error, ensure};
use crate::model::Time;
use crate::question::Value;
use crate::random::Random;

/// On a shorter line an iteration takes less time than starting a thread.
const TASKS_PER_THREAD: usize = 50;
/// The share of iterations that try an operator at another workplace, where operators are short.
const RESTAFFING: f64 = 0.3;
/// The finest steps of the trial cycle time, where cycle times are means over models.
const STEPS_PER_TICK: Value = 100;
/// While no balance is valid, the trial cycle time rises by one part in so many an iteration.
const RISE_PARTS: Value = 20;
/// Over the number of tasks, the iterations without a new best after which a guided search moves its ceiling.
const PATIENCE: usize = 4000;
/// The share of the gap to the bound by which that ceiling goes below the incumbent, and the most that it rises by.
const CEILING_DROP: f64 = 0.3;
const CEILING_RISE: f64 = 0.02;
/// A search that is stopped still ends its decode, scores its order, and has its best balance decoded.
const DECODES_AFTER_STOP: f64 = 3.0;

/// Whoever runs the search. It is asked only on the thread that calls.
pub trait Host {
    /// It is 0 once the search must stop.
    fn seconds_left(&self) -> f64;
    /// Keeps at least this long back from the time limit.
    fn keep_back(&self, seconds: f64);
    /// The next number of its random stream.
    fn seed(&self) -> u64;
    /// Is shown a valid balance, and returns whether that is the new incumbent.
    fn accepts(&self, balance: &Balance) -> bool;
}

/// The question, what is known of it, and the parameters of the method.
#[derive(Clone, Debug)]
#[expect(missing_docs, reason = "the others are the limits of the question and the parameters of the same names")]
pub struct Settings {
    pub stations: Option<usize>,
    pub cycle_time: Option<Value>,
    pub operators: Option<usize>,
    /// On the objective.
    pub bound: Value,
    pub operator_bound: Value,
    /// A valid balance to beat.
    pub incumbent: Option<Balance>,
    /// A valid balance that was not found by decoding. Its busiest workplaces get the operators first.
    pub fallback: Option<Balance>,
    pub iterations: Option<u64>,
    pub threads: usize,
    pub weights: Weights,
    pub alpha: f64,
    pub bisect: bool,
    pub guided: bool,
}

/// An order, and its fitness at a trial cycle time.
#[derive(Clone, Debug)]
#[expect(missing_docs)]
pub struct ScoredOrder {
    pub order: Vec<u32>,
    pub fitness: f64,
    pub trial: Value,
    /// It tells which workplaces have an operator.
    decoder: Arc<Decoder>,
}

/// A search on at most so many stations and operators.
#[derive(Debug)]
pub(super) struct Search {
    stations: usize,
    operators: Option<usize>,
    pub decoder: Arc<Decoder>,
    trial: Value,
    /// The cycle time of its best valid balance.
    shortest: Option<Value>,
    /// A guided search keeps the trial cycle time under it, even while its best balance is far above.
    ceiling: Option<Value>,
    stalled: usize,
    pub turns_taken: u64,
}

/// Scores and improves orders for the search whose [turn](Self::next_turn) it is, and shows the host each valid balance
/// that may be a new best.
pub struct Orders<H> {
    pub(super) line: Arc<Textbook>,
    pub(super) host: H,
    pub(super) settings: Settings,
    pub(super) guide: Guide,
    pub(super) search: Search,
    pub(super) turns: Turns,
    /// The order that gave the last valid balance within the limits.
    pub(super) best_order: Option<Vec<u32>>,
    /// Until there is an incumbent, the fittest balance.
    closest: Option<(f64, Balance)>,
    step: Value,
    decodes: u64,
    scratch: Scratch,
}

impl Search {
    pub fn new(guide: &Guide, settings: &Settings, stations: usize, operators: Option<usize>) -> Result<Self, Error> {
        let (line, incumbent) = (guide.line(), settings.incumbent.as_ref());
        let staffed = operators.map(|count| guide.busiest(stations, count, incumbent.or(settings.fallback.as_ref())));
        let (used, closed) = staffed.map_or((stations, vec![]), |staffed| guide.closed_but(&staffed));
        let decoder = Arc::new(guide.decoder(used, settings.weights, &closed)?);
        let (work, workplaces) = (decoder.value(decoder.work()), (used * line.sides - closed.len()).max(1));
        let first_trial = ((settings.alpha * work as f64 / workplaces as f64) as Value).min(work).max(settings.bound);
        let trial = settings.cycle_time.unwrap_or(first_trial);
        let shortest = incumbent.filter(|_| settings.cycle_time.is_none()).map(|balance| balance.cycle_value(line));
        Ok(Self { stations, operators, decoder, trial, shortest, ceiling: None, stalled: 0, turns_taken: 0 })
    }
}

impl<H: Host> Orders<H> {
    /// Its first search has all the stations and operators that the question allows.
    pub fn new(line: Arc<Textbook>, settings: Settings, host: H) -> Result<Self, Error> {
        let mut given = settings.incumbent.iter().chain(&settings.fallback);
        ensure!(given.all(|balance| balance.is_valid(&line)), "a given balance breaks a rule");
        let guide = if settings.guided { Guide::new(line.clone()) } else { Guide::published(line.clone()) };
        let search = Search::new(&guide, &settings, settings.most_stations(&line), settings.operators)?;
        let step = (Value::from(line.step()) * (line.resolution() / STEPS_PER_TICK).max(1)).max(search.decoder.grain());
        let (turns, best_order, closest, decodes, scratch) = Default::default();
        Ok(Self { line, host, settings, guide, search, turns, best_order, closest, step, decodes, scratch })
    }

    /// That of the search as it began.
    pub fn decoder(&self) -> &Decoder {
        &self.search.decoder
    }

    /// The trial cycle time.
    pub fn trial(&self) -> Value {
        self.search.trial
    }

    /// The cycle time of the search's best valid balance.
    pub fn shortest(&self) -> Option<Value> {
        self.search.shortest
    }

    /// The least change of the trial cycle time.
    pub fn step(&self) -> Value {
        self.step
    }

    /// How many orders it can improve side by side.
    pub fn threads(&self) -> usize {
        if self.settings.guided { self.settings.threads.clamp(1, 1 + self.line.len() / TASKS_PER_THREAD) } else { 1 }
    }

    /// How many orders it has scored.
    pub fn decodes(&self) -> u64 {
        self.decodes
    }

    /// While no balance is valid, the fittest, and the restrictions that it breaks.
    pub fn closest(&self) -> Option<(&Balance, Vec<usize>)> {
        self.closest.as_ref().map(|(_, balance)| (balance, self.search.decoder.broken(balance)))
    }

    /// Scores an order at the trial cycle time.
    pub fn evaluate(&mut self, order: Vec<u32>) -> Result<ScoredOrder, Error> {
        self.rescored(order, self.search.decoder.clone())
    }

    /// The solution at today's trial cycle time, while there is time.
    pub fn refresh(&mut self, solution: ScoredOrder) -> Result<ScoredOrder, Error> {
        let is_wanted = solution.trial != self.search.trial && !self.must_stop();
        if is_wanted { self.rescored(solution.order, solution.decoder) } else { Ok(solution) }
    }

    /// All at one trial cycle time, so that they can be compared. Refreshing one may lower it for the others.
    pub fn refresh_all(&mut self, mut solutions: Vec<ScoredOrder>) -> Result<Vec<ScoredOrder>, Error> {
        while solutions.iter().any(|solution| solution.trial != self.search.trial) && !self.must_stop() {
            solutions = solutions.into_iter().map(|solution| self.refresh(solution)).collect::<Result<_, _>>()?;
        }
        Ok(solutions)
    }

    /// The modified NEH.
    pub fn neh(&mut self, solution: ScoredOrder) -> Result<ScoredOrder, Error> {
        let solutions = vec![ScoredOrder { trial: self.search.trial, ..solution }; self.threads()];
        self.fittest_after(solutions, Some(Improvement::Neh))
    }

    /// Improves the solutions side by side, and returns the fittest.
    pub fn local_search(
        &mut self,
        solutions: Vec<ScoredOrder>,
        kind: Option<Improvement>,
    ) -> Result<ScoredOrder, Error> {
        let kind = kind.filter(|_| !self.is_done());
        self.fittest_after(solutions, kind)
    }

    /// Moves the last `parked` tasks of each order forward, side by side. Where operators are short, it may first move
    /// one of them to another workplace.
    pub fn reconstruct(
        &mut self,
        from: &ScoredOrder,
        orders: Vec<Vec<u32>>,
        parked: usize,
    ) -> Result<Vec<ScoredOrder>, Error> {
        let mut decoder = from.decoder.clone();
        let random = self.search.operators.map(|_| Random::new(self.host.seed()));
        if let Some(mut random) = random
            && random.unit() < RESTAFFING
        {
            let staffed = self.guide.restaffed(&decoder, self.search.stations, &mut random);
            let (stations, closed) = self.guide.closed_but(&staffed);
            decoder = Arc::new(self.guide.decoder(stations, self.settings.weights, &closed)?);
        }
        self.improved(orders, &decoder, self.search.trial, Improvement::Reconstruct(parked))
    }

    /// Looks for the shortest trial cycle time that an order meets.
    pub fn bisect(&mut self, order: &[u32]) -> Result<(), Error> {
        if self.settings.cycle_time.is_some() {
            return Ok(());
        }
        let (decoder, step, work) = (self.search.decoder.clone(), self.step, self.whole_line());
        let (mut low, mut high) = (self.settings.bound / step, self.search.shortest.unwrap_or(work).min(work) / step);
        let mut middle = self.search.shortest.map_or((self.search.trial / step).min(high - 1), |_| (low + high) / 2);
        while low < high && !self.must_stop() {
            let reached = decoder.value(self.decode(order, &decoder, middle * step)?.cycle_time) / step;
            (low, high) = if reached <= middle { (low, reached) } else { (middle + 1, high.min(reached)) };
            middle = (low + high) / 2;
        }
        if self.settings.guided {
            self.search.trial = (high * step).max(self.settings.bound).min(self.search.ceiling.unwrap_or(Value::MAX));
            self.search.ceiling = Some(self.search.trial);
        }
        self.lower_trial();
        Ok(())
    }

    /// Takes note of a balance from any decoder of the line, and returns whether it is a new best within the limits.
    pub fn record(&mut self, balance: Balance, score: Score) -> bool {
        let reached = self.search.decoder.value(score.cycle_time);
        if score.valid && self.search.shortest.is_none_or(|shortest| reached < shortest) {
            (self.search.shortest, self.search.stalled) = (Some(reached), 0);
            if self.settings.cycle_time.is_none_or(|most| reached <= most) {
                self.offer(balance);
                return true;
            }
        }
        if self.is_closest(score) {
            self.closest = Some((score.fitness, balance));
        }
        false
    }

    pub(super) fn offer(&mut self, balance: Balance) {
        if self.host.accepts(&balance) {
            (self.settings.incumbent, self.closest) = (Some(balance), None);
        }
    }

    pub(super) fn must_stop(&self) -> bool {
        self.host.seconds_left() <= 0.0
    }

    /// Whether the cycle time has reached its bound, or the one that was given.
    pub(super) fn is_done(&self) -> bool {
        self.search.shortest.is_some_and(|shortest| shortest <= self.settings.cycle_time.unwrap_or(self.settings.bound))
    }

    /// The trial cycle time rises while no balance is valid. A ceiling goes down once it is met; after a stall it goes
    /// up towards the incumbent, and from there down again.
    pub(super) fn end_iteration(&mut self) {
        let (work, step, bound) = (self.whole_line(), self.step, self.settings.bound);
        let search = &mut self.search;
        let Some(ceiling) = search.ceiling else {
            if search.shortest.is_none() && self.settings.cycle_time.is_none() {
                search.trial = work.min(search.trial + step.max(search.trial / RISE_PARTS));
            }
            return;
        };
        search.stalled += 1;
        let is_stalled = search.stalled > PATIENCE / self.line.len();
        let moved = match search.shortest {
            Some(shortest) if shortest <= ceiling + if is_stalled { step } else { 0 } => {
                shortest - step.max((CEILING_DROP * (shortest - bound) as f64) as Value)
            }
            _ if !is_stalled => return,
            shortest => {
                let half_the_gap = shortest.map_or(Value::MAX, |shortest| (shortest - ceiling) / 2);
                work.min(ceiling + step.max(half_the_gap.min((CEILING_RISE * ceiling as f64) as Value)))
            }
        };
        (search.ceiling, search.trial, search.stalled) = (Some(moved), moved.max(bound), 0);
    }

    fn lower_trial(&mut self) {
        if let (Some(shortest), None) = (self.search.shortest, self.settings.cycle_time) {
            let ceiling = self.search.ceiling.unwrap_or(Value::MAX);
            self.search.trial = (shortest - self.step).min(ceiling).max(self.settings.bound);
        }
    }

    /// The cycle time of one workplace that does it all.
    fn whole_line(&self) -> Value {
        self.search.decoder.value(self.search.decoder.work())
    }

    fn is_closest(&self, score: Score) -> bool {
        self.settings.incumbent.is_none() && self.closest.as_ref().is_none_or(|(fitness, _)| score.fitness < *fitness)
    }

    fn rescored(&mut self, order: Vec<u32>, decoder: Arc<Decoder>) -> Result<ScoredOrder, Error> {
        let trial = self.search.trial;
        let fitness = self.decode(&order, &decoder, trial)?.fitness;
        self.lower_trial();
        Ok(ScoredOrder { order, fitness, trial, decoder })
    }

    fn fittest_after(
        &mut self,
        mut solutions: Vec<ScoredOrder>,
        kind: Option<Improvement>,
    ) -> Result<ScoredOrder, Error> {
        ensure!(!solutions.is_empty(), "there is no order to improve");
        if let Some(kind) = kind.filter(|_| !self.must_stop()) {
            let (decoder, trial) = (solutions[0].decoder.clone(), solutions[0].trial);
            solutions = self.improved(solutions.into_iter().map(|each| each.order).collect(), &decoder, trial, kind)?;
        }
        self.lower_trial();
        solutions.sort_by(|a, b| a.fitness.total_cmp(&b.fitness));
        Ok(solutions.swap_remove(0))
    }

    fn improved(
        &mut self,
        orders: Vec<Vec<u32>>,
        decoder: &Arc<Decoder>,
        trial: Value,
        kind: Improvement,
    ) -> Result<Vec<ScoredOrder>, Error> {
        let starts: Vec<_> = orders.into_iter().map(|order| (order, self.host.seed())).collect();
        let searched = side_by_side(&starts, self.line.len(), &|| self.must_stop(), {
            let (trial, prunes) = (decoder.units(trial), self.settings.guided);
            move |(order, seed), stop| decoder.improve(order, trial, kind, (*seed, prunes), stop)
        });
        let searched: Vec<Searched> = searched.into_iter().collect::<Result<_, _>>()?;
        self.decodes += searched.iter().map(|each| each.rated).sum::<u64>();
        let shortest = searched.iter().filter_map(|each| each.shortest.as_ref()).min_by_key(|(_, time)| time);
        let is_new_best = |time: Time| self.search.shortest.is_none_or(|known| decoder.value(time) < known);
        let new_best = shortest.filter(|(_, time)| is_new_best(*time)).map(|(order, _)| order);
        let closest = searched.iter().find(|each| self.is_closest(each.score));
        if let Some(order) = new_best.or(closest.map(|each| &each.order)) {
            self.decode(order, decoder, trial)?;
        }
        let solution = |Searched { order, score, .. }| ScoredOrder {
            order,
            fitness: score.fitness,
            trial,
            decoder: decoder.clone(),
        };
        Ok(searched.into_iter().map(solution).collect())
    }

    /// Scores an order, and records its balance.
    fn decode(&mut self, order: &[u32], decoder: &Decoder, trial: Value) -> Result<Score, Error> {
        let (began, stop) = (Instant::now(), || self.host.seconds_left() <= 0.0);
        self.decodes += 1;
        let Some((balance, score)) = decoder.decode_until(order, decoder.units(trial), &mut self.scratch, stop)? else {
            return Ok(Score { fitness: f64::INFINITY, cycle_time: decoder.work(), valid: false });
        };
        self.host.keep_back(DECODES_AFTER_STOP * began.elapsed().as_secs_f64());
        if self.record(balance, score) {
            self.best_order = Some(order.to_vec());
        }
        Ok(score)
    }
}
