//! What to branch on: an unassigned bundle with few workplaces left, or else a violation with few moves that mend it.

use super::state::{Decision, State};
use super::violations::{StationBound, Violation, Violations};
use crate::model::Workplace;
use crate::search::tuning::exhaustive as tuning;

/// What a node does, in turn.
#[derive(Clone, Copy, Debug)]
pub enum Branch {
    Try(usize, Workplace),
    /// It holds for the node's later tries, as the earlier ones have covered the rest.
    Learn(Decision),
}

#[derive(Clone, Copy, Debug)]
struct Move {
    bundle: usize,
    to: Workplace,
    /// The lower the better.
    rank: f32,
}

pub struct Brancher {
    /// By bundle: how hard it has been to assign. It rises with each dead end.
    pub weights: Vec<f32>,
    /// The cap on moves, and the cost of a typical one.
    pub most: u64,
    mean_cost: f32,
    moves: Vec<Move>,
    /// By station: what the bundles that precedence drags along cost beyond the bound, if the one in hand goes there.
    drag: Vec<u64>,
    /// By station: the cost of the bundles that are dragged out of it.
    dragged_out: Vec<u64>,
    /// By bundle: the last walk along the arcs that reached it.
    reached_in: Vec<u64>,
    walk: u64,
    frontier: Vec<usize>,
}

impl Brancher {
    pub fn new(state: &State, most: u64) -> Self {
        let (bundles, count) = (&*state.bundles, state.bundles.len());
        let limits: Vec<i64> = bundles.resources.iter().map(|it| bundles.most(it, state.cycle).max(1)).collect();
        let weight = |bundle: usize| {
            let shares =
                bundles.resources.iter().zip(&limits).map(|(it, &most)| it.amounts[bundle] as f32 / most as f32);
            let rules = bundles.synchronous.degree(bundle) + bundles.gaps[bundle].len() + bundles.tools.degree(bundle);
            tuning::SIZE_WEIGHT * shares.sum::<f32>() + rules as f32
        };
        Self {
            weights: (0..count).map(weight).collect(),
            most,
            mean_cost: bundles.costs.iter().sum::<u64>().max(1) as f32 / count as f32,
            moves: vec![],
            drag: vec![0; state.stations],
            dragged_out: vec![0; state.stations],
            reached_in: vec![0; count],
            walk: 0,
            frontier: vec![],
        }
    }

    /// Adds branches that between them hold every balance of the node within the cap on moves.
    pub fn branch(&mut self, state: &mut State, violations: &Violations, branches: &mut Vec<Branch>) {
        self.moves.clear();
        let hardest = self.hardest_unassigned(state);
        let suspects = match hardest {
            Some(bundle) => {
                state.work += self.list_moves(state, violations, bundle, None);
                vec![]
            }
            None => self.hardest_violation(state, violations),
        };
        state.work += self.moves.len();
        self.moves.sort_unstable_by(|a, b| a.rank.total_cmp(&b.rank));
        if hardest.is_some() || self.moves.is_empty() {
            return branches.extend(self.moves.iter().map(|it| Branch::Try(it.bundle, it.to)));
        }
        // Each move is tried and then excluded, and a suspect that has no move left stays at home.
        let stay = |bundle: usize| state.bundles.homes[bundle].map(|home| Decision::Assign(bundle, home));
        let last_move = |&bundle: &usize| self.moves.iter().rposition(|it| it.bundle == bundle);
        let last_moves: Vec<Option<usize>> = suspects.iter().map(last_move).collect();
        let unmovable = suspects.iter().zip(&last_moves).filter(|(_, last)| last.is_none());
        branches.extend(unmovable.filter_map(|(&bundle, _)| stay(bundle)).map(Branch::Learn));
        for (place, &Move { bundle, to, .. }) in self.moves.iter().enumerate() {
            let learnt = stay(bundle).filter(|_| last_moves.contains(&Some(place)));
            branches.extend([Branch::Try(bundle, to), Branch::Learn(learnt.unwrap_or(Decision::Exclude(bundle, to)))]);
        }
        branches.pop();
    }

