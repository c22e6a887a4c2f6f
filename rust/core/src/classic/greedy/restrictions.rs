//! What places, partners and scarce tools mean to a decode: where they bar a task, what they add to its priority, and
//! what counts as a violation of them.
//!
//! A ready task's [`Gains`] change only when a partner is placed or a station opens. They are worked out then and told
//! to a listener, so that a step costs a restricted task no more than any other.

use std::hint::select_unpredictable;
use std::ops::Range;
use std::sync::Arc;

use super::fitness::Violations;
use super::state::NOWHERE;
use super::{copy_list, refill};
use crate::bits::mix;
use crate::classic::{Side, SideSet, Textbook};
use crate::model::Time;
use crate::model::rules::ENDLESS;

/// The entry of a task that is not restricted.
const FREE: u32 = u32::MAX;
/// More than the gains for not waiting and for filling a workplace together.
const DECISIVE_GAIN: i32 = 3;
/// The `max` of a link that sets none.
const UNLIMITED: u32 = u32::MAX;

/// What the restrictions add to a ready task's priority on each side. It is negative where they bar the task.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[repr(align(8))]
pub(super) struct Gains(pub [i32; 2]);

impl Gains {
    /// Those of a task that is not ready.
    const BARRED: Self = Self([-1; 2]);

    #[inline(always)]
    fn new(sides: SideSet, gains: [i32; 2]) -> Self {
        Self(Side::BOTH.map(|side| select_unpredictable(sides.has(side), gains[side], -1)))
    }

    #[inline(always)]
    pub fn allows(self, side: Side) -> bool {
        self.0[side] >= 0
    }

    /// Whether the task gains on some side.
    #[inline(always)]
    pub fn favours(self) -> bool {
        self.0[Side::Left].max(self.0[Side::Right]) > 0
    }
}

/// Is told the old and the new gains of a task, unless that is synchronous.
pub(super) trait Listener: FnMut(usize, Gains, Gains) {}
impl<F: FnMut(usize, Gains, Gains)> Listener for F {}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Kind {
    Same,
    Synchronous,
    /// The two stations differ by the link's `min` to `max`.
    Gap,
}

/// One end of a restriction on two tasks.
#[derive(Clone, Copy, Debug)]
struct Link {
    /// The entry of the other end.
    partner: u32,
    kind: Kind,
    min: u32,
    max: u32,
}

#[derive(Clone, Debug)]
struct Entry {
    task: u32,
    sides: SideSet,
    /// Its gains where no restriction bears on it.
    usual: Gains,
    links: Range<u32>,
    /// Its link, if that is all that it has and is positive or negative zoning. Most entries are of this kind.
    only_link: Option<Link>,
    /// The first and the last station of its places, if it is bound to any.
    span: Option<(usize, usize)>,
    /// The time that a side must have left after it for the rest of its group, if it comes first.
    reserve: Time,
    is_synchronous: bool,
    needs_tool: bool,
    /// Whether its station matters to those that follow, beyond the fact that it is placed.
    is_remembered: bool,
}

/// The restricted tasks of a line, numbered among themselves so that a decode keeps and copies little.
#[derive(Clone, Debug)]
pub(super) struct Restricted {
    line: Arc<Textbook>,
    entries: Vec<Entry>,
    links: Vec<Link>,
    entry_of: Vec<u32>,
    /// Whether a task is barred from the side opposite its positive-zoning partner.
    holds_groups: bool,
    /// What a task gains for each partner that it can still join.
    partner_gain: i32,
    /// No task gains more than this, unless groups are held together.
    pub most_gain: usize,
}

