//! Unwraps a closed curve of samples. Its winding must be taken from the edges, each turn where it costs least.

use core::cmp::Reverse;
use std::collections::BinaryHeap;

use super::fill::fill;
use super::grid::{Samples, offset};
use crate::error::Result;
use crate::memory::{with_capacity, zeros};
use crate::numeric::Real;
use crate::parallel::Progress;

pub(super) fn unwrap(samples: Samples<'_>, progress: &mut Progress<'_>) -> Result<Vec<f64>> {
    let count = samples.grid.count;
    let edge = |from: usize| {
        let (from, to) = (samples.at(from), samples.at((from + 1) % count));
        (offset(from.phase, to.phase), from.weight.lesser(to.weight))
    };
    let mut steps = zeros::<f64>(count)?;
    let mut winding = 0_i64;
    for (from, steps) in steps.iter_mut().enumerate() {
        *steps = edge(from).0.nearest();
        winding += *steps as i64;
        progress.tick(1);
    }
    let sign = winding.signum() as f64;
    // Costs are not negative, so their bits are in their order.
    let entry = |from: usize, steps: f64| {
        let (offset, weight) = edge(from);
        Reverse(((weight * (1.0 + 2.0 * sign * (offset - steps))).to_bits(), from))
    };
    let mut cheapest = BinaryHeap::from(with_capacity(count)?);
    for from in 0..count {
        cheapest.push(entry(from, steps[from]));
        progress.tick(1);
    }
    for _ in 0..winding.abs() {
        let Some(mut least) = cheapest.peek_mut().filter(|_| !progress.is_stopped()) else { break };
        let from = least.0.1;
        steps[from] -= sign;
        *least = entry(from, steps[from]);
        progress.tick(1);
    }
    drop(cheapest);
    let mut unwrapped = zeros(count)?;
    fill(&samples, |from, _, _| steps[from], &mut unwrapped, &mut [], progress);
    Ok(unwrapped)
}
