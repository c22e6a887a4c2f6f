//! One thread's share of the search: it takes turns at the beam, the repair and the proof.

use super::standing::{Aim, Finding, Standing};
use super::{Method, Objective};
use crate::beam::Beam;
use crate::beam::style::{Ends, Style};
use crate::budget::{Budget, Verdict};
use crate::line::Time;
use crate::prepare::Prepared;
use crate::proof::{self, memory::Memory};
use crate::random::Random;
use crate::target::Target;
use crate::window::repair::Repair;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    Beam,
    Repair,
    Proof,
}

#[derive(Clone, Copy, Debug)]
pub struct Job {
    kind: Kind,
    pub aim: Aim,
}

const PROOF_BYTES: usize = 48 << 20;

pub fn knob(name: &str, default: f64) -> f64 {
    std::env::var(name).ok().and_then(|v| v.parse().ok()).unwrap_or(default)
}

pub struct Worker<'a> {
    prepared: &'a Prepared,
    number: usize,
    random: Random,
    beam: Beam<'a>,
    repair: Option<Repair>,
    memory: Memory,
    targets: Vec<(Aim, Target)>,
    /// By kind: its share of the work, the steps that it has had, and how far from the known values it aims.
    shares: [f64; 3],
    spent: [u64; 3],
    strides: [Time; 3],
    /// Loads tried for each mated-station in a run of the beam.
    effort: f64,
    /// The highest value at which the quick first runs have failed, while they go on.
    descent: Option<Time>,
    favourite: Option<Style>,
    proofs: usize,
    trace: bool,
}

impl<'a> Worker<'a> {
    pub fn new(prepared: &'a Prepared, objective: Objective, method: Method, number: usize, seed: u64) -> Self {
        let proves = method == Method::Auto && number < 2 && proof::can_prove(prepared, 0);
        let repairs = matches!(objective, Objective::CycleTime { stations } if stations > 2);
        Self {
            prepared,
            number,
            random: Random::new(seed),
            beam: Beam::new(prepared),
            repair: None,
            memory: Memory::new(PROOF_BYTES),
            targets: vec![],
            shares: [
                knob("BEAM", 1.0),
                if repairs { knob("REPAIR", 0.5) } else { 0.0 },
                if proves { knob("PROOF", 0.4) } else { 0.0 },
            ],
            spent: [0; 3],
            strides: [1; 3],
            effort: 4.0,
            descent: Some(0),
            favourite: None,
            proofs: number,
            trace: knob("TRACE", 0.0) > 0.0,
        }
    }

    /// The standing must not be proven yet.
    pub fn plan(&mut self, standing: &Standing) -> Job {
        let (bound, value) = (standing.bound, standing.value);
        if let Some(failed) = self.descent {
            let low = bound.max(failed + 1);
            if low < value && value - low > (low - bound) / 4 {
                // Close above what failed, since most lines end near their bound.
                let reach = (2 * (low - bound) + bound / 100).min((value - low) / 2);
                return Job { kind: Kind::Beam, aim: standing.aim_at(low + reach) };
            }
            self.descent = None;
            self.strides = [((value - bound) / 8).max(1); 3];
        }
        let due = |kind: &Kind| (self.spent[*kind as usize] + 1) as f64 / self.shares[*kind as usize];
        let kinds = [Kind::Proof, Kind::Beam, Kind::Repair].into_iter();
        let kind = kinds.min_by(|a, b| due(a).total_cmp(&due(b))).unwrap_or(Kind::Beam);
        if let Some(aim) = standing.aim_at_fewer_operators().filter(|_| bound >= value || self.random.below(3) == 0) {
            return Job { kind, aim };
        }
        let stride = self.strides[kind as usize];
        let aim = match kind {
            Kind::Proof if self.proofs / 2 % 2 == 0 => bound + stride - 1,
            Kind::Proof => value - 1,
            Kind::Repair => {
                self.repair.as_ref().map(|repair| repair.cycle).filter(|&cycle| cycle < value).unwrap_or(value - stride)
            }
            Kind::Beam => value - stride,
        };
        Job { kind, aim: standing.aim_at(aim.clamp(bound, value - 1)) }
    }

