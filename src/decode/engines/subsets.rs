//! Dimensions 5 to 10: the paper's iteration by trying every subset, several to a vector register.
//!
//! Let `g = 2 Q p` be the *pull* on each vertex. Adding the vectors of a subset `S` gains
//! `g(S) - cut(S)`. Subtracting them, which is adding the complement, gains `-g(S) - cut(S)`. So the
//! 2^n subsets without the root cover every step, and their cuts are a table.
//!
//! Rounding leaves `max p - min p <= 1`, from where a closest point is at most `n` best steps away.
//! The loop stops there, so a tie that rounding breaks both ways cannot cycle.

use super::method::{Method, Shape, Survey, Task};
use crate::flow::most_steps;
use crate::graph::{Adjacency, Block, members};
use crate::memory::Scratch;
use crate::numeric::{Isa, Real, Simd, Vector, dispatch, padded};

const MIN_DIMENSION: usize = 5;
const MAX_DIMENSION: usize = 10;

/// The table is scanned in rows, each the subsets of this many first members.
const ROW_BITS: usize = 4;
const ROW: usize = 1 << ROW_BITS;

/// Room for the members in whole registers.
const WIDTH: usize = 16;

const fn table_size<T: Real>(dimension: usize) -> usize {
    padded::<T>(1 << dimension) + dimension * padded::<T>(dimension)
}

/// The cut of each subset, and the padded rows of `2 Q`. Twice each member's weight to the root follows them.
#[inline]
pub(super) fn split<T: Real>(tables: &[T], dimension: usize) -> (&[T], &[T]) {
    tables[..table_size::<T>(dimension)].split_at(padded::<T>(1 << dimension))
}

pub(super) struct Subsets;

impl<T: Real> Method<T> for Subsets {
    fn fits(_: &Block<'_, impl Adjacency<T>>, survey: Survey<T>) -> bool {
        // Without vector registers, the flow is faster at the last.
        let most = MAX_DIMENSION - usize::from(matches!(Simd::detect(), Simd::Portable));
        (MIN_DIMENSION..=most).contains(&survey.shape.dimension)
    }

    fn table_length(shape: Shape) -> usize {
        table_size::<T>(shape.dimension) + shape.dimension
    }

    fn fill(block: &Block<'_, impl Adjacency<T>>, Shape { dimension, .. }: Shape, table: &mut [T]) {
        let stride = padded::<T>(dimension);
        let (table, to_root) = table.split_at_mut(table_size::<T>(dimension));
        let (cuts, laplacian) = table.split_at_mut(padded::<T>(1 << dimension));
        block.for_each_edge(|i, arc| {
            let j = arc.head;
            let doubled = T::TWO * arc.weight;
            laplacian[i * stride + i] += doubled;
            if j < dimension {
                laplacian[j * stride + j] += doubled;
                laplacian[i * stride + j] -= doubled;
                laplacian[j * stride + i] -= doubled;
            } else {
                to_root[i] += doubled;
            }
        });
        for (i, row) in laplacian.chunks_exact(stride).enumerate() {
            add_member(&mut cuts[..2 << i], &row[..i], T::HALF * to_root[i]);
        }
    }

    fn improve(task: Task<'_, T>, residual: &[T], coordinates: &mut [T], _scratch: Scratch<'_>) {
        dispatch!(
            task.simd,
            |isa| match residual.len() {
                5 => descend::<T, _, 5>(isa, task.table, residual, coordinates),
                6 => descend::<T, _, 6>(isa, task.table, residual, coordinates),
                7 => descend::<T, _, 7>(isa, task.table, residual, coordinates),
                8 => descend::<T, _, 8>(isa, task.table, residual, coordinates),
                9 => descend::<T, _, 9>(isa, task.table, residual, coordinates),
                _ => descend::<T, _, MAX_DIMENSION>(isa, task.table, residual, coordinates),
            },
            otherwise = {
                let p = &mut [T::ZERO; WIDTH][..residual.len()];
                p.copy_from_slice(residual);
                Self::refine(task, p, coordinates, _scratch);
            }
        );
    }

