//! Branch, bound and remember, for one-sided lines with no restriction.
//!
//! A state is a set of placed tasks, on whole stations from one end of the line. The search takes the most promising
//! state of each length in turn (cyclic best-first), so it dives for a balance all the time and still meets most sets
//! first on their fewest stations. It keeps its states, and so goes on where it stopped, also towards fewer stations.
//!
//! Every rule keeps this true: a state that can be completed has a child that can, or some stored state has more tasks
//! on no more stations. That needs stations that are all alike, and tasks that may move to any of them.

mod end;
mod frontier;
mod loads;
mod queues;
mod states;

use std::collections::HashMap;

use super::pruning::{Pruning, Rule};
use crate::balance::{Balance, Slot};
use crate::bits::{self, flip, has};
use crate::bounds::linear::Programme;
use crate::bounds::packing::Packing;
use crate::bounds::{Partial, Target};
use crate::budget::{Budget, Verdict};
use crate::line::{Line, Time};
use crate::prepare::Prepared;
use crate::sides::Direction;
pub use end::End;
use frontier::Frontier;
use loads::{Contents, Demand, Loads};
use queues::Queues;
use states::{Id, ROOT, State, States, task_hash};

/// A state gives way to the others after this many partial loads, and its cost rises by this many stations.
const VISITS_A_TURN: usize = 20_000;
const COST_OF_A_TURN: f32 = 0.002;
const VISITS_A_CHILD: usize = 12;
const VISITS_A_STEP: usize = 2;
/// The share of the steps that go into solving the linear programme anew for some states.
const PROGRAMME_SHARE: f64 = 0.3;
/// Beside the sizes that a state leaves, its cost counts this share of the work that it leaves.
const WEIGHT_OF_WORK: f64 = 0.2;
/// The same work packs better in many short tasks. Each lowers the cost by this share of the mean task time.
const WORTH_OF_A_TASK: f64 = 0.06;

pub struct BestFirst {
    pruning: Pruning,
    states: States,
    queues: Queues,
    /// Of the states that gave way: the load from which to go on.
    resume: HashMap<Id, Vec<usize>>,
    /// The linear programme's sizes for the rest of some states. They hold for all that follows from those too.
    packings: Vec<Packing>,
    /// The steps that the programme may still have.
    credit: f64,
    frontier: Frontier,
    /// The state of fewest stations that has placed every task.
    complete: Option<Id>,
}

/// What a search works on. From run to run the end and the cycle time stay the same, and the stations never grow.
pub struct Context<'a> {
    pub line: &'a Line,
    pub end: &'a End,
    pub target: &'a Target,
    pub programme: Option<&'a mut Programme>,
    pub most_bytes: usize,
}

/// A state that is taken up.
struct Parent {
    id: Id,
    state: State,
    placed: Vec<u64>,
    /// The tasks that it leaves, and the stations.
    unplaced: Vec<usize>,
    stations_left: usize,
    partial: Partial,
}

impl Parent {
    fn size_left(&self, packing: &Packing) -> u64 {
        self.unplaced.iter().map(|&task| u64::from(packing.sizes[task])).sum()
    }
}

impl BestFirst {
    pub fn new(prepared: &Prepared, pruning: Pruning) -> Self {
        let mut queues = Queues::default();
        queues.push(0, 0.0, ROOT);
        let states = States::new(prepared.line.len());
        Self {
            pruning,
            states,
            queues,
            resume: HashMap::new(),
            packings: vec![],
            credit: 0.0,
            complete: None,
            frontier: Frontier::default(),
        }
    }

    pub fn bytes(&self) -> usize {
        let packing = self.packings.first().map_or(0, |it| size_of::<Packing>() + size_of_val(&it.sizes[..]));
        self.states.bytes() + self.queues.bytes() + self.packings.len() * packing
    }

    /// Stops when the budget is out or has spent `end`, or when the states take too many bytes.
    pub fn run(&mut self, context: &mut Context, end: u64, budget: &mut Budget) -> Verdict<Balance> {
        debug_assert!(context.line.sides == 1 && context.line.restrictions.is_empty() && context.target.is_uniform);
        self.queues.truncate(context.target.stations());
        while budget.spend(1) && budget.spent() < end && self.bytes() <= context.most_bytes {
            let fits = |&id: &Id| usize::from(self.states.get(id).stations) <= context.target.stations();
            if let Some(complete) = self.complete.filter(fits) {
                return Verdict::Found(self.balance(context, complete));
            }
            let Some((cost, id)) = self.queues.pop() else { return Verdict::Impossible };
            let before = budget.spent();
            self.take_up(id, cost, context, budget);
            self.credit += (budget.spent() - before) as f64 * PROGRAMME_SHARE;
        }
        Verdict::Unknown
    }

