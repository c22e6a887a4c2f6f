//! Verdicts on sets of members, remembered under every cap.

use super::{Member, Orders};
use crate::budget::{Budget, Verdict};
use crate::exhaustive::keys::Key;
use crate::question::Value;

/// The most verdicts that are remembered, at about 100 bytes each.
const MEMORY: usize = 200_000;

/// What is known of one set of members.
#[derive(Clone, Copy, Debug)]
pub struct Known {
    fits_from: Value,
    fails_up_to: Value,
    /// The most effort that a search has had without a verdict.
    effort_in_vain: u64,
    /// About the shortest cycle time, from below.
    estimate: Value,
}

const NOTHING_KNOWN: Known = Known { fits_from: Value::MAX, fails_up_to: -1, effort_in_vain: 0, estimate: 0 };

impl Orders<'_> {
    /// Whether the members, whose keys add up to `key`, fit the cap. `effort` is that of [`Self::arrange`].
    pub fn fit(
        &mut self,
        key: Key,
        members: impl Iterator<Item = Member>,
        cap: Value,
        effort: u64,
        budget: &mut Budget,
    ) -> Verdict<()> {
        let mut known = self.known.get(&key).copied().unwrap_or(NOTHING_KNOWN);
        if known.fits_from <= cap {
            return Verdict::Found(());
        } else if cap <= known.fails_up_to {
            return Verdict::Impossible;
        } else if effort <= known.effort_in_vain {
            return Verdict::Unknown;
        }
        self.load(members);
        let verdict = match self.arrange(cap, effort, budget) {
            Verdict::Found(cycle) => {
                known.fits_from = cycle;
                Verdict::Found(())
            }
            Verdict::Impossible => {
                known.fails_up_to = cap;
                Verdict::Impossible
            }
            Verdict::Unknown if budget.is_out() => Verdict::Unknown,
            Verdict::Unknown => {
                known.effort_in_vain = effort;
                Verdict::Unknown
            }
        };
        known.estimate = self.scratch.first_bound;
        if self.known.len() >= MEMORY {
            self.known.clear();
        }
        self.known.insert(key, known);
        verdict
    }

    /// About by how much the members run over the cap, and 0 only if they are known to fit it.
    pub fn overrun(
        &mut self,
        key: Key,
        members: impl Iterator<Item = Member>,
        cap: Value,
        effort: u64,
        budget: &mut Budget,
    ) -> Value {
        if self.fit(key, members, cap, effort, budget) == Verdict::Found(()) {
            return 0;
        }
        let estimate = self.known.get(&key).map_or(0, |known| known.estimate);
        (estimate - cap).max(1)
    }
}
