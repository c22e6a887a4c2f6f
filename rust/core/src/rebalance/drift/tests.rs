use super::Drift;
use crate::budget::Budget;
use crate::exhaustive::orders::Orders;
use crate::exhaustive::plain::{all_seatings, any_today, tangled_line};
use crate::question::{Caps, Measure, Question};
use crate::random::Random;
use crate::samples::for_seeds;

#[test]
fn from_any_balance_it_nearly_always_reaches_the_fewest_moves_and_breaks_no_rule() {
    let (runs, misses) = (std::cell::Cell::new(0), std::cell::Cell::new(0));
    for_seeds(400, |seed| {
        let random = &mut Random::new(seed);
        let (line, stations) = tangled_line(random);
        let all = all_seatings(&line, stations);
        let Some((some, cycle)) = all.get(random.below(all.len())) else { return };
        let today = any_today(random, &line, stations);
        let operators = Some(some.operators());
        let caps = Caps { cycle_time: Some(*cycle), stations: Some(stations), operators, moves: None };
        let answers = all.iter().filter(|(it, own)| own <= cycle && it.operators() <= some.operators());
        let fewest = answers.map(|(balance, _)| today.moves(balance)).min().unwrap();
        let (orders, budget) = (&mut Orders::new(&line), &mut Budget::new(20_000, &|| false));
        let origin = &all[random.below(all.len())].0;
        let Some(mut drift) = Drift::new(&line, &today, &caps, origin, orders, budget) else { return };
        runs.set(runs.get() + 1);
        if drift.run(fewest, orders, random, budget) {
            let balance = drift.balance(orders, &mut Budget::new(u64::MAX, &|| false)).unwrap();
            let caps = Caps { moves: Some(fewest), ..caps };
            assert!(
                Question { caps, today: Some(today), ..Question::minimising(Measure::Moves) }.admits(&line, &balance)
            );
        } else {
            misses.set(misses.get() + 1);
        }
    });
    assert!(runs.get() > 200 && 20 * misses.get() < runs.get(), "{misses:?} of {runs:?}");
}
