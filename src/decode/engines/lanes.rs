//! Dimensions 2 to 4: the paper's iteration by trying every subset, one target in each vector lane.
//!
//! It reads the tables of [`super::subsets`], and has the same bound of `n` steps. Lanes do not affect
//! one another, so a target gets the same answer alone or in any company.

use crate::numeric::{Isa, Level, Real, Vector, dispatch};

pub(crate) const MAX_DIMENSION: usize = 4;

#[inline]
pub(crate) fn improve<T: Real>(level: Level, tables: &[T], residual: &[T], coordinates: &mut [T]) {
    #[inline(always)]
    fn alone<T: Real, I: Isa, const N: usize>(isa: I, tables: &[T], residual: &[T], coordinates: &mut [T]) {
        let mut lanes = [isa.splat(T::ZERO); N];
        for i in 0..N {
            lanes[i] = isa.splat(residual[i]);
        }
        let moves = descend::<T, I, N>(isa, tables, lanes);
        for i in 0..N {
            let mut lanes = [T::ZERO; 8];
            moves[i].store(&mut lanes);
            coordinates[i] += lanes[0];
        }
    }
    dispatch!(level, |isa| match residual.len() {
        2 => alone::<T, _, 2>(isa, tables, residual, coordinates),
        3 => alone::<T, _, 3>(isa, tables, residual, coordinates),
        _ => alone::<T, _, 4>(isa, tables, residual, coordinates),
    });
}

/// The closest points to `reals`, or `None` if any lane is not within `near`.
#[inline(always)]
pub(crate) fn closest<T: Real, I: Isa, const N: usize>(
    isa: I,
    tables: &[T],
    reals: [T::Vector<I>; N],
    near: T,
) -> Option<[T::Vector<I>; N]> {
    let (zero, half, rounder) = (isa.splat(T::ZERO), isa.splat(T::HALF), isa.splat(T::ROUNDER));
    let every_lane = (1 << T::LANES) - 1;
    let (mut integers, mut residual, mut above, mut below, mut are_near) =
        (reals, reals, zero, zero, every_lane);
    for i in 0..N {
        are_near &= reals[i].abs().less(isa.splat(near));
        integers[i] = (reals[i] + rounder) - rounder;
        residual[i] = reals[i] - integers[i];
        (above, below) = (above.max(residual[i]), below.max(integers[i] - reals[i]));
    }
    if are_near != every_lane {
        return None;
    }
    if half.less(above + below) != 0 {
        // A lane with a free certificate stays put, as it does alone, even in a tie.
        let moves = descend::<T, I, N>(isa, tables, residual);
        for i in 0..N {
            integers[i] = integers[i] + half.if_less(above + below, moves[i], zero);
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
    let (cuts, laplacian) = super::subsets::split(tables, N);
    let (zero, one) = (isa.splat(T::ZERO), isa.splat(T::ONE));
    let mut moves = [zero; N];
    for _ in 0..N {
        let mut pulls = [zero; N];
        for j in 0..N {
            for i in 0..N {
                pulls[i] = (residual[j] - moves[j]).mul_add(isa.splat(laplacian[j * T::LANES + i]), pulls[i]);
            }
        }
        // For each subset, the gain of its better sign; then a knock-out for the best.
        let (mut sums, mut gains, mut names) = ([zero; 16], [zero; 16], [zero; 16]);
        for i in 0..N {
            for lower in 0..1 << i {
                let subset = (1 << i) + lower;
                sums[subset] = if lower == 0 { pulls[i] } else { sums[lower] + pulls[i] };
                gains[subset] = sums[subset].abs() - isa.splat(cuts[subset]);
                names[subset] = isa.splat(T::from_count(subset));
            }
        }
        let mut bits = [zero; N];
        for i in (0..N).rev() {
            for lower in 0..1 << i {
                let (first, second) = (gains[lower], gains[(1 << i) + lower]);
                names[lower] = first.if_less(second, names[(1 << i) + lower], names[lower]);
                gains[lower] = first.max(second);
            }
        }
        if zero.less(gains[0]) == 0 {
            break;
        }
        let (mut name, mut pull) = (names[0], zero);
        for i in (0..N).rev() {
            let value = isa.splat(T::from_count(1 << i));
            bits[i] = name.if_less(value, zero, one);
            name = name - bits[i] * value;
            pull = bits[i].mul_add(pulls[i], pull);
        }
        let sign = pull.if_less(zero, zero - one, one);
        for i in 0..N {
            moves[i] = bits[i].mul_add(sign, moves[i]);
        }
    }
    moves
}
