use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::mpsc::{RecvTimeoutError, channel};
use std::time::Duration;

use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use talbp_core::{self as core, Method, Options, Outcome, Status, Value};

use crate::line::Line;
use crate::question::Question;
use crate::refused;
use crate::solution::Solution;
use crate::watch::{POLL, Watch};

const MOST_THREADS: usize = 1024;

/// The status, the balance, the bounds on the objective and the tie-break, the restrictions that are to blame, and the
/// closest attempt.
pub type Reported = (&'static str, Option<Solution>, Value, Value, Vec<usize>, Option<Solution>);

pub fn reported(line: &Line, outcome: Outcome) -> Reported {
    let status = match outcome.status {
        Status::Optimal => "optimal",
        Status::Feasible => "feasible",
        Status::Infeasible => "infeasible",
        Status::Unknown => "unknown",
    };
    let wrapped = |solution| Solution { problem: line.problem.clone(), solution };
    let Outcome { solution, bound, tie_break_bound, restrictions, closest, .. } = outcome;
    (status, solution.map(wrapped), bound, tie_break_bound, restrictions, closest.map(wrapped))
}

#[pyfunction]
#[pyo3(signature = (line, question, watch, *, method, seconds, iterations, seed, threads, start, on_best))]
#[expect(clippy::too_many_arguments, reason = "they are Python's keywords")]
pub fn solve(
    py: Python<'_>,
    line: &Line,
    question: &Question,
    watch: &Watch,
    method: &str,
    seconds: f64,
    iterations: Option<u64>,
    seed: u64,
    threads: usize,
    start: Option<&Solution>,
    on_best: Option<Py<PyAny>>,
) -> PyResult<Reported> {
    let mut options = options(method, seconds, iterations, seed, threads)?;
    options.start = start.map(|start| start.on(line)).transpose()?;
    let search = |cancel: &AtomicBool, tell: &(dyn Fn(Outcome) + Sync)| {
        core::solve_with(&line.problem, &question.0, &options, cancel, tell)
    };
    let reported = |outcome| reported(line, outcome);
    watched(py, watch, on_best, reported, search).map(reported)
}

pub fn options(method: &str, seconds: f64, iterations: Option<u64>, seed: u64, threads: usize) -> PyResult<Options> {
    let mut options = Options::default();
    options.method = match method {
        "auto" => Method::Auto,
        "beam" => Method::Beam,
        "bounds" => Method::Bounds,
        _ => return Err(PyValueError::new_err(format!("the core has no method {method:?}"))),
    };
    options.time_limit = Duration::try_from_secs_f64(seconds.max(0.0)).ok();
    options.iterations = iterations;
    options.seed = seed;
    options.threads = threads.min(MOST_THREADS);
    Ok(options)
}

/// The search runs on threads of its own. This one waits without the GIL, and takes it only to look for Ctrl-C and to
/// call `on_best`, so Python code never runs on a thread that Python does not know.
pub fn watched<Best: Send, Told: for<'py> IntoPyObject<'py>, Found: Send>(
    py: Python<'_>,
    watch: &Watch,
    on_best: Option<Py<PyAny>>,
    told: impl Fn(Best) -> Told + Send,
    search: impl FnOnce(&AtomicBool, &(dyn Fn(Best) + Sync)) -> Result<Found, core::Error> + Send,
) -> PyResult<Found> {
    let (cancel, (sender, bests)) = (&AtomicBool::new(watch.is_stopped()), channel());
    let found = py.detach(move || {
        let is_wanted = on_best.is_some();
        let search = move || search(cancel, &|best| _ = is_wanted && sender.send(best).is_ok());
        std::thread::scope(|scope| {
            let search = std::thread::Builder::new().spawn_scoped(scope, search)?;
            loop {
                match (bests.recv_timeout(POLL), &on_best) {
                    (Err(RecvTimeoutError::Disconnected), _) => break,
                    (Ok(best), Some(on_best)) => watch.ask(|py| on_best.call1(py, (told(best),))?.is_truthy(py)),
                    _ => {}
                }
                cancel.fetch_or(watch.is_stopped(), Relaxed);
            }
            PyResult::Ok(search.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)))
        })
    });
    found?.map_err(refused)
}
