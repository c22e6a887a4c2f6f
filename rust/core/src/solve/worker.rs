//! One thread's share of the search: it takes turns at the beam, the repair and the proof.

use super::standing::{Aim, Finding, Standing};
use super::turns::{BeamTurns, ProofTurns, RepairTurns};
use super::{Method, Objective};
use crate::balance::Balance;
use crate::budget::{Budget, Verdict};
use crate::prepare::{FORWARD, Prepared};
use crate::proof;
use crate::random::Random;
use crate::target::Target;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Kind {
    Proof,
    Beam,
    Repair,
}

#[derive(Clone, Copy, Debug)]
pub struct Job {
    kind: Kind,
    pub aim: Aim,
}

pub struct Worker<'a> {
    prepared: &'a Prepared,
    random: Random,
    beam: BeamTurns<'a>,
    proof: ProofTurns<'a>,
    repair: RepairTurns<'a>,
    /// The last few, the latest first.
    targets: Vec<(Aim, Target)>,
    /// By kind: its share of the work, and the steps that it has had.
    shares: [f64; 3],
    spent: [u64; 3],
    /// The same steps, each divided by the share at its time. The kind with the fewest is due.
    used: [f64; 3],
}

impl<'a> Worker<'a> {
    pub fn new(prepared: &'a Prepared, objective: Objective, method: Method, number: usize, seed: u64) -> Self {
        let proves = method == Method::Auto && number < 2 && proof::can_prove(prepared, FORWARD);
        let stations = if let Objective::CycleTime { stations } = objective { stations } else { 0 };
        Self {
            prepared,
            random: Random::new(seed),
            beam: BeamTurns::new(prepared, number % 2),
            proof: ProofTurns::new(prepared, number),
            repair: RepairTurns::new(prepared, stations),
            targets: vec![],
            shares: [if proves { 0.3 } else { 0.0 }, 1.0, if stations > 2 { 0.3 } else { 0.0 }],
            spent: [0; 3],
            used: [0.0; 3],
        }
    }

    /// The standing must not be proven yet.
    pub fn plan(&mut self, standing: &Standing) -> Job {
        if let Some(value) = self.beam.quick_aim(standing) {
            return Job { kind: Kind::Beam, aim: standing.aim_at(value) };
        }
        let due = |kind: &Kind| if self.shares[*kind as usize] > 0.0 { self.used[*kind as usize] } else { f64::MAX };
        let kinds = [Kind::Proof, Kind::Beam, Kind::Repair].into_iter();
        let kind = kinds.min_by(|a, b| due(a).total_cmp(&due(b))).unwrap_or(Kind::Beam);
        let only_operators = standing.bound >= standing.value;
        if let Some(aim) = standing.aim_at_fewer_operators().filter(|_| only_operators || self.random.below(3) == 0) {
            return Job { kind, aim };
        }
        let value = match kind {
            Kind::Proof => self.proof.aim(standing),
            Kind::Beam => self.beam.aim(standing, &mut self.random),
            Kind::Repair => standing.value - 1,
        };
        Job { kind, aim: standing.aim_at(value.clamp(standing.bound, standing.value - 1)) }
    }

    pub fn work(&mut self, job: Job, standing: &Standing, budget: &mut Budget) -> Option<Finding> {
        let before = budget.spent();
        // Even a job that ends at once is charged, or it would stay due for ever.
        budget.spend(100);
        let finding = match self.search(job, standing, budget) {
            Verdict::Found(balance) => Some(Finding::Balance(balance)),
            Verdict::Impossible => Some(Finding::Impossible(job.aim)),
            Verdict::Unknown => None,
        };
        let steps = budget.spent() - before;
        self.spent[job.kind as usize] += steps;
        if !self.beam.is_descending() {
            self.used[job.kind as usize] += steps as f64 / self.shares[job.kind as usize];
            if matches!(finding, Some(Finding::Balance(_))) {
                self.reward(job.kind);
            }
        }
        finding
    }

    /// The beam does best where few stations need an exact fit, and the repair where waits abound or the times are
    /// large. So work moves to whichever finds the better balances.
    fn reward(&mut self, winner: Kind) {
        let [_, beam, repair] = &mut self.shares;
        if winner != Kind::Proof && *repair > 0.0 {
            let both = *beam + *repair;
            *beam += 0.15 * (both * if winner == Kind::Beam { 0.85 } else { 0.2 } - *beam);
            *repair = both - *beam;
        }
    }

    fn search(&mut self, Job { kind, aim }: Job, standing: &Standing, budget: &mut Budget) -> Verdict<Balance> {
        // A turn grows with the work so far, so that short runs switch often and long ones lose little by switching.
        let steps = 5_000 + self.spent[kind as usize] / 8;
        if kind == Kind::Repair {
            let effort = (4.0 * (steps as f32 / 1e5).sqrt()).clamp(2.0, 64.0);
            let steps = steps.max(500 * (self.prepared.line.len() / aim.stations) as u64);
            return budget.part(steps, |budget| self.repair.run(standing, effort, &mut self.random, budget)).into();
        }
        let target = match self.targets.iter().position(|known| known.0 == aim) {
            Some(at) => Some(self.targets.remove(at).1),
            None => Target::new(self.prepared, aim.goal(), budget),
        };
        let Some(target) = target else {
            if kind == Kind::Proof {
                self.proof.learn(true);
            }
            return Verdict::Impossible;
        };
        let verdict = if kind == Kind::Proof {
            budget.part(steps, |budget| self.proof.run(&target, budget))
        } else {
            self.beam.run(&target, standing.value_of(aim), standing, &mut self.random, budget).into()
        };
        self.targets.insert(0, (aim, target));
        self.targets.truncate(if self.prepared.line.len() > 5000 { 1 } else { 4 });
        verdict
    }
}