    /// That with the fewest workplaces for its weight.
    fn hardest_unassigned(&self, state: &mut State) -> Option<usize> {
        if let [only] = state.unassigned[..] {
            return Some(only);
        }
        let (mut hardest, mut least_ease) = (None, f32::MAX);
        for &bundle in &state.unassigned {
            let (domain, enough) = (&state.domains[bundle], least_ease * self.weights[bundle]);
            let counted_to = domain.last.min(domain.first + tuning::STATIONS_COUNTED);
            let mut workplaces = (domain.last - counted_to) * domain.positions.len();
            for station in domain.first..=counted_to {
                workplaces += state.open_positions(bundle, domain, station).len();
                state.work += 1;
                if workplaces as f32 >= enough {
                    break;
                }
            }
            if (workplaces as f32) < enough {
                (hardest, least_ease) = (Some(bundle), workplaces as f32 / self.weights[bundle]);
            }
        }
        hardest
    }

    /// Returns its suspects, and lists its moves.
    fn hardest_violation(&mut self, state: &mut State, violations: &Violations) -> Vec<usize> {
        let gravity = |violation: Violation| match violation {
            Violation::Overload(at) => excess(state, at, 0, 0),
            Violation::Order(_) => 0.0,
            Violation::Setups(_) => -1.0,
            Violation::Pair(_) | Violation::Tool(_) => f32::MAX,
        };
        let mut gravest: Vec<(f32, Violation)> = violations.list.iter().map(|&it| (gravity(it), it)).collect();
        gravest.sort_unstable_by(|a, b| b.0.total_cmp(&a.0));
        state.work += gravest.len();
        let mut hardest = None;
        for &(_, violation) in gravest.iter().take(tuning::VIOLATIONS_COMPARED) {
            let (suspects, fewest) = (state.suspects(violation), self.moves.len());
            let too_many = if hardest.is_some() { 2 * fewest } else { usize::MAX };
            let station = if let Violation::Setups(station) = violation { Some(station) } else { None };
            let others = (0..station.map_or(0, |_| state.bundles.len())).filter(|bundle| !suspects.contains(bundle));
            for (bundle, to) in suspects.iter().map(|&it| (it, None)).chain(others.map(|it| (it, station))) {
                if self.moves.len() < too_many && state.is_at_home(bundle) {
                    state.work += self.list_moves(state, violations, bundle, to);
                }
            }
            if self.moves.len() < too_many {
                self.moves.drain(..fewest);
                hardest = Some(suspects);
            } else {
                self.moves.truncate(fewest);
            }
        }
        hardest.unwrap_or_default()
    }

    /// Lists where a bundle could go within the cap on moves, in one station or in any. Returns the steps taken.
    fn list_moves(&mut self, state: &State, violations: &Violations, bundle: usize, station: Option<usize>) -> usize {
        let (bundles, domain) = (&*state.bundles, state.domains[bundle]);
        let home = bundles.homes[bundle].filter(|_| state.is_at_home(bundle));
        let overload = |at: Workplace| violations.overloads[bundles.index(at)].unwrap_or(0);
        // The bound and the excess as they stand once the bundle has gone.
        let (mut bound, mut relief, mut at_home) = (violations.bound, 0.0, StationBound::default());
        if let Some(home) = home {
            let (before, left) = (violations.by_station[home.station], state.overload_cost(home, None, Some(bundle)));
            at_home.of_overloads = before.of_overloads - overload(home) + left.unwrap_or(0);
            bound = bound - before.cost() + at_home.cost() + bundles.costs[bundle];
            relief = excess(state, home, bundle, 0) - excess(state, home, bundle, -1);
        }
        let Some(allowance) = self.most.checked_sub(bound) else { return 1 };
        let bound_of = |station: usize| match home {
            Some(home) if home.station == station => at_home,
            _ => violations.by_station[station],
        };
        self.drag[domain.first..=domain.last].fill(0);
        let last = self.add_drag(state, bundle, true, allowance, |station| bound_of(station).cost());
        let first = self.add_drag(state, bundle, false, allowance, |station| bound_of(station).cost());
        for station in (first..=last).filter(|&it| station.is_none_or(|station| station == it)) {
            for position in state.open_positions(bundle, &domain, station).iter() {
                let (to, mut after) = (Workplace { station, position }, bound_of(station));
                if Some(to) == home {
                    continue;
                }
                after.of_overloads += state.overload_cost(to, Some(bundle), None).unwrap_or(0);
                after.of_overloads -= overload(to);
                let mut bound = bound - bound_of(station).cost() + after.cost() + self.drag[station];
                if home.is_none() {
                    bound += bundles.cost_at(bundle, to).saturating_sub(bundles.costs[bundle]);
                }
                if bound <= self.most {
                    let more = bound.saturating_sub(violations.bound) as f32;
                    let moves = (more + tuning::DRAG_WEIGHT * self.drag[station] as f32) / self.mean_cost;
                    let more_excess = excess(state, to, bundle, 1) - excess(state, to, bundle, 0) - relief;
                    let room = state.expected.room(bundles, to, 0, Some(bundle)) as f32;
                    let slack = (room / bundles.resources[0].mean_amount).clamp(0.0, tuning::MOST_SLACK);
                    let rank = moves + tuning::EXCESS_WEIGHT * more_excess + tuning::SLACK_WEIGHT * slack;
                    self.moves.push(Move { bundle, to, rank });
                }
            }
        }
        4 + 2 * (last + 1).saturating_sub(first) + (domain.last - domain.first) / 8
    }

