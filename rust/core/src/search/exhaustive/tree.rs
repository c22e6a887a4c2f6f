//! The depth-first search within some caps. It keeps its own stack, so that it can stop and go on later.

use super::branching::{Branch, Brancher};
use super::bundles::UNPAYABLE;
use super::orders::Orders;
use super::state::{Decision, State};
use super::violations::Violations;
use crate::budget::{Budget, Verdict};
use crate::model::Solution;
use crate::question::Caps;
use crate::search::tuning::exhaustive as tuning;

/// A node on the path. Its branches are those from `first` on in the tree's list, and `next` is due.
struct Frame {
    mark: usize,
    first: usize,
    next: usize,
}

pub struct Tree<'a> {
    state: State<'a>,
    violations: Violations,
    brancher: Brancher,
    /// The mark of the state under the rules alone, unless they contradict each other.
    root: Option<usize>,
    frames: Vec<Frame>,
    branches: Vec<Branch>,
    /// Whether the state is that of a node which has yet to be looked at.
    has_arrived: bool,
}

impl<'a> Tree<'a> {
    pub fn new(mut state: State<'a>, caps: &Caps) -> Self {
        let is_possible =
            caps.most_stations() > 0 && state.begin() && state.tools_suffice(caps) && state.stretches_have_room();
        Self {
            violations: Violations::default(),
            brancher: Brancher::new(&state, caps.moves.unwrap_or(u64::MAX).min(UNPAYABLE - 1)),
            root: is_possible.then(|| state.mark()),
            frames: vec![],
            branches: vec![],
            has_arrived: is_possible,
            state,
        }
    }

    /// Begins again. What it has learnt of which bundles are hard stays.
    pub fn restart(&mut self) {
        self.frames.clear();
        self.branches.clear();
        self.root.inspect(|&root| self.state.undo(root));
        self.has_arrived = self.root.is_some();
    }

    /// `None` if it has not ended by the step `until`. It ends with `Unknown` where it had to guess.
    pub fn run(&mut self, orders: &mut Orders, until: u64, budget: &mut Budget) -> Option<Verdict<Solution>> {
        while budget.spend(1 + std::mem::take(&mut self.state.work)) && budget.spent() < until {
            if !self.has_arrived {
                if self.frames.is_empty() {
                    return Some(if self.violations.has_guessed { Verdict::Unknown } else { Verdict::Impossible });
                }
                self.advance();
            } else if !self.is_alive(orders, budget) {
                self.has_arrived = budget.is_out();
                self.blame_last_try();
            } else if !self.state.unassigned.is_empty() || !self.violations.list.is_empty() {
                let first = self.branches.len();
                self.frames.push(Frame { mark: self.state.mark(), first, next: first });
                self.brancher.branch(&mut self.state, &self.violations, &mut self.branches);
                self.has_arrived = false;
            } else if let Some(solution) = self.solution(orders, budget) {
                return Some(Verdict::Found(solution));
            }
        }
        None
    }

    /// Takes the next branch of the deepest node, or leaves that node.
    fn advance(&mut self) {
        let Some(frame) = self.frames.last_mut() else { return };
        self.state.undo(frame.mark);
        let branch = self.branches.get(frame.next).copied();
        frame.next += 1;
        match branch {
            Some(Branch::Try(bundle, at)) => {
                self.has_arrived = self.state.decide(Decision::Assign(bundle, at));
                if !self.has_arrived {
                    self.blame_last_try();
                }
            }
            Some(Branch::Learn(decision)) if self.state.decide(decision) => frame.mark = self.state.mark(),
            Some(Branch::Learn(_)) | None => {
                self.branches.truncate(frame.first);
                self.frames.pop();
            }
        }
    }

    fn blame_last_try(&mut self) {
        if let Some(Branch::Try(bundle, _)) = self.frames.last().map(|frame| self.branches[frame.next - 1]) {
            self.brancher.weights[bundle] += 1.0;
        }
    }

    fn is_alive(&mut self, orders: &mut Orders, budget: &mut Budget) -> bool {
        let state = &mut self.state;
        if state.unassigned.len() * tuning::UNASSIGNED_FOR_COUNTING >= state.domains.len() {
            state.work += (state.domains.len() / 4 + 2 * state.stations) * state.bundles.resources.len();
            if !state.revise_unassigned() || !state.stretches_have_room() {
                return false;
            }
        }
        self.violations.survey(state, self.brancher.most, orders, budget)
    }

    /// The expected bundles in their orders. If a station turns out to have none, the node is looked at again.
    fn solution(&mut self, orders: &mut Orders, budget: &mut Budget) -> Option<Solution> {
        let ordered = |number: usize| {
            let station = orders.station(&self.state, number, budget);
            self.state.is_stale[number] |= station.is_none();
            station
        };
        Some(Solution { stations: (0..self.violations.by_station.len()).map(ordered).collect::<Option<_>>()? })
    }
}