impl Restricted {
    pub fn new(line: Arc<Textbook>) -> Self {
        let rules = &line.rules;
        let needs_tool = |task: usize| rules.resources.spreads_of(task).len() > 0;
        let is_restricted = |&task: &usize| {
            rules.places.binds(task) || rules.has_partner(task) || rules.gaps.of(task).len() > 0 || needs_tool(task)
        };
        let tasks: Vec<usize> = (0..line.len()).filter(is_restricted).collect();
        let (mut entry_of, mut entries, mut links, mut most_gain) = (vec![FREE; line.len()], vec![], vec![], 0);
        tasks.iter().zip(0..).for_each(|(&task, entry)| entry_of[task] = entry);
        let link = |partner: usize, kind: Kind, min: usize, max: usize| {
            let [min, max] = [min, max].map(|stations| u32::try_from(stations).unwrap_or(UNLIMITED));
            Link { partner: entry_of[partner], kind, min, max }
        };
        for task in tasks {
            let first_link = links.len() as u32;
            links.extend(rules.same.of(task).map(|partner| link(partner, Kind::Same, 0, ENDLESS)));
            links.extend(rules.synchronous.of(task).map(|partner| link(partner, Kind::Synchronous, 0, ENDLESS)));
            links.extend(rules.apart.of(task).map(|partner| link(partner, Kind::Gap, 1, ENDLESS)));
            links.extend(rules.gaps.of(task).map(|gap| link(gap.partner_of(task), Kind::Gap, gap.min, gap.max)));
            let partners = rules.same.degree(task) + rules.gaps.of(task).len() + rules.resources.spreads_of(task).len();
            most_gain = most_gain.max(partners + usize::from(rules.places.binds(task)));
            let is_zoning = |link: Link| link.kind != Kind::Synchronous && link.min <= 1 && link.max == UNLIMITED;
            let only_link = match links[first_link as usize..] {
                [link] if is_zoning(link) && !rules.places.binds(task) && !needs_tool(task) => Some(link),
                _ => None,
            };
            entries.push(Entry {
                only_link,
                task: task as u32,
                sides: line.sides_of(task),
                usual: Gains::new(line.sides_of(task), [0; 2]),
                links: first_link..links.len() as u32,
                span: rules.places.binds(task).then(|| rules.places.span(task)),
                reserve: 0,
                is_synchronous: rules.synchronous.degree(task) > 0,
                needs_tool: needs_tool(task),
                is_remembered: rules.gaps.of(task).any(|gap| gap.min > 1 || gap.max > 0),
            });
        }
        Self { line, entries, links, entry_of, holds_groups: false, partner_gain: 1, most_gain }
    }

    /// Gives each task its reserve, bars it from the side opposite a positive-zoning partner, and lets a partner add
    /// more to its priority than any timing can.
    pub fn hold_groups_together(&mut self, reserves: &[Time]) {
        self.entries.iter_mut().for_each(|entry| entry.reserve = reserves[entry.task as usize]);
        self.holds_groups = true;
        self.partner_gain = DECISIVE_GAIN;
    }

    #[inline(always)]
    pub fn is_synchronous(&self, task: usize) -> bool {
        self.entry(task).is_some_and(|entry| self.entries[entry].is_synchronous)
    }

    #[inline(always)]
    pub fn entry(&self, task: usize) -> Option<usize> {
        (self.entry_of[task] != FREE).then(|| self.entry_of[task] as usize)
    }

    #[inline(always)]
    fn links_of(&self, entry: &Entry) -> &[Link] {
        &self.links[entry.links.start as usize..entry.links.end as usize]
    }
}

/// Where one entry stands in a decode.
#[derive(Clone, Copy, Debug)]
struct Status {
    start: Time,
    gains: Gains,
    workplace: u32,
    is_ready: bool,
    is_volatile: bool,
}

/// How far a decode has spread one tool.
#[derive(Clone, Copy, Debug)]
struct Tool {
    /// How many workplaces have it.
    count: usize,
    /// By side, the last station that has it, and whether that workplace was one too many.
    station: [u32; 2],
    is_excess: [bool; 2],
}

/// Where one decode stands with the restrictions.
#[derive(Clone, Debug, Default)]
pub(super) struct RuleState {
    station: u32,
    statuses: Vec<Status>,
    /// Every ready entry that is synchronous, or whose gains may be others in the next station.
    volatile: Vec<u32>,
    /// The synchronous pairs of which both entries are ready.
    pairs: Vec<[u32; 2]>,
    /// The entries in the open station.
    here: Vec<u32>,
    tools: Vec<Tool>,
    /// Of the open station.
    pub violations: Violations,
    /// A hash of all that later stations inherit, beyond the set of tasks placed.
    pub history: u64,
}

