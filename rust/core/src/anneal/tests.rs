use super::*;
use crate::balance::Slot;
use crate::prepare::Prepared;
use crate::question::Question;
use crate::samples::{Sample, for_seeds, plant_sample, sample};
use crate::sides::{Side, seat_at};
use crate::{Line, Restriction};

/// Any places at all, and some tasks with none.
fn scrambled(drawn: &Sample, random: &mut Random) -> Balance {
    let slot = |_| match random.below(5) {
        0 => Slot::UNPLACED,
        _ => Slot { station: random.below(drawn.stations + 2), side: random.below(2), start: random.below(9) as i64 },
    };
    Balance { slots: (0..drawn.line.len()).map(slot).collect() }
}

/// A question whose every cap the drawn balance just keeps.
fn tight_question(drawn: &Sample, random: &mut Random) -> Question {
    let mut question = Question::minimising(Measure::CycleTime);
    let costs = (0..drawn.line.len()).map(|_| random.below(3) as u64).collect();
    question.today = Some(Today { balance: scrambled(drawn, random), costs });
    question.caps.stations = Some(drawn.stations);
    for measure in [Measure::CycleTime, Measure::Operators, Measure::Moves] {
        question.caps = question.caps.with(measure, question.measure(measure, &drawn.line, &drawn.balance));
    }
    question
}

#[test]
fn from_any_seed_it_mostly_reaches_a_fit_and_a_fit_is_an_answer() {
    let (lines, fitted) = (300, std::cell::Cell::new(0));
    for_seeds(lines, |seed| {
        // The first kind of sample is the richer in synchronous pairs.
        let drawn = if seed % 2 == 0 { sample(seed, 14, 8) } else { plant_sample(seed, 14, 6, 4) };
        let random = &mut Random::new(seed);
        let (line, question) = (&drawn.line, tight_question(&drawn, random));
        let prepared = Prepared::new(line.clone()).unwrap();
        let shape = Arc::new(Shape::<4>::new(&prepared));
        let mut annealer = Annealer::new(&shape, &scrambled(&drawn, random), question.caps, question.today.as_ref());
        let mut budget = Budget::new(u64::MAX, &|| false);
        if (0..100).any(|_| annealer.run_batch(0.1 * line.mean_time(), random, &mut budget)) {
            let balance = annealer.balance().carried(line, line);
            assert!(balance.is_valid(line));
            if line.work < 1 << 16 {
                assert!(question.admits(line, &balance));
                assert_eq!(annealer.cycle(), balance.cycle_value(line));
            }
            fitted.set(fitted.get() + 1);
        }
    });
    assert!(fitted.get() >= lines * 9 / 10, "{}", fitted.get());
}

#[test]
fn the_excess_of_a_quota_is_the_least_that_must_go() {
    let mut quota = quota::Quota::new(2);
    [(7, 5), (1, 2), (3, 9)].into_iter().for_each(|(key, amount)| quota.add(key, amount));
    assert_eq!(quota.excess(), 2);
    quota.add(4, 3);
    assert_eq!(quota.excess(), 2 + 3);
    quota.add(1, -2);
    quota.add(7, -5);
    assert_eq!(quota.excess(), 0);
}

#[test]
fn the_distance_of_a_quota_is_to_the_nearest_seats_on_the_same_side() {
    let distance = |seats: &[(usize, Side)]| {
        let mut quota = quota::Quota::new(2);
        seats.iter().for_each(|&(station, side)| quota.add(seat_at(station, side), 1));
        quota.distance()
    };
    assert_eq!(distance(&[(9, Side::Left), (2, Side::Left)]), 0);
    assert_eq!(distance(&[(9, Side::Left), (2, Side::Left), (2, Side::Right)]), 7);
    assert_eq!(distance(&[(9, Side::Left), (2, Side::Left), (2, Side::Right), (3, Side::Left)]), 1 + 6);
}

#[test]
fn a_few_broken_rules_on_a_long_line_are_soon_mended() {
    // Ten tools of two copies, each needed in three mated-stations that lie five apart.
    const STATIONS: usize = 400;
    let tool = |first: usize| Restriction::Tool { count: 2, tasks: (0..3).map(|at| 5 * (first + 5 * at)).collect() };
    let times = [10; 5 * STATIONS];
    let arcs: Vec<_> = (12..times.len()).filter(|task| task % 5 > 0).map(|task| (task - 12, task)).collect();
    let tools = (0..STATIONS).step_by(40).map(tool).collect();
    let line = Line::new(&times, None, &arcs).unwrap().with_restrictions(tools).unwrap();
    let seed = Balance { slots: (0..line.len()).map(|task| Slot { station: task / 5, side: 0, start: 0 }).collect() };
    let prepared = Prepared::new(line).unwrap();
    let caps = Caps { cycle_time: Some(90), stations: Some(STATIONS), ..Caps::default() };
    let mut annealer = Annealer::new(&Arc::new(Shape::<1>::new(&prepared)), &seed, caps, None);
    let (random, budget) = (&mut Random::new(0), &mut Budget::new(u64::MAX, &|| false));
    assert!((0..10).any(|_| annealer.run_batch(0.5, random, budget)));
}
