//! Any block, held as adjacency lists, in memory linear in its edges: a start, then [`minimise`].
//!
//! Given coordinates, the start is their rounding, within `n` steps of a closest point. Given only edge
//! offsets, the start comes from [`super::coarsen`], and may be any distance off. So steps begin at the
//! size of the worst mismatch and halve. Each size leaves the next within `O(n)` steps of its own
//! optimum (Murota's proximity theorem), which keeps the worst case polynomial.

use super::coarsen;
use crate::graph::limits::Unbounded;
use crate::graph::sparse_flow::{self, Network, minimise};
use crate::memory::{Scratch, bytes_for};
use crate::numeric::Real;

/// Mismatches up to this many steps are cheaper to walk off than to scale down.
const UNSCALED_STEPS: f64 = 4.0;

pub(crate) fn scratch_bytes<T: Real>(vertices: usize, edges: usize) -> usize {
    let flow = bytes_for::<T>(vertices) + sparse_flow::scratch_bytes::<T>(vertices, edges);
    bytes_for::<T>(vertices) + flow.max(coarsen::scratch_bytes::<T>(vertices, edges))
}

/// The offset of the arc with this label: its edge's, negated if the arc runs against the edge.
#[inline(always)]
pub(crate) fn along<T: Real>(offsets: &[T], label: u32) -> T {
    offsets[label as usize / 2] * [T::ONE, -T::ONE][label as usize % 2]
}

pub(crate) fn improve<T: Real>(
    network: Network<'_, T>,
    residual: &[T],
    coordinates: &mut [T],
    mut scratch: Scratch<'_>,
) {
    let root = residual.len();
    let (p, values) = (scratch.take::<T>(root + 1), scratch.filled(root + 1, T::ZERO));
    p[..root].copy_from_slice(residual);
    p[root] = T::ZERO;
    minimise(network, |tail, head, _| p[tail] - p[head], values, Unbounded, scratch);
    coordinates.iter_mut().zip(&*values).for_each(|(coordinate, &value)| *coordinate += value - values[root]);
}

pub(crate) fn solve<T: Real>(
    network: Network<'_, T>,
    offsets: &[T],
    coordinates: &mut [T],
    mut scratch: Scratch<'_>,
) {
    let values = scratch.take::<T>(network.vertices());
    coarsen::start(network, offsets, values, scratch.rest());
    let steps = scratch.take::<T>(values.len());
    let mismatch = |values: &[T], tail: usize, head: usize, arc: usize| {
        along(offsets, network.labels[arc]) - (values[tail] - values[head])
    };

    let mut worst = T::ZERO;
    for tail in 0..values.len() {
        for arc in network.arcs(tail) {
            worst = worst.greater(mismatch(values, tail, network.heads[arc] as usize, arc));
        }
    }
    if worst > T::HALF {
        for size in step_sizes(worst) {
            let (inverse, start) = (T::ONE / size, &*values);
            steps.fill(T::ZERO);
            let scaled = |tail, head, arc| mismatch(start, tail, head, arc) * inverse;
            minimise(network, scaled, steps, Unbounded, scratch.rest());
            values.iter_mut().zip(&*steps).for_each(|(value, &step)| *value += size * step);
        }
    }
    let root = values[coordinates.len()];
    coordinates.iter_mut().zip(&*values).for_each(|(coordinate, &value)| *coordinate = value - root);
}

/// Falling powers of two, down to 1, for a start that is about `distance` off.
pub(crate) fn step_sizes<T: Real>(distance: T) -> impl Iterator<Item = T> {
    let mut size = T::ONE;
    while size * T::of(UNSCALED_STEPS) < distance {
        size *= T::TWO;
    }
    core::iter::successors(Some(size), |&size| (size > T::ONE).then(|| size * T::HALF))
}
