//! Two-sided assembly line balancing.
//!
//! A [`Problem`] is made from a [`Description`] of a line: its tasks, times, layout and restrictions. [`solve()`]
//! answers any [`Question`] about it, and [`rebalance()`] starts from today's balance. Each gives a [`Solution`] with a
//! proven bound. [`classic`] has the published decoder, for searches of your own. Times are whole ticks, and tasks,
//! stations and positions count from 0.

#![warn(missing_docs)]

mod bits;
mod budget;
pub mod classic;
pub mod day;
#[cfg(test)]
mod enumeration;
mod error;
mod graph;
pub mod model;
mod question;
mod random;
mod rebalance;
mod search;
mod solve;
mod station;

pub use error::{Error, ErrorKind};
pub use model::{Description, MAX_ARCS, MAX_STATIONS, MAX_TASKS, MAX_WORK, Model, Overload, Problem, Solution, Time};
pub use question::{Caps, Measure, Question, Today, Value};
pub use rebalance::{Rebalanced, Rebalancing, rebalance, rebalance_front, rebalance_with};
#[doc(hidden)]
pub use solve::conflict::minimal as minimal_conflict;
pub use solve::conflict::{Conflict, conflict};
pub use solve::{Method, Options, Outcome, Status, solve, solve_with};
