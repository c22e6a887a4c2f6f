//! What would be wrong if every bundle at home stayed there, and a bound on the moves that it takes to put that right.

use super::bundles::UNPAYABLE;
use super::orders::{Fit, Orders};
use super::state::State;
use crate::budget::Budget;
use crate::model::Workplace;

/// The most broken pairs that count in the bound.
const MOST_COUNTED_PAIRS: usize = 32;

/// One of its [`State::suspects`] must move.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Violation {
    /// A workplace has too much of a resource.
    Overload(Workplace),
    /// A station has no working order within the cycle time.
    Order(usize),
    /// The same, but a bundle that comes in may mend that too, by making the set-ups shorter.
    Setups(usize),
    Pair([usize; 2]),
    /// More of a tool are in use than there are.
    Tool(usize),
}

/// What the bundles that must leave a station cost at least.
#[derive(Clone, Copy, Default)]
pub struct StationBound {
    pub of_overloads: u64,
    pub of_order: u64,
    is_overloaded: bool,
    /// It is looked into only once no workplace is overloaded.
    fit: Option<Fit>,
}

impl StationBound {
    #[inline]
    pub fn cost(&self) -> u64 {
        self.of_overloads.max(self.of_order)
    }
}

#[derive(Default)]
pub struct Violations {
    pub list: Vec<Violation>,
    pub by_station: Vec<StationBound>,
    /// By workplace: its [`State::overload_cost`].
    pub overloads: Vec<Option<u64>>,
    /// What is paid, and the bounds of all stations.
    pub bound: u64,
    /// Whether a station was taken to have no order only because none was found.
    pub has_guessed: bool,
}

impl Violations {
    /// Lists them, and returns whether they might be put right at a cost of `most` in all. The answer means nothing if
    /// the budget has run out.
    pub fn survey(&mut self, state: &mut State, most: u64, orders: &mut Orders, budget: &mut Budget) -> bool {
        self.list.clear();
        self.by_station.resize(state.stations, StationBound::default());
        self.overloads.resize(state.stations * state.bundles.problem.width, None);
        self.bound = state.paid;
        state.work += state.stations / 4;
        for (station, own) in self.by_station.iter_mut().enumerate() {
            if std::mem::take(&mut state.is_stale[station]) {
                *own = StationBound::default();
                for at in state.bundles.workplaces(station) {
                    let cost = state.overload_cost(at, None, None);
                    self.overloads[state.bundles.index(at)] = cost;
                    own.of_overloads += cost.unwrap_or(0);
                    own.is_overloaded |= cost.is_some();
                }
                state.work += 2;
            }
            self.bound = self.bound.saturating_add(own.cost());
        }
        for (station, own) in self.by_station.iter_mut().enumerate() {
            let workplaces = state.bundles.workplaces(station);
            if self.bound > most || budget.is_out() {
                return false;
            }
            if own.is_overloaded {
                let overloaded = workplaces.filter(|&at| self.overloads[state.bundles.index(at)].is_some());
                self.list.extend(overloaded.map(Violation::Overload));
                continue;
            }
            if own.fit.is_none() {
                own.fit = orders.fit(state, station, budget);
                self.has_guessed |= own.fit == Some(Fit::GivenUp);
                if matches!(own.fit, Some(Fit::Never | Fit::GivenUp)) {
                    let cheapest = workplaces.filter_map(|at| state.at_home(at).next());
                    own.of_order = cheapest.map(|bundle| state.bundles.costs[bundle]).min().unwrap_or(UNPAYABLE);
                    self.bound += own.of_order;
                }
            }
            match own.fit {
                Some(Fit::Never | Fit::GivenUp) => self.list.push(Violation::Order(station)),
                Some(Fit::NotAsItIs) => self.list.push(Violation::Setups(station)),
                Some(Fit::Fits | Fit::Undecided) | None => {}
            }
        }
        !budget.is_out() && self.bound + self.cost_of_pairs(state).max(self.cost_of_tools(state)) <= most
    }

