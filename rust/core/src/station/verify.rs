//! A whole solution held against every rule. No search's balance is taken for an answer without it.

use std::collections::HashSet;

use super::{Evaluator, Usage, with_lanes};
use crate::model::rules::Rule;
use crate::model::{Positions, Problem, Row, Solution, Station, Step, Time, Workplace};
use crate::question::Value;

impl Solution {
    /// In ticks times [`Problem::resolution`]. `None` if the solution breaks a rule or lacks a task.
    pub fn cycle_if_valid(&self, problem: &Problem) -> Option<Value> {
        let holds = self.is_whole(problem)
            && self.keeps_precedence(problem)
            && (problem.rules.all.is_empty() || self.broken(problem).is_empty())
            && self.stations.iter().enumerate().all(|(number, station)| is_staffed(problem, number, station))
            && self.has_no_worker_twice();
        let stations = holds.then(|| self.station_cycles(problem))?;
        stations.into_iter().try_fold(0, |cycle, (own, violations)| (violations == 0).then_some(own.max(cycle)))
    }

    /// In ticks times [`Problem::resolution`], whatever rules the solution breaks.
    pub fn cycle(&self, problem: &Problem) -> Value {
        self.station_cycles(problem).into_iter().map(|(cycle, _)| cycle).max().unwrap_or(0)
    }

    /// Whether it has just these rows, in their order at each workplace, and the evaluator can time them as they stand.
    pub fn keeps(&self, problem: &Problem, mut rows: Vec<Row>) -> bool {
        rows.sort_by_key(|row| row.workplace);
        rows.iter().all(|row| row.worker.is_some() == problem.workers().is_some())
            && self.rows().eq(rows)
            && self.station_cycles(problem).iter().all(|&(_, violations)| violations == 0)
    }

    /// By station: the cycle time that it needs, and how many violations the evaluator finds.
    pub(crate) fn station_cycles(&self, problem: &Problem) -> Vec<(Value, u32)> {
        with_lanes!(problem, N => {
            let mut evaluator = Evaluator::<N>::new(problem);
            let judged = |station: &Station| {
                evaluator.load(station);
                let needs = |position: usize| problem.times.cycle_value(&evaluator.finish(position).0, station.copies);
                (evaluator.manned().iter().map(needs).max().unwrap_or(0), evaluator.final_violations())
            };
            self.stations.iter().map(judged).collect()
        })
    }

    /// By task and then by model.
    pub fn starts(&self, problem: &Problem) -> Vec<Time> {
        let models = problem.times.weights.len();
        let mut starts = vec![0; problem.len() * models];
        with_lanes!(problem, N => {
            let mut evaluator = Evaluator::<N>::new(problem);
            for station in &self.stations {
                evaluator.load(station);
                for &step in &station.steps {
                    let own = &mut starts[step.task() * models..][..models];
                    own.iter_mut().zip(evaluator.start(step).0).for_each(|(start, lane)| *start = lane as Time);
                }
            }
        });
        starts
    }

    /// The numbers of the restrictions that it breaks, if it has every task.
    pub fn broken(&self, problem: &Problem) -> Vec<usize> {
        let Some(at) = self.workplaces(problem).into_iter().collect::<Option<Vec<_>>>() else { return vec![] };
        let rules = &problem.rules;
        let mut usage = Usage::new(problem, 0..self.stations.len());
        self.steps().for_each(|(station, step)| usage.add(station, step));
        let manned = |station: usize| self.stations.get(station).map_or(Positions::NONE, Station::manned);
        let holds = |rule: Rule| match rule {
            Rule::Within(number) => rules.within.all[number].distance(at[rules.within.all[number].task]) == 0,
            Rule::Closed(station, positions) => (manned(station) & positions).is_empty(),
            Rule::Same(a, b) => at[a] == at[b],
            Rule::Synchronous(a, b) => at[a].station == at[b].station && at[a] != at[b],
            Rule::Gap(gap) => gap.excess(at[gap.tasks[0]].station, at[gap.tasks[1]].station) == 0,
            Rule::Tool(number) => {
                let tool = &rules.tools.all[number];
                let sites: HashSet<Workplace> = tool.tasks.iter().map(|&task| tool.site(at[task])).collect();
                sites.len() <= tool.count
            }
            Rule::Resource(number) => usage.keeps(number),
        };
        let mut broken: Vec<usize> = rules.all.iter().filter(|&&(_, rule)| !holds(rule)).map(|rule| rule.0).collect();
        broken.dedup();
        broken
    }

    fn keeps_precedence(&self, problem: &Problem) -> bool {
        let mut is_done = vec![false; problem.len()];
        self.steps().all(|(_, step)| {
            let is_new = !std::mem::replace(&mut is_done[step.task()], true);
            is_new && problem.predecessors.of(step.task()).all(|other| is_done[other])
        })
    }

    fn has_no_worker_twice(&self) -> bool {
        let mut seen = HashSet::new();
        self.stations.iter().flat_map(|station| &station.workers).all(|&(_, worker)| seen.insert(worker))
    }
}

/// Whether each task has its crew at the right positions, and each operator is a worker who may stand there.
fn is_staffed(problem: &Problem, number: usize, station: &Station) -> bool {
    let has_worker = |position: usize| {
        let workplace = Workplace { station: number, position };
        problem
            .workers()
            .is_none_or(|workers| station.worker(position).is_some_and(|it| workers[it].may_stand(workplace)))
    };
    let has_crew = |step: &Step| {
        let task = problem.task(step.task());
        task.positions.has(step.position()) && step.crew().len() == task.crew && !step.helpers.has(step.position())
    };
    problem.copies(number).contains(&station.copies)
        && station.manned().without(problem.rules.open(number)).is_empty()
        && station.steps.iter().all(has_crew)
        && station.manned().iter().all(has_worker)
}