    /// Takes a bundle along its domain in one direction, and adds the cost of the bundles at home that it overtakes.
    /// Returns the furthest station at which that is within the `allowance`.
    fn add_drag(
        &mut self,
        state: &State,
        bundle: usize,
        is_forward: bool,
        allowance: u64,
        bound_of: impl Fn(usize) -> u64,
    ) -> usize {
        let (bundles, domain) = (&*state.bundles, state.domains[bundle]);
        let arcs = if is_forward { &bundles.successors } else { &bundles.predecessors };
        let station_after = |steps: usize| if is_forward { domain.first + steps } else { domain.last - steps };
        let (length, mut cost) = (domain.last - domain.first, 0);
        if bundles.today.is_none() {
            return station_after(length);
        }
        self.walk += 1;
        self.reached_in[bundle] = self.walk;
        self.frontier.clear();
        self.dragged_out.fill(0);
        self.reach(arcs.of(bundle));
        for steps in 0..=length {
            let (station, mut place) = (station_after(steps), 0);
            while let Some(&other) = self.frontier.get(place) {
                let home = bundles.homes[other].filter(|_| state.is_at_home(other)).map(|home| home.station);
                if home.is_some_and(|home| if is_forward { home >= station } else { home <= station }) {
                    place += 1;
                    continue;
                }
                self.frontier.swap_remove(place);
                if let Some(home) = home {
                    cost -= self.dragged_out[home].saturating_sub(bound_of(home));
                    self.dragged_out[home] += bundles.costs[other];
                    cost += self.dragged_out[home].saturating_sub(bound_of(home));
                    self.reach(arcs.of(other));
                }
            }
            if cost > allowance && steps > 0 {
                return station_after(steps - 1);
            }
            self.drag[station] += cost;
        }
        station_after(length)
    }

    fn reach(&mut self, bundles: impl Iterator<Item = usize>) {
        let is_new = |&bundle: &usize| std::mem::replace(&mut self.reached_in[bundle], self.walk) != self.walk;
        self.frontier.extend(bundles.filter(is_new));
    }
}

/// By how many mean bundles a workplace is over its worst limit, with `sign` times a bundle added.
#[inline]
fn excess(state: &State, at: Workplace, bundle: usize, sign: i64) -> f32 {
    let bundles = &*state.bundles;
    let room = |number: usize| state.expected.room(bundles, at, number, None) as f32;
    let resources = bundles.resources.iter().enumerate();
    resources
        .map(|(number, it)| ((sign * it.amounts[bundle]) as f32 - room(number)) / it.mean_amount)
        .fold(0.0, f32::max)
}