    /// Queues the children of a state. `None` if it has none that could be completed.
    fn take_up(&mut self, id: Id, cost: f32, context: &mut Context, budget: &mut Budget) -> Option<()> {
        let from = self.resume.remove(&id).unwrap_or_default();
        let mut parent = self.parent(id, context, budget)?;
        let (target, direction) = (context.target, context.end.direction);
        let most_idle = target.slack(direction, &parent.placed, &parent.partial)?;
        if let Some(programme) = context.programme.as_mut().filter(|_| self.credit > 0.0) {
            self.reprice(&mut parent, programme, budget)?;
        }
        let own = self.packings.get(parent.state.packing as usize).map(|packing| (packing, parent.size_left(packing)));
        let of_target = target.packing.as_ref().map(|packing| (packing, parent.partial.size));
        let strength = |&(packing, size): &(&Packing, u64)| size as f64 / f64::from(packing.capacity);
        let strongest = own.into_iter().chain(of_target).max_by(|a, b| strength(a).total_cmp(&strength(b)));
        let (sizes, capacity, size) =
            strongest.map_or((&[][..], 1, 0), |(it, size)| (&it.sizes[..], it.capacity, size));
        let demand = Demand {
            cycle: target.cycle(0),
            most_idle,
            sizes,
            least_size: size.saturating_sub(u64::from(capacity) * (parent.stations_left as u64 - 1)),
            last: &target.views[direction].last,
            station: parent.state.stations.into(),
        };
        let on_load = |load: &[usize], held: Contents| {
            let tasks = load.iter().map(|&rank| context.end.tasks[rank]);
            let hash = tasks.clone().fold(parent.state.hash, |hash, task| hash ^ task_hash(task));
            let child = State { hash, parent: parent.id, stations: parent.state.stations + 1, ..parent.state };
            tasks.clone().for_each(|task| flip(&mut parent.placed, task));
            if load.len() == parent.unplaced.len() {
                self.complete = Some(self.states.insert(child, &parent.placed));
            } else if parent.stations_left > 1 && !self.states.is_known(child, &parent.placed) {
                let size_left = (size - held.size) as f64 / f64::from(capacity);
                let cost =
                    cost_of(context, size_left, parent.partial.work - held.work, parent.unplaced.len() - load.len());
                self.queues.push(child.stations.into(), cost, self.states.insert(child, &parent.placed));
            }
            tasks.for_each(|task| flip(&mut parent.placed, task));
            VISITS_A_CHILD
        };
        let mut loads = Loads::new(context.end, &mut self.frontier, demand, self.pruning, on_load);
        let has_stopped = loads.run(&from, VISITS_A_TURN).is_break();
        budget.spend(loads.visits / VISITS_A_STEP);
        let load = loads.load;
        if has_stopped {
            self.resume.insert(id, load);
            self.queues.push(parent.state.stations.into(), cost + COST_OF_A_TURN, id);
        }
        self.queues.pass_on();
        Some(())
    }

    /// Sets the frontier too. `None` if another state makes this one needless.
    fn parent(&mut self, id: Id, context: &Context, budget: &mut Budget) -> Option<Parent> {
        let (line, end, target) = (context.line, context.end, context.target);
        let state = self.states.get(id);
        let mut placed = self.states.set(id).to_vec();
        if !self.states.is_shortest(id) {
            return None;
        }
        budget.spend(16 + line.len() / 2);
        self.frontier.set(end, &placed, target.cycle(0));
        let mut ready = bits::members(self.frontier.ready.iter().copied()).map(|rank| end.tasks[rank]);
        if self.pruning.has(Rule::LargerSet) && ready.any(|task| self.states.has_larger(state, &mut placed, task)) {
            return None;
        }
        let unplaced: Vec<usize> = (0..line.len()).filter(|&task| !has(&placed, task)).collect();
        let mut partial = Partial {
            filled: [0; 2],
            operators: state.stations.into(),
            work: unplaced.iter().map(|&task| line.times[task]).sum(),
            size: unplaced.iter().map(|&task| target.size(task)).sum(),
        };
        partial.filled[end.direction] = partial.operators;
        debug_assert_eq!(
            state.hash,
            bits::members(placed.iter().copied()).fold(0, |hash, task| hash ^ task_hash(task))
        );
        Some(Parent { id, state, placed, unplaced, stations_left: target.stations() - partial.operators, partial })
    }

    /// Solves the linear programme for the tasks that a state leaves. `None` if they need more stations than it does.
    fn reprice(&mut self, parent: &mut Parent, programme: &mut Programme, budget: &mut Budget) -> Option<()> {
        let before = budget.spent();
        let packing = programme.for_rest(&parent.placed, parent.stations_left, budget);
        self.credit -= (budget.spent() - before) as f64;
        if packing.operators() > parent.stations_left {
            return None;
        }
        let inherited = self.packings.get(parent.state.packing as usize);
        if inherited.is_none_or(|inherited| packing.total > parent.size_left(inherited)) {
            parent.state.packing = self.packings.len() as u32;
            self.packings.push(packing);
        }
        Some(())
    }

    fn balance(&self, context: &Context, complete: Id) -> Balance {
        let line = context.line;
        let stations = usize::from(self.states.get(complete).stations);
        let mut slots = vec![Slot::default(); line.len()];
        let mut id = complete;
        while id != ROOT {
            let state = self.states.get(id);
            let station = match context.end.direction {
                Direction::Forward => usize::from(state.stations) - 1,
                Direction::Backward => stations - usize::from(state.stations),
            };
            let load = self.states.set(id).iter().zip(self.states.set(state.parent)).map(|(now, was)| now ^ was);
            bits::members(load).for_each(|task| slots[task].station = station);
            id = state.parent;
        }
        let mut finish = vec![0; stations];
        for &task in &line.order {
            slots[task].start = finish[slots[task].station];
            finish[slots[task].station] += line.times[task];
        }
        Balance { slots }
    }
}

/// About how many stations the tasks that are left will need.
fn cost_of(context: &Context, size: f64, work: Time, tasks: usize) -> f32 {
    let cycle = context.target.cycle(0).max(1) as f64;
    let work = work as f64 / cycle;
    let worth = WORTH_OF_A_TASK * tasks as f64 * f64::from(context.line.mean_time()) / cycle;
    (if size > 0.0 { size } else { work } + WEIGHT_OF_WORK * work - worth) as f32
}
