//! For the tests: tiny problems with every feature, and all their balances.
//!
//! It reads only the [`Description`], and shares neither a rule nor the timing with the code that it judges.

use std::collections::{HashMap, HashSet};

use crate::model::{
    Changeover, Description, Layout, Model, Overload, Place, Positions, Problem, Restriction, Row, Solution, Station,
    Step, Time, Worker, Workplace,
};
use crate::question::{Caps, Measure, Today, Value};
use crate::random::{Random, for_seeds};

/// A line on which the tasks have no more than about `size` ways to take their workplaces, and its stations.
pub fn tiny_problem(random: &mut Random, size: usize) -> (Problem, usize) {
    let (width, stations) = (random.pick(&[1, 2, 2, 2, 3]), 1 + random.below(3));
    let count = size.ilog((width * stations).max(4)) as usize - random.below(2);
    let sometimes = |random: &mut Random| random.below(4) == 0;
    let time = |random: &mut Random| random.pick(&[0, 1, 2, 3, 4, 5, 7, 9]);
    let times = |random: &mut Random, count: usize| (0..count).map(|_| time(random)).collect::<Vec<Time>>();
    let some_tasks = |random: &mut Random| (0..count).filter(|_| random.below(count) < 2).collect::<Vec<_>>();
    let all = Positions((1 << width) - 1);
    let positions = |random: &mut Random| Positions(random.bits() as u16 | random.bits() as u16) & all;
    let place = |random: &mut Random| {
        let first = random.below(stations);
        Place { first, last: first + random.below(2), positions: positions(random).or(all) }
    };
    let pairs = |random: &mut Random, size: usize| {
        (0..size * size).map(|at| (at / size, at % size, time(random) * time(random) / 4)).collect::<Vec<_>>()
    };
    let sides: Vec<Positions> = (0..count).map(|_| positions(random).or(all)).collect();
    let arcs: Vec<_> =
        (0..2 * count).map(|_| (random.below(count), random.below(count))).filter(|(a, b)| a < b).collect();
    let mut line = Description { positions: all, ..Description::new(&times(random, count), Some(&sides), &arcs) };
    if sometimes(random) {
        line.models.push(Model { weight: random.below(4) as u64, times: times(random, count) });
        line.overload = Overload { numerator: random.below(3) as u64, denominator: 4 };
    }
    if sometimes(random) {
        (line.setups.forward, line.setups.backward) = (pairs(random, count), pairs(random, count));
    } else if random.below(3) == 0 {
        let walks = (0..9usize).map(|at| (at / 3, at % 3, 2 * (at / 3).abs_diff(at % 3) as Time));
        let classes = (0..count).map(|_| random.below(3)).collect();
        line.changeovers.push(Changeover { classes, times: walks.take(random.pick(&[0, 9])).collect(), time: 3 });
    }
    for operation in 0..random.pick(&[0, 0, 1, 2]) {
        some_tasks(random).into_iter().for_each(|task| line.tasks[task].operation = Some(operation));
    }
    line.tasks[random.below(count)].crew += usize::from(width > 1 && sometimes(random));
    let has_workers = sometimes(random);
    if has_workers {
        let worker = |_| Worker {
            time_factor: (random.pick(&[1, 2, 2, 3]), 2),
            times: vec![(random.below(count), times(random, line.models.len()))],
            cannot: (0..count).filter(|_| random.below(8) == 0).collect(),
            at: sometimes(random).then(|| place(random)).into_iter().collect(),
        };
        line.workers = Some((0..3).map(worker).collect());
    }
    let most_copies = if has_workers { 1 } else { 2 };
    if sometimes(random) {
        let layout = |_| Layout { positions: positions(random), copies: 1 + random.below(most_copies) };
        line.layout = (0..stations).map(layout).collect();
    }
    line.max_copies = if random.below(8) == 0 { most_copies } else { 1 };
    for _ in 0..random.below(4) {
        let (a, min) = (random.below(count), random.below(3));
        let b = (a + 1 + random.below(count - 1)) % count;
        let at: Vec<Place> = sometimes(random).then(|| place(random)).into_iter().collect();
        line.restrictions.push(match random.below(11) {
            0 => Restriction::Fixed(a, vec![place(random), place(random)]),
            1 => Restriction::Forbidden(a, vec![place(random)]),
            2 => Restriction::Closed(random.below(stations), Positions::only(random.below(width))),
            3 => Restriction::SameStation(a, b),
            4 => Restriction::Apart(a, b),
            5 | 6 => Restriction::Synchronous(a, b),
            7 => Restriction::Distance { tasks: (a, b), min, max: random.pick(&[None, Some(min), Some(min + 1)]) },
            8 => Restriction::Capacity {
                max: 9,
                at: at.into_iter().map(|place| (place, 2 * time(random))).collect(),
                amounts: (0..count).map(|task| (task, time(random))).collect(),
            },
            9 => {
                let tasks = (0..count).filter(|_| !sometimes(random)).collect();
                Restriction::Tool { count: Some(1 + random.below(2)), is_shared: random.chance(0.5), at, tasks }
            }
            _ => Restriction::ToolsPerStation { max: 2, tools: (0..3).map(|_| some_tasks(random)).collect() },
        });
    }
    (Problem::new(line).unwrap(), stations)
}

