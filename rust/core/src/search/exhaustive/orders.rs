//! Whether the bundles of a station have a working order within the cycle time, with a memory of the answers.

use std::collections::HashMap;
use std::hash::BuildHasherDefault;

use super::sequencing::{MOST_TASKS, Sequencer};
use super::state::State;
use crate::budget::Budget;
use crate::model::{Problem, Station, Step};
use crate::question::Value;
use crate::search::beam::{Key, KeyHasher, chained};
use crate::search::tuning::exhaustive as tuning;
use crate::station::with_lanes;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Fit {
    Fits,
    /// Nor does any station fit that holds these bundles and more.
    Never,
    /// With set-ups, a further task can make the others end sooner.
    NotAsItIs,
    /// A short search did not tell. The station counts as fitting until a balance hangs on it.
    Undecided,
    /// Nor did a long one. The station counts as never fitting, which is a guess.
    GivenUp,
}

/// It gives the station in its order, with the cycle time that this needs, or says why not.
type Sequence<'a> = dyn FnMut(usize, Vec<Step>, Value, &mut Budget) -> Result<(Station, Value), Fit> + Send + 'a;

pub struct Orders<'a> {
    sequence: Box<Sequence<'a>>,
    /// Whether the loads alone tell if a station fits.
    loads_decide: bool,
    /// Each with the cycle time that it was found for, or that the order needs.
    known: HashMap<Key, (Fit, Value), BuildHasherDefault<KeyHasher>>,
}

impl<'a> Orders<'a> {
    pub fn new(problem: &'a Problem) -> Self {
        let sequence = with_lanes!(problem, N => {
            let mut sequencer = Sequencer::<N>::new(problem);
            Box::new(move |station, steps, cycle, budget: &mut Budget| sequencer.run(station, steps, cycle, budget))
                as Box<Sequence>
        });
        Self { sequence, loads_decide: !problem.has_waits() && !problem.has_setups(), known: HashMap::default() }
    }

    /// `None` if the budget runs out.
    pub fn fit(&mut self, state: &State, station: usize, budget: &mut Budget) -> Option<Fit> {
        let key = key(state, station, None);
        if let Some(fit) = self.recalled(key, state.cycle) {
            return Some(fit);
        }
        if self.loads_decide {
            return Some(Fit::Undecided);
        }
        // The best order of one operator's set-ups is a problem by itself, and is refuted much faster so.
        let problem = state.bundles.problem;
        for position in (0..problem.width).filter(|_| problem.has_setups() && problem.has_waits()) {
            let known = self.recalled(self::key(state, station, Some(position)), state.cycle);
            let search = || self.search(state, station, Some(position), Fit::Undecided, budget).err();
            if known.or_else(search) == Some(Fit::Never) {
                return Some(Fit::Never);
            }
        }
        let fit = self.search(state, station, None, Fit::Undecided, budget).err().unwrap_or(Fit::Fits);
        (!budget.is_out()).then_some(fit)
    }

    /// By a long search. If that fails, [`Self::fit`] says why from then on.
    pub fn station(&mut self, state: &State, station: usize, budget: &mut Budget) -> Option<Station> {
        self.search(state, station, None, Fit::GivenUp, budget).ok()
    }

    fn recalled(&self, key: Key, cycle: Value) -> Option<Fit> {
        let &(fit, known) = self.known.get(&key)?;
        let holds = match fit {
            Fit::Fits => known <= cycle,
            Fit::Never => cycle <= known,
            Fit::NotAsItIs | Fit::Undecided | Fit::GivenUp => cycle == known,
        };
        holds.then_some(fit)
    }

    /// For one position or all. `in_doubt` is the answer if the search does not tell.
    fn search(
        &mut self,
        state: &State,
        station: usize,
        position: Option<usize>,
        in_doubt: Fit,
        budget: &mut Budget,
    ) -> Result<Station, Fit> {
        let steps_of = |(bundle, position)| state.bundles.tasks.of(bundle).map(move |task| Step::new(task, position));
        let steps: Vec<Step> = members(state, station, position).flat_map(steps_of).collect();
        let effort = match in_doubt {
            Fit::GivenUp => tuning::LONG_ORDER_STEPS,
            _ => tuning::SHORT_ORDER_STEPS_PER_PAIR * (steps.len() as u64 + 1).pow(2),
        };
        let found = match steps.len() <= MOST_TASKS {
            true => budget.part(effort, |budget| (self.sequence)(station, steps, state.cycle, budget)),
            false => Err(Fit::Undecided),
        };
        let found = found.map_err(|fit| if fit == Fit::Undecided { in_doubt } else { fit });
        if self.known.len() >= tuning::REMEMBERED_STATIONS {
            self.known.clear();
        }
        if !budget.is_out() {
            let known = found.as_ref().map_or_else(|&fit| (fit, state.cycle), |&(_, cycle)| (Fit::Fits, cycle));
            self.known.insert(key(state, station, position), known);
        }
        found.map(|(station, _)| station)
    }
}

fn members(state: &State, station: usize, position: Option<usize>) -> impl Iterator<Item = (usize, usize)> {
    state.expected_in(station).filter(move |&(_, own)| position.is_none_or(|position| position == own))
}

fn key(state: &State, station: usize, position: Option<usize>) -> Key {
    let of_station = chained(0, !station.min(state.bundles.problem.reach()) as u64);
    let of_member = |(bundle, position): (usize, usize)| chained(0, (bundle as u64) << u32::BITS | position as u64);
    members(state, station, position).map(of_member).fold(of_station, |key, member| key ^ member)
}
