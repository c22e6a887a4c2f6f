//! A problem as the search reads it: by *bundles*, the tasks that must share a workplace.

use std::cmp::Reverse;

use crate::graph::Graph;
use crate::model::rules::Gap;
use crate::model::{Problem, Workplace};
use crate::question::{Today, Value};
use crate::search::bounds::{Mean, least_setups_by_operation};
use crate::search::tuning::exhaustive as tuning;

/// More than any moves can cost, and small enough to be added up.
pub const UNPAYABLE: u64 = 1 << 55;
/// Weighted sums of times are scaled down to this much work, so that they fit the type of the other amounts.
const MOST_WORK: Value = 1 << 53;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Kind {
    /// An operator's time on one mean of the models. An amount of 1 takes this much of a cycle time.
    Time(Value),
    /// The resource of the rules with this number.
    Capacity(usize),
    /// The same, where it is room for tools. Bundles that need the same tool take less than their amounts together.
    Tools(usize),
}

/// Something of which each workplace has only so much.
pub struct Resource {
    pub kind: Kind,
    /// By bundle.
    pub amounts: Vec<i64>,
    pub mean_amount: f32,
    /// By workplace: its residents, the largest amount first.
    largest_first: Vec<Vec<usize>>,
}

pub struct Bundles<'a> {
    pub problem: &'a Problem,
    pub today: Option<&'a Today>,
    /// From each bundle to its tasks.
    pub tasks: &'a Graph,
    pub successors: Graph,
    pub predecessors: Graph,
    pub synchronous: Graph,
    /// By bundle, and between bundles.
    pub gaps: Vec<Vec<Gap>>,
    /// From each bundle to the counted tools that it needs. The operators count as one more tool, which all need.
    pub tools: Graph,
    /// The times come first, and the tightest of them leads.
    pub resources: Vec<Resource>,
    /// By bundle: today's workplace, if its tasks have one and the same, among the stations that the line may have.
    pub homes: Vec<Option<Workplace>>,
    /// By bundle: the least that it costs anywhere but at home.
    pub costs: Vec<u64>,
    /// By workplace: the bundles whose home it is, the cheapest first.
    residents: Vec<Vec<usize>>,
    /// The pairs that break a rule if both stay at home.
    pub broken_pairs: Vec<[usize; 2]>,
}

impl<'a> Bundles<'a> {
    pub fn new(problem: &'a Problem, today: Option<&'a Today>, stations: usize) -> Self {
        let (rules, partition) = (&problem.rules, &problem.groups().bundles);
        let (count, successors) = (partition.count(), partition.contract(&problem.successors));
        let mut gaps = vec![vec![]; count];
        for gap in &rules.gaps.all {
            let gap = Gap { tasks: gap.tasks.map(|task| partition.part[task]), ..*gap };
            gap.tasks.into_iter().for_each(|bundle| gaps[bundle].push(gap));
        }
        let tools_of = |task: usize| rules.tools.numbers(task).chain([rules.tools.all.len()]);
        let needs = partition.members.arcs().flat_map(|(bundle, task)| tools_of(task).map(move |tool| (bundle, tool)));
        let mut bundles = Self {
            tasks: &partition.members,
            predecessors: successors.reversed(),
            synchronous: partition.contract(&rules.synchronous),
            tools: Graph::new(count, needs),
            resources: vec![],
            homes: vec![None; count],
            costs: vec![0; count],
            residents: vec![vec![]; today.map_or(0, |_| stations * problem.width)],
            broken_pairs: vec![],
            problem,
            today,
            successors,
            gaps,
        };
        today.inspect(|today| bundles.add_homes(today, stations));
        bundles.add_resources();
        bundles
    }

    fn add_homes(&mut self, today: &Today, stations: usize) {
        for bundle in 0..self.len() {
            let mut homes: Vec<Workplace> = self.tasks.of(bundle).filter_map(|task| today.homes[task]).collect();
            homes.sort_unstable();
            homes.dedup();
            let elsewhere = self.cost_at(bundle, Workplace { station: usize::MAX, position: 0 });
            homes.retain(|home| home.station < stations);
            self.homes[bundle] = homes.first().copied().filter(|&home| self.cost_at(bundle, home) == 0);
            let others = homes.into_iter().filter(|&home| Some(home) != self.homes[bundle]);
            self.costs[bundle] = others.map(|other| self.cost_at(bundle, other)).fold(elsewhere, u64::min);
            if let Some(home) = self.homes[bundle].map(|home| self.index(home)) {
                self.residents[home].push(bundle);
            }
        }
        self.residents.iter_mut().for_each(|residents| residents.sort_by_key(|&bundle| self.costs[bundle]));
        let mut check = |(a, b): (usize, usize), holds: &dyn Fn(Workplace, Workplace) -> bool| {
            if self.homes[a].zip(self.homes[b]).is_some_and(|(a, b)| !holds(a, b)) {
                self.broken_pairs.push([a.min(b), a.max(b)]);
            }
        };
        self.successors.arcs().for_each(|arc| check(arc, &|a, b| a.station <= b.station));
        self.synchronous.arcs().for_each(|pair| check(pair, &|a, b| a.station == b.station && a != b));
        self.gaps
            .iter()
            .flatten()
            .for_each(|gap| check(gap.tasks.into(), &|a, b| gap.excess(a.station, b.station) == 0));
        self.broken_pairs.sort_unstable();
        self.broken_pairs.dedup();
    }

