//! Restrictions, lowered to a few primitives. The primitives are all that a search sees.
//!
//! They come in four families: places, ties, gaps and resources. Each primitive needs a [`Feature`], and a search is
//! only handed a line with the features that it lists: see [`Textbook::relaxed`].

mod places;
mod resources;

use crate::classic::{Balance, SideSet, Slot, Textbook};
use crate::graph::Graph;
use crate::model::Workplace;
use crate::model::rules::{ByTask, Gap, Within};
pub use places::Places;
pub use resources::{Resources, Spread, Sum, Usage, Variety};

#[derive(Clone, Debug)]
pub enum Primitive {
    /// With no place, there is no balance.
    Within(Within),
    /// No task is on these sides of the station.
    Closed {
        station: usize,
        sides: SideSet,
    },
    /// The same station and the same side.
    Same([usize; 2]),
    /// The same start, on opposite sides of one station.
    Synchronous([usize; 2]),
    /// Different stations.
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
    /// The same rule, with what it implies in the primitives that more searches take.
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

    /// `manned` gives the sides of each station that hold a task.
    pub fn holds(&self, line: &Textbook, balance: &Balance, manned: &[SideSet]) -> bool {
        let slots = |tasks: &[usize; 2]| tasks.map(|task| balance.slots[task]);
        match self {
            Self::Within(Within { task, places }) => {
                let Slot { station, side: position, .. } = balance.slots[*task];
                places.iter().any(|place| place.holds(Workplace { station, position }))
            }
            Self::Closed { station, sides } => manned.get(*station).is_none_or(|&used| (used & *sides).is_empty()),
            Self::Same(tasks) => slots(tasks)[0].workplace() == slots(tasks)[1].workplace(),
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
    pub resources: Resources,
    /// Stations from this one on are all alike.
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
            resources: Resources::new(line.len(), sums, varieties, spreads),
        }
    }

    /// Whether the task is tied to another or kept apart from one. Gaps and resources do not count.
    pub fn has_partner(&self, task: usize) -> bool {
        self.same.degree(task) + self.apart.degree(task) + self.synchronous.degree(task) > 0
    }
}

/// One thing that a search must know of to be right about a line that has it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Feature {
    /// Tasks that are bound to some places, and sides that are closed.
    Places,
    Same,
    Synchronous,
    Apart,
    Gaps,
    Sums,
    Varieties,
    Spreads,
    Models,
}

/// There is no set of all features. Every search lists its own, so a new feature is one that none of them takes.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Features(u16);

impl Features {
    /// Those of the textbook problem: positional, zoning and synchronous restrictions.
    pub const TEXTBOOK: Self = Self::of(&[Feature::Places, Feature::Same, Feature::Synchronous, Feature::Apart]);

    pub const fn of(features: &[Feature]) -> Self {
        Self(0).and(features)
    }

    pub const fn and(self, features: &[Feature]) -> Self {
        match features {
            [] => self,
            [first, rest @ ..] => Self(self.0 | 1 << *first as u16).and(rest),
        }
    }

    pub const fn has(self, feature: Feature) -> bool {
        self.0 >> feature as u16 & 1 == 1
    }

    pub const fn includes(self, other: Self) -> bool {
        self.0 & other.0 == other.0
    }
}

impl FromIterator<Feature> for Features {
    fn from_iter<I: IntoIterator<Item = Feature>>(features: I) -> Self {
        features.into_iter().fold(Self::default(), |set, feature| set.and(&[feature]))
    }
}
