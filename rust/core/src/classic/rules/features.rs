//! What a line or a question asks of an engine, and what an engine can take.

/// One thing that an engine must know of to be right about a line that has it.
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

/// There is no set of all features. Every engine lists its own, so a new feature is one that none of them takes.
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
