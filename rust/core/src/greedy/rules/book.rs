//! The restricted tasks of a line, numbered among themselves so that a decode keeps and copies little.

use std::ops::Range;
use std::sync::Arc;

use crate::greedy::guide::shortest_times;
use crate::line::{Line, Time};
use crate::rules::{ENDLESS, Feature, Features};
use crate::sides::SideSet;

/// The entry of a task that no primitive names.
const FREE: u32 = u32::MAX;
/// More than the gains for not waiting and for filling a station together.
const FIRM_PULL: i32 = 3;
/// The `max` of a link that sets none.
pub(super) const UNLIMITED: u32 = u32::MAX;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Bond {
    Same,
    Synchronous,
    /// The two mated-stations differ by the link's `min` to `max`.
    Gap,
}

/// One end of a tie or a gap.
#[derive(Clone, Copy, Debug)]
pub(super) struct Link {
    /// The entry of the other end.
    pub partner: u32,
    pub bond: Bond,
    pub min: u32,
    pub max: u32,
}

#[derive(Clone, Debug)]
pub(super) struct Entry {
    pub task: u32,
    pub sides: SideSet,
    links: Range<u32>,
    /// The first and the last mated-station of its places, if it is bound to any.
    pub span: Option<(usize, usize)>,
    /// The time that a side must have left after it for the rest of its group, if it comes first.
    pub reserve: Time,
    /// Its link, if that is all that it has and is positive or negative zoning. Most entries are of this kind.
    pub only_link: Option<Link>,
    pub is_synchronous: bool,
    pub is_metered: bool,
    /// Whether its mated-station matters to those that follow, beyond the fact that it is placed.
    pub is_remembered: bool,
}

#[derive(Clone, Debug)]
pub(crate) struct Book {
    pub line: Arc<Line>,
    pub(super) entries: Vec<Entry>,
    links: Vec<Link>,
    entry_of: Vec<u32>,
    pub has_meters: bool,
    /// Whether a task that is not barred may still find no room on a side.
    pub checks_room: bool,
    /// Whether a task is barred from the side opposite its positive-zoning partner.
    pub(super) holds_groups: bool,
    /// What a task gains for a partner that draws it.
    pub(super) pull: i32,
    /// No task gains more than this from the restrictions.
    pub most_gain: u32,
}

impl Book {
    /// All that a [`super::Ledger`] knows of.
    pub const TAKES: Features =
        Features::TEXTBOOK.and(&[Feature::Gaps, Feature::Sums, Feature::Varieties, Feature::Spreads]);

    pub fn new(line: Arc<Line>) -> Self {
        let (entry_of, has_meters) = (vec![FREE; line.len()], !line.rules.meters.is_empty());
        let mut book = Self {
            entry_of,
            has_meters,
            checks_room: has_meters,
            holds_groups: false,
            pull: 1,
            line,
            entries: vec![],
            links: vec![],
            most_gain: 0,
        };
        if book.line.restrictions.is_empty() {
            return book;
        }
        let restricted: Vec<usize> = (0..book.line.len()).filter(|&task| is_named(&book.line, task)).collect();
        for (entry, &task) in restricted.iter().enumerate() {
            book.entry_of[task] = entry as u32;
        }
        restricted.into_iter().for_each(|task| book.add(task));
        book
    }

    fn add(&mut self, task: usize) {
        let rules = &self.line.rules;
        let tie = |partner: usize, bond: Bond| Link { partner: self.entry_of[partner], bond, min: 0, max: UNLIMITED };
        let narrow = |stations: usize| u32::try_from(stations).unwrap_or(UNLIMITED);
        let first_link = self.links.len() as u32;
        self.links.extend(rules.same.of(task).map(|partner| tie(partner, Bond::Same)));
        self.links.extend(rules.synchronous.of(task).map(|partner| tie(partner, Bond::Synchronous)));
        self.links.extend(rules.apart.of(task).map(|partner| Link { min: 1, ..tie(partner, Bond::Gap) }));
        for gap in rules.gaps.of(task) {
            self.links.push(Link {
                min: narrow(gap.min),
                max: narrow(gap.max),
                ..tie(gap.partner_of(task), Bond::Gap)
            });
        }
        let span = rules.places.binds(task).then(|| rules.places.span(task));
        let pulls = rules.same.degree(task) + rules.gaps.of(task).len() + rules.meters.spreads_of(task).len();
        self.most_gain = self.most_gain.max(pulls as u32 + u32::from(span.is_some_and(|(_, last)| last != ENDLESS)));
        let is_zoning = |link: &Link| link.bond != Bond::Synchronous && link.min <= 1 && link.max == UNLIMITED;
        let only_link = match self.links[first_link as usize..] {
            [link] if is_zoning(&link) && span.is_none() && !is_metered(&self.line, task) => Some(link),
            _ => None,
        };
        self.entries.push(Entry {
            only_link,
            task: task as u32,
            sides: self.line.sides_of(task),
            links: first_link..self.links.len() as u32,
            span,
            reserve: 0,
            is_synchronous: rules.synchronous.degree(task) > 0,
            is_metered: is_metered(&self.line, task),
            is_remembered: rules.gaps.of(task).any(|gap| gap.min > 1 || gap.max > 0),
        });
    }

    /// Gives each task a reserve for its `tail` or for the rest of its positive-zoning group, bars it from the side
    /// opposite a partner, and makes the pull of a partner one that no timing can outweigh.
    pub fn hold_groups_together(&mut self, tails: &[Time]) {
        let (groups, times) = (self.line.rules.same.components(), shortest_times(&self.line));
        let totals: Vec<Time> =
            (0..groups.count()).map(|group| groups.members.of(group).map(|task| times[task]).sum()).collect();
        for entry in &mut self.entries {
            let task = entry.task as usize;
            entry.reserve = tails[task].max(totals[groups.part[task]] - times[task]);
            self.checks_room |= entry.reserve > 0;
        }
        self.holds_groups = true;
        self.pull = FIRM_PULL;
        self.most_gain *= FIRM_PULL as u32;
    }

    #[inline(always)]
    pub fn is_restricted(&self, task: usize) -> bool {
        self.entry_of[task] != FREE
    }

    #[inline(always)]
    pub fn is_synchronous(&self, task: usize) -> bool {
        self.entry(task).is_some_and(|entry| self.entries[entry].is_synchronous)
    }

    #[inline(always)]
    pub(super) fn entry(&self, task: usize) -> Option<usize> {
        self.is_restricted(task).then(|| self.entry_of[task] as usize)
    }

    #[inline(always)]
    pub(super) fn links_of(&self, entry: &Entry) -> &[Link] {
        &self.links[entry.links.start as usize..entry.links.end as usize]
    }
}

fn is_metered(line: &Line, task: usize) -> bool {
    let meters = &line.rules.meters;
    meters.amounts_of(task).len() + meters.groups_of(task).len() + meters.spreads_of(task).len() > 0
}

fn is_named(line: &Line, task: usize) -> bool {
    let rules = &line.rules;
    rules.places.binds(task) || rules.has_partner(task) || rules.gaps.of(task).len() > 0 || is_metered(line, task)
}
