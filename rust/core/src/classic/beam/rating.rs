//! What a style makes of the tasks, seen from one end of the line.
//!
//! A task's *tail* is the time from its latest start to the far end of the line. The longer, the more urgent it is.

use std::cmp::Reverse;

use super::style::Style;
use super::tuning::rating::{DUE_BONUS, PULL_ROUNDS, SYNCHRONOUS_PARTNERS};
use crate::bits::{has, mix};
use crate::classic::bounds::{Target, Wide};
use crate::classic::{Balance, Direction, Prepared, Textbook};
use crate::model::Time;

pub struct Rating {
    direction: Direction,
    /// By task, in ticks.
    pub worths: Vec<f32>,
    /// The most urgent first, and each after those that it waits for.
    pub clusters: Vec<usize>,
    /// Of each workplace that a spread takes, in ticks.
    pub spread_price: f32,
}

impl Rating {
    pub fn new(
        prepared: &Prepared,
        target: &Target,
        style: &Style,
        direction: Direction,
        salt: u64,
        guide: Option<&Balance>,
    ) -> Self {
        let line = &prepared.line;
        let horizon = target.views[direction].edges[target.stations()] as f32;
        let cycle = (horizon / target.stations() as f32).max(1.0);
        let mut tails = tails_by_deadline(prepared, target, direction);
        let lengths = lengths(prepared, style);
        if style.bundles {
            chain_clusters(prepared, direction, &lengths, &mut tails);
        }
        pull_partners(prepared, direction, cycle as Time, &mut tails);
        for (task, slot) in guide.iter().flat_map(|guide| guide.slots.iter().enumerate()) {
            let start = slot.station as f32 * cycle + slot.start as f32;
            let in_guide = match direction {
                Direction::Forward => horizon - start,
                Direction::Backward => start + line.times[task] as f32,
            };
            tails[task] += (style.for_guide * (in_guide - tails[task] as f32)) as Time;
        }

        let longest = lengths.iter().copied().fold(1, Time::max) as f32;
        let mean = line.mean_time();
        let worth = |task: usize| {
            let time = line.times[task] as f32;
            let own_side = line.sides_of(task).single().filter(|_| line.sides == 2);
            let per_tick = style.for_urgency * tails[task] as f32 / cycle
                + style.for_length * lengths[task] as f32 / longest
                + own_side.map_or(0.0, |side| style.for_sidedness[side]);
            let in_mean_times = style.for_partners * partners(line, task) + style.jitter * (chance(salt, task) - 0.5);
            time * per_tick + mean * in_mean_times
        };
        let urgency = |cluster: usize| Reverse(prepared.clusters.members.of(cluster).map(|task| tails[task]).max());
        let clusters = match direction {
            Direction::Forward => prepared.cluster_arcs.sorted_by(urgency),
            Direction::Backward => prepared.cluster_arcs.reversed().sorted_by(urgency),
        };
        let worths = (0..line.len()).map(worth).collect();
        let mut rating = Self { direction, worths, clusters, spread_price: style.for_spread * mean };
        rating.favour_resource_users(line, style, cycle);
        rating
    }

    /// After a dead end at this station, the tasks that were due by the next and not `placed` are worth more.
    pub fn favour_due(&mut self, prepared: &Prepared, target: &Target, station: usize, placed: &[u64]) {
        for (task, worth) in self.worths.iter_mut().enumerate() {
            if target.views[self.direction].last[task] <= station + 1 && !has(placed, task) {
                *worth += DUE_BONUS * prepared.line.times[task] as f32;
            }
        }
    }

    /// Tasks that use a resource are harder to place, and must not all be left to the last stations.
    fn favour_resource_users(&mut self, line: &Textbook, style: &Style, cycle: f32) {
        let resources = &line.rules.resources;
        for sum in &resources.sums {
            for &(task, amount) in &sum.amounts {
                let share = amount as f32 / sum.max as f32;
                self.worths[task] += style.for_amount * cycle * share * (1.0 + share) / 2.0;
            }
        }
        for &task in resources.varieties.iter().flat_map(|variety| &variety.groups).flatten() {
            self.worths[task] += style.for_group * line.times[task] as f32;
        }
        // A workplace pays for itself once it holds its share of a spread's tasks.
        for spread in &resources.spreads {
            let share = spread.max as f32 / spread.tasks.len() as f32;
            spread.tasks.iter().for_each(|&task| self.worths[task] += self.spread_price * share);
        }
    }
}

/// A number from 0 up to 1 that depends on nothing but the salt and the task.
pub fn chance(salt: u64, task: usize) -> f32 {
    const BITS: u32 = 16;
    (mix(salt ^ task as u64) >> (u64::BITS - BITS)) as f32 / (1 << BITS) as f32
}

