//! Solutions for a local search to begin from. They keep precedence and the groups, and may break any other rule.

use std::cmp::Reverse;

use super::tuning::construct::{
    MOST_VACANT, PLACED_FACTOR, SIDED_FACTOR, SMOOTHING_PASSES, SMOOTHING_ROUNDS, SPARE_FACTOR, TOOL_WEIGHT,
};
use crate::budget::Budget;
use crate::graph::Graph;
use crate::model::rules::ENDLESS;
use crate::model::{Positions, Problem, Solution, Station, Step, Workplace};
use crate::question::{Caps, Measure};
use crate::random::Random;

/// Spreads the work evenly over the stations, in an order that keeps together what the rules want together.
///
/// Each cluster of tasks gets a coordinate along the line. It is drawn to the clusters with which it shares an arc, a
/// tool or a largest distance, and to its places; then all are spaced out again by their work.
pub fn spread(problem: &Problem, stations: usize, budget: &mut Budget) -> Solution {
    let (groups, rules) = (problem.groups(), &problem.rules);
    let (clusters, count) = (&groups.clusters, groups.clusters.count());
    let work: Vec<f64> =
        (0..count).map(|it| clusters.members.of(it).map(|task| usual_work(problem, task)).sum()).collect();
    let near = rules.gaps.all.iter().filter(|gap| gap.max != ENDLESS).map(|gap| gap.tasks.into());
    let neighbours = clusters.contract(&Graph::undirected(problem.len(), problem.successors.arcs().chain(near)));
    let mut coordinates = depths(&groups.cluster_successors, &work);
    for round in 0..=SMOOTHING_ROUNDS {
        let order = groups.cluster_successors.sorted_by(|cluster| coordinates[cluster].to_bits());
        space_out(problem, &order, &work, stations, &mut coordinates);
        if round == SMOOTHING_ROUNDS || !budget.spend(SMOOTHING_PASSES * count) {
            break;
        }
        (0..SMOOTHING_PASSES).for_each(|_| smooth(problem, &neighbours, &mut coordinates));
    }

    let mut wishes = vec![None; problem.len()];
    let mut loads = vec![0f64; stations * problem.width];
    let mut bundles: Vec<usize> = (0..groups.bundles.count()).collect();
    bundles.sort_by_key(|&bundle| groups.positions[bundle].len());
    for bundle in bundles {
        let tasks = groups.bundles.members.of(bundle);
        let Some(cluster) = tasks.clone().next().map(|task| clusters.part[task]) else { continue };
        let (first, last) = groups.spans[cluster];
        let station = (coordinates[cluster] as usize).min(last).max(first).min(stations - 1);
        let loads = &mut loads[station * problem.width..][..problem.width];
        let choices = choices(problem, bundle, station).iter();
        let position = choices.min_by(|&a, &b| loads[a].total_cmp(&loads[b])).unwrap_or(0);
        loads[position] += tasks.clone().map(|task| usual_work(problem, task)).sum::<f64>();
        tasks.for_each(|task| wishes[task] = Some((station, Step::new(task, position))));
    }
    assemble(problem, &wishes, |task| coordinates[clusters.part[task]].to_bits(), &Solution::default(), stations)
}

/// The stations over which to spread the work, where the caps allow far more than it can fill.
pub fn useful_stations(problem: &Problem, caps: &Caps, objective: Measure) -> usize {
    let cycle = (caps.most(Measure::CycleTime) as f64 / problem.resolution() as f64).max(1.0);
    let work = problem.times.most_work as f64;
    let for_work =
        if objective == Measure::CycleTime { problem.len() } else { (SPARE_FACTOR * work / cycle).ceil() as usize };
    let operators =
        for_work.min(caps.operators.unwrap_or(usize::MAX)).min(problem.workers().map_or(usize::MAX, <[_]>::len));
    let stations = operators.min(problem.len()).max(problem.rules.reach) + problem.rules.most_empty_stations(1);
    stations.clamp(1, caps.most_stations())
}

