//! A beam search that fills the stations in turn, and takes any problem.
//!
//! A *partial line* has its first stations filled. For each that is kept, the search lists *loads* of the next station,
//! and keeps the most promising results. With a width of 1 that is a construction. Each pass that fails is followed by
//! a wider one, and a pass that has dropped nothing is exhaustive: if it finds no balance, there is none.

mod estimates;
mod loads;
mod partial;

use std::collections::HashMap;
use std::hash::{BuildHasherDefault, Hasher};

use super::tuning::beam as tuning;
use super::{Interval, Search, Turn};
use crate::budget::{Budget, Verdict};
use crate::model::{Problem, Solution, Station, Time};
use crate::question::{Caps, Today, Value};
use crate::random::Random;
use loads::Loader;
pub use partial::chained;

/// A hash of what the rest of a line depends on. Two different states share one with odds of 2^-128.
pub type Key = u128;

/// Keys are hashes already.
#[derive(Default)]
pub struct KeyHasher(u64);

impl Hasher for KeyHasher {
    fn write(&mut self, bytes: &[u8]) {
        self.0 = bytes.first_chunk().map_or(0, |&first| u64::from_ne_bytes(first));
    }

    fn finish(&self) -> u64 {
        self.0
    }
}

/// A partial line, as its last station and the number of the partial line before that.
struct Node {
    parent: usize,
    station: Station,
    /// Of all its stations, where they are capped, and otherwise 0.
    operators: usize,
    /// The lower, the more promising.
    rating: f64,
}

/// The partial lines of one length, while they are being gathered.
struct Level {
    nodes: Vec<Node>,
    width: usize,
    /// A partial line that is rated no better than this is dropped.
    threshold: f64,
    /// Those of this length, and any shorter ones whose further stations are the same, each with its fewest operators.
    seen: HashMap<Key, usize, BuildHasherDefault<KeyHasher>>,
    /// Whether no partial line or load was dropped so far in this pass, unless another was as good.
    is_exhaustive: bool,
    /// Whether the width was ever too small in this pass.
    was_cut: bool,
}

impl Level {
    /// Whether no partial line with this key is known that has as few operators.
    fn lacks(&self, key: Key, operators: usize) -> bool {
        self.seen.get(&key).is_none_or(|&known| operators < known)
    }

    fn add(&mut self, key: Key, node: Node) {
        self.seen.insert(key, node.operators);
        self.nodes.push(node);
        if self.nodes.len() > 2 * self.width {
            self.cut();
        }
    }

    fn cut(&mut self) {
        if self.nodes.len() > self.width {
            self.threshold =
                self.nodes.select_nth_unstable_by(self.width, |a, b| a.rating.total_cmp(&b.rating)).1.rating;
            self.nodes.truncate(self.width);
            self.is_exhaustive = false;
            self.was_cut = true;
        }
    }
}

/// One pass along the line, which can be stopped and taken up again.
struct Pass<'a, const N: usize> {
    loader: Loader<'a, N>,
    caps: Caps,
    is_backward: bool,
    /// By number of stations, from 1.
    filled: Vec<Vec<Node>>,
    /// How many of the longest have been extended.
    extended: usize,
    level: Level,
}

impl<const N: usize> Pass<'_, N> {
    /// The stations of one of the longest partial lines, from the last to the first.
    fn stations_of(filled: &[Vec<Node>], number: usize) -> impl Iterator<Item = &Station> {
        filled.iter().rev().scan(number, |number, nodes| {
            let node = &nodes[std::mem::replace(number, nodes[*number].parent)];
            Some(&node.station)
        })
    }

    /// The most promising of the longest partial lines, for the annealer to finish.
    fn best_partial_line(&self, problem: &Problem) -> Option<Solution> {
        let mut stations: Vec<Station> = Self::stations_of(&self.filled, 0).cloned().collect();
        stations.reverse();
        let length = self.caps.most_stations();
        (2 * stations.len() > length).then_some(())?;
        stations.extend((stations.len()..length).map(|station| Station::empty(*problem.copies(station).start())));
        let solution = Solution { stations };
        Some(if self.is_backward { solution.reversed() } else { solution })
    }

    /// `None` if the pass has not ended by the step `until`.
    fn run(&mut self, until: u64, budget: &mut Budget) -> Option<Verdict<Solution>> {
        while budget.spent() < until && !budget.is_out() {
            if self.extended < self.filled.last().map_or(1, Vec::len) {
                let (parent, length) = (self.extended, self.filled.len());
                self.extended += 1;
                let stations = || Self::stations_of(&self.filled, parent);
                if let Some(last) = self.loader.extend(parent, length, stations(), &mut self.level, budget) {
                    let mut stations: Vec<Station> = [last].into_iter().chain(stations().cloned()).collect();
                    stations.reverse();
                    return Some(Verdict::Found(Solution { stations }));
                }
                continue;
            }
            self.level.cut();
            if self.level.nodes.is_empty() || self.filled.len() + 1 >= self.caps.most_stations() {
                return Some(if self.level.is_exhaustive { Verdict::Impossible } else { Verdict::Unknown });
            }
            self.level.nodes.sort_by(|a, b| a.rating.total_cmp(&b.rating));
            self.filled.push(std::mem::take(&mut self.level.nodes));
            (self.extended, self.level.threshold) = (0, f64::INFINITY);
            if self.filled.len() <= self.loader.alike_from() || !self.level.is_exhaustive {
                self.level.seen.clear();
            }
        }
        None
    }
}

