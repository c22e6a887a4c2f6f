//! The whole problem: tasks, times, layout and rules.
//!
//! A *station* is a mated-station. Each of its *positions*, such as left or right, is the *workplace* of one operator.

pub(crate) mod groups;
mod positions;
mod restriction;
pub(crate) mod rules;
mod setups;
mod solution;
pub(crate) mod times;

use std::sync::OnceLock;

use crate::error::{Error, ErrorKind, ensure};
use crate::graph::Graph;
use crate::question::Value;
use crate::station::Node;
use groups::Groups;
pub use positions::{MAX_POSITIONS, Positions};
pub use restriction::{Place, Restriction};
use rules::Rules;
use setups::SetupTimes;
pub use setups::{Changeover, Setups};
pub use solution::{Row, Solution, Station, Step, Workplace};
use times::Times;
pub(crate) use times::ceil_div;
pub use times::{Model, Overload, Time, Worker};

/// The most tasks that a line may have.
pub const MAX_TASKS: usize = 50_000;
/// The most precedence relations that a line may have.
pub const MAX_ARCS: usize = 1_000_000;
/// The most stations that a restriction may name.
pub const MAX_STATIONS: usize = 10_000;
/// The most that all task times may add up to.
pub const MAX_WORK: Time = 1 << 53;
/// The fewest stations for a cycle time can be more than anyone may ask for: one a task, after every closed one.
pub(crate) const LONGEST_LINE: usize = MAX_STATIONS + MAX_TASKS + 1;
/// The most copies of one station.
pub const MAX_COPIES: usize = 64;

pub(crate) fn ensure_stations(stations: usize) -> Result<(), Error> {
    ensure!((1..=LONGEST_LINE).contains(&stations), "{stations} is not a possible number of stations");
    Ok(())
}

/// A task, but for its times.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Task {
    /// Where its lead may stand.
    pub positions: Positions,
    /// The operators who do it together, the lead included.
    pub crew: usize,
    /// Tasks with the same number, which is below the number of tasks, are done by one operator in one go.
    pub operation: Option<usize>,
}

/// What one station is like.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Layout {
    /// Where an operator can stand.
    pub positions: Positions,
    /// Each copy takes every so-manieth product.
    pub copies: usize,
}

/// A line as plain data. Tasks, stations, positions and workers count from 0, and times are whole ticks.
#[derive(Clone, Debug)]
pub struct Description {
    /// By number.
    pub tasks: Vec<Task>,
    /// Each task before one that must wait for it.
    pub arcs: Vec<(usize, usize)>,
    /// The task times, once for each way in which a product is timed.
    pub models: Vec<Model>,
    /// By how much one model may run over the cycle.
    pub overload: Overload,
    /// The stations, unless a question asks for more or fewer. With none, the line is as long as it needs to be.
    pub layout: Vec<Layout>,
    /// The positions of any further station.
    pub positions: Positions,
    /// A search may give any station up to so many copies.
    pub max_copies: usize,
    /// Between listed pairs of tasks.
    pub setups: Setups,
    /// Between classes of tasks.
    pub changeovers: Vec<Changeover>,
    /// Without a list, there are as many operators as are needed, and all are alike.
    pub workers: Option<Vec<Worker>>,
    /// By number.
    pub restrictions: Vec<Restriction>,
}

impl Description {
    /// A line of one model and no further rules. Without `sides` it is one-sided.
    pub fn new(times: &[Time], sides: Option<&[Positions]>, arcs: &[(usize, usize)]) -> Self {
        let one_side = vec![Positions::LEFT; times.len()];
        let task = |&positions| Task { positions, crew: 1, operation: None };
        Self {
            tasks: sides.unwrap_or(&one_side).iter().map(task).collect(),
            arcs: arcs.to_vec(),
            models: vec![Model { weight: 1, times: times.to_vec() }],
            overload: Overload::NONE,
            layout: vec![],
            positions: if sides.is_some() { Positions::EITHER } else { Positions::LEFT },
            max_copies: 1,
            setups: Setups::default(),
            changeovers: vec![],
            workers: None,
            restrictions: vec![],
        }
    }

