//! The one way from a whole problem to a textbook line, and the ways between their balances.
//!
//! Every balance of the problem is one of the textbook line, with no longer a cycle time. So what is impossible there
//! is impossible for the problem.

use super::Textbook;
use super::models::{MAX_MODELS, Models};
use crate::classic::rules::{NO_RESTRICTION, Primitive, Rule, Spread, Sum, Variety};
use crate::classic::{Balance, SideSet, Slot};
use crate::error::{Error, ensure};
use crate::model::rules::{Gap, Rule as WholeRule};
use crate::model::{Description, Model, Problem, Row, Solution, Task, Time, Workplace};
use crate::search::bounds::least_setups_by_operation;

impl Problem {
    /// Whether it has a textbook line with just the same balances.
    pub fn is_textbook(&self) -> bool {
        let rules = &self.rules;
        let has_one_limit = rules.resources.iter().all(|resource| resource.at.is_empty());
        let is_plain = |task: &Task| task.crew == 1 && task.operation.is_none();
        self.has_textbook_line()
            && !self.has_setups()
            && self.workers().is_none()
            && has_one_limit
            && self.description.positions == rules.all_positions
            && rules.tools.all.iter().all(|tool| !tool.is_shared)
            && self.description.tasks.iter().all(is_plain)
    }

    /// Further positions and copies add balances, so no textbook line can stand for a problem that has them.
    fn has_textbook_line(&self) -> bool {
        let has_a_side = |task: &Task| !(task.positions & self.rules.all_positions).is_empty();
        self.width <= 2
            && self.most_copies() == 1
            && self.times.weights.len() <= MAX_MODELS
            && (self.has_waits() || self.rules.synchronous.arc_count() == 0)
            && self.description.tasks.iter().all(has_a_side)
    }
}

impl Textbook {
    /// `None` if no textbook line has all the problem's balances.
    pub fn relaxing(problem: &Problem) -> Option<Self> {
        // A new field does not compile here until somebody has said how it relaxes.
        let Description {
            tasks,
            models,
            overload,
            arcs: _,         // They stay.
            layout: _,       // A position that a station lacks is closed. Copies leave no textbook line.
            positions: _,    // The same.
            max_copies: _,   // The same.
            setups: _,       // An operator who never waits pays at least the least set-up before each task.
            changeovers: _,  // The same.
            workers: _,      // Each task takes the time of its fastest worker.
            restrictions: _, // They stay, or are loosened.
        } = &problem.description;
        if !problem.has_textbook_line() {
            return None;
        }
        let least_times = |(number, model): (usize, &Model)| {
            let mut times: Vec<Time> = (0..tasks.len()).map(|task| problem.times.least(task, number)).collect();
            if problem.has_setups() && !problem.has_waits() {
                times
                    .iter_mut()
                    .zip(least_setups_by_operation(problem, number))
                    .for_each(|(time, setup)| *time += setup);
            }
            Model { weight: model.weight, times }
        };
        let models = Models::new(&models.iter().enumerate().map(least_times).collect::<Vec<_>>(), *overload);
        let times = models.longest_times();
        let all_sides = SideSet::from(problem.rules.all_positions);
        // Helpers are left out, and an operation only keeps its tasks at one workplace.
        let task_sides =
            tasks.iter().map(|&Task { positions, crew: _, operation: _ }| SideSet::from(positions) & all_sides);
        let line = Self {
            work: times.iter().sum(),
            times,
            task_sides: task_sides.collect(),
            sides: problem.width,
            successors: problem.successors.clone(),
            predecessors: problem.predecessors.clone(),
            order: problem.order.clone(),
            restrictions: vec![],
            rules: Default::default(),
            models: (models.list.len() > 1).then_some(models),
        };
        Some(line.under(relaxed_rules(problem)))
    }
}

