//! The parts of Li, Tang and Zhang's iterated greedy: the decoder, the fitness and the insertion searches.
//!
//! One decode is a [`state::State`], and many side by side are [`lanes`]. Both leave all that restrictions mean to a
//! [`rules::Ledger`].

mod choice;
mod clocks;
pub(crate) mod decoder;
pub(crate) mod fitness;
pub(crate) mod guide;
mod info;
mod insertion;
mod lanes;
mod listed;
mod ranking;
mod ready;
pub(crate) mod rules;
mod scratch;
pub(crate) mod search;
mod state;
#[cfg(test)]
mod tests;
mod trace;

/// `clone_from`, which calls the C library even for an empty list. That is slow for one that has no memory yet.
#[inline(always)]
fn copy_list<T: Copy>(list: &mut Vec<T>, other: &[T]) {
    list.clear();
    if !other.is_empty() {
        list.extend_from_slice(other);
    }
}