/// It may break any rule, and lack tasks. Its moves cost 1 each, or a little at random.
pub fn any_today(random: &mut Random, problem: &Problem, stations: usize) -> Today {
    let row = |task: usize| {
        let workplace = Workplace { station: random.below(stations), position: random.below(problem.width) };
        (random.below(8) > 0).then_some(Row { task, workplace, is_helper: false, worker: None })
    };
    let solution = Solution::from_rows(problem, &(0..problem.len()).filter_map(row).collect::<Vec<_>>(), &[]).unwrap();
    let spread = random.pick(&[1, 4]);
    Today::new(problem, solution, (0..problem.len()).map(|_| (1 + random.below(spread)) as u64 % 4).collect()).unwrap()
}

/// Each way to take one item of every list.
fn product<T: Clone>(lists: impl IntoIterator<Item = Vec<T>>) -> Vec<Vec<T>> {
    lists.into_iter().fold(vec![vec![]], |heads, list| {
        heads.iter().flat_map(|head| list.iter().map(move |last| [head, std::slice::from_ref(last)].concat())).collect()
    })
}

/// Each way to line up so many of the items.
fn arrangements<T: Copy>(items: &[T], length: usize) -> Vec<Vec<T>> {
    let beginning_with = |first: usize| {
        let rest = arrangements(&[&items[..first], &items[first + 1..]].concat(), length - 1);
        rest.into_iter().map(move |rest| [vec![items[first]], rest].concat())
    };
    if length == 0 { vec![vec![]] } else { (0..items.len()).flat_map(beginning_with).collect() }
}

