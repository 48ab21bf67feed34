//! Dimensions 5 to 9: the paper's iteration by trying every subset, several to a vector register.
//!
//! Let `g = 2 Q p` be the *pull* on each vertex. Adding the vectors of a subset `S` gains
//! `g(S) - cut(S)`. Subtracting them, which is adding the complement, gains `-g(S) - cut(S)`. So the
//! 2^n subsets without the root cover every step, and their cuts are a table.
//!
//! Rounding leaves `max p - min p <= 1`, from where a closest point is at most `n` best steps away.
//! The loop stops there, so a tie that rounding breaks both ways cannot cycle.

use crate::graph::Adjacency;
use crate::graph::blocks::Block;
use crate::numeric::{Isa, Level, Real, Vector, dispatch, padded};

pub(crate) const MAX_DIMENSION: usize = 9;

/// The table is scanned in rows, each the subsets of this many first members.
const ROW_BITS: usize = 4;
const ROW: usize = 1 << ROW_BITS;

/// Room for the members in whole registers.
const WIDTH: usize = 16;

pub(crate) const fn table_size<T: Real>(dimension: usize) -> usize {
    padded::<T>(1 << dimension) + dimension * padded::<T>(dimension)
}

/// The cut of each subset, and the padded rows of `2 Q`.
#[inline(always)]
pub(super) fn split<T: Real>(tables: &[T], dimension: usize) -> (&[T], &[T]) {
    tables[..table_size::<T>(dimension)].split_at(padded::<T>(1 << dimension))
}

pub(crate) fn fill<T: Real>(block: &Block<'_, impl Adjacency<T>>, tables: &mut [T]) {
    let (dimension, stride) = (block.dimension(), padded::<T>(block.dimension()));
    let (cuts, laplacian) = tables.split_at_mut(padded::<T>(1 << dimension));
    block.for_each_edge(|i, arc| {
        let (j, doubled) = (arc.head, T::TWO * arc.weight);
        for (subset, cut) in cuts[..1 << dimension].iter_mut().enumerate() {
            *cut += T::from_count((subset >> i ^ subset >> j) & 1) * arc.weight;
        }
        laplacian[i * stride + i] += doubled;
        if j < dimension {
            laplacian[j * stride + j] += doubled;
            laplacian[i * stride + j] -= doubled;
            laplacian[j * stride + i] -= doubled;
        }
    });
}

#[inline]
pub(crate) fn improve<T: Real>(level: Level, tables: &[T], residual: &[T], coordinates: &mut [T]) {
    dispatch!(level, |isa| match residual.len() {
        5 => descend::<T, _, 5>(isa, tables, residual, coordinates),
        6 => descend::<T, _, 6>(isa, tables, residual, coordinates),
        7 => descend::<T, _, 7>(isa, tables, residual, coordinates),
        8 => descend::<T, _, 8>(isa, tables, residual, coordinates),
        _ => descend::<T, _, MAX_DIMENSION>(isa, tables, residual, coordinates),
    });
}

#[inline(always)]
fn descend<T: Real, I: Isa, const N: usize>(isa: I, tables: &[T], residual: &[T], coordinates: &mut [T]) {
    let (cuts, laplacian) = split(tables, N);
    let (residual, coordinates) = (&residual[..N], &mut coordinates[..N]);
    let mut moves = [0_i8; N];
    for _ in 0..N {
        let mut pulls = [T::ZERO; WIDTH];
        for first in (0..N).step_by(T::LANES) {
            let mut sums = [isa.splat(T::ZERO); 2];
            for j in 0..N {
                let entry = isa.splat(residual[j] - T::from_integer(moves[j].into()));
                sums[j % 2] = entry.mul_add(isa.load(&laplacian[j * padded::<T>(N) + first..]), sums[j % 2]);
            }
            (sums[0] + sums[1]).store(&mut pulls[first..]);
        }
        let Some((subset, sign)) = best_step::<T, I, N>(isa, cuts, &pulls) else { break };
        (0..N).for_each(|i| moves[i] += sign * (subset >> i & 1) as i8);
    }
    (0..N).for_each(|i| coordinates[i] += T::from_integer(moves[i].into()));
}

/// The subset of greatest gain and its sign, unless none gains.
#[inline(always)]
fn best_step<T: Real, I: Isa, const N: usize>(isa: I, cuts: &[T], pulls: &[T; WIDTH]) -> Option<(usize, i8)> {
    let (zero, registers, rows) = (isa.splat(T::ZERO), ROW / T::LANES, 1 << (N - ROW_BITS));
    // The pull on a subset is that on its first members, by column, plus that on the others, by row.
    let mut by_column = [zero; ROW / 4];
    for r in 0..registers {
        for i in 0..ROW_BITS {
            let has = T::Vector::from_fn(isa, |lane| T::from_count((r * T::LANES + lane) >> i & 1));
            by_column[r] = has.mul_add(isa.splat(pulls[i]), by_column[r]);
        }
    }
    let mut by_row = [T::ZERO; 1 << (MAX_DIMENSION - ROW_BITS)];
    // The empty set's cut is 0. Given a literal, the compiler uses a form of `vmovq` that valgrind 3.19 lacks.
    by_row[0] = cuts[0];
    for i in 0..N - ROW_BITS {
        for lower in 0..1 << i {
            by_row[(1 << i) + lower] = by_row[lower] + pulls[ROW_BITS + i];
        }
    }

    let (mut best, mut best_rows) = (zero, zero);
    for (row, cuts) in cuts.chunks_exact(ROW).take(rows).enumerate() {
        let mut gain = gains(isa, by_column[0], by_row[row], cuts);
        for r in 1..registers {
            gain = gain.max(gains(isa, by_column[r], by_row[row], &cuts[r * T::LANES..]));
        }
        best_rows = best.if_less(gain, isa.splat(T::from_count(row)), best_rows);
        best = best.max(gain);
    }
    if zero.less(best) == 0 {
        return None;
    }

    let greatest = isa.splat(best.largest());
    let row = best.if_less(greatest, zero, best_rows).largest().to_integer() as usize % rows;
    let (mut lesser, mut negative) = (0, 0);
    for r in 0..registers {
        let cuts = &cuts[row * ROW + r * T::LANES..];
        lesser |= gains(isa, by_column[r], by_row[row], cuts).less(greatest) << (r * T::LANES);
        negative |= (by_column[r] + isa.splat(by_row[row])).less(zero) << (r * T::LANES);
    }
    let column = lesser.trailing_ones();
    Some((row * ROW + column as usize, 1 - 2 * (negative >> column & 1) as i8))
}

#[inline(always)]
fn gains<T: Real, I: Isa>(isa: I, by_column: T::Vector<I>, by_row: T, cuts: &[T]) -> T::Vector<I> {
    (by_column + isa.splat(by_row)).abs() - isa.load(cuts)
}
