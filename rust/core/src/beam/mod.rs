//! A beam search over mated-stations: each level gives every partial line some loads, and keeps the best few.

mod level;
mod loads;
pub(crate) mod style;
mod sweep;
#[cfg(test)]
mod tests;

use crate::balance::{Balance, Slot};
use crate::bits;
use crate::budget::Budget;
use crate::line::Time;
use crate::prepare::{FORWARD, Prepared, schedule};
use crate::random::Random;
use crate::target::Target;
use level::{Entry, Layer, Level, Node};
use loads::Loads;
use style::{Rating, Style};

/// The features of the lines that it may be handed.
pub const TAKES: crate::rules::Features = crate::rules::Features::TEXTBOOK;
/// The most levels that a run goes back by, after a dead end.
const FURTHEST_BACK: usize = 12;
/// About the most memory that a run takes.
const BYTES: usize = 48 << 20;

/// The mated-station that a level fills, and how.
struct Stage<'a> {
    prepared: &'a Prepared,
    target: &'a Target,
    style: &'a Style,
    rating: &'a Rating,
    direction: usize,
    /// Counted from that end.
    station: usize,
    cycle: Time,
    /// How many partial lines are kept.
    width: usize,
    /// Whether a side may be left without an operator, where they count.
    may_skip: bool,
}

impl Stage<'_> {
    fn real(&self) -> usize {
        self.target.real(self.direction, self.station)
    }

    fn open_sides(&self) -> u8 {
        self.prepared.line.rules.open_sides(self.real())
    }
}

pub struct Beam<'a> {
    prepared: &'a Prepared,
    /// Made when it is first needed.
    loads: Option<Loads<'a>>,
}

impl<'a> Beam<'a> {
    pub fn new(prepared: &'a Prepared) -> Self {
        Self { prepared, loads: None }
    }

    /// A balance that meets the target, if it finds one. Its time grows in step with the `effort`. Some styles
    /// take tasks in about the order that they have in the `guide`.
    pub fn run(
        &mut self,
        target: &Target,
        mut style: Style,
        guide: Option<&Balance>,
        effort: f32,
        random: &mut Random,
        budget: &mut Budget,
    ) -> Option<Balance> {
        let (prepared, stations) = (self.prepared, target.stations());
        style.sweeps &= sweep::suits(prepared, stations);
        let (sets, partial) = (bits::empty(prepared.line.len()), target.root(prepared));
        let slack = target.slack(style.direction(0, stations), &sets, &partial)?;
        let root = Node { partial, slack, hash: 0, cost: 0.0, rank: 0.0, parent: 0, load: 0..0 };
        let (mut layers, mut ratings) = (vec![Layer { nodes: vec![root], sets, entries: vec![] }], [None, None]);
        let (widest, salt) = (self.widest(&style, stations), random.bits());
        let cost = if style.sweeps { (1.0 + 2.0 * style.ratio) / 8.0 } else { 2.5 + style.dead_ends as f32 / 12.0 };
        let usual = ((effort / cost) as usize).clamp(1, widest);
        let (mut retries, mut deepest, mut failures, mut factor) = (stations as isize / 2, 0, 0, 1);
        while let Some(parents) = layers.last().filter(|_| layers.len() <= stations && !budget.is_out()) {
            let depth = layers.len() - 1;
            let direction = style.direction(depth, stations);
            let rating = ratings[direction].get_or_insert_with(|| {
                budget.spend(prepared.line.len());
                style.rate(prepared, target, direction, salt, guide)
            });
            let (station, width) = (parents.nodes[0].partial.filled[direction], (usual * factor).min(widest));
            let cycle = target.goal.cycles[target.real(direction, station)];
            let may_skip = depth + 1 == stations || random.unit() < style.skipping;
            let stage = Stage { prepared, target, style: &style, rating, direction, station, cycle, width, may_skip };
            let mut level = Level::new(&stage, style.direction(depth + 1, stations), parents);
            if style.sweeps {
                sweep::extend(&mut level, random.bits(), budget);
            } else {
                self.loads.get_or_insert_with(|| Loads::new(prepared)).extend(&mut level, random, budget);
            }
            if let Some((parent, load)) = &level.finished {
                return Some(self.traced(target, &style, &layers[1..], *parent, load));
            }
            let layer = level.survivors();
            if !layer.nodes.is_empty() {
                layers.push(layer);
                factor = if depth > deepest { 1 } else { factor };
                depth.checked_sub(2 * FURTHEST_BACK).inspect(|&old| layers[old].sets = vec![]);
                continue;
            }
            // A dead end. What was due is worth more from now on, and the run goes back to try again more widely: the
            // further, the more often it has failed here.
            for (task, worth) in rating.worths.iter_mut().enumerate() {
                if target.views[direction].last[task] <= station + 1 && !bits::has(&parents.sets, task) {
                    *worth += 0.04 * prepared.line.times[task] as f32;
                }
            }
            (failures, deepest) = (if depth > deepest { 0 } else { failures + 1 }, deepest.max(depth));
            let back = (2 + failures + random.below(2 + failures)).min(FURTHEST_BACK).min(layers.len());
            factor = 2 + failures.min(2);
            retries -= (back * factor) as isize;
            layers.truncate(layers.len() + 1 - back);
            if retries < 0 || layers.last()?.sets.is_empty() {
                break;
            }
        }
        None
    }

    fn widest(&self, style: &Style, stations: usize) -> usize {
        let (tasks, load) = (self.prepared.line.len(), 1 + self.prepared.line.len() / stations);
        let layers =
            tasks * size_of::<Entry>() + stations * size_of::<Node>() + stations.min(2 * FURTHEST_BACK) * tasks / 8;
        let level = 4 * (size_of::<Node>() + load * size_of::<Entry>());
        let sweep = if style.sweeps { (style.ratio * sweep::bytes(load) as f32) as usize } else { 0 };
        (BYTES / (layers + level + sweep)).max(1)
    }

    /// The balance that ends with this load after a node of the last layer.
    fn traced(&self, target: &Target, style: &Style, layers: &[Layer], mut node: usize, last: &[Entry]) -> Balance {
        let line = &self.prepared.line;
        let mut loads = vec![last];
        for layer in layers.iter().rev() {
            loads.push(&layer.entries[layer.nodes[node].load.clone()]);
            node = layer.nodes[node].parent;
        }
        let (mut slots, mut filled) = (vec![Slot::default(); line.len()], [0; 2]);
        for (level, load) in loads.into_iter().rev().enumerate() {
            let direction = style.direction(level, target.stations());
            let station = target.real(direction, filled[direction]);
            filled[direction] += 1;
            for &Entry { start, task, side } in load {
                let mirrored = target.goal.cycles[station] - start - line.times[task as usize];
                slots[task as usize] =
                    Slot { station, side: side.into(), start: if direction == FORWARD { start } else { mirrored } };
            }
        }
        let mut balance = Balance { slots };
        schedule::compact(line, &mut balance);
        debug_assert!(balance.is_valid(line));
        balance
    }
}
