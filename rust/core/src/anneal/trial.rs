//! The trial of one change: it is timed, and then made or taken back.

use super::lanes::Lanes;
use super::layout::{Layout, Seat};
use crate::random::Random;

/// A task on its way to a new seat, or just to a new place in its list.
#[derive(Clone, Copy, Debug)]
pub struct Step {
    pub task: usize,
    pub from: Seat,
    pub to: Seat,
}

/// Steps within and between two mated-stations, which may be one. It keeps precedence between mated-stations, and
/// takes a tied task only with all its bundle.
#[derive(Clone, Debug, Default)]
pub struct Change {
    pub stations: [usize; 2],
    pub steps: Vec<Step>,
    /// Whether its tasks go to any place in their lists, rather than to the best.
    pub is_blind: bool,
}

impl<const N: usize> Layout<'_, N> {
    /// Makes the change if it raises the cost by no more than `allowed`. The cheapest tests come first: the loads,
    /// then the rules, and only then the waits.
    pub fn try_change(&mut self, change: &Change, allowed: f32, random: &mut Random) {
        let touched = &change.stations[..1 + usize::from(change.stations[0] != change.stations[1])];
        let mut room = allowed + touched.iter().map(|&at| self.stations[at].overrun).sum::<f32>();
        let by_loads = self.load_trials(change);
        let stake: f32 = change.steps.iter().map(|step| self.breaches.stake(step.task)).sum();
        if by_loads[0] + by_loads[1] > room + stake {
            return;
        }
        let before = self.breaches.cost();
        change.steps.iter().for_each(|step| self.seat_task(step.task, step.from, step.to));
        room -= (self.breaches.cost() - before) as f32;
        let is_taken = by_loads[0] + by_loads[1] <= room && {
            change.steps.iter().for_each(|step| self.is_moving[step.task] = true);
            let first_fits = self.time_trial(change, 0, room - by_loads[1], random);
            let fits =
                first_fits && (touched.len() == 1 || self.time_trial(change, 1, room - self.trials[0].overrun, random));
            change.steps.iter().for_each(|step| self.is_moving[step.task] = false);
            fits
        };
        if is_taken {
            self.adopt_trials(change, touched);
        } else {
            change.steps.iter().for_each(|step| self.seat_task(step.task, step.to, step.from));
        }
    }

    /// Gives the trials their loads, and returns what each runs over by even if nobody waits.
    #[inline]
    fn load_trials(&mut self, change: &Change) -> [f32; 2] {
        let [first, second] = change.stations;
        self.trials[0].loads = self.stations[first].loads;
        self.trials[1].loads = if first == second { [Lanes::ZERO; 2] } else { self.stations[second].loads };
        for step in &change.steps {
            let time = self.shape.times[step.task];
            let left = &mut self.trials[usize::from(step.from.station != first)].loads[step.from.side];
            *left = *left - time;
            let taken = &mut self.trials[usize::from(step.to.station != first)].loads[step.to.side];
            *taken = *taken + time;
        }
        [self.limits.overrun_of_both(self.trials[0].loads), self.limits.overrun_of_both(self.trials[1].loads)]
    }

    #[inline]
    fn seat_task(&mut self, task: usize, from: Seat, to: Seat) {
        self.station_of[task] = to.station as u32;
        self.side_of[task] = to.side;
        if !self.breaches.is_empty() && from != to {
            self.breaches.book(task, Some(from), to);
        }
    }

    /// Lists and times one of the change's mated-stations. Returns whether it runs over by no more than `room`.
    fn time_trial(&mut self, change: &Change, which: usize, room: f32, random: &mut Random) -> bool {
        let (shape, station, trial) = (&*self.shape, change.stations[which], &mut self.trials[which]);
        trial.list.clear();
        trial.list.extend(self.stations[station].list.iter().filter(|&&task| !self.is_moving[task as usize]));
        let is_arriving =
            |step: &&Step| step.to.station == station && shape.nodes[step.task].lead as usize == step.task;
        // A task is dragged along by one that it would otherwise pass, so those that came last must go in first.
        let arriving = change.steps.iter().rev().filter(is_arriving).map(|step| step.task);
        if !shape.has_waits() {
            trial.list.extend(arriving.map(|task| task as u32));
            trial.finishes = trial.loads;
            trial.overrun = self.limits.overrun_of_both(trial.finishes);
            self.effort += trial.list.len() / 2;
            return true;
        }
        for task in arriving {
            self.effort += trial.list.len();
            let Some((first, last)) = self.clock.window(shape, &trial.list, task) else { return false };
            let mut place = first + random.below(last - first + 1);
            if first < last && !change.is_blind && !shape.nodes[task].is_joint {
                self.effort += 2 * trial.list.len();
                let mated_station = (shape, &self.side_of[..], &trial.list[..]);
                let least_overrun;
                (place, least_overrun) =
                    self.clock.best_place(mated_station, task, (first, last), &self.limits, random);
                if least_overrun > room {
                    return false;
                }
            }
            trial.list.insert(place, task as u32);
        }
        self.effort += trial.list.len();
        trial.finishes = self.clock.finishes(shape, &self.side_of, &trial.list);
        trial.overrun = self.limits.overrun_of_both(trial.finishes);
        trial.overrun <= room
    }

    fn adopt_trials(&mut self, change: &Change, touched: &[usize]) {
        for (trial, &at) in self.trials.iter_mut().zip(touched) {
            match (self.stations[at].overrun > 0.0, trial.overrun > 0.0) {
                (false, true) => self.late.push(at),
                (true, false) => self.late.retain(|&other| other != at),
                _ => {}
            }
            std::mem::swap(trial, &mut self.stations[at]);
        }
        let line = self.shape.line;
        for step in change.steps.iter().filter(|step| step.from.station != step.to.station) {
            for neighbour in line.predecessors.of(step.task).chain(line.successors.of(step.task)) {
                self.reach[neighbour] = self.reach_of(neighbour);
                self.effort += 2;
            }
        }
    }
}
