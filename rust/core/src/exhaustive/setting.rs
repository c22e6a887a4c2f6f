//! A line and its caps as the search reads them.

use std::cmp::Reverse;

use crate::exhaustive::Today;
use crate::line::Line;
use crate::line::graph::Graph;
use crate::question::{Caps, Measure, Value};
use crate::rules::Gap;
use crate::sides::station_of;

/// Weighted sums of times are scaled down to this much work, so that they fit the type of the other amounts.
const MOST_WEIGHTED_WORK: Value = 1 << 53;

/// Something of which each task uses an amount, and each seat has only so much: time in some model, or a capacity.
pub struct Resource {
    pub limit: i64,
    pub amounts: Vec<i64>,
    pub mean_amount: f32,
    /// By seat: the tasks that are there today, the largest amount first.
    pub largest_first: Vec<Vec<usize>>,
}

pub struct Setting<'a> {
    pub line: &'a Line,
    pub stations: usize,
    /// Neither a rule nor today's balance tells the mated-stations from this one on apart.
    pub alike_from: usize,
    pub cycle: Value,
    /// The first is the one that comes closest to the cycle time.
    pub resources: Vec<Resource>,
    /// The most seats for each of the line's spreads, and last for all tasks together: the operators.
    pub spread_limits: Vec<usize>,
    /// Today's seat of each task, if it has one and the line still does.
    pub homes: Vec<Option<usize>>,
    /// What it costs to take a task from its home.
    pub costs: Vec<u64>,
    /// What every task with a home costs, if all are equal.
    pub uniform_cost: Option<u64>,
    /// The cost of the tasks whose seats are gone.
    pub evicted: u64,
    /// By seat: the tasks that are there today, the cheapest first.
    pub residents: Vec<Vec<usize>>,
    /// The pairs of tasks that break a rule if both stay at home.
    pub clashes: Vec<[usize; 2]>,
}

impl<'a> Setting<'a> {
    /// The cap on moves is left to the search.
    pub fn new(line: &'a Line, caps: &Caps, today: Option<&Today>) -> Self {
        let homes = today.iter().flat_map(|today| &today.balance.slots).map(|slot| slot.station);
        let homes = homes.filter(|&station| station < caps.most_stations());
        let alike_from = homes.map(|station| station + 1).fold(line.rules.reach, usize::max);
        // Among mated-stations that are alike, one is left empty only to keep a least distance.
        let empty: usize = line.rules.gaps.all.iter().map(|gap| gap.min.saturating_sub(1)).sum();
        let stations = caps.most_stations().clamp(1, alike_from + line.len() + empty);
        let mut setting = Self {
            line,
            stations,
            alike_from,
            cycle: caps.most(Measure::CycleTime).min(Value::from(line.work) * line.resolution()),
            resources: vec![],
            spread_limits: line.rules.meters.spreads.iter().map(|spread| spread.max).collect(),
            homes: vec![None; line.len()],
            costs: vec![0; line.len()],
            uniform_cost: None,
            evicted: 0,
            residents: vec![vec![]; 2 * stations],
            clashes: vec![],
        };
        setting.spread_limits.push(caps.operators.unwrap_or(usize::MAX));
        today.inspect(|today| setting.house(today));
        setting.add_resources();
        setting
    }

    /// About how many numbers a search of the line keeps for its seats.
    pub fn size(line: &Line, caps: &Caps) -> usize {
        let meters = &line.rules.meters;
        let resources = line.times_by_model().len() + meters.sums.len();
        let columns = 4 * resources + meters.variety_of_group.len() + meters.varieties.len() + meters.spreads.len();
        2 * caps.most_stations() * columns + line.len() * resources
    }

    fn house(&mut self, today: &Today) {
        for (task, slot) in today.balance.slots.iter().enumerate().filter(|(_, slot)| slot.is_placed()) {
            if slot.station < self.stations {
                self.homes[task] = Some(slot.seat());
                self.costs[task] = today.costs[task];
                self.residents[slot.seat()].push(task);
            } else {
                self.evicted += today.costs[task];
            }
        }
        self.residents.iter_mut().for_each(|tasks| tasks.sort_by_key(|&task| self.costs[task]));
        let mut costs = self.residents.iter().flatten().map(|&task| self.costs[task]);
        self.uniform_cost = costs.next().filter(|&first| costs.all(|cost| cost == first));
        self.clashes = self.clashes_at_home();
    }

