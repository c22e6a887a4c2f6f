//! Our own additions to the published decoder, with which a search over orders finds a valid balance dependably.

use std::cmp::Reverse;
use std::sync::Arc;

use super::decoder::Decoder;
use super::fitness::Weights;
use super::search::weighted_order;
use crate::classic::rules::{NO_RESTRICTION, Primitive, Rule};
use crate::classic::{Balance, Prepared, Side, SideSet, Textbook};
use crate::error::{Error, ensure};
use crate::graph::Graph;
use crate::model::rules::{ENDLESS, Gap};
use crate::model::{Time, ensure_stations};
use crate::random::Random;

/// Entry arcs lose some of the best balances. From this many tasks on, a search is too slow to do without them.
const TASKS_FOR_ENTRY_ARCS: usize = 400;
/// A cluster gets no more arcs than this for each of its tasks.
const MOST_ARCS: usize = 16;
/// The published fitness sees a better first station only if all that follow happen to keep the gain, which under
/// restrictions they seldom do. So a guided one also counts how late in the line the work lies, with this weight.
const LAG_WEIGHT: f64 = 70.0;
/// How far into its last station the start order wants a task that is bound to some places.
const DUE_SHARE: f64 = 0.25;

/// A station and a side. Lists of them are sorted.
type Workplace = (usize, Side);

/// A line as a guided search sees it. Every balance of that line is one of the line itself.
#[derive(Clone, Debug)]
pub struct Guide {
    line: Arc<Textbook>,
    weighted: Vec<u32>,
    is_guided: bool,
    /// `None` unless it is guided and the line has restrictions.
    clusters: Option<Clusters>,
}

/// The tasks that must share a station.
#[derive(Clone, Debug)]
struct Clusters {
    /// The tasks cluster by cluster, in an order that respects precedence.
    order: Vec<usize>,
    of_task: Vec<usize>,
    arcs: Graph,
    /// For each task, the ticks that must follow it: the longest chain in its cluster, or the rest of its group.
    reserves: Vec<Time>,
}

impl Guide {
    /// The line as it is: the published method.
    pub fn published(line: Arc<Textbook>) -> Self {
        Self { weighted: weighted_order(&line), line, is_guided: false, clusters: None }
    }

    /// Each task keeps only the sides that its restrictions leave it. A side takes the first task of a cluster only if
    /// there is time for the rest, and then prefers the rest to any other task. On a long line, no task of a cluster is
    /// ready before all that the cluster waits for is placed.
    pub fn new(line: Arc<Textbook>) -> Self {
        let plain = Self { is_guided: true, ..Self::published(line) };
        let prepared = (!plain.line.restrictions.is_empty()).then(|| Prepared::new(Textbook::clone(&plain.line)));
        let Some(prepared) = prepared.flatten() else { return plain };
        let rules = prepared.line.restrictions.iter().cloned().chain(zero_gaps(&prepared)).collect();
        let mut line = prepared.line.clone().under(rules);
        if line.len() >= TASKS_FOR_ENTRY_ARCS {
            line.successors = Graph::new(line.len(), line.successors.arcs().chain(entry_arcs(&prepared)));
            line.predecessors = line.successors.reversed();
        }
        line.order.clone_from(&prepared.order);
        let reserves = reserves(&prepared);
        let clusters =
            Clusters { reserves, order: prepared.order, of_task: prepared.clusters.part, arcs: prepared.cluster_arcs };
        Self { line: Arc::new(line), clusters: Some(clusters), ..plain }
    }

    /// The order to begin from: by ranked positional weight, but with each cluster in one run, and with the tasks that
    /// a place waits for early enough for it.
    pub fn start(&self, stations: usize) -> Vec<u32> {
        let Some(clusters) = &self.clusters else { return self.weighted.clone() };
        let line = &self.line;
        // All of it counts in work from the head of the line.
        let station_work = line.work as f64 / stations.max(1) as f64;
        let (mut due, mut work) = (vec![f64::INFINITY; clusters.arcs.nodes()], vec![0.0; clusters.arcs.nodes()]);
        let mut done: Time = 0;
        for task in self.weighted.iter().map(|&task| task as usize) {
            let (cluster, (_, last)) = (clusters.of_task[task], line.rules.places.span(task));
            let place_due = if last == ENDLESS { f64::INFINITY } else { (last as f64 + DUE_SHARE) * station_work };
            due[cluster] = due[cluster].min(done as f64).min(place_due);
            work[cluster] += line.times[task] as f64;
            done += line.times[task];
        }
        for cluster in (0..due.len()).rev() {
            due[cluster] = clusters.arcs.of(cluster).map(|next| due[next] - work[cluster]).fold(due[cluster], f64::min);
        }
        let mut order: Vec<u32> = clusters.order.iter().map(|&task| task as u32).collect();
        order.sort_by(|&a, &b| due[clusters.of_task[a as usize]].total_cmp(&due[clusters.of_task[b as usize]]));
        order
    }

