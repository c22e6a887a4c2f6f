//! The solution that the annealer holds, and what it costs.

use std::ops::Range;
use std::sync::Arc;

use super::insertion::Scratch;
use super::penalties::Penalties;
use crate::model::groups::Groups;
use crate::model::{self, Positions, Problem, Solution, Step, Workplace};
use crate::question::{Today, Value};
use crate::search::tuning::anneal::{LASTING_SETUPS, UNSTAFFED};
use crate::station::{Evaluator, Lanes, Limit, Usage};

/// What the annealer needs to know of one unit.
#[derive(Clone, Copy, Debug)]
pub struct Unit {
    first_step: u32,
    end_step: u32,
    /// Those that its first task may take.
    pub positions: Positions,
    /// Whether all its tasks share one workplace.
    pub is_one_bundle: bool,
    /// Whether it is also tied to no other unit.
    pub is_loose: bool,
}

impl Unit {
    #[inline(always)]
    pub fn steps(&self) -> Range<usize> {
        self.first_step as usize..self.end_step as usize
    }
}

/// What is worked out once for a problem.
pub struct Units<const N: usize> {
    pub all: Vec<Unit>,
    /// By skill and unit: the sum of the times.
    times: Vec<Lanes<N>>,
    /// Of a unit, and more where workers differ. It is the scale of all costs and temperatures.
    pub mean_time: f64,
}

impl<const N: usize> Units<N> {
    pub fn new(problem: &Problem) -> Self {
        let groups = problem.groups();
        let (members, mut end_step) = (&groups.units.members, 0);
        let unit = |number: usize| {
            let (tasks, first_step) = (members.row(number), end_step);
            end_step += tasks.len() as u32;
            let bundle = groups.bundles.part[tasks[0] as usize];
            let is_one_bundle = members.of(number).all(|task| groups.bundles.part[task] == bundle);
            let is_loose = is_one_bundle && groups.ties.with(number).len() == 1;
            Unit { first_step, end_step, positions: groups.positions[bundle], is_one_bundle, is_loose }
        };
        let of_skill = |skill: usize| {
            let times = problem.times.lanes_of::<N>(skill);
            (0..members.nodes()).map(move |unit| members.of(unit).fold(Lanes::ZERO, |sum, task| sum + times[task]))
        };
        let longest = |task: usize, skill: usize| problem.times.of(skill, task).max().unwrap_or(0);
        let times_of = |task: usize| problem.times.able(task).map(move |skill| longest(task, skill) as f64);
        let least: f64 = (0..problem.len()).filter_map(|task| times_of(task).reduce(f64::min)).sum();
        let usual: f64 =
            (0..problem.len()).map(|task| times_of(task).sum::<f64>() / times_of(task).count().max(1) as f64).sum();
        // The more that workers differ, the higher the barriers between good balances.
        let work = usual * (usual / least.max(1.0)).sqrt();
        Self {
            all: (0..members.nodes()).map(unit).collect(),
            times: (0..problem.times.skill_count()).flat_map(of_skill).collect(),
            mean_time: (work / members.nodes() as f64).max(1.0),
        }
    }

    #[inline(always)]
    pub fn times(&self, skill: usize) -> &[Lanes<N>] {
        &self.times[skill * self.all.len()..][..self.all.len()]
    }
}

/// One position of a station.
#[derive(Clone, Copy, Debug)]
pub struct Operator<const N: usize> {
    /// The sum of the task times.
    pub load: Lanes<N>,
    pub finish: Lanes<N>,
    /// The set-ups that a change is expected to leave.
    pub lasting_setups: Lanes<N>,
    /// On a line without workers it is 0 wherever somebody may work.
    pub worker: Option<u32>,
    pub skill: u32,
    /// Those of the station, or 0 without a worker.
    pub copies: u32,
}

#[derive(Clone, Debug, Default)]
pub struct Station<const N: usize> {
    /// Where the order matters, each follows its predecessors, and each operator works in this order.
    pub units: Vec<u32>,
    pub operators: Vec<Operator<N>>,
    pub copies: usize,
    /// The positions that have a worker.
    pub staffed: Positions,
    /// In ticks.
    pub overrun: f64,
    /// By how many mean tasks it breaks the rules inside a station.
    pub violation: f64,
    /// What the [`Weights`] make of it.
    pub untidiness: f64,
    /// Of a tick of overrun, and of a mean task time of violation.
    pub time_price: f64,
    pub rule_price: f64,
}

impl<const N: usize> Station<N> {
    #[inline(always)]
    pub fn is_faulty(&self) -> bool {
        self.overrun > 0.0 || self.violation > 0.0
    }

