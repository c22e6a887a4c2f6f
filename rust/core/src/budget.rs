//! Work is counted in steps, which are the same on every machine; the clock is read only now and then.

/// Counts steps, and says when to stop.
pub struct Budget<'a> {
    spent: u64,
    limit: u64,
    next_look: u64,
    stopped: bool,
    must_stop: &'a (dyn Fn() -> bool + Sync),
}

impl<'a> Budget<'a> {
    /// A step is some tens of nanoseconds, so this is well under a millisecond.
    const LOOK_EVERY: u64 = 2048;

    pub fn new(limit: u64, must_stop: &'a (dyn Fn() -> bool + Sync)) -> Self {
        Self { spent: 0, limit, next_look: 0, stopped: false, must_stop }
    }

    /// Returns whether the work may go on.
    #[inline]
    pub fn spend(&mut self, steps: usize) -> bool {
        self.spent += steps as u64;
        if self.spent >= self.next_look {
            self.look();
        }
        !self.stopped
    }

    #[cold]
    fn look(&mut self) {
        self.next_look = (self.spent + Self::LOOK_EVERY).min(self.limit);
        self.stopped = self.stopped || self.spent >= self.limit || (self.must_stop)();
    }

    pub fn is_out(&self) -> bool {
        self.stopped
    }

    pub fn spent(&self) -> u64 {
        self.spent
    }

    /// Runs some work on at most `steps` of this budget.
    pub fn part<T>(&mut self, steps: u64, work: impl FnOnce(&mut Budget<'a>) -> T) -> T {
        let left = if self.stopped { 0 } else { self.limit.saturating_sub(self.spent) };
        let mut part = Budget::new(steps.min(left), self.must_stop);
        let result = work(&mut part);
        self.spent += part.spent;
        self.look();
        result
    }
}

/// What a complete search came to.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Verdict<T> {
    Found(T),
    Impossible,
    Unknown,
}

impl<T> Verdict<T> {
    /// With another form of what was found, if there is one.
    pub fn and_then<U>(self, change: impl FnOnce(T) -> Option<U>) -> Verdict<U> {
        match self {
            Self::Found(found) => change(found).into(),
            Self::Impossible => Verdict::Impossible,
            Self::Unknown => Verdict::Unknown,
        }
    }
}

/// A search that is not complete proves nothing by failing.
impl<T> From<Option<T>> for Verdict<T> {
    fn from(found: Option<T>) -> Self {
        found.map_or(Self::Unknown, Self::Found)
    }
}
