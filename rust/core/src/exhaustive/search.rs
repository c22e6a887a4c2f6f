//! The depth-first search. It keeps its own stack, so that it can stop when a budget runs out and go on later.

use super::choice::Chooser;
use super::orders::Orders;
use super::propagate::Decision;
use super::room::{Room, meters_suffice};
use super::setting::Setting;
use super::state::State;
use super::sweep::{Border, Sweep};
use super::troubles::{HOPELESS, Troubles};
use crate::balance::Balance;
use crate::budget::{Budget, Verdict};
use crate::exhaustive::Today;
use crate::line::Line;
use crate::question::Caps;

/// What the orders of one mated-station get at first.
const FIRST_EFFORT: u64 = 16;
/// A search that ends on guesses about orders begins again with this many times the effort.
const EFFORT_GROWTH: u64 = 8;
/// Counting room takes a pass over all tasks, which pays only while at least one in this many is afloat.
const AFLOAT_FOR_ROOM: usize = 8;

/// What a node does, in turn.
#[derive(Clone, Copy, Debug)]
pub enum Branch {
    Try(Decision),
    /// It holds for the node's later tries, as the earlier ones have covered the rest.
    Learn(Decision),
}

/// How a search branches. Both ways are complete.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Strategy {
    /// On the task or the trouble with the fewest ways, wherever it is.
    HardestFirst,
    StationByStation,
}

struct Frame {
    mark: usize,
    /// Its branches are those from `first` on in the search's list, and `next` is due.
    first: usize,
    next: usize,
    /// In a sweep: the mated-station being filled, and its border if this is its first node.
    station: usize,
    border: Option<Border>,
}

enum Node {
    Dead,
    Open,
    Complete(Balance),
}

pub struct Search<'a> {
    state: State<'a>,
    troubles: Troubles,
    room: Room,
    chooser: Chooser,
    sweep: Option<Sweep>,
    most_moves: u64,
    /// The mark of the state under the rules alone, unless they contradict each other.
    root: Option<usize>,
    frames: Vec<Frame>,
    branches: Vec<Branch>,
    /// Whether the state is that of a node which has yet to be looked at.
    has_arrived: bool,
}

impl<'a> Search<'a> {
    /// Today's balance counts only under a cap on moves.
    pub fn new(line: &'a Line, caps: &Caps, today: Option<&Today>, strategy: Strategy) -> Self {
        let mut state = State::new(Setting::new(line, caps, today.filter(|_| caps.moves.is_some())));
        let mut room = Room::default();
        let is_possible = caps.most_stations() > 0 && state.begin() && meters_suffice(&state) && room.suffices(&state);
        state.work += 4 * state.domains.len() * state.setting.resources.len();
        Self {
            troubles: Troubles::new(state.setting.stations, FIRST_EFFORT),
            chooser: Chooser::new(&state),
            sweep: (strategy == Strategy::StationByStation).then(|| Sweep::new(&state.setting)),
            most_moves: caps.moves.unwrap_or(u64::MAX).min(HOPELESS - 1),
            root: is_possible.then(|| state.mark()),
            frames: vec![],
            branches: vec![],
            has_arrived: is_possible,
            room,
            state,
        }
    }

    /// On a small line it would never have to guess otherwise.
    #[cfg(test)]
    pub fn with_least_effort(mut self) -> Self {
        self.troubles.effort = 1;
        self
    }

    /// Begins again. What it has learnt of which tasks are hard stays.
    pub fn restart(&mut self) {
        self.frames.clear();
        self.branches.clear();
        self.root.inspect(|&root| self.state.undo(root));
        self.has_arrived = self.root.is_some();
    }

    /// Begins again after it has run out without a proof, and looks harder for orders.
    pub fn try_harder(&mut self) {
        self.troubles = Troubles::new(self.state.setting.stations, self.troubles.effort.saturating_mul(EFFORT_GROWTH));
        self.state.is_stale.fill(true);
        self.sweep = self.sweep.take().map(|_| Sweep::new(&self.state.setting));
        self.restart();
    }

