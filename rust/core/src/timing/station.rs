//! One mated-station as steps to put in order, and the times that an order gives.

use super::{Demand, Job, Moment, Order, Timetable, groups, listed};

/// Later than any start.
const NEVER: Moment = 1 << 110;

/// The jobs of one mated-station, numbered from 0 in the order given, and the rules between them.
#[derive(Clone, Debug, Default)]
pub struct Work<'a> {
    pub jobs: Vec<&'a Job>,
    /// Each job's number in the whole line.
    numbers: Vec<usize>,
    pub predecessors: Vec<Vec<usize>>,
    /// The synchronous pairs that face each other.
    pub pairs: Vec<(usize, usize)>,
}

impl<'a> Work<'a> {
    pub fn by_station(
        jobs: &'a [Job],
        precedence: &[(usize, usize)],
        synchronous: &[(usize, usize)],
    ) -> impl Iterator<Item = Self> + use<'a> {
        let count = jobs.iter().map(|job| job.station + 1).max().unwrap_or(0);
        let mut stations = vec![Self::default(); count];
        let mut local = Vec::with_capacity(jobs.len());
        for (number, job) in jobs.iter().enumerate() {
            let work = &mut stations[job.station];
            local.push(work.jobs.len());
            work.jobs.push(job);
            work.numbers.push(number);
            work.predecessors.push(vec![]);
        }
        let share_station = |&&(a, b): &&(usize, usize)| jobs[a].station == jobs[b].station;
        for &(before, after) in precedence.iter().filter(share_station) {
            stations[jobs[after].station].predecessors[local[after]].push(local[before]);
        }
        for &(a, b) in synchronous.iter().filter(share_station) {
            if jobs[a].is_right != jobs[b].is_right {
                stations[jobs[a].station].pairs.push((local[a], local[b]));
            }
        }
        stations.into_iter()
    }

    pub fn side(&self, job: usize) -> usize {
        usize::from(self.jobs[job].is_right)
    }

    /// Whether it does in any model.
    pub fn takes_time(&self, job: usize) -> bool {
        self.jobs[job].times.iter().any(|&time| time > 0)
    }
}

/// Jobs that start together, in working order.
#[derive(Clone, Debug, Default)]
pub struct Step {
    jobs: Vec<usize>,
    /// Which sides it takes.
    pub takes: [bool; 2],
    /// The steps that it waits for, each with the job of that step which must have ended.
    pub before: Vec<(usize, usize)>,
    /// The steps that wait for it, each with the job of this step which must have ended.
    pub after: Vec<(usize, usize)>,
    /// The bounds on its start that come from jobs with given starts.
    pub release: Moment,
    pub due: Moment,
}

impl Step {
    pub fn sides(&self) -> impl Iterator<Item = usize> + '_ {
        (0..2).filter(|&side| self.takes[side])
    }
}

/// The times of one model, or the mean of all.
pub struct Times {
    pub of_job: Vec<Moment>,
    /// By step, then by side.
    pub of_step: Vec<[Moment; 2]>,
}

/// How good an order is: the lower the better.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Cost {
    /// The steps that run into a given start.
    pub late: usize,
    pub cycle_time: Moment,
    pub both_operators: Moment,
}

pub struct MatedStation<'a> {
    work: Work<'a>,
    demand: &'a Demand,
    /// The starts that are given, or that follow from a given one in the same group.
    given: Vec<Option<Moment>>,
    /// The jobs that have no start yet, in row order.
    pub steps: Vec<Step>,
    pub models: Vec<Times>,
    /// By side: the spans that jobs with given starts take, sorted.
    taken: [Vec<(Moment, Moment)>; 2],
}

impl<'a> MatedStation<'a> {
    pub fn new(mut work: Work<'a>, demand: &'a Demand, order: Order) -> Self {
        let groups = match order {
            Order::AsListed => listed::groups(&mut work),
            Order::Free => groups::groups(&work),
        };
        let mut given: Vec<Option<Moment>> = work.jobs.iter().map(|job| job.start).collect();
        let mut steps = vec![];
        for mut jobs in groups {
            if let Some(start) = jobs.iter().find_map(|&job| given[job]) {
                jobs.iter().for_each(|&job| _ = given[job].get_or_insert(start));
                continue;
            }
            jobs.sort_by_key(|&job| (work.takes_time(job), job));
            let takes = [0, 1].map(|side| jobs.iter().any(|&job| work.side(job) == side));
            steps.push(Step { jobs, takes, due: NEVER, ..Step::default() });
        }
        let mut station = Self { work, demand, given, steps, models: vec![], taken: Default::default() };
        station.models = (0..demand.shares.len()).map(|model| station.times(|job| job.times[model])).collect();
        station.taken = [0, 1].map(|side| station.spans(side));
        station.link();
        station
    }

    fn times(&self, time: impl Fn(&Job) -> Moment) -> Times {
        let of_job: Vec<Moment> = self.work.jobs.iter().map(|job| time(job)).collect();
        let longest = |step: &Step, side: usize| {
            step.jobs.iter().filter(|&&job| self.work.side(job) == side).map(|&job| of_job[job]).max().unwrap_or(0)
        };
        let of_step = self.steps.iter().map(|step| [0, 1].map(|side| longest(step, side))).collect();
        Times { of_job, of_step }
    }