    /// An operator is busy for no longer than the finish, on each model and on their mean.
    fn add_resources(&mut self) {
        let problem = self.problem;
        for mean in Mean::tightest_first(problem).into_iter().take(tuning::MOST_MEANS) {
            let mut work: Vec<Value> = vec![0; self.len()];
            for (model, &weight) in mean.weights.iter().enumerate().filter(|&(_, &weight)| weight > 0.0) {
                let setups = least_setups_by_operation(problem, model);
                for (bundle, task) in self.tasks.arcs() {
                    work[bundle] += weight as Value * Value::from(problem.times.least(task, model) + setups[task]);
                }
            }
            // Rounding each amount down keeps their sum within the limit rounded down.
            let divisor = 1 + work.iter().sum::<Value>() / MOST_WORK;
            self.add_resource(Kind::Time(mean.unit * divisor), work.iter().map(|sum| (sum / divisor) as i64).collect());
        }
        let mut columns = vec![(false, vec![0; self.len()]); problem.rules.resources.len()];
        for (bundle, task) in self.tasks.arcs() {
            for demand in problem.rules.demands.of(task) {
                columns[demand.resource].0 = demand.tool.is_some();
                columns[demand.resource].1[bundle] += demand.amount;
            }
        }
        for (number, (is_of_tools, amounts)) in columns.into_iter().enumerate() {
            self.add_resource(if is_of_tools { Kind::Tools(number) } else { Kind::Capacity(number) }, amounts);
        }
    }

    fn add_resource(&mut self, kind: Kind, amounts: Vec<i64>) {
        let mut largest_first = self.residents.clone();
        largest_first.iter_mut().for_each(|residents| residents.sort_by_key(|&bundle| Reverse(amounts[bundle])));
        let mean_amount = amounts.iter().sum::<i64>().max(1) as f32 / amounts.len() as f32;
        self.resources.push(Resource { kind, amounts, mean_amount, largest_first });
    }

    #[inline]
    pub fn len(&self) -> usize {
        self.homes.len()
    }

    #[inline]
    pub fn index(&self, at: Workplace) -> usize {
        at.station * self.problem.width + at.position
    }

    #[inline]
    pub fn workplaces(&self, station: usize) -> impl Iterator<Item = Workplace> + Clone + use<> {
        (0..self.problem.width).map(move |position| Workplace { station, position })
    }

    #[inline]
    pub fn residents(&self, at: Workplace) -> impl Iterator<Item = usize> + Clone {
        self.residents.get(self.index(at)).into_iter().flatten().copied()
    }

    /// What the moves of a bundle's tasks cost, if it stands here.
    pub fn cost_at(&self, bundle: usize, at: Workplace) -> u64 {
        self.today.map_or(0, |today| self.tasks.of(bundle).map(|task| today.cost(task, at)).sum())
    }

    /// The number of the tool that stands for the operators.
    #[inline]
    pub fn operators(&self) -> usize {
        self.problem.rules.tools.all.len()
    }

    /// Workplaces have the same site if one tool serves them.
    #[inline]
    pub fn site(&self, tool: usize, at: Workplace) -> Workplace {
        self.problem.rules.tools.all.get(tool).map_or(at, |tool| tool.site(at))
    }

    /// What no workplace has more of.
    pub fn most(&self, resource: &Resource, cycle: Value) -> i64 {
        match resource.kind {
            Kind::Time(unit) => time_limit(cycle, self.problem.most_copies(), unit),
            Kind::Capacity(number) | Kind::Tools(number) => {
                let resource = &self.problem.rules.resources[number];
                resource.at.iter().map(|&(_, limit)| limit).fold(resource.max, i64::max)
            }
        }
    }

    /// A bound on the cost of those residents of a workplace that free an `excess` of a resource by leaving.
    pub fn cost_to_free(&self, at: Workplace, resource: &Resource, excess: i64, may_go: impl Fn(usize) -> bool) -> u64 {
        let largest_first = resource.largest_first.get(self.index(at)).into_iter().flatten().filter(|&&it| may_go(it));
        let mut freed = largest_first.scan(0, |sum, &bundle| {
            *sum += resource.amounts[bundle];
            Some(*sum)
        });
        let Some(last) = freed.position(|sum| sum >= excess) else { return UNPAYABLE };
        // Either one bundle frees it all, or it takes at least two.
        let cheapest = self.residents(at).filter(|&bundle| may_go(bundle) && resource.amounts[bundle] > 0);
        let alone = cheapest.clone().find(|&bundle| resource.amounts[bundle] >= excess);
        let together = cheapest.take(last.max(1) + 1).map(|bundle| self.costs[bundle]).sum();
        alone.map_or(together, |alone| self.costs[alone].min(together))
    }
}

pub fn time_limit(cycle: Value, copies: usize, unit: Value) -> i64 {
    (cycle.saturating_mul(copies as Value) / unit).min(MOST_WORK) as i64
}
