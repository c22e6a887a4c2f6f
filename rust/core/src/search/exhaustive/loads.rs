//! What some bundles, each at a workplace, leave of every resource and tool, and the bounds that counting gives.

use super::bundles::{Bundles, Kind, Resource, time_limit};
use super::state::{State, Status};
use crate::model::{Positions, Step, Workplace, ceil_div};
use crate::question::{Caps, Measure};
use crate::station::Usage;

#[derive(Clone)]
pub struct Loads<'a> {
    /// By workplace, for each resource that is a time.
    time_left: Vec<i64>,
    means: usize,
    usage: Usage<'a>,
    /// By site and tool: the bundles that need it.
    users: Vec<i64>,
    /// By tool. It is negative where too many are in use.
    pub spare_tools: Vec<i64>,
}

impl<'a> Loads<'a> {
    pub fn new(bundles: &Bundles<'a>, stations: usize, caps: &Caps) -> Self {
        let (problem, cycle) = (bundles.problem, caps.most(Measure::CycleTime));
        let unit_of = |resource: &Resource| if let Kind::Time(unit) = resource.kind { Some(unit) } else { None };
        let units = || bundles.resources.iter().map_while(unit_of);
        let limits =
            |at: Workplace| units().map(move |unit| time_limit(cycle, *problem.copies(at.station).end(), unit));
        let operators = caps.most(Measure::Operators).min(i32::MAX.into()) as i64;
        Self {
            time_left: (0..stations).flat_map(|station| bundles.workplaces(station)).flat_map(limits).collect(),
            means: units().count(),
            usage: Usage::new(problem, 0..stations),
            users: vec![0; stations * problem.width * (bundles.operators() + 1)],
            spare_tools: problem.rules.tools.all.iter().map(|tool| tool.count as i64).chain([operators]).collect(),
        }
    }

    /// A `sign` of 1 puts a bundle at a workplace, and -1 takes it away.
    #[inline]
    pub fn count(&mut self, bundles: &Bundles, bundle: usize, at: Workplace, sign: i64) {
        let time_left = &mut self.time_left[bundles.index(at) * self.means..][..self.means];
        time_left.iter_mut().zip(&bundles.resources).for_each(|(left, time)| *left -= sign * time.amounts[bundle]);
        if bundles.resources.len() > self.means {
            for step in bundles.tasks.of(bundle).map(|task| Step::new(task, at.position)) {
                if sign > 0 { self.usage.add(at.station, step) } else { self.usage.remove(at.station, step) }
            }
        }
        for tool in bundles.tools.of(bundle) {
            let users = &mut self.users[bundles.index(bundles.site(tool, at)) * self.spare_tools.len() + tool];
            *users += sign;
            if *users == sign.max(0) {
                self.spare_tools[tool] -= sign * tools_for(bundles, tool, at);
            }
        }
    }

    #[inline]
    pub fn has_tool(&self, bundles: &Bundles, tool: usize, at: Workplace) -> bool {
        self.users[bundles.index(bundles.site(tool, at)) * self.spare_tools.len() + tool] > 0
    }

    /// What a workplace has left of the resource with this number, once a bundle has come. Too much makes it negative.
    #[inline]
    pub fn room(&self, bundles: &Bundles, at: Workplace, number: usize, coming: Option<usize>) -> i64 {
        let amount = coming.map_or(0, |bundle| bundles.resources[number].amounts[bundle]);
        if number < self.means {
            return self.time_left[bundles.index(at) * self.means + number] - amount;
        }
        let tasks = coming.filter(|_| amount > 0).map_or(&[][..], |bundle| bundles.tasks.row(bundle));
        self.usage.room_after(at, number - self.means, tasks)
    }

    /// Whether every limit would still hold with one more bundle at a workplace.
    #[inline]
    pub fn admits(&self, bundles: &Bundles, bundle: usize, at: Workplace) -> bool {
        let gets_tool =
            |tool| self.spare_tools[tool] >= tools_for(bundles, tool, at) || self.has_tool(bundles, tool, at);
        (0..bundles.resources.len()).all(|number| self.room(bundles, at, number, Some(bundle)) >= 0)
            && bundles.tools.of(bundle).all(gets_tool)
    }
}

/// How many of a tool a site takes at least. Each copy of a station has its own operators.
#[inline]
fn tools_for(bundles: &Bundles, tool: usize, at: Workplace) -> i64 {
    if tool == bundles.operators() { *bundles.problem.copies(at.station).start() as i64 } else { 1 }
}

