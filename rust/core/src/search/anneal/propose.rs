//! The changes that the annealer proposes.

use std::ops::Range;

use super::change::{Change, Shift};
use super::state::{State, Station};
use crate::model::{Positions, Step, Workplace};
use crate::random::Random;
use crate::search::construct::with_crew;
use crate::search::tuning::propose as tuning;

pub struct Proposer {
    pub change: Change,
    /// The stations that may change.
    pub stretch: Range<usize>,
    /// The odds that the unit is taken from a faulty station.
    pub faulty_odds: f32,
    /// Units that deserve more tries than the rest, and the odds that one of them is taken.
    pub suspects: Vec<usize>,
    pub suspect_odds: f32,
    /// Whether units keep their workplaces, and only orders and workers change.
    pub keeps_workplaces: bool,
    largest_tie: usize,
    in_turn: Vec<usize>,
    /// The most units that the unit in hand may drag along.
    longest_drag: usize,
}

impl Proposer {
    pub fn new<const N: usize>(state: &State<N>) -> Self {
        let ties = &state.groups.ties;
        Self {
            change: Change::default(),
            stretch: 0..state.stations.len(),
            faulty_odds: tuning::FAULTY_ODDS,
            suspects: vec![],
            suspect_odds: tuning::SUSPECT_ODDS,
            keeps_workplaces: false,
            largest_tie: (0..ties.count()).map(|tie| ties.members.degree(tie)).max().unwrap_or(1),
            longest_drag: 0,
            in_turn: vec![],
        }
    }

    /// Leaves a change in `change`, if it finds one whose loads could cost no more than `allowed`.
    #[inline]
    pub fn propose<const N: usize>(&mut self, state: &mut State<N>, allowed: f64, random: &mut Random) -> bool {
        self.change.clear();
        let is_suspect = !self.suspects.is_empty() && random.chance(self.suspect_odds);
        let Some(unit) = (if is_suspect { Some(random.pick(&self.suspects)) } else { self.pick_unit(state, random) })
        else {
            return false;
        };
        let (drag_odds, longest_drag) = if is_suspect { tuning::SUSPECT_DRAG } else { tuning::DRAG };
        self.longest_drag = longest_drag + 2 * self.largest_tie;
        let from = state.workplace_of(unit);
        self.change.stations = [from.station; 2];
        if state.problem.workers().is_some() && random.chance(tuning::WORKER_ODDS) {
            self.swap_workers(state, from, random)
        } else if self.keeps_workplaces || (state.order_matters() && random.chance(tuning::REORDER_ODDS)) {
            self.rearrange(state, unit, random)
        } else if let Some(home) = self.home_of(state, unit).filter(|_| random.chance(tuning::HOME_ODDS)) {
            self.drag_and_trade(state, unit, home, random)
        } else if random.chance(drag_odds) || !state.units.all[unit].is_loose {
            let station = from.station.saturating_add_signed(random.pick(&tuning::DRAG_DISTANCES));
            let to = any_workplace(state, unit, station.clamp(self.stretch.start, self.stretch.end - 1), random);
            to != from && self.drag_and_trade(state, unit, to, random)
        } else {
            self.trade(state, unit, allowed, random)
        }
    }