impl RuleState {
    pub fn reset(&mut self, restricted: &Restricted) {
        let status = Status { start: 0, gains: Gains::BARRED, workplace: NOWHERE, is_ready: false, is_volatile: false };
        let tool = Tool { count: 0, station: [NOWHERE; 2], is_excess: [false; 2] };
        refill(&mut self.statuses, restricted.entries.len(), status);
        refill(&mut self.tools, restricted.line.rules.resources.spreads.len(), tool);
        self.volatile.clear();
        self.pairs.clear();
        self.here.clear();
        (self.station, self.violations, self.history) = Default::default();
    }

    pub fn copy_from(&mut self, other: &Self) {
        copy_list(&mut self.statuses, &other.statuses);
        copy_list(&mut self.tools, &other.tools);
        copy_list(&mut self.volatile, &other.volatile);
        copy_list(&mut self.pairs, &other.pairs);
        copy_list(&mut self.here, &other.here);
        (self.station, self.violations, self.history) = (other.station, other.violations, other.history);
    }

    /// Of a ready task.
    #[inline(always)]
    pub fn gains(&self, restricted: &Restricted, task: usize) -> Gains {
        let free = Gains::new(restricted.line.sides_of(task), [0; 2]);
        restricted.entry(task).map_or(free, |entry| self.statuses[entry].gains)
    }

    /// Makes a restricted task ready, and returns whether that completes a synchronous pair.
    #[inline]
    pub fn admit(&mut self, restricted: &Restricted, task: usize, mut listener: impl Listener) -> bool {
        let Some(number) = restricted.entry(task) else { return false };
        let (entry, pairs) = (&restricted.entries[number], self.pairs.len());
        self.statuses[number].is_ready = true;
        self.revise(restricted, number, &mut listener);
        if entry.is_synchronous {
            let partners = restricted.links_of(entry).iter().filter(|link| link.kind == Kind::Synchronous);
            let ready = partners.filter(|link| self.statuses[link.partner as usize].is_ready);
            self.pairs.extend(ready.map(|link| [number as u32, link.partner]));
        }
        self.pairs.len() > pairs
    }

    /// Notes where a task went. It may be left out for an unrestricted task on an open side.
    #[inline]
    pub fn place(&mut self, restricted: &Restricted, task: usize, side: Side, start: Time, mut tell: impl Listener) {
        let (places, station) = (&restricted.line.rules.places, self.station as usize);
        let is_open = places.open(station).has(side);
        self.violations.misplaced += u32::from(!is_open);
        let Some(number) = restricted.entry(task) else { return };
        let (entry, status) = (&restricted.entries[number], &mut self.statuses[number]);
        status.workplace = 2 * self.station + side.number() as u32;
        status.start = start;
        status.is_ready = false;
        self.here.push(number as u32);
        if let Some(link) = entry.only_link {
            tell(task, status.gains, Gains::BARRED);
            return self.revise(restricted, link.partner as usize, &mut tell);
        }
        if entry.is_synchronous {
            self.pairs.retain(|pair| !pair.contains(&(number as u32)));
        } else {
            tell(task, status.gains, Gains::BARRED);
        }
        if entry.span.is_some() && is_open {
            self.violations.misplaced += u32::from(!places.allowed(task, station).has(side));
        }
        if entry.is_remembered {
            self.history ^= mix((number as u64) << u32::BITS | u64::from(self.station));
        }
        if entry.needs_tool {
            self.take_tools(restricted, task, side, &mut tell);
        }
        for link in restricted.links_of(entry) {
            self.revise(restricted, link.partner as usize, &mut tell);
        }
    }

    #[inline(never)]
    fn take_tools(&mut self, restricted: &Restricted, task: usize, side: Side, listener: &mut impl Listener) {
        let limits = &restricted.line.rules.resources;
        for number in limits.spreads_of(task) {
            let (tool, limit) = (&mut self.tools[number], &limits.spreads[number]);
            if tool.station[side] != self.station {
                tool.count += 1;
                tool.station[side] = self.station;
                tool.is_excess[side] = tool.count > limit.max;
                self.history ^= mix(!((number as u64) << u32::BITS | tool.count as u64));
                let users = limit.tasks.iter().filter_map(|&task| restricted.entry(task));
                users.for_each(|user| self.revise(restricted, user, listener));
            }
            self.violations.unzoned += u32::from(self.tools[number].is_excess[side]);
        }
    }

