//! Tells a skewed or uneven basis from dependent vectors.
//!
//! Vectors count as dependent if rounding their entries could make them so. Each entry is rounded relative to its own
//! size, so these are independent at any skew:
//!
//! - a vector that alone has an entry on some axis, as in a knapsack or a triangular basis;
//! - vectors that are far from dependent once every axis is brought to one scale;
//! - exact entries, such as integers, whose [`rank`] is full.

use super::{Digits, noise, rank};
use crate::error::{Error, Result};
use crate::memory::{Buffer, Memory};
use crate::numeric::{Real, Simd, dot, dualise, largest_magnitude, take_triangle};

/// Each round of equilibration halves the logarithm of the range of the rows' and columns' sizes (Ruiz, 2001).
const EQUILIBRATION_ROUNDS: usize = 12;

/// The indices of the vectors that are in doubt, and a copy of those.
fn take_doubtful<'t, T: Real>(
    n: usize,
    m: usize,
    temporary: &mut Memory<'t>,
) -> Result<(Buffer<'t, u32>, Buffer<'t, T>)> {
    Ok((temporary.take(n)?, temporary.take(n * m)?))
}

pub(crate) fn temporary_bytes<T: Real>(n: usize, m: usize) -> usize {
    Memory::measure(|temporary| {
        take_doubtful::<T>(n, m, temporary)?;
        take_triangle::<T>(n, temporary).map(drop)
    })
}

/// Fails with [`Error::Dependent`] unless the `vectors`, of length `m`, are independent.
pub(crate) fn check_independent<T: Real>(
    simd: Simd,
    vectors: &[T],
    m: usize,
    temporary: &mut Memory<'_>,
) -> Result<()> {
    let Some(index) = first_doubtful(simd, vectors, m, &mut temporary.temporary())? else { return Ok(()) };
    match Digits::of(vectors) {
        Digits::Rounded => Err(Error::Dependent { index }),
        _ => rank::check_full(vectors, m, temporary),
    }
}

fn first_doubtful<T: Real>(
    simd: Simd,
    vectors: &[T],
    m: usize,
    temporary: &mut Memory<'_>,
) -> Result<Option<usize>> {
    let n = vectors.len() / m;
    let (mut indices, mut rows) = take_doubtful::<T>(n, m, temporary)?;
    let indices = without_sole_entries(vectors, m, &mut indices);
    let rows = &mut rows[..indices.len() * m];
    let uncertainty = noise::rounding::<T>() * T::from_count(n).sqrt();
    let mut doubtful = None;
    for rounds in [EQUILIBRATION_ROUNDS, 0] {
        for (row, &index) in rows.chunks_exact_mut(m).zip(indices) {
            row.copy_from_slice(&vectors[index as usize * m..][..m]);
        }
        (0..rounds).for_each(|_| equilibrate(rows, m));
        doubtful = first_within_rounding(simd, rows, m, uncertainty, &mut temporary.temporary())?;
        if doubtful.is_none() {
            break;
        }
    }
    Ok(doubtful.map(|place| indices[place] as usize))
}

/// The `indices` of the vectors that are left, once each that alone has an entry on some axis has been taken away.
fn without_sole_entries<'i, T: Real>(vectors: &[T], m: usize, indices: &'i mut [u32]) -> &'i [u32] {
    indices.iter_mut().zip(0..).for_each(|(slot, index)| *slot = index);
    let mut count = indices.len();
    let mut before = usize::MAX;
    while count < core::mem::replace(&mut before, count) {
        // Both ways, so that one round takes a whole triangle.
        for axis in (0..m).chain((0..m).rev()) {
            let mut owners =
                (0..count).filter(|&place| vectors[indices[place] as usize * m + axis] != T::ZERO);
            if let (Some(place), None) = (owners.next(), owners.next()) {
                count -= 1;
                (place..count).for_each(|place| indices[place] = indices[place + 1]);
            }
        }
    }
    &indices[..count]
}

/// Divides each row, and then each column, by the root of its largest entry.
fn equilibrate<T: Real>(rows: &mut [T], m: usize) {
    let factor = |largest: T| T::ONE / largest.greater(T::MIN_POSITIVE).sqrt();
    for row in rows.chunks_exact_mut(m) {
        let factor = factor(largest_magnitude(row));
        row.iter_mut().for_each(|entry| *entry *= factor);
    }
    for axis in 0..m {
        let factor =
            factor(rows.chunks_exact(m).fold(T::ZERO, |largest, row| row[axis].abs().greater(largest)));
        rows.chunks_exact_mut(m).for_each(|row| row[axis] *= factor);
    }
}

/// A row that is within its relative `uncertainty` of the span of the others, if any is. The rows are used up.
pub(super) fn first_within_rounding<T: Real>(
    simd: Simd,
    rows: &mut [T],
    m: usize,
    uncertainty: T,
    temporary: &mut Memory<'_>,
) -> Result<Option<usize>> {
    for row in rows.chunks_exact_mut(m) {
        let length = dot(simd, row, row).sqrt();
        row.iter_mut().for_each(|entry| *entry = *entry / length);
    }
    let mut triangle = take_triangle(rows.len() / m, temporary)?;
    match dualise(simd, rows, m, &mut triangle, &|_, height_sq| height_sq.sqrt() > uncertainty) {
        Err(Error::Dependent { index }) => Ok(Some(index)),
        // The distance from the span of all the others is the inverse of the dual vector's length.
        outcome => outcome.map(|()| {
            rows.chunks_exact(m).rposition(|dual| !dot(simd, dual, dual).sqrt().within(T::ONE / uncertainty))
        }),
    }
}
