use std::sync::Mutex;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed};
use std::time::{Duration, Instant};

use pyo3::prelude::*;

/// How often native work takes the GIL to look for Ctrl-C and to ask whether it is cancelled.
pub const POLL: Duration = Duration::from_millis(20);

/// Ends native work at a deadline, on Ctrl-C, or when a Python callable says so. An exception that a look at Python
/// raised is kept for `raise_pending`, so that the work can first hand over what it has.
#[pyclass(frozen, module = "talbp._native")]
pub struct Watch {
    began: Instant,
    limit: Duration,
    hastened_micros: AtomicU64,
    cancelled: Option<Py<PyAny>>,
    next_poll_micros: AtomicU64,
    stopped: AtomicBool,
    error: Mutex<Option<PyErr>>,
}

#[pymethods]
impl Watch {
    #[new]
    fn new(seconds: f64, cancelled: Option<Py<PyAny>>) -> Self {
        Self {
            began: Instant::now(),
            limit: Duration::try_from_secs_f64(seconds.max(0.0)).unwrap_or(Duration::MAX),
            hastened_micros: AtomicU64::new(0),
            cancelled,
            next_poll_micros: AtomicU64::new(0),
            stopped: AtomicBool::new(false),
            error: Mutex::new(None),
        }
    }

    pub fn must_stop(&self) -> bool {
        let (elapsed, limit) = (self.began.elapsed(), self.limit());
        if elapsed < limit && elapsed.as_micros() as u64 >= self.next_poll_micros.load(Relaxed) {
            self.next_poll_micros.store((elapsed + POLL).as_micros() as u64, Relaxed);
            self.ask(|py| {
                py.check_signals()?;
                self.cancelled.as_ref().map_or(Ok(false), |cancelled| cancelled.call0(py)?.is_truthy(py))
            });
        }
        elapsed >= limit || self.stopped.load(Relaxed)
    }

    pub fn stop(&self) {
        self.stopped.store(true, Relaxed);
    }

    /// The seconds that are left.
    pub fn left(&self) -> f64 {
        if self.must_stop() { 0.0 } else { self.limit().saturating_sub(self.began.elapsed()).as_secs_f64() }
    }

    fn raise_pending(&self) -> PyResult<()> {
        self.error.lock().ok().and_then(|mut error| error.take()).map_or(Ok(()), Err)
    }
}

impl Watch {
    /// Keeps at least this long back from the time limit, for the work that follows a stop.
    pub fn hasten(&self, seconds: f64) {
        self.hastened_micros.fetch_max((seconds * 1e6) as u64, Relaxed);
    }

    fn limit(&self) -> Duration {
        self.limit.saturating_sub(Duration::from_micros(self.hastened_micros.load(Relaxed)))
    }

    /// `must_stop` for a loop of decodes. Reading the clock costs as much as a decode of a small line, so it is read
    /// once in some thousand tasks.
    pub fn after_each_decode(&self, tasks: usize) -> impl FnMut() -> bool {
        let (every, mut calls) = ((4096 / tasks.max(1)).max(1), 0);
        move || {
            calls += 1;
            calls % every == 0 && self.must_stop()
        }
    }

    /// Whether something other than the clock has ended the work.
    pub fn is_stopped(&self) -> bool {
        self.must_stop() && self.stopped.load(Relaxed)
    }

    /// Runs Python code, and stops the work if that returns true or raises.
    pub fn ask(&self, question: impl FnOnce(Python<'_>) -> PyResult<bool>) {
        if self.stopped.load(Relaxed) {
            return;
        }
        match Python::try_attach(question) {
            Some(Ok(false)) => return,
            Some(Err(raised)) => drop(self.error.lock().map(|mut error| error.replace(raised))),
            _ => {}
        }
        self.stop();
    }
}
