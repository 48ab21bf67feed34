//! Any block, held as adjacency lists, in memory linear in its edges: a start, then [`minimise`].
//!
//! Given coordinates, the start is their rounding or one step from it, within `n + 2` steps of a closest
//! point. Given only edge offsets, the start comes from [`super::coarsen`], and may be any distance off. So
//! steps begin at the size of the worst mismatch and halve.

use super::coarsen;
use super::dense::has_scattered_variance;
use crate::graph::Adjacency;
use crate::graph::limits::{Unbounded, step_sizes};
use crate::graph::network::Network;
use crate::graph::sparse_flow::{self, minimise};
use crate::memory::{Scratch, bytes_for};
use crate::numeric::Real;

/// The steepness of a quantiser's first flow. From 3 to 10 the time is about the same.
const SCATTERED_STEEPNESS: f64 = 6.0;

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
    network: &Network<T>,
    residual: &[T],
    coordinates: &mut [T],
    mut scratch: Scratch<'_>,
) {
    let root = residual.len();
    let (p, values) = (scratch.take::<T>(root + 1), scratch.filled(root + 1, T::ZERO));
    p[..root].copy_from_slice(residual);
    p[root] = T::ZERO;
    let (sum, squares) = p.iter().fold((T::ZERO, T::ZERO), |(sum, squares), &p| (sum + p, squares + p * p));
    let mut steepness = T::TWO;
    if has_scattered_variance(sum, squares, p.len()) {
        move_singly(network, p, values);
        steepness = T::of(SCATTERED_STEEPNESS);
    }
    minimise(network, (|_, from, to| p[from] - p[to], steepness), values, Unbounded, scratch);
    coordinates.iter_mut().zip(&*values).for_each(|(coordinate, &value)| *coordinate += value - values[root]);
}

/// Gives each vertex in turn the integer that suits its neighbours best, within one step.
fn move_singly<T: Real>(network: &Network<T>, p: &[T], values: &mut [T]) {
    for vertex in 0..values.len() {
        let (mut pull, mut degree) = (T::ZERO, T::ZERO);
        for arc in network.arcs(vertex) {
            (pull, degree) = (pull + arc.weight * (p[arc.head] - values[arc.head]), degree + arc.weight);
        }
        values[vertex] = (p[vertex] - pull / degree).nearest().lesser(T::ONE).greater(-T::ONE);
    }
}

/// `offsets` holds one for each edge of the network.
pub(crate) fn solve<T: Real>(
    network: &Network<T>,
    offsets: &[T],
    coordinates: &mut [T],
    mut scratch: Scratch<'_>,
) {
    let values = scratch.take::<T>(network.vertices());
    coarsen::start(network, offsets, values, scratch.rest());
    let mismatch =
        |values: &[T], edge: usize, from: usize, to: usize| offsets[edge] - (values[from] - values[to]);
    let edges = network.edges.iter().enumerate();
    let worst = edges
        .fold(T::ZERO, |worst, (edge, (from, to, _))| mismatch(values, edge, from, to).abs().greater(worst));
    for size in step_sizes(worst).take_while(|&size| size > T::ONE) {
        let mut scratch = scratch.rest();
        let steps = scratch.filled(values.len(), T::ZERO);
        minimise(
            network,
            (|edge, from, to| mismatch(values, edge, from, to) / size, T::TWO),
            steps,
            Unbounded,
            scratch,
        );
        values.iter_mut().zip(&*steps).for_each(|(value, &step)| *value += size * step);
    }
    if worst > T::HALF {
        minimise(network, (|edge: usize, _, _| offsets[edge], T::TWO), values, Unbounded, scratch);
    }
    let root = values[coordinates.len()];
    coordinates.iter_mut().zip(&*values).for_each(|(coordinate, &value)| *coordinate = value - root);
}
