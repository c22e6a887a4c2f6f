//! Where mated-stations are added or closed, when the line gets more or fewer than it has today.

use super::Rebalancing;
use crate::line::Line;
use crate::question::Today;

/// The most renumberings that are listed.
const MOST_LISTED: usize = 4096;
/// Fewer are listed on a long line, so that all their numbers together are at most these.
const MOST_NUMBERS: usize = 1 << 16;

/// The new number of each of today's mated-stations, or `None` for one that is closed.
pub type Renumbering = Vec<Option<usize>>;

/// Today's balance in the new numbers. The tasks of a closed mated-station lie just beyond the line, so that they move.
pub fn renumbered(today: &Today, renumbering: &[Option<usize>], stations: usize) -> Today {
    let mut today = today.clone();
    for slot in today.balance.slots.iter_mut().filter(|slot| slot.is_placed()) {
        slot.station = renumbering[slot.station].unwrap_or(stations);
    }
    today
}

/// The first mated-stations of a renumbering.
#[derive(Clone)]
struct Path {
    /// The places of the changes, among the mated-stations of whichever line is the longer.
    changes: Vec<usize>,
    /// The work that has to cross from one mated-station to the next, summed, if all are to hold the same.
    flow: f64,
}

/// The renumberings that close no mated-station with a locked task, the likeliest first, and whether they are all.
pub fn likeliest(line: &Line, rebalancing: &Rebalancing) -> (Vec<Renumbering>, bool) {
    let (old, new) = (rebalancing.today_stations, rebalancing.stations());
    let slots = &rebalancing.today.balance.slots;
    let mut work_before = vec![0.0; old + 1];
    for (slot, &time) in slots.iter().zip(&line.times).filter(|(slot, _)| slot.is_placed()) {
        work_before[slot.station + 1] += time as f64;
    }
    (0..old).for_each(|station| work_before[station + 1] += work_before[station]);
    let length = old.max(new);
    let mut may_change = vec![true; length];
    if new < old {
        rebalancing.locked.iter().for_each(|&task| may_change[slots[task].station] = false);
    }
    let count = old.abs_diff(new);
    let width = (MOST_NUMBERS / length).clamp(1, MOST_LISTED);
    let mut places_left = may_change.iter().filter(|&&may| may).count();
    let mut paths = vec![Path { changes: vec![], flow: 0.0 }];
    let mut is_all = true;
    for (place, &may_change) in may_change.iter().enumerate() {
        if may_change {
            places_left -= 1;
            let mut changed: Vec<Path> = paths.iter().filter(|path| path.changes.len() < count).cloned().collect();
            changed.iter_mut().for_each(|path| path.changes.push(place));
            paths.extend(changed);
        }
        paths.retain(|path| path.changes.len() + places_left >= count);
        for path in &mut paths {
            let unchanged = place + 1 - path.changes.len();
            let (old_passed, new_passed) = if new < old { (place + 1, unchanged) } else { (unchanged, place + 1) };
            path.flow += (work_before[old_passed] - work_before[old] * new_passed as f64 / new as f64).abs();
        }
        paths.sort_by(|a, b| a.flow.total_cmp(&b.flow));
        is_all &= paths.len() <= width;
        paths.truncate(width);
    }
    (paths.iter().map(|path| with_changes(&path.changes, old, new)).collect(), is_all)
}

fn with_changes(changes: &[usize], old: usize, new: usize) -> Renumbering {
    if new < old {
        (0..old).map(|station| changes.binary_search(&station).err().map(|closed| station - closed)).collect()
    } else {
        (0..new).filter(|station| changes.binary_search(station).is_err()).map(Some).collect()
    }
}