    /// Takes each pull from differences, so that it is small where the mismatches are.
    fn refine(task: Task<'_, T>, p: &mut [T], coordinates: &mut [T], _: Scratch<'_>) {
        let n = p.len();
        let (cuts, laplacian) = split(task.table, n);
        let to_root = &task.table[table_size::<T>(n)..];
        let mut sums = [T::ZERO; 1 << MAX_DIMENSION];
        for _ in 0..most_steps(n + 1) {
            let mut best = 0;
            let mut best_gain = T::ZERO;
            for (i, row) in laplacian.chunks_exact(padded::<T>(n)).enumerate() {
                let pull = (0..n).fold(to_root[i] * p[i], |pull, j| pull - row[j] * (p[i] - p[j]));
                for subset in 1 << i..2 << i {
                    sums[subset] = sums[subset - (1 << i)] + pull;
                    if sums[subset].abs() - cuts[subset] > best_gain {
                        best = subset;
                        best_gain = sums[subset].abs() - cuts[subset];
                    }
                }
            }
            if best == 0 {
                break;
            }
            let step = if sums[best] < T::ZERO { -T::ONE } else { T::ONE };
            for i in members(0, best as u64) {
                coordinates[i] += step;
                p[i] -= step;
            }
        }
    }
}

/// Extends the `cuts` among the first members to one more, given its `row` of `2 Q` up to there. No sum has a negative term.
fn add_member<T: Real>(cuts: &mut [T], row: &[T], to_root: T) {
    let (without, with) = cuts.split_at_mut(1 << row.len());
    // At first `with` holds the new member's weight to each subset.
    for (j, &entry) in row.iter().enumerate() {
        for subset in 0..1 << j {
            with[subset + (1 << j)] = with[subset] - T::HALF * entry;
        }
    }

    for subset in 0..without.len().div_ceil(2) {
        let rest = without.len() - 1 - subset;
        let [to_subset, to_rest] = [with[subset], with[rest]];
        let before = [without[subset], without[rest]];
        with[subset] = before[0] + to_rest + to_root;
        with[rest] = before[1] + to_subset + to_root;
        without[subset] = before[0] + to_subset;
        without[rest] = before[1] + to_rest;
    }
}

#[inline(always)]
fn descend<T: Real, I: Isa, const N: usize>(isa: I, tables: &[T], residual: &[T], coordinates: &mut [T]) {
    let (cuts, laplacian) = split(tables, N);
    let residual = &residual[..N];
    let coordinates = &mut coordinates[..N];
    let zero = isa.splat(T::ZERO);
    let registers = N.div_ceil(T::LANES);
    let mut moves = [zero; WIDTH / 4];
    let mut moved = [T::ZERO; WIDTH];
    // The pulls of the residual and of the moves are summed apart, so the first need be summed only once.
    let first_pulls = pulls_of::<T, I, N>(isa, laplacian, residual);
    let mut vectors = first_pulls;
    for _ in 0..N {
        let mut pulls = [T::ZERO; WIDTH];
        (0..registers).for_each(|r| vectors[r].store(&mut pulls[r * T::LANES..]));
        let Some((subset, negative)) = best_step::<T, I, N>(isa, cuts, &pulls) else { break };
        for r in 0..registers {
            moves[r] = moves[r] + step_of::<T, I>(isa, subset >> (r * T::LANES), negative);
            moves[r].store(&mut moved[r * T::LANES..]);
        }
        vectors = pulls_of::<T, I, N>(isa, laplacian, &moved);
        (0..registers).for_each(|r| vectors[r] = first_pulls[r] - vectors[r]);
    }
    (0..N).for_each(|i| coordinates[i] += moved[i]);
}

#[inline(always)]
fn pulls_of<T: Real, I: Isa, const N: usize>(isa: I, laplacian: &[T], p: &[T]) -> [T::Vector<I>; WIDTH / 4] {
    let mut pulls = [isa.splat(T::ZERO); WIDTH / 4];
    for r in 0..N.div_ceil(T::LANES) {
        let mut sums = [isa.splat(T::ZERO); 2];
        for j in 0..N {
            sums[j % 2] = isa
                .splat(p[j])
                .mul_add(isa.load(&laplacian[j * padded::<T>(N) + r * T::LANES..]), sums[j % 2]);
        }
        pulls[r] = sums[0] + sums[1];
    }
    pulls
}

