//! A solution: the list of steps that each station works through, and who stands there.

use super::{MAX_COPIES, Positions, Problem};
use crate::error::{Error, ensure};
use crate::graph::Graph;
use crate::model::LONGEST_LINE;

/// Where one operator stands.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Workplace {
    /// From 0.
    pub station: usize,
    /// Left is 0, and right is 1.
    pub position: usize,
}

/// A task in a station's list.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Step {
    task: u32,
    position: u16,
    /// The positions of the rest of its crew.
    pub helpers: Positions,
}

impl Step {
    /// With no helpers yet.
    #[inline(always)]
    pub fn new(task: usize, position: usize) -> Self {
        Self { task: task as u32, position: position as u16, helpers: Positions::NONE }
    }

    /// The task's number.
    #[inline(always)]
    pub fn task(self) -> usize {
        self.task as usize
    }

    /// The lead's position.
    #[inline(always)]
    pub fn position(self) -> usize {
        self.position.into()
    }

    #[inline(always)]
    pub(crate) fn with_helpers(self, helpers: Positions) -> Self {
        Self { helpers, ..self }
    }

    /// The positions of all who work on it.
    #[inline(always)]
    pub fn crew(self) -> Positions {
        self.helpers | Positions::only(self.position())
    }

    /// As one number, for hashing.
    #[inline(always)]
    pub(crate) fn bits(self) -> u64 {
        u64::from(self.task) << u32::BITS | u64::from(self.position) << u16::BITS | u64::from(self.helpers.0)
    }

    #[inline(always)]
    pub(crate) fn at(self, station: usize) -> Workplace {
        Workplace { station, position: self.position() }
    }
}

/// The work of one station.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Station {
    /// Each operator works in this order. A step follows all that it waits for, and synchronous ones are neighbours.
    pub steps: Vec<Step>,
    /// Each position that has a worker, with that worker's number. It is empty on a line without workers.
    pub workers: Vec<(usize, usize)>,
    /// How often the station is there.
    pub copies: usize,
}

impl Station {
    pub(crate) fn empty(copies: usize) -> Self {
        Self { steps: vec![], workers: vec![], copies }
    }

    /// The positions that hold a task.
    pub fn manned(&self) -> Positions {
        self.steps.iter().fold(Positions::NONE, |all, step| all | step.crew())
    }

    /// The worker at a position.
    pub fn worker(&self, position: usize) -> Option<usize> {
        self.workers.iter().find(|&&(at, _)| at == position).map(|&(_, worker)| worker)
    }
}

/// One operator's part in one task.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Row {
    /// The task's number.
    pub task: usize,
    /// Where the operator stands.
    pub workplace: Workplace,
    /// Whether another operator leads the task.
    pub is_helper: bool,
    /// Who the operator is, on a line with workers.
    pub worker: Option<usize>,
}

/// Who does what, and in which order. One that comes from outside may break rules and lack tasks, but it has no task
/// twice, and names nothing that its problem lacks.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Solution {
    /// From the first to the last that holds a task, or further.
    pub stations: Vec<Station>,
}

impl Solution {
    /// From each operator's rows in working order. Stations beyond `copies` have those of the layout.
    ///
    /// Only a task's first row as a lead counts, and only the helpers in its station. Where the orders cannot be
    /// worked, precedence comes first.
    pub fn from_rows(problem: &Problem, rows: &[Row], copies: &[usize]) -> Result<Self, Error> {
        let workers = problem.workers().map_or(0, <[_]>::len);
        for Row { task, workplace, worker, .. } in rows {
            ensure!(*task < problem.len() && *worker < Some(workers), "a balance names an unknown task or worker");
            let exists = workplace.station < LONGEST_LINE && workplace.position < problem.width;
            ensure!(exists, "a balance names a station that cannot exist");
        }
        ensure!(copies.iter().all(|it| (1..=MAX_COPIES).contains(it)), "a station has 1 to {MAX_COPIES} copies");
        let length = rows.iter().map(|row| row.workplace.station + 1).max().unwrap_or(0);
        let copies_of = |station: usize| copies.get(station).copied().unwrap_or(*problem.copies(station).start());
        let mut stations: Vec<Station> = (0..length).map(copies_of).map(Station::empty).collect();

        let mut placed: Vec<Option<(usize, Step)>> = vec![None; problem.len()];
        let mut ranks = vec![0; problem.len()];
        for (rank, row) in rows.iter().enumerate().rev().filter(|(_, row)| !row.is_helper) {
            placed[row.task] = Some((row.workplace.station, Step::new(row.task, row.workplace.position)));
            ranks[row.task] = rank;
        }
        let (mut latest, mut in_turn) = (vec![None; length * problem.width], vec![]);
        for (rank, &Row { task, workplace: Workplace { station, position }, is_helper, worker }) in
            rows.iter().enumerate()
        {
            let Some((_, step)) = placed[task].as_mut().filter(|(at, _)| *at == station) else { continue };
            if is_helper && !step.crew().has(position) {
                step.helpers = step.helpers | Positions::only(position);
            } else if rank != ranks[task] {
                continue;
            }
            in_turn.extend(latest[station * problem.width + position].replace(task).map(|before| (before, task)));
            if stations[station].worker(position).is_none() {
                stations[station].workers.extend(worker.map(|worker| (position, worker)));
            }
        }
        let station_of = |task: usize| placed[task].map(|(station, _)| station);
        for (station, step) in
            timing_order(problem, station_of, &in_turn, &ranks).into_iter().filter_map(|it| placed[it])
        {
            stations[station].steps.push(step);
        }
        Ok(Self { stations })
    }

