//! The linear programme inside the search. It costs as much as dozens of states, so it is solved only for some.

use super::parent::Parent;
use super::states::{Ruling, State, States};
use crate::budget::Budget;
use crate::classic::bounds::linear::Programme;
use crate::classic::bounds::packing::Packing;
use crate::classic::proof::tuning::best_first::{CHARGE_FOR_REFUTING, SHARE};

#[derive(Default)]
pub struct Prices {
    /// Sizes for the tasks that some states leave. They hold for all that follows from those states too.
    packings: Vec<Packing>,
    /// The steps that the programme may still have.
    credit: f64,
}

impl Prices {
    pub fn bytes(&self) -> usize {
        self.packings.first().map_or(0, |it| self.packings.len() * (size_of::<Packing>() + size_of_val(&it.sizes[..])))
    }

    pub fn of(&self, state: State) -> Option<&Packing> {
        self.packings.get(state.packing as usize)
    }

    pub fn earn(&mut self, steps: u64) {
        self.credit += SHARE * steps as f64;
    }

    /// Solves the programme for a parent, if it has the steps. `None` if that refutes the parent.
    pub fn renew(
        &mut self,
        parent: &mut Parent,
        states: &mut States,
        programme: &mut Programme,
        budget: &mut Budget,
    ) -> Option<()> {
        if self.credit <= 0.0 {
            return Some(());
        }
        let stations = parent.stations_left + usize::from(parent.state.stations);
        // The mistake often lies further back. An ancestor that is refuted takes all its descendants with it.
        let mut id = parent.id;
        while states.get(id).ruling == Ruling::NotAsked {
            let left = stations - usize::from(states.get(id).stations);
            let before = budget.spent();
            let packing = programme.for_rest(states.set(id), left, budget);
            let is_refuted = packing.operators() > left;
            self.credit -= (budget.spent() - before) as f64 * if is_refuted { CHARGE_FOR_REFUTING } else { 1.0 };
            states.rule(id, if is_refuted { Ruling::Refuted } else { Ruling::Passed });
            if is_refuted {
                id = states.get(id).parent;
            } else if id == parent.id {
                self.hand_down(parent, packing);
            }
        }
        (states.get(parent.id).ruling != Ruling::Refuted).then_some(())
    }

    fn hand_down(&mut self, parent: &mut Parent, packing: Packing) {
        if self.of(parent.state).is_none_or(|inherited| packing.total > parent.size_left(inherited)) {
            parent.state.packing = self.packings.len() as u32;
            self.packings.push(packing);
        }
    }
}