    /// Lists the broken pairs. It counts some that share no bundle, in stations that have no bound of their own.
    fn cost_of_pairs(&mut self, state: &State) -> u64 {
        let (bundles, mut counted) = (&*state.bundles, Vec::<[usize; 2]>::new());
        for &pair in bundles.broken_pairs.iter().filter(|pair| pair.iter().all(|&bundle| state.is_at_home(bundle))) {
            self.list.push(Violation::Pair(pair));
            let is_free = |bundle: &usize| {
                let has_bound = bundles.homes[*bundle].is_some_and(|home| self.by_station[home.station].cost() > 0);
                !has_bound && !counted.as_flattened().contains(bundle)
            };
            if counted.len() < MOST_COUNTED_PAIRS && pair.iter().all(is_free) {
                counted.push(pair);
            }
        }
        counted.iter().map(|&[a, b]| bundles.costs[a].min(bundles.costs[b])).sum()
    }

    /// Lists the tools that are too few. For the dearest, it counts the sites that must lose all who need it.
    fn cost_of_tools(&mut self, state: &State) -> u64 {
        let (bundles, mut dearest) = (&*state.bundles, 0);
        for (tool, &spare) in state.expected.spare_tools.iter().enumerate().filter(|&(_, &spare)| spare < 0) {
            self.list.push(Violation::Tool(tool));
            let further_cost = |site: Workplace| {
                let cost: u64 = state.users(tool, site).map(|bundle| bundles.costs[bundle]).sum();
                cost.saturating_sub(self.by_station[site.station].cost())
            };
            let mut costs: Vec<u64> = state.sites_to_spare(tool).map(further_cost).collect();
            costs.sort_unstable();
            let sites = (spare.unsigned_abs() as usize).div_ceil(bundles.problem.most_copies());
            dearest = dearest.max(costs.iter().take(sites).sum());
        }
        dearest
    }
}

impl State<'_> {
    /// The bundles at home of which one must move.
    pub fn suspects(&self, violation: Violation) -> Vec<usize> {
        let bundles = &*self.bundles;
        match violation {
            Violation::Overload(at) => {
                let exceeded = (0..bundles.resources.len()).find(|&it| self.expected.room(bundles, at, it, None) < 0);
                self.at_home(at)
                    .filter(|&bundle| bundles.resources[exceeded.unwrap_or(0)].amounts[bundle] > 0)
                    .collect()
            }
            Violation::Order(station) | Violation::Setups(station) => {
                bundles.workplaces(station).flat_map(|at| self.at_home(at)).collect()
            }
            Violation::Pair(pair) => pair.to_vec(),
            Violation::Tool(tool) => {
                let longest = |site| self.users(tool, site).max_by_key(|&bundle| bundles.resources[0].amounts[bundle]);
                self.sites_to_spare(tool).filter_map(longest).collect()
            }
        }
    }

    /// The sites at which only bundles that may still leave need a tool.
    fn sites_to_spare(&self, tool: usize) -> impl Iterator<Item = Workplace> {
        let bundles = &*self.bundles;
        (0..self.stations).flat_map(|station| bundles.workplaces(station)).filter(move |&at| {
            let has_tool = [&self.expected, &self.assigned].map(|loads| loads.has_tool(bundles, tool, at));
            bundles.site(tool, at) == at && has_tool == [true, false]
        })
    }

    /// The bundles at home that need a tool at a site.
    fn users(&self, tool: usize, site: Workplace) -> impl Iterator<Item = usize> {
        let served = self.bundles.workplaces(site.station).filter(move |&at| self.bundles.site(tool, at) == site);
        served.flat_map(|at| self.at_home(at)).filter(move |&bundle| self.bundles.tools.of(bundle).any(|it| it == tool))
    }

    /// The least cost of the bundles that must leave a workplace, once one more has come or one at home has gone.
    /// `None` if none must.
    #[inline]
    pub fn overload_cost(&self, at: Workplace, coming: Option<usize>, going: Option<usize>) -> Option<u64> {
        let (bundles, mut cost) = (&*self.bundles, None);
        for (number, resource) in bundles.resources.iter().enumerate() {
            let freed = going.map_or(0, |bundle| resource.amounts[bundle]);
            let room = self.expected.room(bundles, at, number, coming);
            if room < -freed {
                let may_go = |bundle: usize| self.is_at_home(bundle) && Some(bundle) != going;
                cost = cost.max(Some(bundles.cost_to_free(at, resource, -room - freed, may_go)));
            }
        }
        cost
    }
}
