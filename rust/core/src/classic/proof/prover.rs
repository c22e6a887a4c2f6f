//! Works at some caps turn by turn, with every bound and complete search that suits the line.

use super::best_first::{BestFirst, Context, End};
use super::exact_heads::ExactHeads;
use super::memory::Memory;
use super::pruning::Pruning;
use super::tuning::prover::{
    FAILURE_BYTES, KEPT_ATTEMPTS, KEPT_PROGRAMMES, QUICK_STEPS, SEARCH_STEPS_EACH, STATE_BYTES,
};
use super::{can_prove, depth_first};
use crate::budget::{Budget, Verdict};
use crate::classic::bounds::compatibility::CompatibilityGraph;
use crate::classic::bounds::linear::Programme;
use crate::classic::bounds::packing::Packing;
use crate::classic::bounds::tuning::programme::MOST_TASKS_EACH;
use crate::classic::bounds::{Findings, StationCaps, Target};
use crate::classic::{Balance, Direction, Prepared};
use crate::model::Time;

pub struct Prover<'a> {
    prepared: &'a Prepared,
    memory: Memory,
    /// The latest last.
    attempts: Vec<Attempt>,
    programmes: Vec<Programme>,
    ends: [Option<End>; 2],
    quick_steps: u64,
}

/// What is known of some caps that are not settled yet.
struct Attempt {
    target: Target,
    findings: Findings,
    exact_heads: ExactHeads,
    /// By direction.
    best_first: [Stage; 2],
    had_quick_search: [bool; 2],
    searching_steps: u64,
    narrowing_steps: u64,
}

#[derive(Default)]
enum Stage {
    #[default]
    NotBegun,
    Running(Box<BestFirst>),
    OutOfMemory,
}

impl Attempt {
    fn bytes(&self) -> usize {
        self.best_first.iter().map(|stage| if let Stage::Running(search) = stage { search.bytes() } else { 0 }).sum()
    }

    /// `None` if the findings refute the caps.
    fn tighten(&mut self, prepared: &Prepared, budget: &mut Budget) -> Option<()> {
        self.target = Target::knowing(prepared, self.target.caps.clone(), &self.findings, budget)?;
        Some(())
    }
}

impl<'a> Prover<'a> {
    pub fn new(prepared: &'a Prepared) -> Self {
        let memory = Memory::new(FAILURE_BYTES);
        Self { prepared, memory, attempts: vec![], programmes: vec![], ends: [None, None], quick_steps: QUICK_STEPS }
    }

    /// On a small line nothing else would get a turn.
    #[cfg(test)]
    pub fn without_quick_search(self) -> Self {
        Self { quick_steps: 0, ..self }
    }

    /// The operators that the linear programme needs for this cycle time, as far as it has come.
    pub fn least_operators(&self, cycle: Time) -> usize {
        let holding = self.programmes.iter().filter(|programme| programme.cycle() >= cycle);
        holding.map(|programme| programme.packing().operators()).max().unwrap_or(0)
    }

    /// Takes about `steps`. With `has_looser`, a balance is known for all looser caps, so the work at those is taken
    /// over.
    pub fn run(
        &mut self,
        caps: StationCaps,
        direction: Direction,
        has_looser: bool,
        steps: u64,
        budget: &mut Budget,
    ) -> Verdict<Balance> {
        let direction = if can_prove(self.prepared, direction) { direction } else { direction.reversed() };
        let Some(mut attempt) = self.attempt(caps, has_looser, budget) else { return Verdict::Impossible };
        let verdict = self.work_at(&mut attempt, direction, steps, budget).unwrap_or(Verdict::Impossible);
        if verdict != Verdict::Impossible {
            keep_latest(&mut self.attempts, attempt, KEPT_ATTEMPTS);
        }
        verdict
    }

    fn is_plain_one_sided(&self) -> bool {
        self.prepared.line.sides == 1 && self.prepared.line.restrictions.is_empty()
    }

    /// `None` if the quick bounds refute the caps.
    fn attempt(&mut self, mut caps: StationCaps, has_looser: bool, budget: &mut Budget) -> Option<Attempt> {
        debug_assert!(caps.cycles.iter().all(|&cycle| cycle == caps.cycles[0]));
        if self.is_plain_one_sided() {
            caps.cycles.truncate(caps.operators.take().unwrap_or(usize::MAX));
        }
        if let Some(known) = self.attempts.iter().position(|attempt| attempt.target.caps == caps) {
            return Some(self.attempts.remove(known));
        }
        let cycle = *caps.cycles.first()?;
        let solved = self.programmes.iter().find(|programme| programme.cycle() == cycle && programme.is_solved());
        let findings = Findings { packing: solved.map(|it| it.packing().clone()), ..Findings::default() };
        let target = Target::knowing(self.prepared, caps, &findings, budget)?;
        let is_looser = |other: &Attempt| other.target.cycle(0) == cycle && other.target.stations() > target.stations();
        let looser = self.attempts.iter().rposition(is_looser).filter(|_| has_looser);
        let inherited = looser.map(|at| self.attempts.remove(at).best_first).unwrap_or_default();
        let best_first = inherited.map(|stage| if let Stage::OutOfMemory = stage { Stage::NotBegun } else { stage });
        let exact_heads = ExactHeads::default();
        Some(Attempt {
            target,
            findings,
            exact_heads,
            best_first,
            had_quick_search: [false; 2],
            searching_steps: 0,
            narrowing_steps: 0,
        })
    }

