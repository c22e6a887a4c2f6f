//! Puts each operator's work back in today's order, as far as the cycle time allows.

use super::Rebalanced;
use crate::balance::Balance;
use crate::budget::{Budget, Verdict};
use crate::exhaustive::orders::{Member, Orders};
use crate::line::Line;
use crate::question::{Today, Value};

/// This comes after the time limit, so it gets little effort for each try, and few steps for all balances together.
const EFFORT: u64 = 8;
const MOST_STEPS: u64 = 500_000;

pub fn keep_todays(line: &Line, today: &Today, findings: &mut [Rebalanced]) {
    let mut orders = Orders::new(line);
    let mut budget = Budget::new(MOST_STEPS, &|| false);
    // Most mated-stations keep their whole order at the first try, so those are served first.
    for keep in [Station::keep_all, Station::keep_most] {
        for found in findings.iter_mut() {
            let Some(balance) = found.outcome.balance.as_mut().filter(|_| budget.spend(line.len())) else { continue };
            let cycle = balance.cycle_value(line);
            for station in disordered(line, today, &found.renumbering, balance) {
                if !budget.is_out() {
                    orders.load(station.members.iter().copied());
                    keep(&station, &mut orders, cycle, balance, &mut budget);
                }
            }
        }
    }
}

/// A mated-station in which some tasks that stay have changed their order.
struct Station {
    number: usize,
    members: Vec<Member>,
    /// Of the tasks that stay, each with the next of its operator today.
    pairs: Vec<(usize, usize)>,
    /// How many of the pairs are still in that order.
    kept: usize,
}

fn disordered(line: &Line, today: &Today, renumbering: &[Option<usize>], balance: &Balance) -> Vec<Station> {
    let (homes, slots) = (&today.balance.slots, &balance.slots);
    let mut tasks = balance.working_order(line);
    let mut rank = vec![0; line.len()];
    tasks.iter().enumerate().for_each(|(place, &task)| rank[task] = place);
    tasks.sort_by_key(|&task| (slots[task].seat(), homes[task].start));
    let stays = |&task: &usize| {
        let (home, slot) = (homes[task], slots[task]);
        home.is_placed() && renumbering[home.station] == Some(slot.station) && home.side == slot.side
    };
    let station = |tasks: &[usize]| {
        let staying: Vec<usize> = tasks.iter().copied().filter(stays).collect();
        let neighbours = staying.windows(2).map(|pair| (pair[0], pair[1]));
        let pairs: Vec<_> = neighbours.filter(|&(a, b)| slots[a].side == slots[b].side).collect();
        Station {
            number: slots[tasks[0]].station,
            members: tasks.iter().map(|&task| Member { task, side: slots[task].on() }).collect(),
            kept: pairs.iter().filter(|&&(a, b)| rank[a] < rank[b]).count(),
            pairs,
        }
    };
    let stations = tasks.chunk_by(|&a, &b| slots[a].station == slots[b].station).map(station);
    stations.filter(|station| station.kept < station.pairs.len()).collect()
}

impl Station {
    fn keep_all(&self, orders: &mut Orders, cycle: Value, balance: &mut Balance, budget: &mut Budget) {
        if let Verdict::Found(_) = orders.arrange_with(&self.pairs, cycle, EFFORT, budget) {
            orders.write(self.number, balance);
        }
    }

    /// Keeps each pair that fits beside those before it, if that keeps more than now.
    fn keep_most(&self, orders: &mut Orders, cycle: Value, balance: &mut Balance, budget: &mut Budget) {
        let mut kept = vec![];
        for &pair in &self.pairs {
            kept.push(pair);
            match orders.arrange_with(&kept, cycle, EFFORT, budget) {
                Verdict::Found(_) if kept.len() > self.kept => orders.write(self.number, balance),
                Verdict::Found(_) => {}
                Verdict::Unknown if budget.is_out() => return,
                Verdict::Impossible | Verdict::Unknown => _ = kept.pop(),
            }
        }
    }
}