    fn ensure_sound(&self) -> Result<(), Error> {
        let count = self.tasks.len();
        ensure!((1..=MAX_TASKS).contains(&count), "a line has 1 to {MAX_TASKS} tasks, not {count}");
        ensure!(self.arcs.len() <= MAX_ARCS, "a line has at most {MAX_ARCS} arcs");
        ensure!(self.arcs.iter().all(|&(a, b)| a.max(b) < count), "an arc names a task that does not exist");
        ensure!(self.tasks.iter().all(|task| task.crew > 0), "a crew has at least one operator");
        ensure!(self.tasks.iter().all(|task| task.operation < Some(count)), "an operation's number is too large");
        ensure!(self.layout.len() <= MAX_STATIONS, "a layout has at most {MAX_STATIONS} stations");
        ensure!(!self.positions.is_empty(), "a line needs a position");
        let mut copies = self.layout.iter().map(|station| station.copies).chain([self.max_copies]);
        ensure!(copies.clone().all(|it| (1..=MAX_COPIES).contains(&it)), "a station has 1 to {MAX_COPIES} copies");
        ensure!(self.workers.is_none() || copies.all(|it| it == 1), "a line cannot have both workers and copies");
        Ok(())
    }
}

/// A [`Description`] that is sound, with the tables that the searches read.
#[derive(Debug)]
pub struct Problem {
    pub(crate) description: Description,
    pub(crate) successors: Graph,
    pub(crate) predecessors: Graph,
    /// The tasks in an order that respects precedence.
    pub(crate) order: Vec<usize>,
    pub(crate) times: Times,
    pub(crate) setups: SetupTimes,
    pub(crate) rules: Rules,
    /// What the evaluator reads of each task.
    pub(crate) nodes: Vec<Node>,
    /// No position's number is as large as this.
    pub(crate) width: usize,
    /// No operator is busy for longer than this in any balance.
    pub(crate) horizon: Time,
    groups: OnceLock<Groups>,
}

impl Problem {
    /// Refuses a description that is not sound. One that has no balance is sound.
    pub fn new(description: Description) -> Result<Self, Error> {
        description.ensure_sound()?;
        let count = description.tasks.len();
        let successors = Graph::new(count, description.arcs.iter().copied());
        let order = successors.sorted_by(|_| ());
        if order.len() < count {
            return Err(Error::new(ErrorKind::Loop, "the precedence relations hold a loop"));
        }
        let (times, setups) = (Times::new(&description)?, SetupTimes::new(&description)?);
        let horizon = times.most_work.saturating_add(setups.longest.saturating_mul(count as Time));
        ensure!(horizon <= MAX_WORK, "the task times and set-ups add up to more than 2^53");
        let longest_value = times.resolution.checked_mul(2 * Value::from(horizon.max(1)));
        ensure!(longest_value.is_some(), "the shares, the overload and the copies need too fine a unit of time");
        let rules = Rules::new(&description)?;
        let predecessors = successors.reversed();
        Ok(Self {
            nodes: Node::all(&description, &predecessors, &rules, setups.longest > 0),
            width: rules.all_positions.width(),
            groups: OnceLock::new(),
            description,
            successors,
            predecessors,
            order,
            times,
            setups,
            rules,
            horizon,
        })
    }

    /// What it was made from.
    pub fn description(&self) -> &Description {
        &self.description
    }

    /// How many of the [`Value`]s that cycle times are given in make one tick. It is above 1 only where a cycle time
    /// is a mean over models, or a finish divided by copies.
    pub fn resolution(&self) -> Value {
        self.times.resolution
    }

    /// What a task takes a worker, for each model.
    pub fn task_times(&self, task: usize, worker: Option<usize>) -> impl Iterator<Item = Time> {
        self.times.of(self.times.skill(worker.unwrap_or(0)), task)
    }

    /// The stations from this one on are all alike.
    pub fn reach(&self) -> usize {
        self.rules.reach
    }

    /// The greatest common divisor of all times, and so of every finish.
    pub fn step(&self) -> Time {
        times::common_divisor(self.times.step, self.setups.step).max(1)
    }

