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

/// Is told the share of the work that is done, from 0 to 1, and may stop the rest.
pub(crate) type Progress<'a> = &'a mut dyn FnMut(f64) -> ControlFlow<()>;

/// The default reports to no one.
#[derive(Default)]
pub(crate) struct Watch<'a> {
    /// With the time of the last report. It is not called again once it has stopped the work.
    progress: Option<(Progress<'a>, Instant)>,
    work: usize,
    done: f64,
    /// Where the current stage starts, and its length.
    stage: [f64; 2],
    is_stopped: bool,
}

impl<'a> Watch<'a> {
    /// Makes the first report.
    pub fn new(progress: Option<Progress<'a>>) -> Self {
        let mut watch =
            Self { progress: progress.map(|progress| (progress, Instant::now())), ..Self::default() };
        watch.report();
        watch
    }

    /// Counts some work, and reports if it is time.
    #[inline(always)]
    pub fn tick(&mut self, work: usize) {
        self.work += work;
        if self.work >= WORK_PER_LOOK {
            self.look();
        }
    }

    #[inline(always)]
    pub fn is_stopped(&self) -> bool {
        self.is_stopped
    }

    /// Starts a stage that takes this share of what is left.
    pub fn begin(&mut self, share: f64) {
        self.stage = [self.done, share * (ALMOST - self.done)];
    }

    /// Notes that this share of the stage is done.
    pub fn reach(&mut self, share: f64) {
        self.done = self.done.max(self.stage[0] + share * self.stage[1]);
    }

    /// Notes that the stage's items have fallen from `first` to `left`. The last ones take the longest, so each
    /// halving counts the same.
    pub fn note(&mut self, first: f64, left: f64) {
        if self.progress.is_some() {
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
        if self.progress.as_ref().is_some_and(|(_, last)| last.elapsed() >= INTERVAL) {
            self.report();
        }
    }

    fn report(&mut self) {
        if let Some((progress, last)) = self.progress.as_mut().filter(|_| !self.is_stopped) {
            self.is_stopped = progress(self.done).is_break();
            *last = Instant::now();
        }
    }
}