fn partners(line: &Textbook, task: usize) -> f32 {
    let is_zoned = line.rules.same.degree(task) > 0;
    let is_synchronous = line.rules.synchronous.degree(task) > 0;
    f32::from(is_zoned) + SYNCHRONOUS_PARTNERS * f32::from(is_synchronous)
}

/// By task, its time, or that of its whole cluster where the style takes those as one.
fn lengths(prepared: &Prepared, style: &Style) -> Vec<Time> {
    let mut lengths = prepared.line.times.clone();
    if style.bundles {
        for cluster in prepared.ordered_clusters() {
            let work = cluster.iter().map(|&task| lengths[task]).sum();
            cluster.iter().for_each(|&task| lengths[task] = work);
        }
    }
    lengths
}

/// The deadlines let a cluster's tasks run side by side. As one task, it must start sooner, and so must all before it.
fn chain_clusters(prepared: &Prepared, direction: Direction, lengths: &[Time], tails: &mut [Time]) {
    let part = &prepared.clusters.part;
    for cluster in prepared.order_in(direction.reversed()).chunk_by(|&a, &b| part[a] == part[b]) {
        let after = cluster.iter().flat_map(|&task| prepared.after(direction).of(task));
        let behind = after.filter(|&next| part[next] != part[cluster[0]]).map(|next| tails[next]).max().unwrap_or(0);
        let tail = cluster.iter().map(|&task| tails[task]).fold(behind + lengths[cluster[0]], Time::max);
        cluster.iter().for_each(|&task| tails[task] = tail.min(LONGEST_TAIL));
    }
}

fn tails_by_deadline(prepared: &Prepared, target: &Target, direction: Direction) -> Vec<Time> {
    let line = &prepared.line;
    let view = &target.views[direction];
    let horizon = view.edges[target.stations()];
    // Without the ancestors' work in them, deadlines are far too kind; positional weights then replace them.
    let weights = prepared.ancestors(direction).is_none().then(|| prepared.weights(direction));
    let tail = |task: usize| {
        let by_deadline = horizon - view.deadline[task] + Wide::from(line.times[task]);
        let by_weight = weights.map_or(0, |weights| weights[task] / line.sides as Time);
        (by_deadline.min(LONGEST_TAIL.into()) as Time).max(by_weight)
    };
    (0..line.len()).map(tail).collect()
}

/// Leaves room to add a line's work many times over.
const LONGEST_TAIL: Time = Time::MAX / 4;

/// Makes a task as urgent as the gaps and spreads that it is in ask, and with it all that it waits for.
fn pull_partners(prepared: &Prepared, direction: Direction, cycle: Time, tails: &mut [Time]) {
    let line = &prepared.line;
    let rules = &line.rules;
    if rules.gaps.all.is_empty() && rules.resources.spreads.is_empty() {
        return;
    }
    let time_of =
        |stations: usize| cycle.saturating_mul(Time::try_from(stations).unwrap_or(Time::MAX)).min(LONGEST_TAIL);
    let last_first = prepared.order_in(direction.reversed());
    for _ in 0..PULL_ROUNDS {
        for gap in &rules.gaps.all {
            let mut tasks = gap.tasks;
            tasks.sort_by_key(|&task| Reverse(tails[task]));
            let [first, second] = tasks;
            tails[first] = tails[first].max(tails[second] + time_of(gap.min)).min(LONGEST_TAIL);
            tails[second] = tails[second].max(tails[first] - time_of(gap.max));
        }
        for spread in &rules.resources.spreads {
            gather(&spread.tasks, spread.max, tails);
        }
        for &task in &last_first {
            let behind = prepared.after(direction).of(task).map(|next| tails[next]).max().unwrap_or(0);
            tails[task] = tails[task].max(behind + line.times[task]).min(LONGEST_TAIL);
        }
    }
}

/// Cuts the tasks into `parts` where their tails differ most, and gives each part its longest tail.
fn gather(tasks: &[usize], parts: usize, tails: &mut [Time]) {
    let mut sorted = tasks.to_vec();
    sorted.sort_by_key(|&task| Reverse(tails[task]));
    let mut joints: Vec<usize> = (1..sorted.len()).collect();
    joints.sort_by_key(|&at| tails[sorted[at - 1]] - tails[sorted[at]]);
    joints.truncate(sorted.len().saturating_sub(parts));
    joints.sort_unstable();
    for at in joints {
        tails[sorted[at]] = tails[sorted[at - 1]];
    }
}