fn relaxed_rules(problem: &Problem) -> Vec<Rule> {
    let of_restrictions = problem.rules.all.iter().flat_map(|&(restriction, rule)| {
        primitives(problem, rule).into_iter().map(move |primitive| Rule { restriction, primitive })
    });
    let description = &problem.description;
    let lacking =
        description.layout.iter().map(|layout| SideSet::from(problem.rules.all_positions.without(layout.positions)));
    let lacking = lacking.enumerate().filter(|(_, sides)| !sides.is_empty());
    let closed = lacking.map(|(station, sides)| Primitive::Closed { station, sides });
    let mut latest = vec![None; problem.len()];
    let in_one_operation = (0..problem.len()).filter_map(|task| {
        let before = latest[problem.task(task).operation?].replace(task)?;
        Some(Primitive::Same([before, task]))
    });
    let further = closed.chain(in_one_operation).map(|primitive| Rule { restriction: NO_RESTRICTION, primitive });
    of_restrictions.chain(further).collect()
}

fn primitives(problem: &Problem, rule: WholeRule) -> Vec<Primitive> {
    let rules = &problem.rules;
    match rule {
        WholeRule::Within(number) => {
            let mut within = rules.within.all[number].clone();
            within.places.retain(|place| !SideSet::from(place.positions).is_empty());
            vec![Primitive::Within(within)]
        }
        WholeRule::Closed(station, positions) => vec![Primitive::Closed { station, sides: SideSet::from(positions) }],
        WholeRule::Same(a, b) => vec![Primitive::Same([a, b])],
        WholeRule::Synchronous(a, b) => vec![Primitive::Synchronous([a, b])],
        WholeRule::Gap(gap) => Gap::simplified(gap),
        WholeRule::Tool(number) => {
            let tool = &rules.tools.all[number];
            let max = tool.count * if tool.is_shared { problem.width } else { 1 };
            Spread { max, tasks: tool.tasks.clone() }.simplified()
        }
        WholeRule::Resource(number) => {
            let resource = &rules.resources[number];
            let max = resource.at.iter().map(|&(_, limit)| limit).fold(resource.max, i64::max);
            let demands = (0..problem.len()).flat_map(|task| rules.demands.of(task).map(move |demand| (task, demand)));
            let mut demands: Vec<_> = demands.filter(|(_, demand)| demand.resource == number).collect();
            if demands.iter().all(|(_, demand)| demand.tool.is_none()) {
                return Sum { max, amounts: demands.iter().map(|(task, demand)| (*task, demand.amount)).collect() }
                    .simplified();
            }
            demands.sort_by_key(|(_, demand)| demand.tool);
            demands.dedup_by_key(|(task, demand)| (*task, demand.tool));
            let groups =
                demands.chunk_by(|a, b| a.1.tool == b.1.tool).map(|group| group.iter().map(|it| it.0).collect());
            Variety { max: max as usize, groups: groups.collect() }.simplified()
        }
    }
}

impl Balance {
    /// The same workplaces and orders, with no helpers and no workers. `line` is the balance's own.
    pub fn solution(&self, line: &Textbook, problem: &Problem) -> Result<Solution, Error> {
        ensure!(self.slots.len() == line.len(), "a balance must have a slot for every task");
        let mut order: Vec<usize> = line.order.iter().copied().filter(|&task| self.slots[task].is_placed()).collect();
        order.sort_by_key(|&task| (self.slots[task].station, self.slots[task].start, line.times[task] > 0));
        let row = |task: usize| {
            let workplace = Workplace { station: self.slots[task].station, position: self.slots[task].side };
            Row { task, workplace, is_helper: false, worker: None }
        };
        Solution::from_rows(problem, &order.into_iter().map(row).collect::<Vec<_>>(), &[])
    }
}

impl Solution {
    /// The leads' workplaces and orders on a textbook line of the problem. With models, or if a task is missing, the
    /// starts are only ranks.
    pub fn balance(&self, line: &Textbook) -> Balance {
        let mut balance = Balance { slots: vec![Slot::UNPLACED; line.len()] };
        for ((station, step), rank) in self.steps().zip(0..) {
            balance.slots[step.task()] = Slot { station, side: step.position(), start: rank };
        }
        let is_timed = line.models().is_none() && balance.slots.iter().all(Slot::is_placed);
        if is_timed && let Some(timetables) = balance.timetables(line, &[&line.times]) {
            balance.slots.iter_mut().zip(&timetables[0]).for_each(|(slot, &start)| slot.start = start);
        }
        balance
    }
}
