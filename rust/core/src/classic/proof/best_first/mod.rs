//! Branch, bound and remember, for one-sided lines with no restriction.
//!
//! A state is a set of placed tasks, on whole stations from one end of the line. The search takes the most promising
//! state of each length in turn (cyclic best-first), so it dives for a balance all the time and still meets most sets
//! first on their fewest stations. It keeps its states, and so goes on where it stopped, also towards fewer stations.
//!
//! Every rule keeps this true: a state that can be completed has a child that can, or some stored state has more tasks
//! on no more stations. That needs stations that are all alike, and tasks that may move to any of them.

mod end;
mod loads;
mod parent;
mod prices;
mod states;

use std::collections::HashMap;

use super::pruning::{Pruning, Rule};
use crate::bits::{self, flip};
use crate::budget::{Budget, Verdict};
use crate::classic::bounds::Target;
use crate::classic::bounds::linear::Programme;
use crate::classic::proof::tuning::best_first::{COST_OF_A_TURN, VISITS_A_CHILD, VISITS_A_DIVE, VISITS_A_TURN};
use crate::classic::{Balance, Direction, Slot, Textbook};
pub use end::End;
use end::Frontier;
use loads::{Load, Loads};
use parent::{Outlook, Parent};
use prices::Prices;
use states::{Id, Queues, ROOT, States};

pub struct BestFirst {
    pruning: Pruning,
    states: States,
    queues: Queues,
    /// Of the states that gave way: the load from which to go on.
    resume: HashMap<Id, Vec<usize>>,
    prices: Prices,
    frontier: Frontier,
    /// The state of fewest stations that has placed every task.
    complete: Option<Id>,
    /// Of the last run. What was dropped for so few is lost to any more.
    most_stations: usize,
}

/// What a search works on. From run to run the end and the cycle time stay the same, and the stations never grow.
pub struct Context<'a> {
    pub line: &'a Textbook,
    pub end: &'a End,
    pub target: &'a Target,
    pub programme: Option<&'a mut Programme>,
    pub most_bytes: usize,
}

impl BestFirst {
    pub fn new(line: &Textbook, pruning: Pruning) -> Self {
        let mut queues = Queues::default();
        queues.push(0, 0.0, ROOT);
        Self {
            pruning,
            states: States::new(line.len()),
            queues,
            resume: HashMap::new(),
            prices: Prices::default(),
            frontier: Frontier::default(),
            complete: None,
            most_stations: usize::MAX,
        }
    }

    pub fn bytes(&self) -> usize {
        self.states.bytes() + self.queues.bytes() + self.prices.bytes()
    }

    /// Stops when the budget is out or has spent `end`, or when the states take too many bytes.
    pub fn run(&mut self, context: &mut Context, end: u64, budget: &mut Budget) -> Verdict<Balance> {
        debug_assert!(context.line.sides == 1 && context.line.restrictions.is_empty() && context.target.is_uniform);
        debug_assert!(context.target.stations() <= self.most_stations);
        self.most_stations = context.target.stations();
        self.queues.truncate(self.most_stations);
        while budget.spend(1) && budget.spent() < end && self.bytes() <= context.most_bytes {
            let fits = |&id: &Id| usize::from(self.states.get(id).stations) <= self.most_stations;
            if let Some(complete) = self.complete.filter(fits) {
                return Verdict::Found(self.balance(context, complete));
            }
            let Some((cost, id)) = self.queues.pop() else { return Verdict::Impossible };
            let before = budget.spent();
            self.take_up(id, cost, context, budget);
            self.prices.earn(budget.spent() - before);
        }
        Verdict::Unknown
    }

    /// Queues the children of a state. `None` if it has none that could be completed.
    fn take_up(&mut self, id: Id, cost: f32, context: &mut Context, budget: &mut Budget) -> Option<()> {
        let from = self.resume.remove(&id).unwrap_or_default();
        let mut parent = self.parent(id, context, budget)?;
        let most_idle = context.target.slack(context.end.direction, &parent.placed, &parent.partial)?;
        if let Some(programme) = &mut context.programme {
            self.prices.renew(&mut parent, &mut self.states, programme, budget)?;
        }
        let outlook = Outlook::new(&parent, self.prices.of(parent.state), context);
        let demand = outlook.demand(&parent, most_idle, context);
        let end = context.end;
        let on_load = |load: Load| {
            let tasks = load.ranks.iter().map(|&rank| end.tasks[rank]);
            let child = parent.state.child(id, tasks.clone());
            tasks.clone().for_each(|task| flip(&mut parent.placed, task));
            if load.ranks.len() == parent.unplaced.len() {
                self.complete = Some(self.states.insert(child, &parent.placed));
            } else if parent.stations_left > 1 && !self.states.is_known(child, &parent.placed) {
                let cost = outlook.cost_after(load);
                self.queues.push(child.stations.into(), cost, self.states.insert(child, &parent.placed));
            }
            tasks.for_each(|task| flip(&mut parent.placed, task));
            VISITS_A_CHILD
        };
        let mut loads = Loads::new(end, &mut self.frontier, demand, self.pruning, on_load);
        let visits = (VISITS_A_DIVE / context.target.stations()).clamp(*VISITS_A_TURN.start(), *VISITS_A_TURN.end());
        let has_stopped = loads.run(&from, visits).is_break();
        budget.spend(loads.visits);
        let load = loads.load;
        if has_stopped {
            self.resume.insert(id, load);
            self.queues.push(parent.state.stations.into(), cost + COST_OF_A_TURN, id);
        }
        self.queues.pass_on();
        Some(())
    }

    /// Sets the frontier too. `None` if the state has become needless.
    fn parent(&mut self, id: Id, context: &Context, budget: &mut Budget) -> Option<Parent> {
        budget.spend(4 + usize::from(self.states.get(id).stations) / 16);
        if !self.states.is_shortest(id) || self.states.follows_refuted(id) {
            return None;
        }
        budget.spend(16 + context.line.len() / 2);
        let mut parent = Parent::new(&self.states, id, context);
        self.frontier.set(context.end, &parent.placed, context.target.cycle(0));
        let mut ready = bits::members(self.frontier.ready.iter().copied()).map(|rank| context.end.tasks[rank]);
        let has_larger = |task| self.states.has_larger(parent.state, &mut parent.placed, task);
        let is_needless = self.pruning.has(Rule::LargerSet) && ready.any(has_larger);
        (!is_needless).then_some(parent)
    }

    fn balance(&self, context: &Context, complete: Id) -> Balance {
        let line = context.line;
        let stations = usize::from(self.states.get(complete).stations);
        let mut slots = vec![Slot::default(); line.len()];
        let mut id = complete;
        while id != ROOT {
            let parent = self.states.get(id).parent;
            let before = usize::from(self.states.get(parent).stations);
            let station = if context.end.direction == Direction::Forward { before } else { stations - 1 - before };
            let load = self.states.set(id).iter().zip(self.states.set(parent)).map(|(now, was)| now ^ was);
            bits::members(load).for_each(|task| slots[task].station = station);
            id = parent;
        }
        let mut finish = vec![0; stations];
        for &task in &line.order {
            slots[task].start = finish[slots[task].station];
            finish[slots[task].station] += line.times[task];
        }
        Balance { slots }
    }
}
