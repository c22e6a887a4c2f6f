use std::cell::Cell;

use super::style::{Ends, Style};
use super::*;
use crate::Sides::{Either, Left, Right};
use crate::prepare::BACKWARD;
use crate::samples::{for_seeds, sample};
use crate::target::Goal;
use crate::{Line, Restriction};

const WAYS: [Ends; 4] = [Ends::One(FORWARD), Ends::One(BACKWARD), Ends::Both, Ends::Split(BACKWARD, 40)];

/// The goal must be one that some balance meets.
fn run(line: &Line, goal: Goal, style: Style, guide: Option<&Balance>, seed: u64) -> Option<Balance> {
    let (prepared, budget) = (Prepared::new(line.clone()).unwrap(), &mut Budget::new(u64::MAX, &|| false));
    let target = Target::new(&prepared, goal, budget).expect("no bound rules out a balance that exists");
    Beam::new(&prepared).run(&target, style, guide, 16.0, &mut Random::new(seed), budget)
}

#[test]
fn every_style_keeps_the_rules_and_the_goal_and_mostly_meets_it() {
    for sweeps in [true, false] {
        let found = Cell::new(0);
        for_seeds(600, |seed| {
            let (drawn, random) = (sample(seed, [12, 60, 400][seed as usize % 3], 12), &mut Random::new(seed));
            let (line, cycle) = (&drawn.line, drawn.balance.cycle_time(&drawn.line));
            let operators = random.pick(&[None, None, Some(drawn.balance.operators())]);
            let style = Style { sweeps, ..Style::drawn(random.pick(&WAYS), 0.05, random) };
            let goal = Goal { operators, ..Goal::uniform(cycle, drawn.stations) };
            let Some(balance) = run(line, goal, style, Some(&drawn.balance), seed) else { return };
            assert!(balance.is_valid(line) && balance.cycle_time(line) <= cycle);
            assert!(balance.stations() <= drawn.stations && operators.is_none_or(|most| balance.operators() <= most));
            found.set(found.get() + 1);
        });
        assert!(found.get() >= 540, "{} of 600", found.get());
    }
}

#[test]
fn the_sweep_waits_on_purpose() {
    // The right side could start task 3 at once, but only meets 5 by waiting for task 0.
    let line = Line::new(&[1, 1, 3, 3], Some(&[Left, Right, Left, Right]), &[(0, 1), (1, 2)]).unwrap();
    let balance = run(&line, Goal::uniform(5, 1), Style::first(WAYS[0], 0.1), None, 0).unwrap();
    assert_eq!(balance.slots.iter().map(|slot| slot.start).collect::<Vec<_>>(), [0, 1, 2, 2]);
}

#[test]
fn a_synchronous_pair_shares_its_start_from_either_end() {
    // Only 2 + 5 facing 2 + 1 + 4 fits 7, with the 5 and the 1 together.
    let line = Line::new(&[2, 2, 5, 1, 4], Some(&[Either; 5]), &[(0, 2), (1, 3), (3, 4)]).unwrap();
    let line = line.with_restrictions(vec![Restriction::Synchronous(2, 3)]).unwrap();
    for ends in [Ends::One(FORWARD), Ends::One(BACKWARD)] {
        let balance = run(&line, Goal::uniform(7, 1), Style::first(ends, 0.0), None, 0).unwrap();
        assert_eq!(balance.slots.iter().map(|slot| slot.start).collect::<Vec<_>>(), [0, 0, 2, 2, 3]);
    }
}