    pub fn has_run_out(&self) -> bool {
        !self.has_arrived && self.frames.is_empty()
    }

    /// Goes on until it finds a balance, runs out of nodes, or has spent the budget.
    pub fn run(&mut self, orders: &mut Orders, budget: &mut Budget) -> Verdict<Balance> {
        while budget.spend(1 + std::mem::take(&mut self.state.work)) {
            if self.has_arrived {
                match self.visit(orders, budget) {
                    Node::Complete(balance) => return Verdict::Found(balance),
                    Node::Dead if budget.is_out() => break,
                    Node::Dead => self.blame_last_try(),
                    Node::Open => {}
                }
                self.has_arrived = false;
            } else if !self.frames.is_empty() {
                self.advance();
            } else {
                return if self.troubles.has_guessed { Verdict::Unknown } else { Verdict::Impossible };
            }
        }
        Verdict::Unknown
    }

    /// Takes the next branch of the deepest node, or leaves that node.
    fn advance(&mut self) {
        let Some(frame) = self.frames.last_mut() else { return };
        self.state.undo(frame.mark);
        let branch = self.branches.get(frame.next).copied();
        frame.next += 1;
        match branch {
            Some(Branch::Try(decision)) => {
                self.has_arrived = self.state.decide(decision);
                if !self.has_arrived {
                    self.blame_last_try();
                }
            }
            Some(Branch::Learn(decision)) if self.state.decide(decision) => frame.mark = self.state.mark(),
            Some(Branch::Learn(_)) | None => {
                self.branches.truncate(frame.first);
                if let (Some(sweep), Some(border)) = (&mut self.sweep, frame.border) {
                    sweep.remember(border);
                }
                self.frames.pop();
            }
        }
    }

    fn blame_last_try(&mut self) {
        if let Some(Branch::Try(Decision::Take { task, .. })) = self.frames.last().map(|it| self.branches[it.next - 1])
        {
            self.chooser.blame(task);
        }
    }

    fn visit(&mut self, orders: &mut Orders, budget: &mut Budget) -> Node {
        let state = &mut self.state;
        debug_assert!(state.domains.len() > 16 || state.adds_up());
        if state.afloat.len() * AFLOAT_FOR_ROOM >= state.domains.len() {
            state.work += (state.domains.len() / 8 + state.setting.stations) * state.setting.resources.len();
            if !state.revise_afloat() || !self.room.suffices(state) {
                return Node::Dead;
            }
        }
        if !self.troubles.survey(state, self.most_moves, orders, budget) {
            return Node::Dead;
        }
        if state.afloat.is_empty() && self.troubles.list.is_empty() {
            return self.balance(orders, budget).map_or(Node::Dead, Node::Complete);
        }
        let first = self.branches.len();
        let mut frame = Frame { mark: state.mark(), first, next: first, station: 0, border: None };
        if let Some(sweep) = &self.sweep {
            state.work += state.domains.len() / 8;
            let Some((station, task)) = sweep.next(state) else { return Node::Dead };
            if self.frames.last().is_some_and(|parent| parent.station < station) {
                state.work += state.domains.len() / 2;
                let Some(border) = sweep.border(state, station) else { return Node::Dead };
                frame.border = Some(border);
            }
            frame.station = station;
            Sweep::branches(state, station, task, &mut self.branches);
        } else {
            self.chooser.branches(state, &self.troubles, self.most_moves, &mut self.branches);
        }
        self.frames.push(frame);
        Node::Open
    }

    /// The expected tasks in their seats, with working orders.
    fn balance(&mut self, orders: &mut Orders, budget: &mut Budget) -> Option<Balance> {
        let setting = &self.state.setting;
        let members = (0..setting.stations).map(|station| self.state.members(station));
        let balance = orders.balance(members, setting.cycle, self.troubles.effort, budget);
        self.troubles.has_guessed |= balance.is_none() && !budget.is_out();
        balance
    }
}
