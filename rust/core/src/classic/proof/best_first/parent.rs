//! A state that is taken up: what it leaves, what the bounds ask of its next load, and how promising each child is.

use super::Context;
use super::loads::{Demand, Load};
use super::states::{Id, State, States};
use crate::bits::has;
use crate::classic::bounds::Partial;
use crate::classic::bounds::packing::Packing;
use crate::classic::proof::tuning::best_first::{WEIGHT_OF_WORK, WORTH_OF_A_CHOICE, WORTH_OF_A_TASK};
use crate::model::Time;

pub struct Parent {
    pub id: Id,
    pub state: State,
    pub placed: Vec<u64>,
    pub unplaced: Vec<usize>,
    pub stations_left: usize,
    pub partial: Partial,
}

impl Parent {
    pub fn new(states: &States, id: Id, context: &Context) -> Self {
        let (line, target) = (context.line, context.target);
        let state = states.get(id);
        let stations = usize::from(state.stations);
        let placed = states.set(id).to_vec();
        let unplaced: Vec<usize> = (0..line.len()).filter(|&task| !has(&placed, task)).collect();
        let mut partial = Partial {
            filled: [0; 2],
            operators: stations,
            work: unplaced.iter().map(|&task| line.times[task]).sum(),
            size: unplaced.iter().map(|&task| target.size(task)).sum(),
        };
        partial.filled[context.end.direction] = stations;
        Self { id, state, placed, unplaced, stations_left: target.stations() - stations, partial }
    }

    pub fn size_left(&self, packing: &Packing) -> u64 {
        self.unplaced.iter().map(|&task| u64::from(packing.sizes[task])).sum()
    }
}

/// The tasks that a parent leaves, by the packing bound that says most of them.
pub struct Outlook<'a> {
    /// Empty if there is no such bound.
    sizes: &'a [u32],
    capacity: u64,
    size: u64,
    work: Time,
    tasks: usize,
    cycle: f64,
    mean_time: f64,
}

impl<'a> Outlook<'a> {
    pub fn new(parent: &Parent, inherited: Option<&'a Packing>, context: &Context<'a>) -> Self {
        let by = |packing: Option<&'a Packing>| Self {
            sizes: packing.map_or(&[], |packing| &packing.sizes),
            capacity: packing.map_or(1, |packing| packing.capacity.into()),
            size: packing.map_or(0, |packing| parent.size_left(packing)),
            work: parent.partial.work,
            tasks: parent.unplaced.len(),
            cycle: context.target.cycle(0).max(1) as f64,
            mean_time: context.line.mean_time().into(),
        };
        let (own, of_target) = (by(inherited), by(context.target.packing.as_ref()));
        if own.size * of_target.capacity > of_target.size * own.capacity { own } else { of_target }
    }

    pub fn demand(&self, parent: &Parent, most_idle: Time, context: &Context<'a>) -> Demand<'a> {
        let target = context.target;
        Demand {
            cycle: target.cycle(0),
            most_idle,
            sizes: self.sizes,
            least_size: self.size.saturating_sub(self.capacity * (parent.stations_left as u64 - 1)),
            last: &target.views[context.end.direction].last,
            station: parent.state.stations.into(),
        }
    }

    /// About how many stations the tasks need that are left after a load.
    pub fn cost_after(&self, load: Load) -> f32 {
        let by_work = (self.work - load.held.work) as f64 / self.cycle;
        let by_size =
            if self.sizes.is_empty() { by_work } else { (self.size - load.held.size) as f64 / self.capacity as f64 };
        let ready: u32 = load.ready.iter().map(|word| word.count_ones()).sum();
        let worth = WORTH_OF_A_TASK * (self.tasks - load.ranks.len()) as f64 + WORTH_OF_A_CHOICE * f64::from(ready);
        (by_size + WEIGHT_OF_WORK * by_work - worth * self.mean_time / self.cycle) as f32
    }
}
