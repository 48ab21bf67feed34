//! Any block, held as adjacency lists, in memory linear in its edges: a start, then [`minimise`].
//!
//! Given coordinates, the start is their rounding or one step from it, within `n + 2` steps of a closest
//! point. Given only edge offsets, the start comes from [`coarsen`], and may be any distance off.

use super::dense::{has_scattered_variance, sort, take_order};
use super::method::{Method, Shape, Start, Survey, Task, mixed, mixed_length, mixed_mut};
use crate::flow::coarsen;
use crate::flow::{Unbounded, approach, minimise, own_pull, sparse};
use crate::graph::{Adjacency, Block, Network, along, index_length, lightest, write_index};
use crate::memory::{Scratch, Source, measure};
use crate::numeric::Real;

/// The steepness of a quantiser's first flow. From 3 to 10 the time is about the same.
const SCATTERED_STEEPNESS: f64 = 6.0;

/// The same before a sweep. From 16 to 40 the time is about the same.
const SWEEP_STEEPNESS: f64 = 24.0;

/// Lists beat the matrix from this dimension, if under one pair in so many is an edge.
const MIN_DIMENSION: usize = 64;
const PAIRS_PER_EDGE: usize = 8;

pub(crate) struct Sparse;

/// The table's reals are the weights, then the least. Its indices are the ends of the edges, their labels in
/// the whole graph, and the adjacency lists.
fn table_parts(shape: Shape) -> (usize, usize) {
    (shape.edges + 1, 3 * shape.edges + index_length(shape.vertices(), shape.edges))
}

/// The block that a table holds, and the label that each of its edges has in the whole graph.
pub(crate) fn read_table<T: Real>(table: &[T], shape: Shape) -> (Network<'_, T>, &[u32]) {
    let (reals, indices) = table_parts(shape);
    let (reals, indices) = mixed(table, reals, indices);
    let (ends, indices) = indices.split_at(2 * shape.edges);
    let (labels, index) = indices.split_at(shape.edges);
    (Network::new(ends.as_chunks().0, &reals[..shape.edges], reals[shape.edges], index), labels)
}

impl<T: Real> Method<T> for Sparse {
    const TAKES_OFFSETS: bool = true;

    fn fits(_: &Block<'_, impl Adjacency<T>>, Survey { shape, has_offsets, .. }: Survey<T>) -> bool {
        has_offsets || shape.dimension >= MIN_DIMENSION && PAIRS_PER_EDGE * shape.edges < shape.pairs()
    }

    fn table_length(shape: Shape) -> usize {
        let (reals, indices) = table_parts(shape);
        mixed_length::<T>(reals, indices)
    }

    fn fill(block: &Block<'_, impl Adjacency<T>>, shape: Shape, table: &mut [T]) {
        let (reals, indices) = table_parts(shape);
        let (reals, indices) = mixed_mut(table, reals, indices);
        let (ends, indices) = indices.split_at_mut(2 * shape.edges);
        let (labels, index) = indices.split_at_mut(shape.edges);
        let ends = ends.as_chunks_mut().0;
        let mut edge = 0;
        block.for_each_edge(|tail, arc| {
            ends[edge] = [tail as u32, arc.head as u32];
            reals[edge] = arc.weight;
            labels[edge] = arc.label;
            edge += 1;
        });
        reals[shape.edges] = lightest(&reals[..shape.edges]);
        write_index(ends, index);
    }

    fn scratch_bytes(shape: Shape) -> usize {
        let flow = sparse::scratch_bytes::<T>(shape.vertices(), shape.edges);
        let to_improve = measure(|tally| take_start::<T>(shape, tally)) + flow;
        let to_solve = measure(|tally| take_offsets::<T>(shape, tally)) + matching_bytes::<T>(shape);
        to_improve.max(to_solve)
    }

    fn improve(task: Task<'_, T>, residual: &[T], coordinates: &mut [T], scratch: Scratch<'_>) {
        add_moves(task, Start::Rounded, residual, coordinates, scratch);
    }

    fn refine(task: Task<'_, T>, residual: &mut [T], coordinates: &mut [T], scratch: Scratch<'_>) {
        add_moves(task, Start::Close, residual, coordinates, scratch);
    }

    fn solve(task: Task<'_, T>, offsets: &[T], coordinates: &mut [T], mut scratch: Scratch<'_>) {
        let (network, own) = read_block(task, offsets, &mut scratch);
        match_offsets(network, own, coordinates, scratch);
    }
}