    /// By station and position, and in working order.
    pub fn rows(&self) -> impl Iterator<Item = Row> {
        self.stations.iter().enumerate().flat_map(|(number, station)| {
            station.manned().iter().flat_map(move |position| {
                let (workplace, worker) = (Workplace { station: number, position }, station.worker(position));
                let own = station.steps.iter().filter(move |step| step.crew().has(position));
                own.map(move |step| Row {
                    task: step.task(),
                    workplace,
                    is_helper: step.position() != position,
                    worker,
                })
            })
        })
    }

    /// Each step with the number of its station, in the order of the lists.
    pub(crate) fn steps(&self) -> impl Iterator<Item = (usize, Step)> + Clone {
        let stations = self.stations.iter().enumerate();
        stations.flat_map(|(number, station)| station.steps.iter().map(move |&step| (number, step)))
    }

    /// By task: where its lead stands.
    pub fn workplaces(&self, problem: &Problem) -> Vec<Option<Workplace>> {
        let mut workplaces = vec![None; problem.len()];
        self.steps().for_each(|(station, step)| workplaces[step.task()] = Some(step.at(station)));
        workplaces
    }

    /// The number of stations up to the last that holds a task.
    pub fn length(&self) -> usize {
        self.stations.iter().rposition(|station| !station.steps.is_empty()).map_or(0, |last| last + 1)
    }

    /// The workplaces that hold a task, each counted once for every copy.
    pub fn operators(&self) -> usize {
        self.stations.iter().map(|station| station.manned().len() * station.copies).sum()
    }

    pub(crate) fn is_whole(&self, problem: &Problem) -> bool {
        self.stations.iter().map(|station| station.steps.len()).sum::<usize>() == problem.len()
    }

    /// From the last station to the first, each from its last step.
    pub(crate) fn reversed(mut self) -> Self {
        self.stations.reverse();
        self.stations.iter_mut().for_each(|station| station.steps.reverse());
        self
    }

    /// The same work in the same orders, in lists in which no step starts with another that it need not.
    pub(crate) fn with_earliest_starts(self, problem: &Problem) -> Self {
        if problem.rules.synchronous.arc_count() == 0 {
            return self;
        }
        let copies: Vec<usize> = self.stations.iter().map(|station| station.copies).collect();
        Self::from_rows(problem, &self.rows().collect::<Vec<_>>(), &copies).unwrap_or(self)
    }
}

/// All tasks, each after those that it waits for in its station, and with those that must start together in a row.
fn timing_order(
    problem: &Problem,
    station_of: impl Fn(usize) -> Option<usize>,
    in_turn: &[(usize, usize)],
    ranks: &[usize],
) -> Vec<usize> {
    let is_inside = |&(a, b): &(usize, usize)| station_of(a) == station_of(b);
    let arcs = || problem.successors.arcs().filter(is_inside);
    let mut by_rank: Vec<usize> = (0..problem.len()).collect();
    by_rank.sort_unstable_by_key(|&task| ranks[task]);
    let partners = problem.rules.synchronous.arcs().filter(is_inside);
    if problem.rules.synchronous.arc_count() == 0
        && arcs().chain(in_turn.iter().copied()).all(|(a, b)| ranks[a] < ranks[b])
    {
        return by_rank;
    }
    let waits = Graph::new(problem.len(), arcs().chain(in_turn.iter().copied()));
    let mut order = waits.sorted_by(|task| ranks[task]);
    if order.len() < problem.len() {
        order = Graph::new(problem.len(), arcs()).sorted_by(|task| ranks[task]);
    }
    let together = Graph::new(problem.len(), waits.arcs().chain(partners)).components();
    order.sort_by_key(|&task| together.part[task]);
    order
}