    /// A decoder that leaves the `closed` sides of stations empty, to save their operators.
    pub fn decoder(&self, stations: usize, weights: Weights, closed: &[(usize, SideSet)]) -> Result<Decoder, Error> {
        ensure_stations(stations)?;
        ensure!(closed.iter().all(|&(station, _)| station < stations), "a closed side lies beyond the last station");
        let mut line = self.line.clone();
        if !closed.is_empty() {
            let close = |&(station, sides): &(usize, SideSet)| Rule {
                restriction: NO_RESTRICTION,
                primitive: Primitive::Closed { station, sides },
            };
            let rules = line.restrictions.iter().cloned().chain(closed.iter().map(close)).collect();
            line = Arc::new(Textbook::clone(&line).under(rules));
        }
        let mut decoder = Decoder::build(line, stations, weights, self.clusters.is_some() || !closed.is_empty())?;
        if let Some(clusters) = &self.clusters {
            decoder.restricted.hold_groups_together(&clusters.reserves);
            decoder.checks_room |= clusters.reserves.iter().any(|&reserve| reserve > 0);
        }
        if self.is_guided {
            decoder.fitness.lag_weight = LAG_WEIGHT;
            // The lanes know neither reserves nor the lag.
            decoder.uses_lanes = false;
        }
        Ok(decoder)
    }

    pub(super) fn line(&self) -> &Textbook {
        &self.line
    }

    /// Too few operators go to the busiest workplaces of a balance, and any others to the first free ones.
    pub(super) fn busiest(&self, stations: usize, operators: usize, balance: Option<&Balance>) -> Vec<Workplace> {
        let mut loads = vec![[0; 2]; stations];
        let tasks = balance.iter().flat_map(|balance| &balance.slots).zip(&self.line.times);
        tasks
            .filter(|(slot, _)| slot.station < stations)
            .for_each(|(slot, time)| loads[slot.station][slot.on()] += time + 1);
        let mut busiest: Vec<_> = open_workplaces(&self.line, stations).collect();
        busiest.sort_by_key(|&(station, side)| Reverse(loads[station][side]));
        busiest.truncate(operators);
        busiest.sort_unstable();
        busiest
    }

    /// The workplaces of a decoder, with one operator moved to a free one, which may lie in one more station.
    pub(super) fn restaffed(&self, decoder: &Decoder, most_stations: usize, random: &mut Random) -> Vec<Workplace> {
        let mut staffed: Vec<_> = open_workplaces(&decoder.line, decoder.stations).collect();
        let all = open_workplaces(&self.line, most_stations.min(decoder.stations + 1));
        let free: Vec<_> = all.filter(|workplace| staffed.binary_search(workplace).is_err()).collect();
        if !free.is_empty() && !staffed.is_empty() {
            let moved = random.below(staffed.len());
            staffed[moved] = random.pick(&free);
            staffed.sort_unstable();
        }
        staffed
    }

    /// The stations up to the last that is `staffed`, and their sides that are not. The decoder never leaves a side
    /// empty on purpose, so those must be closed.
    pub(super) fn closed_but(&self, staffed: &[Workplace]) -> (usize, Vec<(usize, SideSet)>) {
        let stations = staffed.last().map_or(1, |(station, _)| station + 1);
        let closed =
            open_workplaces(&self.line, stations).filter(|workplace| staffed.binary_search(workplace).is_err());
        (stations, closed.map(|(station, side)| (station, SideSet::only(side))).collect())
    }
}

fn open_workplaces(line: &Textbook, stations: usize) -> impl Iterator<Item = Workplace> {
    (0..stations).flat_map(|station| line.rules.places.open(station).iter().map(move |side| (station, side)))
}

/// Arcs from all that a cluster waits for to each of its tasks that waits for none of the others.
fn entry_arcs(prepared: &Prepared) -> Vec<(usize, usize)> {
    let (clusters, predecessors, mut arcs) = (&prepared.clusters, &prepared.line.predecessors, vec![]);
    for cluster in (0..clusters.count()).filter(|&cluster| clusters.members.degree(cluster) > 1) {
        let (members, is_inside) = (clusters.members.of(cluster), |task: usize| clusters.part[task] == cluster);
        let outside: Vec<usize> =
            members.clone().flat_map(|task| predecessors.of(task)).filter(|&task| !is_inside(task)).collect();
        let firsts: Vec<usize> = members.clone().filter(|&task| !predecessors.of(task).any(is_inside)).collect();
        if outside.len() * firsts.len() <= MOST_ARCS * members.len() {
            arcs.extend(outside.iter().flat_map(|&before| firsts.iter().map(move |&first| (before, first))));
        }
    }
    arcs
}

/// Gaps of 0 along the arcs inside each cluster. They forbid nothing new, but favour a placed task's successor.
fn zero_gaps(prepared: &Prepared) -> impl Iterator<Item = Rule> {
    let inside =
        prepared.line.successors.arcs().filter(|&(a, b)| prepared.clusters.part[a] == prepared.clusters.part[b]);
    inside.map(|(a, b)| Rule {
        restriction: NO_RESTRICTION,
        primitive: Primitive::Gap(Gap { tasks: [a, b], min: 0, max: 0 }),
    })
}

fn reserves(prepared: &Prepared) -> Vec<Time> {
    let (line, part) = (&prepared.line, &prepared.clusters.part);
    let (by_model, groups) = (line.times_by_model(), line.rules.same.components());
    let shortest = |task: usize| by_model.iter().map(|times| times[task]).min().unwrap_or(0);
    let totals: Vec<Time> = (0..groups.count()).map(|group| groups.members.of(group).map(shortest).sum()).collect();
    let mut tails = vec![0; line.len()];
    for &task in line.order.iter().rev() {
        let inside = line.successors.of(task).filter(|&next| part[next] == part[task]);
        tails[task] = inside.map(|next| shortest(next) + tails[next]).max().unwrap_or(0);
    }
    (0..line.len()).map(|task| tails[task].max(totals[groups.part[task]] - shortest(task))).collect()
}