/// A task's mean time, for its whole crew. It is never 0, so that tasks of no time are spread too.
pub fn usual_work(problem: &Problem, task: usize) -> f64 {
    let times = problem.times.able(task).map(|skill| problem.times.mean(skill, task));
    times.reduce(f64::min).unwrap_or(0.0).max(f64::EPSILON) * problem.task(task).crew as f64
}

/// For each node of a graph whose arcs ascend, how far along the longest path through it the node lies, from 0 to 1.
fn depths(successors: &Graph, work: &[f64]) -> Vec<f64> {
    let halves: Vec<f64> = work.iter().map(|work| work / 2.0).collect();
    let (mut before, mut after) = (halves.clone(), halves.clone());
    for (node, next) in successors.arcs() {
        before[next] = before[next].max(before[node] + halves[node] + halves[next]);
    }
    for node in (0..work.len()).rev() {
        after[node] =
            successors.of(node).map(|next| after[next] + halves[next] + halves[node]).fold(after[node], f64::max);
    }
    before.iter().zip(after).map(|(before, after)| before / (before + after)).collect()
}

/// Gives the clusters coordinates in stations, in this order, so that each open workplace has an equal share.
fn space_out(problem: &Problem, order: &[usize], work: &[f64], stations: usize, coordinates: &mut [f64]) {
    let operators = |station: usize| (problem.rules.open(station).len() * problem.copies(station).start()) as f64;
    let per_work = (0..stations).map(operators).sum::<f64>() / work.iter().sum::<f64>();
    let (mut station, mut filled) = (0, 0.0);
    for &cluster in order {
        filled += per_work * work[cluster] / 2.0;
        while filled >= operators(station) && station + 1 < stations {
            filled -= operators(station);
            station += 1;
        }
        coordinates[cluster] = station as f64 + filled / operators(station).max(1.0);
        filled += per_work * work[cluster] / 2.0;
    }
}

/// Moves each cluster to the weighted mean of what draws it, but not out of its places.
fn smooth(problem: &Problem, neighbours: &Graph, coordinates: &mut [f64]) {
    let (groups, tools) = (problem.groups(), &problem.rules.tools);
    let centre = |tasks: &[usize]| {
        tasks.iter().map(|&task| coordinates[groups.clusters.part[task]]).sum::<f64>() / tasks.len() as f64
    };
    let centres: Vec<f64> = tools.all.iter().map(|tool| centre(&tool.tasks)).collect();
    for cluster in 0..coordinates.len() {
        let (first, last) = groups.spans[cluster];
        let inside = |coordinate: f64| coordinate.min(last as f64 + 0.5).max(first as f64 + 0.5);
        let own = coordinates[cluster];
        let mut sum = own + neighbours.of(cluster).map(|other| coordinates[other]).sum::<f64>();
        let mut weight = 1.0 + neighbours.degree(cluster) as f64;
        for tool in groups.clusters.members.of(cluster).flat_map(|task| tools.numbers(task)) {
            let pull = TOOL_WEIGHT / tools.all[tool].count as f64;
            sum += pull * centres[tool];
            weight += pull;
        }
        coordinates[cluster] = inside(sum / weight);
    }
}

/// The positions of a station that suit a bundle, or else those that come closest.
#[inline]
pub fn choices(problem: &Problem, bundle: usize, station: usize) -> Positions {
    let (groups, rules) = (problem.groups(), &problem.rules);
    let own = groups.positions[bundle];
    let open = (own & rules.open(station)).or(own);
    groups.bundles.members.of(bundle).fold(open, |all, task| all & rules.allowed(task, station)).or(open)
}

