//! The time and the iterations of a call, shared out among several searches.

use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::Relaxed;
use std::time::{Duration, Instant};

use crate::model::{Problem, Solution};
use crate::solve::Options;

/// What it takes to set a search up, for each task.
const SET_UP_PER_TASK: Duration = Duration::from_micros(2);

pub struct Allowance<'a> {
    /// With the time limit as it stood at `began`, and the iterations that are left.
    options: Options,
    began: Instant,
    pub cancel: &'a AtomicBool,
}

impl<'a> Allowance<'a> {
    pub fn new(options: &Options, cancel: &'a AtomicBool) -> Self {
        Self { options: options.clone(), began: Instant::now(), cancel }
    }

    /// Whether a search would hardly get past its set-up.
    pub fn is_too_short_for(&self, problem: &Problem) -> bool {
        let set_up = SET_UP_PER_TASK * problem.len() as u32;
        self.cancel.load(Relaxed)
            || self.options.iterations == Some(0)
            || self.options.time_limit.is_some_and(|limit| self.began.elapsed() + set_up >= limit)
    }

    /// Takes out one of so many equal parts of what is left.
    pub fn take(&mut self, parts: usize) -> Self {
        let mut options = self.options.clone();
        let parts = u32::try_from(parts).unwrap_or(u32::MAX).max(1);
        options.time_limit = options.time_limit.map(|limit| limit.saturating_sub(self.began.elapsed()) / parts);
        options.iterations = options.iterations.map(|left| left.div_ceil(parts.into()));
        self.options.iterations = self.options.iterations.zip(options.iterations).map(|(left, taken)| left - taken);
        // Each part makes random choices of its own.
        self.options.seed = self.options.seed.wrapping_add(1);
        Self { options, began: Instant::now(), cancel: self.cancel }
    }

    /// Keeps one of so many parts for later. That part also gets the time which the rest leaves unspent.
    pub fn set_aside(&mut self, parts: u32) -> Self {
        let mut aside = Self { options: self.options.clone(), ..*self };
        aside.options.iterations = self.options.iterations.map(|left| left / u64::from(parts));
        self.options.iterations = self.options.iterations.map(|left| left - left / u64::from(parts));
        self.options.time_limit = self.options.time_limit.map(|limit| limit - limit / parts);
        aside
    }

    /// Has later searches begin from this balance, if there is one.
    pub fn start_from(&mut self, solution: Option<&Solution>) {
        self.options.start = solution.cloned().or(self.options.start.take());
    }

    /// The options of a search that may spend it all.
    pub fn options(mut self) -> Options {
        self.take(1).options
    }
}
