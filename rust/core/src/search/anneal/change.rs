//! The trial of one change: it is appraised, and then made or taken back.

use super::state::{State, Station};
use crate::model::{Step, Workplace};
use crate::random::Random;

/// A unit on its way to another workplace, or just to another place in its list.
#[derive(Clone, Copy, Debug)]
pub struct Shift {
    pub unit: usize,
    pub from: usize,
    pub to: usize,
}

/// What happens within and between two stations, which may be one. It keeps precedence between stations, and parts no
/// units that are tied.
#[derive(Clone, Debug, Default)]
pub struct Change {
    pub stations: [usize; 2],
    pub shifts: Vec<Shift>,
    /// The new steps of each shift's unit in turn.
    pub steps: Vec<Step>,
    /// Workplaces with their new workers.
    pub staffing: Vec<(Workplace, Option<u32>)>,
    /// Whether its units go to any place in their lists, rather than to the best.
    pub is_blind: bool,
}

impl Change {
    pub fn clear(&mut self) {
        self.shifts.clear();
        self.steps.clear();
        self.staffing.clear();
        self.is_blind = false;
    }

    #[inline]
    pub fn moves(&self, unit: usize) -> bool {
        self.shifts.iter().any(|shift| shift.unit == unit)
    }

    /// The number of the trial that stands for one of its stations.
    #[inline(always)]
    fn trial_of(&self, station: usize) -> usize {
        usize::from(station != self.stations[0])
    }
}