    pub fn work(&mut self, job: Job, standing: &Standing, budget: &mut Budget) -> Option<Finding> {
        let before = budget.spent();
        let t0 = std::time::Instant::now();
        let finding = match self.target(job.aim, budget) {
            None => Some(Finding::Impossible(job.aim)),
            Some(target) => {
                let finding = match job.kind {
                    Kind::Beam => self.run_beam(&target, standing, job.aim, budget),
                    Kind::Repair => self.run_repair(standing, job.aim, budget),
                    Kind::Proof => self.run_proof(&target, job.aim, budget),
                };
                self.targets.insert(0, (job.aim, target));
                self.targets.truncate(if self.prepared.line.len() > 5000 { 1 } else { 4 });
                finding
            }
        };
        if self.trace {
            let what = match &finding {
                None => "-".into(),
                Some(Finding::Impossible(_)) => "REFUTED".into(),
                Some(Finding::Balance(b)) => format!("FOUND {}", b.cycle_time(&self.prepared.line)),
            };
            eprintln!(
                "w{} {:?} c{} m{} o{:?} [{} {}] {:.2}ms {}k eff {:.0} short {} over {:?} {}",
                self.number,
                job.kind,
                job.aim.cycle,
                job.aim.stations,
                job.aim.operators,
                standing.bound,
                standing.value,
                t0.elapsed().as_secs_f64() * 1e3,
                (budget.spent() - before) / 1000,
                self.effort,
                self.beam.shortfall,
                self.repair.as_ref().map(|r| r.overrun()),
                what
            );
        }
        self.spent[job.kind as usize] += budget.spent() - before;
        finding
    }

    fn target(&mut self, aim: Aim, budget: &mut Budget) -> Option<Target> {
        match self.targets.iter().position(|known| known.0 == aim) {
            Some(at) => Some(self.targets.remove(at).1),
            None => Target::new(self.prepared, aim.goal(), budget),
        }
    }

    fn adapt(&mut self, kind: Kind, succeeded: bool) {
        let stride = &mut self.strides[kind as usize];
        *stride = if succeeded { (2 * *stride).min(1 << 53) } else { (*stride / 2).max(1) };
    }

    fn run_beam(&mut self, target: &Target, standing: &Standing, aim: Aim, budget: &mut Budget) -> Option<Finding> {
        if self.descent.is_some() {
            let ends = [Ends::Front, Ends::Back];
            let found = (0..2).find_map(|turn| {
                self.beam.run(target, &Style::first(ends[(turn + self.number) % 2]), 1, &mut self.random, budget)
            });
            if found.is_none() {
                self.descent = Some(standing.value_of(aim));
            }
            return found.map(Finding::Balance);
        }
        let style =
            self.favourite.filter(|_| self.random.below(3) == 0).unwrap_or_else(|| Style::drawn(&mut self.random));
        let per_node = style.loads as f64 * (1.0 + style.dead_ends as f64 / 30.0) / 2.0;
        let width = ((self.effort / per_node) as usize).clamp(1, self.beam.widest(target.stations()));
        let found = self.beam.run(target, &style, width, &mut self.random, budget);
        if self.trace {
            eprintln!("   {width} {style:?}");
        }
        if found.is_some() {
            self.favourite = Some(style);
            self.effort = (self.effort * 0.8).max(4.0);
        } else if !budget.is_out() {
            self.effort = (self.effort * knob("GROW", 1.15)).min(1e6);
        }
        self.adapt(Kind::Beam, found.is_some());
        found.map(Finding::Balance)
    }

    fn run_repair(&mut self, standing: &Standing, aim: Aim, budget: &mut Budget) -> Option<Finding> {
        let (line, best) = (&self.prepared.line, standing.best.as_deref()?);
        let repair = match &mut self.repair {
            Some(repair) if repair.cycle == aim.cycle => repair,
            repair => repair.insert(Repair::new(line, best.clone(), aim.stations, aim.cycle)),
        };
        let steps = (self.spent[Kind::Repair as usize] / 8).clamp(5_000, 1_000_000);
        let fits = budget.part(steps.max(200 * (line.len() / aim.stations) as u64), |budget| {
            repair.run(self.prepared, &mut self.random, budget)
        });
        if fits || repair.stalled > 20 * aim.stations {
            self.adapt(Kind::Repair, fits);
            return self.repair.take().map(|repair| Finding::Balance(repair.balance));
        }
        None
    }

    fn run_proof(&mut self, target: &Target, aim: Aim, budget: &mut Budget) -> Option<Finding> {
        let direction = if proof::can_prove(self.prepared, 1) { self.proofs % 2 } else { 0 };
        let raises_bound = self.proofs / 2 % 2 == 0;
        let steps = 5_000 + self.spent[Kind::Proof as usize] / 8;
        let verdict =
            budget.part(steps, |budget| proof::search(self.prepared, target, direction, &mut self.memory, budget));
        if raises_bound {
            self.adapt(Kind::Proof, verdict == Verdict::Impossible);
        }
        self.proofs += usize::from(verdict != Verdict::Impossible);
        match verdict {
            Verdict::Found(balance) => Some(Finding::Balance(balance)),
            Verdict::Impossible => Some(Finding::Impossible(aim)),
            Verdict::Unknown => None,
        }
    }
}
