//! Rebalancing: a new balance that stays close to today's.
//!
//! The searches count moves from fixed homes. This module adds what lies around that: where mated-stations are added
//! or closed, the locked tasks, the front of moves against cycle time, and today's working order.

pub(crate) mod drift;
mod front;
mod heats;
mod order;
mod purse;
mod race;
mod renumbering;
#[cfg(test)]
mod tests;

use std::sync::atomic::AtomicBool;

use crate::error::{Error, ensure};
use crate::line::{Line, ensure_stations};
use crate::question::{Caps, Measure, Question, Today};
use crate::solve::{Options, Outcome};
use purse::Purse;
use race::Race;

/// Asks for a new balance of a line that has one today.
///
/// With a cap on the cycle time it asks for the fewest moves, and then the shortest cycle. Without one it asks for the
/// shortest cycle time within the cap on moves, and then the fewest moves. Among equals, operators keep today's order.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Rebalancing {
    /// The balance that moves are counted from.
    pub today: Today,
    /// The mated-stations that the line has today.
    pub today_stations: usize,
    /// What the new balance must keep. If its mated-stations are more or fewer than today's, the search chooses where
    /// to add or close some. A task does not move if only the number of its mated-station changes.
    pub caps: Caps,
    /// The tasks that must not move.
    pub locked: Vec<usize>,
}

impl Rebalancing {
    /// On today's mated-stations, with no other cap yet.
    pub fn new(today: Today, stations: usize) -> Self {
        let caps = Caps { stations: Some(stations), ..Caps::default() };
        Self { today, today_stations: stations, caps, locked: vec![] }
    }

    fn stations(&self) -> usize {
        self.caps.stations.unwrap_or(self.today_stations)
    }

    fn ensure_fits(&self, line: &Line) -> Result<(), Error> {
        ensure_stations(self.today_stations)?;
        let question = Question::minimising(Measure::Moves);
        Question { caps: self.caps, today: Some(self.today.clone()), ..question }.ensure_fits(line)?;
        let slots = &self.today.balance.slots;
        let is_on_line = slots.iter().all(|slot| !slot.is_placed() || slot.station < self.today_stations);
        ensure!(is_on_line, "today's balance has a task beyond today's stations");
        let has_seat = |&task: &usize| slots.get(task).is_some_and(|slot| slot.is_placed());
        ensure!(self.locked.iter().all(has_seat), "a locked task has no station today");
        Ok(())
    }
}

/// What a rebalancing comes to.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Rebalanced {
    /// Its bounds and proofs hold wherever mated-stations are added or closed.
    pub outcome: Outcome,
    /// The new number of each of today's mated-stations, or `None` for one that is closed.
    pub renumbering: Vec<Option<usize>>,
    /// The locks that go with the outcome's `restrictions`, by their places in [`Rebalancing::locked`].
    pub locks: Vec<usize>,
}

/// Finds a new balance that stays close to today's.
///
/// ```
/// use talbp_core::{Balance, Line, Options, Rebalancing, Slot, Status, Today, rebalance};
///
/// // The first of two operators has 12 ticks of work, and the cycle time falls to 9.
/// let line = Line::new(&[4, 5, 3, 6], None, &[(0, 1), (0, 2)])?;
/// let slots = [(0, 0), (0, 4), (0, 9), (1, 0)].map(|(station, start)| Slot { station, side: 0, start });
/// let today = Today { balance: Balance { slots: slots.to_vec() }, costs: vec![1; 4] };
/// let mut rebalancing = Rebalancing::new(today, 2);
/// rebalancing.caps.cycle_time = Some(9);
/// let outcome = rebalance(&line, &rebalancing, &Options::default())?.outcome;
/// assert_eq!((outcome.status, outcome.lower_bound), (Status::Optimal, 1));
/// assert_eq!(outcome.balance.map(|balance| balance.slots[2].station), Some(1));
/// # Ok::<(), talbp_core::Error>(())
/// ```
pub fn rebalance(line: &Line, rebalancing: &Rebalancing, options: &Options) -> Result<Rebalanced, Error> {
    rebalance_with(line, rebalancing, options, &AtomicBool::new(false), &|_| {})
}

/// Like [`rebalance`], with the `cancel` and `on_best` of [`solve_with`](crate::solve_with).
pub fn rebalance_with(
    line: &Line,
    rebalancing: &Rebalancing,
    options: &Options,
    cancel: &AtomicBool,
    on_best: &(dyn Fn(Rebalanced) + Sync),
) -> Result<Rebalanced, Error> {
    let purse = Purse::new(options, cancel);
    rebalancing.ensure_fits(line)?;
    let objective = if rebalancing.caps.cycle_time.is_some() { Measure::Moves } else { Measure::CycleTime };
    let mut best = Race::new(line, rebalancing, on_best).best(rebalancing.caps, objective, purse)?;
    order::keep_todays(line, &rebalancing.today, std::slice::from_mut(&mut best));
    Ok(best)
}

/// The balances of which each has more moves and a shorter cycle time than the one before, up to the cap on moves.
/// Each one's bound is on the cycle time at its moves. If no balance is found, the one item says why.
///
/// `cancel` and `on_best` are those of [`solve_with`](crate::solve_with).
pub fn rebalance_front(
    line: &Line,
    rebalancing: &Rebalancing,
    options: &Options,
    cancel: &AtomicBool,
    on_best: &(dyn Fn(Rebalanced) + Sync),
) -> Result<Vec<Rebalanced>, Error> {
    let purse = Purse::new(options, cancel);
    rebalancing.ensure_fits(line)?;
    let mut front = front::front(&Race::new(line, rebalancing, on_best), purse)?;
    order::keep_todays(line, &rebalancing.today, &mut front);
    Ok(front)
}
