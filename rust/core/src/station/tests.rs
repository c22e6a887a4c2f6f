use crate::enumeration::{all_balances, plain_cycle, tiny_problem};
use crate::model::{Solution, Step};
use crate::random::{Random, for_seeds};

#[test]
fn balances_and_their_neighbours_are_judged_as_the_plain_timing_judges_them() {
    for_seeds(1000, |seed| {
        let random = &mut Random::new(seed);
        let (problem, stations) = tiny_problem(random, 1000);
        let balances = all_balances(&problem, stations);
        for (balance, measures) in balances.iter().step_by(1 + balances.len() / 20) {
            let judged = |solution: &Solution| solution.clone().with_earliest_starts(&problem).cycle_if_valid(&problem);
            assert_eq!(judged(balance), measures.cycle_time);

            // One step goes to any place in any list, with the workers of an operator who is there already.
            let (mut changed, (from, to)) = (balance.clone(), (random.below(stations), random.below(stations)));
            let Some(step) = changed.stations[from].steps.pop() else { continue };
            let position = if step.helpers.is_empty() { random.below(problem.width) } else { step.position() };
            let (step, to) = (Step::new(step.task(), position).with_helpers(step.helpers), &mut changed.stations[to]);
            to.steps.insert(random.below(to.steps.len() + 1), step);
            if problem.workers().is_none() || step.crew().iter().all(|position| to.worker(position).is_some()) {
                let copies: Vec<usize> = changed.stations.iter().map(|station| station.copies).collect();
                let listed = Solution::from_rows(&problem, &changed.rows().collect::<Vec<_>>(), &copies).unwrap();
                assert_eq!(judged(&listed), plain_cycle(&problem, &listed));
            }
        }
    });
}
