use super::{Member, Orders};
use crate::balance::{Balance, Slot};
use crate::budget::{Budget, Verdict};
use crate::exhaustive::plain::{free_line, shortest_cycle};
use crate::line::{Line, Sides};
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