    pub fn mean_times(&self) -> Times {
        self.times(|job| self.demand.mean(&job.times))
    }

    fn longest(&self, job: usize) -> Moment {
        self.work.jobs[job].times.iter().copied().max().unwrap_or(0)
    }

    /// The spans of one side's given jobs, with those that overlap made one.
    fn spans(&self, side: usize) -> Vec<(Moment, Moment)> {
        let span = |job: usize| self.given[job].map(|start| (start, start + self.longest(job)));
        let mut spans: Vec<_> =
            (0..self.given.len()).filter(|&job| self.work.side(job) == side).flat_map(span).collect();
        spans.sort_unstable();
        let mut joined: Vec<(Moment, Moment)> = vec![];
        for (start, end) in spans {
            match joined.last_mut() {
                Some((_, last_end)) if start < *last_end => *last_end = end.max(*last_end),
                _ => joined.push((start, end)),
            }
        }
        joined
    }

    fn link(&mut self) {
        let mut step_of = vec![None; self.given.len()];
        for (number, step) in self.steps.iter().enumerate() {
            step.jobs.iter().for_each(|&job| step_of[job] = Some(number));
        }
        for (job, predecessors) in self.work.predecessors.iter().enumerate() {
            for &other in predecessors {
                let lag = self.longest(other);
                match (step_of[other], step_of[job], self.given[other], self.given[job]) {
                    (Some(earlier), Some(step), ..) if earlier != step => {
                        self.steps[step].before.push((earlier, other));
                        self.steps[earlier].after.push((step, other));
                    }
                    (_, Some(step), Some(start), _) => {
                        self.steps[step].release = self.steps[step].release.max(start + lag);
                    }
                    (Some(step), _, _, Some(start)) => self.steps[step].due = self.steps[step].due.min(start - lag),
                    _ => {}
                }
            }
        }
    }

    /// A cycle time that no order can beat.
    pub fn floor(&self) -> Moment {
        let load = |side: usize, times: &Times| -> Moment {
            (0..self.given.len()).filter(|&job| self.work.side(job) == side).map(|job| times.of_job[job]).sum()
        };
        let needed =
            |side| self.demand.cycle_time(&self.models.iter().map(|times| load(side, times)).collect::<Vec<_>>());
        self.taken.iter().flatten().map(|&(_, end)| end).fold(needed(0).max(needed(1)), Moment::max)
    }

    /// The first moment at which all that a step waits for has ended.
    pub fn ready_at(&self, step: usize, times: &Times, starts: &[Moment]) -> Moment {
        let step = &self.steps[step];
        step.before.iter().map(|&(earlier, job)| starts[earlier] + times.of_job[job]).fold(step.release, Moment::max)
    }

    /// Starts a step as early as it can after the moments in `free`, which move on.
    pub fn place(&self, step: usize, times: &Times, starts: &mut [Moment], free: &mut [Moment; 2]) {
        let sides = || self.steps[step].sides();
        let mut start = sides().map(|side| free[side]).fold(self.ready_at(step, times, starts), Moment::max);
        while let Some(end) = sides().find_map(|side| self.obstacle(side, start, times.of_step[step][side])) {
            start = end;
        }
        starts[step] = start;
        sides().for_each(|side| free[side] = start + times.of_step[step][side]);
    }

    /// The end of the given span that is in the way of this one, if any is.
    fn obstacle(&self, side: usize, start: Moment, time: Moment) -> Option<Moment> {
        let taken = &self.taken[side];
        let &(next_start, next_end) = taken.get(taken.partition_point(|&(_, end)| end <= start))?;
        (next_start < start + time).then_some(next_end)
    }

    /// The start of each step, and the finish of each side.
    fn run(&self, order: &[usize], times: &Times) -> (Vec<Moment>, [Moment; 2]) {
        let mut starts = vec![0; self.steps.len()];
        let mut free = [0; 2];
        order.iter().for_each(|&step| self.place(step, times, &mut starts, &mut free));
        (starts, free)
    }

    pub fn cost(&self, order: &[usize]) -> Cost {
        let mut late = 0;
        let mut finishes = [vec![], vec![]];
        for times in &self.models {
            let (starts, free) = self.run(order, times);
            late += self.steps.iter().zip(starts).filter(|(step, start)| *start > step.due).count();
            (0..2).for_each(|side| finishes[side].push(free[side]));
        }
        let [left, right] = finishes.map(|finishes| self.demand.cycle_time(&finishes));
        Cost { late, cycle_time: left.max(right), both_operators: left + right }
    }

    pub fn write(&self, order: &[usize], timetable: &mut Timetable) {
        let numbers = &self.work.numbers;
        for times in &self.models {
            let (starts, _) = self.run(order, times);
            for (step, start) in self.steps.iter().zip(starts) {
                step.jobs.iter().for_each(|&job| timetable.starts[numbers[job]].push(start));
            }
            numbers.iter().zip(&self.given).for_each(|(&number, &start)| timetable.starts[number].extend(start));
        }
        timetable.order.extend(order.iter().flat_map(|&step| &self.steps[step].jobs).map(|&job| numbers[job]));
    }
}
