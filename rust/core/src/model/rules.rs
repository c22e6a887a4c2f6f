//! The restrictions and the layout as a few kinds of rule, each of which can be looked up by task.

use super::{Description, Place, Positions, Restriction, Workplace};
use crate::error::Error;
use crate::graph::Graph;

/// The `last` of a place that runs to the end of the line, however long that is.
pub const ENDLESS: usize = usize::MAX;

/// The stations of the two tasks differ by `min` to `max`, either way round.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Gap {
    pub tasks: [usize; 2],
    pub min: usize,
    /// `ENDLESS` where there is no limit.
    pub max: usize,
}

impl Gap {
    /// By how many stations the tasks are too close or too far, if they are in these.
    #[inline]
    pub fn excess(&self, a: usize, b: usize) -> usize {
        let distance = a.abs_diff(b);
        self.min.saturating_sub(distance) + distance.saturating_sub(self.max)
    }

    #[inline]
    pub fn partner_of(&self, task: usize) -> usize {
        if self.tasks[0] == task { self.tasks[1] } else { self.tasks[0] }
    }
}

/// The task is at one of the places.
#[derive(Clone, Debug)]
pub struct Within {
    pub task: usize,
    pub places: Vec<Place>,
}

impl Within {
    /// The stations from a workplace to the nearest place, and one more for a wrong position. It is 0 inside one.
    #[inline]
    pub fn distance(&self, Workplace { station, position }: Workplace) -> usize {
        let to = |place: &Place| {
            let along = place.first.saturating_sub(station) + station.saturating_sub(place.last);
            along + usize::from(!place.positions.has(position))
        };
        self.places.iter().map(to).min().unwrap_or(1)
    }
}

/// The tasks that need a tool stand at no more than `count` sites.
#[derive(Clone, Debug)]
pub struct Tool {
    pub count: usize,
    pub is_shared: bool,
    pub tasks: Vec<usize>,
}

impl Tool {
    /// Workplaces have the same site if one tool serves them.
    #[inline]
    pub fn site(&self, workplace: Workplace) -> Workplace {
        if self.is_shared { Workplace { position: 0, ..workplace } } else { workplace }
    }
}

/// Something of which each workplace has only so much: a capacity, or room for different tools.
#[derive(Clone, Debug)]
pub struct Resource {
    pub max: i64,
    pub at: Vec<(Place, i64)>,
    /// What a task that uses it takes on average.
    pub mean_amount: f64,
}

impl Resource {
    pub fn limit(&self, workplace: Workplace) -> i64 {
        self.at.iter().find(|(place, _)| place.holds(workplace)).map_or(self.max, |&(_, limit)| limit)
    }
}

/// What one task takes of one resource.
#[derive(Clone, Copy, Debug)]
pub struct Demand {
    pub resource: usize,
    pub amount: i64,
    /// The number of a tool, among those of all resources. Only the first task with it at a workplace takes the amount,
    /// and a helper takes none.
    pub tool: Option<usize>,
}

/// Items that each concern some tasks.
#[derive(Clone, Debug)]
pub struct ByTask<T> {
    pub all: Vec<T>,
    numbers: Graph,
}

impl<T> Default for ByTask<T> {
    fn default() -> Self {
        Self { all: vec![], numbers: Graph::default() }
    }
}

impl<T> ByTask<T> {
    pub fn new<I: IntoIterator<Item = usize>>(tasks: usize, all: Vec<T>, tasks_of: impl Fn(usize, &T) -> I) -> Self {
        let pairs = |(number, item)| tasks_of(number, item).into_iter().map(move |task| (task, number));
        Self { numbers: Graph::new(tasks, all.iter().enumerate().flat_map(pairs)), all }
    }

    #[inline]
    pub fn numbers(&self, task: usize) -> impl ExactSizeIterator<Item = usize> + Clone {
        self.numbers.of(task)
    }

    #[inline]
    pub fn of(&self, task: usize) -> impl ExactSizeIterator<Item = &T> + Clone {
        self.numbers(task).map(|number| &self.all[number])
    }
}

impl ByTask<Within> {
    /// Those of the `positions` that each of a task's rules allows at one of its places.
    #[inline]
    pub fn allowed_by(
        &self,
        task: usize,
        positions: Positions,
        positions_of: impl Fn(&Place) -> Positions,
    ) -> Positions {
        let of_rule = |rule: &Within| rule.places.iter().fold(Positions::NONE, |all, place| all | positions_of(place));
        self.of(task).fold(positions, |positions, rule| positions & of_rule(rule))
    }

    /// The first and last station of a task, as far as the outer ends of its places tell.
    pub fn span(&self, task: usize) -> (usize, usize) {
        self.of(task).fold((0, ENDLESS), |(first, last), Within { places, .. }| {
            let own_first = places.iter().map(|place| place.first).min().unwrap_or(ENDLESS);
            let own_last = places.iter().map(|place| place.last).max().unwrap_or(0);
            (first.max(own_first), last.min(own_last))
        })
    }
}

