//! A small set of restrictions that cannot hold together.

use super::Method;
use super::first_bounds::raise_bounds;
use super::incumbent::Incumbent;
use super::instance::Instance;
use super::run::take_first_solution;
use super::searcher::Searcher;
use crate::budget::Budget;
use crate::model::{Description, Problem};
use crate::question::Question;

/// The most steps that go into telling whether one set of restrictions can hold.
const TRIAL_STEPS: u64 = 3_000_000;
const SET_UP_STEPS_PER_TASK: usize = 16;

/// The numbers of some restrictions of a problem that is known to have no balance within the question's caps.
pub fn conflict(problem: &Problem, question: &Question, budget: &mut Budget) -> Vec<usize> {
    let all = &problem.description.restrictions;
    minimal(all.len(), |subset| {
        budget.spend(SET_UP_STEPS_PER_TASK * problem.len()) && {
            let restrictions = subset.iter().map(|&number| all[number].clone()).collect();
            let part = Problem::new(Description { restrictions, ..problem.description.clone() });
            part.is_ok_and(|part| budget.part(TRIAL_STEPS, |budget| has_no_balance(&part, question, budget)))
        }
    })
}

/// True is a proof. False means that there is a balance, or that the budget ran out.
pub fn has_no_balance(problem: &Problem, question: &Question, budget: &mut Budget) -> bool {
    let Some(instance) = Instance::new(problem, question.clone()) else { return true };
    let mut incumbent = Incumbent::new(&instance);
    take_first_solution(&instance, &mut incumbent, budget);
    if incumbent.best().is_some() {
        return false;
    }
    raise_bounds(&instance, &mut incumbent, budget);
    let mut searcher = Searcher::new(&instance, Method::Auto, 0, 1, 0);
    while incumbent.best().is_none() && !incumbent.is_proven() && budget.spend(1) {
        // Only the loosest value matters, since whatever is impossible there is impossible at all.
        let mut loosest = incumbent.clone();
        loosest.objective.bound = loosest.objective.value - 1;
        let Some(job) = searcher.plan(&loosest) else { break };
        if let Some(finding) = searcher.work(&job, budget) {
            incumbent.take(&instance, finding);
        }
    }
    incumbent.best().is_none() && incumbent.is_proven()
}

/// Narrows `0..count`, which is known to be impossible as a whole, by Junker's QuickXplain. Whatever `impossible`
/// cannot prove counts as possible, so the set that is left always is a conflict, and is minimal where it could tell.
pub fn minimal(count: usize, mut impossible: impl FnMut(&[usize]) -> bool) -> Vec<usize> {
    let all: Vec<usize> = (0..count).collect();
    let mut conflict = narrow(&mut vec![], true, &all, &mut impossible);
    conflict.sort_unstable();
    conflict
}

/// Those of the `suspects` that are needed to make `kept` impossible.
fn narrow(
    kept: &mut Vec<usize>,
    kept_has_grown: bool,
    suspects: &[usize],
    impossible: &mut impl FnMut(&[usize]) -> bool,
) -> Vec<usize> {
    if kept_has_grown && impossible(kept) {
        return vec![];
    }
    if suspects.len() <= 1 {
        return suspects.to_vec();
    }
    let ((first, second), size) = (suspects.split_at(suspects.len() / 2), kept.len());
    kept.extend(first);
    let mut needed = narrow(kept, true, second, impossible);
    kept.truncate(size);
    kept.extend(&needed);
    needed.extend(narrow(kept, !needed.is_empty(), first, impossible));
    kept.truncate(size);
    needed
}
