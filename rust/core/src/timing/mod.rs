//! Start times and working orders for a balance that comes without them, whatever rules it breaks.
//!
//! No rule of timing reaches from one mated-station to another, so each is a problem of its own. The checker times
//! balances with this module, so it shares no code with the searches.

mod groups;
mod listed;
mod orders;
mod shorten;
mod station;

use std::cmp::Reverse;

use crate::error::{Error, ensure};
use station::{MatedStation, Work};

/// A time or a moment in any one unit. It is wide, since a given start may be finer than the line's ticks.
pub type Moment = i128;

/// The most that a time or a given start may be, either way from zero.
const LONGEST: Moment = 1 << 80;
/// Steps placed, for the whole line, beyond the few passes that every mated-station may get.
const SEARCH_EFFORT: usize = 600_000;

/// A task in its place.
#[derive(Clone, Debug)]
pub struct Job {
    /// Jobs with equal numbers share a mated-station. The numbers are below the count of jobs.
    pub station: usize,
    pub is_right: bool,
    /// One for each model.
    pub times: Vec<Moment>,
    /// A start that is given, and kept.
    pub start: Option<Moment>,
}

/// How the models' finishes make a cycle time. These figures only steer the choice of an order.
#[derive(Clone, Debug)]
pub struct Demand {
    /// One for each model.
    pub shares: Vec<f64>,
    /// By what fraction of the cycle time one model may run over it.
    pub overload: f64,
}

/// Who decides the order of an operator's work.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Order {
    /// It is that of the jobs, even where that breaks a rule.
    AsListed,
    /// It is that of the jobs as far as precedence allows, unless that lengthens the cycle or runs into a given start.
    Free,
}

/// When the jobs start, and in which order.
#[derive(Clone, Debug)]
pub struct Timetable {
    /// By job, then by model.
    pub starts: Vec<Vec<Moment>>,
    /// The jobs that came without a start. Those of one operator stand in working order.
    pub order: Vec<usize>,
}

/// Starts each job as early as it can. `precedence` must hold no loop. Both lists of pairs name jobs by number.
pub fn timetable(
    jobs: &[Job],
    precedence: &[(usize, usize)],
    synchronous: &[(usize, usize)],
    demand: &Demand,
    order: Order,
) -> Result<Timetable, Error> {
    validate(jobs, precedence, synchronous, demand)?;
    let stations: Vec<MatedStation> =
        Work::by_station(jobs, precedence, synchronous).map(|work| MatedStation::new(work, demand, order)).collect();
    let orders = match order {
        Order::AsListed => stations.iter().map(|station| (0..station.steps.len()).collect()).collect(),
        Order::Free => short_orders(&stations),
    };
    let mut timetable = Timetable { starts: vec![vec![]; jobs.len()], order: vec![] };
    for (station, order) in stations.iter().zip(&orders) {
        station.write(order, &mut timetable);
    }
    Ok(timetable)
}

/// An order of steps for each mated-station. The longest goes first, as the others need only be as short as it gets.
fn short_orders(stations: &[MatedStation]) -> Vec<Vec<usize>> {
    let mut orders: Vec<Vec<usize>> = stations.iter().map(orders::row_order).collect();
    let mut longest_first: Vec<usize> = (0..stations.len()).collect();
    longest_first.sort_by_cached_key(|&number| Reverse(stations[number].cost(&orders[number])));
    let mut cycle_time = stations.iter().map(MatedStation::floor).max().unwrap_or(0);
    let mut effort = SEARCH_EFFORT;
    for number in longest_first {
        let station = &stations[number];
        let spent = shorten::shorten(station, &mut orders[number], cycle_time, effort);
        effort = effort.saturating_sub(spent);
        cycle_time = cycle_time.max(station.cost(&orders[number]).cycle_time);
    }
    orders
}

fn validate(
    jobs: &[Job],
    precedence: &[(usize, usize)],
    synchronous: &[(usize, usize)],
    demand: &Demand,
) -> Result<(), Error> {
    let models = demand.shares.len();
    ensure!(models > 0, "there must be a model");
    for job in jobs {
        ensure!(job.station < jobs.len(), "the mated-stations are not numbered from 0 without a gap");
        ensure!(job.times.len() == models, "a job needs a time for each model");
        ensure!(job.times.iter().all(|time| (0..=LONGEST).contains(time)), "a time is negative or too long");
        ensure!(job.start.is_none_or(|start| (-LONGEST..=LONGEST).contains(&start)), "a start is too far from zero");
    }
    let exists = |&(a, b): &(usize, usize)| a.max(b) < jobs.len();
    ensure!(precedence.iter().chain(synchronous).all(exists), "a pair names a job that does not exist");
    let arcs = crate::line::graph::Graph::new(jobs.len(), precedence.iter().copied());
    ensure!(arcs.sorted_by(|_| ()).len() == jobs.len(), "the precedence relations hold a loop");
    Ok(())
}

impl Demand {
    /// The weighted mean of a value for each model.
    fn mean(&self, values: &[Moment]) -> Moment {
        if let [only] = values {
            return *only;
        }
        let sum: f64 = self.shares.iter().zip(values).map(|(share, &value)| share * value as f64).sum();
        (sum / self.shares.iter().sum::<f64>()).round() as Moment
    }

    /// The cycle time that an operator needs who finishes the models at these times.
    fn cycle_time(&self, finishes: &[Moment]) -> Moment {
        if let [only] = finishes {
            return *only;
        }
        let latest = finishes.iter().copied().max().unwrap_or(0);
        self.mean(finishes).max((latest as f64 / (1.0 + self.overload)).round() as Moment)
    }
}
