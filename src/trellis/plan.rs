//! The trellis of a band and some bounds: its steps, its size, and its rounding errors.

use core::ops::Range;

use super::Band;

use crate::numeric::{Real, Simd, dispatch};

/// The most states, and the most branches of one step.
const MAX_STATES: usize = 1 << 16;
const MAX_BRANCHES: usize = 1 << 20;

/// So many branches count as one node, against a limit on nodes.
pub(crate) const BRANCHES_PER_NODE: u64 = 16;

/// Bounds are compared so many at a time, which the compiler turns into vector instructions.
const CHUNK: usize = 32;

/// The bounds leave no range empty.
#[derive(Clone, Copy)]
pub(crate) struct Trellis<'t, T> {
    pub simd: Simd,
    pub band: &'t Band<'t, T>,
    pub lower: &'t [i64],
    pub upper: &'t [i64],
}

/// The digits of one step. It leads from state `d * kept + k` to state `k * levels + l`.
#[derive(Clone, Copy, PartialEq, bytemuck::Pod, bytemuck::Zeroable)]
#[repr(C)]
pub(super) struct Shape {
    /// The combinations of the levels that leave the state, and of those that stay.
    pub dropped: usize,
    pub kept: usize,
    /// The levels of the step's own coefficient.
    pub levels: usize,
}

impl Shape {
    #[inline(always)]
    pub fn states(self) -> usize {
        self.kept * self.levels
    }
}

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Output {
    Point,
    #[cfg(hosted)]
    Llrs,
}

/// The extent of a trellis.
#[derive(Clone, Copy)]
pub(crate) struct Plan {
    pub branches: u64,
    pub(super) n: usize,
    pub(super) period: usize,
    pub(super) states: usize,
    /// The greatest of each, over the steps.
    pub(super) most: Shape,
    pub(super) decision_bytes: usize,
    memory: usize,
}

impl<T: Real> Trellis<'_, T> {
    #[inline]
    pub(super) fn levels(&self, i: usize) -> usize {
        self.upper[i].abs_diff(self.lower[i]).min(MAX_STATES as u64) as usize + 1
    }

    /// The coefficients that step `i` drops from the state, and those that it keeps.
    pub(super) fn window(&self, i: usize) -> [Range<usize>; 2] {
        let oldest = i.checked_sub(1).map_or(0, |before| before - self.band.memory(before));
        let first_kept = i - self.band.memory(i);
        [oldest..first_kept, first_kept..i]
    }

    pub(super) fn shape(&self, i: usize) -> Shape {
        let [dropped, kept] = self
            .window(i)
            .map(|coefficients| coefficients.fold(1, |count: usize, j| count.saturating_mul(self.levels(j))));
        Shape { dropped, kept, levels: self.levels(i) }
    }

    /// The end, at most `limit`, of the *run* from step `start`: the steps that repeat with the band's period.
    pub(super) fn run_end(&self, start: usize, limit: usize) -> usize {
        let Band { period, ref steady, .. } = *self.band;
        let limit = limit.min(steady.end);
        if start <= steady.start || start + period >= limit {
            return start + 1;
        }
        let widths = |from: usize, len: usize| {
            self.upper[from..][..len]
                .iter()
                .zip(&self.lower[from..][..len])
                .map(|(upper, &lower)| upper.wrapping_sub(lower))
        };
        let mut end = self.window(start)[0].start + period;
        if cfg!(hosted) {
            dispatch!(self.simd, |_isa| while end + CHUNK <= limit
                && widths(end, CHUNK).zip(widths(end - period, CHUNK)).fold(0, |any, (a, b)| any | (a ^ b))
                    == 0
            {
                end += CHUNK;
            });
        }
        let width = |i: usize| self.upper[i].wrapping_sub(self.lower[i]);
        while end < limit && width(end) == width(end - period) {
            end += 1;
        }
        end.max(start + 1)
    }

    /// `None` if a step is too large.
    pub fn plan(&self) -> Option<Plan> {
        let Band { n, period, .. } = *self.band;
        let most = Shape { dropped: 1, kept: 1, levels: 1 };
        let mut plan = Plan { branches: 0, n, period, states: 1, most, decision_bytes: 1, memory: 0 };
        let mut start = 0;
        while start < n {
            let end = self.run_end(start, n);
            for i in start..end.min(start + period) {
                let shape = self.shape(i);
                let states = shape.kept.saturating_mul(shape.levels);
                if states > MAX_STATES || states.saturating_mul(shape.dropped) > MAX_BRANCHES {
                    return None;
                }
                plan.branches += (states * shape.dropped) as u64 * (end - i).div_ceil(period) as u64;
                plan.states = plan.states.max(states);
                plan.most.dropped = plan.most.dropped.max(shape.dropped);
                plan.most.kept = plan.most.kept.max(shape.kept);
                plan.most.levels = plan.most.levels.max(shape.levels);
                plan.decision_bytes = plan.decision_bytes.max(shape.decision_bytes(T::LANES));
                plan.memory = plan.memory.max(self.band.memory(i));
            }
            start = end;
        }
        Some(plan)
    }
}

impl Plan {
    /// At least as large as any plan for this `band` with at most so many `states`, `levels` for a coefficient, and
    /// `branches` in a step.
    #[cfg(hosted)]
    pub fn covering<T: Real>(band: &Band<'_, T>, states: usize, levels: usize, branches: usize) -> Self {
        let dropped = states;
        let most = Shape { dropped, kept: states, levels };
        let decision_bytes = branches;
        Self { branches: 0, n: band.n, period: band.period, states, most, decision_bytes, memory: band.width }
    }

    /// Whether rounding is within the promised accuracy of squared distances from `least_sq` up. `offset` is the
    /// greatest value that went through [`Band::subtract`].
    ///
    /// The metrics are renormalised at each step, so they stay within a few terms of 0. The errors of two paths count
    /// only while they differ, which in a channel with a spectral null may be the whole block.
    pub fn resolves<T: Real>(&self, band: &Band<'_, T>, offset: T, least_sq: T) -> bool {
        let widest = T::from_count(self.most.levels - 1);
        let metrics = widest * (widest * T::from_count(self.memory + 2) + offset) * band.row_sum;
        let roundings = T::of(4.0) + T::from_count(self.n).sqrt() / T::of(8.0);
        roundings * T::EPSILON * metrics <= T::of(8.0) * T::ERROR_BUDGET * least_sq
    }
}
