//! What the sweep makes of the gaps whose tasks are both still to be placed.

use super::pool::Pool;
use super::set::Set;
use crate::budget::Budget;
use crate::classic::Direction;
use crate::classic::beam::forced_task::{ForcedTask, gap_work};
use crate::classic::beam::level::Level;

/// A unit that may not be placed here unless a task is placed already.
pub struct Premature {
    pub unit: usize,
    pub needs: usize,
}

/// Looks at the tasks that each unit would force in the best partial line. The unit is worth less for the work that
/// this brings forward. If its partner could not follow later, it brings the partner along, or else is premature.
pub fn weigh_gaps<const N: usize>(level: &Level, pool: &mut Pool<N>, budget: &mut Budget) -> Vec<Premature> {
    let stage = level.stage;
    let placed = level.parents.placed_by(0);
    let empty = stage.empty_stations(&level.parents.nodes[0].partial);
    let later = match stage.direction {
        Direction::Forward => empty.start + 1..empty.end,
        Direction::Backward => empty.start..empty.end - 1,
    };
    let mut premature = vec![];
    let mut has_grown = false;
    for unit in 0..pool.units.len() {
        let tasks = pool.tasks_of(&pool.units[unit]).iter();
        let gaps =
            tasks.flat_map(|&task| stage.line().rules.gaps.of(task).map(move |&gap| (gap.partner_of(task), gap)));
        let forced_tasks: Vec<_> = gaps.map(|(task, gap)| ForcedTask { task, anchor: stage.real(), gap }).collect();
        for forced in forced_tasks.into_iter().filter(|forced| forced.gap.max > 0) {
            let work = gap_work(&[forced], stage, placed, &empty, budget);
            pool.units[unit].worth -= stage.style.for_gap_work * work.unwrap_or(0.0);
            let could_share = forced.gap.min == 0 && stage.window_of(forced.task).contains(&stage.real());
            let is_pressed = stage.is_due(forced.gap.partner_of(forced.task));
            let is_shunned = stage.style.is_wary && forced.gap.min == 0 && !is_pressed;
            if work.is_some() && forced.has_a_place(stage, &later) && !is_shunned {
                continue;
            }
            match pool.unit_of(forced.task).filter(|_| work.is_some() && could_share) {
                Some(partner) => {
                    pool.ties[unit].brings = pool.ties[unit].brings | pool.ties[partner].brings;
                    pool.tied.put(unit, true);
                    has_grown = true;
                }
                None => premature.push(Premature { unit, needs: forced.task }),
            }
        }
    }
    // What a unit brings may by now bring more.
    for unit in 0..pool.units.len() {
        let mut brings = Set::EMPTY;
        while has_grown && brings != pool.ties[unit].brings {
            brings = pool.ties[unit].brings;
            pool.ties[unit].brings = pool.with_all_they_bring(brings);
        }
    }
    premature
}