/// A solution on so many stations that is as near to the `seed` as is easy. The seed may break any rule and lack tasks.
/// If it is too long, its work is cut anew into equal parts.
pub fn conformed(problem: &Problem, seed: &Solution, stations: usize) -> Solution {
    let mut wishes = vec![None; problem.len()];
    let mut ranks = vec![usize::MAX; problem.len()];
    for (rank, (station, step)) in seed.steps().enumerate() {
        (wishes[step.task()], ranks[step.task()]) = (Some((station, step)), rank);
    }
    if seed.length() > stations {
        let order: Vec<usize> = seed.steps().map(|(_, step)| step.task()).collect();
        let work_of = |task: usize| wishes[task].map_or(0.0, |_| usual_work(problem, task));
        let (work, mut coordinates): (Vec<f64>, _) =
            ((0..problem.len()).map(work_of).collect(), vec![0.0; problem.len()]);
        space_out(problem, &order, &work, stations, &mut coordinates);
        for (wish, coordinate) in wishes.iter_mut().zip(coordinates) {
            wish.iter_mut().for_each(|(station, _)| *station = (coordinate as usize).min(stations - 1));
        }
    }
    assemble(problem, &wishes, |task| ranks[task], seed, stations)
}

/// Grants each task's wish for a station and a step as far as the groups allow, and orders the lists by `rank`. The
/// copies and workers are those of the `seed`, where it has any.
fn assemble<K: Ord>(
    problem: &Problem,
    wishes: &[Option<(usize, Step)>],
    rank: impl Fn(usize) -> K,
    seed: &Solution,
    stations: usize,
) -> Solution {
    let groups = problem.groups();
    let cluster_stations = cluster_stations(problem, wishes, stations);
    let station_of = |task: usize| cluster_stations[groups.clusters.part[task]].min(stations - 1);
    let positions = bundle_positions(problem, wishes, station_of);
    let least_rank = |tasks: &[u32]| tasks.iter().map(|&task| rank(task as usize)).min();
    let start_order =
        groups.starts.contract(&problem.successors).sorted_by(|it| least_rank(groups.starts.members.row(it)));
    let mut turns = vec![(0, 0); problem.len()];
    start_order
        .iter()
        .enumerate()
        .for_each(|(turn, &start)| groups.starts.members.of(start).for_each(|task| turns[task].0 = turn));
    problem.order.iter().enumerate().for_each(|(turn, &task)| turns[task].1 = turn);

    let copies = |station: usize| {
        let range = problem.copies(station);
        seed.stations.get(station).map_or(1, |old| old.copies).clamp(*range.start(), *range.end())
    };
    let mut solution = Solution { stations: (0..stations).map(copies).map(Station::empty).collect() };
    for unit in groups.unit_successors.sorted_by(|unit| least_rank(groups.units.members.row(unit))) {
        let mut tasks: Vec<usize> = groups.units.members.of(unit).collect();
        tasks.sort_by_key(|&task| turns[task]);
        for task in tasks {
            let wished = wishes[task].map_or(Positions::NONE, |(_, step)| step.crew());
            let step = Step::new(task, positions[groups.bundles.part[task]]);
            solution.stations[station_of(task)].steps.push(with_crew(problem, step, station_of(task), wished));
        }
    }
    give_workers(problem, seed, &mut solution);
    solution
}

/// Each cluster goes where the middle one of its tasks wishes, or else to its first successor, but not before its
/// predecessors.
fn cluster_stations(problem: &Problem, wishes: &[Option<(usize, Step)>], length: usize) -> Vec<usize> {
    let groups = problem.groups();
    let mut is_vacant = vec![true; length];
    wishes.iter().flatten().for_each(|&(station, _)| is_vacant[station.min(length - 1)] = false);
    let vacant: Vec<usize> = (0..length).filter(|&station| is_vacant[station]).take(MOST_VACANT).collect();
    let mut stations = vec![0; groups.clusters.count()];
    for cluster in 0..stations.len() {
        let mut own: Vec<usize> =
            groups.clusters.members.of(cluster).filter_map(|task| Some(wishes[task]?.0)).collect();
        own.sort_unstable();
        let successors = groups.clusters.members.of(cluster).flat_map(|task| problem.successors.of(task));
        let latest = || {
            let first_wished = successors.filter_map(|next| Some(wishes[next]?.0)).min().unwrap_or(usize::MAX);
            // Of the stations that it could take, one with no wishes is best.
            let vacant = vacant.iter().filter(|&&station| (stations[cluster]..=first_wished).contains(&station));
            let spare = vacant.clone().nth(cluster % vacant.count().max(1)).copied();
            spare.unwrap_or(if first_wished < usize::MAX { first_wished } else { groups.spans[cluster].0 })
        };
        let station = stations[cluster].max(own.get(own.len() / 2).copied().unwrap_or_else(latest));
        stations[cluster] = station;
        groups.cluster_successors.of(cluster).for_each(|next| stations[next] = stations[next].max(station));
    }
    stations
}

