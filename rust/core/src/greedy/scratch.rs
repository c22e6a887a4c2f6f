//! The memory of one thread that decodes.

use super::decoder::Decoder;
use super::insertion::Endings;
use super::lanes::Lanes;
use super::ranking::Ranking;
use super::state::State;
use super::trace::Trace;
use crate::line::{MAX_WORK, Time};

/// The memory that decoding works in, so that a decode allocates nothing.
#[derive(Clone, Debug, Default)]
pub struct Scratch {
    /// The decoder that `ranking` was loaded for, and that `trace` is of.
    pub(super) owner: Option<u64>,
    pub(super) ranking: Ranking,
    pub(super) trunk: State,
    pub(super) branch: State,
    pub(super) trace: Trace,
    pub(super) endings: Endings,
    pub(super) lanes: Lanes,
}

impl Scratch {
    /// Whether this is the order that is loaded.
    pub(super) fn holds(&self, decoder: &Decoder, order: &[u32], trial: Time) -> bool {
        self.owner == Some(decoder.identity) && self.ranking.trial == trial.min(MAX_WORK) && self.ranking.order == order
    }
}