impl<const N: usize> State<'_, N> {
    /// Makes the change if it raises the cost by no more than `allowed`. The cheapest tests come first: the loads,
    /// then the rules, and only then the order and its timing. A change that is made is left with the old steps.
    pub fn try_change(&mut self, change: &mut Change, allowed: f64, random: &mut Random) -> bool {
        let stations = change.stations;
        let touched = &stations[..1 + change.trial_of(stations[1])];
        let mut room = allowed + touched.iter().map(|&number| self.cost_of(&self.stations[number])).sum::<f64>();
        let more_moves = self.load_trials(change, touched);
        room -= self.weights.moves * more_moves as f64;
        let mut least = [0.0; 2];
        for (least, trial) in least.iter_mut().zip(&self.trials[..touched.len()]) {
            let operators = trial.operators.iter().enumerate();
            *least = operators.map(|(position, operator)| self.least_cost(trial, position, operator.load)).sum();
        }
        let stake: f64 = change.shifts.iter().map(|shift| self.stake(shift.unit)).sum();
        if least[0] + least[1] > room + stake {
            return false;
        }

        let before = self.penalties.cost();
        self.exchange(change);
        room -= (self.penalties.cost() - before) * self.units.mean_time;
        for (which, &number) in touched.iter().enumerate() {
            least[which] += self.trials[which].rule_price * self.usage.excess(number) * self.units.mean_time;
        }
        // The second station is more often the one that gains work, and so the likelier to fail.
        let is_taken = (0..touched.len()).rev().all(|which| {
            let own_room = room - least[1 - which];
            let is_listed = least[which] <= own_room && self.list_trial(change, which, own_room, random);
            is_listed && {
                self.appraise(which, touched[which]);
                least[which] = self.cost_of(&self.trials[which]);
                least[which] <= own_room
            }
        });
        if is_taken {
            self.moves = self.moves.wrapping_add_signed(more_moves);
            self.adopt_trials(change, touched);
        } else {
            self.exchange(change);
        }
        is_taken
    }

    /// The most that moving a unit could save on the rules between stations.
    #[inline]
    pub fn stake(&self, unit: usize) -> f64 {
        if self.penalties.all_hold() {
            return 0.0;
        }
        self.steps_of(unit).iter().map(|step| self.penalties.stake(step.task())).sum::<f64>() * self.units.mean_time
    }

    /// Gives the trials their workers, prices and loads. Returns by how much the cost of moves would rise.
    #[inline]
    fn load_trials(&mut self, change: &Change, touched: &[usize]) -> i64 {
        for (trial, &number) in self.trials.iter_mut().zip(touched) {
            let station = &self.stations[number];
            trial.operators.copy_from_slice(&station.operators);
            let (units, operators) = (std::mem::take(&mut trial.units), std::mem::take(&mut trial.operators));
            *trial = Station { units, operators, ..*station };
        }
        for &(Workplace { station, position }, worker) in &change.staffing {
            let which = change.trial_of(station);
            self.trials[which].staff(self.problem, position, worker);
            self.trials[which].units.clone_from(&self.stations[station].units);
            self.sum_loads(which);
        }
        let (mut new_steps, mut more_moves) = (change.steps.iter(), 0);
        for shift in &change.shifts {
            for (&old, &new) in self.steps[self.units.all[shift.unit].steps()].iter().zip(&mut new_steps) {
                for position in old.crew().iter() {
                    let operator = &mut self.trials[change.trial_of(shift.from)].operators[position];
                    operator.load = operator.load - self.problem.times.lanes_of(operator.skill as usize)[old.task()];
                }
                for position in new.crew().iter() {
                    let operator = &mut self.trials[change.trial_of(shift.to)].operators[position];
                    operator.load += self.problem.times.lanes_of(operator.skill as usize)[new.task()];
                }
                if let Some(today) = self.today {
                    more_moves += today.cost(new.task(), new.at(shift.to)) as i64;
                    more_moves -= today.cost(old.task(), old.at(shift.from)) as i64;
                }
            }
        }
        more_moves
    }

    /// Gives the units the change's stations and steps, and the change theirs. Doing so twice changes nothing.
    #[inline]
    pub fn exchange(&mut self, change: &mut Change) {
        let has_rules = !self.problem.rules.all.is_empty();
        let mut new_steps = change.steps.iter_mut();
        for shift in &mut change.shifts {
            for (step, other) in self.steps[self.units.all[shift.unit].steps()].iter_mut().zip(&mut new_steps) {
                std::mem::swap(step, other);
                if has_rules {
                    self.usage.remove(shift.from, *other);
                    self.usage.add(shift.to, *step);
                    self.penalties.shift(step.task(), step.at(shift.to));
                }
            }
            self.station_of[shift.unit] = shift.to as u32;
            std::mem::swap(&mut shift.from, &mut shift.to);
        }
    }

    /// Gives a trial its list, once the change is exchanged. Returns false if some unit finds no place.
    #[inline]
    fn list_trial(&mut self, change: &Change, which: usize, room: f64, random: &mut Random) -> bool {
        let station = change.stations[which];
        let list = &mut self.trials[which].units;
        list.clone_from(&self.stations[station].units);
        for shift in change.shifts.iter().filter(|shift| shift.to == station) {
            list.iter().position(|&unit| unit as usize == shift.unit).map(|place| list.remove(place));
        }
        // A unit is dragged along by one that it would otherwise pass, so those that came last must go in first.
        let mut arriving = change.shifts.iter().rev().filter(|shift| shift.from == station);
        arriving.all(|shift| self.insert(which, shift.unit, change.is_blind, room, random))
    }

    fn adopt_trials(&mut self, change: &Change, touched: &[usize]) {
        for &(Workplace { station, position }, _) in &change.staffing {
            self.spare_workers.extend(self.stations[station].operators[position].worker);
        }
        for &(_, worker) in &change.staffing {
            let place = self.spare_workers.iter().position(|&spare| Some(spare) == worker);
            place.map(|place| self.spare_workers.swap_remove(place));
        }
        for (which, &number) in touched.iter().enumerate() {
            self.adopt_trial(which, number);
        }
        for shift in change.shifts.iter().filter(|shift| shift.from != shift.to) {
            self.update_reach_around(shift.unit);
        }
    }

    #[inline]
    pub fn adopt_trial(&mut self, which: usize, number: usize) {
        match (self.stations[number].is_faulty(), self.trials[which].is_faulty()) {
            (false, true) => self.faulty.push(number),
            (true, false) => _ = self.faulty.iter().rposition(|&it| it == number).map(|it| self.faulty.swap_remove(it)),
            _ => {}
        }
        std::mem::swap(&mut self.trials[which], &mut self.stations[number]);
    }

    #[inline]
    pub fn update_reach_around(&mut self, unit: usize) {
        for neighbour in self.groups.unit_predecessors.of(unit).chain(self.groups.unit_successors.of(unit)) {
            self.reach[neighbour] = self.reach_of(neighbour);
            self.effort += 2;
        }
    }
}
