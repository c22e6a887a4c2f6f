//! What is decided so far, what follows from that, and the trail by which it is taken back.
//!
//! A bundle is assigned only where it keeps every rule with those assigned before it, the order inside a station aside.
//! Nor does a bundle at home break a rule between itself and one that is assigned. A method that draws consequences
//! returns false on a contradiction, after which the state must be taken back.

use std::sync::Arc;

use super::bundles::Bundles;
use super::loads::Loads;
use crate::model::rules::{ENDLESS, Gap};
use crate::model::{Positions, Workplace};
use crate::question::{Caps, Measure, Value};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Status {
    /// It may still keep today's workplace, and is expected to.
    AtHome,
    /// It has no home or must leave it.
    Unassigned,
    Assigned,
}

/// Where a bundle may still go.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Domain {
    pub first: usize,
    pub last: usize,
    pub positions: Positions,
    pub status: Status,
}

#[derive(Clone, Copy, Debug)]
pub enum Decision {
    Assign(usize, Workplace),
    Exclude(usize, Workplace),
}

pub struct State<'a> {
    pub bundles: Arc<Bundles<'a>>,
    pub stations: usize,
    pub cycle: Value,
    pub domains: Vec<Domain>,
    /// By bundle: the workplaces inside its domain that it may not take.
    excluded: Vec<Vec<Workplace>>,
    /// Of the assigned bundles, and of those together with the bundles at home.
    pub assigned: Loads<'a>,
    pub expected: Loads<'a>,
    /// By station: its assigned bundles, each with its position.
    in_station: Vec<Vec<(usize, usize)>>,
    pub unassigned: Vec<usize>,
    place_in_unassigned: Vec<usize>,
    /// The cost of the moves that are sure.
    pub paid: u64,
    /// By station: whether a bundle of it has changed its status since this was last reset.
    pub is_stale: Vec<bool>,
    /// Steps done and not yet charged to a budget.
    pub work: usize,
    /// The bundles whose neighbours have yet to learn of their domains.
    changed: Vec<usize>,
    /// Each change to a bundle: its old domain, or `None` for an exclusion.
    trail: Vec<(usize, Option<Domain>)>,
}

impl<'a> State<'a> {
    /// Every home lies within the `stations`. Nothing is propagated yet.
    pub fn new(bundles: Arc<Bundles<'a>>, stations: usize, caps: &Caps) -> Self {
        let (count, groups) = (bundles.len(), bundles.problem.groups());
        let domain = |bundle: usize| {
            let (first, last) = groups.span_of(bundles.tasks.row(bundle)[0] as usize);
            let status = if bundles.homes[bundle].is_some() { Status::AtHome } else { Status::Unassigned };
            let last = last.min(caps.most_stations().clamp(1, stations) - 1);
            Domain { first, last, positions: groups.positions[bundle], status }
        };
        let loads = Loads::new(&bundles, stations, caps);
        let mut state = Self {
            cycle: caps.most(Measure::CycleTime),
            domains: (0..count).map(domain).collect(),
            excluded: vec![vec![]; count],
            assigned: loads.clone(),
            expected: loads,
            in_station: vec![vec![]; stations],
            unassigned: vec![],
            place_in_unassigned: vec![0; count],
            paid: 0,
            is_stale: vec![true; stations],
            work: (count + stations) * bundles.resources.len(),
            changed: vec![],
            trail: vec![],
            bundles,
            stations,
        };
        (0..count).for_each(|bundle| state.book(bundle, 1));
        state
    }

    #[inline]
    pub fn is_at_home(&self, bundle: usize) -> bool {
        self.domains[bundle].status == Status::AtHome
    }

    /// The bundles of a workplace that may still leave it, the cheapest first.
    #[inline]
    pub fn at_home(&self, at: Workplace) -> impl Iterator<Item = usize> + Clone {
        self.bundles.residents(at).filter(|&bundle| self.is_at_home(bundle))
    }

