//! A cycle, which is A_n with a weight on each axis, in O(n log n).
//!
//! The differences along the edges are any integers that sum to zero. Round each offset, then close
//! the gap one unit at a time, always on the edge where that costs least. The costs are convex and
//! separate, so the greedy choice is optimal. With equal weights this is Conway and Sloane's decoder.

use super::sparse::along;
use crate::graph::Adjacency;
use crate::graph::blocks::Block;
use crate::memory::{Scratch, bytes_for};
use crate::numeric::Real;

/// Edge `k` leads from the previous vertex to vertex `k`, starting and ending at the root. The real
/// table holds the weights, then each edge's share of the total resistance. The index table holds
/// the vertices, then the labels of the arcs back.
type Tables<'a, T> = (&'a [T], &'a [u32]);

pub(crate) const fn table_sizes(vertices: usize) -> (usize, usize) {
    (2 * vertices, 2 * vertices)
}

pub(crate) const fn scratch_bytes<T>(vertices: usize) -> usize {
    bytes_for::<T>(2 * vertices) + bytes_for::<u32>(2 * vertices)
}

pub(crate) fn fill<T: Real>(block: &Block<'_, impl Adjacency<T>>, reals: &mut [T], indices: &mut [u32]) {
    let root = block.dimension();
    let ((weights, shares), (order, labels)) = (reals.split_at_mut(root + 1), indices.split_at_mut(root + 1));
    let to_root = |member| block.arcs(member).find(|arc| arc.head == root).map(|arc| (member, arc));
    let (first, arc) = (0..root).find_map(to_root).expect("a cycle passes through its root");
    (order[0], labels[0], weights[0]) = (first as u32, arc.label, arc.weight);
    for k in 1..=root {
        let onward = block.arcs(order[k - 1] as usize).find(|arc| arc.label != labels[k - 1]);
        let arc = onward.expect("a vertex of a cycle has two arcs");
        (order[k], labels[k], weights[k]) = (arc.head as u32, arc.label ^ 1, arc.weight);
    }
    let resistance: f64 = weights.iter().map(|weight| 1.0 / weight.to_f64()).sum();
    shares
        .iter_mut()
        .zip(weights)
        .for_each(|(share, weight)| *share = T::of(1.0 / weight.to_f64() / resistance));
}

pub(crate) fn improve<T: Real>(
    tables: Tables<'_, T>,
    residual: &[T],
    coordinates: &mut [T],
    mut scratch: Scratch<'_>,
) {
    let (offsets, costs) = scratch.take::<T>(2 * (residual.len() + 1)).split_at_mut(residual.len() + 1);
    let mut previous = T::ZERO;
    for (offset, &vertex) in offsets.iter_mut().zip(tables.1) {
        let next = residual.get(vertex as usize).copied().unwrap_or(T::ZERO);
        (*offset, previous) = (next - previous, next);
    }
    close(tables, offsets, costs, coordinates, scratch);
}

pub(crate) fn solve<T: Real>(
    tables: Tables<'_, T>,
    edge_offsets: &[T],
    coordinates: &mut [T],
    mut scratch: Scratch<'_>,
) {
    let vertices = coordinates.len() + 1;
    let (offsets, costs) = scratch.take::<T>(2 * vertices).split_at_mut(vertices);
    // Project onto the span, which leaves a gap of at most half the edges. Whole parts add exactly.
    let (mut whole, mut fraction) = (0_i128, T::ZERO);
    for (offset, &label) in offsets.iter_mut().zip(&tables.1[vertices..]) {
        *offset = along(edge_offsets, label);
        whole += i128::from(offset.to_integer());
        fraction += *offset - offset.nearest();
    }
    let total = T::of(whole as f64) + fraction;
    offsets.iter_mut().zip(&tables.0[vertices..]).for_each(|(offset, &share)| *offset -= share * total);
    coordinates.fill(T::ZERO);
    if offsets.iter().all(|offset| offset.within(T::TWO * T::COEFFICIENT_LIMIT)) {
        close(tables, offsets, costs, coordinates, scratch);
    } else {
        coordinates.fill(T::INFINITY);
    }
}

/// Turns `offsets`, which sum to zero, into the closest such integers, and adds their running sums.
#[inline(always)]
fn close<T: Real>(
    (weights, order): Tables<'_, T>,
    offsets: &mut [T],
    costs: &mut [T],
    coordinates: &mut [T],
    mut scratch: Scratch<'_>,
) {
    let count = offsets.len();
    let gap = offsets.iter().fold(0_i64, |sum, offset| sum.wrapping_add(offset.to_integer()));
    let direction = if gap > 0 { -T::ONE } else { T::ONE };
    for ((offset, cost), &weight) in offsets.iter_mut().zip(&mut *costs).zip(weights) {
        let integer = offset.nearest();
        *cost = weight * (T::HALF - direction * (*offset - integer));
        *offset = integer;
    }
    if gap != 0 {
        // A knock-out tree: node k holds the cheaper of nodes 2k and 2k + 1, and the leaves the edges.
        let tree = scratch.take::<u32>(2 * count);
        let replay = |tree: &mut [u32], costs: &[T], node: usize| {
            let (left, right) = (tree[2 * node], tree[2 * node + 1]);
            tree[node] =
                core::hint::select_unpredictable(costs[right as usize] < costs[left as usize], right, left);
        };
        tree[count..].iter_mut().zip(0..).for_each(|(leaf, edge)| *leaf = edge);
        (1..count).rev().for_each(|node| replay(tree, costs, node));
        for left in (0..gap.unsigned_abs()).rev() {
            let edge = tree[1] as usize;
            offsets[edge] += direction;
            costs[edge] += weights[edge];
            let mut node = if left > 0 { (count + edge) / 2 } else { 0 };
            while node > 0 {
                replay(tree, costs, node);
                node /= 2;
            }
        }
    }
    let mut sum = T::ZERO;
    for (&difference, &vertex) in offsets[..count - 1].iter().zip(order) {
        sum += difference;
        coordinates[vertex as usize] += sum;
    }
}
