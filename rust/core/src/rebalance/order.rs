//! Puts each operator's work back in today's order, as far as the cycle time allows.

use super::Rebalanced;
use crate::balance::Balance;
use crate::budget::{Budget, Verdict};
use crate::exhaustive::orders::{Member, Orders};
use crate::line::Line;
use crate::question::{Today, Value};

/// This comes after the time limit, so it gets few steps: so many for one try, and so many in all.
const STEPS_PER_TRY: u64 = 5_000;
const MOST_STEPS: u64 = 500_000;

pub fn keep_todays(line: &Line, today: &Today, found: &mut Rebalanced) {
    let Some(balance) = &mut found.outcome.balance else { return };
    let homes = &today.balance.slots;
    let cycle = balance.cycle_value(line);
    let mut tasks = balance.working_order(line);
    let mut rank = vec![0; line.len()];
    tasks.iter().enumerate().for_each(|(place, &task)| rank[task] = place);
    tasks.sort_by_key(|&task| (balance.slots[task].seat(), homes[task].start));
    let mut orders = Orders::new(line);
    let mut budget = Budget::new(MOST_STEPS, &|| false);
    let slots = balance.slots.clone();
    let stays = |&task: &usize| {
        let (home, slot) = (homes[task], slots[task]);
        home.is_placed() && found.renumbering[home.station] == Some(slot.station) && home.side == slot.side
    };
    for members in tasks.chunk_by(|&a, &b| slots[a].station == slots[b].station) {
        let staying: Vec<usize> = members.iter().copied().filter(stays).collect();
        let neighbours = staying.windows(2).map(|pair| (pair[0], pair[1]));
        let in_turn: Vec<_> = neighbours.filter(|&(a, b)| slots[a].side == slots[b].side).collect();
        let is_kept = |&(a, b): &(usize, usize)| rank[a] < rank[b];
        if !in_turn.iter().all(is_kept) && !budget.is_out() {
            orders.load(members.iter().map(|&task| Member { task, side: slots[task].on() }));
            let mut station = Station { orders: &mut orders, number: slots[members[0]].station, cycle, balance };
            station.keep_most(&in_turn, in_turn.iter().filter(|pair| is_kept(pair)).count(), &mut budget);
        }
    }
}

struct Station<'a, 'b> {
    orders: &'a mut Orders<'b>,
    number: usize,
    cycle: Value,
    balance: &'a mut Balance,
}

impl Station<'_, '_> {
    /// Writes orders that keep more than `to_beat` of the pairs, if it finds any.
    fn keep_most(&mut self, pairs: &[(usize, usize)], to_beat: usize, budget: &mut Budget) {
        if self.fits(pairs, budget) {
            return self.orders.write(self.number, self.balance);
        }
        let mut kept = vec![];
        for &pair in pairs {
            kept.push(pair);
            if !self.fits(&kept, budget) {
                kept.pop();
            } else if kept.len() > to_beat {
                self.orders.write(self.number, self.balance);
            }
        }
    }

    fn fits(&mut self, pairs: &[(usize, usize)], budget: &mut Budget) -> bool {
        let arrange = |budget: &mut Budget| self.orders.arrange_with(pairs, self.cycle, budget);
        !budget.is_out() && matches!(budget.part(STEPS_PER_TRY, arrange), Verdict::Found(_))
    }
}
