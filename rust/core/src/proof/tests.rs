//! The complete search against the brute force.

use super::memory::Memory;
use super::pruning::Pruning;
use super::small_lines::{self, SHAPES, Shape, edge_goals, small_line};
use super::{can_prove, search, search_with};
use crate::balance::Balance;
use crate::bounds::{StationCaps, Target};
use crate::budget::{Budget, Verdict};
use crate::line::Line;
use crate::prepare::{BACKWARD, FORWARD, Prepared};
use crate::random::Random;

fn unlimited() -> Budget<'static> {
    Budget::new(u64::MAX, &|| false)
}

fn assert_true(verdict: &Verdict<Balance>, line: &Line, goal: &StationCaps, fits: bool, case: &str) {
    match verdict {
        Verdict::Found(balance) => {
            let in_time = |task: usize| {
                let slot = balance.slots[task];
                slot.start + line.times[task] <= goal.cycles[slot.station]
            };
            assert!(fits && balance.is_valid(line) && (0..line.len()).all(in_time), "{case}: {goal:?}");
            assert!(goal.operators.is_none_or(|most| balance.operators() <= most), "{case}: {goal:?}");
        }
        Verdict::Impossible => assert!(!fits, "{case}: a false refutation of {goal:?}"),
        Verdict::Unknown => panic!("{case}: no verdict on {goal:?}"),
    }
}

/// Puts every goal on the edge of a line to `solve`, from both ends and with one memory for all. Returns how many of
/// them the bounds let through although they do not fit.
fn check_line(
    shape: Shape,
    seed: u64,
    mut solve: impl FnMut(&Prepared, &Target, crate::sides::Direction, &mut Memory) -> Verdict<Balance>,
) -> usize {
    let random = &mut Random::new(seed);
    let (line, stations) = small_line(shape, random);
    let goals = edge_goals(&line, stations, random);
    let case = format!("{shape:?}, seed {seed}");
    let Some(prepared) = Prepared::new(line.clone()) else {
        assert!(goals.iter().all(|(_, fits)| !fits), "{case}");
        return 0;
    };
    let mut memory = Memory::new(random.pick(&[0, 1 << 20]));
    let mut refuted = 0;
    for (goal, fits) in goals {
        let Some(target) = Target::new(&prepared, goal.clone(), &mut unlimited()) else {
            assert!(!fits, "{case}: a false bound on {goal:?}");
            continue;
        };
        for direction in [FORWARD, BACKWARD].into_iter().filter(|&it| can_prove(&prepared, it)) {
            assert_true(&solve(&prepared, &target, direction, &mut memory), &line, &goal, fits, &case);
        }
        refuted += usize::from(!fits);
    }
    refuted
}

fn agrees_with_brute_force(shape: Shape, lines: u64) {
    let solve = |prepared: &Prepared, target: &Target, direction, memory: &mut Memory| {
        search(prepared, target, direction, memory, &mut unlimited())
    };
    let refuted: usize = (0..lines).map(|seed| check_line(shape, seed, solve)).sum();
    assert!(refuted as u64 > lines / 10, "the search had only {refuted} goals to refute");
}

#[test]
fn one_sided_lines() {
    agrees_with_brute_force(small_lines::ONE_SIDED, 300);
}

#[test]
fn two_sided_lines() {
    agrees_with_brute_force(small_lines::TWO_SIDED, 300);
}

#[test]
fn restricted_one_sided_lines() {
    agrees_with_brute_force(small_lines::ONE_SIDED_RESTRICTED, 600);
}

#[test]
fn restricted_two_sided_lines() {
    agrees_with_brute_force(small_lines::TWO_SIDED_RESTRICTED, 1500);
}

#[test]
fn a_search_that_was_cut_short_leaves_only_truths_in_memory() {
    let solve = |prepared: &Prepared, target: &Target, direction, memory: &mut Memory| {
        let mut verdicts = (1..).map(|turn| {
            let mut budget = Budget::new(turn * turn * 10, &|| false);
            search(prepared, target, direction, memory, &mut budget)
        });
        verdicts.find(|verdict| *verdict != Verdict::Unknown).unwrap()
    };
    for shape in SHAPES {
        (2000..2050).for_each(|seed| _ = check_line(shape, seed, solve));
    }
}

#[test]
fn each_rule_saves_steps_and_changes_no_verdict() {
    let mut sets = vec![Pruning::NONE];
    sets.extend(Pruning::RULES.map(|rule| Pruning::NONE.toggled(rule)));
    sets.extend(Pruning::RULES.map(|rule| Pruning::ALL.toggled(rule)));
    let mut steps = vec![0; sets.len()];
    let mut solve = |prepared: &Prepared, target: &Target, direction, _: &mut Memory| {
        let mut verdicts: Vec<_> = (sets.iter().zip(&mut steps))
            .map(|(&pruning, steps)| {
                let mut budget = unlimited();
                let verdict = search_with(pruning, prepared, target, direction, &mut Memory::new(1 << 20), &mut budget);
                *steps += budget.spent() * u64::from(verdict == Verdict::Impossible);
                verdict
            })
            .collect();
        let is_refuted = verdicts[0] == Verdict::Impossible;
        assert!(verdicts.iter().all(|verdict| (*verdict == Verdict::Impossible) == is_refuted), "{target:?}");
        verdicts.swap_remove(0)
    };
    for shape in SHAPES {
        (3000..3060).for_each(|seed| _ = check_line(shape, seed, &mut solve));
    }
    for (rule, with_rule) in Pruning::RULES.iter().zip(&steps[1..]) {
        assert!(*with_rule < steps[0], "{rule:?} never cut a branch");
    }
}
