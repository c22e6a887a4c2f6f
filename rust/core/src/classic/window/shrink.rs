//! Takes a station or an operator out of a balance, and lets another run over for the repair to mend.

use super::tuning::shrink::{DRAWS, EFFORT, IDLE_SHARE, SINK_CYCLES, WORKPLACES};
use super::{Window, loads, operators};
use crate::budget::Budget;
use crate::classic::beam::Beam;
use crate::classic::beam::style::{Ends, Style};
use crate::classic::bounds::{StationCaps, Target};
use crate::classic::{Balance, Direction, Textbook};
use crate::model::{MAX_WORK, Time};
use crate::question::Caps;
use crate::random::{Random, around};

/// The balance without its empty stations, unless a rule needs them.
pub fn closed_up(line: &Textbook, balance: Balance) -> Balance {
    let mut numbers = vec![];
    let mut count = 0;
    for manned in balance.manned() {
        numbers.push(count);
        count += usize::from(!manned.is_empty());
    }
    if count == numbers.len() {
        return balance;
    }
    let mut closed = balance.clone();
    closed.slots.iter_mut().for_each(|slot| slot.station = numbers[slot.station]);
    if closed.broken(line).is_empty() { closed } else { balance }
}

/// A valid balance within the caps on stations and operators, from one that has at most one too many of either. It may
/// miss the cycle time. `None` if this try fails.
pub fn shrunk(
    line: &Textbook,
    balance: &Balance,
    caps: Caps,
    random: &mut Random,
    budget: &mut Budget,
) -> Option<Balance> {
    let lost_stations = balance.stations().saturating_sub(caps.most_stations());
    let all = loads(line, balance, caps.most_stations() + lost_stations);
    let lightest_side = |&at: &usize| all[at].manned.iter().map(|side| all[at].work[side]).min();
    let light = (0..DRAWS).map(|_| random.below(all.len())).min_by_key(lightest_side)?;
    // Closing a station renumbers those after it, which places and gaps may not bear. At the end there are none.
    let may_break = lost_stations > 0 && (line.rules.reach > 0 || !line.rules.gaps.all.is_empty());
    let centre = if may_break && random.pick(&[true, false]) { all.len() - 1 } else { light };
    let stations = around(centre, random.pick(WORKPLACES) / line.sides, all.len(), random);
    let window = Window::new(line, balance, stations.clone(), budget)?;

    let size = stations.len().checked_sub(lost_stations).filter(|&size| size > 0)?;
    let mut window_caps = StationCaps::uniform(caps.cycle(), size);
    if let Some(most) = caps.operators {
        window_caps.operators = Some(most.checked_sub(operators(&all) - operators(&all[stations.clone()]))?);
    }
    let style = Style::first(Ends::One(random.pick(&Direction::BOTH)), IDLE_SHARE);
    let sink_cycle: Time = (SINK_CYCLES * caps.cycle()).min(MAX_WORK);
    window_caps.cycles[style.last_filled(size)] = sink_cycle;
    let target = Target::new(&window.prepared, window_caps, budget)?;
    let part = Beam::new(&window.prepared).run(&target, style, None, EFFORT, random, budget)?;

    let mut shrunk = balance.clone();
    for slot in shrunk.slots.iter_mut().filter(|slot| slot.station >= stations.end) {
        slot.station -= lost_stations;
    }
    window.paste(&part, &mut shrunk);
    (!may_break || shrunk.broken(line).is_empty()).then_some(shrunk)
}
