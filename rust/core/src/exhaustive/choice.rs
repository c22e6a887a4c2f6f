//! Branching on what is hardest: a task afloat with few seats left, or else a trouble with few ways out.

use super::propagate::Decision;
use super::search::Branch;
use super::state::State;
use super::troubles::{Trouble, Troubles};
use super::ways::{Way, Ways};

/// The most troubles whose ways are counted at one node.
const TROUBLES_COMPARED: usize = 3;
/// Beyond so many of a task's mated-stations, the rest are taken to be open.
const STATIONS_COUNTED: usize = 8;

pub struct Chooser {
    /// By task: how hard it has been to place. It rises with each dead end.
    weights: Vec<f32>,
    ways: Ways,
    best: Vec<Way>,
    trial: Vec<Way>,
}

impl Chooser {
    pub fn new(state: &State) -> Self {
        let setting = &state.setting;
        let rules = &setting.line.rules;
        let weight = |task: usize| {
            let share =
                setting.resources.iter().map(|it| it.amounts[task] as f32 / it.limit.max(1) as f32).sum::<f32>();
            let partners = rules.same.degree(task) + rules.synchronous.degree(task) + setting.gaps_of(task).count();
            let meters = rules.meters.groups_of(task).len() + rules.meters.spreads_of(task).len();
            1.0 + 4.0 * share + (partners + meters) as f32
        };
        let weights = (0..setting.line.len()).map(weight).collect();
        Self { weights, ways: Ways::new(state), best: vec![], trial: vec![] }
    }

    pub fn blame(&mut self, task: usize) {
        self.weights[task] += 1.0;
    }

    /// Adds branches that between them hold every balance of the node within the cap on moves.
    pub fn branches(&mut self, state: &mut State, troubles: &Troubles, most: u64, branches: &mut Vec<Branch>) {
        self.best.clear();
        let suspects = match self.hardest_afloat(state) {
            Some(task) => {
                state.work += self.ways.list(state, troubles, task, most, &mut self.best);
                vec![]
            }
            None => self.hardest_trouble(state, troubles, most),
        };
        state.work += self.best.len();
        self.best.sort_unstable_by(|a, b| a.rank.total_cmp(&b.rank));
        if suspects.is_empty() {
            branches.extend(self.best.iter().map(|&Way { task, seat, .. }| Branch::Try(Decision::Take { task, seat })));
        } else if !self.best.is_empty() {
            self.leave_or_stay(state, &suspects, branches);
        }
    }

    /// Each way is tried and then ruled out, and a suspect that has no way left stays at home.
    fn leave_or_stay(&self, state: &State, suspects: &[usize], branches: &mut Vec<Branch>) {
        let stay = |task: usize| state.setting.homes[task].map(|seat| Branch::Learn(Decision::Take { task, seat }));
        let last_ways: Vec<Option<usize>> =
            suspects.iter().map(|&task| self.best.iter().rposition(|way| way.task == task)).collect();
        branches
            .extend(suspects.iter().zip(&last_ways).filter(|(_, last)| last.is_none()).flat_map(|(&it, _)| stay(it)));
        for (place, &Way { task, seat, .. }) in self.best.iter().enumerate() {
            branches.push(Branch::Try(Decision::Take { task, seat }));
            if last_ways.contains(&Some(place)) {
                branches.extend(stay(task));
            } else {
                branches.push(Branch::Learn(Decision::Avoid { task, seat }));
            }
        }
        branches.pop();
    }

    fn hardest_afloat(&self, state: &mut State) -> Option<usize> {
        if let [only] = state.afloat[..] {
            return Some(only);
        }
        let mut hardest = None;
        let mut least_ease = f32::MAX;
        for &task in &state.afloat {
            let domain = &state.domains[task];
            let enough = least_ease * self.weights[task];
            let counted_to = domain.last.min(domain.first + STATIONS_COUNTED);
            let mut seats = (domain.last - counted_to) * domain.sides.len();
            for station in domain.first..=counted_to {
                seats += state.open_sides(task, domain, station).len();
                state.work += 1;
                if seats as f32 >= enough {
                    break;
                }
            }
            if (seats as f32) < enough {
                hardest = Some(task);
                least_ease = seats as f32 / self.weights[task];
            }
        }
        hardest
    }

    /// Returns its suspects, and leaves their ways as the best.
    fn hardest_trouble(&mut self, state: &mut State, troubles: &Troubles, most: u64) -> Vec<usize> {
        let mut gravest: Vec<(f32, Trouble)> = troubles.list.iter().map(|&it| (gravity(state, it), it)).collect();
        gravest.sort_unstable_by(|a, b| b.0.total_cmp(&a.0));
        state.work += gravest.len();
        let mut hardest = None;
        for &(_, trouble) in gravest.iter().take(TROUBLES_COMPARED) {
            let suspects = state.suspects(trouble);
            let enough = if hardest.is_some() { self.best.len() } else { usize::MAX };
            self.trial.clear();
            for &task in &suspects {
                if self.trial.len() < enough {
                    state.work += self.ways.list(state, troubles, task, most, &mut self.trial);
                }
            }
            if self.trial.len() < enough {
                std::mem::swap(&mut self.best, &mut self.trial);
                hardest = Some(suspects);
            }
        }
        hardest.unwrap_or_default()
    }
}

/// How far a trouble is from being put right, in mean tasks.
fn gravity(state: &State, trouble: Trouble) -> f32 {
    match trouble {
        Trouble::Seat(seat) => state.setting.excess(state.expected.loads.at(seat).iter().copied()),
        Trouble::Timing(_) => 0.0,
        Trouble::Clash(_) | Trouble::Spread(_) => f32::MAX,
    }
}