/// Every choice of workplaces, helpers, workers and copies that has a balance, in its best orders and with its measures.
/// The moves are left at 0.
pub fn all_balances(problem: &Problem, stations: usize) -> Vec<(Solution, Caps)> {
    let (line, width) = (problem.description(), problem.width);
    let choices = |task: usize| {
        let leads = (0..width).filter(|&at| line.tasks[task].positions.has(at)).map(|at| Step::new(task, at));
        let steps = leads.flat_map(|lead| (0..1 << width).map(move |bits| lead.with_helpers(Positions(bits))));
        let steps = steps.filter(|it| it.helpers.len() + 1 == line.tasks[task].crew && !it.helpers.has(it.position()));
        steps.flat_map(|step| (0..stations).map(move |station| (station, step))).collect()
    };
    let least_copies = |station: usize| line.layout.get(station).map_or(1, |layout| layout.copies);
    let copies = (0..stations).map(|at| (least_copies(at)..=least_copies(at).max(line.max_copies)).collect());
    let all_copies: Vec<Vec<usize>> = product(copies);
    let workers: Vec<usize> = (0..line.workers.as_ref().map_or(0, Vec::len)).collect();
    let (mut best_orders, mut balances) = (HashMap::new(), vec![]);
    for steps in product((0..problem.len()).map(choices)) {
        let mut solution = Solution { stations: vec![Station::empty(1); stations] };
        steps.iter().for_each(|&(station, step)| solution.stations[station].steps.push(step));
        let manned = manned_workplaces(&solution);
        let staffings = arrangements(&workers, if line.workers.is_some() { manned.len() } else { 0 });
        for (staffing, copies) in staffings.iter().flat_map(|it| all_copies.iter().map(move |copies| (it, copies))) {
            let mut solution = solution.clone();
            manned
                .iter()
                .zip(staffing)
                .for_each(|(at, &who)| solution.stations[at.station].workers.push((at.position, who)));
            solution.stations.iter_mut().zip(copies).for_each(|(station, &copies)| station.copies = copies);
            let in_best_order = |station: &mut Station| {
                let timed = |steps| {
                    let station = Station { steps, ..station.clone() };
                    Some((station_cycle(problem, &station)?, station.steps))
                };
                let best = || {
                    arrangements(&station.steps, station.steps.len())
                        .into_iter()
                        .filter_map(timed)
                        .min_by_key(|it| it.0)
                };
                let steps: Vec<_> =
                    station.steps.iter().map(|step| (step.task(), step.position(), step.helpers)).collect();
                let cycle;
                (cycle, station.steps) =
                    best_orders.entry((steps, station.workers.clone(), station.copies)).or_insert_with(best).clone()?;
                Some(cycle)
            };
            if keeps_placing_rules(line, &solution)
                && let Some(cycles) = solution.stations.iter_mut().map(in_best_order).collect::<Option<Vec<_>>>()
            {
                let operators = Some(manned.iter().map(|at| copies[at.station]).sum());
                let (cycle_time, stations) = (cycles.into_iter().max(), manned.last().map(|at| at.station + 1));
                balances.push((solution, Caps { cycle_time, stations, operators, moves: Some(0) }));
            }
        }
    }
    balances
}

/// The measures of each balance, with its moves from today's.
pub fn measures_from(today: &Today, balances: &[(Solution, Caps)]) -> Vec<Caps> {
    let cost = |(station, step): (usize, Step)| {
        let has_moved =
            today.homes[step.task()].is_some_and(|it| (it.station, it.position) != (station, step.position()));
        Value::from(has_moved) * Value::from(today.costs[step.task()])
    };
    balances.iter().map(|(solution, it)| it.with(Measure::Moves, solution.steps().map(cost).sum())).collect()
}

/// The cycle time of a solution that has each task with its crew, if it keeps every rule.
pub fn plain_cycle(problem: &Problem, solution: &Solution) -> Option<Value> {
    let mut cycles = solution.stations.iter().map(|station| station_cycle(problem, station));
    keeps_placing_rules(problem.description(), solution)
        .then(|| cycles.try_fold(0, |most, own| Some(own?.max(most))))?
}

fn manned_workplaces(solution: &Solution) -> Vec<Workplace> {
    let crews = solution
        .steps()
        .flat_map(|(station, step)| step.crew().iter().map(move |position| Workplace { station, position }));
    crews.collect::<std::collections::BTreeSet<_>>().into_iter().collect()
}