    /// The bundles that are expected in a station, each with its position.
    pub fn expected_in(&self, station: usize) -> impl Iterator<Item = (usize, usize)> + Clone {
        let at_home = move |at: Workplace| self.at_home(at).map(move |bundle| (bundle, at.position));
        self.in_station[station].iter().copied().chain(self.bundles.workplaces(station).flat_map(at_home))
    }

    /// A point to come back to.
    pub fn mark(&self) -> usize {
        self.trail.len()
    }

    pub fn undo(&mut self, mark: usize) {
        self.changed.clear();
        while self.trail.len() > mark {
            match self.trail.pop() {
                Some((bundle, Some(old))) => self.replace(bundle, old),
                Some((bundle, None)) => _ = self.excluded[bundle].pop(),
                None => {}
            }
        }
    }

    fn replace(&mut self, bundle: usize, domain: Domain) {
        if domain.status == self.domains[bundle].status {
            self.domains[bundle] = domain;
        } else {
            self.book(bundle, -1);
            self.domains[bundle] = domain;
            self.book(bundle, 1);
        }
    }

    /// A `sign` of 1 counts a bundle under its status, and -1 takes that back.
    fn book(&mut self, bundle: usize, sign: i64) {
        let (bundles, Domain { first, positions, status, .. }) = (&*self.bundles, self.domains[bundle]);
        let (at, cost) = match status {
            Status::AtHome => (bundles.homes[bundle], 0),
            Status::Unassigned => {
                if sign > 0 {
                    self.place_in_unassigned[bundle] = self.unassigned.len();
                    self.unassigned.push(bundle);
                } else {
                    let place = self.place_in_unassigned[bundle];
                    self.unassigned.swap_remove(place);
                    self.unassigned.get(place).inspect(|&&moved| self.place_in_unassigned[moved] = place);
                }
                (None, bundles.costs[bundle])
            }
            Status::Assigned => {
                let at = Workplace { station: first, position: positions.width() - 1 };
                // Only the trail takes an assignment back, so that is always the latest.
                if sign > 0 {
                    self.in_station[first].push((bundle, at.position))
                } else {
                    _ = self.in_station[first].pop()
                }
                self.assigned.count(bundles, bundle, at, sign);
                (Some(at), bundles.cost_at(bundle, at))
            }
        };
        self.paid = self.paid.wrapping_add_signed(sign * cost as i64);
        if let Some(at) = at {
            self.expected.count(bundles, bundle, at, sign);
            self.is_stale[at.station] = true;
            self.work += 1;
        }
    }

    /// Draws what follows from the rules alone.
    pub fn begin(&mut self) -> bool {
        let problem = self.bundles.problem;
        let last_first = problem.order.iter().rev().map(|&task| problem.groups().bundles.part[task]);
        let is_open = (0..self.domains.len()).all(|bundle| self.revise(bundle));
        self.changed = last_first.collect();
        is_open && self.propagate()
    }

    pub fn decide(&mut self, decision: Decision) -> bool {
        let holds = match decision {
            Decision::Assign(bundle, at) => self.narrow(bundle, at.station, at.station, Positions::only(at.position)),
            Decision::Exclude(bundle, at) if self.domains[bundle].status == Status::Assigned => {
                !self.in_station[at.station].contains(&(bundle, at.position))
            }
            Decision::Exclude(bundle, at) => {
                self.trail.push((bundle, None));
                self.excluded[bundle].push(at);
                self.revise(bundle)
            }
        };
        holds && self.propagate()
    }

    /// Takes from the unassigned bundles the first and last stations that have filled up.
    pub fn revise_unassigned(&mut self) -> bool {
        // A bundle that gets assigned gives its place in the list to the last, which has been seen.
        (0..self.unassigned.len()).rev().all(|place| self.revise(self.unassigned[place])) && self.propagate()
    }