    /// Takes a unit from the latest operator of a station to the next station that can have it, whatever that costs,
    /// and with all that is in its way. No run of small changes would, where the stations in between cannot have it.
    pub fn evict<const N: usize>(&mut self, state: &mut State<N>, from: usize, random: &mut Random) {
        let Station { units, operators, .. } = &state.stations[from];
        let latest = (0..operators.len()).max_by_key(|&position| operators[position].finish.sum().to_bits());
        let own: Vec<usize> =
            units.iter().map(|&it| it as usize).filter(|&it| Some(state.workplace_of(it).position) == latest).collect();
        let Some(&unit) = own.get(random.below(own.len())) else { return };
        let can_have = |&station: &usize| {
            let allowed = state.steps_of(unit).iter().map(|step| state.problem.rules.allowed(step.task(), station));
            !allowed
                .fold(state.units.all[unit].positions & state.stations[station].staffed, |all, it| all & it)
                .is_empty()
        };
        let is_forward = random.chance(0.5);
        let next = if is_forward {
            (from + 1..self.stretch.end).find(can_have)
        } else {
            (self.stretch.start..from).rfind(can_have)
        };
        let Some(to) = next.filter(|to| to.abs_diff(from) > 1) else { return };
        let ahead = if is_forward { &state.groups.unit_successors } else { &state.groups.unit_predecessors };
        let (mut in_the_way, mut seen) = (vec![unit], 0);
        while let Some(&passing) = in_the_way.get(seen) {
            let passed = ahead
                .of(passing)
                .filter(|&other| (state.station_of[other] as usize).abs_diff(from) < to.abs_diff(from));
            in_the_way.extend(passed.filter(|other| !in_the_way.contains(other)).collect::<Vec<_>>());
            seen += 1;
        }
        in_the_way.sort_unstable_by(|a, b| if is_forward { b.cmp(a) } else { a.cmp(b) });
        for unit in in_the_way {
            self.change.clear();
            self.change.stations = [state.station_of[unit] as usize, to];
            if self.change.stations[0] != to && self.drag(state, unit, any_workplace(state, unit, to, random)) {
                state.try_change(&mut self.change, f64::MAX, random);
            }
        }
    }

    /// Any unit of the stretch, or one of a faulty station.
    #[inline]
    fn pick_unit<const N: usize>(&self, state: &State<N>, random: &mut Random) -> Option<usize> {
        let station = if !state.faulty.is_empty() && random.chance(self.faulty_odds) {
            random.pick(&state.faulty)
        } else if self.stretch.len() == state.stations.len() {
            return Some(random.below(state.station_of.len()));
        } else {
            self.stretch.start + random.below(self.stretch.len())
        };
        let units = &state.stations[station].units;
        units.get(random.below(units.len())).map(|&unit| unit as usize).filter(|_| self.stretch.contains(&station))
    }

    /// The unit's workplace of today, if it has left it and could go back.
    #[inline]
    fn home_of<const N: usize>(&self, state: &State<N>, unit: usize) -> Option<Workplace> {
        let home = state.today?.homes[state.steps_of(unit)[0].task()]?;
        let is_possible = self.stretch.contains(&home.station) && state.units.all[unit].positions.has(home.position);
        (is_possible && home != state.workplace_of(unit)).then_some(home)
    }

    /// The worker of a workplace changes places with a spare worker, or with whoever is at another workplace.
    fn swap_workers<const N: usize>(&mut self, state: &State<N>, here: Workplace, random: &mut Random) -> bool {
        let worker_at = |at: Workplace| state.stations[at.station].operators[at.position].worker;
        let carries_tasks = !self.keeps_workplaces && random.chance(tuning::CARRY_ODDS);
        let staffing = &mut self.change.staffing;
        let drawn = random.below(state.spare_workers.len() + self.stretch.len());
        if let Some(&spare) = state.spare_workers.get(drawn).filter(|_| worker_at(here).is_some()) {
            staffing.push((here, Some(spare)));
        } else {
            let near = here.station.saturating_add_signed(random.pick(&tuning::DRAG_DISTANCES));
            let any = self.stretch.start + random.below(self.stretch.len());
            let station = if carries_tasks { near.clamp(self.stretch.start, self.stretch.end - 1) } else { any };
            let Some(position) = any_of(state.problem.rules.open(station), random) else { return false };
            let there = Workplace { station, position };
            staffing.extend([(here, worker_at(there)), (there, worker_at(here))]);
            self.change.stations[1] = station;
        }
        let workers = state.problem.workers().unwrap_or_default();
        let is_allowed = |&(at, worker): &(Workplace, Option<u32>)| {
            let is_open = state.problem.rules.open(at.station).has(at.position);
            worker != worker_at(at) && worker.is_none_or(|worker| is_open && workers[worker as usize].may_stand(at))
        };
        if !staffing.iter().all(is_allowed) {
            return false;
        }
        if let [(here, _), (there, _)] = staffing[..]
            && carries_tasks
        {
            self.exchange_tasks(state, [here, there], random.chance(0.5));
        }
        true
    }

