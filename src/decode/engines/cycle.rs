//! A cycle, which is A_n with a weight on each axis, in O(n log n).
//!
//! The differences along the edges are any integers that sum to zero. Round each offset, then close
//! the gap one unit at a time, always on the edge where that costs least. The costs are convex and
//! separate, so the greedy choice is optimal. With equal weights this is Conway and Sloane's decoder.

use super::method::{Method, Shape, Survey, Task, mixed, mixed_length, mixed_mut};
use crate::graph::{Adjacency, Block, along};
use crate::memory::{Scratch, Source, measure};
use crate::numeric::Real;

pub(super) struct Cycle;

/// Edge `k` leads from the previous vertex to vertex `order[k]`, starting and ending at the root.
struct Table<'t, T> {
    weights: &'t [T],
    /// Each edge's fraction of the total resistance.
    fractions: &'t [T],
    order: &'t [u32],
    /// The label of each edge's arc back.
    labels: &'t [u32],
}

impl<'t, T: Real> Table<'t, T> {
    fn of(task: Task<'t, T>) -> Self {
        let vertices = task.shape.vertices();
        let (reals, indices) = mixed(task.table, 2 * vertices, 2 * vertices);
        let (weights, fractions) = reals.split_at(vertices);
        let (order, labels) = indices.split_at(vertices);
        Self { weights, fractions, order, labels }
    }
}

struct Arrays<'a, T> {
    offsets: &'a mut [T],
    /// What one more unit on each edge costs.
    costs: &'a mut [T],
    /// A knock-out tree: node k holds the cheaper of nodes 2k and 2k + 1, and the leaves the edges.
    tree: &'a mut [u32],
}

impl<'a, T: Real> Arrays<'a, T> {
    fn take(shape: Shape, source: &mut impl Source<'a>) -> Self {
        let [offsets, costs] = source.parts([shape.vertices(); 2]);
        Self { offsets, costs, tree: source.take(2 * shape.vertices()) }
    }
}

impl<T: Real> Method<T> for Cycle {
    const TAKES_OFFSETS: bool = true;

    fn fits(_: &Block<'_, impl Adjacency<T>>, survey: Survey<T>) -> bool {
        survey.shape.edges == survey.shape.vertices()
    }

    fn table_length(shape: Shape) -> usize {
        mixed_length::<T>(2 * shape.vertices(), 2 * shape.vertices())
    }

    fn fill(block: &Block<'_, impl Adjacency<T>>, shape: Shape, table: &mut [T]) {
        let root = shape.dimension;
        let vertices = shape.vertices();
        let (reals, indices) = mixed_mut(table, 2 * vertices, 2 * vertices);
        let (weights, fractions) = reals.split_at_mut(vertices);
        let (order, labels) = indices.split_at_mut(vertices);
        let to_root = |member| block.arcs(member).find(|arc| arc.head == root).map(|arc| (member, arc));
        let (first, arc) = (0..root).find_map(to_root).expect("a cycle passes through its root");
        order[0] = first as u32;
        labels[0] = arc.label;
        weights[0] = arc.weight;
        for k in 1..=root {
            let onward = block.arcs(order[k - 1] as usize).find(|arc| arc.label != labels[k - 1]);
            let arc = onward.expect("a vertex of a cycle has two arcs");
            order[k] = arc.head as u32;
            labels[k] = arc.label ^ 1;
            weights[k] = arc.weight;
        }
        let resistance: f64 = weights.iter().map(|weight| 1.0 / weight.to_f64()).sum();
        for (fraction, weight) in fractions.iter_mut().zip(weights) {
            *fraction = T::of(1.0 / weight.to_f64() / resistance);
        }
    }

    fn scratch_bytes(shape: Shape) -> usize {
        measure(|tally| Arrays::<T>::take(shape, tally))
    }

    fn improve(task: Task<'_, T>, residual: &[T], coordinates: &mut [T], mut scratch: Scratch<'_>) {
        let table = Table::of(task);
        let arrays = Arrays::take(task.shape, &mut scratch);
        let mut previous = T::ZERO;
        for (offset, &vertex) in arrays.offsets.iter_mut().zip(table.order) {
            let next = residual.get(vertex as usize).copied().unwrap_or(T::ZERO);
            *offset = next - previous;
            previous = next;
        }
        close(table, arrays, coordinates);
    }

    fn solve(task: Task<'_, T>, edge_offsets: &[T], coordinates: &mut [T], mut scratch: Scratch<'_>) {
        let table = Table::of(task);
        let arrays = Arrays::<T>::take(task.shape, &mut scratch);
        // Project onto the span, which leaves a gap of at most half the edges. Whole parts add exactly.
        let mut whole = 0_i128;
        let mut fraction = T::ZERO;
        for (offset, &label) in arrays.offsets.iter_mut().zip(table.labels) {
            *offset = along(edge_offsets, label);
            whole += i128::from(offset.to_integer());
            fraction += *offset - offset.nearest();
        }
        let total = T::of(whole as f64) + fraction;
        for (offset, &fraction) in arrays.offsets.iter_mut().zip(table.fractions) {
            *offset -= fraction * total;
        }
        coordinates.fill(T::ZERO);
        if arrays.offsets.iter().all(|offset| offset.within(T::TWO * T::COEFFICIENT_LIMIT)) {
            close(table, arrays, coordinates);
        } else {
            coordinates.fill(T::INFINITY);
        }
    }
}

/// Turns the offsets, which sum to zero, into the closest such integers, and adds their running sums.
#[inline(always)]
fn close<T: Real>(table: Table<'_, T>, arrays: Arrays<'_, T>, coordinates: &mut [T]) {
    let Table { weights, order, .. } = table;
    let Arrays { offsets, costs, tree } = arrays;
    let count = offsets.len();
    let gap = offsets.iter().fold(0_i64, |sum, offset| sum.wrapping_add(offset.to_integer()));
    let direction = if gap > 0 { -T::ONE } else { T::ONE };
    for ((offset, cost), &weight) in offsets.iter_mut().zip(&mut *costs).zip(weights) {
        let integer = offset.nearest();
        *cost = weight * (T::HALF - direction * (*offset - integer));
        *offset = integer;
    }
    if gap != 0 {
        let replay = |tree: &mut [u32], costs: &[T], node: usize| {
            let left = tree[2 * node];
            let right = tree[2 * node + 1];
            tree[node] =
                core::hint::select_unpredictable(costs[right as usize] < costs[left as usize], right, left);
        };
        for (leaf, edge) in tree[count..].iter_mut().zip(0..) {
            *leaf = edge;
        }
        for node in (1..count).rev() {
            replay(tree, costs, node);
        }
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
