//! What the tasks that a partial line leaves will take of the operators' time: at least, and probably.

use super::partial::Partial;
use crate::graph::positional;
use crate::model::{Problem, Station, Time};
use crate::question::Value;
use crate::random::Random;
use crate::search::bounds::{Mean, least_setups};
use crate::search::tuning::beam as tuning;
use crate::station::Lanes;

/// Of one task or of several, on the mean that the search counts.
#[derive(Clone, Copy, Debug, Default)]
pub struct Work {
    /// At least, in the station in hand or a later one.
    pub here_or_later: f64,
    /// At least, in a later one.
    pub later: f64,
    /// Probably, in a later one. It is more for a task that is better done early.
    pub estimate: f64,
}

impl Work {
    #[inline(always)]
    pub fn plus(self, other: Self, sign: f64) -> Self {
        Self {
            here_or_later: self.here_or_later + sign * other.here_or_later,
            later: self.later + sign * other.later,
            estimate: self.estimate + sign * other.estimate,
        }
    }
}

pub struct Estimates<const N: usize> {
    /// The tightest mean of the models, and its weights.
    pub mean: Mean,
    pub weights: Lanes<N>,
    /// The time of one operator in one copy of a station.
    pub operator_time: f64,
    /// About the most that a tick of a load takes off the estimate of the rest.
    pub gain: f64,
    /// By task, as it was last weighed.
    pub work: Vec<Work>,
    /// By task: its least set-up, and by what factor its estimate is raised.
    setups: Vec<f64>,
    factors: Vec<f64>,
    /// By task and skill. A task that the worker cannot do takes longer than all operators have.
    times: Vec<f64>,
    /// By task: the skills, with the fastest first.
    fastest: Vec<u32>,
    /// The odds that a task does not get the next of its fastest workers.
    passing_odds: f64,
}

impl<const N: usize> Estimates<N> {
    /// Each judges the tasks a little differently.
    pub fn new(problem: &Problem, cycle: Value, random: &mut Random) -> Self {
        let (tasks, skills) = (0..problem.len(), problem.times.skill_count());
        let mean = Mean::tightest_first(problem).swap_remove(0);
        let operator_time =
            if problem.most_copies() == 1 { mean.limit(cycle, 1) } else { cycle as f64 / mean.unit as f64 };
        let too_long = (operator_time + 1.0) * (problem.workers().map_or(0, <[_]>::len) + 1) as f64;
        let time = |task: usize, skill: usize| {
            if problem.times.cannot(skill)[task] { too_long } else { mean.time(problem, skill, task) }
        };
        let times: Vec<f64> = tasks.clone().flat_map(|task| (0..skills).map(move |skill| time(task, skill))).collect();
        let fastest_first = |times: &[f64]| {
            let mut order: Vec<u32> = (0..skills as u32).collect();
            order.sort_by(|&a, &b| times[a as usize].total_cmp(&times[b as usize]));
            order
        };

        let least: Vec<Time> = tasks.clone().map(|task| problem.times.least(task, 0)).collect();
        let last_first: Vec<usize> = problem.order.iter().rev().copied().collect();
        let following = positional(&least, &problem.successors, &last_first);
        let most_following = following.iter().copied().max().unwrap_or(0).max(1) as f64;
        let ticks = (cycle as f64 / problem.resolution() as f64).max(1.0);
        let (packing, urgency) = (tuning::PACKING * random.unit(), tuning::URGENCY * random.unit());
        let factor = |task: usize| {
            let for_length = packing * least[task] as f64 / ticks;
            let for_followers = urgency * following[task] as f64 / most_following;
            1.0 + for_length + for_followers + tuning::NOISE * random.unit()
        };
        let factors: Vec<f64> = tasks.map(factor).collect();
        let mean_factor = factors.iter().sum::<f64>() / factors.len() as f64;
        Self {
            weights: Lanes(std::array::from_fn(|lane| mean.weights.get(lane).copied().unwrap_or(0.0))),
            gain: mean_factor + packing / 2.0 + if skills > 1 { tuning::WORKER_GAIN } else { 0.0 },
            work: vec![Work::default(); problem.len()],
            setups: mean.setups(problem, least_setups),
            fastest: times.chunks(skills).flat_map(fastest_first).collect(),
            passing_odds: tuning::PASSING_ODDS[0] + tuning::PASSING_ODDS[1] * random.unit(),
            mean,
            operator_time,
            factors,
            times,
        }
    }

    /// Works out what each task takes with the workers of this station in hand. Returns the sum over the tasks to do.
    pub fn weigh(&mut self, problem: &Problem, partial: &Partial, station: &Station) -> Work {
        let skills = problem.times.skill_count();
        let mut is_free = vec![false; skills];
        partial.free_workers().for_each(|worker| is_free[problem.times.skill(worker)] = true);
        let mut left = Work::default();
        for task in (0..problem.len()).filter(|&task| !partial.is_done(task)) {
            let times = &self.times[task * skills..][..skills];
            let free = self.fastest[task * skills..][..skills].iter().filter(|&&skill| is_free[skill as usize]);
            let mut later = free.map(|&skill| times[skill as usize]).take(tuning::WORKERS_COMPARED);
            let best = later.next().unwrap_or(times[0]);
            let here =
                station.workers.iter().map(|&(_, worker)| times[problem.times.skill(worker)]).fold(best, f64::min);
            // Precedence may keep the task from its fastest worker, and from the next.
            let (mut likely, mut odds, mut faster) = (best, 1.0, best);
            for time in later.map(|time| time.min(best.max(self.operator_time))) {
                odds *= self.passing_odds;
                likely += odds * (time - faster);
                faster = time;
            }
            let whole = |time: f64| (time + self.setups[task]) * problem.task(task).crew as f64;
            self.work[task] =
                Work { here_or_later: whole(here), later: whole(best), estimate: whole(likely) * self.factors[task] };
            left = left.plus(self.work[task], 1.0);
        }
        left
    }
}
