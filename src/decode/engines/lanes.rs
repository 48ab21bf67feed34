//! Dimensions 2 to 4: the paper's iteration by trying every subset, all in registers.
//!
//! A batch has one target in each vector lane, and a lone target one subset in each. Both do the same
//! arithmetic and take the first best subset, so a target gets the same answer alone or in any batch.
//! They read the tables of [`super::subsets`], and have the same bound of `n` steps.
//!
//! The first step is taken without asking whether it gains: no processor could predict the answer.

use super::method::{FREE_RANGE, Method, Shape, Survey, Task};
use super::subsets::{Subsets, split, step_of};
use crate::graph::{Adjacency, Block};
use crate::memory::Scratch;
use crate::numeric::{Isa, Real, Vector, dispatch, lanes_of};

pub(crate) const MAX_DIMENSION: usize = 4;

pub(super) struct Lanes;

impl<T: Real> Method<T> for Lanes {
    fn fits(_: &Block<'_, impl Adjacency<T>>, survey: Survey<T>) -> bool {
        survey.shape.dimension <= MAX_DIMENSION
    }

    fn table_length(shape: Shape) -> usize {
        <Subsets as Method<T>>::table_length(shape)
    }

    fn fill(block: &Block<'_, impl Adjacency<T>>, shape: Shape, table: &mut [T]) {
        Subsets::fill(block, shape, table);
    }

    fn improve(task: Task<'_, T>, residual: &[T], coordinates: &mut [T], _: Scratch<'_>) {
        dispatch!(task.simd, |isa| match residual.len() {
            2 => add_moves::<T, _, 2>(isa, task.table, residual, coordinates),
            3 => add_moves::<T, _, 3>(isa, task.table, residual, coordinates),
            _ => add_moves::<T, _, 4>(isa, task.table, residual, coordinates),
        });
    }

    fn refine(task: Task<'_, T>, residual: &mut [T], coordinates: &mut [T], scratch: Scratch<'_>) {
        Subsets::refine(task, residual, coordinates, scratch);
    }
}

#[inline(always)]
fn add_moves<T: Real, I: Isa, const N: usize>(isa: I, tables: &[T], residual: &[T], coordinates: &mut [T]) {
    let residual = T::Vector::from_fn(isa, |lane| if lane < N { residual[lane] } else { T::ZERO });
    let moves = lanes_of(descend_alone::<T, I, N>(isa, tables, residual));
    for i in 0..N {
        coordinates[i] += moves[i];
    }
}

/// The closest point to `reals`, which fill `N` lanes, or `None` if they are not within `near`.
#[inline(always)]
pub(crate) fn closest_alone<T: Real, I: Isa, const N: usize>(
    isa: I,
    tables: &[T],
    reals: T::Vector<I>,
    near: T,
) -> Option<T::Vector<I>> {
    let integers = (reals + isa.splat(T::ROUNDER)) - isa.splat(T::ROUNDER);
    if reals.abs().less(isa.splat(near)) != (1 << T::LANES) - 1 {
        return None;
    }
    if isa.splat(T::of(FREE_RANGE / 2.0)).less((reals - integers).abs()) == 0 {
        return Some(integers);
    }
    Some(integers + descend_alone::<T, I, N>(isa, tables, reals - integers))
}

#[inline(always)]
fn descend_alone<T: Real, I: Isa, const N: usize>(
    isa: I,
    tables: &[T],
    residual: T::Vector<I>,
) -> T::Vector<I> {
    let (cuts, laplacian) = split(tables, N);
    let zero = isa.splat(T::ZERO);
    let registers = (1_usize << N).div_ceil(T::LANES);
    let mut moves = zero;
    for step in 0..N {
        let p = lanes_of(residual - moves);
        let mut pulls = zero;
        for j in 0..N {
            pulls = isa.splat(p[j]).mul_add(isa.load(&laplacian[j * T::LANES..]), pulls);
        }
        let pulls = lanes_of(pulls);
        let mut sums = [zero; 4];
        let mut gains = [zero; 4];
        let mut best = zero;
        for r in 0..registers {
            for i in 0..N {
                let has =
                    |lane: usize| (r * T::LANES + lane) >> i & usize::from(r * T::LANES + lane < 1 << N);
                if (0..T::LANES).any(|lane| has(lane) == 1) {
                    sums[r] = T::Vector::from_fn(isa, |lane| T::from_count(has(lane)))
                        .mul_add(isa.splat(pulls[i]), sums[r]);
                }
            }
            gains[r] = sums[r].abs() - isa.load(&cuts[r * T::LANES..]);
            best = if r == 0 { gains[r] } else { best.max(gains[r]) };
        }
        if step > 0 && zero.less(best) == 0 {
            break;
        }
        let best = isa.splat(best.largest());
        let mut lesser = 0;
        let mut negative = 0;
        for r in 0..registers {
            lesser |= gains[r].less(best) << (r * T::LANES);
            negative |= sums[r].less(zero) << (r * T::LANES);
        }
        let subset = lesser.trailing_ones() as usize % 16;
        moves = moves + step_of::<T, I>(isa, subset, (negative >> subset & 1) as usize);
    }
    moves
}

