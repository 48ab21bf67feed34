//! Any block, held as a matrix: a good start, then [`DenseFlow`].
//!
//! The start and the first flow decide only the speed. There are two regimes. A channel target lies
//! near a lattice point, where the flow `2 c_ij (p_i - p_j)` almost fits. A quantiser's target has
//! fractional parts all round the circle, and lies near a vertex of the Voronoi cell, where every edge
//! is saturated from the greater residual to the lesser; a steep flow is then almost right.
//!
//! The start has `max p - min p <= 1`, so a closest point is within `n` steps.

use super::method::{Method, Shape, Start, Survey, Task};
use crate::flow::{DenseFlow, Unbounded, VertexBounds, dense};
use crate::graph::{Adjacency, Block};
use crate::memory::{Scratch, Source, measure};
use crate::numeric::{Isa, Real, Simd, Vector, claim, copy_padded, dispatch, padded, running_totals};

/// Above this variance, halfway to the 1/12 of uniform fractions, a residual is a quantiser's.
const SCATTERED_VARIANCE: f64 = 0.04;

/// The steepness of a quantiser's first flow. From 16 to 100 the time is about the same.
const SCATTERED_STEEPNESS: f64 = 24.0;

pub(crate) const fn table_size<T: Real>(vertices: usize) -> usize {
    vertices * padded::<T>(vertices)
}

/// The most entries that the tables of a graph's blocks take together: those of one block, and each row's padding.
pub(crate) const fn most_entries<T: Real>(n: usize) -> usize {
    (n + 1) * (n + 1) + (n + n / 2) * (T::LANES - 1)
}

pub(crate) fn set_weight<T: Real>(table: &mut [T], vertices: usize, i: usize, j: usize, weight: T) {
    table[i * padded::<T>(vertices) + j] = weight;
    table[j * padded::<T>(vertices) + i] = weight;
}

pub(crate) struct Dense;

impl<T: Real> Method<T> for Dense {
    const COMPACT: bool = true;
    const HOLDS_MATRIX: bool = true;

    fn fits(_: &Block<'_, impl Adjacency<T>>, _: Survey<T>) -> bool {
        true
    }

    fn table_length(shape: Shape) -> usize {
        table_size::<T>(shape.vertices())
    }

    fn fill(block: &Block<'_, impl Adjacency<T>>, shape: Shape, table: &mut [T]) {
        block.for_each_edge(|tail, arc| set_weight(table, shape.vertices(), tail, arc.head, arc.weight));
    }

    fn scratch_bytes(shape: Shape) -> usize {
        measure(|tally| take_start::<T>(shape.vertices(), tally)) + descent_bytes::<T>(shape.vertices())
    }

    fn improve(task: Task<'_, T>, residual: &[T], coordinates: &mut [T], scratch: Scratch<'_>) {
        flow(task, Start::Rounded, residual, coordinates, scratch);
    }

    fn refine(task: Task<'_, T>, residual: &mut [T], coordinates: &mut [T], scratch: Scratch<'_>) {
        flow(task, Start::Close, residual, coordinates, scratch);
    }
}

#[inline(always)]
fn flow<T: Real>(
    task: Task<'_, T>,
    start: Start,
    residual: &[T],
    coordinates: &mut [T],
    scratch: Scratch<'_>,
) {
    add_moves(residual, coordinates, scratch, |p, values, scratch| {
        descend(task.simd, task.table, start, p, values, Unbounded, scratch)
    });
}

/// Adds to `coordinates` the integers that `descend` finds for the residual and the root's 0.
#[inline(always)]
pub(super) fn add_moves<T: Real>(
    residual: &[T],
    coordinates: &mut [T],
    mut scratch: Scratch<'_>,
    descend: impl FnOnce(&mut [T], &mut [T], Scratch<'_>),
) {
    let root = residual.len();
    let [p, values] = take_start(root + 1, &mut scratch);
    copy_padded(residual, p);
    values.fill(T::ZERO);
    descend(p, values, scratch);
    for (coordinate, &value) in coordinates.iter_mut().zip(&*values) {
        *coordinate += value - values[root];
    }
}

/// The padded residual, and the integer at each vertex.
pub(super) fn take_start<'a, T: Real>(vertices: usize, source: &mut impl Source<'a>) -> [&'a mut [T]; 2] {
    source.parts([padded::<T>(vertices), vertices])
}

/// The order of the vertices, and the counts that sort it.
pub(super) fn take_order<'a>(vertices: usize, source: &mut impl Source<'a>) -> [&'a mut [u32]; 2] {
    source.parts([vertices, vertices + 2])
}

/// The scratch of [`descend`].
pub(crate) fn descent_bytes<T: Real>(vertices: usize) -> usize {
    measure(|tally| take_order(vertices, tally)) + dense::scratch_bytes::<T>(vertices)
}

