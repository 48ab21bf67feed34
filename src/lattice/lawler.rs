//! The `k` closest points, where a box is easy to decode: by splitting boxes (Lawler, 1972).
//!
//! A box without its closest point is `2n` smaller boxes: those that agree with that point on the first
//! `i` integers, and lie below or above it on the next. The next point overall is the closest of some box
//! that is not yet split. So the list takes at most `(2n + 1) k` bounded decodes.

use core::cmp::Reverse;
use std::collections::BinaryHeap;

use super::bounded::cuts::{Cuts, Ranges};
use crate::decode::Bounds;
use crate::error::Result;
use crate::memory::{copy, exhausted, push, zeros};
use crate::search::Points;

/// A point of the list, and the box that it is the closest of.
struct Listed {
    values: Vec<f64>,
    excess: f64,
    ranges: Ranges,
}

/// One of the boxes that a listed point's box splits into.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Part {
    /// The bits of how much farther its best is than the first point. Those of positive numbers sort alike.
    excess: u64,
    parent: usize,
    vertex: usize,
    above: bool,
}

impl Listed {
    /// `None` if the box is empty.
    fn part(&self, vertex: usize, above: bool) -> Result<Option<Ranges>> {
        let mut ranges = copy(&self.ranges)?;
        let value = self.values[vertex];
        (0..vertex).for_each(|i| ranges[i] = [self.values[i]; 2]);
        ranges[vertex][usize::from(!above)] = if above { value + 1.0 } else { value - 1.0 };
        Ok((ranges[vertex][0] <= ranges[vertex][1]).then_some(ranges))
    }
}

/// One target, and a way to decode it within any box.
pub(super) trait Boxes {
    /// The integers of the closest point within `ranges`.
    fn solve(&self, ranges: &Ranges) -> Result<Vec<f64>>;

    /// The target, or else the origin, minus the point with these `values`, to full precision.
    fn residual(&self, values: &[f64], is_from_target: bool) -> Result<Vec<f64>>;

    /// How much farther from the target the closest point within `ranges` is than the `best` of a larger box,
    /// which left `residual`. Their common part, however large, does not blur the difference.
    fn excess(&self, ranges: &Ranges, best: &[f64], residual: &[f64]) -> Result<f64> {
        let mut steps = self.solve(ranges)?;
        steps.iter_mut().zip(best).for_each(|(step, from)| *step -= from);
        let change = self.residual(&steps, false)?;
        let excess: f64 =
            change.iter().zip(residual).map(|(change, residual)| change * (change + 2.0 * residual)).sum();
        Ok(excess.max(0.0))
    }
}

impl Boxes for (Cuts<'_>, &[f64]) {
    fn solve(&self, ranges: &Ranges) -> Result<Vec<f64>> {
        self.0.solve_within(self.1, ranges)
    }

    fn residual(&self, values: &[f64], is_from_target: bool) -> Result<Vec<f64>> {
        if is_from_target {
            self.0.residual(self.1, values)
        } else {
            self.0.residual(&zeros(self.1.len())?, values)
        }
    }
}

impl Cuts<'_> {
    pub fn list(self, target: &[f64], k: usize, bounds: Option<Bounds<'_>>) -> Result<Points> {
        split_boxes(&(self, target), self.decoder.n, k, self.vertex_bounds(bounds)?)
    }
}

/// The `k` closest points within `ranges`, in dimension `n`. Their costs are how much farther each is than the first.
pub(super) fn split_boxes(boxes: &dyn Boxes, n: usize, k: usize, mut ranges: Ranges) -> Result<Points> {
    let first = boxes.solve(&ranges)?;
    let residual = boxes.residual(&first, true)?;
    let mut values = copy(&first)?;
    let mut listed = Vec::new();
    let mut parts = BinaryHeap::new();
    let mut excess = 0.0;
    while listed.len() < k {
        let parent = listed.len();
        push(&mut listed, Listed { values, excess, ranges })?;
        if listed.len() == k {
            break;
        }
        for (vertex, above) in (0..n).flat_map(|vertex| [(vertex, false), (vertex, true)]) {
            let Some(part) = listed[parent].part(vertex, above)? else { continue };
            let excess = boxes.excess(&part, &first, &residual)?;
            parts.try_reserve(1).map_err(|_| exhausted::<Part>(2 * parts.len() + 1))?;
            parts.push(Reverse(Part { excess: excess.abs().to_bits(), parent, vertex, above }));
        }
        // Only a part's name waits in the heap, so memory is O(n) for each listed point.
        let Some(Reverse(Part { excess: bits, parent, vertex, above })) = parts.pop() else { break };
        ranges = listed[parent].part(vertex, above)?.expect("an empty part is never queued");
        values = boxes.solve(&ranges)?;
        excess = f64::from_bits(bits);
    }
    Points::collect(n, listed.iter().map(|point| (&point.values[..n], point.excess)))
}
