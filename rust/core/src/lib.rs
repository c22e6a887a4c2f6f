//! Two-sided assembly line balancing.

mod balance;
mod beam;
mod bits;
mod bounds;
mod budget;
mod error;
pub mod genetic;
mod greedy;
mod line;
mod prepare;
mod proof;
mod random;
#[cfg(test)]
mod samples;
mod solve;

#[doc(hidden)]
pub mod timing;
mod window;

use bounds as target;

pub use balance::{Balance, Slot};
pub use error::Error;
pub use greedy::decoder::{Decoder, Scratch};
pub use greedy::fitness::{Score, Weights};
pub use greedy::search::{OrderSearch, weighted_order};
pub use line::restriction::{Place, Restriction};
pub use line::{Line, MAX_ARCS, MAX_STATIONS, MAX_TASKS, MAX_WORK, Sides, Time};
pub use solve::{Method, Objective, Options, Outcome, Status, solve, solve_with};