/// All rules but those on the order inside a station.
fn keeps_placing_rules(line: &Description, solution: &Solution) -> bool {
    let mut at = vec![Workplace { station: 0, position: 0 }; line.tasks.len()];
    solution.steps().for_each(|(station, step)| at[step.task()] = Workplace { station, position: step.position() });
    let is_in = |place: &Place, at: Workplace| {
        (place.first..=place.last).contains(&at.station) && place.positions.has(at.position)
    };
    let is_at = |places: &[Place], at: Workplace| places.iter().any(|place| is_in(place, at));
    let works_on = |at: Workplace, task: usize| {
        solution.stations[at.station].steps.iter().any(|step| step.task() == task && step.crew().has(at.position))
    };
    let manned = manned_workplaces(solution);
    let holds = |rule: &Restriction| match rule {
        Restriction::Fixed(task, places) => is_at(places, at[*task]),
        Restriction::Forbidden(task, places) => !is_at(places, at[*task]),
        Restriction::Closed(station, closed) => {
            !manned.iter().any(|it| it.station == *station && closed.has(it.position))
        }
        &Restriction::SameStation(a, b) => at[a] == at[b],
        &Restriction::Apart(a, b) => at[a].station != at[b].station,
        &Restriction::Synchronous(a, b) => at[a].station == at[b].station && at[a] != at[b],
        &Restriction::Distance { tasks: (a, b), min, max } => {
            (min..=max.unwrap_or(usize::MAX)).contains(&at[a].station.abs_diff(at[b].station))
        }
        Restriction::Capacity { max, at: limits, amounts } => manned.iter().all(|&own| {
            let used: i64 = amounts.iter().filter(|(task, _)| works_on(own, *task)).map(|(_, amount)| amount).sum();
            used <= limits.iter().find(|(place, _)| is_in(place, own)).map_or(*max, |&(_, limit)| limit)
        }),
        Restriction::Tool { count, is_shared, at: places, tasks } => {
            let sites: HashSet<_> =
                tasks.iter().map(|&it| (at[it].station, at[it].position * usize::from(!is_shared))).collect();
            count.is_none_or(|count| sites.len() <= count)
                && tasks.iter().all(|&it| places.is_empty() || is_at(places, at[it]))
        }
        Restriction::ToolsPerStation { max, tools } => {
            at.iter().all(|&own| tools.iter().filter(|tasks| tasks.iter().any(|&task| at[task] == own)).count() <= *max)
        }
    };
    let is_staffed = |&own: &Workplace| {
        let worker =
            line.workers.as_ref().map(|all| &all[solution.stations[own.station].worker(own.position).unwrap()]);
        let suits = |it: &Worker| {
            (it.at.is_empty() || is_at(&it.at, own)) && !it.cannot.iter().any(|&task| works_on(own, task))
        };
        line.layout.get(own.station).map_or(line.positions, |it| it.positions).has(own.position)
            && worker.is_none_or(suits)
    };
    let is_whole = |a: usize, b: usize| {
        line.tasks[a].operation.is_none_or(|it| Some(it) != line.tasks[b].operation || at[a] == at[b])
    };
    line.arcs.iter().all(|&(a, b)| at[a].station <= at[b].station)
        && (0..at.len()).all(|a| line.tasks[a].positions.has(at[a].position) && (0..a).all(|b| is_whole(a, b)))
        && line.restrictions.iter().all(holds)
        && manned.iter().all(is_staffed)
}

/// `None` if an operation is interrupted, or if the operators would wait for each other for ever.
fn station_cycle(problem: &Problem, station: &Station) -> Option<Value> {
    let line = problem.description();
    let finishes: Vec<_> = (0..line.models.len()).map(|model| finishes(line, station, model)).collect::<Option<_>>()?;
    let weights = || line.models.iter().map(|model| Value::from(model.weight));
    let (within, allowed) = (line.overload.denominator, line.overload.denominator + line.overload.numerator);
    let needs = |position: usize| {
        let own = || finishes.iter().map(|model| Value::from(model[position]) * problem.resolution());
        let mean =
            own().zip(weights()).map(|(finish, weight)| finish * weight).sum::<Value>() / weights().sum::<Value>();
        own().map(|finish| finish * Value::from(within) / Value::from(allowed)).fold(mean, Value::max)
    };
    let is_unbroken = |position: usize| {
        let own = station.steps.iter().filter(|step| step.crew().has(position));
        let mut runs: Vec<_> =
            own.map(|it| line.tasks[it.task()].operation.filter(|_| it.position() == position)).collect();
        runs.dedup();
        runs.iter().flatten().count() == runs.iter().flatten().collect::<HashSet<_>>().len()
    };
    (0..problem.width)
        .all(is_unbroken)
        .then(|| (0..problem.width).map(needs).max().unwrap_or(0) / station.copies as Value)
}

