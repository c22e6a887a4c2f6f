//! The parts of Li, Tang and Zhang's iterated greedy: the decoder, the fitness and the searches over orders.
//!
//! One decode is a [`state::State`], and many side by side are [`lanes`]. [`insertion`] scores all positions of a task,
//! [`search`] improves one order with that, and [`orders`] and [`turns`] steer such searches.

mod choice;
pub(crate) mod decoder;
pub(crate) mod fitness;
pub(crate) mod guide;
mod insertion;
mod lanes;
mod models;
pub(crate) mod orders;
pub(crate) mod ranking;
mod ready;
mod restrictions;
pub(crate) mod search;
pub(crate) mod state;
#[cfg(test)]
mod tests;
pub(crate) mod turns;
mod usage;

/// `clone_from`, which calls the C library even for an empty list. That is slow for one that has no memory yet.
#[inline(always)]
fn copy_list<T: Copy>(list: &mut Vec<T>, other: &[T]) {
    list.clear();
    if !other.is_empty() {
        list.extend_from_slice(other);
    }
}

#[inline(always)]
fn refill<T: Clone>(list: &mut Vec<T>, count: usize, value: T) {
    list.clear();
    list.resize(count, value);
}
