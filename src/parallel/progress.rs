//! Tells a caller how far a long call has come, and lets it stop the call.

use core::ops::ControlFlow;
use std::time::{Duration, Instant};

/// The time from one report to the next, unless a piece of work takes longer.
const INTERVAL: Duration = Duration::from_millis(50);

/// The clock is read after this many units of work, each of which takes under a microsecond.
const WORK_PER_LOOK: usize = 1 << 14;

/// A loop over all samples or faces ticks after each stretch of this many.
pub(crate) const STRETCH: usize = 4096;

/// Only the last report is of more than this.
const ALMOST: f64 = 0.99;

/// Is told the fraction of the work that is done, from 0 to 1, and may stop the rest.
pub(crate) type Callback<'a> = &'a mut dyn FnMut(f64) -> ControlFlow<()>;

/// The default reports to no one.
#[derive(Default)]
pub(crate) struct Progress<'a> {
    /// With the time of the last report. It is not called again once it has stopped the work.
    callback: Option<(Callback<'a>, Instant)>,
    work: usize,
    done: f64,
    /// Where the current stage starts, and its length.
    stage: [f64; 2],
    is_stopped: bool,
}

impl<'a> Progress<'a> {
    /// Makes the first report.
    pub fn new(callback: Option<Callback<'a>>) -> Self {
        let mut progress =
            Self { callback: callback.map(|callback| (callback, Instant::now())), ..Self::default() };
        progress.report();
        progress
    }

    /// Counts some work, and reports if it is time.
    pub fn tick(&mut self, work: usize) {
        self.work += work;
        if self.work >= WORK_PER_LOOK {
            self.look();
        }
    }

    pub fn is_stopped(&self) -> bool {
        self.is_stopped
    }

    /// Starts a stage that takes this fraction of what is left.
    pub fn begin(&mut self, fraction: f64) {
        self.stage = [self.done, fraction * (ALMOST - self.done)];
    }

    /// Notes that this fraction of the stage is done.
    pub fn reach(&mut self, fraction: f64) {
        self.done = self.done.max(self.stage[0] + fraction * self.stage[1]);
    }

    /// Notes that the stage's items have fallen from `first` to `left`. The last ones take the longest, so each
    /// halving counts the same.
    pub fn note(&mut self, first: f64, left: f64) {
        if self.callback.is_some() {
            self.reach(1.0 - libm::log1p(left) / libm::log1p(first));
        }
    }

    /// Returns whether the work ran to its end, and if so makes the last report.
    pub fn finish(mut self) -> bool {
        let is_whole = !self.is_stopped;
        self.done = 1.0;
        self.report();
        is_whole
    }

    #[cold]
    fn look(&mut self) {
        self.work = 0;
        if self.callback.as_ref().is_some_and(|(_, last)| last.elapsed() >= INTERVAL) {
            self.report();
        }
    }

    fn report(&mut self) {
        if let Some((callback, last)) = self.callback.as_mut().filter(|_| !self.is_stopped) {
            self.is_stopped = callback(self.done).is_break();
            *last = Instant::now();
        }
    }
}
