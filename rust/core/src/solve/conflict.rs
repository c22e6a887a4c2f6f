//! A small set of restrictions that cannot hold together.

use super::Method;
use super::first_balance::first_balance;
use super::first_bounds::raise_bounds;
use super::problem::Problem;
use super::standing::{Candidate, Finding, Standing};
use super::worker::Worker;
use crate::budget::{Budget, Verdict};
use crate::line::Line;
use crate::question::Question;

/// The most steps that go into telling whether one set of restrictions can hold.
const TRIAL_STEPS: u64 = 3_000_000;

/// The numbers of some restrictions of a line that is known to have no balance within the question's caps.
pub fn conflict(line: &Line, question: &Question, budget: &mut Budget) -> Vec<usize> {
    let restrictions: Vec<_> = line.restrictions.chunk_by(|a, b| a.restriction == b.restriction).collect();
    let needed = minimal(restrictions.len(), |subset| {
        let rules = || subset.iter().flat_map(|&at| restrictions[at]).cloned().collect();
        budget.spend(16 * line.len())
            && budget.part(TRIAL_STEPS, |budget| has_no_balance(line.clone().under(rules()), question, budget))
    });
    needed.into_iter().map(|at| restrictions[at][0].restriction).collect()
}

/// True is a proof. False means that there is a balance, or that the budget ran out.
pub fn has_no_balance(line: Line, question: &Question, budget: &mut Budget) -> bool {
    let Some(problem) = Problem::new(line, question.clone()) else { return true };
    let mut standing = Standing::new(&problem);
    let is_answered = match first_balance(&problem, budget) {
        Verdict::Found(balance) => standing.take(&problem, Finding::Balance(Candidate::new(&problem, balance))),
        Verdict::Impossible => return true,
        Verdict::Unknown => false,
    };
    if is_answered {
        return false;
    }
    raise_bounds(&problem, &mut standing, budget);
    let mut worker = Worker::new(&problem, Method::Auto, 0, 1, 0);
    while standing.best().is_none() && !standing.is_proven() && budget.spend(1) {
        // Only the loosest value matters, since whatever is impossible there is impossible at all.
        let mut loosest = standing.clone();
        loosest.objective.bound = loosest.objective.value - 1;
        let Some(job) = worker.plan(&loosest) else { break };
        if let Some(finding) = worker.work(&job, budget) {
            standing.take(&problem, finding);
        }
    }
    standing.best().is_none() && standing.is_proven()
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
