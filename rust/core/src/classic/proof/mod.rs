//! Complete searches: each finds a balance that meets a target, or proves that there is none.
//!
//! | Search | Sound for |
//! |---|---|
//! | [`depth_first`] | One model, and the features in [`TAKES`]. From the back, no synchronous pairs |
//! | [`best_first`] | One model, one side, no restriction, and one cycle time for all stations |
//! | [`exact_heads`] | Any two-sided line with one model, since it only ever solves parts of it without their restrictions |

mod best_first;
#[cfg(test)]
pub(crate) mod brute_force;
mod depth_first;
mod exact_heads;
mod memory;
mod prover;
mod pruning;
#[cfg(test)]
pub(crate) mod small_lines;
#[cfg(test)]
mod tests;
pub(crate) mod tuning;

use crate::classic::rules::Features;
use crate::classic::{Direction, Prepared};
pub use prover::Prover;

/// The features for which every pruning rule is sound. It must be handed no line with others.
pub const TAKES: Features = Features::TEXTBOOK;
/// Larger lines are out of reach, and would need a deep stack.
pub const MOST_TASKS: usize = 1500;

/// Whether a search in this direction is complete. From the back, synchronous starts would need rules of their own.
pub fn can_prove(prepared: &Prepared, direction: Direction) -> bool {
    let line = &prepared.line;
    line.len() <= MOST_TASKS && (direction == Direction::Forward || line.rules.synchronous.arc_count() == 0)
}
