//! Two-sided assembly line balancing.

mod anneal;
mod balance;
mod beam;
mod bits;
mod bounds;
mod budget;
mod error;
mod exhaustive;
pub mod genetic;
mod greedy;
mod line;
mod prepare;
mod proof;
mod question;
mod random;
mod rebalance;
mod rules;
#[cfg(test)]
mod samples;
mod sides;
mod solve;

#[doc(hidden)]
pub mod timing;
mod window;

pub use balance::{Balance, Slot};
pub use error::{Error, ErrorKind};
pub use greedy::decoder::{Decoder, Scratch};
pub use greedy::fitness::{Score, Weights};
#[doc(hidden)]
pub use greedy::guide::Guide;
pub use greedy::search::{OrderSearch, weighted_order};
pub use line::models::{MAX_MODELS, Model, Overload};
pub use line::{Line, MAX_ARCS, MAX_STATIONS, MAX_TASKS, MAX_WORK, Sides, Time};
pub use question::{Caps, Measure, Objective, Question, Today, Value};
pub use rebalance::{Rebalanced, Rebalancing, rebalance, rebalance_front, rebalance_with};
pub use rules::restriction::{Place, Restriction};
#[doc(hidden)]
pub use solve::conflict::minimal as minimal_conflict;
pub use solve::{Method, Options, Outcome, Status, answer, answer_with, solve, solve_with};
