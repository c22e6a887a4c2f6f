//! The parts of Li, Tang and Zhang's iterated greedy: the decoder, the fitness and the insertion searches.

pub(crate) mod decoder;
pub(crate) mod fitness;
mod insertion;
mod lanes;
mod restricted;
pub(crate) mod search;
mod state;
#[cfg(test)]
mod tests;