pub struct Beam<'a, const N: usize> {
    problem: &'a Problem,
    /// The same problem from its other end, if it has such a form.
    reversed: Option<&'a Problem>,
    today: Option<&'a Today>,
    /// For the objective, and for the tie-break.
    passes: [Option<Pass<'a, N>>; 2],
    width: f64,
    effort: f64,
    /// How far below the best value it tries. It grows while passes succeed.
    stride: Value,
    is_backward: bool,
}

impl<'a, const N: usize> Beam<'a, N> {
    /// Where operators wait for each other, the loads of a station are too many for it to pay on any but a small line,
    /// or one on which no other search chooses the copies.
    pub fn suits(problem: &Problem, counts_moves: bool) -> bool {
        let pays = !problem.has_waits() || problem.description.max_copies > 1;
        problem.len() <= tuning::PROVABLE_TASKS || (pays && !counts_moves && problem.len() <= tuning::MOST_TASKS)
    }

    pub fn new(
        problem: &'a Problem,
        reversed: Option<&'a Problem>,
        today: Option<&'a Today>,
        is_backward: bool,
    ) -> Self {
        Self {
            problem,
            reversed,
            today,
            passes: [None, None],
            width: 1.0,
            stride: Value::from(Time::MAX),
            effort: if problem.workers().is_some() { tuning::FIRST_EFFORT_WITH_WORKERS } else { tuning::FIRST_EFFORT },
            is_backward,
        }
    }

    fn new_pass(&mut self, caps: Caps, random: &mut Random) -> Pass<'a, N> {
        let reversed = self.reversed.filter(|_| self.is_backward);
        let (width, seen) = (self.width as usize, HashMap::default());
        Pass {
            loader: Loader::new(reversed.unwrap_or(self.problem), self.today, caps, self.effort as usize, random),
            caps,
            is_backward: reversed.is_some(),
            filled: vec![],
            extended: 0,
            level: Level { nodes: vec![], width, threshold: f64::INFINITY, seen, is_exhaustive: true, was_cut: false },
        }
    }
}

impl<const N: usize> Search for Beam<'_, N> {
    fn trial(&mut self, interval: &Interval, _: &mut Random) -> Option<Value> {
        let pass = self.passes[usize::from(interval.is_tie_break)].as_ref();
        if let Some(pass) = pass.filter(|pass| interval.is_narrowed_by(&pass.caps)) {
            return Some(pass.caps.most(interval.measure));
        }
        let stride = if interval.best.is_some() { self.stride.min((interval.value - interval.bound) / 2) } else { 0 };
        Some(interval.value - 1 - stride)
    }

    fn run(&mut self, turn: Turn, random: &mut Random, budget: &mut Budget) -> Verdict<Solution> {
        let slot = usize::from(turn.interval.is_tie_break);
        let pass = self.passes[slot].take().filter(|pass| pass.caps == turn.caps());
        let mut pass = pass.unwrap_or_else(|| self.new_pass(turn.caps(), random));
        let Some(verdict) = pass.run(budget.spent() + turn.steps, budget) else {
            self.passes[slot] = Some(pass);
            return Verdict::Unknown;
        };
        let stride = turn.interval.value - 1 - turn.trial;
        self.stride = if matches!(verdict, Verdict::Found(_)) {
            2 * stride + Value::from(self.width < tuning::STRIDING_WIDTH)
        } else {
            stride / 2
        };
        match verdict {
            Verdict::Found(solution) if pass.is_backward => return Verdict::Found(solution.reversed()),
            Verdict::Unknown if stride == 0 => {
                let is_provable = self.problem.len() <= tuning::PROVABLE_TASKS;
                let growth = if is_provable {
                    tuning::GROWTH_IF_PROVABLE
                } else if !pass.level.was_cut {
                    tuning::GROWTH_IF_WIDE
                } else {
                    tuning::GROWTH
                };
                self.width = (self.width * growth[0])
                    .min(tuning::MOST_NODES / pass.filled.len().max(tuning::LEAST_LEVELS) as f64);
                self.effort *= growth[1];
                self.is_backward = !self.is_backward;
                return pass.best_partial_line(self.problem).into();
            }
            _ => {}
        }
        verdict
    }
}