    pub fn staff(&mut self, problem: &Problem, position: usize, worker: Option<u32>) {
        let operator = &mut self.operators[position];
        operator.worker = worker;
        operator.skill = problem.times.skill(worker.unwrap_or(0) as usize) as u32;
        operator.copies = worker.map_or(0, |_| self.copies as u32);
        self.staffed = (0..self.operators.len()).filter(|&at| self.operators[at].worker.is_some()).collect();
    }
}

/// What things cost that break no rule, in ticks of overrun.
#[derive(Clone, Copy, Debug, Default)]
pub struct Weights {
    /// Any overrun at all.
    pub lateness: f64,
    /// A tick of an operator's mean finish, and its square.
    pub finish: f64,
    pub squared_finish: f64,
    /// A tick of set-ups, and a change of class between two tasks in a row.
    pub setup: f64,
    pub change: f64,
    /// A unit of the cost of moves from today's balance.
    pub moves: f64,
    /// A worker who is not at today's workplace.
    pub displaced_worker: f64,
    /// Two tasks that stay with their operator, in another order than today.
    pub inversion: f64,
}

pub struct State<'a, const N: usize> {
    pub problem: &'a Problem,
    pub groups: &'a Groups,
    pub units: Arc<Units<N>>,
    pub today: Option<&'a Today>,
    pub stations: Vec<Station<N>>,
    /// Those of each unit in turn, in working order.
    pub steps: Vec<Step>,
    /// By unit.
    pub station_of: Vec<u32>,
    /// The first and last station that each unit could take if no other moved.
    pub reach: Vec<[u32; 2]>,
    /// The stations that are faulty, in any order.
    pub faulty: Vec<usize>,
    /// The workers who have no workplace.
    pub spare_workers: Vec<u32>,
    /// The cost of the tasks that have left today's workplace.
    pub moves: u64,
    /// By copies.
    pub limits: Vec<Limit<N>>,
    pub weights: Weights,
    pub shares: Lanes<N>,
    pub usage: Usage<'a>,
    pub penalties: Penalties<'a>,
    pub evaluator: Evaluator<'a, N>,
    pub scratch: Scratch<N>,
    /// The two stations as a change would leave them.
    pub trials: [Station<N>; 2],
    /// The work done, in tasks timed.
    pub effort: usize,
}

impl<'a, const N: usize> State<'a, N> {
    /// The solution must be [`conformed`](crate::search::construct::conformed). Only the `staffed` positions of each
    /// station get an operator. Nothing has a cost until [`Self::aim_at`] is called.
    pub fn new(
        problem: &'a Problem,
        units: Arc<Units<N>>,
        today: Option<&'a Today>,
        solution: &Solution,
        staffed: &[Positions],
    ) -> Self {
        let groups = problem.groups();
        let nobody = Operator {
            load: Lanes::ZERO,
            finish: Lanes::ZERO,
            lasting_setups: Lanes::ZERO,
            worker: None,
            skill: 0,
            copies: 0,
        };
        let empty =
            Station { operators: vec![nobody; problem.width], time_price: 1.0, rule_price: 1.0, ..Station::default() };
        let mut state = Self {
            stations: vec![empty.clone(); solution.stations.len()],
            steps: vec![Step::default(); problem.len()],
            station_of: vec![0; units.all.len()],
            reach: vec![],
            faulty: vec![],
            spare_workers: vec![],
            moves: today.map_or(0, |today| today.moves(solution)),
            limits: vec![],
            weights: Weights::default(),
            shares: Lanes::shares(problem),
            usage: Usage::new(problem, 0..solution.stations.len()),
            penalties: Penalties::new(problem, solution.workplaces(problem).into_iter().flatten().collect()),
            evaluator: Evaluator::new(problem),
            scratch: Scratch::new(problem),
            trials: [empty.clone(), empty],
            effort: 0,
            problem,
            groups,
            units,
            today,
        };
        let mut is_spare = vec![true; problem.workers().map_or(0, <[_]>::len)];
        for (number, (station, given)) in state.stations.iter_mut().zip(&solution.stations).enumerate() {
            station.copies = given.copies;
            for position in staffed[number].iter() {
                given.worker(position).inspect(|&worker| is_spare[worker] = false);
                station.staff(problem, position, Some(given.worker(position).unwrap_or(0) as u32));
            }
            for steps in given.steps.chunk_by(|a, b| groups.units.part[a.task()] == groups.units.part[b.task()]) {
                let unit = groups.units.part[steps[0].task()];
                station.units.push(unit as u32);
                state.station_of[unit] = number as u32;
                state.steps[state.units.all[unit].steps()].copy_from_slice(steps);
                steps.iter().for_each(|&step| state.usage.add(number, step));
            }
        }
        state.spare_workers = (0..is_spare.len() as u32).filter(|&worker| is_spare[worker as usize]).collect();
        state.reach = (0..state.station_of.len()).map(|unit| state.reach_of(unit)).collect();
        state
    }