/// Each bundle takes the position that most of its tasks wish, but none that a synchronous partner has.
fn bundle_positions(
    problem: &Problem,
    wishes: &[Option<(usize, Step)>],
    station_of: impl Fn(usize) -> usize,
) -> Vec<usize> {
    let (groups, bundles) = (problem.groups(), &problem.groups().bundles);
    let partners = bundles.contract(&problem.rules.synchronous);
    let mut positions: Vec<Option<usize>> = vec![None; bundles.count()];
    let mut waiting: Vec<usize> = (0..bundles.count()).collect();
    waiting.sort_by_key(|&bundle| Reverse(groups.positions[bundle].len()));
    while let Some(bundle) = waiting.pop() {
        if positions[bundle].is_some() {
            continue;
        }
        let tasks = bundles.members.of(bundle);
        let taken: Positions = partners.of(bundle).filter_map(|other| positions[other]).collect();
        let suited = choices(problem, bundle, tasks.clone().next().map_or(0, &station_of));
        let votes = |position: &usize| {
            tasks.clone().filter(|&task| wishes[task].is_some_and(|(_, step)| step.position() == *position)).count()
        };
        positions[bundle] =
            suited.without(taken).or(groups.positions[bundle].without(taken)).or(suited).iter().max_by_key(votes);
        waiting.extend(partners.of(bundle).filter(|&other| positions[other].is_none()));
    }
    positions.into_iter().map(|position| position.unwrap_or(0)).collect()
}

/// The step with all its helpers: at the `wished` positions, then at other open ones, then at any.
#[inline]
pub fn with_crew(problem: &Problem, step: Step, station: usize, wished: Positions) -> Step {
    let (crew, open) = (problem.task(step.task()).crew, problem.rules.open(station));
    let mut step = step.with_helpers(Positions::NONE);
    if crew > 1 {
        for choices in [wished & open, open, problem.rules.all_positions] {
            let more: Positions = choices.without(step.crew()).iter().take(crew - step.crew().len()).collect();
            step = step.with_helpers(step.helpers | more);
        }
    }
    step
}

/// Workers keep the seed's places. The others go to the fullest workplaces first, while there are any.
fn give_workers(problem: &Problem, seed: &Solution, solution: &mut Solution) {
    let Some(workers) = problem.workers() else { return };
    let mut is_free = vec![true; workers.len()];
    let mut vacant = vec![];
    for (number, station) in solution.stations.iter_mut().enumerate() {
        for position in problem.rules.open(number).iter() {
            let workplace = Workplace { station: number, position };
            let old = seed.stations.get(number).and_then(|old| old.worker(position));
            match old.filter(|&worker| is_free[worker] && workers[worker].may_stand(workplace)) {
                Some(worker) => {
                    is_free[worker] = false;
                    station.workers.push((position, worker));
                }
                None => vacant.push(workplace),
            }
        }
    }
    vacant.sort_by_cached_key(|&workplace| Reverse(load(problem, solution, workplace).to_bits()));
    for workplace in vacant {
        let station = &mut solution.stations[workplace.station];
        let tasks = station.steps.iter().filter(|step| step.crew().has(workplace.position)).map(|step| step.task());
        let fit = |&worker: &usize| {
            let skill = problem.times.skill(worker);
            let unable = tasks.clone().filter(|&task| problem.times.cannot(skill)[task]).count();
            let time: f64 = tasks.clone().map(|task| problem.times.mean(skill, task)).sum();
            (workers[worker].at.is_empty(), unable, time.to_bits())
        };
        let free = (0..workers.len()).filter(|&worker| is_free[worker] && workers[worker].may_stand(workplace));
        if let Some(worker) = free.min_by_key(fit) {
            is_free[worker] = false;
            station.workers.push((workplace.position, worker));
        }
    }
}