/// The block of a task, and its own of the whole graph's `offsets`.
pub(crate) fn read_block<'t, 's, T: Real>(
    task: Task<'t, T>,
    offsets: &[T],
    scratch: &mut Scratch<'s>,
) -> (Network<'t, T>, &'s [T]) {
    let (network, labels) = read_table(task.table, task.shape);
    let own = take_offsets(task.shape, scratch);
    for (offset, &label) in own.iter_mut().zip(labels) {
        *offset = along(offsets, label);
    }
    (network, own)
}

fn add_moves<T: Real>(
    task: Task<'_, T>,
    start: Start,
    residual: &[T],
    coordinates: &mut [T],
    mut scratch: Scratch<'_>,
) {
    let network = read_table(task.table, task.shape).0;
    let root = residual.len();
    let [p, values] = take_start(task.shape, &mut scratch);
    p[..root].copy_from_slice(residual);
    p[root] = T::ZERO;
    values.fill(T::ZERO);
    let (sum, squares) = p.iter().fold((T::ZERO, T::ZERO), |(sum, squares), &p| (sum + p, squares + p * p));
    let mut steepness = T::TWO;
    let mut order = &[][..];
    if start == Start::Rounded && has_scattered_variance(sum, squares, p.len()) {
        move_singly(network, p, values);
        steepness = T::of(SCATTERED_STEEPNESS);
        if can_sweep::<T>(task.shape) {
            let [sorted, first] = take_order(p.len(), &mut scratch);
            sort(|vertex| T::HALF * (p[vertex] - values[vertex]), sorted, first);
            steepness = T::of(SWEEP_STEEPNESS);
            order = sorted;
        }
    }
    let first_flow = |_, mismatch| steepness * mismatch;
    minimise(network, |_, from, to| p[from] - p[to], first_flow, order, values, Unbounded, scratch);
    for (coordinate, &value) in coordinates.iter_mut().zip(&*values) {
        *coordinate += value - values[root];
    }
}

/// Whether a block is small, and its workspace has room. A block with coordinates has no parallel edges.
fn can_sweep<T: Real>(shape: Shape) -> bool {
    let vertices = shape.vertices();
    let edges = shape.edges;
    let start = measure(|tally| (take_start::<T>(shape, tally), take_order(vertices, tally)));
    let flow = sparse::scratch_bytes::<T>(vertices, edges).max(sparse::sweep_bytes::<T>(vertices, edges));
    vertices <= sparse::bit_sets::MAX_VERTICES && start + flow <= <Sparse as Method<T>>::scratch_bytes(shape)
}

/// The residual and the integer at each vertex.
fn take_start<'a, T: Real>(shape: Shape, source: &mut impl Source<'a>) -> [&'a mut [T]; 2] {
    source.parts([shape.vertices(); 2])
}

fn take_offsets<'a, T: Real>(shape: Shape, source: &mut impl Source<'a>) -> &'a mut [T] {
    source.take(shape.edges)
}

fn take_integers<'a, T: Real>(vertices: usize, source: &mut impl Source<'a>) -> &'a mut [T] {
    source.take(vertices)
}

/// The scratch of [`match_offsets`].
pub(crate) fn matching_bytes<T: Real>(shape: Shape) -> usize {
    let integers = measure(|tally| take_integers::<T>(shape.vertices(), tally));
    let scaled_flow = integers + sparse::scratch_bytes::<T>(shape.vertices(), shape.edges);
    integers + scaled_flow.max(coarsen::scratch_bytes::<T>(shape.vertices(), shape.edges))
}

/// Gives each vertex in turn the integer that suits its neighbours best, within one step.
fn move_singly<T: Real>(network: Network<'_, T>, p: &[T], values: &mut [T]) {
    for vertex in 0..values.len() {
        let mut pull = T::ZERO;
        let mut degree = T::ZERO;
        for arc in network.arcs(vertex) {
            pull += arc.weight * (p[arc.head] - values[arc.head]);
            degree += arc.weight;
        }
        values[vertex] = (p[vertex] - pull / degree).nearest().lesser(T::ONE).greater(-T::ONE);
    }
}

/// Finds the coordinates whose differences best match `offsets`, one for each edge of the network.
pub(crate) fn match_offsets<T: Real>(
    network: Network<'_, T>,
    offsets: &[T],
    coordinates: &mut [T],
    mut scratch: Scratch<'_>,
) {
    let values = take_integers(network.vertices(), &mut scratch);
    coarsen::start(network, offsets, values, scratch.rest());
    let (offset, steps) = (|edge: usize, _, _| offsets[edge], take_integers(values.len(), &mut scratch));
    if approach(network, offset, values, steps, scratch.rest()) > T::HALF {
        minimise(network, offset, own_pull, &[], values, Unbounded, scratch);
    }
    let root = values[coordinates.len()];
    for (coordinate, &value) in coordinates.iter_mut().zip(&*values) {
        *coordinate = value - root;
    }
}
