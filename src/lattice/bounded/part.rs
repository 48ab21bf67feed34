//! One orthogonal part of a lattice, and the order in which it tries its methods within bounds.

use super::banded::{Banded, LARGEST_ENTRY, Route};
use super::dense::Dense;
use super::long::{Long, Task};
use super::request::{Local, Request, Room, Selection};
use super::staircase::Staircase;
use crate::error::{Error, Result, check_limit};
use crate::limits::{MAX_GENERAL_DIMENSION, check_shape};
use crate::memory::Once;
use crate::numeric::{Simd, all_below};
use crate::search::NodeLimit;
use crate::search::bounded::{MAX_RELAXED_DIMENSION, Verdict};
use crate::trellis::{BRANCHES_PER_NODE, Plan};

/// Where minimum cuts apply, they beat a trellis with more branches than this for each coefficient. `make bench` shows
/// where the two cross.
pub(super) const CUTS_BRANCHES: u64 = 2048;

/// In a wide band, a trellis with more than this for each coefficient is left to the search.
const WIDE_BRANCHES: u64 = 1 << 13;

/// Without a limit from the caller, a trellis may have this many branches in all, which take about ten seconds, or
/// [`WIDE_BRANCHES`] for each coefficient.
const DEFAULT_BRANCHES: u64 = 20_000_000_000;

/// The workspace of a convolution holds a trellis of so many states, levels for a coefficient, and branches in a step.
const WORKSPACE_STATES: usize = 1024;
const WORKSPACE_LEVELS: usize = 16;
const WORKSPACE_BRANCHES: usize = 4096;

/// The nodes that one call has left.
#[derive(Clone, Copy)]
pub(super) struct Budget {
    pub nodes: u64,
    /// Whether the caller set the limit, so that a trellis counts against it too.
    is_given: bool,
}

impl Budget {
    pub fn new(limit: NodeLimit, node_cost: usize) -> Self {
        Self { nodes: limit.nodes(node_cost), is_given: limit.0 > 0 }
    }

    pub fn branches(&self, n: usize) -> u64 {
        if self.is_given {
            self.nodes.saturating_mul(BRANCHES_PER_NODE)
        } else {
            DEFAULT_BRANCHES.max(n as u64 * WIDE_BRANCHES)
        }
    }

    pub fn spend(&mut self, branches: u64) {
        self.nodes -= if self.is_given { branches.div_ceil(BRANCHES_PER_NODE) } else { 0 };
    }
}

/// How far a part has got with a target.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Progress {
    Nothing,
    /// It has a point within the bounds.
    Started,
    Proved,
}

pub(super) struct Part {
    pub simd: Simd,
    pub selection: Selection,
    pub rows: Staircase,
    pub banded: Option<Banded>,
    /// Whether it is searched in its band, so that its memory stays linear.
    pub is_long: bool,
    /// No vector of the lattice is shorter.
    shortest: f64,
    dense: Once<Dense>,
    long: Once<Long>,
}

impl Part {
    pub fn new(
        simd: Simd,
        selection: Selection,
        rows: Staircase,
        banded: Option<Banded>,
        shortest: f64,
    ) -> Self {
        let is_long = rows.repeat.is_some() && rows.n > MAX_RELAXED_DIMENSION;
        Self { simd, selection, rows, banded, is_long, shortest, dense: Once::new(), long: Once::new() }
    }

    #[inline(always)]
    pub fn dense(&self) -> Result<&Dense> {
        self.dense.get_or_make(|| {
            check_limit("the dimension n, for a search,", self.rows.n, MAX_GENERAL_DIMENSION)?;
            check_shape(self.rows.n, self.rows.m.max(self.rows.n))?;
            Dense::new(self.simd, &self.rows, self.shortest)
        })
    }

    /// Its factors, if it is small and dense and has been decoded before.
    #[inline(always)]
    pub fn small(&self) -> Option<&Dense> {
        self.dense.get().filter(|_| self.rows.n <= MAX_RELAXED_DIMENSION && !self.is_narrow())
    }

    fn long(&self) -> Result<(&Long, &Banded)> {
        let banded = self.banded.as_ref().ok_or(Error::Internal)?;
        Ok((self.long.get_or_make(|| Long::new(self.simd, banded))?, banded))
    }

    pub fn long_task<'t>(&'t self, local: Local<'t>) -> Result<Task<'t>> {
        let (long, banded) = self.long()?;
        if !all_below(self.simd, local.target, LARGEST_ENTRY) {
            return Err(Error::TooFar { index: 0 });
        }
        Ok(Task { long, rows: &self.rows, banded, local })
    }

