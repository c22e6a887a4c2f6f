//! The calls that answer a question, and their options.

pub(crate) mod conflict;
mod first_bounds;
mod incumbent;
mod instance;
mod members;
mod outcome;
mod portfolio;
mod proof_boost;
mod run;
mod searcher;
#[cfg(test)]
mod tests;

use std::sync::atomic::AtomicBool;
use std::time::{Duration, Instant};

use crate::error::{Error, ErrorKind};
use crate::model::{Problem, Solution};
use crate::question::{Question, Value};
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
    /// No search: the bounds, and the first balance as it comes.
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
    /// A balance to begin from. If it is valid, the result is never worse. Any other is repaired.
    pub start: Option<Solution>,
    /// A bound on the objective that is proven already.
    pub(crate) least_objective: Value,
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
            least_objective: 0,
        }
    }
}

/// Answers a question.
///
/// ```
/// use talbp_core::{Description, Measure, Options, Problem, Question, Status, solve};
///
/// // The shortest cycle time for two operators, on any number of stations.
/// let problem = Problem::new(Description::new(&[4, 3, 5, 2], None, &[(0, 1), (0, 2), (2, 3)]))?;
/// let mut question = Question::minimising(Measure::CycleTime);
/// question.caps.operators = Some(2);
/// let outcome = solve(&problem, &question, &Options::default())?;
/// assert_eq!((outcome.status, outcome.bound), (Status::Optimal, 7));
/// # Ok::<(), talbp_core::Error>(())
/// ```
pub fn solve(problem: &Problem, question: &Question, options: &Options) -> Result<Outcome, Error> {
    solve_with(problem, question, options, &AtomicBool::new(false), &|_| {})
}

/// Like [`solve`], but it ends early once `cancel` is set, and tells `on_best` of each better balance, from any thread.
pub fn solve_with(
    problem: &Problem,
    question: &Question,
    options: &Options,
    cancel: &AtomicBool,
    on_best: &(dyn Fn(Outcome) + Sync),
) -> Result<Outcome, Error> {
    let began = Instant::now();
    question.ensure_sound()?;
    let lighter = problem.without_lighter_models();
    let run = Run { problem: lighter.as_ref().unwrap_or(problem), question, options, began, cancel, on_best };
    on_a_large_stack(problem, || run.solve())
}

fn on_a_large_stack<T: Send>(problem: &Problem, work: impl FnOnce() -> T + Send) -> Result<T, Error> {
    std::thread::scope(|scope| {
        let builder = std::thread::Builder::new().stack_size(portfolio::stack_bytes(problem));
        let thread = builder.spawn_scoped(scope, work);
        let thread =
            thread.map_err(|cause| Error::new(ErrorKind::Machine, format!("cannot start a thread: {cause}")))?;
        Ok(thread.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)))
    })
}