/// What a restriction was turned into: the number of a rule in its list, or the rule itself.
#[derive(Clone, Copy, Debug)]
pub enum Rule {
    Within(usize),
    Closed(usize, Positions),
    Same(usize, usize),
    Synchronous(usize, usize),
    Gap(Gap),
    Tool(usize),
    Resource(usize),
}

#[derive(Clone, Debug)]
pub struct Rules {
    /// Each with the number of its restriction, in that order.
    pub all: Vec<(usize, Rule)>,
    pub within: ByTask<Within>,
    pub same: Graph,
    pub synchronous: Graph,
    pub gaps: ByTask<Gap>,
    pub tools: ByTask<Tool>,
    pub resources: Vec<Resource>,
    pub demands: ByTask<Demand>,
    /// How many tools the demands name.
    pub demanded_tools: usize,
    /// The positions that some station has.
    pub all_positions: Positions,
    /// The stations from this one on are all alike.
    pub reach: usize,
    /// By station, up to one that stands for all further ones.
    open: Vec<Positions>,
}

impl Rules {
    pub(super) fn new(description: &Description) -> Result<Self, Error> {
        let count = description.tasks.len();
        let mut lists = Lists::default();
        for (number, restriction) in description.restrictions.iter().enumerate() {
            restriction.ensure_sound(count).map_err(|cause| cause.of_restriction(number))?;
            lists.restriction = number;
            lists.add(restriction);
        }
        let Lists { all, within, tools, resources, demands, demanders, demanded_tools, .. } = lists;
        let (mut closed, mut same, mut synchronous, mut gaps) = (vec![], vec![], vec![], vec![]);
        for &(_, rule) in &all {
            match rule {
                Rule::Closed(station, positions) => closed.push((station, positions)),
                Rule::Same(a, b) => same.push((a, b)),
                Rule::Synchronous(a, b) => synchronous.push((a, b)),
                Rule::Gap(gap) => gaps.push(gap),
                Rule::Within(_) | Rule::Tool(_) | Rule::Resource(_) => {}
            }
        }
        let mut open: Vec<Positions> = description.layout.iter().map(|layout| layout.positions).collect();
        let all_positions = open.iter().fold(description.positions, |all, &positions| all | positions);
        let listed = closed.iter().map(|(station, _)| station + 1).fold(open.len(), usize::max);
        open.resize(listed + 1, description.positions);
        for (station, positions) in closed {
            open[station] = open[station].without(positions);
        }
        let is_usual = |station: usize| {
            open[station] == description.positions && description.layout.get(station).is_none_or(|it| it.copies == 1)
        };
        let unusual = (0..listed).rfind(|&station| !is_usual(station)).map_or(0, |last| last + 1);
        let of_workers = description.workers.iter().flatten().flat_map(|worker| &worker.at);
        let of_resources = resources.iter().flat_map(|resource| &resource.at).map(|(place, _)| place);
        let places = within.iter().flat_map(|rule| &rule.places).chain(of_workers).chain(of_resources);
        Ok(Self {
            reach: places.map(Place::reach).fold(unusual, usize::max),
            within: ByTask::new(count, within, |_, rule| [rule.task]),
            same: Graph::undirected(count, same),
            synchronous: Graph::undirected(count, synchronous),
            gaps: ByTask::new(count, gaps, |_, gap| gap.tasks),
            tools: ByTask::new(count, tools, |_, tool| tool.tasks.clone()),
            demands: ByTask::new(count, demands, |number, _| [demanders[number]]),
            all,
            resources,
            demanded_tools,
            all_positions,
            open,
        })
    }

    /// The positions of a station at which somebody can work.
    #[inline]
    pub fn open(&self, station: usize) -> Positions {
        self.open[station.min(self.open.len() - 1)]
    }

    /// The positions of a station that a task's places allow, whether or not they are open.
    #[inline]
    pub fn allowed(&self, task: usize, station: usize) -> Positions {
        self.within.allowed_by(task, self.all_positions, |place| place.positions_at(station))
    }

    /// The positions that a task's places allow at some station.
    pub fn allowed_anywhere(&self, task: usize) -> Positions {
        self.within.allowed_by(task, self.all_positions, |place| place.positions)
    }

    /// The first and last station of a task, as far as the outer ends of its places tell.
    pub fn span(&self, task: usize) -> (usize, usize) {
        self.within.span(task)
    }

    /// Beyond the `reach`, a station is left empty only to keep a least distance. This is how many may be, between so
    /// many that are manned.
    pub fn most_empty_stations(&self, manned: usize) -> usize {
        let runs = self.gaps.all.iter().map(|gap| gap.min.saturating_sub(1));
        runs.clone().sum::<usize>().min(manned * runs.max().unwrap_or(0))
    }

