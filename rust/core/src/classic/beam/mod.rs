//! A beam search over stations: each level gives every partial line some loads, and keeps the best few.
//!
//! Loads come from the [`sweep`], or from a list schedule where that does not suit the line. Either only proposes: the
//! [`level`] decides whether a load meets the target's bounds, and the [`line_usage`] whether it keeps the gaps and
//! resource limits.

mod backtracking;
mod candidates;
pub(crate) mod chooser;
mod forced_task;
mod level;
mod line_usage;
mod listing;
mod rating;
mod staffing;
mod stage;
pub(crate) mod style;
mod sweep;
#[cfg(test)]
mod tests;
pub(crate) mod tuning;

use crate::budget::Budget;
use crate::classic::bounds::Target;
use crate::classic::rules::{Feature, Features};
use crate::classic::{Balance, Direction, Prepared, Slot, balance};
use crate::random::Random;
use backtracking::Backtracking;
use candidates::Bundles;
use level::{Entry, Layer, Level, Node};
use rating::Rating;
use staffing::Staffing;
use stage::Stage;
use style::Style;
use tuning::run::{KEPT_LAYERS, LISTING_COST, MEMORY_BYTES, SWEEP_BASE_COST, SWEEP_BREADTH_COST};

/// What the beam knows of, and so the windows too.
pub const TAKES: Features =
    Features::TEXTBOOK.and(&[Feature::Gaps, Feature::Sums, Feature::Varieties, Feature::Spreads]);

pub struct Beam<'a> {
    prepared: &'a Prepared,
    bundles: Bundles<'a>,
    may_sweep: bool,
}

impl<'a> Beam<'a> {
    pub fn new(prepared: &'a Prepared) -> Self {
        debug_assert!(TAKES.includes(prepared.line.features()));
        Self { prepared, bundles: Bundles::new(prepared), may_sweep: sweep::takes_starts(prepared) }
    }

    /// A balance that meets the target, if it finds one. Its time grows in step with the `effort`. Some styles
    /// take tasks in about the order that they have in the `guide`.
    pub fn run(
        &self,
        target: &Target,
        style: Style,
        guide: Option<&Balance>,
        effort: f32,
        random: &mut Random,
        budget: &mut Budget,
    ) -> Option<Balance> {
        let prepared = self.prepared;
        let style = Style { bundles: style.bundles && self.bundles.are_offered(), ..style };
        let stations = target.stations();
        let sweeps = self.may_sweep && sweep::takes_loads(&prepared.line, stations);
        let widest = self.widest(&style, stations, sweeps);
        let cost = if sweeps { SWEEP_BASE_COST + SWEEP_BREADTH_COST * style.breadth } else { LISTING_COST };
        let usual_width = ((effort / cost) as usize).clamp(1, widest);
        let salt = random.bits();

        let mut layers = vec![Layer::root(prepared, target, style.direction(0, stations))?];
        let mut ratings: [Option<Rating>; 2] = [None, None];
        let staffing = Staffing::new(&prepared.line, target, &style, guide, random);
        let mut backtracking = Backtracking::new(stations);
        while layers.len() <= stations && !budget.is_out() {
            let depth = layers.len() - 1;
            let parents = &layers[depth];
            let direction = style.direction(depth, stations);
            let rating = ratings[direction].get_or_insert_with(|| {
                budget.spend(prepared.line.len());
                Rating::new(prepared, target, &style, direction, salt, guide)
            });
            let station = parents.nodes[0].partial.filled[direction];
            let real = target.real(direction, station);
            let open = prepared.line.rules.places.open(real);
            let sides_to_man = match target.most_operators() {
                Some(_) => staffing.choices(real, open, depth + 1 == stations || random.unit() < style.skipping),
                None => vec![open],
            };
            let level_style = if backtracking.is_stuck() { style.varied(random) } else { style };
            let stage = Stage {
                prepared,
                target,
                style: &level_style,
                rating,
                bundles: &self.bundles,
                direction,
                next_direction: style.direction(depth + 1, stations),
                station,
                cycle: target.cycle(real),
                width: (usual_width * backtracking.widening()).min(widest),
                sides_to_man,
            };
            let mut level = Level::new(&stage, parents);
            if sweeps {
                sweep::extend(&mut level, random.bits(), budget);
            } else {
                listing::extend(&mut level, random, budget);
            }
            if let Some((parent, load)) = &level.finished {
                return Some(self.traced(target, &style, &layers[1..], *parent, load));
            }

            let survivors = level.survivors();
            if survivors.nodes.is_empty() {
                rating.favour_due(prepared, target, station, parents.placed_by(0));
                let levels = backtracking.after_dead_end(depth, random)?;
                layers.truncate(layers.len() + 1 - levels);
                if !layers.last()?.can_be_extended() {
                    return None;
                }
            } else {
                layers.push(survivors);
                backtracking.note_success(depth);
                if let Some(old) = depth.checked_sub(KEPT_LAYERS) {
                    layers[old].keep_only_loads();
                }
            }
        }
        None
    }

    /// The most partial lines that a level can keep within the memory of a run.
    fn widest(&self, style: &Style, stations: usize, sweeps: bool) -> usize {
        let line = &self.prepared.line;
        let load = 1 + line.len() / stations;
        let loads = line.len() * size_of::<Entry>() + stations * size_of::<Node>();
        let sets = stations.min(KEPT_LAYERS) * (line.len() / 8 + line_usage::bytes(line));
        let level = Level::bytes(load) + line_usage::bytes(line);
        let sweep = if sweeps { (style.breadth * sweep::bytes(load) as f32) as usize } else { 0 };
        (MEMORY_BYTES / (loads + sets + level + sweep)).max(1)
    }

    /// The balance that ends with this load after a node of the last layer.
    fn traced(&self, target: &Target, style: &Style, layers: &[Layer], mut node: usize, last: &[Entry]) -> Balance {
        let line = &self.prepared.line;
        let mut loads = vec![last];
        for layer in layers.iter().rev() {
            loads.push(layer.load_of(node));
            node = layer.nodes[node].parent;
        }
        let mut balance = Balance { slots: vec![Slot::default(); line.len()] };
        let mut filled = [0; 2];
        for (depth, load) in loads.into_iter().rev().enumerate() {
            let direction = style.direction(depth, target.stations());
            let station = target.real(direction, filled[direction]);
            filled[direction] += 1;
            for entry in load {
                let start = match direction {
                    Direction::Forward => entry.start,
                    Direction::Backward => target.cycle(station) - entry.start - line.times[entry.task()],
                };
                balance.slots[entry.task()] = Slot { station, side: entry.side.number(), start };
            }
        }
        balance::compact(line, &mut balance);
        debug_assert!(balance.is_valid(line));
        balance
    }
}