    /// The same problem without the models that can never decide a cycle time, if it has any. Without an overload
    /// those are the ones that are nowhere slower than another, and have its set-ups.
    pub(crate) fn without_lighter_models(&self) -> Option<Self> {
        let (times, count) = (&self.times, self.times.weights.len());
        let covers = |heavy: usize, light: usize| {
            times
                .by_task()
                .all(|it| it[light] <= it[heavy] && (!self.has_setups() || (it[light] > 0.0) == (it[heavy] > 0.0)))
        };
        let is_covered =
            |model: usize| (0..count).any(|it| it != model && covers(it, model) && (it < model || !covers(model, it)));
        let kept: Vec<usize> = (0..count).filter(|&model| times.mean_unit > 0 || !is_covered(model)).collect();
        if kept.len() == count {
            return None;
        }
        let mut description = self.description.clone();
        description.overload = Overload::NONE;
        description.models = kept
            .iter()
            .map(|&model| Model {
                weight: description.models[model].weight.max(1),
                times: description.models[model].times.clone(),
            })
            .collect();
        for (_, times) in description.workers.iter_mut().flatten().flat_map(|worker| &mut worker.times) {
            *times = kept.iter().map(|&model| times[model]).collect();
        }
        Self::new(description).ok()
    }

    /// The same line without a list of workers, where each task takes its least time. It has all the balances.
    pub(crate) fn with_fastest_workers(&self) -> Description {
        let (times, mut description) = (&self.times, Description { workers: None, ..self.description.clone() });
        for (number, model) in description.models.iter_mut().enumerate() {
            model.times = (0..self.len()).map(|task| times.least(task, number)).collect();
        }
        // A task of no time takes no set-up, and the one between its neighbours could be longer than its two.
        let skips_alike = |task: usize, skill: usize| {
            times.of(skill, task).zip(&description.models).all(|(time, model)| (time > 0) == (model.times[task] > 0))
        };
        if !(0..self.len()).all(|task| times.able(task).all(|skill| skips_alike(task, skill))) {
            (description.setups, description.changeovers) = (Setups::default(), vec![]);
        }
        description
    }

    /// The same cap on the cycle time in the values of a relaxation, whose resolution divides this problem's.
    pub(crate) fn cycle_for(&self, relaxed: &Self, cycle: Value) -> Value {
        cycle / (self.resolution() / relaxed.resolution())
    }

    /// The line from its other end, whose solutions are the [`Solution::reversed`] ones. Only a line of like stations
    /// with one operator each has one.
    pub(crate) fn reversed(&self) -> Option<Self> {
        let mut description = (!self.has_waits() && self.rules.reach == 0).then(|| self.description.clone())?;
        description.arcs.iter_mut().for_each(|(a, b)| std::mem::swap(a, b));
        let of_classes = description.changeovers.iter_mut().flat_map(|changeover| &mut changeover.times);
        let Setups { forward, backward } = &mut description.setups;
        forward.iter_mut().chain(backward).chain(of_classes).for_each(|(a, b, _)| std::mem::swap(a, b));
        Self::new(description).ok()
    }

    /// The shortest cycle time above this one that a balance could have.
    pub(crate) fn cycle_above(&self, value: Value) -> Value {
        let units = self.times.units().map(|unit| unit * Value::from(self.step()));
        units.map(|unit| (value.div_euclid(unit) + 1) * unit).min().unwrap_or(value + 1)
    }

    pub(crate) fn len(&self) -> usize {
        self.order.len()
    }

    #[inline]
    pub(crate) fn task(&self, task: usize) -> &Task {
        &self.description.tasks[task]
    }

    pub(crate) fn groups(&self) -> &Groups {
        self.groups.get_or_init(|| Groups::new(self))
    }

    /// The copies that a station may have.
    pub(crate) fn copies(&self, station: usize) -> std::ops::RangeInclusive<usize> {
        let least = self.description.layout.get(station).map_or(1, |layout| layout.copies);
        least..=least.max(self.description.max_copies)
    }

    /// The most copies of any station.
    pub(crate) fn most_copies(&self) -> usize {
        self.description.layout.iter().map(|layout| layout.copies).fold(self.description.max_copies, usize::max)
    }

    pub(crate) fn workers(&self) -> Option<&[Worker]> {
        self.description.workers.as_deref()
    }

    /// Whether any task of an operator may have to wait for a set-up.
    #[inline]
    pub(crate) fn has_setups(&self) -> bool {
        self.setups.longest > 0
    }

    /// Whether an operator may have to wait for another.
    #[inline]
    pub(crate) fn has_waits(&self) -> bool {
        self.width > 1
    }
}
