//! Where stations are added or closed, when the line gets more or fewer than it has today.

use super::Rebalancing;
use crate::model::{Problem, Solution, Station};
use crate::question::Today;

/// The most renumberings that are listed.
const MOST_LISTED: usize = 4096;
/// Fewer are listed on a long line, so that all their numbers together are at most these.
const MOST_NUMBERS: usize = 1 << 16;
/// How many moves it takes to pass one mean task of work on to the next station.
const MOVES_PER_FLOW: f64 = 0.002;

/// The new number of each of today's stations, or `None` for one that is closed.
pub type Renumbering = Vec<Option<usize>>;

/// Today's balance in the new numbers. The tasks of a closed station lie just beyond the line, so that they move.
pub fn renumbered(problem: &Problem, today: &Today, renumbering: &[Option<usize>], stations: usize) -> Today {
    let mut new: Vec<Station> =
        (0..=stations).map(|station| Station::empty(*problem.copies(station).start())).collect();
    for (old, number) in today.solution.stations.iter().zip(renumbering) {
        match *number {
            Some(number) => new[number] = old.clone(),
            None => new[stations].steps.extend(&old.steps),
        }
    }
    new.truncate(stations + usize::from(!new[stations].steps.is_empty()));
    Today::with_sound_costs(problem, Solution { stations: new }, today.costs.clone())
}

/// The first stations of a renumbering.
#[derive(Clone)]
struct Path {
    /// The places of the changes, among the stations of whichever line is the longer.
    changes: Vec<usize>,
    /// The cost of the tasks that must move, since their station is closed or its new number bars them.
    forced: u64,
    /// That cost, and an estimate for the work that has to cross between stations if all are to hold the same.
    estimate: f64,
}

/// Those that close no station with a locked task.
#[derive(Clone)]
pub struct Renumberings {
    /// The likeliest first, each with a bound on the cost of its moves.
    pub listed: Vec<(Renumbering, u64)>,
    /// Such a bound for all that are not listed, if there are any.
    pub unlisted: Option<u64>,
}

impl Renumberings {
    pub fn likeliest(problem: &Problem, rebalancing: &Rebalancing) -> Self {
        let (old, new, today) = (rebalancing.today_stations, rebalancing.stations(), &rebalancing.today);
        let steps_of = |station: usize| today.solution.stations.get(station).map_or(&[][..], |it| &it.steps);
        let mut work_before = vec![0.0; old + 1];
        for station in 0..old {
            let work: f64 = steps_of(station).iter().map(|step| problem.times.mean(0, step.task())).sum();
            work_before[station + 1] = work_before[station] + work;
        }
        let per_flow = MOVES_PER_FLOW * today.costs.iter().sum::<u64>() as f64 / work_before[old].max(1.0);
        let forced = |station: usize, number: Option<usize>| {
            let allowed =
                |task: usize| number.map(|number| problem.rules.allowed(task, number) & problem.rules.open(number));
            let barred =
                steps_of(station).iter().filter(|step| !allowed(step.task()).is_some_and(|it| it.has(step.position())));
            barred.map(|step| today.costs[step.task()]).sum::<u64>()
        };
        let (length, count) = (old.max(new), old.abs_diff(new));
        let mut may_change = vec![true; length];
        for home in rebalancing.locked.iter().filter_map(|&task| today.homes[task]).filter(|_| new < old) {
            may_change[home.station] = false;
        }
        if !problem.description.layout.is_empty() {
            // The stations of a layout keep their numbers.
            may_change[..old.min(new)].fill(false);
        }
        let width = (MOST_NUMBERS / length).clamp(1, MOST_LISTED);
        let mut places_left = may_change.iter().filter(|&&may| may).count();
        let mut paths = vec![Path { changes: vec![], forced: 0, estimate: 0.0 }];
        // By the number of changes: the least forced cost of any path that was dropped, and of those that go on from it.
        let mut dropped: Vec<Option<u64>> = vec![None; count + 1];
        for (place, &may_change) in may_change.iter().enumerate() {
            let mut known = vec![[None; 2]; count + 1];
            let mut cost_of = |changes: usize, is_change: bool| {
                *known[changes][usize::from(is_change)].get_or_insert_with(|| match (new < old, is_change) {
                    (true, _) => forced(place, (!is_change).then(|| place - changes)),
                    (false, false) => forced(place - changes, Some(place)),
                    (false, true) => 0,
                })
            };
            for changes in (0..=count.min(place + 1)).rev() {
                let stays = dropped[changes].map(|cost| cost + cost_of(changes, false));
                let changed =
                    changes.checked_sub(1).filter(|_| may_change).and_then(|it| Some(dropped[it]? + cost_of(it, true)));
                dropped[changes] = stays.into_iter().chain(changed).min();
            }
            if may_change {
                places_left -= 1;
                let mut changed: Vec<Path> = paths.iter().filter(|path| path.changes.len() < count).cloned().collect();
                changed.iter_mut().for_each(|path| path.changes.push(place));
                paths.extend(changed);
            }
            paths.retain(|path| path.changes.len() + places_left >= count);
            for path in &mut paths {
                let is_change = path.changes.last() == Some(&place);
                let cost = cost_of(path.changes.len() - usize::from(is_change), is_change);
                let unchanged = place + 1 - path.changes.len();
                let (old_passed, new_passed) = if new < old { (place + 1, unchanged) } else { (unchanged, place + 1) };
                let flow = (work_before[old_passed] - work_before[old] * new_passed as f64 / new as f64).abs();
                path.forced += cost;
                path.estimate += cost as f64 + per_flow * flow;
            }
            // Paths with the same number of changes have the same future, so each number keeps its own best.
            paths.sort_by(|a, b| a.estimate.total_cmp(&b.estimate));
            let (mut kept, each) =
                (vec![0; count + 1], if paths.len() <= width { width } else { width.div_ceil(count + 1) });
            paths.retain(|path| {
                let changes = path.changes.len();
                kept[changes] += 1;
                if kept[changes] > each {
                    dropped[changes] = Some(dropped[changes].unwrap_or(u64::MAX).min(path.forced));
                }
                kept[changes] <= each
            });
        }
        let listed = paths.iter().map(|path| (with_changes(&path.changes, old, new), path.forced)).collect();
        Self { listed, unlisted: dropped[count] }
    }
}

fn with_changes(changes: &[usize], old: usize, new: usize) -> Renumbering {
    if new < old {
        (0..old).map(|station| changes.binary_search(&station).err().map(|closed| station - closed)).collect()
    } else {
        (0..new).filter(|station| changes.binary_search(station).is_err()).map(Some).collect()
    }
}
