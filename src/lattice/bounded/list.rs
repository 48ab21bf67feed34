//! The `k` closest points within bounds, for a basis that is not obtuse: each part's list, merged.
//!
//! A part is searched, unless it has a narrow trellis. That finds the closest point of any smaller box too, so such a part
//! splits boxes as a lattice of the first kind does.

use super::banded::Route;
use super::cuts::Ranges;
use super::dense::Dense;
use super::part::{Budget, Part};
use super::parts::Parts;
use super::request::{Local, Request, Room};
use crate::decode::Bounds;
use crate::error::{Error, Result};
use crate::lattice::Lattice;
use crate::lattice::lawler::{Boxes, split_boxes};
use crate::lattice::list::{Listing, merge};
use crate::memory::{ALIGN, Scratch, collect, push, zeros};
use crate::numeric::check_exact;
use crate::parallel::Pool;
use crate::search::k_best::k_best;
use crate::search::{Best, Points};

/// Beside its branches, a pass over a trellis takes about so many branches' time for each coefficient.
const PASS_BRANCHES: u64 = 256;

/// The boxes of one target, each solved on its own trellis.
struct Trellises<'t> {
    part: &'t Part,
    target: &'t [f64],
    pool: &'t Pool,
    budget: &'t Budget,
}

/// What stops the splitting of boxes, and leaves the list to the search.
const UNSURE: Error = Error::Imprecise { index: 0, reason: "a trellis would lose it" };

impl Boxes for Trellises<'_> {
    fn solve(&self, ranges: &Ranges) -> Result<Vec<f64>> {
        let [lower, upper] = [0, 1].map(|end| collect(ranges.iter().map(|range| range[end] as i64)));
        let local = Local { target: self.target, bounds: Bounds { lower: &lower?, upper: &upper? } };
        let mut found = zeros(ranges.len())?;
        if !self
            .part
            .route(local, self.budget)
            .ok_or(UNSURE)?
            .closest(&mut found, &mut Room::of_pool(self.pool))?
        {
            return Err(UNSURE);
        }
        collect(found.iter().map(|&coefficient| coefficient as f64))
    }

    fn residual(&self, values: &[f64], is_from_target: bool) -> Result<Vec<f64>> {
        let coefficients = collect(values.iter().map(|&value| value as i64))?;
        let wanted = |axis: usize| if is_from_target { self.target[axis] } else { 0.0 };
        collect(
            (0..self.target.len())
                .map(|axis| self.part.rows.entry_and_miss(&coefficients, axis, wanted(axis))[1]),
        )
    }
}

impl Part {
    fn list(
        &self,
        request: &Request<'_>,
        k: usize,
        budget: &mut Budget,
        pool: &Pool,
    ) -> Result<Best<Points>> {
        let n = self.rows.n;
        let by_trellis = request.with_arrays(&self.rows, &mut Room::of_pool(pool), |local, _| {
            let passes = (2 * n as u64 + 1).saturating_mul(k as u64);
            let cost =
                |route: Route<'_>| (route.plan.branches + PASS_BRANCHES * n as u64).saturating_mul(passes);
            let Some(branches) = self
                .route(local, budget)
                .map(cost)
                .filter(|&cost| self.is_narrow() && cost <= budget.branches(n))
            else {
                return Ok(None);
            };
            let ranges = collect((0..n).map(|i| request.range(i).map(|bound| bound as f64)))?;
            let outcome =
                split_boxes(&Trellises { part: self, target: local.target, pool, budget }, n, k, ranges);
            budget.spend(branches);
            if outcome.as_ref().is_err_and(|error| *error == UNSURE) { Ok(None) } else { outcome.map(Some) }
        })?;
        by_trellis.flatten().map_or_else(
            || self.list_by_search(request, k, &mut budget.nodes),
            |points| Ok(Best::certain(points)),
        )
    }

    fn list_by_search(&self, request: &Request<'_>, k: usize, nodes: &mut u64) -> Result<Best<Points>> {
        let n = self.rows.n;
        let dense = self.dense()?;
        let mut bytes = zeros(ALIGN + Dense::precise_bytes(n))?;
        let mut scratch = Scratch::new(&mut bytes);
        let problem = dense.pose_precisely(request, &mut scratch)?;
        let k = k.min(request.count(n) as usize);
        let mut found = k_best(n, k, 0.0, |list| problem.run(None, list, nodes, scratch.rest()))?;
        let mut coefficients = zeros(n)?;
        for integers in found.value.integers.chunks_exact_mut(n) {
            dense.accept(integers, found.value.costs[0], &mut coefficients)?;
            integers
                .iter_mut()
                .zip(&coefficients)
                .for_each(|(integer, &coefficient)| *integer = coefficient as f64);
        }
        Ok(found)
    }
}

impl Lattice {
    pub(in crate::lattice) fn list_in_box(
        &self,
        parts: &Parts,
        target: &[f64],
        k: usize,
        bounds: Bounds<'_>,
        has_points: bool,
    ) -> Result<Best<Listing>> {
        let call = self.call(target, bounds)?;
        let budget = &mut { parts.budget };
        let origin = parts.origin(call, budget, &mut Room::of_pool(&self.pool))?;
        let mut is_proved = true;
        let mut members = Vec::new();
        let mut merged: Option<Points> = None;
        for part in &parts.parts {
            let own = part.list(&parts.request(part, call, &origin), k, budget, &self.pool)?;
            is_proved &= own.is_proved;
            (0..part.rows.n).try_for_each(|i| push(&mut members, part.selection.member(i)))?;
            merged = Some(match merged {
                Some(earlier) => merge(&earlier, &own.value, members.len(), k)?,
                None => own.value,
            });
        }
        let mut coefficients = zeros(members.len())?;
        let value = self.listing(&merged.ok_or(Error::Internal)?, has_points, |integers, outputs| {
            for (&member, &integer) in members.iter().zip(integers) {
                coefficients[member] = integer as i64 + origin.get(member).unwrap_or(&0);
                check_exact(&[coefficients[member] as f64])?;
            }
            parts.emit(target, &coefficients, outputs);
            Ok(())
        })?;
        Ok(Best { value, is_proved })
    }
}