/// Sets `values`, which are 0, to the integers within `bounds` that are closest to the padded residual `p`.
#[inline]
pub(crate) fn descend<T: Real, B: VertexBounds<T>>(
    simd: Simd,
    weights: &[T],
    start: Start,
    p: &mut [T],
    values: &mut [T],
    bounds: B,
    scratch: Scratch<'_>,
) {
    let general = |p: &mut [T], values: &mut [T], scratch: Scratch<'_>| {
        dispatch!(simd, |isa| run::<T, _, B, 0>(isa, weights, start, p, values, bounds, scratch))
    };
    match values.len() {
        ..=64 => dispatch!(
            simd,
            |isa| run::<T, _, B, 1>(isa, weights, start, p, values, bounds, scratch),
            otherwise = general(p, values, scratch)
        ),
        65..=128 if !B::BOUNDED => {
            dispatch!(
                simd,
                |isa| run::<T, _, B, 2>(isa, weights, start, p, values, bounds, scratch),
                otherwise = general(p, values, scratch)
            )
        }
        _ => general(p, values, scratch),
    }
}

#[inline(always)]
fn run<T: Real, I: Isa, B: VertexBounds<T>, const WORDS: usize>(
    isa: I,
    weights: &[T],
    start: Start,
    p: &mut [T],
    values: &mut [T],
    bounds: B,
    mut scratch: Scratch<'_>,
) {
    let vertices = values.len();
    let [order, first] = take_order(vertices, &mut scratch);
    let mut steepness = T::TWO;
    if start == Start::Rounded && is_scattered(isa, p, vertices) {
        steepness = T::of(SCATTERED_STEEPNESS);
        sort(|vertex| p[vertex], order, first);
        if !B::BOUNDED {
            raise_to_threshold(isa, weights, p, values, order);
        }
    } else {
        order.iter_mut().zip(0..).for_each(|(slot, vertex)| *slot = vertex);
    }
    let mut flow = DenseFlow::<T, B, WORDS>::take(vertices, values, bounds, &mut scratch.rest());
    flow.start(isa, weights, p, steepness);
    for _ in 0..2 {
        flow.drain(order);
        if !flow.turn_to_deficits(isa, weights) {
            break;
        }
        order.reverse();
    }
}

#[inline(always)]
fn is_scattered<T: Real, I: Isa>(isa: I, p: &[T], vertices: usize) -> bool {
    let mut sums = isa.splat(T::ZERO);
    let mut squares = isa.splat(T::ZERO);
    for entries in p.chunks_exact(T::LANES) {
        let entries = isa.load(entries);
        sums = sums + entries;
        squares = entries.mul_add(entries, squares);
    }
    has_scattered_variance(sums.sum(), squares.sum(), vertices)
}

/// Whether a residual with this sum, and this sum of squares, is a quantiser's.
#[inline]
pub(super) fn has_scattered_variance<T: Real>(sum: T, squares: T, vertices: usize) -> bool {
    let count = T::from_count(vertices);
    count * squares - sum * sum > T::of(SCATTERED_VARIANCE) * count * count
}

/// Orders the vertices by a falling key from 1/2 to -1/2, to within one bucket of as many as there are vertices.
#[inline(always)]
pub(super) fn sort<T: Real>(key: impl Fn(usize) -> T, order: &mut [u32], first: &mut [u32]) {
    let vertices = order.len();
    let bucket =
        |vertex: usize| ((T::HALF - key(vertex)) * T::from_count(vertices)).to_count().min(vertices - 1);
    first.fill(0);
    (0..vertices).for_each(|vertex| first[bucket(vertex) + 2] += 1);
    running_totals(first);
    (0..vertices).for_each(|vertex| order[claim(&mut first[bucket(vertex) + 1])] = vertex as u32);
}

/// Raises the best initial part of `order`, and moves it to the end.
///
/// In exact order, raising the next vertex gains `Σ_j c_ij (2 (p_i - p_j) - sign(p_i - p_j))`, whatever
/// was raised before it.
#[inline(always)]
fn raise_to_threshold<T: Real, I: Isa>(
    isa: I,
    weights: &[T],
    p: &mut [T],
    values: &mut [T],
    order: &mut [u32],
) {
    let zero = isa.splat(T::ZERO);
    let half = isa.splat(T::HALF);
    let minus_half = isa.splat(-T::HALF);
    let mut gain = T::ZERO;
    let mut best_gain = T::ZERO;
    let mut raised = 0;
    for (index, &vertex) in order.iter().enumerate() {
        let own = isa.splat(p[vertex as usize]);
        let mut sum = zero;
        let row = &weights[vertex as usize * p.len()..][..p.len()];
        for (weight, other) in row.chunks_exact(T::LANES).zip(p.chunks_exact(T::LANES)) {
            let difference = own - isa.load(other);
            sum = isa.load(weight).mul_add(difference - difference.if_less(zero, minus_half, half), sum);
        }
        gain += sum.sum();
        raised = core::hint::select_unpredictable(gain > best_gain, index + 1, raised);
        best_gain = gain.greater(best_gain);
    }
    for &vertex in &order[..raised] {
        p[vertex as usize] -= T::ONE;
        values[vertex as usize] += T::ONE;
    }
    order.rotate_left(raised);
}