/// The closest points to `reals`, one in each lane, or `None` if any lane is not within `near`.
#[inline(always)]
pub(crate) fn closest<T: Real, I: Isa, const N: usize>(
    isa: I,
    tables: &[T],
    reals: [T::Vector<I>; N],
    near: T,
) -> Option<[T::Vector<I>; N]> {
    let rounder = isa.splat(T::ROUNDER);
    let every_lane = (1 << T::LANES) - 1;
    let mut integers = reals;
    let mut residual = reals;
    let mut are_near = every_lane;
    let mut above = isa.splat(T::ZERO);
    let mut below = isa.splat(T::ZERO);
    for i in 0..N {
        are_near &= reals[i].abs().less(isa.splat(near));
        integers[i] = (reals[i] + rounder) - rounder;
        residual[i] = reals[i] - integers[i];
        above = above.max(residual[i]);
        below = below.min(residual[i]);
    }
    if are_near != every_lane {
        return None;
    }
    if isa.splat(T::of(FREE_RANGE)).less(above - below) != 0 {
        let moves = descend::<T, I, N>(isa, tables, residual);
        for i in 0..N {
            integers[i] = integers[i] + moves[i];
        }
    }
    Some(integers)
}

/// The sum of the steps from `residual` to the closest point.
#[inline(always)]
fn descend<T: Real, I: Isa, const N: usize>(
    isa: I,
    tables: &[T],
    residual: [T::Vector<I>; N],
) -> [T::Vector<I>; N] {
    let (cuts, laplacian) = split(tables, N);
    let zero = isa.splat(T::ZERO);
    let one = isa.splat(T::ONE);
    let mut moves = [zero; N];
    for step in 0..N {
        let mut pulls = [zero; N];
        for j in 0..N {
            for i in 0..N {
                pulls[i] = (residual[j] - moves[j]).mul_add(isa.splat(laplacian[j * T::LANES + i]), pulls[i]);
            }
        }
        let mut sums = [zero; 16];
        let mut gains = [zero; 16];
        let mut best = [zero; 2];
        for i in 0..N {
            for lower in 0..1 << i {
                let subset = (1 << i) + lower;
                sums[subset] = if lower == 0 { pulls[i] } else { sums[lower] + pulls[i] };
                gains[subset] = sums[subset].abs() - isa.splat(cuts[subset]);
                best[subset % 2] = best[subset % 2].max(gains[subset]);
            }
        }
        if step > 0 && zero.less(best[0].max(best[1])) == 0 {
            break;
        }
        // A knock-out between neighbours. Round i settles bit i of each winner.
        let mut bits = [[zero; N]; 16];
        for i in 0..N {
            for pair in 0..1 << (N - 1 - i) {
                let first = gains[2 * pair];
                let second = gains[2 * pair + 1];
                for k in 0..i {
                    bits[pair][k] = first.if_less(second, bits[2 * pair + 1][k], bits[2 * pair][k]);
                }
                bits[pair][i] = first.one_if_less(second);
                sums[pair] = first.if_less(second, sums[2 * pair + 1], sums[2 * pair]);
                gains[pair] = first.max(second);
            }
        }
        let sign = sums[0].if_less(zero, zero - one, one);
        for i in 0..N {
            moves[i] = bits[0][i].mul_add(sign, moves[i]);
        }
    }
    moves
}