    fn clashes_at_home(&self) -> Vec<[usize; 2]> {
        let rules = &self.line.rules;
        let mut clashes = vec![];
        let mut check = |tasks: [usize; 2], holds: &dyn Fn(usize, usize) -> bool| {
            if let [Some(a), Some(b)] = tasks.map(|task| self.homes[task])
                && !holds(a, b)
            {
                clashes.push(tasks);
            }
        };
        let pairs = |graph: &'a Graph| graph.arcs().filter(|(a, b)| a < b).map(<[usize; 2]>::from);
        self.line.successors.arcs().for_each(|arc| check(arc.into(), &|a, b| station_of(a) <= station_of(b)));
        pairs(&rules.same).for_each(|pair| check(pair, &|a, b| a == b));
        pairs(&rules.synchronous).for_each(|pair| check(pair, &|a, b| a != b && station_of(a) == station_of(b)));
        pairs(&rules.apart).for_each(|pair| check(pair, &|a, b| station_of(a) != station_of(b)));
        for gap in &rules.gaps.all {
            check(gap.tasks, &|a, b| gap.excess(station_of(a), station_of(b)) == 0);
        }
        clashes
    }

    /// No operator's tasks add up to more than the finish, so the sums of times obey the cycle time too.
    fn add_resources(&mut self) {
        let line = self.line;
        match line.models() {
            None => self.add_resource(self.cycle, line.times.clone()),
            Some(models) => {
                if models.mean_unit > 0 {
                    // Rounding each amount down keeps their sum within the limit rounded down.
                    let weighted: Vec<Value> = (0..line.len()).map(|task| models.weighted_time(task)).collect();
                    let divisor = 1 + weighted.iter().sum::<Value>() / MOST_WEIGHTED_WORK;
                    let amounts = weighted.iter().map(|time| (time / divisor) as i64).collect();
                    self.add_resource(self.cycle / models.mean_unit / divisor, amounts);
                }
                for model in &models.list {
                    self.add_resource(self.cycle / models.peak_unit, model.times.clone());
                }
                let tightness = |resource: &Resource| resource.mean_amount / resource.limit.max(1) as f32;
                self.resources.sort_by(|a, b| tightness(b).total_cmp(&tightness(a)));
            }
        }
        for sum in &line.rules.meters.sums {
            let mut amounts = vec![0; line.len()];
            sum.amounts.iter().for_each(|&(task, amount)| amounts[task] = amount);
            self.add_resource(sum.max.into(), amounts);
        }
    }

    fn add_resource(&mut self, limit: Value, amounts: Vec<i64>) {
        let total: i64 = amounts.iter().sum();
        let mut largest_first = self.residents.clone();
        largest_first.iter_mut().for_each(|tasks| tasks.sort_by_key(|&task| Reverse(amounts[task])));
        let mean_amount = total.max(1) as f32 / amounts.len() as f32;
        self.resources.push(Resource { limit: limit.min(total.into()) as i64, amounts, mean_amount, largest_first });
    }

    pub fn seats(&self) -> usize {
        2 * self.stations
    }

    /// What the task costs in this seat.
    #[inline]
    pub fn price(&self, task: usize, seat: usize) -> u64 {
        if self.homes[task] == Some(seat) { 0 } else { self.costs[task] }
    }

    /// By how many mean tasks the `loads` of a seat are over their worst limit.
    #[inline]
    pub fn excess(&self, loads: impl Iterator<Item = i64>) -> f32 {
        let loads = self.resources.iter().zip(loads);
        loads.map(|(resource, load)| (load - resource.limit) as f32 / resource.mean_amount).fold(0.0, f32::max)
    }

    /// The number of the spread that counts operators.
    #[inline]
    pub fn operators(&self) -> usize {
        self.spread_limits.len() - 1
    }

    /// The spreads that a task is in, that of the operators included.
    #[inline]
    pub fn spreads_of(&self, task: usize) -> impl Iterator<Item = usize> + use<'a> {
        self.line.rules.meters.spreads_of(task).chain([self.operators()])
    }

    /// All that limits the distance between a task and another.
    #[inline]
    pub fn gaps_of(&self, task: usize) -> impl Iterator<Item = Gap> + use<'a> {
        let rules = &self.line.rules;
        let apart = rules.apart.of(task).map(move |other| Gap { tasks: [task, other], min: 1, max: usize::MAX });
        apart.chain(rules.gaps.of(task).copied())
    }
}