    /// `None` if a bound refutes the caps.
    fn work_at(
        &mut self,
        attempt: &mut Attempt,
        direction: Direction,
        steps: u64,
        budget: &mut Budget,
    ) -> Option<Verdict<Balance>> {
        let end = budget.spent() + steps;
        if !std::mem::replace(&mut attempt.had_quick_search[direction], true) {
            attempt.searching_steps += QUICK_STEPS;
            let verdict = budget.part(self.quick_steps, |budget| self.depth_first(attempt, direction, budget));
            if verdict != Verdict::Unknown {
                return Some(verdict);
            }
        }
        if !self.pack(attempt, end, budget)? {
            return Some(Verdict::Unknown);
        }
        self.narrow(attempt, budget)?;
        attempt.searching_steps += steps;
        let has_states = self.is_plain_one_sided() && !matches!(attempt.best_first[direction], Stage::OutOfMemory);
        if has_states {
            Some(self.best_first(attempt, direction, budget.spent() + steps, budget))
        } else {
            Some(budget.part(steps, |budget| self.depth_first(attempt, direction, budget)))
        }
    }

    /// Works at the linear programme until the budget has spent `end`. Returns whether the target has its prices now,
    /// or has no use for them.
    fn pack(&mut self, attempt: &mut Attempt, end: u64, budget: &mut Budget) -> Option<bool> {
        let cycle = attempt.target.cycle(0);
        let operators = attempt.target.workplaces(&attempt.target.root(self.prepared));
        if attempt.findings.packing.is_some() || self.prepared.line.len() > MOST_TASKS_EACH * operators {
            return Some(true);
        }
        let mut programme = match self.programmes.iter().position(|programme| programme.cycle() == cycle) {
            Some(known) => self.programmes.remove(known),
            None => match CompatibilityGraph::new(self.prepared, cycle, budget) {
                Some(graph) => Programme::new(graph, budget),
                None => return Some(false),
            },
        };
        let is_open = |programme: &Programme| !programme.is_solved() && programme.packing().operators() <= operators;
        while is_open(&programme) && budget.spent() < end && !budget.is_out() {
            programme.improve(budget);
        }
        let packing = (!is_open(&programme)).then(|| programme.packing().clone());
        keep_latest(&mut self.programmes, programme, KEPT_PROGRAMMES);
        let Some(packing) = packing else { return Some(false) };
        attempt.findings.packing = Packing::strongest(attempt.target.packing.clone().into_iter().chain([packing]));
        attempt.tighten(self.prepared, budget).map(|()| true)
    }

    /// Gives exact heads their share of the steps.
    fn narrow(&mut self, attempt: &mut Attempt, budget: &mut Budget) -> Option<()> {
        while SEARCH_STEPS_EACH * attempt.narrowing_steps < attempt.searching_steps && !budget.is_out() {
            let before = budget.spent();
            match attempt.exact_heads.try_next(self.prepared, &attempt.target, &mut attempt.findings, budget) {
                Some(true) => attempt.tighten(self.prepared, budget)?,
                Some(false) => {}
                None => break,
            }
            attempt.narrowing_steps += budget.spent() - before;
        }
        Some(())
    }

    /// When memory gets short, the attempts that have fewer states than the present one give theirs up, and so does the
    /// one that has waited longest, since it may well be settled by now.
    fn make_room(&mut self, own: usize) {
        let others: usize = self.attempts.iter().map(Attempt::bytes).sum();
        if own + others > STATE_BYTES / 2 {
            for (age, attempt) in self.attempts.iter_mut().rev().enumerate() {
                if age > 0 || attempt.bytes() < own {
                    attempt.best_first = Default::default();
                }
            }
        }
    }

    fn depth_first(&mut self, attempt: &Attempt, direction: Direction, budget: &mut Budget) -> Verdict<Balance> {
        depth_first::search(Pruning::ALL, self.prepared, &attempt.target, direction, &mut self.memory, budget)
    }

    fn best_first(
        &mut self,
        attempt: &mut Attempt,
        direction: Direction,
        end: u64,
        budget: &mut Budget,
    ) -> Verdict<Balance> {
        let mut search = match std::mem::take(&mut attempt.best_first[direction]) {
            Stage::Running(search) => search,
            Stage::NotBegun | Stage::OutOfMemory => Box::new(BestFirst::new(&self.prepared.line, Pruning::ALL)),
        };
        self.make_room(search.bytes() + attempt.bytes());
        let taken: usize = self.attempts.iter().chain([&*attempt]).map(Attempt::bytes).sum();
        let target = &attempt.target;
        let mut context = Context {
            line: &self.prepared.line,
            end: self.ends[direction].get_or_insert_with(|| End::new(self.prepared, direction, budget)),
            programme: self
                .programmes
                .iter_mut()
                .find(|it| it.cycle() == target.cycle(0) && it.is_solved() && it.is_promising()),
            most_bytes: STATE_BYTES.saturating_sub(taken),
            target,
        };
        let verdict = search.run(&mut context, end, budget);
        attempt.best_first[direction] =
            if search.bytes() > context.most_bytes { Stage::OutOfMemory } else { Stage::Running(search) };
        verdict
    }
}

fn keep_latest<T>(list: &mut Vec<T>, latest: T, most: usize) {
    list.push(latest);
    list.drain(..list.len().saturating_sub(most));
}
