use super::{Member, Orders};
use crate::balance::{Balance, Slot};
use crate::budget::{Budget, Verdict};
use crate::exhaustive::plain::{free_line, shortest_cycle};
use crate::line::{Line, Sides, Time};
use crate::question::Value;
use crate::random::Random;
use crate::rules::restriction::Restriction;
use crate::samples::for_seeds;
use crate::sides::Side;

fn arranged(line: &Line, members: &[Member], cap: Value) -> Option<Balance> {
    let mut orders = Orders::new(line);
    orders.load(members.iter().copied());
    match orders.arrange(cap, u64::MAX, &mut Budget::new(u64::MAX, &|| false)) {
        Verdict::Found(cycle) => {
            let mut balance = Balance { slots: vec![Slot::default(); line.len()] };
            orders.write(0, &mut balance);
            assert!(balance.is_valid(line));
            assert_eq!(balance.cycle_value(line), cycle);
            assert!(cycle <= cap);
            Some(balance)
        }
        Verdict::Impossible => None,
        Verdict::Unknown => panic!("the budget has no limit"),
    }
}

#[test]
fn orders_are_found_at_the_shortest_cycle_time_and_refuted_below() {
    for_seeds(6000, |seed| {
        let random = &mut Random::new(seed);
        let tasks = 2 + random.below(6);
        let line = free_line(random, tasks, true);
        let member = |task| Member { task, side: line.sides_of(task).single().unwrap_or(Side::numbered(task % 2)) };
        let members: Vec<Member> = (0..tasks).map(member).collect();
        let pairs = (0..random.pick(&[0, 0, 2, 5])).map(|_| (random.below(tasks), random.below(tasks)));
        let facing = pairs.filter(|&(a, b)| members[a].side != members[b].side);
        let line =
            line.clone().with_restrictions(facing.map(|(a, b)| Restriction::Synchronous(a, b)).collect()).unwrap();
        let shortest = shortest_cycle(&line, &members);
        assert!(shortest.is_none_or(|cycle| arranged(&line, &members, cycle).is_some()));
        assert_eq!(arranged(&line, &members, shortest.unwrap_or(Value::MAX) - 1), None);
        // A search that is cut short refutes nothing.
        let mut orders = Orders::new(&line);
        orders.load(members.iter().copied());
        let budget = &mut Budget::new(random.below(60) as u64, &|| false);
        assert!(shortest.is_none_or(|cycle| orders.arrange(cycle, u64::MAX, budget) != Verdict::Impossible));
    });
}

#[test]
fn two_synchronous_pairs_cross_where_a_task_of_each_takes_no_time() {
    let line = Line::new(&[0, 5, 0, 5], Some(&[Sides::Either; 4]), &[]).unwrap();
    let line = line.with_restrictions(vec![Restriction::Synchronous(0, 3), Restriction::Synchronous(1, 2)]).unwrap();
    let members = [0, 1, 2, 3].map(|task| Member { task, side: Side::numbered(task / 2) });
    assert!(arranged(&line, &members, 5).is_some());
}

#[test]
fn the_bound_holds_for_more_steps_than_have_a_bit() {
    for_seeds(40, |seed| {
        let line = free_line(&mut Random::new(seed), 200, true);
        let member = |task| Member { task, side: line.sides_of(task).single().unwrap_or(Side::numbered(task % 2)) };
        let members: Vec<Member> = (0..line.len()).map(member).collect();
        let cycle = arranged(&line, &members, Value::MAX).unwrap().cycle_value(&line);
        assert!(arranged(&line, &members, cycle).is_some());
    });
}

#[test]
fn a_task_of_no_time_slips_in_between_two_that_start_together() {
    let line = Line::new(&[0, 5, 0, 5], Some(&[Sides::Either; 4]), &[(0, 2), (2, 3)]).unwrap();
    let line = line.with_restrictions(vec![Restriction::Synchronous(0, 1)]).unwrap();
    let sides = [Side::Left, Side::Right, Side::Right, Side::Left];
    assert!(arranged(&line, &[0, 1, 2, 3].map(|task| Member { task, side: sides[task] }), 5).is_some());
}

/// These are too large for the plain search, and have dead ends enough for the memory to count.
#[test]
fn planted_orders_with_no_idle_time_are_found() {
    const CYCLE: Time = 16;
    for_seeds(3000, |seed| {
        let random = &mut Random::new(seed);
        let (mut members, mut spans) = (vec![], vec![]);
        for side in Side::BOTH {
            let mut start = 0;
            while start < CYCLE {
                let end = (start + random.below(6) as Time).min(CYCLE);
                members.push(Member { task: spans.len(), side });
                spans.push(start..end);
                start = end;
            }
        }
        let pairs = (0..8 * spans.len()).map(|_| (random.below(spans.len()), random.below(spans.len())));
        let is_close = |&(a, b): &(usize, usize)| (0..3).contains(&(spans[b].start - spans[a].end));
        let arcs: Vec<_> = pairs.filter(is_close).filter(|&(a, b)| spans[a].start < spans[b].end).collect();
        let times: Vec<Time> = spans.iter().map(|span| span.end - span.start).collect();
        let line = Line::new(&times, Some(&vec![Sides::Either; times.len()]), &arcs).unwrap();
        assert!(arranged(&line, &members, CYCLE.into()).is_some());
    });
}
