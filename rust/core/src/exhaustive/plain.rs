//! The reference for the tests: it tries every seat for every task and every order, and knows no bound.

use std::collections::HashMap;

use super::orders::Member;
use crate::balance::{Balance, Slot};
use crate::exhaustive::Today;
use crate::line::models::{Model, Overload};
use crate::line::{Line, Sides, Time};
use crate::question::Value;
use crate::random::Random;
use crate::rules::restriction::Restriction;
use crate::samples::any_restriction;

/// Every way to seat the tasks that keeps the rules, with the shortest cycle time of its orders. The starts are all 0.
pub fn all_seatings(line: &Line, stations: usize) -> Vec<(Balance, Value)> {
    let mut seatings = vec![Balance { slots: vec![Slot::default(); line.len()] }];
    for &task in &line.order {
        let extended = |balance: &Balance| {
            let first = line.predecessors.of(task).map(|before| balance.slots[before].station).max().unwrap_or(0);
            let mut longer = vec![];
            for (station, side) in (first..stations).flat_map(|at| line.sides_of(task).iter().map(move |it| (at, it))) {
                let mut balance = balance.clone();
                balance.slots[task] = Slot { station, side: side.number(), start: 0 };
                longer.push(balance);
            }
            longer
        };
        seatings = seatings.iter().flat_map(extended).collect();
    }
    let mut known = HashMap::new();
    let timed = |balance: Balance| {
        let mut cycle = 0;
        for station in 0..stations {
            let tasks = (0..line.len()).filter(|&task| balance.slots[task].station == station);
            let members: Vec<Member> = tasks.map(|task| Member { task, side: balance.slots[task].on() }).collect();
            let key: Vec<_> = members.iter().map(|member| (member.task, member.side)).collect();
            cycle = cycle.max((*known.entry(key).or_insert_with(|| shortest_cycle(line, &members)))?);
        }
        Some((balance, cycle))
    };
    seatings.into_iter().filter(|balance| balance.broken(line).is_empty()).filter_map(timed).collect()
}

/// Over all orders of both operators. `None` if none can be worked.
pub fn shortest_cycle(line: &Line, members: &[Member]) -> Option<Value> {
    let on = |side: usize| members.iter().filter(|it| it.side.number() == side).map(|it| it.task).collect::<Vec<_>>();
    let (lefts, rights) = (permutations(&on(0)), permutations(&on(1)));
    lefts.iter().flat_map(|left| rights.iter().filter_map(move |right| cycle_in_order(line, [left, right]))).min()
}

fn permutations(tasks: &[usize]) -> Vec<Vec<usize>> {
    let Some((&last, rest)) = tasks.split_last() else { return vec![vec![]] };
    let inserted = |order: Vec<usize>| (0..=order.len()).map(move |at| [&order[..at], &[last], &order[at..]].concat());
    permutations(rest).into_iter().flat_map(inserted).collect()
}

/// By Bellman and Ford's longest paths, in each model.
fn cycle_in_order(line: &Line, orders: [&[usize]; 2]) -> Option<Value> {
    let is_here = |&(a, b): &(usize, usize)| [a, b].iter().all(|task| orders.iter().any(|order| order.contains(task)));
    let in_turn = orders.into_iter().flat_map(|order| order.windows(2).map(|pair| (pair[0], pair[1])));
    let waits: Vec<_> = in_turn.chain(line.successors.arcs().filter(is_here)).collect();
    let ties: Vec<_> = line.rules.synchronous.arcs().filter(is_here).collect();
    let mut finishes = [vec![], vec![]];
    for times in line.times_by_model() {
        let lags = waits.iter().map(|&(a, b)| (a, b, times[a])).chain(ties.iter().map(|&(a, b)| (a, b, 0)));
        let mut starts: Vec<Time> = vec![0; line.len()];
        let is_settled = |_| {
            let before = starts.clone();
            lags.clone().for_each(|(a, b, lag)| starts[b] = starts[b].max(starts[a] + lag));
            starts == before
        };
        (0..=line.len()).any(is_settled).then_some(())?;
        for (finishes, order) in finishes.iter_mut().zip(orders) {
            finishes.push(order.last().map_or(0, |&task| starts[task] + times[task]));
        }
    }
    let cycle = |of: &Vec<Time>| line.models().map_or(of[0].into(), |models| models.cycle_value(of.iter().copied()));
    finishes.iter().map(cycle).max()
}

/// A line without restrictions. It often has models, and tasks of no time in one model or in all.
pub fn free_line(random: &mut Random, tasks: usize, is_two_sided: bool) -> Line {
    let longest = random.pick(&[1, 3, 9, 30, 1 << 45]);
    let zeros_in_eight = random.pick(&[0, 0, 2, 4]);
    let time =
        |random: &mut Random| if random.below(8) < zeros_in_eight { 0 } else { 1 + random.below(longest) as Time };
    let times: Vec<Time> = (0..tasks).map(|_| time(random)).collect();
    let sides: Vec<Sides> = (0..tasks).map(|_| random.pick(&[Sides::Left, Sides::Right, Sides::Either])).collect();
    let mut names: Vec<usize> = (0..tasks).collect();
    names.sort_by_cached_key(|_| random.bits());
    let arcs_in_eight = 1 + random.below(3);
    let pairs = (0..tasks).flat_map(|b| (0..b).map(move |a| (a, b)));
    let arcs: Vec<_> = pairs.filter(|_| random.below(8) < arcs_in_eight).map(|(a, b)| (names[a], names[b])).collect();
    let line = Line::new(&times, is_two_sided.then_some(&sides), &arcs).unwrap();
    let count = random.pick(&[1, 1, 2, 3]);
    let model = |_| Model {
        weight: random.pick(&[1, 2, 5, 1 << 30]),
        times: times.iter().map(|&own| if own == 0 || random.below(2) == 0 { own } else { time(random) }).collect(),
    };
    let models: Vec<Model> = (0..count).map(model).collect();
    line.with_models(&models, Overload { numerator: random.pick(&[0, 1, 5]), denominator: 10 }).unwrap()
}

/// A line with restrictions of every kind, which need not allow any balance, and its number of mated-stations.
pub fn tangled_line(random: &mut Random) -> (Line, usize) {
    let is_two_sided = random.below(4) > 0;
    let stations = 1 + random.below(if is_two_sided { 4 } else { 6 });
    let tasks = 2 + random.below(if stations > 3 { 4 } else { 5 });
    let line = free_line(random, tasks, is_two_sided);
    let (count, named) = (random.below(5), 1 + random.below(stations));
    let is_allowed = |rule: &Restriction| line.clone().with_restrictions(vec![rule.clone()]).is_ok();
    let rules = (0..count).map(|_| any_restriction(random, tasks, named)).filter(is_allowed).collect();
    (line.with_restrictions(rules).unwrap(), stations)
}

/// Seats anywhere, on these mated-stations or just beyond. Some tasks are new, and the costs are not always equal.
pub fn any_today(random: &mut Random, line: &Line, stations: usize) -> Today {
    let dearest = random.pick(&[0, 0, 4]);
    let reach = 1 + random.below(stations + 1);
    let slot = |_| match random.below(10) {
        0 => Slot::UNPLACED,
        _ => Slot { station: random.below(reach), side: random.below(line.sides), start: random.below(9) as Time },
    };
    let slots = (0..line.len()).map(slot).collect();
    let costs = (0..line.len()).map(|_| if dearest == 0 { 1 } else { random.below(dearest + 1) as u64 }).collect();
    Today { balance: Balance { slots }, costs }
}