/// 1, or -1 if `negative` is 1, in each lane whose bit of `subset` is set.
#[inline(always)]
pub(super) fn step_of<T: Real, I: Isa>(isa: I, subset: usize, negative: usize) -> T::Vector<I> {
    static NIBBLES: [[[f64; 4]; 16]; 2] = {
        let mut steps = [[[0.0; 4]; 16]; 2];
        let mut at = 0;
        while at < 64 {
            let subset = at / 4;
            let member = at % 4;
            if subset >> member & 1 == 1 {
                steps[0][subset][member] = 1.0;
                steps[1][subset][member] = -1.0;
            }
            at += 1;
        }
        steps
    };
    T::Vector::from_fn(isa, |lane| T::of(NIBBLES[negative % 2][(subset >> (lane / 4 * 4)) % 16][lane % 4]))
}

/// The subset of greatest gain and whether to subtract it, unless none gains.
#[inline(always)]
fn best_step<T: Real, I: Isa, const N: usize>(
    isa: I,
    cuts: &[T],
    pulls: &[T; WIDTH],
) -> Option<(usize, usize)> {
    let zero = isa.splat(T::ZERO);
    let registers = ROW / T::LANES;
    let rows = 1 << (N - ROW_BITS);
    // The pull on a subset is that on its first members, by column, plus that on the others, by row.
    let mut by_column = [zero; ROW / 4];
    for r in 0..registers {
        by_column[r] = sums_from(isa, r * T::LANES, &pulls[..ROW_BITS]);
    }
    let mut by_row = [T::ZERO; 1 << (MAX_DIMENSION - ROW_BITS)];
    for first in (0..rows).step_by(T::LANES) {
        sums_from(isa, first, &pulls[ROW_BITS..N]).store(&mut by_row[first..]);
    }

    // The greatest gain in each column; then the first column that has the greatest of all, and its row.
    let mut tops = [zero; ROW / 4];
    for (row, cuts) in cuts.chunks_exact(ROW).take(rows).enumerate() {
        for r in 0..registers {
            tops[r] =
                tops[r].max((by_column[r] + isa.splat(by_row[row])).abs() - isa.load(&cuts[r * T::LANES..]));
        }
    }
    let best =
        if registers > 2 { tops[0].max(tops[1]).max(tops[2].max(tops[3])) } else { tops[0].max(tops[1]) };
    if zero.less(best) == 0 {
        return None;
    }
    let greatest = isa.splat(best.largest());
    let mut lesser = 0;
    let mut columns = [T::ZERO; ROW];
    for r in 0..registers {
        lesser |= tops[r].less(greatest) << (r * T::LANES);
        by_column[r].store(&mut columns[r * T::LANES..]);
    }
    let column = lesser.trailing_ones() as usize % ROW;
    let mut lesser = 0;
    let mut negative = 0;
    for first in (0..rows).step_by(T::LANES) {
        let pulls = isa.splat(columns[column]) + isa.load(&by_row[first..]);
        let cuts = T::Vector::from_fn(isa, |lane| cuts[(first + lane) % rows * ROW + column]);
        lesser |= u64::from((pulls.abs() - cuts).less(greatest)) << first;
        negative |= u64::from(pulls.less(zero)) << first;
    }
    let row = lesser.trailing_ones() as usize % rows;
    Some((row * ROW + column, (negative >> row & 1) as usize))
}

/// The sums of `pulls` over the subsets numbered from `first`, one in each lane.
#[inline(always)]
fn sums_from<T: Real, I: Isa>(isa: I, first: usize, pulls: &[T]) -> T::Vector<I> {
    let mut sums = isa.splat(T::ZERO);
    for (i, &pull) in pulls.iter().enumerate() {
        if 1 << i < T::LANES {
            sums =
                T::Vector::from_fn(isa, |lane| T::from_count(lane >> i & 1)).mul_add(isa.splat(pull), sums);
        } else if first >> i & 1 == 1 {
            sums = sums + isa.splat(pull);
        }
    }
    sums
}
