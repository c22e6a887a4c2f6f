//! The place in a station's list at which a unit is likely to cost least. It is an estimate, by the longest path through
//! the unit; the evaluator then says what the list really costs.

use super::state::State;
use crate::model::Problem;
use crate::random::Random;
use crate::station::Lanes;

/// Of a unit in the list to the one that is being placed.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Relation {
    Unrelated,
    Before,
    After,
}

pub struct Scratch<const N: usize> {
    /// By unit.
    relations: Vec<Relation>,
    /// By task: the time from its start to the end of the list. It is zero for a task outside the list.
    tails: Vec<Lanes<N>>,
    /// By position: the tail of the operator's next task, and that task.
    next: Vec<(Lanes<N>, Option<usize>)>,
    /// By place in the list: the same for the operator who gets the unit.
    following: Vec<(Lanes<N>, Option<usize>)>,
}

impl<const N: usize> Scratch<N> {
    pub fn new(problem: &Problem) -> Self {
        Self {
            relations: vec![Relation::Unrelated; problem.len()],
            tails: vec![Lanes::ZERO; problem.len()],
            next: vec![(Lanes::ZERO, None); problem.width],
            following: vec![],
        }
    }

    /// The time from a task's end to the end of the list that its successors need.
    #[inline(always)]
    fn remainder(&self, problem: &Problem, task: usize) -> Lanes<N> {
        problem.successors.of(task).map(|next| self.tails[next]).fold(Lanes::ZERO, Lanes::max)
    }
}