    /// The loose units of two workplaces change places, as far as precedence allows. Of two that would pass each other,
    /// the one at the first workplace goes if it `goes_first`.
    fn exchange_tasks<const N: usize>(&mut self, state: &State<N>, mut pair: [Workplace; 2], goes_first: bool) {
        if !goes_first {
            pair.reverse();
        }
        for [from, to] in [pair, [pair[1], pair[0]]] {
            let is_forward = to.station > from.station;
            let ahead = if is_forward { &state.groups.unit_successors } else { &state.groups.unit_predecessors };
            self.in_turn.clear();
            self.in_turn.extend(state.stations[from.station].units.iter().map(|&unit| unit as usize));
            // Units are numbered along the arcs, so each is seen after those that are ahead of it.
            self.in_turn.sort_unstable_by(|a, b| if is_forward { b.cmp(a) } else { a.cmp(b) });
            for at in 0..self.in_turn.len() {
                let (unit, shifts) = (self.in_turn[at], &self.change.shifts);
                let station_of = |other: usize| {
                    shifts.iter().find(|it| it.unit == other).map_or(state.station_of[other] as usize, |it| it.to)
                };
                let is_clear = |other: usize| {
                    if is_forward { station_of(other) >= to.station } else { station_of(other) <= to.station }
                };
                let own = &state.units.all[unit];
                if state.workplace_of(unit) == from
                    && own.is_loose
                    && own.positions.has(to.position)
                    && ahead.of(unit).all(is_clear)
                {
                    self.add_with_ties(state, unit, to);
                }
            }
        }
    }

    /// The unit takes another place in its list. Perhaps a step of it also takes other helpers or another turn, or one
    /// of its bundles another position.
    fn rearrange<const N: usize>(&mut self, state: &State<N>, unit: usize, random: &mut Random) -> bool {
        let (problem, groups, station) = (state.problem, state.groups, self.change.stations[0]);
        self.change.is_blind = random.chance(tuning::BLIND_ODDS);
        let at = random.below(state.steps_of(unit).len());
        let step = state.steps_of(unit)[at];
        if !state.units.all[unit].is_one_bundle && !self.keeps_workplaces && random.chance(0.5) {
            let position = any_of(groups.positions_of(step.task()), random).unwrap_or(step.position());
            let is_moved = |task: usize| groups.bundles.part[task] == groups.bundles.part[step.task()];
            for member in groups.ties.with(unit) {
                self.add(state, member, station, |old| {
                    if is_moved(old.task()) { Step::new(old.task(), position) } else { old }
                });
            }
            return true;
        }
        self.add(state, unit, station, |step| step);
        let steps = &mut self.change.steps;
        if !step.helpers.is_empty() {
            let wished = Positions(random.bits() as u16) & state.stations[station].staffed;
            steps[at] = with_crew(problem, step, station, wished);
        }
        // The steps that start with this one change turns with those that start next, unless those must wait.
        let starts_with =
            |first: usize, other: &Step| groups.starts.part[other.task()] == groups.starts.part[steps[first].task()];
        let first = steps.iter().position(|other| starts_with(at, other)).unwrap_or(at);
        let middle = first + steps[first..].iter().take_while(|other| starts_with(first, other)).count();
        let end = middle + steps[middle..].iter().take_while(|other| starts_with(middle, other)).count();
        let precedes = |early: &Step| {
            problem.successors.of(early.task()).any(|next| steps[middle..end].iter().any(|late| late.task() == next))
        };
        if !steps[first..middle].iter().any(precedes) {
            steps[first..end].rotate_left(middle - first);
        }
        true
    }

