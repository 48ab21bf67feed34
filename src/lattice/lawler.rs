//! The `k` closest points in a lattice of the first kind, by splitting boxes (Lawler, 1972).
//!
//! A box without its closest point is `2n` smaller boxes: those that agree with that point on the first
//! `i` integers, and lie below or above it on the next. The next point overall is the closest of some box
//! that is not yet split. So the list takes at most `(2n + 1) k` bounded decodes.

use core::cmp::Reverse;
use std::collections::BinaryHeap;

use super::bounded::{Cuts, Ranges};
use crate::decode::Bounds;
use crate::error::Result;
use crate::memory::{copy, exhausted, push};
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

impl Cuts<'_> {
    /// The `k` closest points. Their costs are how much farther each is than the first.
    pub fn list(&self, target: &[f64], k: usize, bounds: Option<Bounds<'_>>) -> Result<Points> {
        let mut ranges = self.vertex_bounds(bounds)?;
        let first = self.solve_within(target, &ranges)?;
        let residual = self.residual(target, &first)?;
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
            for (vertex, above) in (0..self.decoder.n).flat_map(|vertex| [(vertex, false), (vertex, true)]) {
                let Some(part) = listed[parent].part(vertex, above)? else { continue };
                let excess = self.excess_within(target, &part, &first, &residual)?;
                parts.try_reserve(1).map_err(|_| exhausted::<Part>(2 * parts.len() + 1))?;
                parts.push(Reverse(Part { excess: excess.abs().to_bits(), parent, vertex, above }));
            }
            // Only a part's name waits in the heap, so memory is O(n) for each listed point.
            let Some(Reverse(Part { excess: bits, parent, vertex, above })) = parts.pop() else { break };
            ranges = listed[parent].part(vertex, above)?.expect("an empty part is never queued");
            values = self.solve_within(target, &ranges)?;
            excess = f64::from_bits(bits);
        }
        Points::collect(
            self.decoder.n,
            listed.iter().map(|point| (&point.values[..self.decoder.n], point.excess)),
        )
    }
}
