use crate::classic::samples::{EITHER, any_restriction, holds, is_sound, restricted};
use crate::classic::{Balance, Slot, Textbook};
use crate::enumeration::for_balances;
use crate::model::Restriction;
use crate::random::{Random, for_seeds};

#[test]
fn the_primitives_of_a_restriction_hold_exactly_when_it_does() {
    const TASKS: usize = 5;
    const STATIONS: usize = 4;
    for_seeds(3000, |seed| {
        let random = &mut Random::new(seed);
        let restriction = any_restriction(random, TASKS, STATIONS);
        if !is_sound(&restriction) {
            return;
        }
        let line = restricted(&[1; TASKS], Some(&[EITHER; TASKS]), &[], vec![restriction.clone()]);
        for _ in 0..10 {
            let slot =
                |_| Slot { station: random.below(STATIONS + 1), side: random.below(2), start: random.pick(&[0, 1]) };
            let balance = Balance { slots: (0..TASKS).map(slot).collect() };
            assert_eq!(balance.broken(&line).is_empty(), holds(&restriction, &balance.slots), "{restriction:?}");
            let by_look_up =
                |(task, slot): (usize, &Slot)| line.rules.places.allowed(task, slot.station).has(slot.on());
            if matches!(restriction, Restriction::Fixed(..) | Restriction::Forbidden(..)) {
                assert_eq!(balance.slots.iter().enumerate().all(by_look_up), holds(&restriction, &balance.slots));
            }
        }
    });
}

#[test]
fn every_balance_is_one_of_the_textbook_line_and_no_slower_there() {
    for_balances(|problem, solution, measures, _| {
        let Some(line) = Textbook::relaxing(problem) else { return };
        let balance = solution.clone().with_earliest_starts(problem).balance(&line);
        let cycle = balance.cycle_value(&line) * (problem.resolution() / line.resolution());
        assert!(balance.is_valid(&line) && Some(cycle) <= measures.cycle_time);
        assert!(!problem.is_textbook() || Some(cycle) == measures.cycle_time);
    });
}