impl State<'_> {
    /// Whether every stretch from either end of the line has room for the bundles that cannot leave it.
    pub fn stretches_have_room(&self) -> bool {
        let (bundles, width) = (&*self.bundles, self.bundles.problem.width);
        let sets = (0..width).filter(|_| width > 1).map(Positions::only).chain([Positions::ALL]);
        let has_room = |(number, resource): (usize, &Resource), set: Positions| {
            // By station: the amount of the bundles that can go no later, and of those that can go no earlier.
            let (mut due, mut released, mut smallest) = (vec![0; self.stations], vec![0; self.stations], i64::MAX);
            for (domain, &amount) in self.domains.iter().zip(&resource.amounts) {
                if domain.status != Status::Assigned && amount > 0 && domain.positions.without(set).is_empty() {
                    due[domain.last] += amount;
                    released[domain.first] += amount;
                    smallest = smallest.min(amount);
                }
            }
            let spare_operators = self.assigned.spare_tools[bundles.operators()];
            let most_unmanned = spare_operators.saturating_mul(bundles.most(resource, self.cycle));
            let holds_along = |stations: &mut dyn Iterator<Item = usize>, demands: &[i64]| {
                let (mut demand, mut unmanned_and_manned) = (0, [0i64; 2]);
                for station in stations {
                    for position in (bundles.problem.rules.open(station) & set).iter() {
                        let at = Workplace { station, position };
                        let room = Some(self.assigned.room(bundles, at, number, None)).filter(|&room| room >= smallest);
                        let is_manned = self.assigned.has_tool(bundles, bundles.operators(), at);
                        let supply = &mut unmanned_and_manned[usize::from(is_manned)];
                        *supply = supply.saturating_add(room.unwrap_or(0));
                    }
                    demand += demands[station];
                    if demand - unmanned_and_manned[1] > unmanned_and_manned[0].min(most_unmanned) {
                        return false;
                    }
                }
                true
            };
            holds_along(&mut (0..self.stations), &due) && holds_along(&mut (0..self.stations).rev(), &released)
        };
        let mut sums = bundles.resources.iter().enumerate().filter(|(_, it)| !matches!(it.kind, Kind::Tools(_)));
        sums.all(|resource| sets.clone().all(|set| has_room(resource, set)))
    }

    /// Whether there are as many of each tool, and as much room for tools, as the work that needs them fills.
    pub fn tools_suffice(&self, caps: &Caps) -> bool {
        let (problem, rules) = (self.bundles.problem, &self.bundles.problem.rules);
        let open: usize = (0..self.stations).map(|station| rules.open(station).len()).sum();
        let workplaces = open.min(caps.operators.unwrap_or(open)) as i64;
        let mut users = vec![(0, vec![]); rules.demanded_tools];
        for task in 0..problem.len() {
            for (resource, tool) in rules.demands.of(task).filter_map(|it| Some((it.resource, it.tool?))) {
                users[tool].0 = resource;
                users[tool].1.push(task);
            }
        }
        let mut room: Vec<i64> = rules.resources.iter().map(|it| it.max.saturating_mul(workplaces)).collect();
        users.iter().for_each(|(resource, tasks)| room[*resource] -= self.workplaces_filled(tasks));
        let served = |is_shared: bool| if is_shared { problem.width } else { 1 };
        room.iter().all(|&room| room >= 0)
            && self.workplaces_filled(&problem.order) <= workplaces
            && (rules.tools.all.iter())
                .all(|tool| self.workplaces_filled(&tool.tasks) <= (tool.count * served(tool.is_shared)) as i64)
    }

    /// The fewest workplaces that hold these tasks.
    fn workplaces_filled(&self, tasks: &[usize]) -> i64 {
        let (bundles, problem) = (&*self.bundles, self.bundles.problem);
        let mut members: Vec<usize> = tasks.iter().map(|&task| problem.groups().bundles.part[task]).collect();
        members.sort_unstable();
        members.dedup();
        let for_resource = |resource: &Resource| {
            let within = |set: Positions| {
                let bound = members.iter().filter(|&&bundle| self.domains[bundle].positions.without(set).is_empty());
                let amount = bound.map(|&bundle| resource.amounts[bundle]).reduce(|sum, amount| sum + amount);
                amount.map_or(0, |amount| ceil_div(amount, bundles.most(resource, self.cycle).max(1)).max(1))
            };
            within(Positions::ALL).max((0..problem.width).map(Positions::only).map(within).sum())
        };
        let sums = bundles.resources.iter().filter(|resource| !matches!(resource.kind, Kind::Tools(_)));
        sums.map(for_resource).max().unwrap_or(0)
    }
}