    /// Works out the gains of an entry anew, if it is ready.
    #[inline(always)]
    fn revise(&mut self, restricted: &Restricted, number: usize, listener: &mut impl Listener) {
        if !self.statuses[number].is_ready {
            return;
        }
        let entry = &restricted.entries[number];
        let (gains, is_volatile) = match entry.only_link {
            Some(link) => (self.zoning_gains(restricted, entry, link), false),
            None => (self.fresh_gains(restricted, entry), entry.span.is_some() | entry.is_synchronous),
        };
        let (status, is_volatile) = (&mut self.statuses[number], is_volatile | (gains != entry.usual));
        let old = std::mem::replace(&mut status.gains, gains);
        if entry.only_link.is_some() || !entry.is_synchronous {
            listener(entry.task as usize, old, gains);
        }
        let is_listed = status.is_volatile;
        status.is_volatile |= is_volatile;
        // This spares a branch that no processor could predict.
        self.volatile.push(number as u32);
        self.volatile.truncate(self.volatile.len() - usize::from(is_listed | !is_volatile));
    }

    /// [`Self::fresh_gains`] without a branch, for an entry that has only this link.
    #[inline(always)]
    fn zoning_gains(&self, restricted: &Restricted, entry: &Entry, link: Link) -> Gains {
        // 0 or 1 where the partner is on the left or the right of the open station.
        let partner_side = self.statuses[link.partner as usize].workplace.wrapping_sub(2 * self.station);
        Gains([0, 1].map(|side| {
            let is_barred =
                (partner_side < 2) & ((link.kind == Kind::Gap) | (restricted.holds_groups & (partner_side != side)));
            entry.usual.0[side as usize]
                | -i32::from(is_barred)
                | (restricted.partner_gain * i32::from(partner_side == side))
        }))
    }

    #[inline(never)]
    fn fresh_gains(&self, restricted: &Restricted, entry: &Entry) -> Gains {
        let (rules, task, station) = (&restricted.line.rules, entry.task as usize, self.station as usize);
        let (mut sides, mut gains) = (entry.sides, [0; 2]);
        match entry.span {
            Some((_, last)) if station > last => {}
            Some((first, _)) if station < first => return Gains::BARRED,
            Some((_, last)) => {
                sides &= rules.places.allowed(task, station);
                gains = [i32::from(last != ENDLESS); 2];
            }
            None => {}
        }
        // A bit for each side, as in a `SideSet`.
        let mut allowed = u32::from(sides.bits());
        for link in restricted.links_of(entry) {
            let theirs = self.statuses[link.partner as usize].workplace;
            let distance = select_unpredictable(theirs == NOWHERE, UNLIMITED, self.station.wrapping_sub(theirs / 2));
            let is_in_reach = (link.max != UNLIMITED) & (distance <= link.max);
            let beside = u32::from((link.kind == Kind::Same) & (distance == 0)) << (theirs % 2);
            let favoured = select_unpredictable(is_in_reach, 0b11, beside);
            allowed &= select_unpredictable(restricted.holds_groups & (beside != 0), beside, 0b11);
            allowed = select_unpredictable(distance < link.min, 0, allowed);
            gains = [0, 1].map(|side| gains[side] + restricted.partner_gain * (favoured >> side & 1) as i32);
        }
        if entry.needs_tool {
            for tool in rules.resources.spreads_of(task).map(|number| &self.tools[number]) {
                gains = Side::BOTH.map(|side| gains[side] + i32::from(tool.station[side] == self.station));
            }
        }
        Gains::new(SideSet::from_bits(allowed as u8), gains)
    }

    /// Whether the gains of every ready task are what working them out anew gives.
    pub fn is_up_to_date(&self, restricted: &Restricted) -> bool {
        let mut ready = restricted.entries.iter().zip(&self.statuses).filter(|(_, status)| status.is_ready);
        ready.all(|(entry, status)| status.gains == self.fresh_gains(restricted, entry))
    }