    /// A loose unit goes to another workplace within its reach, alone or for a unit that evens the loads.
    #[inline]
    fn trade<const N: usize>(&mut self, state: &mut State<N>, unit: usize, allowed: f64, random: &mut Random) -> bool {
        let from = state.workplace_of(unit);
        let [first, last] = state.reach[unit].map(|station| station as usize);
        let distance = random.pick(&tuning::TRADE_DISTANCES);
        let first = first.max(self.stretch.start).max(from.station.saturating_sub(distance));
        let last = last.min(self.stretch.end - 1).min(from.station + distance);
        let to = any_workplace(state, unit, first + random.below(last + 1 - first), random);
        if to == from {
            return false;
        }
        let (source, target) = (&state.stations[from.station], &state.stations[to.station]);
        let (giver, taker) = (&source.operators[from.position], &target.operators[to.position]);
        let (giver_times, taker_times) =
            (state.units.times(giver.skill as usize), state.units.times(taker.skill as usize));
        let (emptied, filled) = (giver.load - giver_times[unit], taker.load + taker_times[unit]);
        let mut room = allowed + state.stake(unit) + state.cost_of(source) - state.least_cost_but(source, from, to);
        if from.station != to.station {
            room += state.cost_of(target) - state.least_cost_but(target, to, to);
        }
        let fits = |emptied, filled| {
            state.least_cost(source, from.position, emptied) + state.least_cost(target, to.position, filled) <= room
        };
        let mut partner = None;
        if !fits(emptied, filled) || random.chance(tuning::SWAP_ODDS) {
            let (early, late) = target.units.split_at(random.below(target.units.len()));
            let can_come = |&other: &usize| {
                let ([first, last], own) = (state.reach[other], &state.units.all[other]);
                let is_in_reach = (first as usize <= from.station) & (from.station <= last as usize);
                (is_in_reach & own.is_loose & own.positions.has(from.position) & (state.workplace_of(other) == to))
                    && fits(emptied + giver_times[other], filled - taker_times[other])
            };
            partner = late.iter().chain(early).map(|&other| other as usize).find(can_come);
            let scanned = target.units.len() / 2;
            state.effort += scanned;
            if partner.is_none() {
                return false;
            }
        }
        self.change.stations[1] = to.station;
        self.add_with_ties(state, unit, to);
        partner.inspect(|&partner| self.add_with_ties(state, partner, from));
        self.keeps_precedence(state)
    }

    /// The unit goes to a workplace with all that must go with it, and perhaps units from there go the other way.
    fn drag_and_trade<const N: usize>(
        &mut self,
        state: &State<N>,
        unit: usize,
        to: Workplace,
        random: &mut Random,
    ) -> bool {
        let from = self.change.stations[0];
        self.change.stations[1] = to.station;
        if !self.drag(state, unit, to) || !self.gather(state, unit, to, random) {
            return false;
        }
        let others = &state.stations[to.station].units;
        for _ in 0..random.pick(&tuning::DRAGS_BACK).min(others.len()) {
            let other = random.pick(others) as usize;
            let back = any_workplace(state, other, from, random);
            let kept = (self.change.shifts.len(), self.change.steps.len());
            if back == state.workplace_of(other) || self.change.moves(other) || !self.drag(state, other, back) {
                self.change.shifts.truncate(kept.0);
                self.change.steps.truncate(kept.1);
            }
        }
        self.keeps_precedence(state)
    }

    /// Perhaps drags the units after this one that share a site of a counted tool with it.
    #[inline]
    fn gather<const N: usize>(&mut self, state: &State<N>, unit: usize, to: Workplace, random: &mut Random) -> bool {
        let tools = state.steps_of(unit).iter().flat_map(|step| state.problem.rules.tools.of(step.task()));
        if state.problem.rules.tools.all.is_empty() || !random.chance(tuning::GATHER_ODDS) {
            return true;
        }
        let from = state.workplace_of(unit);
        let mut mates = tools.flat_map(|tool| &tool.tasks).map(|&task| state.groups.units.part[task]);
        mates.all(|mate| {
            let goes = state.workplace_of(mate) == from && state.units.all[mate].positions.has(to.position);
            !goes || self.change.moves(mate) || self.drag(state, mate, to)
        })
    }