    /// Makes all that a call in the caller's workspace may need. Returns the bytes that a band needs beside the search's.
    pub fn prepare(&self) -> Result<usize> {
        let search = if self.is_long {
            self.long().and_then(|(long, banded)| long.scratch_bytes(&self.rows, banded))?
        } else {
            self.dense().map(|_| 0)?
        };
        let Some(Banded { band, .. }) = self.banded.as_ref().filter(|_| self.rows.repeat.is_some()) else {
            return Ok(0);
        };
        let states = WORKSPACE_LEVELS.saturating_pow(band.width.max(1) as u32).min(WORKSPACE_STATES);
        let trellis = Route::bytes_for(
            &self.rows,
            &Plan::covering(
                band,
                states,
                WORKSPACE_LEVELS,
                WORKSPACE_BRANCHES.min(WORKSPACE_LEVELS * states),
            ),
        );
        Ok(Request::arrays_bytes(&self.rows) + search.max(trellis))
    }

    pub fn is_narrow(&self) -> bool {
        self.is_long || self.banded.as_ref().is_some_and(Banded::is_narrow)
    }

    /// The trellis of these bounds, if the `budget` allows it.
    pub fn route<'r>(&'r self, local: Local<'r>, budget: &Budget) -> Option<Route<'r>> {
        let n = self.rows.n as u64;
        let most =
            budget.branches(self.rows.n).min(if self.is_narrow() { u64::MAX } else { n * WIDE_BRANCHES });
        Route::new(self.simd, &self.rows, self.banded.as_ref()?, local, most)
    }

    fn by_trellis(
        &self,
        local: Local<'_>,
        found: &mut [i64],
        budget: &mut Budget,
        room: &mut Room<'_>,
    ) -> Result<bool> {
        let Some(route) = self.route(local, budget) else { return Ok(false) };
        if self.is_long
            && route.plan.branches > CUTS_BRANCHES * found.len() as u64
            && self.long()?.0.has_cuts()
        {
            return Ok(false);
        }
        budget.spend(route.plan.branches);
        route.closest(found, room)
    }

    /// Tries a trellis and a brief search, whichever is likely to be faster first.
    #[inline(always)]
    pub fn start(
        &self,
        request: &Request<'_>,
        found: &mut [i64],
        budget: &mut Budget,
        room: &mut Room<'_>,
    ) -> Result<Progress> {
        let progress = request
            .with_arrays(&self.rows, room, |local, room| self.start_locally(local, found, budget, room))?;
        Ok(progress.unwrap_or(Progress::Nothing))
    }

    fn start_locally(
        &self,
        local: Local<'_>,
        found: &mut [i64],
        budget: &mut Budget,
        room: &mut Room<'_>,
    ) -> Result<Progress> {
        let is_narrow = self.is_narrow();
        if is_narrow && self.by_trellis(local, found, budget, room)? {
            return Ok(Progress::Proved);
        } else if self.is_long {
            return Ok(Progress::Nothing);
        }
        Ok(match self.dense()?.briefly(local, found, &mut budget.nodes, room)? {
            None => Progress::Nothing,
            Some(true) => Progress::Proved,
            Some(false) if !is_narrow && self.by_trellis(local, found, budget, room)? => Progress::Proved,
            Some(false) => Progress::Started,
        })
    }

    /// Whether the target's own real coefficients are known to lie outside the bounds.
    pub fn is_outside(&self, request: &Request<'_>, room: &mut Room<'_>) -> Result<bool> {
        Ok(!self.is_long
            && request.with_arrays(&self.rows, room, |local, room| self.dense()?.is_outside(local, room))?
                == Some(true))
    }

    /// Goes on from where [`Part::start`] left off, and returns whether the nodes lasted.
    pub fn finish(
        &self,
        request: &Request<'_>,
        progress: Progress,
        found: &mut [i64],
        nodes: &mut u64,
        room: &mut Room<'_>,
    ) -> Result<bool> {
        if self.is_long {
            match request.with_arrays(&self.rows, room, |local, room| {
                self.long_task(local)?.closest(found, nodes, room)
            }) {
                Err(Error::Imprecise { .. })
                    if room.pool.is_some() && found.len() <= MAX_GENERAL_DIMENSION => {}
                outcome => return outcome?.ok_or(Error::Internal),
            }
        } else if progress == Progress::Started {
            match self.dense()?.thoroughly(&self.rows, request, found, nodes, room)? {
                Verdict::Imprecise => {}
                verdict => return Ok(verdict == Verdict::Proved),
            }
        }
        let dense = self.dense()?;
        room.with(Dense::precise_bytes(found.len()), |scratch| {
            dense.precisely(request, found, nodes, scratch)
        })?
        .ok_or(Error::Internal)
    }
}
