//! The last few targets of a search, kept because they take long to work out.

use crate::budget::Budget;
use crate::classic::Prepared;
use crate::classic::bounds::{StationCaps, Target};
use crate::question::Caps;

const KEPT: usize = 4;
/// Of a line with more tasks than this, only the last target is kept.
const MANY_TASKS: usize = 5000;

pub struct Targets<'a> {
    prepared: &'a Prepared,
    /// The latest first.
    known: Vec<(Caps, Target)>,
}

impl<'a> Targets<'a> {
    pub fn new(prepared: &'a Prepared) -> Self {
        Self { prepared, known: vec![] }
    }

    /// `None` proves that no balance keeps the caps.
    pub fn within(&mut self, caps: Caps, budget: &mut Budget) -> Option<&Target> {
        let target = match self.known.iter().position(|known| known.0 == caps) {
            Some(at) => self.known.remove(at).1,
            None => Target::new(self.prepared, StationCaps::within(&caps), budget)?,
        };
        self.known.insert(0, (caps, target));
        self.known.truncate(if self.prepared.line.len() > MANY_TASKS { 1 } else { KEPT });
        Some(&self.known[0].1)
    }
}
