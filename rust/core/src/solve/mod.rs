//! The calls that answer a question, and their options.

pub(crate) mod conflict;
mod first_balance;
mod first_bounds;
mod outcome;
pub(crate) mod problem;
mod proof_boost;
mod reachable;
mod run;
pub(crate) mod standing;
mod team;
#[cfg(test)]
mod tests;
mod turns;
mod worker;

use std::sync::atomic::AtomicBool;
use std::time::{Duration, Instant};

use crate::balance::Balance;
use crate::error::{Error, ErrorKind, ensure};
use crate::line::Line;
use crate::question::{Objective, Question, ensure_slots};
pub use outcome::{Outcome, Status};
use run::Run;

const DEFAULT_TIME_LIMIT: Duration = Duration::from_secs(10);

/// Which searches are used.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Method {
    /// The searches that find balances, with the complete searches beside them.
    Auto,
    /// Only the searches that find balances. It proves no more than the bounds do.
    Beam,
    /// No search: the bounds, a conflict if there is one, and the first balance as it comes.
    Bounds,
}

/// How a search is run. The default is `Auto` on one thread, for ten seconds at most.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Options {
    /// Which searches are used.
    pub method: Method,
    /// Without this or `iterations`, only a proof ends the search.
    pub time_limit: Option<Duration>,
    /// A limit on work, which makes the result the same on every machine for one seed and number of threads.
    pub iterations: Option<u64>,
    /// Of the random choices.
    pub seed: u64,
    /// The most threads that search at once.
    pub threads: usize,
    /// A balance to begin from. If it is valid, the result is never worse. [`solve`] refuses any other, and [`answer`]
    /// repairs it.
    pub start: Option<Balance>,
    /// Whether a line that has no balance is searched for the restrictions that are to blame.
    pub(crate) narrows_conflicts: bool,
}

impl Default for Options {
    fn default() -> Self {
        let time_limit = Some(DEFAULT_TIME_LIMIT);
        Self {
            method: Method::Auto,
            time_limit,
            iterations: None,
            seed: 0,
            threads: 1,
            start: None,
            narrows_conflicts: true,
        }
    }
}

/// Answers one of the two questions of the textbook.
///
/// ```
/// use talbp_core::Sides::{Either, Left, Right};
/// use talbp_core::{Line, Objective, Options, Status, solve};
///
/// let line = Line::new(&[4, 3, 5, 2], Some(&[Left, Either, Right, Either]), &[(0, 1), (0, 2), (2, 3)])?;
/// let outcome = solve(&line, Objective::CycleTime { stations: 2 }, &Options::default())?;
/// assert_eq!(outcome.status, Status::Optimal);
/// assert_eq!(outcome.balance.map(|balance| balance.cycle_time(&line)), Some(7));
/// # Ok::<(), talbp_core::Error>(())
/// ```
pub fn solve(line: &Line, objective: Objective, options: &Options) -> Result<Outcome, Error> {
    solve_with(line, objective, options, &AtomicBool::new(false), &|_| {})
}

/// Like [`solve`], but it ends early once `cancel` is set, and tells `on_best` of each better balance, from any thread.
pub fn solve_with(
    line: &Line,
    objective: Objective,
    options: &Options,
    cancel: &AtomicBool,
    on_best: &(dyn Fn(Outcome) + Sync),
) -> Result<Outcome, Error> {
    let question = objective.question(line);
    ensure!(options.start.as_ref().is_none_or(|start| question.admits(line, start)), "the start breaks a rule");
    answer_with(line, &question, options, cancel, on_best)
}

/// Answers any [`Question`].
pub fn answer(line: &Line, question: &Question, options: &Options) -> Result<Outcome, Error> {
    answer_with(line, question, options, &AtomicBool::new(false), &|_| {})
}

/// Like [`answer`], with the `cancel` and `on_best` of [`solve_with`].
pub fn answer_with(
    line: &Line,
    question: &Question,
    options: &Options,
    cancel: &AtomicBool,
    on_best: &(dyn Fn(Outcome) + Sync),
) -> Result<Outcome, Error> {
    let began = Instant::now();
    question.ensure_fits(line)?;
    options.start.as_ref().map_or(Ok(()), |start| ensure_slots(start, line))?;
    let run = Run { line, question, options, step: line.step(), began, cancel, on_best };
    std::thread::scope(|scope| {
        let thread =
            std::thread::Builder::new().stack_size(team::stack_bytes(line)).spawn_scoped(scope, || run.solve());
        let thread =
            thread.map_err(|cause| Error::new(ErrorKind::Machine, format!("cannot start a thread: {cause}")))?;
        Ok(thread.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)))
    })
}
