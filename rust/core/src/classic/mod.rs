//! All that works on the textbook line only: fixed times, one or two sides, and no helpers, workers or copies.
//!
//! That line is a relaxation of a [`Problem`](crate::Problem), with a faster timing of its own. Its bounds, complete
//! searches and tuned beam are members of the portfolio of [`solve`](crate::solve()). The published decoder and the
//! genetic decoders are here for searches of your own.

mod balance;
pub(crate) mod beam;
pub(crate) mod bounds;
pub(crate) mod first_balance;
pub mod genetic;
mod greedy;
pub(crate) mod prepare;
pub(crate) mod proof;
pub(crate) mod relaxations;
pub(crate) mod rules;
#[cfg(test)]
pub(crate) mod samples;
mod sides;
mod textbook;
pub(crate) mod turns;
pub(crate) mod window;

pub use balance::{Balance, Slot};
pub use greedy::decoder::{Decoder, Scratch};
pub use greedy::fitness::{Score, Weights};
pub use greedy::orders::{Host, Orders, ScoredOrder, Settings};
pub use greedy::search::{Improvement, Searched, weighted_order};
pub use greedy::turns::Turn;
pub(crate) use prepare::Prepared;
pub(crate) use sides::{Direction, Side, SideSet};
pub use textbook::Textbook;
