//! Any block, on a core without vectors: enumeration under a budget, then [`ScalarFlow`]. In firmware it takes
//! the place of [`super::dense`].
//!
//! The tree is small in a low dimension, and in any for a target near a lattice point. Where it is not expected
//! to be, or proves not to be, the flow takes over. So the worst case is the flow's, and O(n²) nodes more.

use super::dense::{add_moves, has_scattered_variance, sort, take_order, take_start};
use super::method::{Method, Shape, Start, Survey, Task};
use crate::flow::scalar::{self as scalar_flow, ScalarFlow};
use crate::flow::{Unbounded, VertexBounds};
use crate::graph::{Adjacency, Block, eliminate, pairs, position};
use crate::memory::{Scratch, measure};
use crate::numeric::{Real, Simd, triangle_length};
use crate::search::scalar::{self, NESTED};

/// The weights are a triangle.
pub(crate) const fn table_size<T: Real>(vertices: usize) -> usize {
    pairs(vertices)
}

/// The most entries that the tables of a graph's blocks take together.
pub(crate) const fn most_entries<T: Real>(n: usize) -> usize {
    table_size::<T>(n + 1) + triangle_length(n)
}

pub(crate) fn set_weight<T: Real>(table: &mut [T], _vertices: usize, i: usize, j: usize, weight: T) {
    table[position(i, j)] = weight;
}

/// The factor follows the weights.
pub(crate) fn factor<T: Real>(table: &[T], n: usize) -> &[T] {
    &table[table_size::<T>(n + 1)..most_entries::<T>(n)]
}

/// The nodes that cost about as much as the flow.
pub(crate) const fn budget(n: usize) -> i64 {
    (if n <= NESTED { 16 + 2 * n * n } else { 3 * n }) as i64
}

pub(crate) struct Dense;

impl<T: Real> Method<T> for Dense {
    const COMPACT: bool = true;
    const HOLDS_MATRIX: bool = true;

    fn fits(_: &Block<'_, impl Adjacency<T>>, _: Survey<T>) -> bool {
        true
    }

    fn table_length(shape: Shape) -> usize {
        most_entries::<T>(shape.dimension)
    }

    fn fill(block: &Block<'_, impl Adjacency<T>>, shape: Shape, table: &mut [T]) {
        let (weights, factor) = table.split_at_mut(table_size::<T>(shape.vertices()));
        // In the factor, the root is vertex 0 of a graph whose other vertices are eliminated from the last.
        let place = |vertex: usize| if vertex == shape.dimension { 0 } else { vertex + 1 };
        block.for_each_edge(|tail, arc| {
            set_weight(weights, shape.vertices(), tail, arc.head, arc.weight);
            factor[position(place(tail), place(arc.head))] = arc.weight;
        });
        for depth in (0..shape.dimension).rev() {
            let (pivot, row) = eliminate(Simd::Portable, factor, depth + 1);
            (0..depth).for_each(|j| row[j] = row[j + 1] / pivot);
            row[depth] = pivot;
        }
    }

    fn scratch_bytes(shape: Shape) -> usize {
        let n = shape.dimension;
        let vertices = shape.vertices();
        measure(|tally| take_start::<T>(vertices, tally))
            + descent_bytes::<T>(vertices).max(scalar::scratch_bytes::<T>(n))
    }

    #[inline(never)]
    fn improve(task: Task<'_, T>, residual: &[T], coordinates: &mut [T], mut scratch: Scratch<'_>) {
        let n = residual.len();
        if n <= NESTED || !is_scattered(residual, n + 1) {
            let mut scratch = scratch.rest();
            let [_, moves] = take_start(n + 1, &mut scratch);
            if scalar::closest(factor(task.table, n), residual, moves, budget(n), scratch) {
                return crate::numeric::kernels::add(coordinates, &moves[..n]);
            }
        }
        flow(task.table, Start::Rounded, residual, coordinates, scratch);
    }

    fn refine(task: Task<'_, T>, residual: &mut [T], coordinates: &mut [T], scratch: Scratch<'_>) {
        flow(task.table, Start::Close, residual, coordinates, scratch);
    }
}

/// [`Method::improve`] without the enumeration.
#[inline(never)]
pub(crate) fn flow<T: Real>(
    table: &[T],
    start: Start,
    residual: &[T],
    coordinates: &mut [T],
    scratch: Scratch<'_>,
) {
    add_moves(residual, coordinates, scratch, |p, values, scratch| {
        descend(Simd::Portable, table, start, p, values, Unbounded, scratch)
    });
}

fn is_scattered<T: Real>(p: &[T], vertices: usize) -> bool {
    let (sum, squares) = p.iter().fold((T::ZERO, T::ZERO), |(sum, squares), &p| (sum + p, squares + p * p));
    has_scattered_variance(sum, squares, vertices)
}

/// The scratch of [`descend`].
pub(crate) fn descent_bytes<T: Real>(vertices: usize) -> usize {
    measure(|tally| take_order(vertices, tally)) + scalar_flow::scratch_bytes::<T>(vertices)
}

/// Sets `values`, which are 0, to the integers within `bounds` that are closest to the residual `p`.
pub(crate) fn descend<T: Real, B: VertexBounds<T>>(
    _: Simd,
    weights: &[T],
    start: Start,
    p: &mut [T],
    values: &mut [T],
    bounds: B,
    mut scratch: Scratch<'_>,
) {
    let [order, first] = take_order(values.len(), &mut scratch);
    let mut flow = ScalarFlow::take(values.len(), values, bounds, &mut scratch.rest());
    if start == Start::Rounded && is_scattered(p, order.len()) {
        sort(|vertex| p[vertex], order, first);
        flow.start_saturated(weights, p, order);
    } else {
        order.iter_mut().zip(0..).for_each(|(slot, vertex)| *slot = vertex);
        flow.start_gently(weights, p);
    }
    for _ in 0..2 {
        flow.drain(order);
        if !flow.turn_to_deficits() {
            break;
        }
        order.reverse();
    }
}
