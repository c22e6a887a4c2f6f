//! Restrictions, lowered to a few primitives. The primitives are all that an engine sees.
//!
//! They come in four families: places, ties, gaps and meters. Each primitive needs a [`Feature`], and an engine is only
//! handed a line with the features that it lists: see [`Textbook::relaxed`].

mod features;
mod meters;
mod places;

use crate::classic::{Balance, SideSet, Slot, Textbook};
use crate::graph::Graph;
use crate::model::Workplace;
use crate::model::rules::{ByTask, Gap, Within};
pub use features::{Feature, Features};
pub use meters::{Meters, Spread, Sum, Variety};
pub use places::Places;

#[derive(Clone, Debug)]
pub enum Primitive {
    /// With no place, there is no balance.
    Within(Within),
    /// No task is on these sides of the mated-station.
    Closed {
        station: usize,
        sides: SideSet,
    },
    /// The same mated-station and the same side.
    Same([usize; 2]),
    /// The same start, on opposite sides of one mated-station.
    Synchronous([usize; 2]),
    /// Different mated-stations.
    Apart([usize; 2]),
    Gap(Gap),
    Sum(Sum),
    Variety(Variety),
    Spread(Spread),
}

/// The restriction of a rule that comes from the layout, from an operation or from a search.
pub const NO_RESTRICTION: usize = usize::MAX;

/// A primitive, with the number of the restriction that it came from.
#[derive(Clone, Debug)]
pub struct Rule {
    pub restriction: usize,
    pub primitive: Primitive,
}

impl Gap {
    /// The same rule, with what it implies in the primitives that more engines take.
    pub fn simplified(self) -> Vec<Primitive> {
        let apart = (self.min > 0).then_some(Primitive::Apart(self.tasks));
        let rest = (self.min > 1 || self.max != usize::MAX).then_some(Primitive::Gap(self));
        apart.into_iter().chain(rest).collect()
    }
}

impl Primitive {
    pub fn feature(&self) -> Feature {
        match self {
            Self::Within(_) | Self::Closed { .. } => Feature::Places,
            Self::Same(_) => Feature::Same,
            Self::Synchronous(_) => Feature::Synchronous,
            Self::Apart(_) => Feature::Apart,
            Self::Gap(_) => Feature::Gaps,
            Self::Sum(_) => Feature::Sums,
            Self::Variety(_) => Feature::Varieties,
            Self::Spread(_) => Feature::Spreads,
        }
    }

    /// `manned` gives the sides of each mated-station that hold a task.
    pub fn holds(&self, line: &Textbook, balance: &Balance, manned: &[SideSet]) -> bool {
        let slots = |tasks: &[usize; 2]| tasks.map(|task| balance.slots[task]);
        match self {
            Self::Within(Within { task, places }) => {
                let Slot { station, side: position, .. } = balance.slots[*task];
                places.iter().any(|place| place.holds(Workplace { station, position }))
            }
            Self::Closed { station, sides } => manned.get(*station).is_none_or(|&used| (used & *sides).is_empty()),
            Self::Same(tasks) => slots(tasks)[0].seat() == slots(tasks)[1].seat(),
            Self::Synchronous(tasks) => {
                let [a, b] = slots(tasks);
                // With models the starts are only an order, and each model's timetable starts the two together.
                let start_together = line.models().is_some() || a.start == b.start;
                a.station == b.station && a.side != b.side && start_together
            }
            Self::Apart(tasks) => slots(tasks)[0].station != slots(tasks)[1].station,
            Self::Gap(gap) => {
                let [a, b] = slots(&gap.tasks);
                gap.excess(a.station, b.station) == 0
            }
            Self::Sum(sum) => sum.holds(balance),
            Self::Variety(variety) => variety.holds(balance),
            Self::Spread(spread) => spread.holds(balance),
        }
    }
}

/// A line's primitives by task.
#[derive(Clone, Debug, Default)]
pub struct Rules {
    pub places: Places,
    pub same: Graph,
    pub synchronous: Graph,
    pub apart: Graph,
    pub gaps: ByTask<Gap>,
    pub meters: Meters,
    /// Mated-stations from this one on are all alike.
    pub reach: usize,
}

impl Rules {
    pub fn new(line: &Textbook) -> Self {
        let (mut within, mut closed) = (vec![], vec![]);
        let (mut same, mut synchronous, mut apart, mut gaps) = (vec![], vec![], vec![], vec![]);
        let (mut sums, mut varieties, mut spreads) = (vec![], vec![], vec![]);
        for rule in &line.restrictions {
            match rule.primitive.clone() {
                Primitive::Within(rule) => within.push(rule),
                Primitive::Closed { station, sides } => closed.push((station, sides)),
                Primitive::Same([a, b]) => same.push((a, b)),
                Primitive::Synchronous([a, b]) => synchronous.push((a, b)),
                Primitive::Apart([a, b]) => apart.push((a, b)),
                Primitive::Gap(gap) => gaps.push(gap),
                Primitive::Sum(sum) => sums.push(sum),
                Primitive::Variety(variety) => varieties.push(variety),
                Primitive::Spread(spread) => spreads.push(spread),
            }
        }
        let places = Places::new(line.len(), line.all_sides(), within, &closed);
        Self {
            reach: places.reach(),
            places,
            same: Graph::undirected(line.len(), same),
            synchronous: Graph::undirected(line.len(), synchronous),
            apart: Graph::undirected(line.len(), apart),
            gaps: ByTask::new(line.len(), gaps, |_, gap| gap.tasks),
            meters: Meters::new(line.len(), sums, varieties, spreads),
        }
    }

    /// Whether the task is tied to another or kept apart from one. Gaps and meters do not count.
    pub fn has_partner(&self, task: usize) -> bool {
        self.same.degree(task) + self.apart.degree(task) + self.synchronous.degree(task) > 0
    }
}