    /// Sets the cycle time and the weights, and appraises every station anew.
    pub fn aim_at(&mut self, cycle: Value, weights: Weights) {
        self.weights = weights;
        self.set_limits(cycle);
        for number in 0..self.stations.len() {
            self.trials[0].clone_from(&self.stations[number]);
            self.sum_loads(0);
            self.appraise(0, number);
            std::mem::swap(&mut self.trials[0], &mut self.stations[number]);
        }
        self.list_faulty();
    }

    /// Sets the cycle time alone, which needs no timing.
    pub fn press(&mut self, cycle: Value) {
        self.set_limits(cycle);
        for station in &mut self.stations {
            station.overrun = overrun(&self.limits, &station.operators);
        }
        self.list_faulty();
    }

    fn set_limits(&mut self, cycle: Value) {
        let most_copies = self.limits.len().checked_sub(1).unwrap_or_else(|| self.problem.most_copies());
        self.limits.clear();
        self.limits.extend((0..=most_copies).map(|copies| Limit::new(self.problem, cycle, copies)));
    }

    fn list_faulty(&mut self) {
        self.faulty.clear();
        self.faulty.extend((0..self.stations.len()).filter(|&number| self.stations[number].is_faulty()));
    }

    #[inline(always)]
    pub fn steps_of(&self, unit: usize) -> &[Step] {
        &self.steps[self.units.all[unit].steps()]
    }

    /// That of its first task.
    #[inline(always)]
    pub fn workplace_of(&self, unit: usize) -> Workplace {
        self.steps[self.units.all[unit].first_step as usize].at(self.station_of[unit] as usize)
    }

    pub fn reach_of(&self, unit: usize) -> [u32; 2] {
        let first = self.groups.unit_predecessors.of(unit).map(|other| self.station_of[other]).max();
        let last = self.groups.unit_successors.of(unit).map(|other| self.station_of[other]).min();
        [first.unwrap_or(0), last.unwrap_or(self.stations.len() as u32 - 1)]
    }

    /// Whether a station's finishes depend on the order of its list.
    #[inline(always)]
    pub fn order_matters(&self) -> bool {
        self.problem.has_waits() || self.problem.has_setups() || self.weights.change + self.weights.inversion > 0.0
    }

    /// Gives a trial the loads of its list.
    pub fn sum_loads(&mut self, which: usize) {
        let trial = &mut self.trials[which];
        trial.operators.iter_mut().for_each(|operator| operator.load = Lanes::ZERO);
        for step in trial.units.iter().flat_map(|&unit| &self.steps[self.units.all[unit as usize].steps()]) {
            for position in step.crew().iter() {
                let operator = &mut trial.operators[position];
                operator.load += self.problem.times.lanes_of(operator.skill as usize)[step.task()];
            }
        }
    }

    /// Empties the evaluator, and gives it the workers of a trial.
    #[inline]
    pub fn begin_timing(&mut self, which: usize) {
        self.evaluator.clear();
        if self.problem.workers().is_some() {
            for (position, operator) in self.trials[which].operators.iter().enumerate() {
                self.evaluator.staff(position, operator.worker.unwrap_or(0) as usize);
            }
        }
    }

    /// Times a trial that has its loads, as the station of this number.
    #[inline]
    pub fn appraise(&mut self, which: usize, number: usize) {
        let is_timed = self.order_matters() || self.problem.workers().is_some();
        self.begin_timing(which);
        let trial = &mut self.trials[which];
        trial.violation = self.usage.excess(number);
        if is_timed {
            for &unit in &trial.units {
                self.steps[self.units.all[unit as usize].steps()].iter().for_each(|&step| self.evaluator.push(step));
            }
            self.effort += self.evaluator.steps().len();
            let unstaffed = self.evaluator.manned().without(trial.staffed).len() as u32;
            trial.violation += f64::from(self.evaluator.final_violations() + unstaffed);
        } else {
            trial.violation += f64::from(trial.staffed.is_empty() && !trial.units.is_empty());
        }
        let mut finishes = 0.0;
        for (position, operator) in trial.operators.iter_mut().enumerate() {
            operator.finish = if is_timed { self.evaluator.finish(position) } else { operator.load };
            finishes += operator.finish.dot(self.shares);
            if operator.copies == 0 {
                trial.violation += UNSTAFFED * self.limits[0].overrun(operator.load) / self.units.mean_time;
            }
            if self.problem.has_setups() {
                operator.lasting_setups =
                    self.evaluator.setups(position).with(Lanes::ZERO, |setups, _| setups * LASTING_SETUPS);
            }
        }
        trial.overrun = overrun(&self.limits, &trial.operators);
        trial.untidiness = self.weights.finish * finishes;
        if self.weights.squared_finish + self.weights.displaced_worker + self.weights.inversion > 0.0 {
            self.trials[which].untidiness += self.further_untidiness(which, number);
        }
    }

