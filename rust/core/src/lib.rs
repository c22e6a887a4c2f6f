//! Two-sided assembly line balancing.
//!
//! A [`Line`] holds tasks, their precedence, any [`Restriction`]s, and perhaps several [`Model`]s. [`solve`] finds the
//! shortest cycle time or the fewest stations, [`answer`] takes any [`Question`], and [`rebalance`] starts from today's
//! balance. Each gives a [`Balance`] with a proven bound. [`Decoder`] is the published decoder, for searches of your
//! own. Times are whole ticks, and tasks, mated-stations and sides count from 0.
//!
//! ```
//! use talbp_core::Sides::{Either, Left, Right};
//! use talbp_core::{Line, Objective, Options, Restriction, solve};
//!
//! let line = Line::new(&[25, 35, 40, 15], Some(&[Left, Either, Right, Either]), &[(0, 1), (2, 3)])?
//!     .with_restrictions(vec![Restriction::Tool { count: 1, tasks: vec![1, 3] }])?;
//! let outcome = solve(&line, Objective::Stations { cycle_time: 50 }, &Options::default())?;
//! let balance = outcome.balance.expect("the line has a balance");
//! assert_eq!((balance.stations(), balance.operators()), (2, 3));
//! # Ok::<(), talbp_core::Error>(())
//! ```

#![warn(missing_docs)]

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