impl<const N: usize> State<'_, N> {
    /// Puts a unit into the list of a trial. Returns false if precedence leaves it no place, or if its operator
    /// would cost more than `room` at the best.
    #[inline]
    pub fn insert(&mut self, which: usize, unit: usize, is_blind: bool, room: f64, random: &mut Random) -> bool {
        if !self.order_matters() {
            self.trials[which].units.push(unit as u32);
            return true;
        }
        let Some((first, last)) = self.window(which, unit) else { return false };
        let drawn = first + random.below(last - first + 1);
        let place = if first == last || is_blind || !self.units.all[unit].is_one_bundle {
            drawn
        } else if self.problem.has_waits() {
            let best = self.place_among_waits(which, unit, [first, drawn, last]);
            if best.cost > room {
                return false;
            }
            best.place
        } else {
            self.place_by_setups(which, unit, [first, drawn, last])
        };
        self.trials[which].units.insert(place, unit as u32);
        true
    }

    /// The first and last place at which precedence allows the unit.
    #[inline]
    fn window(&mut self, which: usize, unit: usize) -> Option<(usize, usize)> {
        let list = &self.trials[which].units;
        let relate = |relations: &mut [Relation], before: Relation, after: Relation| {
            self.groups.unit_predecessors.of(unit).for_each(|other| relations[other] = before);
            self.groups.unit_successors.of(unit).for_each(|other| relations[other] = after);
        };
        relate(&mut self.scratch.relations, Relation::Before, Relation::After);
        let (mut first, mut last) = (0, list.len());
        for (place, &other) in list.iter().enumerate() {
            let relation = self.scratch.relations[other as usize];
            first = if relation == Relation::Before { place + 1 } else { first };
            last = if relation == Relation::After { last.min(place) } else { last };
        }
        relate(&mut self.scratch.relations, Relation::Unrelated, Relation::Unrelated);
        self.effort += list.len();
        (first <= last).then_some((first, last))
    }

    /// The first and the last task of a unit.
    #[inline(always)]
    fn ends_of(&self, unit: usize) -> [usize; 2] {
        let steps = self.steps_of(unit);
        [steps[0].task(), steps[steps.len() - 1].task()]
    }

    /// What a unit with these ends adds to the set-ups of an operator, whose first and last task are `outer`.
    #[inline(always)]
    fn detour(&self, [head, tail]: [usize; 2], between: [Option<usize>; 2], outer: [usize; 2]) -> f64 {
        let (setups, [first, last]) = (&self.problem.setups, outer);
        match between {
            [Some(before), Some(after)] => {
                setups.forward(before, head) + setups.forward(tail, after) - setups.forward(before, after)
            }
            [None, Some(_)] => setups.forward(tail, first) + setups.backward(last, head) - setups.backward(last, first),
            [Some(_), None] => setups.forward(last, head) + setups.backward(tail, first) - setups.backward(last, first),
            [None, None] => 0.0,
        }
    }

    /// For an operator who works alone.
    fn place_by_setups(&mut self, which: usize, unit: usize, [first, drawn, last]: [usize; 3]) -> usize {
        let list = &self.trials[which].units;
        let ends_at = |place: usize| list.get(place).map(|&other| self.ends_of(other as usize));
        let outer = [self.ends_of(list[0] as usize)[0], self.ends_of(list[list.len() - 1] as usize)[1]];
        let mut best = Best::new(drawn);
        for place in first..=last {
            let between = [ends_at(place.wrapping_sub(1)).map(|ends| ends[1]), ends_at(place).map(|ends| ends[0])];
            best.offer(place, self.detour(self.ends_of(unit), between, outer));
        }
        self.effort += 2 * (last - first);
        best.place
    }

    fn place_among_waits(&mut self, which: usize, unit: usize, [first, drawn, last]: [usize; 3]) -> Best {
        let (problem, position) = (self.problem, self.workplace_of(unit).position);
        self.begin_timing(which);
        let remainder = self.note_tails(which, unit, first);
        let list = std::mem::take(&mut self.trials[which].units);
        let own_tasks =
            list.iter().flat_map(|&other| self.steps_of(other as usize)).filter(|step| step.crew().has(position));
        let mut own_tasks = own_tasks.map(|step| step.task());
        let own_first = problem.has_setups().then(|| own_tasks.next()).flatten();
        let outer = own_first.map(|first| [first, own_tasks.next_back().unwrap_or(first)]);
        let closing = outer.map_or(0.0, |[first, last]| problem.setups.backward(last, first));

        let (ends, operator) = (self.ends_of(unit), self.trials[which].operators[position]);
        let time = self.units.times(operator.skill as usize)[unit];
        let (mut before, mut release, mut best) = (None, Lanes::ZERO, Best::new(drawn));
        let (mut known, mut extra) = ([None; 2], [0.0; 2]);
        for place in 0..=last {
            if place == first {
                let mut done = Lanes::ZERO;
                for step in self.steps_of(unit) {
                    release = release.max(self.evaluator.release(step.task()) - done);
                    done += self.evaluator.time(step.task(), position);
                }
            }
            if place >= first {
                let (tail, after) = self.scratch.following[place];
                if let Some(outer) = outer.filter(|_| known != [before, after]) {
                    known = [before, after];
                    let entry = before.map_or(0.0, |before| problem.setups.forward(before, ends[0]));
                    let saved = before.zip(after).map_or(0.0, |(before, after)| problem.setups.forward(before, after));
                    extra = [entry, self.detour(ends, known, outer) + saved - entry + closing];
                }
                let start = (self.evaluator.free(position) + Lanes::splat(extra[0])).max(release);
                let through = start + time + (tail + Lanes::splat(extra[1])).max(remainder);
                best.offer(place, self.cost_of_finish(&self.trials[which], position, through));
            }
            for &step in list[..last].get(place).map_or(&[][..], |&it| &self.steps[self.units.all[it as usize].steps()])
            {
                self.evaluator.push(step);
                before = if step.crew().has(position) { Some(step.task()) } else { before };
            }
        }
        self.effort += 2 * self.evaluator.steps().len();
        self.trials[which].units = list;
        best
    }

    /// Works the list backwards as far as the place `first`. Returns the time that the unit's successors need after it.
    #[inline]
    fn note_tails(&mut self, which: usize, unit: usize, first: usize) -> Lanes<N> {
        let (problem, position) = (self.problem, self.workplace_of(unit).position);
        let (list, scratch) = (&self.trials[which].units, &mut self.scratch);
        let steps_of = |unit: u32| &self.steps[self.units.all[unit as usize].steps()];
        scratch.next.fill((Lanes::ZERO, None));
        scratch.following.resize(scratch.following.len().max(list.len() + 1), (Lanes::ZERO, None));
        scratch.following[list.len()] = (Lanes::ZERO, None);
        for place in (first..list.len()).rev() {
            for step in steps_of(list[place]).iter().rev() {
                let task = step.task();
                let after_end = |tail: Lanes<N>, member: usize| match scratch.next[member] {
                    (own, Some(next)) if problem.has_setups() => {
                        tail.max(own + Lanes::splat(problem.setups.forward(task, next)))
                    }
                    (own, _) => tail.max(own),
                };
                let of_lead = after_end(scratch.remainder(problem, task), step.position());
                let tail = step.helpers.iter().fold(of_lead, after_end) + self.evaluator.time(task, step.position());
                scratch.tails[task] = tail;
                step.crew().iter().for_each(|member| scratch.next[member] = (tail, Some(task)));
            }
            scratch.following[place] = scratch.next[position];
        }
        let (mut remainder, mut to_do) = (Lanes::ZERO, Lanes::ZERO);
        for step in steps_of(unit as u32).iter().rev() {
            remainder = remainder.max(scratch.remainder(problem, step.task()) - to_do);
            to_do += self.evaluator.time(step.task(), position);
        }
        list[first..]
            .iter()
            .flat_map(|&other| steps_of(other))
            .for_each(|step| scratch.tails[step.task()] = Lanes::ZERO);
        remainder
    }
}

/// Of equally cheap places the last up to the drawn one wins, or else the first after it.
struct Best {
    place: usize,
    cost: f64,
    drawn: usize,
}

impl Best {
    fn new(drawn: usize) -> Self {
        Self { place: drawn, cost: f64::MAX, drawn }
    }

    #[inline(always)]
    fn offer(&mut self, place: usize, cost: f64) {
        if cost < self.cost || (cost == self.cost && place <= self.drawn) {
            (self.place, self.cost) = (place, cost);
        }
    }
}