    /// Of the trial that the evaluator holds.
    fn further_untidiness(&self, which: usize, station: usize) -> f64 {
        let (weights, trial) = (&self.weights, &self.trials[which]);
        let mut sum = 0.0;
        for (position, operator) in trial.operators.iter().enumerate() {
            let squares = operator.finish.with(operator.finish, |a, b| a * b).dot(self.shares);
            sum += weights.squared_finish * squares / trial.copies as f64;
            sum += weights.setup * self.evaluator.setups(position).dot(self.shares);
            let workplace = Workplace { station, position };
            let own = self.evaluator.steps().iter().filter(|step| step.crew().has(position)).map(|step| step.task());
            for changeover in self.problem.description.changeovers.iter().filter(|_| weights.change > 0.0) {
                let classes = own.clone().map(|task| changeover.classes[task]);
                sum += weights.change * classes.clone().zip(classes.skip(1)).filter(|(a, b)| a != b).count() as f64;
            }
            let Some(today) = self.today else { continue };
            let is_displaced = operator.worker.is_some_and(|worker| today.displaces(worker as usize, workplace));
            sum += weights.displaced_worker * f64::from(is_displaced);
            if weights.inversion > 0.0 {
                sum += weights.inversion * today.inversions(workplace, own) as f64;
            }
        }
        sum
    }

    #[inline(always)]
    pub fn cost_of(&self, station: &Station<N>) -> f64 {
        let lateness = if station.overrun > 0.0 { self.weights.lateness } else { 0.0 };
        station.time_price * (station.overrun + lateness) + self.cost_of_rules(station) + station.untidiness
    }

    #[inline(always)]
    pub fn cost_of_rules(&self, station: &Station<N>) -> f64 {
        station.rule_price * station.violation * self.units.mean_time
    }

    /// The least that an operator of a station is expected to cost with this load.
    #[inline(always)]
    pub fn least_cost(&self, station: &Station<N>, position: usize, load: Lanes<N>) -> f64 {
        self.cost_of_finish(station, position, load + station.operators[position].lasting_setups)
    }

    #[inline(always)]
    pub fn cost_of_finish(&self, station: &Station<N>, position: usize, finish: Lanes<N>) -> f64 {
        let copies = station.operators[position].copies as usize;
        let price = if copies > 0 { station.time_price } else { station.rule_price * UNSTAFFED };
        price * self.limits[copies].overrun(finish) + self.weights.finish * finish.dot(self.shares)
    }

    /// Whether it keeps every rule but the cycle time.
    pub fn keeps_rules(&self) -> bool {
        self.penalties.all_hold() && self.faulty.iter().all(|&number| self.stations[number].violation == 0.0)
    }

    #[inline]
    pub fn fits(&self) -> bool {
        self.faulty.is_empty() && self.penalties.all_hold()
    }

    pub fn cycle(&self) -> Value {
        let of_station = |station: &Station<N>| {
            let values =
                station.operators.iter().map(|it| self.problem.times.cycle_value(&it.finish.0, station.copies));
            values.max()
        };
        self.stations.iter().filter_map(of_station).max().unwrap_or(0)
    }

    pub fn solution(&self) -> Solution {
        let station = |station: &Station<N>| {
            let mut units = station.units.clone();
            if !self.order_matters() {
                units.sort_unstable();
            }
            let steps = units.iter().flat_map(|&unit| self.steps_of(unit as usize)).copied().collect();
            let mut written = model::Station { steps, workers: vec![], copies: station.copies };
            if self.problem.workers().is_some() {
                let worker = |position: usize| Some((position, station.operators[position].worker? as usize));
                written.workers = written.manned().iter().filter_map(worker).collect();
            }
            written
        };
        Solution { stations: self.stations.iter().map(station).collect() }
    }
}

#[inline(always)]
fn overrun<const N: usize>(limits: &[Limit<N>], operators: &[Operator<N>]) -> f64 {
    let staffed = operators.iter().filter(|operator| operator.copies > 0);
    staffed.map(|operator| limits[operator.copies as usize].overrun(operator.finish)).sum()
}
