//! A complete search that takes every rule, models, and caps on operators and moves.
//!
//! It gives tasks their seats, and after each decision narrows where the others may go. A task that has a seat today
//! is expected to stay there, so the search looks only at what is wrong with that expectation: a seat that is too
//! full, a broken rule, a mated-station without working orders. One of the tasks in such a trouble must move, and it
//! branches on which, and where to. Without today's balance every task is afloat, and it branches on their seats.
//!
//! It uses no dominance but that of orders inside a mated-station, and the cutting out of empty mated-stations.

mod choice;
mod keys;
pub mod orders;
#[cfg(test)]
pub mod plain;
mod propagate;
mod room;
mod search;
pub mod setting;
mod state;
mod sweep;
pub mod tally;
#[cfg(any())]
mod tests;
mod troubles;
mod ways;

use crate::line::Line;
use crate::question::Caps;
use crate::rules::{Feature, Features};
pub use search::{Search, Strategy};

/// Today's balance on the textbook line, and what it costs to move each task.
#[derive(Clone, Debug)]
pub struct Today {
    pub balance: crate::Balance,
    pub costs: Vec<u64>,
}

pub const TAKES: Features = Features::TEXTBOOK.and(&[
    Feature::Gaps,
    Feature::Sums,
    Feature::Varieties,
    Feature::Spreads,
    Feature::Models,
    Feature::Moves,
]);

/// The most numbers that one search may keep for its seats and resources.
const LARGEST_SETTING: usize = 1 << 20;
/// With more, one look at a mated-station takes too long for a deadline to wait for.
const MOST_TASKS_PER_STATION: usize = 400;

/// Whether a search of this line fits its share of memory, and can be stopped in time.
pub fn is_in_reach(line: &Line, caps: &Caps) -> bool {
    setting::Setting::size(line, caps) <= LARGEST_SETTING && line.len() <= MOST_TASKS_PER_STATION * caps.most_stations()
}

/// By mated-station: the least cost of the tasks that must leave it for its loads alone, wherever it stands in the line.
pub fn debts(line: &Line, caps: &Caps, today: &Today) -> Vec<u64> {
    if !is_in_reach(line, caps) {
        return vec![];
    }
    let state = state::State::new(setting::Setting::new(line, caps, Some(today)));
    let of_seats = (0..state.setting.seats()).map(|seat| state.debt(seat, None, None).unwrap_or(0));
    of_seats.collect::<Vec<_>>().chunks(2).map(|both| both.iter().sum()).collect()
}