    /// The time that a side must have left after a task, for the rest of a group that the task would begin there.
    #[inline]
    pub fn reserve(&self, restricted: &Restricted, task: usize) -> Time {
        let Some(entry) = restricted.entry(task).map(|number| &restricted.entries[number]) else { return 0 };
        let is_begun = |link: &Link| {
            (link.kind == Kind::Same || link.max == 0) && self.statuses[link.partner as usize].workplace != NOWHERE
        };
        if entry.reserve == 0 || restricted.links_of(entry).iter().any(is_begun) { 0 } else { entry.reserve }
    }

    #[inline(always)]
    pub fn ready_pairs(&self) -> usize {
        self.pairs.len()
    }

    /// The best-ranked synchronous pair that is not barred and `fits`, left task first. Its better-ranked task takes
    /// the side `first` if it may.
    pub fn best_pair(
        &self,
        restricted: &Restricted,
        first: Side,
        rank: impl Fn(usize) -> u32,
        fits: impl Fn(&[(usize, Side); 2]) -> bool,
    ) -> Option<[(usize, Side); 2]> {
        let open = restricted.line.rules.places.open(self.station as usize);
        let allows = |&(task, side): &(usize, Side)| open.has(side) && self.gains(restricted, task).allows(side);
        let assignable = |pair: &[u32; 2]| {
            let [a, b] = pair.map(|number| restricted.entries[number as usize].task as usize);
            let [better, worse] = if rank(a) < rank(b) { [a, b] } else { [b, a] };
            let arranged = |side: Side| {
                let [left, right] = if side == Side::Left { [better, worse] } else { [worse, better] };
                Some([(left, Side::Left), (right, Side::Right)]).filter(|pair| pair.iter().all(allows) && fits(pair))
            };
            Some(((rank(better), rank(worse)), arranged(first).or_else(|| arranged(first.opposite()))?))
        };
        self.pairs.iter().filter_map(assignable).min_by_key(|&(ranks, _)| ranks).map(|(_, pair)| pair)
    }

    /// Some of the ready tasks, among them all that are synchronous, barred from a side or favoured on one.
    pub fn volatile_tasks(&mut self, restricted: &Restricted) -> impl ExactSizeIterator<Item = usize> {
        self.volatile.retain(|&number| self.statuses[number as usize].is_ready);
        self.volatile.iter().map(|&number| restricted.entries[number as usize].task as usize)
    }

    /// Opens the next station. Returns the violations of the one that is full, and how many entries it revised.
    pub fn close(&mut self, restricted: &Restricted, mut listener: impl Listener) -> (Violations, usize) {
        let mut violations = std::mem::take(&mut self.violations);
        violations.unzoned += self.here.iter().map(|&entry| self.broken_kinds(restricted, entry as usize)).sum::<u32>();
        self.here.clear();
        self.station += 1;
        let revised = self.volatile.len();
        for at in 0..revised {
            let number = self.volatile[at] as usize;
            self.statuses[number].is_volatile = false;
            self.revise(restricted, number, &mut listener);
        }
        self.volatile.drain(..revised);
        (violations, revised)
    }

    /// How many kinds of link an entry breaks, once its station is full. A tied partner that is not here by now never
    /// will be. The partner of a gap counts only if it is placed, and else its own turn comes.
    #[inline(always)]
    fn broken_kinds(&self, restricted: &Restricted, number: usize) -> u32 {
        let own = self.statuses[number];
        let (mut is_parted, mut is_out_of_step, mut is_out_of_range) = (false, false, false);
        for link in restricted.links_of(&restricted.entries[number]) {
            let other = self.statuses[link.partner as usize];
            let distance = self.station.wrapping_sub(other.workplace / 2);
            // All three are worked out, since no processor could predict which is wanted.
            let starts_with_it = (other.workplace == own.workplace ^ 1) & (other.start == own.start);
            is_parted |= (link.kind == Kind::Same) & (other.workplace != own.workplace);
            is_out_of_step |= (link.kind == Kind::Synchronous) & !starts_with_it;
            is_out_of_range |= ((distance < link.min) | (distance > link.max)) & (other.workplace != NOWHERE);
        }
        u32::from(is_parted) + u32::from(is_out_of_step) + u32::from(is_out_of_range)
    }
}