    /// The positions of a station that are open to a bundle with this domain.
    #[inline]
    pub fn open_positions(&self, bundle: usize, domain: &Domain, station: usize) -> Positions {
        let (bundles, rules) = (&*self.bundles, &self.bundles.problem.rules);
        let has_partner_in_reach = |gap: &Gap| {
            let Domain { first, last, .. } = self.domains[gap.partner_of(bundle)];
            let nearest = first.saturating_sub(station) + station.saturating_sub(last);
            nearest <= gap.max && gap.min <= station.abs_diff(first).max(station.abs_diff(last))
        };
        if station < domain.first || station > domain.last || !bundles.gaps[bundle].iter().all(has_partner_in_reach) {
            return Positions::NONE;
        }
        let mut positions = domain.positions & rules.open(station);
        if !rules.within.all.is_empty() {
            positions = bundles.tasks.of(bundle).fold(positions, |all, task| all & rules.allowed(task, station));
        }
        let is_open = |&position: &usize| {
            let at = Workplace { station, position };
            self.assigned.admits(bundles, bundle, at) && !self.excluded[bundle].contains(&at)
        };
        positions.iter().filter(is_open).collect()
    }

    #[inline]
    fn narrow(&mut self, bundle: usize, first: usize, last: usize, positions: Positions) -> bool {
        let old = self.domains[bundle];
        let (first, last) = (old.first.max(first), old.last.min(last));
        let new = Domain { first, last, positions: old.positions & positions, ..old };
        new == old || (old.status != Status::Assigned && self.shrink(bundle, new))
    }

    fn revise(&mut self, bundle: usize) -> bool {
        self.domains[bundle].status == Status::Assigned || self.shrink(bundle, self.domains[bundle])
    }

    /// Gives a bundle what is open of this domain, and the status that follows.
    fn shrink(&mut self, bundle: usize, mut domain: Domain) -> bool {
        let is_open = |&station: &usize| !self.open_positions(bundle, &domain, station).is_empty();
        let Some(first) = (domain.first..domain.last + 1).find(is_open) else { return false };
        let last = (first + 1..domain.last + 1).rfind(is_open).unwrap_or(first);
        self.work += 2 + (first - domain.first) + (domain.last - last);
        (domain.first, domain.last) = (first, last);
        if first == last {
            domain.positions = self.open_positions(bundle, &domain, first);
        }
        let is_home_open = |home: Workplace| self.open_positions(bundle, &domain, home.station).has(home.position);
        if first == last && domain.positions.len() == 1 {
            domain.status = Status::Assigned;
        } else if domain.status == Status::AtHome && !self.bundles.homes[bundle].is_some_and(is_home_open) {
            domain.status = Status::Unassigned;
        }
        if domain != self.domains[bundle] {
            self.trail.push((bundle, Some(self.domains[bundle])));
            self.replace(bundle, domain);
            self.changed.push(bundle);
        }
        true
    }

    /// Passes every change on, until nothing more follows.
    fn propagate(&mut self) -> bool {
        let bundles = self.bundles.clone();
        while let Some(bundle) = self.changed.pop() {
            let Domain { first, last, positions, .. } = self.domains[bundle];
            let others = if positions.len() == 1 { Positions::ALL.without(positions) } else { Positions::ALL };
            self.work += (bundles.successors.degree(bundle) + bundles.predecessors.degree(bundle)) / 8;
            let holds = bundles.successors.of(bundle).all(|next| self.narrow(next, first, ENDLESS, Positions::ALL))
                && bundles.predecessors.of(bundle).all(|previous| self.narrow(previous, 0, last, Positions::ALL))
                && bundles.synchronous.of(bundle).all(|partner| self.narrow(partner, first, last, others))
                && bundles.gaps[bundle].iter().all(|gap| self.revise(gap.partner_of(bundle)));
            if !holds {
                return false;
            }
        }
        true
    }
}
