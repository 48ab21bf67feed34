//! Any block, held as a matrix: a good start, then [`ImpliedFlow`], or [`DenseFlow`] within bounds.
//!
//! The start and the first flow decide only the speed. There are two regimes. A channel target lies
//! near a lattice point, where the flow `2 c_ij (p_i - p_j)` almost fits. A quantiser's target has
//! fractional parts all round the circle, and lies near a vertex of the Voronoi cell, where every edge
//! is saturated from the greater residual to the lesser.
//!
//! The start has `max p - min p <= 1`, so a closest point is within `n` steps.

use super::method::{Method, Shape, Start, Survey, Task};
use crate::flow::implied::{self, ImpliedFlow};
use crate::flow::{DenseFlow, VertexBounds, dense};
use crate::graph::{Adjacency, Block};
use crate::memory::{Scratch, Source, measure};
use crate::numeric::{Isa, Real, Simd, Vector, claim, copy_padded, dispatch, padded, running_totals};

/// Above this variance, halfway to the 1/12 of uniform fractions, a residual is a quantiser's.
const SCATTERED_VARIANCE: f64 = 0.04;

/// The steepness of a quantiser's first flow within bounds. From 16 to 100 the time is about the same.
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
        let vertices = shape.vertices();
        let flow = measure(|tally| tally.take::<u32>(vertices)) + implied::scratch_bytes::<T>(vertices);
        // The header promises that twice the workspace serves bounds, whose flow stores every room.
        measure(|tally| take_start::<T>(vertices, tally)) + flow.max(descent_bytes::<T>(vertices))
    }

    fn improve(task: Task<'_, T>, residual: &[T], coordinates: &mut [T], scratch: Scratch<'_>) {
        flow(task, Start::Rounded, residual, coordinates, scratch);
    }

    fn refine(task: Task<'_, T>, residual: &mut [T], coordinates: &mut [T], scratch: Scratch<'_>) {
        flow(task, Start::Close, residual, coordinates, scratch);
    }
}

fn flow<T: Real>(
    task: Task<'_, T>,
    start: Start,
    residual: &[T],
    coordinates: &mut [T],
    scratch: Scratch<'_>,
) {
    add_moves(residual, coordinates, scratch, |p, values, scratch| {
        let general = |p: &mut [T], values: &mut [T], scratch: Scratch<'_>| {
            dispatch!(task.simd, |isa| run_freely::<T, _, 0>(isa, task, start, p, values, scratch))
        };
        match values.len() {
            ..=64 => dispatch!(
                task.simd,
                |isa| run_freely::<T, _, 1>(isa, task, start, p, values, scratch),
                otherwise = general(p, values, scratch)
            ),
            65..=128 => dispatch!(
                task.simd,
                |isa| run_freely::<T, _, 2>(isa, task, start, p, values, scratch),
                otherwise = general(p, values, scratch)
            ),
            _ => general(p, values, scratch),
        }
    });
}

#[inline(always)]
fn run_freely<T: Real, I: Isa, const WORDS: usize>(
    isa: I,
    task: Task<'_, T>,
    start: Start,
    p: &mut [T],
    values: &mut [T],
    mut scratch: Scratch<'_>,
) {
    let vertices = values.len();
    let sources = scratch.take(vertices);
    let [sum, squares] = moments(isa, p);
    let is_scattered = start == Start::Rounded && has_scattered_variance(sum, squares, vertices);
    if start == Start::Rounded && !is_scattered {
        // The root's noise shifts every coordinate alike, so some were rounded the wrong way.
        let mean = sum / T::from_count(vertices);
        for (rest, value) in p.iter_mut().zip(&mut *values) {
            *value = (*rest - mean).nearest();
            *rest -= *value;
        }
        let root = p[vertices - 1];
        p[vertices..].fill(root);
    }
    let weights = &task.table[..table_size::<T>(vertices)];
    let is_complete = task.shape.edges == task.shape.pairs();
    let scratch = &mut scratch.rest();
    if is_scattered {
        ImpliedFlow::<T, WORDS, false>::implied(vertices, [weights, p], is_complete, values, scratch)
            .run_saturated(isa, sources);
    } else {
        ImpliedFlow::<T, WORDS, true>::implied(vertices, [weights, p], is_complete, values, scratch)
            .run_gently(isa, sources);
    }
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
    let [sum, squares] = moments(isa, p);
    if start == Start::Rounded && has_scattered_variance(sum, squares, vertices) {
        steepness = T::of(SCATTERED_STEEPNESS);
        sort(|vertex| p[vertex], order, first);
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

/// The sum of a padded residual, and that of its squares.
#[inline(always)]
fn moments<T: Real, I: Isa>(isa: I, p: &[T]) -> [T; 2] {
    let mut sums = isa.splat(T::ZERO);
    let mut squares = isa.splat(T::ZERO);
    for entries in p.chunks_exact(T::LANES) {
        let entries = isa.load(entries);
        sums = sums + entries;
        squares = entries.mul_add(entries, squares);
    }
    [sums.sum(), squares.sum()]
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