/// The work at a workplace, where a task counts for more the harder it is to move.
fn load(problem: &Problem, solution: &Solution, Workplace { station, position }: Workplace) -> f64 {
    let own = solution.stations[station].steps.iter().filter(|step| step.crew().has(position));
    let factor = |task: usize| match problem.groups().span_of(task) {
        (first, last) if first == last || problem.rules.span(task).1 != ENDLESS => PLACED_FACTOR,
        _ if problem.groups().positions_of(task).len() == 1 => SIDED_FACTOR,
        _ => 1.0,
    };
    own.map(|step| usual_work(problem, step.task()) * factor(step.task())).sum()
}

/// By station: the positions that get an operator. To keep a cap on operators, light workplaces all along the line get
/// none, and stations lose copies.
pub fn staffed(problem: &Problem, solution: &mut Solution, caps: &Caps, random: &mut Random) -> Vec<Positions> {
    let with_operator = |(number, station): (usize, &Station)| match problem.workers() {
        Some(_) => station.workers.iter().map(|&(position, _)| position).collect(),
        None => problem.rules.open(number),
    };
    let mut staffed: Vec<Positions> = solution.stations.iter().enumerate().map(with_operator).collect();
    let (stations, most) = (staffed.len(), caps.most(Measure::Operators));
    let surplus = |staffed: &[Positions], solution: &Solution| {
        let operators: usize =
            staffed.iter().zip(&solution.stations).map(|(it, station)| it.len() * station.copies).sum();
        usize::try_from(operators as i128 - most).unwrap_or(0)
    };
    let mut spare = surplus(&staffed, solution);
    for (positions, station) in staffed.iter_mut().zip(&solution.stations).rev() {
        for idle in positions.without(station.manned()).iter().take(spare.div_ceil(station.copies)) {
            *positions = positions.without(Positions::only(idle));
            spare = spare.saturating_sub(station.copies);
        }
    }
    while let parts @ 1.. = surplus(&staffed, solution).min(stations) {
        for part in 0..parts {
            let run = part * stations / parts..(part + 1) * stations / parts;
            let workplaces =
                run.flat_map(|station| staffed[station].iter().map(move |position| Workplace { station, position }));
            let lightness = |workplace: Workplace| {
                let share = load(problem, solution, workplace) / solution.stations[workplace.station].copies as f64;
                ((share * (1.0 + random.unit())).to_bits(), workplace)
            };
            let Some((_, Workplace { station, position })) = workplaces.map(lightness).min() else { continue };
            if solution.stations[station].copies > *problem.copies(station).start() {
                solution.stations[station].copies -= 1;
            } else {
                staffed[station] = staffed[station].without(Positions::only(position));
            }
        }
    }
    staffed
}

/// Gives each station the copies that its loads need when they are taken times a `margin`, as far as it may have them.
pub fn copy_for_loads(problem: &Problem, solution: &mut Solution, caps: &Caps, margin: f64) {
    let cycle = (caps.most(Measure::CycleTime) as f64 / problem.resolution() as f64).max(1.0);
    let time = |step: &Step| problem.times.of(0, step.task()).max().unwrap_or(0) as f64;
    for (number, station) in solution.stations.iter_mut().enumerate().filter(|_| problem.description.max_copies > 1) {
        let load = |position: usize| station.steps.iter().filter(|step| step.crew().has(position)).map(time).sum();
        let heaviest = station.manned().iter().map(load).fold(0.0, f64::max);
        station.copies =
            ((margin * heaviest / cycle).ceil() as usize).clamp(station.copies, *problem.copies(number).end());
    }
}