    /// Adds the shifts of a unit, of its ties, and of the units in its station that it would otherwise pass.
    fn drag<const N: usize>(&mut self, state: &State<N>, unit: usize, to: Workplace) -> bool {
        let (from, begin) = (state.station_of[unit] as usize, self.change.shifts.len());
        self.add_with_ties(state, unit, to);
        let ahead = if to.station > from { &state.groups.unit_successors } else { &state.groups.unit_predecessors };
        let mut next = begin;
        while next < self.change.shifts.len() && to.station != from {
            for other in ahead.of(self.change.shifts[next].unit) {
                let Workplace { station, position } = state.workplace_of(other);
                if station.abs_diff(from) >= to.station.abs_diff(from) || self.change.moves(other) {
                    continue;
                }
                if station != from || self.change.shifts.len() - begin >= self.longest_drag {
                    return false;
                }
                let staffed = state.units.all[other].positions & state.stations[to.station].staffed;
                let position = if staffed.has(position) { position } else { staffed.iter().next().unwrap_or(position) };
                self.add_with_ties(state, other, Workplace { station: to.station, position });
            }
            next += 1;
        }
        true
    }

    /// The unit's old and new position change places for all that is tied to it, wherever that is allowed.
    #[inline]
    fn add_with_ties<const N: usize>(&mut self, state: &State<N>, unit: usize, to: Workplace) {
        let old = state.workplace_of(unit).position;
        let swapped = |position: usize| {
            if position == old {
                to.position
            } else if position == to.position {
                old
            } else {
                position
            }
        };
        let is_loose = state.units.all[unit].is_loose;
        let moved = |step: Step| {
            let is_allowed = is_loose || state.groups.positions_of(step.task()).has(swapped(step.position()));
            let position = if is_allowed { swapped(step.position()) } else { step.position() };
            Step::new(step.task(), position).with_helpers(step.helpers.iter().map(swapped).collect())
        };
        if is_loose {
            return self.add(state, unit, to.station, moved);
        }
        state.groups.ties.with(unit).for_each(|member| self.add(state, member, to.station, moved));
    }

    #[inline]
    fn add<const N: usize>(&mut self, state: &State<N>, unit: usize, to: usize, changed: impl Fn(Step) -> Step) {
        self.change.shifts.push(Shift { unit, from: state.station_of[unit] as usize, to });
        for &old in state.steps_of(unit) {
            let new = changed(old);
            self.change.steps.push(if old.helpers.is_empty() {
                new
            } else {
                with_crew(state.problem, new, to, new.helpers)
            });
        }
    }

    /// Each shift keeps precedence with the units that stay. This is whether two that pass each other do.
    #[inline]
    fn keeps_precedence<const N: usize>(&self, state: &State<N>) -> bool {
        let shifts = &self.change.shifts;
        let precedes = |a: usize, b: usize| state.groups.unit_successors.row(a).contains(&(b as u32));
        let mut forward = shifts.iter().filter(|shift| shift.to > shift.from);
        forward.all(|a| !shifts.iter().any(|b| b.to < b.from && precedes(a.unit, b.unit)))
    }
}

impl<const N: usize> State<'_, N> {
    /// The least that the operators of a station cost, but for those at the workplace `own` and at the `other`.
    #[inline(always)]
    fn least_cost_but(&self, station: &Station<N>, own: Workplace, other: Workplace) -> f64 {
        let stays = |&(position, _): &(usize, _)| position != own.position && (Workplace { position, ..own }) != other;
        let operators = station.operators.iter().enumerate().filter(stays);
        operators.map(|(position, operator)| self.least_cost(station, position, operator.load)).sum()
    }
}

#[inline(always)]
fn any_of(positions: Positions, random: &mut Random) -> Option<usize> {
    let count = positions.iter().count();
    positions.iter().nth(if count > 1 { random.below(count) } else { 0 })
}

/// At a position of the station that the unit may take, and that has a worker if any has.
#[inline(always)]
fn any_workplace<const N: usize>(state: &State<N>, unit: usize, station: usize, random: &mut Random) -> Workplace {
    let own = state.units.all[unit].positions;
    Workplace { station, position: any_of((own & state.stations[station].staffed).or(own), random).unwrap_or(0) }
}
