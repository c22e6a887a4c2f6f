//! Two-sided assembly line balancing.
//!
//! A [`Problem`] is made from a [`Description`] of a line: its tasks, times, layout and restrictions. [`solve`] answers
//! any [`Question`] about it, and [`rebalance`] starts from today's balance. Each gives a [`Solution`] with a proven
//! bound. [`Decoder`] is the published decoder, for searches of your own. Times are whole ticks, and tasks, stations
//! and positions count from 0.

#![warn(missing_docs)]

mod balance;
mod beam;
mod bits;
mod bounds;
mod budget;
pub mod day;
mod error;
pub mod genetic;
mod greedy;
mod line;
pub mod model;
mod prepare;
mod proof;
mod question;
mod random;
mod rebalance;
mod rules;
#[cfg(test)]
mod samples;
mod search;
mod sides;
mod solve;
mod station;
mod window;

pub use balance::{Balance, Slot};
pub use error::{Error, ErrorKind};
pub use greedy::decoder::{Decoder, Scratch};
pub use greedy::fitness::{Score, Weights};
pub use greedy::orders::{Host, Orders, ScoredOrder, Settings};
pub use greedy::search::{Improvement, Searched, weighted_order};
pub use greedy::turns::Turn;
pub use line::models::{MAX_MODELS, Model, Overload};
pub use line::{Line, MAX_ARCS, MAX_STATIONS, MAX_TASKS, MAX_WORK, Sides, Time};
pub use model::{Description, Problem, Solution};
pub use question::{Caps, Measure, Question, Today, Value};
pub use rebalance::{Rebalanced, Rebalancing, rebalance, rebalance_front, rebalance_with};
pub use rules::restriction::{Place, Restriction};
#[doc(hidden)]
pub use solve::conflict::minimal as minimal_conflict;
pub use solve::conflict::{Conflict, conflict};
pub use solve::{Method, Options, Outcome, Status, solve, solve_with};