    /// Whether no rule names the task.
    pub fn leave_free(&self, task: usize) -> bool {
        let partners = self.same.degree(task) + self.synchronous.degree(task) + self.gaps.of(task).len();
        partners + self.within.of(task).len() + self.tools.of(task).len() + self.demands.of(task).len() == 0
    }
}

/// The rules while they are being gathered.
#[derive(Default)]
struct Lists {
    /// The number of the restriction in hand.
    restriction: usize,
    all: Vec<(usize, Rule)>,
    within: Vec<Within>,
    tools: Vec<Tool>,
    resources: Vec<Resource>,
    demands: Vec<Demand>,
    /// The task of each demand.
    demanders: Vec<usize>,
    demanded_tools: usize,
}

impl Lists {
    fn add(&mut self, restriction: &Restriction) {
        match *restriction {
            Restriction::Fixed(task, ref places) => self.add_within(task, places.clone()),
            Restriction::Forbidden(task, ref places) => self.add_within(task, outside(places)),
            Restriction::Closed(station, positions) => self.add_rule(Rule::Closed(station, positions)),
            Restriction::SameStation(a, b) => self.add_rule(Rule::Same(a, b)),
            Restriction::Synchronous(a, b) => self.add_rule(Rule::Synchronous(a, b)),
            Restriction::Apart(a, b) => self.add_rule(Rule::Gap(Gap { tasks: [a, b], min: 1, max: ENDLESS })),
            Restriction::Distance { tasks, min, max } => {
                self.add_rule(Rule::Gap(Gap { tasks: tasks.into(), min, max: max.unwrap_or(ENDLESS) }));
            }
            Restriction::Capacity { max, ref at, ref amounts } => {
                let used = amounts.iter().filter(|&&(_, amount)| amount > 0);
                let total: i64 = used.clone().map(|(_, amount)| amount).sum();
                let mean_amount = total.max(1) as f64 / used.clone().count().max(1) as f64;
                let resource = self.add_resource(Resource { max, at: at.clone(), mean_amount });
                used.for_each(|&(task, amount)| self.add_demand(task, Demand { resource, amount, tool: None }));
            }
            Restriction::Tool { count, is_shared, ref at, ref tasks } => self.add_tool(count, is_shared, at, tasks),
            Restriction::ToolsPerStation { max, ref tools } => {
                let max = max.min(tools.len()) as i64;
                let resource = self.add_resource(Resource { max, at: vec![], mean_amount: 1.0 });
                for tasks in tools {
                    let demand = Demand { resource, amount: 1, tool: Some(self.demanded_tools) };
                    tasks.iter().for_each(|&task| self.add_demand(task, demand));
                    self.demanded_tools += 1;
                }
            }
        }
    }

    fn add_rule(&mut self, rule: Rule) {
        self.all.push((self.restriction, rule));
    }

    fn add_within(&mut self, task: usize, places: Vec<Place>) {
        self.add_rule(Rule::Within(self.within.len()));
        self.within.push(Within { task, places });
    }

    fn add_resource(&mut self, resource: Resource) -> usize {
        self.add_rule(Rule::Resource(self.resources.len()));
        self.resources.push(resource);
        self.resources.len() - 1
    }

    fn add_demand(&mut self, task: usize, demand: Demand) {
        self.demands.push(demand);
        self.demanders.push(task);
    }

    fn add_tool(&mut self, count: Option<usize>, is_shared: bool, at: &[Place], tasks: &[usize]) {
        let mut tasks = tasks.to_vec();
        tasks.sort_unstable();
        tasks.dedup();
        if !at.is_empty() {
            tasks.iter().for_each(|&task| self.add_within(task, at.to_vec()));
        }
        let together = |pair: &[usize]| match is_shared {
            true => Rule::Gap(Gap { tasks: [pair[0], pair[1]], min: 0, max: 0 }),
            false => Rule::Same(pair[0], pair[1]),
        };
        match count.filter(|&count| count < tasks.len()) {
            Some(1) => tasks.windows(2).map(together).for_each(|rule| self.add_rule(rule)),
            Some(count) => {
                self.add_rule(Rule::Tool(self.tools.len()));
                self.tools.push(Tool { count, is_shared, tasks });
            }
            None => {}
        }
    }
}

/// All that lies in none of the places.
fn outside(places: &[Place]) -> Vec<Place> {
    let mut borders: Vec<usize> = places.iter().flat_map(|place| [place.first, place.last + 1]).chain([0]).collect();
    borders.sort_unstable();
    borders.dedup();
    let between = |(number, &first): (usize, &usize)| Place {
        first,
        last: borders.get(number + 1).map_or(ENDLESS, |next| next - 1),
        positions: places.iter().fold(Positions::ALL, |free, place| free.without(place.positions_at(first))),
    };
    borders.iter().enumerate().map(between).filter(|place| !place.positions.is_empty()).collect()
}
