//! The dual of a basis, by Gram-Schmidt orthogonalisation and back substitution, in O(n² m).
//!
//! Working on the vectors, not on their Gram matrix, keeps the error proportional to the condition
//! number instead of its square.

use super::kernels::{PANEL, add_scaled, dot};
use super::{Real, Simd};
use crate::error::{Error, Result};
use crate::memory::{Buffer, Memory};

/// The temporary memory of [`dualise`], for `n` vectors. Row `i` of the triangle holds the Gram-Schmidt
/// coefficients `mu_ij`, then the squared height.
pub(crate) fn take_triangle<'a, T: Real>(n: usize, temporary: &mut Memory<'a>) -> Result<Buffer<'a, T>> {
    temporary.take(n * (n + 1) / 2)
}

/// Replaces the rows `b_i`, of length `m`, by the `d_i` in their span with `d_i · b_j = [i = j]`.
///
/// `accept(i, height_sq)` sees the squared distance of each row from the span of the earlier ones.
/// If it returns false, the result is [`Error::Dependent`] with that row's index.
pub(crate) fn dualise<T: Real>(
    simd: Simd,
    rows: &mut [T],
    m: usize,
    temporary: &mut Memory<'_>,
    mut accept: impl FnMut(usize, T) -> bool,
) -> Result<()> {
    let n = rows.len() / m;
    let mut triangle = take_triangle::<T>(n, temporary)?;
    let at = |i: usize, j: usize| i * (i + 1) / 2 + j;
    let remove = |rows: &mut [T], triangle: &mut [T], i: usize, j: usize| {
        let (earlier, row) = rows[..(i + 1) * m].split_at_mut(i * m);
        let direction = &earlier[j * m..][..m];
        let mu = dot(simd, row, direction) / triangle[at(j, j)];
        add_scaled(simd, row, -mu, direction);
        triangle[at(i, j)] += mu;
    };
    let norm_sq = |rows: &[T], i: usize| dot(simd, &rows[i * m..][..m], &rows[i * m..][..m]);

    for first in (0..n).step_by(PANEL) {
        let panel = first..n.min(first + PANEL);
        panel.clone().for_each(|i| triangle[at(i, i)] = norm_sq(rows, i));
        for j in 0..first {
            panel.clone().for_each(|i| remove(rows, &mut triangle, i, j));
        }
        for i in panel {
            (first..i).for_each(|j| remove(rows, &mut triangle, i, j));
            // Cancellation leaves a row less than orthogonal, and one more pass repairs that.
            if T::of(4.0) * norm_sq(rows, i) < triangle[at(i, i)] {
                (0..i).for_each(|j| remove(rows, &mut triangle, i, j));
            }
            triangle[at(i, i)] = norm_sq(rows, i);
            if !accept(i, triangle[at(i, i)]) {
                return Err(Error::Dependent { index: i });
            }
        }
    }

    for (i, row) in rows.chunks_exact_mut(m).enumerate() {
        row.iter_mut().for_each(|entry| *entry = *entry / triangle[at(i, i)]);
    }
    for first in (0..n).step_by(PANEL).rev() {
        for j in (first + 1..n).rev() {
            let (earlier, later) = rows.split_at_mut(j * m);
            for i in first..j.min(first + PANEL) {
                add_scaled(simd, &mut earlier[i * m..][..m], -triangle[at(j, i)], &later[..m]);
            }
        }
    }
    Ok(())
}