/// By position, from the longest paths through the least lags between starts.
pub fn finishes(line: &Description, station: &Station, model: usize) -> Option<Vec<Time>> {
    let time = |task: usize, position: usize| {
        let usual = line.models[model].times[task];
        let Some(worker) = station.worker(position).map(|it| &line.workers.as_ref().unwrap()[it]) else { return usual };
        let scaled = (usual as u64 * worker.time_factor.0).div_ceil(worker.time_factor.1) as Time;
        worker.times.iter().find(|listed| listed.0 == task).map_or(scaled, |listed| listed.1[model])
    };
    let listed = |times: &[(usize, usize, Time)], a, b| times.iter().find(|it| (it.0, it.1) == (a, b)).map(|it| it.2);
    let setup = |times: &[(usize, usize, Time)], a: usize, b: usize| {
        let changes = line.changeovers.iter().filter(|it| it.classes[a] != it.classes[b]);
        let changes = changes.map(|it| listed(&it.times, it.classes[a], it.classes[b]).unwrap_or(it.time));
        listed(times, a, b).unwrap_or(0) + changes.sum::<Time>()
    };
    let queue = |position: usize, least: Time| -> Vec<(usize, Time)> {
        let own = station.steps.iter().filter(|step| step.crew().has(position));
        own.map(|step| (step.task(), time(step.task(), position))).filter(|&(_, time)| time >= least).collect()
    };
    let positions = 0..line.positions.width();
    let mut lags = vec![];
    for position in positions.clone() {
        let (all, worked) = (queue(position, 0), queue(position, 1));
        lags.extend(all.windows(2).map(|it| (it[0].0, it[1].0, it[0].1)));
        lags.extend(
            worked.windows(2).map(|it| (it[0].0, it[1].0, it[0].1 + setup(&line.setups.forward, it[0].0, it[1].0))),
        );
        for &(task, time) in &all {
            lags.extend(line.arcs.iter().filter(|arc| arc.0 == task).map(|arc| (task, arc.1, time)));
        }
    }
    for rule in &line.restrictions {
        if let &Restriction::Synchronous(a, b) = rule {
            lags.extend([(a, b, 0), (b, a, 0)]);
        }
    }
    let rank = |task: usize| station.steps.iter().position(|step| step.task() == task);
    lags.retain(|&(a, b, _)| rank(a).is_some() && rank(b).is_some());
    // Even tasks of no time are listed after their predecessors.
    let is_in_order = line.arcs.iter().all(|&(a, b)| rank(b).is_none() || rank(a) < rank(b));
    let mut starts = vec![0; line.tasks.len()];
    for _ in 0..station.steps.len() {
        lags.iter().for_each(|&(a, b, lag)| starts[b] = starts[b].max(starts[a] + lag));
    }
    let finish = |position: usize| {
        let (end, worked) = (|&(task, time): &(usize, Time)| starts[task] + time, queue(position, 1));
        let ready = worked.last().map(|last| end(last) + setup(&line.setups.backward, last.0, worked[0].0));
        queue(position, 0).iter().map(end).chain(ready).max().unwrap_or(0)
    };
    (is_in_order && lags.iter().all(|&(a, b, lag)| starts[a] + lag <= starts[b]))
        .then(|| positions.map(finish).collect())
}

/// Runs a property on some of the balances of many problems.
pub fn for_balances(property: impl Fn(&Problem, &Solution, Caps, &mut Random)) {
    for_seeds(1000, |seed| {
        let random = &mut Random::new(seed);
        let (problem, stations) = tiny_problem(random, 1000);
        let mut balances = all_balances(&problem, stations);
        balances.sort_by_key(|(_, measures)| measures.cycle_time);
        for (balance, measures) in balances.iter().step_by(1 + balances.len() / 10) {
            property(&problem, balance, *measures, random);
        }
    });
}
